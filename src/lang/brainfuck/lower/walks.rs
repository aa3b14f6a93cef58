//! Lays out a [`Walk`].
//!
//! Many walks end after one turn, so that path is laid out without a taken jump. The
//! later turns lie at the end of the function, where several are unrolled into one
//! *round*.
//!
//! ```text
//!         jump to `done` if the counter is zero
//!         a turn
//!         jump to `rest` unless the counter is zero
//! done:
//!         ...
//! rest:   a turn, and jump to `done` if the counter is zero
//!         the same several times more
//!         a turn, and jump to `rest` unless the counter is zero
//!         jump to `done`
//! ```
//!
//! Walks of different lengths thus leave by different jumps. The processor's branch
//! history then records the length, which helps to predict the next walk, since a walk
//! often goes back over the cells of the one before.
//!
//! After a round, the walk goes on by [vectors](crate::lang::brainfuck::vectors) where
//! they pay.

use super::{Cache, Lowering, Odds, Place, Target, Test, Value};
use crate::lang::brainfuck::ir::{Instruction, is_entered};
use crate::lang::brainfuck::vectors::VectorStep;
use crate::lang::brainfuck::walk::{Glide, Walk};

/// The rounds of all walks together may have about this many instructions, because
/// unrolled code takes time to compile.
const UNROLLING_BUDGET: usize = 8000;
/// A round has at most this many instructions, so that it takes little of the
/// instruction cache.
const LONGEST_ROUND: usize = 32;
/// A round has at most this many turns, so that a long walk soon gets to its vectors.
const MOST_TURNS: usize = 8;

/// How many instructions a round may have in this program.
pub(super) fn room_for_each(instructions: &[Instruction]) -> usize {
    let walks = (0..instructions.len()).filter_map(|index| Walk::at(instructions, index));
    (UNROLLING_BUDGET / walks.count().max(1)).min(LONGEST_ROUND)
}

/// What is needed to lower the turns of a walk after its first: the labels `rest` and
/// `done` of the picture above, and the cells that are carried to each.
pub(super) struct RestOfWalk<'a, L> {
    walk: Walk<'a>,
    rest: L,
    at_rest: Cache,
    done: L,
    at_done: Cache,
}

impl<'a, T: Target> Lowering<'a, T> {
    pub(super) fn walk(&mut self, walk: Walk<'a>) {
        let done = self.target.new_label();
        let is_entered = is_entered(self.plan.instructions, walk.start);
        if !is_entered {
            self.jump_if(Test::Zero, walk.counter, done, Odds::Even);
        }
        self.turn(walk);
        let rest = self.target.new_label();
        self.jump_if(Test::NotZero, walk.counter, rest, Odds::Low);
        self.target.bind(done);

        let at_rest = match walk.body {
            [] => Cache::default(),
            _ => self.worth_carrying(walk.start + 1, walk.counter),
        };
        // If the walk may be skipped, a jump to `done` has already been emitted, and
        // that path has loaded no slots. So nothing can be carried.
        self.cache = match is_entered {
            true => self.worth_carrying(walk.next, walk.counter),
            false => Cache::default(),
        };
        self.long_walks.push(RestOfWalk {
            walk,
            rest,
            at_rest,
            done,
            at_done: self.cache,
        });
        self.next = walk.next;
        self.note_zero(walk.counter, walk.next);
    }

    pub(super) fn finish_walk(&mut self, later: RestOfWalk<'a, T::Label>) {
        let RestOfWalk {
            walk,
            rest,
            at_rest,
            done,
            at_done,
        } = later;
        // Besides its body, a turn has a move and a test.
        let turn_length = walk.body.len() + 2;
        let turns = (self.plan.room_for_each_walk / turn_length).clamp(1, MOST_TURNS);
        // If cells are carried to `done`, the round leaves through code that loads
        // them.
        let exit = match at_done.is_empty() {
            true => done,
            false => self.target.new_label(),
        };

        self.cache = at_rest;
        self.target.start_instruction(walk.start);
        self.target.start_turn(rest, turns * turn_length);
        for _ in 1..turns {
            self.turn(walk);
            self.jump_if(Test::Zero, walk.counter, exit, Odds::Even);
        }
        self.turn(walk);
        let vector_step = VectorStep::of(walk, self.plan.dialect.cell_bits);
        match vector_step.filter(|_| self.target.has_vectors()) {
            Some(step) if step.pattern.is_none() => self.target.scan_by_vectors(walk.counter, step),
            vector_step => {
                if let Some(step) = vector_step {
                    self.walk_by_vectors(walk, step);
                }
                self.conform(&at_rest);
                self.jump_if(Test::NotZero, walk.counter, rest, Odds::Even);
            }
        }

        if !at_done.is_empty() {
            self.target.bind(exit);
            self.cache = Cache::default();
            self.conform(&at_done);
        }
        self.target.jump(done);
    }

    fn turn(&mut self, walk: Walk) {
        for index in (walk.start + 1..).take(walk.body.len()) {
            self.target.start_instruction(index);
            self.calculate(index);
        }
        self.move_base(walk.stride);
        if let Some(glide) = walk.glide {
            self.target.start_instruction(glide.grow);
            self.target.execute();
        }
    }

    fn walk_by_vectors(&mut self, walk: Walk, step: VectorStep) {
        let counter = Place::Cell(walk.counter);
        self.without_slots(|target| match walk.glide {
            None => target.walk_by_vectors(step),
            Some(Glide { amount, .. }) => {
                target.add(counter, Value::Constant(amount.wrapping_neg()));
                target.walk_by_vectors(step);
                target.add(counter, Value::Constant(amount));
            }
        });
    }
}
