//! The moves inside a block. Anything rare, every error included, is left to the stepper.

use inkwell::IntPredicate::{EQ, UGT};
use inkwell::values::InstructionOpcode::{Add, LShr, Or, Shl};

use super::abi::{Call, FLOAT_MARK};
use super::frame::Frame;
use super::function::Generator;
use crate::backend::{Int, Runtime};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::plan::VersionId;
use crate::lang::modan::analysis::range::Range;
use crate::lang::modan::program::{Move, Operation};

const FIRST_SURROGATE: i64 = 0xD800;
const LAST_CHARACTER: i64 = 0x10FFFF;

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn version(&self, id: VersionId, mut frame: Frame<'a, 'ctx>) {
        let moves = &self.plan.program.moves;
        let std::ops::Range { start: mut at, end } =
            self.plan.moves_of(self.plan.versions[id].node);
        let mut has_room = false;
        while at < end {
            let step = &moves[at];
            self.builder.locate(step.site);
            match step.operation {
                Operation::Mov => self.copy(&mut frame, step),
                Operation::Push => {
                    if !std::mem::replace(&mut has_room, true) {
                        let words = self.words_pushed(&frame, at, end);
                        if words > self.plan.versions[id].state.room.into() {
                            self.check_room(&frame, words, at);
                        }
                    }
                    self.push(&mut frame, step, at);
                }
                Operation::Putc => self.put_character(&frame, step, at),
                Operation::Putn => self.put_number(&frame, step),
                Operation::Pop | Operation::JumpIf | Operation::JumpIfp => {}
                Operation::Mul
                    if at + 1 < end && self.multiply_modulo(&mut frame, step, &moves[at + 1]) =>
                {
                    at += 1
                }
                _ => self.calculate(&mut frame, step, at),
            }
            if !self.plan.specializes && frame.is_unboxed(step.x) {
                frame.boxed(step.x);
                frame.set(step.x, Fact::of(Kind::Any), None);
            }
            at += 1;
        }
        self.ending(id, &frame);
    }

    fn copy(&self, frame: &mut Frame<'a, 'ctx>, step: &Move) {
        let value = frame.is_unboxed(step.y).then(|| frame.value(step.y));
        if value.is_none() {
            let [tag, payload] = frame.tagged(step.y);
            self.builder
                .call(Call::Assign, &[frame.slot(step.x), tag, payload]);
        }
        frame.set(step.x, frame.facts[step.y], value);
    }

    /// By all the pushes from `at` to the end of the block, which one check covers.
    fn words_pushed(&self, frame: &Frame<'a, 'ctx>, at: usize, end: usize) -> i64 {
        let (mut facts, mut words) = (frame.facts, 0);
        for step in &self.plan.program.moves[at..end] {
            match step.operation {
                Operation::Push => words += i64::from(facts[step.x].kind.most_words()),
                Operation::Pop => {}
                operation if operation.writes_x() => {
                    facts[step.x] = Fact::after(step, facts[step.x], facts[step.y]).0
                }
                _ => {}
            }
        }
        words
    }

    pub fn check_room(&self, frame: &Frame<'a, 'ctx>, words: i64, at: usize) {
        let (new_top, end) = (
            self.builder.offset(64, frame.top(), words),
            self.stack_end.expect("the stack is in use"),
        );
        self.give_up_if(
            self.builder.compare_pointers(UGT, new_top, end),
            frame,
            at,
            "stack_is_full",
        );
    }

    fn push(&self, frame: &mut Frame<'a, 'ctx>, step: &Move, at: usize) {
        let builder = self.builder;
        let words: Vec<Int> = match frame.kind(step.x) {
            Kind::Small if frame.facts[step.x].range.fits(Range::ONE_WORD) => {
                vec![builder.binary_with(Shl, frame.small(step.x), 1, "word")]
            }
            Kind::Small => {
                let (doubled, is_too_wide) =
                    builder.checked(Add, frame.small(step.x), frame.small(step.x), "word");
                self.give_up_if(is_too_wide, frame, at, "needs_two_words");
                vec![doubled]
            }
            Kind::Float => vec![
                builder.float_bits(frame.float(step.x)),
                builder.i64(FLOAT_MARK),
            ],
            _ => {
                let top = builder.call_value(
                    Call::Push,
                    &[frame.top().into(), frame.slot(step.x)],
                    "top",
                );
                return frame.top = Some(top.into_pointer_value());
            }
        };
        for word in words {
            builder.store(frame.top(), word);
            frame.top = Some(builder.offset(64, frame.top(), 1));
        }
    }

    fn put_character(&self, frame: &Frame<'a, 'ctx>, step: &Move, at: usize) {
        if frame.kind(step.x) != Kind::Small {
            return self.put_boxed(frame, step);
        }
        let (builder, code) = (self.builder, frame.small(step.x));
        if !frame.facts[step.x].range.is_within(0, FIRST_SURROGATE - 1) {
            let is_surrogate = builder.compare_with(
                EQ,
                builder.binary_with(LShr, code, 11, ""),
                FIRST_SURROGATE >> 11,
            );
            let is_invalid = builder.binary(
                Or,
                is_surrogate,
                builder.compare_with(UGT, code, LAST_CHARACTER),
                "",
            );
            self.give_up_if(is_invalid, frame, at, "no_character");
        }
        // Inlining pays only in a loop, and a small one.
        let is_hot = self.region.loops && self.plan.program.moves.len() < 5000;
        builder.call(
            if is_hot {
                Runtime::PutCharacterInline
            } else {
                Runtime::PutUtf8
            },
            &[code.into()],
        );
    }

    fn put_number(&self, frame: &Frame<'a, 'ctx>, step: &Move) {
        match frame.kind(step.x) {
            Kind::Small => self
                .builder
                .call(Runtime::PutInteger, &[frame.value(step.x)]),
            Kind::Float => self.builder.call(Runtime::PutFloat, &[frame.value(step.x)]),
            _ => self.put_boxed(frame, step),
        }
    }

    fn put_boxed(&self, frame: &Frame<'a, 'ctx>, step: &Move) {
        let operation = self.builder.i64(step.operation as i64).into();
        self.builder.call(
            Call::PutValue,
            &[operation, frame.boxed(step.x), self.builder.site(step.site)],
        );
    }
}
