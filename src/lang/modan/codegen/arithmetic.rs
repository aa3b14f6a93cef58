//! `add`, `sub`, `mul`, `div` and `mod`, each by the method that the plan
//! chose.

use inkwell::FloatPredicate;
use inkwell::IntPredicate::{EQ, NE, SLT, UGE};
use inkwell::values::InstructionOpcode::{self, Add, And, FAdd, FDiv, FMul, FSub, Mul, Or, Sub};

use super::abi::{self, Call};
use super::division::{floor_divide, modulo};
use super::function::Generator;
use super::ranged::{Ranged, width_of};
use super::values::{Datum, EarlierDivision, Values};
use crate::backend::{Builder, Float, Int};
use crate::lang::modan::analysis::arithmetic::{Calculation, Check, Method};
use crate::lang::modan::analysis::facts::Fact;
use crate::lang::modan::analysis::range::{Number, Range};
use crate::lang::modan::analysis::walk::Step;
use crate::lang::modan::program::{Move, Operation};

/// The positive numbers that are exact as Floats.
const EXACT_DIVISORS: Range = Range::between(1, 1 << 53);

/// The bits of 2^53. As unsigned numbers, those of any negative Float, of
/// Infinity and of NaN are greater still.
const BITS_OF_TWO_TO_THE_53: i64 = ((1u64 << 53) as f64).to_bits() as i64;

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn calculate(&self, values: &mut Values<'a, 'ctx>, step: &Step, calculation: &Calculation) {
        let instruction = self.instruction(step.at);
        let result = calculation.result;
        let mut divisor = values.registers[instruction.y].number();
        let of_number = |number: Ranged<'ctx>| {
            Datum::of_number(result, number.with_range(self.builder, result.range))
        };
        let datum = match calculation.method {
            Method::Constant => of_number(Ranged::constant(self.builder, result.range.least)),
            Method::Boxed => self.calculate_boxed(values, step, result),
            Method::Float => Datum::Float(self.calculate_float(values, step)),
            Method::Truncation => of_number(self.truncate(values, step, result.range)),
            Method::QuotientOf(at) => of_number(self.quotient_of(values, step, calculation, at)),
            Method::Unchecked | Method::Checked(_) | Method::Modulo | Method::ExactDivision => {
                let x = self.operand(values, step, values.number(instruction.x), calculation.x);
                let y = self.divisor_or_operand(values, step, calculation.y);
                divisor = Some(y);
                of_number(self.calculate_number(values, step, calculation, [x, y]))
            }
        };
        if let (Operation::Div | Operation::Mod, Some(divisor)) = (instruction.operation, divisor) {
            let is_by_integer = divisor.range.fits(EXACT_DIVISORS);
            let float_remainder = match (instruction.operation, datum) {
                (Operation::Mod, Datum::Float(float)) if is_by_integer => Some(float),
                _ => None,
            };
            values.divisions.push(EarlierDivision {
                at: step.at,
                dividend: values.registers[instruction.x],
                divisor,
                float_remainder,
            });
        }
        values.registers[instruction.x] = datum;
    }

    /// An operand, once it has been checked to lie in `allowed`.
    pub fn operand(
        &self,
        values: &Values<'a, 'ctx>,
        step: &Step,
        operand: Ranged<'ctx>,
        allowed: Range,
    ) -> Ranged<'ctx> {
        let is_outside = operand.is_outside(self.builder, allowed);
        self.check(values, step, Check::OperandRange, is_outside);
        operand.with_range(self.builder, allowed)
    }

    fn divisor_or_operand(
        &self,
        values: &Values<'a, 'ctx>,
        step: &Step,
        allowed: Range,
    ) -> Ranged<'ctx> {
        let y = values.number(self.instruction(step.at).y);
        if !step.checks.has(Check::ZeroDivisor) {
            return self.operand(values, step, y, allowed);
        }
        let is_zero = self.builder.compare_const(EQ, y.value, 0);
        self.check(values, step, Check::ZeroDivisor, is_zero);
        y.with_range(self.builder, allowed)
    }

    /// A move whose operands and result are all in integer registers.
    fn calculate_number(
        &self,
        values: &Values<'a, 'ctx>,
        step: &Step,
        calculation: &Calculation,
        [x, y]: [Ranged<'ctx>; 2],
    ) -> Ranged<'ctx> {
        let builder = self.builder;
        let instruction = self.instruction(step.at);
        let name = instruction.x.name();
        let results = calculation.result.range;
        let result = match calculation.method {
            Method::Checked(kind) => self.checked(values, step, [x, y], Fact::of(kind).range),
            Method::Modulo => modulo(builder, x, y, name),
            Method::ExactDivision => {
                let division = floor_divide(builder, x, y, name);
                if step.checks.has(Check::Remainder) {
                    let is_inexact = builder.compare_const(NE, division.remainder.value, 0);
                    self.check(values, step, Check::Remainder, is_inexact);
                }
                division.quotient
            }
            _ => wrapping(builder, instruction.operation, [x, y], results, name),
        };
        if step.checks.has(Check::NegativeZero) {
            // As Floats, a zero product or remainder takes its operands' sign.
            let signs = builder.binary(Or, x.value, y.value, "");
            let has_negative = builder.compare_const(SLT, signs, 0);
            let is_zero = builder.compare_const(EQ, result.value, 0);
            let is_negative_zero = builder.binary(And, is_zero, has_negative, "");
            self.check(values, step, Check::NegativeZero, is_negative_zero);
        }
        result
    }

    /// An `add`, `sub` or `mul`, with a side exit unless the result fits
    /// `capacity`.
    fn checked(
        &self,
        values: &Values<'a, 'ctx>,
        step: &Step,
        [x, y]: [Ranged<'ctx>; 2],
        capacity: Range,
    ) -> Ranged<'ctx> {
        let builder = self.builder;
        let instruction = self.instruction(step.at);
        let name = instruction.x.name();
        let results = x.range.calculate(instruction.operation, y.range);
        let machine_type = if capacity.fits(Range::I64) {
            Range::I64
        } else if x.range.union(y.range).union(results).has_negatives() {
            Range::I128
        } else {
            Range::U128
        };
        let result = if results.fits(machine_type) {
            wrapping(builder, instruction.operation, [x, y], results, name)
        } else {
            let (value, overflowed) =
                overflowing(builder, instruction.operation, [x, y], machine_type, name);
            builder.if_unlikely(overflowed, &step.exit_name(Check::Overflow), || {
                let mut values = values.clone();
                self.undo(&mut values, instruction, value, [x, y]);
                self.side_exit(&values, step.at, step.checks.fallback);
            });
            let fitting = results
                .intersection(machine_type)
                .expect("some results fit");
            Ranged::new(builder, value, machine_type).with_range(builder, fitting)
        };
        self.check(
            values,
            step,
            Check::Overflow,
            result.is_outside(builder, capacity),
        );
        result
    }

    /// Gets X back from a sum or a difference that has wrapped. Were a side
    /// exit to use the old X itself, the usual path would have to keep a copy
    /// of it.
    fn undo(
        &self,
        values: &mut Values<'a, 'ctx>,
        instruction: &Move,
        wrapped: Int<'ctx>,
        [x, y]: [Ranged<'ctx>; 2],
    ) {
        let builder = self.builder;
        let inverse = match instruction.operation {
            Operation::Add => Sub,
            Operation::Sub => Add,
            _ => return,
        };
        if instruction.x != instruction.y
            && let Datum::Integer(old) = &mut values.registers[instruction.x]
        {
            let y = y.resized(builder, wrapped.get_type().get_bit_width());
            let undone = builder.zext_or_trunc(builder.binary(inverse, wrapped, y, ""), x.width());
            *old = Ranged::new(builder, undone, x.range);
        }
    }

    /// The end of a spelled-out integer division, which began at move `at`.
    fn quotient_of(
        &self,
        values: &Values<'a, 'ctx>,
        step: &Step,
        calculation: &Calculation,
        at: usize,
    ) -> Ranged<'ctx> {
        let earlier = values.divisions.iter().find(|division| division.at == at);
        let earlier = earlier.expect("the division is in this block");
        let dividend = earlier.dividend.number().expect("the dividend is whole");
        let x = self.operand(values, step, dividend, calculation.x);
        let y = self.operand(values, step, earlier.divisor, calculation.y);
        let name = self.instruction(step.at).x.name();
        // Given the ranges that the `mod` had, this repeats its instructions,
        // and LLVM keeps one copy.
        if dividend.width() == 64
            && earlier
                .divisor
                .range
                .fits(Range::between(1, i64::MAX.into()))
        {
            return floor_divide(self.builder, dividend, earlier.divisor, name).quotient;
        }
        let zero_bits = y.range.constant().map_or(0, Number::trailing_zeros);
        let [x, y] = [x, y].map(|operand| operand.shifted_right(self.builder, zero_bits));
        floor_divide(self.builder, x, y, name).quotient
    }

    fn truncate(&self, values: &Values<'a, 'ctx>, step: &Step, results: Range) -> Ranged<'ctx> {
        let builder = self.builder;
        let register = self.instruction(step.at).x;
        let x = values.float(register);
        let is_outside = builder.compare_const(UGE, builder.float_bits(x), BITS_OF_TWO_TO_THE_53);
        self.check(values, step, Check::OperandRange, is_outside);
        Ranged::new(builder, builder.float_to_int(x, register.name()), results)
    }

    fn calculate_float(&self, values: &Values<'a, 'ctx>, step: &Step) -> Float<'ctx> {
        let instruction = self.instruction(step.at);
        let opcode = match instruction.operation {
            Operation::Add => FAdd,
            Operation::Sub => FSub,
            Operation::Mul => FMul,
            Operation::Div => FDiv,
            _ => return self.float_modulo(values, step),
        };
        let x = values.float(instruction.x);
        let y = values.float(instruction.y);
        self.builder
            .float_binary(opcode, x, y, instruction.x.name())
    }

    fn float_modulo(&self, values: &Values<'a, 'ctx>, step: &Step) -> Float<'ctx> {
        let builder = self.builder;
        let instruction = self.instruction(step.at);
        let x = values.float(instruction.x).into();
        let name = instruction.x.name();
        if let Some(y) = values.registers[instruction.y].number()
            && y.range.fits(EXACT_DIVISORS)
        {
            let result = builder.call_value(Call::FloatModuloSmall, &[x, y.value.into()], name);
            return result.into_float_value();
        }
        let y = values.float(instruction.y);
        if step.checks.has(Check::ZeroDivisor) {
            let is_zero = builder.compare_float_with_zero(FloatPredicate::OEQ, y);
            self.check(values, step, Check::ZeroDivisor, is_zero);
        }
        builder
            .call_value(Call::FloatModulo, &[x, y.into()], name)
            .into_float_value()
    }

    fn calculate_boxed(&self, values: &Values<'a, 'ctx>, step: &Step, result: Fact) -> Datum<'ctx> {
        let builder = self.builder;
        let instruction = self.instruction(step.at);
        let function = if self.region.loops {
            Call::Calculate
        } else {
            Call::CalculateApart
        };
        let operation = builder.i64(instruction.operation as i64).into();
        let x = values.boxed(instruction.x);
        let [y_tag, y_payload] = values.tagged(instruction.y);
        let site = builder.site(instruction.site);
        builder.call(function, &[operation, x, y_tag, y_payload, site]);
        // A remainder by a small Integer is small, and comes out of its box.
        Datum::load(
            builder,
            result,
            abi::payload(builder, instruction.x),
            instruction.x.name(),
        )
    }
}

fn integer_opcode(operation: Operation) -> InstructionOpcode {
    match operation {
        Operation::Add => Add,
        Operation::Sub => Sub,
        _ => Mul,
    }
}

/// An `add`, `sub` or `mul` whose result is sure to lie in `results`. It works
/// in the width of the result, since no higher bit of an operand can affect
/// that.
fn wrapping<'ctx>(
    builder: &Builder<'ctx>,
    operation: Operation,
    operands: [Ranged<'ctx>; 2],
    results: Range,
    name: &str,
) -> Ranged<'ctx> {
    let [x, y] = operands.map(|operand| operand.resized(builder, width_of(results)));
    Ranged::new(
        builder,
        builder.binary(integer_opcode(operation), x, y, name),
        results,
    )
}

/// An `add`, `sub` or `mul` in an `i64`, an `i128` or a `u128`, and whether the
/// result may not have fitted.
fn overflowing<'ctx>(
    builder: &Builder<'ctx>,
    operation: Operation,
    operands: [Ranged<'ctx>; 2],
    machine_type: Range,
    name: &str,
) -> (Int<'ctx>, Int<'ctx>) {
    let [x, y] = operands.map(|operand| operand.resized(builder, width_of(machine_type)));
    let opcode = integer_opcode(operation);
    if machine_type == Range::U128 {
        return builder.with_unsigned_overflow(opcode, x, y, name);
    }
    if machine_type == Range::I64 || opcode != Mul {
        return builder.with_overflow(opcode, x, y, name);
    }
    // For a signed product of this width LLVM would call `__muloti4`, which
    // libgcc does not have. So the test is made on the magnitudes.
    let [x_magnitude, y_magnitude] = [x, y].map(|value| {
        let is_negative = builder.compare_const(SLT, value, 0);
        let negated = builder.binary(Sub, builder.int_like(value, 0), value, "");
        builder.select(is_negative, negated, value, "magnitude")
    });
    let (magnitude, is_too_long) =
        builder.with_unsigned_overflow(Mul, x_magnitude, y_magnitude, "");
    let reaches_sign = builder.compare_const(SLT, magnitude, 0);
    let overflowed = builder.binary(Or, is_too_long, reaches_sign, "overflowed");
    (builder.binary(Mul, x, y, name), overflowed)
}
