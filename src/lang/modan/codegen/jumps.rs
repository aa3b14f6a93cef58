//! `jump_if` and `jump_ifp`: the test, and then a branch or a `switch` on the
//! label.

use inkwell::{FloatPredicate, IntPredicate};

use super::abi::Call;
use super::function::Generator;
use super::values::{Datum, Values};
use crate::backend::{Float, Int, Phi};
use crate::lang::modan::analysis::plan::{Ending, Target, VersionId};
use crate::lang::modan::analysis::range::Range;
use crate::lang::modan::program::{Move, Operation, Register};

impl<'a, 'ctx> Generator<'a, 'ctx> {
    /// The jump at move `at`. A way that it never goes is `None`.
    pub fn jump(
        &self,
        values: Values<'a, 'ctx>,
        taken: Option<&Target>,
        not_taken: Option<VersionId>,
        at: usize,
    ) {
        let builder = self.builder;
        let instruction = self.instruction(at);
        let index = builder.int(32, at as i64);
        let not_taken = not_taken.filter(|_| !self.stays_positive(instruction.x));
        match (taken, not_taken) {
            (Some(target), Some(next)) => {
                let condition = self.is_taken(&values, instruction);
                let no = builder.insert_block("not_taken");
                let yes = builder.insert_block("taken");
                builder.branch(condition, yes, no);
                builder.position_at_end(yes);
                self.go_to_label(values.clone(), target, instruction.y, index);
                builder.position_at_end(no);
                self.go_on(values, next);
            }
            (Some(target), None) => self.go_to_label(values, target, instruction.y, index),
            (None, Some(next)) => self.go_on(values, next),
            // The facts contradict each other, so no run comes here.
            (None, None) => self.side_exit(&values, at, None),
        }
    }

    /// The whole of a dispatcher, which switches on `register`.
    pub fn dispatch(&self, values: Values<'a, 'ctx>, id: VersionId, register: Register) {
        let Ending::Jump {
            taken: Some(target),
            ..
        } = &self.plan.versions[id].ending
        else {
            unreachable!("a dispatcher always jumps");
        };
        let index = self.jump_phi(id).as_basic_value().into_int_value();
        self.go_to_label(values, target, register, index);
    }

    fn jump_phi(&self, dispatcher: VersionId) -> Phi<'ctx> {
        self.heads[&dispatcher][0]
            .jump
            .expect("a dispatcher knows its jump")
    }

    fn is_taken(&self, values: &Values<'a, 'ctx>, jump: &Move) -> Int<'ctx> {
        let builder = self.builder;
        let tests_zero = jump.operation == Operation::JumpIf;
        match values.registers[jump.x] {
            Datum::Integer(number) | Datum::Whole(number) if tests_zero => {
                builder.compare_const(IntPredicate::NE, number.value, 0)
            }
            Datum::Integer(number) | Datum::Whole(number) => {
                builder.compare_const(IntPredicate::EQ, number.is_negative(builder), 0)
            }
            Datum::Float(float) if tests_zero => self.is_nonzero_float(values, float),
            Datum::Float(float) => builder.compare_float_with_zero(FloatPredicate::OGE, float),
            Datum::InMemory if tests_zero => {
                builder.call_int(Call::IsNonzero, &[values.slot(jump.x)], "")
            }
            Datum::InMemory => builder.call_int(Call::IsNonnegative, &[values.slot(jump.x)], ""),
        }
    }

    /// A test of divisibility need not wait for the remainder as a Float.
    fn is_nonzero_float(&self, values: &Values<'a, 'ctx>, float: Float<'ctx>) -> Int<'ctx> {
        let builder = self.builder;
        let mut divisions = values.divisions.iter();
        if let Some(division) = divisions.find(|division| division.float_remainder == Some(float))
            && let Some(dividend) = division.dividend.to_float(builder)
        {
            let operands = [dividend.into(), division.divisor.value.into()];
            return builder.call_int(Call::LeavesRemainder, &operands, "");
        }
        builder.compare_float_with_zero(FloatPredicate::UNE, float)
    }

    /// Takes the jump with this index, whose label is in `register`.
    fn go_to_label(
        &self,
        values: Values<'a, 'ctx>,
        target: &Target,
        register: Register,
        index: Int<'ctx>,
    ) {
        match target {
            Target::Direct(next) => self.go_on(values, *next),
            Target::Dispatcher(dispatcher) => {
                self.go_on(values, *dispatcher);
                self.builder.add_incoming(self.jump_phi(*dispatcher), index);
            }
            Target::Switch(cases) => self.switch(&values, cases, register, index),
        }
    }

    fn switch(
        &self,
        values: &Values<'a, 'ctx>,
        cases: &[(i64, VersionId)],
        register: Register,
        index: Int<'ctx>,
    ) {
        let builder = self.builder;
        let label = match values.registers[register].number() {
            Some(number) if number.range.fits(Range::I64) => number.value,
            _ => builder.call_int(Call::LabelNumber, &values.tagged(register), "label"),
        };
        let mut blocks = Vec::new();
        for &(number, next) in cases
            .iter()
            .filter(|(_, next)| self.heads.contains_key(next))
        {
            let block = builder.append_block(&format!("to_label{number}"));
            builder.fill_block(block, || self.go_on(values.clone(), next));
            blocks.push((number, block));
        }
        // The stepper finds a label in another function, or reports a missing
        // one.
        let otherwise = builder.append_block("other_label");
        builder.fill_block(otherwise, || self.side_exit_at_jump(values, index));
        builder.switch(label, &blocks, otherwise);
    }
}
