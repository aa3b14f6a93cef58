//! `push`: checks for room, holds the value, and writes out those that cannot
//! be held any longer. `runtime-c/modan/stack.h` gives the layout in memory.

use inkwell::IntPredicate::UGT;
use inkwell::values::InstructionOpcode::{Add, Shl};

use super::abi::{self, Call, FLOAT_MARK, WHOLE_MARK};
use super::function::Generator;
use super::values::{Datum, HeldValue, Values};
use crate::backend::{Int, Value};
use crate::lang::modan::analysis::arithmetic::Check;
use crate::lang::modan::analysis::facts::Fact;
use crate::lang::modan::analysis::frames::FrameId;
use crate::lang::modan::analysis::held::CHECKED_WORDS;
use crate::lang::modan::analysis::range::Range;
use crate::lang::modan::analysis::walk::{Push, Step};

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn push(&self, values: &mut Values<'a, 'ctx>, step: &Step, push: &Push) {
        let builder = self.builder;
        let register = self.instruction(step.at).x;
        if step.checks.has(Check::StackFull) && !self.is_in_round() {
            let is_full = self.lacks_room(values, push.words);
            builder.if_unlikely(is_full, &step.exit_name(Check::StackFull), || {
                self.side_exit(values, step.at, None);
            });
        }
        let mut datum = values.registers[register];
        if step.checks.has(Check::OperandRange) {
            let number = self.operand(values, step, values.number(register), push.value.range);
            datum = Datum::Integer(number);
        }
        self.write_out(values, push.written_out.len());
        if push.value.kind.is_boxed() {
            self.call_to_push(values, Call::Push, &[values.boxed(register)]);
        } else {
            let fact = push.value;
            values.held.push(HeldValue { fact, datum });
        }
    }

    /// Whether fewer than `words` are free on the stack. `words` must be at
    /// least [`CHECKED_WORDS`].
    pub fn lacks_room(&self, values: &Values<'a, 'ctx>, words: u32) -> Int<'ctx> {
        let builder = self.builder;
        let top = builder.offset(64, values.top(), (words - CHECKED_WORDS).into());
        let limit = self.stack_limit.expect("the function uses the stack");
        builder.compare_pointers(UGT, top, limit)
    }

    /// Writes the oldest `count` held values to memory.
    pub fn write_out(&self, values: &mut Values<'a, 'ctx>, count: usize) {
        let mut oldest: Vec<HeldValue> = values.held.drain(..count).collect();
        let facts: Vec<Fact> = oldest.iter().map(|held| held.fact).collect();
        if let Some(frame) = self.plan.frames.find(self.tier(), &facts) {
            let with_label = self.plan.frames.all[frame].values.len() + 1;
            self.write_frame_if_it_fits(values, frame, &oldest[..with_label]);
            oldest.drain(..with_label);
        }
        for held in oldest {
            self.write_tagged(values, held.datum);
        }
    }

    /// An Integer in a frame must take one word, as it would with a tag. If one
    /// does not, the whole run is written with tags.
    fn write_frame_if_it_fits(
        &self,
        values: &mut Values<'a, 'ctx>,
        frame: FrameId,
        run: &[HeldValue<'ctx>],
    ) {
        let builder = self.builder;
        let doubtful: Vec<Int> = run
            .iter()
            .filter_map(|held| may_take_two_words(held.datum))
            .collect();
        if doubtful.is_empty() {
            return self.write_frame(values, frame, run);
        }
        // LLVM merges this block with those that lead to it, so all have one name.
        let with_tags = builder.append_block("frame_with_tags");
        for number in doubtful {
            let (_, takes_two_words) = builder.with_overflow(Add, number, number, "");
            builder.if_unlikely(takes_two_words, "frame_with_tags", || {
                builder.jump(with_tags)
            });
        }
        let written = builder.insert_block("written");
        let mut tagged_values = values.clone();
        self.write_frame(values, frame, run);
        let without_tags = builder.current_block();
        builder.jump(written);

        builder.position_at_end(written);
        let top = self.top_phi().expect("the function uses the stack");
        builder.fill_block(without_tags, || builder.add_incoming(top, values.top()));
        builder.fill_block(with_tags, || {
            for held in run {
                self.write_tagged(&mut tagged_values, held.datum);
            }
            builder.add_incoming(top, tagged_values.top());
            builder.jump(written);
        });
        values.top = Some(top.as_basic_value().into_pointer_value());
    }

    /// `run` ends with the return label, whose place the frame's mark takes.
    fn write_frame(&self, values: &mut Values<'a, 'ctx>, frame: FrameId, run: &[HeldValue<'ctx>]) {
        let builder = self.builder;
        for held in &run[..run.len() - 1] {
            let value = held.datum.ssa_value().expect("a held value is unboxed");
            builder.store(values.top(), value);
            // A Float leaves a gap where its tag would go.
            values.move_top(held.fact.least_words().into());
        }
        values.store_word(builder.i64(abi::frame_mark(frame)));
    }

    fn write_tagged(&self, values: &mut Values<'a, 'ctx>, datum: Datum<'ctx>) {
        let builder = self.builder;
        match datum {
            Datum::Integer(number) if number.range.fits(Range::ONE_WORD) => {
                values.store_word(builder.binary_const(Shl, number.value, 1, "word"));
            }
            Datum::Integer(number) if number.range.fits(Range::I64) => {
                self.call_to_push(values, Call::PushSmall, &[number.value.into()]);
            }
            Datum::Integer(number) => {
                let low = number.low_word(builder).into();
                let high = number.high_word(builder).into();
                self.call_to_push(values, Call::PushWide, &[low, high]);
            }
            Datum::Whole(number) => {
                values.store_word(number.value);
                values.store_word(builder.i64(WHOLE_MARK));
            }
            Datum::Float(float) => {
                values.store_word(builder.float_bits(float));
                values.store_word(builder.i64(FLOAT_MARK));
            }
            Datum::InMemory => unreachable!("a held value is unboxed"),
        }
    }

    fn call_to_push(&self, values: &mut Values<'a, 'ctx>, function: Call, value: &[Value<'ctx>]) {
        let arguments = [&[values.top().into()], value].concat();
        let top = self.builder.call_value(function, &arguments, "top");
        values.top = Some(top.into_pointer_value());
    }
}

fn may_take_two_words(datum: Datum<'_>) -> Option<Int<'_>> {
    let number = datum.number()?;
    (!number.range.fits(Range::ONE_WORD)).then_some(number.value)
}
