//! Writes arithmetic on unboxed values, with its checks.
//!
//! A *whole* number is held as a machine integer with a [known range](super::ranged), even if it is
//! a Float such as 6.0. Other Floats are doubles. The passes have listed the *checks* that each
//! instruction needs, and `self.check` writes a [side exit](super::exits) only for a listed check.
//! So one `add` may become any of these:
//!
//! ```text
//! x and y are in 0..99            add i64
//! they may be any 64-bit number   llvm.sadd.with.overflow, and a side exit
//! they are doubles                fadd double
//! ```

use inkwell::FloatPredicate::OEQ;
use inkwell::IntPredicate::{EQ, NE, SLT, UGE};
use inkwell::values::InstructionOpcode::{
    self, Add, And, FAdd, FDiv, FMul, FSub, Mul, Or, Sub, Xor,
};

use super::abi::Call;
use super::datum::{Datum, type_bit};
use super::division::{floor_divide, modulo, product_modulo, quotient};
use super::generator::Generator;
use super::ranged::{Ranged, width_of};
use crate::backend::{Builder, Float, Int};
use crate::lang::modan::ir::range::{Number, Range};
use crate::lang::modan::ir::{Check, Instruction, Operator, Type};

/// Doubles that are not negative are in the same order as their bits. So one unsigned comparison
/// with this finds every double that is negative, not a number, or 2^53 and above.
const BITS_OF_TWO_TO_THE_53: i64 = ((1u64 << 53) as f64).to_bits() as i64;

impl<'ctx> Generator<'_, 'ctx> {
    pub fn arithmetic(
        &self,
        instruction: &Instruction,
        operator: Operator,
        operands: &[Datum<'ctx>],
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let fact = self.result_fact(instruction);
        let [x, y] = [operands[0], operands[1]];
        let either_is_float = || builder.binary(Or, x.is_float(builder), y.is_float(builder), "");
        let is_float = type_bit(builder, fact.kind, either_is_float);
        let Some(results) = fact.range() else {
            let number = self.on_doubles(instruction, operator, [x.double(), y.double()], is_float);
            return Datum::Double { number, is_float };
        };

        let name = self.result_name(instruction);
        // The only boxed operand that gets here is the divisor of `x % 2^128`. That remainder
        // is the low 128 bits of x.
        if let Datum::Boxed { .. } = y {
            let number = x.whole().with_range(builder, results);
            return Datum::Whole { number, is_float };
        }
        let [x, y] = [x.whole(), y.whole()];
        let number = match operator {
            Operator::FloorDiv => quotient(builder, x, self.divisor(instruction, y), name),
            Operator::Mod => modulo(builder, x, self.divisor(instruction, y), name),
            // `div` has a whole result only if it leaves no remainder.
            Operator::Div => {
                let division = floor_divide(builder, x, y, name);
                let is_inexact = || builder.compare_const(NE, division.remainder.value, 0);
                self.check(instruction, Check::Remainder, is_inexact);
                division.quotient
            }
            _ => self.sum_or_product(instruction, operator, [x, y], results),
        };
        let number = number.with_range(builder, results);
        self.check_as_floats(instruction, operator, [x, y, number], is_float);
        Datum::Whole { number, is_float }
    }

    /// If the result is a Float, checks that Float arithmetic would have given the same number as
    /// our integer arithmetic did. The two differ if Float arithmetic has to round, or gives -0.0.
    fn check_as_floats(
        &self,
        instruction: &Instruction,
        operator: Operator,
        [x, y, result]: [Ranged<'ctx>; 3],
        is_float: Int<'ctx>,
    ) {
        let builder = self.builder;
        let either = |first, second| builder.binary(Or, first, second, "");
        // Test the sizes before the type. Large numbers are rare, so that branch is easy to
        // predict.
        if instruction.checks.contains(&Check::Rounding) {
            let [x, y, result] =
                [x, y, result].map(|n| n.is_outside(builder, Range::EXACT_AS_FLOAT));
            builder.if_unlikely(either(either(x, y), result), "large", || {
                self.check(instruction, Check::Rounding, || is_float);
            });
        }
        // A product of zero is -0.0 if a factor is negative, as in -3.0 * 0. A remainder of
        // zero is -0.0 if the dividend is negative.
        if instruction.checks.contains(&Check::NegativeZero) {
            let mut has_sign = x.is_negative(builder);
            if operator == Operator::Mul {
                has_sign = either(has_sign, y.is_negative(builder));
            }
            let is_negative_float = builder.binary(And, has_sign, is_float, "");
            builder.if_unlikely(is_negative_float, "negative", || {
                let is_zero = || builder.compare_const(EQ, result.value, 0);
                self.check(instruction, Check::NegativeZero, is_zero);
            });
        }
    }

    /// Checks that `y` is not zero, and returns it with a range that says so.
    fn divisor(&self, instruction: &Instruction, y: Ranged<'ctx>) -> Ranged<'ctx> {
        let is_zero = || self.builder.compare_const(EQ, y.value, 0);
        self.check(instruction, Check::ZeroDivisor, is_zero);
        let nonzero = y.range.without(0).expect("not every divisor is zero");
        y.with_range(self.builder, nonzero)
    }

    /// Writes an `add`, `sub` or `mul`. If the instruction has a check for overflow, any result
    /// outside `results` takes a side exit.
    fn sum_or_product(
        &self,
        instruction: &Instruction,
        operator: Operator,
        [x, y]: [Ranged<'ctx>; 2],
        results: Range,
    ) -> Ranged<'ctx> {
        let builder = self.builder;
        let name = self.result_name(instruction);
        if !instruction.checks.contains(&Check::Overflow) {
            return wrapping(builder, operator, [x, y], results, name);
        }
        // `exact` has every result that the operands can give, and `results` only those that the
        // passes have guessed. There may be two tests: that the result fits the machine type in
        // which it is calculated, and that it is in `results`.
        let exact = match instruction.operands[0] == instruction.operands[1] {
            true => x.range.calculate_with_itself(operator),
            false => x.range.calculate(operator, y.range),
        };
        let operands = x.range.union(y.range);
        let machine_type = if operands.union(results).fits(Range::I64) {
            Range::I64
        } else if operands.union(exact).has_negatives() {
            Range::I128
        } else {
            Range::U128
        };
        let fitting = exact.intersection(machine_type).expect("some results fit");
        let result = if fitting == exact {
            wrapping(builder, operator, [x, y], exact, name)
        } else {
            let (value, overflowed) = overflowing(builder, operator, [x, y], machine_type, name);
            self.check(instruction, Check::Overflow, || overflowed);
            Ranged::new(builder, value, machine_type).with_range(builder, fitting)
        };
        self.check(instruction, Check::Overflow, || {
            result.is_outside(builder, results)
        });
        result
    }

    /// A division that the program has spelt out in several moves, such as `(x - x % y) / y`.
    /// Its result is a whole Float.
    pub fn quotient(&self, instruction: &Instruction, operands: &[Datum<'ctx>]) -> Datum<'ctx> {
        let builder = self.builder;
        let mut pair = [
            operands[0].whole(),
            self.divisor(instruction, operands[1].whole()),
        ];
        // The passes allow wide operands only if the divisor is a constant that ends in enough
        // zero bits. Shifting those out of both operands leaves two words with the same
        // quotient.
        if !pair[0].range.union(pair[1].range).fits(Range::I64) {
            let zero_bits = pair[1].range.constant().map_or(0, Number::trailing_zeros);
            pair = pair.map(|operand| operand.shifted_right(builder, zero_bits));
        }
        let name = self.result_name(instruction);
        let quotient = floor_divide(builder, pair[0], pair[1], name).quotient;
        self.whole_float(instruction, quotient.value)
    }

    /// `(a * b + c) % m`, whose operands come in that order. A boxed `m` is 2^128.
    pub fn product_modulo(
        &self,
        instruction: &Instruction,
        operands: &[Datum<'ctx>],
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let terms = [0, 1, 2].map(|index| operands[index].whole());
        let modulus = match operands[3] {
            Datum::Whole { number, .. } => Some(number),
            _ => None,
        };
        let results = self.result_fact(instruction).range().expect("it is whole");
        let rest = product_modulo(builder, terms, modulus);
        let rest = Ranged::new(builder, rest, Range::U128);
        Datum::Whole {
            number: rest.with_range(builder, results),
            is_float: builder.int(1, 0),
        }
    }

    /// Rounds a double down to a whole Float. The processor's conversion rounds towards zero
    /// instead, so a negative number takes the side exit, as a huge one does.
    pub fn floor(&self, instruction: &Instruction, operand: Datum<'ctx>) -> Datum<'ctx> {
        let builder = self.builder;
        let bits = builder.float_bits(operand.double());
        let is_outside = || builder.compare_const(UGE, bits, BITS_OF_TWO_TO_THE_53);
        self.check(instruction, Check::Operand, is_outside);
        let name = self.result_name(instruction);
        self.whole_float(instruction, builder.float_to_int(operand.double(), name))
    }

    fn whole_float(&self, instruction: &Instruction, number: Int<'ctx>) -> Datum<'ctx> {
        let fact = self.result_fact(instruction);
        Datum::from_components(self.builder, fact, &mut [number.into()].into_iter())
    }

    fn on_doubles(
        &self,
        instruction: &Instruction,
        operator: Operator,
        [x, y]: [Float<'ctx>; 2],
        is_float: Int<'ctx>,
    ) -> Float<'ctx> {
        let builder = self.builder;
        let name = self.result_name(instruction);
        let is_zero = || builder.compare_float_with_zero(OEQ, y);
        self.check(instruction, Check::ZeroDivisor, is_zero);
        let call = |function: Call| {
            let result = builder.call_value(function, &[x.into(), y.into()], name);
            result.into_float_value()
        };
        let result = match operator {
            Operator::Add => builder.float_binary(FAdd, x, y, name),
            Operator::Sub => builder.float_binary(FSub, x, y, name),
            Operator::Mul => builder.float_binary(FMul, x, y, name),
            Operator::Div => builder.float_binary(FDiv, x, y, name),
            Operator::Mod => call(Call::FloatModulo),
            Operator::FloorDiv => call(Call::FloatFloorDiv),
        };
        match self.result_fact(instruction).kind {
            Type::Either => self.as_integer_unless(is_float, instruction, result),
            _ => result,
        }
    }

    /// Corrects the result of an operation that was made on doubles, in case both operands were
    /// Integers. An Integer result must be exact, so its magnitude is checked to be below 2^53. And
    /// an Integer has no -0.0, so 0.0 is added, which takes the sign off a zero.
    fn as_integer_unless(
        &self,
        is_float: Int<'ctx>,
        instruction: &Instruction,
        result: Float<'ctx>,
    ) -> Float<'ctx> {
        let builder = self.builder;
        let variable = builder.alloca(builder.float_type(), "");
        builder.store(variable, result);
        let is_integer = builder.binary_const(Xor, is_float, 1, "");
        builder.if_unlikely(is_integer, "integers", || {
            let magnitude = builder.binary_const(And, builder.float_bits(result), i64::MAX, "");
            let is_rounded = || builder.compare_const(UGE, magnitude, BITS_OF_TWO_TO_THE_53);
            self.check(instruction, Check::Rounding, is_rounded);
            let zero = builder.float_type().const_zero();
            builder.store(variable, builder.float_binary(FAdd, result, zero, ""));
        });
        builder
            .load(builder.float_type(), variable, "")
            .into_float_value()
    }
}

fn integer_opcode(operator: Operator) -> InstructionOpcode {
    match operator {
        Operator::Add => Add,
        Operator::Sub => Sub,
        _ => Mul,
    }
}

/// An `add`, `sub` or `mul` whose result is sure to lie in `results`. It is made in the width
/// of the result, even if an operand is wider, since an operand's higher bits cannot affect the
/// result's lower ones.
fn wrapping<'ctx>(
    builder: &Builder<'ctx>,
    operator: Operator,
    operands: [Ranged<'ctx>; 2],
    results: Range,
    name: &str,
) -> Ranged<'ctx> {
    let [x, y] = operands.map(|operand| operand.resized(builder, width_of(results)));
    let value = builder.binary(integer_opcode(operator), x, y, name);
    Ranged::new(builder, value, results)
}

/// An `add`, `sub` or `mul` in `machine_type`, which is that of an `i64`, an `i128` or a
/// `u128`. Returns the result, and a bit that is set if the result may not have fitted.
fn overflowing<'ctx>(
    builder: &Builder<'ctx>,
    operator: Operator,
    operands: [Ranged<'ctx>; 2],
    machine_type: Range,
    name: &str,
) -> (Int<'ctx>, Int<'ctx>) {
    let [x, y] = operands.map(|operand| operand.resized(builder, width_of(machine_type)));
    let opcode = integer_opcode(operator);
    if machine_type == Range::U128 {
        return builder.with_unsigned_overflow(opcode, x, y, name);
    }
    if machine_type == Range::I64 || opcode != Mul {
        return builder.with_overflow(opcode, x, y, name);
    }
    // For a signed product of this width LLVM would call `__muloti4`, which libgcc does not have.
    // So the test is made on the magnitudes. It also rejects -2^127, which only costs a side exit.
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
