//! How a version ends: a branch, the `switch` of a computed jump, or a `pop` that tests what it found.

use inkwell::values::InstructionOpcode::{AShr, And, Xor};
use inkwell::{FloatPredicate, IntPredicate};

use super::abi::{BOTTOM_MARK, Call, FLOAT_MARK};
use super::frame::Frame;
use super::function::Generator;
use crate::backend::{Block, Int};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::liveness::RegisterSet;
use crate::lang::modan::analysis::plan::{Ending, Node, Target, VersionId};
use crate::lang::modan::analysis::range::Range;
use crate::lang::modan::program::{Move, Operation, Register};

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn ending(&self, id: VersionId, frame: &Frame<'a, 'ctx>) {
        let (builder, version) = (self.builder, &self.plan.versions[id]);
        let end = self.plan.moves_of(version.node).end;
        match (&version.ending, version.node) {
            (
                Ending::Jump {
                    taken: Some(target),
                    ..
                },
                Node::Dispatcher(register),
            ) => {
                builder.locate(None);
                let jump = self.heads[&id]
                    .jump
                    .expect("a dispatcher knows its jump")
                    .as_basic_value()
                    .into_int_value();
                self.take(frame, target, register, jump);
            }
            (Ending::Halt, _) => {
                self.leave(frame, builder.int(32, end as i64), RegisterSet::default())
            }
            (Ending::Next(next), _) => self.go_on(frame, *next),
            (Ending::Pop(arms), _) => self.pop(frame, arms, end - 1),
            (Ending::Jump { taken, not_taken }, _) => {
                self.jump(frame, taken.as_ref(), *not_taken, end - 1)
            }
        }
    }

    fn jump(
        &self,
        frame: &Frame<'a, 'ctx>,
        taken: Option<&Target>,
        not_taken: Option<VersionId>,
        at: usize,
    ) {
        let (builder, step) = (self.builder, &self.plan.program.moves[at]);
        let take = |target: &Target| self.take(frame, target, step.y, builder.int(32, at as i64));
        match (taken, not_taken) {
            (Some(target), Some(next)) => {
                let condition = self.condition(frame, step);
                let no = builder.aside(builder.next_block("not_taken"), || self.go_on(frame, next));
                builder.branch(
                    condition,
                    builder.aside(builder.next_block("taken"), || take(target)),
                    no,
                );
            }
            (Some(target), None) => take(target),
            (None, Some(next)) => self.go_on(frame, next),
            (None, None) => self.give_up(frame, at),
        }
    }

    fn condition(&self, frame: &Frame<'a, 'ctx>, step: &Move) -> Int<'ctx> {
        let (small, float, boxed) = match step.operation {
            Operation::JumpIf => (IntPredicate::NE, FloatPredicate::UNE, Call::IsNonzero),
            _ => (IntPredicate::SGE, FloatPredicate::OGE, Call::IsNonnegative),
        };
        match frame.kind(step.x) {
            Kind::Small => self.builder.compare_with(small, frame.small(step.x), 0),
            Kind::Float => match frame
                .remainder
                .filter(|remainder| remainder.result == frame.value(step.x))
            {
                Some(remainder) if step.operation == Operation::JumpIf => {
                    self.builder
                        .call_int(Call::LeavesRemainder, &remainder.operands, "")
                }
                _ => self
                    .builder
                    .compare_float_with_zero(float, frame.float(step.x)),
            },
            _ => self.builder.call_int(boxed, &[frame.slot(step.x)], ""),
        }
    }

    /// Takes the jump at move `jump`, whose label is in `register`.
    fn take(&self, frame: &Frame<'a, 'ctx>, target: &Target, register: Register, jump: Int<'ctx>) {
        let builder = self.builder;
        let cases = match *target {
            Target::Direct(next) => return self.go_on(frame, next),
            Target::Dispatcher(dispatcher) => {
                self.go_on(frame, dispatcher);
                return builder.feed(
                    self.heads[&dispatcher]
                        .jump
                        .expect("a dispatcher knows its jump"),
                    jump,
                );
            }
            Target::Switch(ref cases) => cases,
        };
        let number = match frame.kind(register) {
            Kind::Small => frame.small(register),
            _ => builder.call_int(Call::LabelNumber, &frame.tagged(register), "label"),
        };
        let cases: Vec<(i64, Block)> = (cases
            .iter()
            .filter(|(_, next)| self.heads.contains_key(next)))
        .map(|&(number, next)| {
            (
                number,
                builder.aside(builder.block(&format!("to_label{number}")), || {
                    self.go_on(frame, next)
                }),
            )
        })
        .collect();
        // The stepper redoes the jump: it finds a label in another function, or reports a missing one.
        let otherwise = builder.aside(builder.block("other_label"), || {
            self.leave(
                frame,
                builder.binary_with(Xor, jump, -1, ""),
                RegisterSet::ALL,
            );
        });
        builder.switch(number, &cases, otherwise);
    }

    fn pop(&self, frame: &Frame<'a, 'ctx>, arms: &[(Fact, VersionId)], at: usize) {
        let (builder, x) = (self.builder, self.plan.program.moves[at].x);
        let word = builder.load_int(64, builder.offset(64, frame.top(), -1), "word");
        for (index, &(fact, next)) in arms.iter().enumerate() {
            if let Some(cases) = self
                .cases_of_return(x, next)
                .filter(|_| fact.range == Range::ONE_WORD)
            {
                self.switch_on_word(frame, x, word, cases);
                continue;
            }
            let is_other = self.is_other_than(word, fact);
            let take_value = || self.go_on(&self.popped(frame, x, fact, word), next);
            if index + 1 == arms.len() {
                self.give_up_if(is_other, frame, at, "unexpected_pop");
                return take_value();
            }
            let other = builder.next_block("other_type");
            builder.branch(
                is_other,
                other,
                builder.aside(builder.next_block("popped"), take_value),
            );
            builder.go_to(other);
        }
        self.give_up(frame, at);
    }

    /// The targets, if all that a version does is jump to the label in `register`.
    fn cases_of_return(&self, register: Register, id: VersionId) -> Option<&'a [(i64, VersionId)]> {
        let version = &self.plan.versions[id];
        match (
            &self.plan.program.moves[self.plan.moves_of(version.node)],
            &version.ending,
        ) {
            (
                [jump],
                Ending::Jump {
                    taken: Some(Target::Switch(cases)),
                    not_taken: None,
                },
            ) if jump.y == register => Some(cases),
            _ => None,
        }
    }

    /// Returns without first testing the word's tag. Other words go on in the current block,
    /// and in the end to the stepper.
    fn switch_on_word(
        &self,
        frame: &Frame<'a, 'ctx>,
        x: Register,
        word: Int<'ctx>,
        cases: &[(i64, VersionId)],
    ) {
        let builder = self.builder;
        let is_usable = |(number, next): &&(i64, VersionId)| {
            Range::ONE_WORD.contains(*number) && self.heads.contains_key(next)
        };
        let case = |&(number, next): &(i64, VersionId)| {
            let go_on = || {
                self.go_on(
                    &self.popped(frame, x, Fact::small(Range::exactly(number)), word),
                    next,
                )
            };
            (
                2 * number,
                builder.aside(builder.block(&format!("return_to_label{number}")), go_on),
            )
        };
        let otherwise = builder.next_block("no_return");
        builder.switch(
            word,
            &cases.iter().filter(is_usable).map(case).collect::<Vec<_>>(),
            otherwise,
        );
        builder.go_to(otherwise);
    }

    /// Whether the word at the top of the stack is something other than `fact` describes.
    fn is_other_than(&self, word: Int<'ctx>, fact: Fact) -> Int<'ctx> {
        let builder = self.builder;
        match (fact.kind, fact.constant()) {
            (Kind::Small, Some(constant)) => {
                builder.compare_with(IntPredicate::NE, word, 2 * constant)
            }
            (Kind::Small, None) => {
                builder.compare_with(IntPredicate::NE, builder.binary_with(And, word, 1, ""), 0)
            }
            (Kind::Float, _) => builder.compare_with(IntPredicate::NE, word, FLOAT_MARK),
            (Kind::Integer, _) => {
                let either_mark = builder.binary_with(And, word, !(FLOAT_MARK ^ BOTTOM_MARK), "");
                builder.compare_with(IntPredicate::EQ, either_mark, BOTTOM_MARK)
            }
            _ => builder.compare_with(IntPredicate::EQ, word, BOTTOM_MARK),
        }
    }

    fn popped(
        &self,
        frame: &Frame<'a, 'ctx>,
        x: Register,
        fact: Fact,
        word: Int<'ctx>,
    ) -> Frame<'a, 'ctx> {
        let (builder, mut frame) = (self.builder, *frame);
        let (top, value) = match fact.kind {
            Kind::Small => (
                builder.offset(64, frame.top(), -1),
                Some(builder.binary_with(AShr, word, 1, x.name()).into()),
            ),
            Kind::Float => {
                let top = builder.offset(64, frame.top(), -2);
                (top, Some(builder.load(builder.float_type(), top, x.name())))
            }
            _ => (
                builder
                    .call_value(Call::Pop, &[frame.top().into(), frame.slot(x)], "top")
                    .into_pointer_value(),
                None,
            ),
        };
        frame.top = Some(top);
        frame.set(x, fact, value);
        frame
    }
}
