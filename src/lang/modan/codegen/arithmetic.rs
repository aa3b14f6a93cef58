//! `add`, `sub`, `mul`, `div` and `mod`, each in the cheapest form that the facts allow.

use inkwell::values::InstructionOpcode::{
    self, AShr, Add, And, FAdd, FDiv, FMul, FSub, LShr, Mul, SRem, Sub, URem,
};
use inkwell::{FloatPredicate, IntPredicate};

use super::abi::Call;
use super::frame::{Frame, Remainder};
use super::function::Generator;
use crate::backend::{Float, Int};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::range::{Overflow, Range};
use crate::lang::modan::program::{Move, Operation};

/// Every Integer up to this is exact as a Float.
const LARGEST_EXACT_FLOAT: i64 = 1 << 53;

fn integer_opcode(operation: Operation) -> InstructionOpcode {
    match operation {
        Operation::Add => Add,
        Operation::Sub => Sub,
        _ => Mul,
    }
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn calculate(&self, frame: &mut Frame<'a, 'ctx>, step: &Move, at: usize) {
        let (x, y) = (frame.facts[step.x], frame.facts[step.y]);
        let (result, overflow) = Fact::after(step, x, y);
        if result.kind == Kind::Float {
            let value = self.calculate_float(frame, step, at);
            frame.set(step.x, result, Some(value.into()));
        } else if [x.kind, y.kind, result.kind] == [Kind::Small; 3] {
            let value = self.calculate_small(frame, step, at, overflow);
            frame.set(step.x, result, Some(value.into()));
        } else {
            let builder = self.builder;
            let ([tag, payload], operation) = (
                frame.tagged(step.y),
                builder.i64(step.operation as i64).into(),
            );
            let call = if self.region.loops {
                Call::Calculate
            } else {
                Call::CalculateApart
            };
            builder.call(
                call,
                &[
                    operation,
                    frame.boxed(step.x),
                    tag,
                    payload,
                    builder.site(step.site),
                ],
            );
            frame.load(step.x, result);
        }
    }

    fn calculate_float(&self, frame: &mut Frame<'a, 'ctx>, step: &Move, at: usize) -> Float<'ctx> {
        let (builder, name, x) = (self.builder, step.x.name(), frame.float(step.x));
        let opcode = match step.operation {
            Operation::Add => FAdd,
            Operation::Sub => FSub,
            Operation::Mul => FMul,
            Operation::Div => FDiv,
            _ if frame.facts[step.y].range.is_within(1, LARGEST_EXACT_FLOAT) => {
                let operands = [x.into(), frame.value(step.y)];
                let result = builder.call_value(Call::FloatModuloSmall, &operands, name);
                frame.remainder = Some(Remainder { operands, result });
                return result.into_float_value();
            }
            _ => {
                let y = frame.float(step.y);
                self.give_up_if(
                    builder.compare_float_with_zero(FloatPredicate::OEQ, y),
                    frame,
                    at,
                    "mod_by_zero",
                );
                return builder
                    .call_value(Call::FloatModulo, &[x.into(), y.into()], name)
                    .into_float_value();
            }
        };
        builder.float_binary(opcode, x, frame.float(step.y), name)
    }

    fn calculate_small(
        &self,
        frame: &Frame<'a, 'ctx>,
        step: &Move,
        at: usize,
        overflow: Overflow,
    ) -> Int<'ctx> {
        let (builder, name) = (self.builder, step.x.name());
        let (x, y) = (frame.small(step.x), frame.small(step.y));
        if step.operation == Operation::Mod {
            let divisors = frame.facts[step.y].range;
            if divisors.contains(0) {
                self.give_up_if(
                    builder.compare_with(IntPredicate::EQ, y, 0),
                    frame,
                    at,
                    "mod_by_zero",
                );
            }
            return self.modulo((x, frame.facts[step.x].range), (y, divisors), name);
        }
        if overflow == Overflow::Impossible {
            return builder.binary(integer_opcode(step.operation), x, y, name);
        }
        let (result, overflowed) = builder.checked(integer_opcode(step.operation), x, y, name);
        self.give_up_if(overflowed, frame, at, "overflow");
        result
    }

    /// The remainder with the sign of the divisor, which is not zero.
    fn modulo(
        &self,
        (x, dividends): (Int<'ctx>, Range),
        (y, divisors): (Int<'ctx>, Range),
        name: &str,
    ) -> Int<'ctx> {
        let builder = self.builder;
        let fits_half_word = |range: Range| range.is_within(0, u32::MAX.into());
        match divisors.constant() {
            _ if divisors.least < 0 => {
                builder.call_int(Call::SmallModulo, &[x.into(), y.into()], name)
            }
            Some(divisor) if divisor.count_ones() == 1 => {
                builder.binary_with(And, x, divisor - 1, name)
            }
            _ if fits_half_word(dividends) && fits_half_word(divisors) => builder.resize(
                builder.binary(URem, builder.resize(x, 32), builder.resize(y, 32), name),
                64,
            ),
            Some(divisor @ 1..) if dividends.least >= 0 => {
                self.modulo_by_reciprocal(x, divisor, name)
            }
            _ if dividends.least >= 0 => builder.binary(URem, x, y, name),
            _ => {
                let rest = builder.binary(SRem, x, y, "");
                let correction =
                    builder.binary(And, builder.binary_with(AShr, rest, 63, ""), y, "");
                builder.binary(Add, rest, correction, name)
            }
        }
    }

    /// With a dividend of only 63 bits the reciprocal always fits 64, so it needs none of the
    /// corrections that LLVM's own would (Granlund and Montgomery, 1994).
    fn modulo_by_reciprocal(&self, x: Int<'ctx>, divisor: i64, name: &str) -> Int<'ctx> {
        let builder = self.builder;
        let shift = 64 + divisor.ilog2();
        let reciprocal = builder.resize(
            builder.i64((1u128 << shift).div_ceil(divisor as u128) as i64),
            128,
        );
        let product = builder.binary(Mul, builder.resize(x, 128), reciprocal, "");
        let quotient = builder.resize(
            builder.binary_with(LShr, product, shift.into(), "quotient"),
            64,
        );
        builder.binary(
            Sub,
            x,
            builder.binary_with(Mul, quotient, divisor, ""),
            name,
        )
    }

    /// Does `mul X Y` and a `mod X Z` after it together if it can, so that a product of up to 128 bits
    /// never becomes a big Integer.
    pub fn multiply_modulo(
        &self,
        frame: &mut Frame<'a, 'ctx>,
        multiply: &Move,
        next: &Move,
    ) -> bool {
        let (product, overflow) =
            Fact::after(multiply, frame.facts[multiply.x], frame.facts[multiply.y]);
        let divisors = frame.facts[next.y].range;
        let reduces_product =
            next.operation == Operation::Mod && next.x == multiply.x && next.y != multiply.x;
        if !reduces_product || overflow == Overflow::Impossible || divisors.least <= 0 {
            return false;
        }
        let (builder, name) = (self.builder, multiply.x.name());
        let (x, y, divisor) = (
            frame.small(multiply.x),
            frame.small(multiply.y),
            frame.small(next.y),
        );
        let (small_product, overflowed) = builder.checked(Mul, x, y, name);
        let (narrow, wide, done) = (
            builder.next_block("narrow_product"),
            builder.block("wide_product"),
            builder.block("reduced"),
        );
        builder.branch(overflowed, wide, narrow);
        builder.go_to(done);
        let result = builder.phi(builder.int_type(64), name);
        builder.aside(narrow, || {
            builder.feed(
                result,
                self.modulo((small_product, product.range), (divisor, divisors), name),
            );
            builder.jump(done);
        });
        builder.aside(wide, || {
            builder.feed(
                result,
                builder.call_int(
                    Call::MultiplyModulo,
                    &[x.into(), y.into(), divisor.into()],
                    name,
                ),
            );
            builder.jump(done);
        });
        frame.set(
            multiply.x,
            Fact::after(next, product, frame.facts[next.y]).0,
            Some(result.as_basic_value()),
        );
        true
    }
}
