//! A `pop` from memory: tests the top word for each thing that the plan expects
//! there, and goes on in the version for what it finds.
//! `runtime-c/modan/stack.h` gives the layout that is being read.

use inkwell::IntPredicate::{EQ, NE};
use inkwell::values::InstructionOpcode::{AShr, And, LShr, Xor};

use super::abi::{self, BOTTOM_MARK, Call, MARK_BITS, MARK_MASK, WHOLE_MARK, WIDE_MARK};
use super::function::Generator;
use super::ranged::Ranged;
use super::values::{Datum, HeldValue, Values};
use crate::backend::{Block, Float, Int};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::frames::Frame;
use crate::lang::modan::analysis::plan::{Pop, VersionId};
use crate::lang::modan::analysis::range::Range;
use crate::lang::modan::program::Register;

/// The test for one kind of value.
struct Attempt<'ctx> {
    /// The top word of the stack.
    word: Int<'ctx>,
    /// Where to go if the value is something else.
    otherwise: Block<'ctx>,
    /// Whether nothing else is expected, so that `otherwise` is rare.
    is_last: bool,
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn pop(&self, values: &Values<'a, 'ctx>, pop: &Pop, at: usize) {
        let builder = self.builder;
        let x = self.instruction(at).x;
        let word = self.top_word(values);
        self.switch_on_frames(values, pop, x, word);
        self.try_each(values, &pop.values, x, word, None);

        // A program that takes its frames apart in some unforeseen way would be
        // slow if that took a side exit. An opened frame has its label on top.
        if !self.plan.frames.all.is_empty()
            && let Some(&small) = pop
                .values
                .first()
                .filter(|(fact, _)| fact.kind == Kind::Small)
        {
            builder.call(Call::OpenFrame, &[values.top().into()]);
            self.try_each(
                values,
                &[small],
                x,
                self.top_word(values),
                Some("opened_frame"),
            );
        }
        builder.current_block().set_name("other_value");
        self.side_exit(values, at, pop.fallback);
    }

    fn top_word(&self, values: &Values<'a, 'ctx>) -> Int<'ctx> {
        let address = self.builder.offset(64, values.top(), -1);
        self.builder.load_int(64, address, "word")
    }

    /// Goes on in the current block if the top value is none of the expected
    /// ones.
    fn try_each(
        &self,
        values: &Values<'a, 'ctx>,
        expected: &[(Fact, VersionId)],
        x: Register,
        word: Int<'ctx>,
        block_name: Option<&str>,
    ) {
        for (index, &(fact, next)) in expected.iter().enumerate() {
            let attempt = Attempt {
                word,
                otherwise: self.builder.append_block("other_kind"),
                is_last: index + 1 == expected.len(),
            };
            let mut values = values.clone();
            values.registers[x] = self.take(&mut values, &attempt, fact, x);
            let usual_name = format!("{}.popped", fact.kind.name());
            self.builder
                .current_block()
                .set_name(block_name.unwrap_or(&usual_name));
            self.go_on(values, next);
            self.builder.position_at_end(attempt.otherwise);
        }
    }

    /// Goes on in the current block if the word is not the mark of an expected
    /// frame.
    fn switch_on_frames(&self, values: &Values<'a, 'ctx>, pop: &Pop, x: Register, word: Int<'ctx>) {
        if pop.frames.is_empty() {
            return;
        }
        let builder = self.builder;
        let mut cases = Vec::new();
        for &(id, next) in &pop.frames {
            let frame = &self.plan.frames.all[id];
            let block = builder.append_block(&format!("return_to_label{}", frame.label));
            builder.fill_block(block, || {
                self.go_on(self.take_frame(values, frame, x), next)
            });
            cases.push((abi::frame_mark(id), block));
        }
        let no_frame = builder.insert_block("no_frame");
        builder.switch(word, &cases, no_frame);
        builder.position_at_end(no_frame);
    }

    /// The frame's label goes to X, and the values under it become held.
    fn take_frame(
        &self,
        values: &Values<'a, 'ctx>,
        frame: &Frame,
        x: Register,
    ) -> Values<'a, 'ctx> {
        let builder = self.builder;
        let mut values = values.clone();
        values.registers[x] = Datum::Integer(Ranged::constant(builder, frame.label.into()));
        values.move_top(-1);
        for &fact in frame.values.iter().rev() {
            values.move_top(-i64::from(fact.least_words()));
            let datum = Datum::load(builder, fact, values.top(), "saved");
            values.held.insert(0, HeldValue { fact, datum });
        }
        values
    }

    /// Pops the top value for register X, if it is as `fact` describes.
    fn take(
        &self,
        values: &mut Values<'a, 'ctx>,
        attempt: &Attempt<'ctx>,
        fact: Fact,
        x: Register,
    ) -> Datum<'ctx> {
        match fact.kind {
            Kind::Small => Datum::Integer(self.take_one_word(values, attempt, fact.range, x)),
            Kind::Wide => Datum::Integer(self.take_two_words(values, attempt, fact.range, x)),
            Kind::Whole => Datum::Whole(self.take_whole(values, attempt, fact.range, x)),
            Kind::Float => Datum::Float(self.take_float(values, attempt, x)),
            _ => self.take_boxed(values, attempt, fact.kind, x),
        }
    }

    /// The range is either all that fits one word, or from 0 up to a power of
    /// two.
    fn take_one_word(
        &self,
        values: &mut Values<'a, 'ctx>,
        attempt: &Attempt<'ctx>,
        range: Range,
        x: Register,
    ) -> Ranged<'ctx> {
        let builder = self.builder;
        let (clear_bits, shift) = if range.has_negatives() {
            (1, AShr)
        } else {
            (!(2 * range.most.as_i64()), LShr)
        };
        let stray_bits = builder.binary_const(And, attempt.word, clear_bits, "");
        self.reject_if(attempt, builder.compare_const(NE, stray_bits, 0));
        values.move_top(-1);
        Ranged::new(
            builder,
            builder.binary_const(shift, attempt.word, 1, x.name()),
            range,
        )
    }

    fn take_two_words(
        &self,
        values: &mut Values<'a, 'ctx>,
        attempt: &Attempt<'ctx>,
        range: Range,
        x: Register,
    ) -> Ranged<'ctx> {
        let builder = self.builder;
        self.reject_if(
            attempt,
            builder.compare_const(NE, self.mark_of(attempt.word), WIDE_MARK),
        );
        values.move_top(-2);
        let low = builder.load_int(64, values.top(), x.name());
        let high = || builder.binary_const(AShr, attempt.word, MARK_BITS, "high");
        let number = Ranged::from_words(builder, low, high, Range::TWO_WORDS);
        self.reject_if(attempt, number.is_outside(builder, range));
        number.with_range(builder, range)
    }

    fn take_whole(
        &self,
        values: &mut Values<'a, 'ctx>,
        attempt: &Attempt<'ctx>,
        range: Range,
        x: Register,
    ) -> Ranged<'ctx> {
        let builder = self.builder;
        self.reject_if(attempt, builder.compare_const(NE, attempt.word, WHOLE_MARK));
        values.move_top(-2);
        let value = builder.load_int(64, values.top(), x.name());
        let number = Ranged::new(builder, value, Range::EXACT_AS_FLOAT);
        self.reject_if(attempt, number.is_outside(builder, range));
        number.with_range(builder, range)
    }

    fn take_float(
        &self,
        values: &mut Values<'a, 'ctx>,
        attempt: &Attempt<'ctx>,
        x: Register,
    ) -> Float<'ctx> {
        let builder = self.builder;
        let is_float = builder.call_int(Call::IsFloatMark, &[attempt.word.into()], "");
        self.reject_if(attempt, builder.binary_const(Xor, is_float, 1, ""));
        values.move_top(-2);
        let float = builder.call_value(Call::FloatIn, &[values.top().into()], x.name());
        float.into_float_value()
    }

    fn take_boxed(
        &self,
        values: &mut Values<'a, 'ctx>,
        attempt: &Attempt<'ctx>,
        kind: Kind,
        x: Register,
    ) -> Datum<'ctx> {
        let builder = self.builder;
        // A frame's mark ends in the same bits as the bottom's.
        self.reject_if(
            attempt,
            builder.compare_const(EQ, self.mark_of(attempt.word), BOTTOM_MARK),
        );
        if kind == Kind::Integer {
            let is_float = builder.call_int(Call::IsFloatMark, &[attempt.word.into()], "");
            self.reject_if(attempt, is_float);
        }
        let top = builder.call_value(Call::Pop, &[values.top().into(), values.slot(x)], "top");
        values.top = Some(top.into_pointer_value());
        Datum::InMemory
    }

    fn mark_of(&self, word: Int<'ctx>) -> Int<'ctx> {
        self.builder.binary_const(And, word, MARK_MASK, "mark")
    }

    fn reject_if(&self, attempt: &Attempt<'ctx>, condition: Int<'ctx>) {
        let builder = self.builder;
        let next = builder.insert_block("next");
        if attempt.is_last {
            builder.branch_unlikely(condition, attempt.otherwise, next);
        } else {
            builder.branch(condition, attempt.otherwise, next);
        }
        builder.position_at_end(next);
    }
}
