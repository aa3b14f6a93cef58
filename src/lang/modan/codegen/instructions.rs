//! Writes each instruction of our IR as LLVM instructions. Arithmetic, arrays, calls and the stack
//! have files of their own. The rest is here: conversions, printing and guards.
//!
//! Operands and results are [`Datum`]s, which are whole numbers, doubles or boxed values. An
//! instruction lists the *checks* that it needs, and `self.check` writes a test and a
//! [side exit](super::exits) only for a check on that list. So the code here mentions every check
//! that an instruction could have, and most instructions get none of them.

use inkwell::IntPredicate::{EQ, NE, SLT, UGT, ULT};
use inkwell::values::InstructionOpcode::{LShr, Or, Sub};

use super::abi::Call;
use super::datum::{Datum, type_bit};
use super::generator::Generator;
use super::ranged::Ranged;
use super::tables::entries_of;
use crate::backend::{Int, Runtime, Value};
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{Check, Form, Instruction, Opcode, Operator};
use crate::lang::modan::moves::Operation;
use crate::lang::modan::thresholds::LONGEST_SHORT_TEXT;

/// Unicode's surrogates, which are not characters, are the 2^11 codes from this one on.
const FIRST_SURROGATE: i64 = 0xD800;
const SURROGATE_BITS: i64 = 11;
const LAST_CHARACTER: i64 = 0x10FFFF;

impl<'ctx> Generator<'_, 'ctx> {
    pub fn instruction(&mut self, instruction: &Instruction) {
        let builder = self.builder;
        let operands = self.get_all(&instruction.operands);
        let result = match instruction.opcode {
            Opcode::Arithmetic(operator) => self.arithmetic(instruction, operator, &operands),
            Opcode::Boxed { operator, spent } => {
                self.boxed_arithmetic(instruction, operator, spent, &operands)
            }
            Opcode::Quotient(_) => self.quotient(instruction, &operands),
            Opcode::Floor => self.floor(instruction, operands[0]),
            Opcode::ProductModulo => self.product_modulo(instruction, &operands),
            Opcode::Load(cell) => self.load_cell(instruction, cell, &operands),
            Opcode::Store(cell) => self.store_cell(instruction, cell, &operands),
            Opcode::Narrow(_) | Opcode::Convert => self.convert(instruction, operands[0]),
            Opcode::Pop => self.pop(instruction),
            Opcode::Push => return self.push(instruction, &operands),
            Opcode::Print(operation) => return self.print(instruction, operation, operands[0]),
            Opcode::Text(ref text) => return self.print_text(text),
            Opcode::Checkpoint(snapshot) => return self.checkpoint(snapshot),
            Opcode::Guard => return self.guard(instruction, &operands),
            Opcode::Retain => return builder.call(Call::Retain, &operands[0].boxed()),
            Opcode::Release => return builder.call(Call::Release, &operands[0].boxed()),
            Opcode::Call {
                callee,
                frame,
                remembers,
                fence,
            } => {
                let results = match remembers {
                    true => self.memoised_call(instruction, callee, frame),
                    false => self.call(callee, frame, fence, &operands),
                };
                return self.define_all(&instruction.results, &results);
            }
        };
        self.define_all(&instruction.results, &[result]);
    }

    /// Calls `sm_operate`. An operand is *spent* if the operation takes over its reference, which
    /// lets the runtime reuse a big Integer's memory for the result.
    fn boxed_arithmetic(
        &mut self,
        instruction: &Instruction,
        operator: Operator,
        spent: [bool; 2],
        operands: &[Datum<'ctx>],
    ) -> Datum<'ctx> {
        let spent_bits = i64::from(spent[0]) | i64::from(spent[1]) << 1;
        let settings = [operator as i64, spent_bits, self.inlines_boxed.into()];
        let settings = settings.map(|setting| self.builder.i64(setting).into());
        let [x, y] = [0, 1].map(|index| operands[index].boxed());
        let arguments = [&settings[..], &x, &y, &[self.site(instruction)]].concat();
        self.call_for_box(Call::Operate, &arguments).0
    }

    /// The same value, in the form that the fact of the instruction's result asks for.
    fn convert(&mut self, instruction: &Instruction, operand: Datum<'ctx>) -> Datum<'ctx> {
        let builder = self.builder;
        let fact = self.result_fact(instruction);
        let is_float = type_bit(builder, fact.kind, || operand.is_float(builder));
        let require = |number: Ranged<'ctx>, allowed: Range| {
            self.check(instruction, Check::Operand, || {
                number.is_outside(builder, allowed)
            });
        };
        match (operand, fact.form) {
            (_, Form::Boxed | Form::Literal(_)) => self.put_in_box(operand),
            (_, Form::Array) => {
                self.check(instruction, Check::Operand, || {
                    let is_natural = builder.call_int(Call::IsNatural, &operand.boxed(), "");
                    builder.compare_const(EQ, is_natural, 0)
                });
                let address = builder.call_int(Call::ShareAsArray, &operand.boxed(), "");
                Datum::array(builder, address)
            }
            (Datum::Whole { number, .. }, Form::Whole(range)) => {
                require(number, range);
                let number = number.with_range(builder, range);
                Datum::Whole { number, is_float }
            }
            (Datum::Whole { number, .. }, Form::Double) => {
                require(number, Range::EXACT_AS_FLOAT);
                let number = number.to_float(builder);
                Datum::Double { number, is_float }
            }
            (Datum::Double { number, .. }, _) => Datum::Double { number, is_float },
            (Datum::Boxed { .. }, Form::Double) => {
                let number = builder.call_value(Call::ToFloat, &operand.boxed(), "");
                let number = number.into_float_value();
                Datum::Double { number, is_float }
            }
            // The passes ask for this only where the value is known to be a small Integer.
            (Datum::Boxed { payload, .. }, Form::Whole(range)) => {
                let number = Ranged::new(builder, payload, range);
                Datum::Whole { number, is_float }
            }
        }
    }

    fn put_in_box(&mut self, operand: Datum<'ctx>) -> Datum<'ctx> {
        let builder = self.builder;
        let is_float = operand.is_float(builder);
        // Work out the payload for both types, and choose by `is_float`. That is usually a
        // constant, and LLVM then drops the payload that is not chosen.
        let (integer, float) = match operand {
            Datum::Whole { number, .. } if number.range.fits(Range::I64) => {
                (number.value, number.to_float(builder))
            }
            Datum::Whole { number, .. } => {
                let is_signed = builder.int(1, number.range.has_negatives().into());
                let [low, high] = [number.low_word(builder), number.high_word(builder)];
                let arguments = [low, high, is_signed, is_float].map(Value::from);
                return self.call_for_box(Call::BoxWide, &arguments).0;
            }
            Datum::Double { number, .. } => (builder.float_to_int(number, ""), number),
            Datum::Boxed { .. } => return operand,
        };
        Datum::Boxed {
            // The tags of a small Integer and of a Float are 0 and 1.
            tag: builder.zext_or_trunc(is_float, 64),
            payload: builder.select(is_float, builder.float_bits(float), integer, ""),
        }
    }

    fn print(&self, instruction: &Instruction, operation: Operation, operand: Datum<'ctx>) {
        let builder = self.builder;
        match (operation, operand) {
            (Operation::Putc, Datum::Whole { number, .. }) => {
                self.check(instruction, Check::Character, || {
                    self.is_no_character(number.value)
                });
                builder.call(Runtime::PutCharacterInline, &[number.value.into()]);
            }
            (_, Datum::Whole { number, is_float }) => match is_float.get_zero_extended_constant() {
                Some(0) => builder.call(Runtime::PutInteger, &[number.value.into()]),
                _ => builder.call(Call::PutWhole, &[number.value.into(), is_float.into()]),
            },
            (_, Datum::Double { number, .. }) => builder.call(Runtime::PutFloat, &[number.into()]),
            (_, Datum::Boxed { .. }) => {
                let [tag, payload] = operand.boxed();
                let operation = builder.i64(operation as i64).into();
                builder.call(
                    Call::PutValue,
                    &[operation, tag, payload, self.site(instruction)],
                );
            }
        }
    }

    fn is_no_character(&self, code: Int<'ctx>) -> Int<'ctx> {
        let builder = self.builder;
        let group = builder.binary_const(LShr, code, SURROGATE_BITS, "");
        let is_surrogate = builder.compare_const(EQ, group, FIRST_SURROGATE >> SURROGATE_BITS);
        let is_too_large = builder.compare_const(UGT, code, LAST_CHARACTER);
        builder.binary(Or, is_surrogate, is_too_large, "")
    }

    fn print_text(&self, text: &str) {
        let builder = self.builder;
        let function = match text.len() {
            ..=LONGEST_SHORT_TEXT => Call::PutShortText,
            _ => Call::PutText,
        };
        let length = builder.i64(text.len() as i64);
        builder.call(
            function,
            &[builder.string("text", text).into(), length.into()],
        );
    }

    /// A *guard* is an instruction that does nothing but one check. Each arm below gives the
    /// condition under which that check fails.
    fn guard(&self, instruction: &Instruction, operands: &[Datum<'ctx>]) {
        let builder = self.builder;
        let check = instruction.checks[0];
        self.check(instruction, check, || match check {
            // The processor's stack, which grows downwards, has no room for more calls.
            Check::Depth => {
                let floor =
                    builder.load_int(64, builder.runtime_global("sm_native_floor"), "floor");
                builder.compare(ULT, builder.stack_pointer(), floor)
            }
            // The stepper entered this loop with a value set aside, and said so by negating the
            // entry's number. The loop has ended, so the stepper must put the value back.
            Check::Bystander(header) => {
                let mut entries = entries_of(self.ir, self.id);
                let (number, _) = entries
                    .find(|&(_, id)| id == header)
                    .expect("it is an entry");
                builder.compare_const(EQ, self.entry, -number)
            }
            // Generic code has made its share of turns, and offers the run to fast code again.
            Check::TurnsSpent => {
                let address = builder.runtime_global("sm_turns_left");
                let turns = builder.load_int(64, address, "");
                let turns_left = builder.binary_const(Sub, turns, 1, "turns_left");
                builder.store(address, turns_left);
                builder.compare_const(SLT, turns_left, 0)
            }
            Check::StackFull => self.lacks_room(1),
            // The jump is not the return that the fence (see `stack.rs`) expects.
            Check::Fence => builder.compare_const(EQ, self.is_at_fence(operands[0]), 0),
            // R1 is not the small Integer 1, which an intrinsic needs.
            Check::One => {
                let [tag, payload] = operands[0].boxed().map(Value::into_int_value);
                let is_not_small = builder.compare_const(NE, tag, 0);
                let is_not_one = builder.compare_const(NE, payload, 1);
                builder.binary(Or, is_not_small, is_not_one, "")
            }
            // A test has asked for side exits where nothing is wrong.
            Check::Forced => {
                let period = builder.i64(self.ir.thresholds.exit_period as i64);
                builder.call_int(Call::IsExitDue, &[period.into()], "")
            }
            // The passes put any other check in a guard only if the check is sure to fail. So
            // always leave, and let the stepper make the move.
            _ => builder.int(1, 1),
        });
    }
}
