//! Writes a version: each of its steps, and then its ending. The simple moves,
//! `mov`, `putc` and `putn`, are here too.

use inkwell::IntPredicate::{EQ, UGT};
use inkwell::values::InstructionOpcode::{LShr, Or};

use super::abi::Call;
use super::function::Generator;
use super::values::{Datum, Values};
use crate::backend::{Int, Runtime};
use crate::lang::modan::analysis::arithmetic::Check;
use crate::lang::modan::analysis::plan::{Ending, Node, VersionId};
use crate::lang::modan::analysis::range::Range;
use crate::lang::modan::analysis::walk::{Action, Step};
use crate::lang::modan::program::{Move, Operation};

/// The surrogates are the 2^11 codes from this one on.
const FIRST_SURROGATE: i64 = 0xD800;
const SURROGATE_BITS: i64 = 11;
const LAST_CHARACTER: i64 = 0x10FFFF;

/// In a program of more moves, inlining `putc` costs more compile time than it
/// is likely to save.
const LONGEST_PROGRAM_TO_INLINE_IN: usize = 5000;

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn version(&self, id: VersionId, mut values: Values<'a, 'ctx>) {
        for step in self.plan.walk(id).steps {
            let instruction = self.instruction(step.at);
            self.builder.set_location(instruction.site);
            match &step.action {
                Action::Copy(_) => self.copy(&mut values, instruction),
                Action::Calculate(calculation) => self.calculate(&mut values, &step, calculation),
                Action::Push(push) => self.push(&mut values, &step, push),
                Action::Print => self.print(&values, &step),
            }
        }
        self.ending(id, values);
    }

    pub fn instruction(&self, at: usize) -> &'a Move {
        &self.plan.program.moves[at]
    }

    fn ending(&self, id: VersionId, mut values: Values<'a, 'ctx>) {
        let version = &self.plan.versions[id];
        let last = self.plan.instructions_of(id).last();
        self.builder
            .set_location(last.map(|instruction| instruction.site));
        if let Node::Dispatcher(register) = version.node {
            return self.dispatch(values, id, register);
        }
        let end = self.plan.moves_of(version.node).end;
        match &version.ending {
            Ending::Halt => self.leave_for(&values, end),
            Ending::Next(next) => self.go_on(values, *next),
            Ending::PopHeld(next) => {
                let newest = values.held.pop().expect("the plan holds a value");
                values.registers[self.instruction(end - 1).x] = newest.datum;
                self.go_on(values, *next);
            }
            Ending::Pop(pop) => self.pop(&values, pop, end - 1),
            Ending::Jump { taken, not_taken } => {
                self.jump(values, taken.as_ref(), *not_taken, end - 1);
            }
        }
    }

    fn copy(&self, values: &mut Values<'a, 'ctx>, instruction: &Move) {
        let datum = values.registers[instruction.y];
        if matches!(datum, Datum::InMemory) {
            let [tag, payload] = values.tagged(instruction.y);
            self.builder
                .call(Call::Assign, &[values.slot(instruction.x), tag, payload]);
        }
        values.registers[instruction.x] = datum;
    }

    fn print(&self, values: &Values<'a, 'ctx>, step: &Step) {
        let builder = self.builder;
        let instruction = self.instruction(step.at);
        let datum = values.registers[instruction.x];
        let one_word = datum
            .number()
            .filter(|number| number.range.fits(Range::I64));
        match (instruction.operation, datum, one_word) {
            (Operation::Putc, _, Some(code)) => self.put_character(values, step, code.value),
            (Operation::Putn, Datum::Integer(_), Some(number)) => {
                builder.call(Runtime::PutInteger, &[number.value.into()]);
            }
            (Operation::Putn, Datum::Whole(number), _) => {
                builder.call(Call::PutWhole, &[number.value.into()]);
            }
            (Operation::Putn, Datum::Float(float), _) => {
                builder.call(Runtime::PutFloat, &[float.into()]);
            }
            (operation, ..) => {
                let operation = builder.i64(operation as i64).into();
                let site = builder.site(instruction.site);
                builder.call(
                    Call::PutValue,
                    &[operation, values.boxed(instruction.x), site],
                );
            }
        }
    }

    fn put_character(&self, values: &Values<'a, 'ctx>, step: &Step, code: Int<'ctx>) {
        let builder = self.builder;
        if step.checks.has(Check::NoCharacter) {
            let group = builder.binary_const(LShr, code, SURROGATE_BITS, "");
            let is_surrogate = builder.compare_const(EQ, group, FIRST_SURROGATE >> SURROGATE_BITS);
            let is_too_large = builder.compare_const(UGT, code, LAST_CHARACTER);
            let is_invalid = builder.binary(Or, is_surrogate, is_too_large, "");
            self.check(values, step, Check::NoCharacter, is_invalid);
        }
        let is_short = self.plan.program.moves.len() < LONGEST_PROGRAM_TO_INLINE_IN;
        let function = if self.region.loops && is_short {
            Runtime::PutCharacterInline
        } else {
            Runtime::PutUtf8
        };
        builder.call(function, &[code.into()]);
    }
}
