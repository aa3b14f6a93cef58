//! The copies of an [unrolled](crate::lang::modan::analysis::unrolling) loop.
//!
//! A *round* is several turns of the loop that share one test, of the counter
//! and of the room on the stack. Each turn has its own copy of the loop's code.
//!
//! Every way into the loop leads to copy 0, which first tests whether a whole
//! round can be made. If so, the turns of the round run in copies 1, 2 and so
//! on. If not, copy 0 makes one turn itself. Either way, copy 0 comes next.

use inkwell::IntPredicate::SLE;

use super::function::Generator;
use super::values::Values;
use crate::lang::modan::analysis::plan::VersionId;
use crate::lang::modan::analysis::unrolling::{Countdown, TightLoop};
use crate::lang::modan::program::Register;

const SINGLE_TURN: usize = 0;
const FIRST_OF_ROUND: usize = 1;

impl<'a, 'ctx> Generator<'a, 'ctx> {
    /// At the head of an unrolled loop, writes the test for a round. The
    /// current block is then the one for a single turn.
    pub fn start_round_if_possible(&self, id: VersionId, values: &Values<'a, 'ctx>) {
        let Some(tight) = self.current_loop() else {
            return;
        };
        if id != tight.head || self.is_in_round() {
            return;
        }
        let builder = self.builder;
        let single_turn = builder.insert_block("single_turn");
        let may_run_out = |countdown: &Countdown| {
            let per_round = countdown.per_turn * tight.turns as i64;
            builder.compare_const(SLE, values.number(countdown.counter).value, per_round)
        };
        let obstacles = [
            tight.countdown.as_ref().map(may_run_out),
            tight.words.map(|words| self.lacks_room(values, words)),
        ];
        for obstacle in obstacles.into_iter().flatten() {
            let round = builder.insert_block("round");
            builder.branch(obstacle, single_turn, round);
            builder.position_at_end(round);
        }
        self.go_on_in_copy(values.clone(), id, FIRST_OF_ROUND);
        builder.position_at_end(single_turn);
    }

    /// Whether the code being written is part of a round, and so is sure of
    /// room on the stack.
    pub fn is_in_round(&self) -> bool {
        self.current_copy != SINGLE_TURN
    }

    /// Whether the test before the round has shown a register to be positive.
    pub fn stays_positive(&self, register: Register) -> bool {
        let countdown = self
            .current_loop()
            .and_then(|tight| tight.countdown.as_ref());
        self.is_in_round() && countdown.is_some_and(|countdown| countdown.counter == register)
    }

    /// The copy of `target` that an edge from the current version goes to.
    pub fn next_copy(&self, target: VersionId) -> usize {
        let (Some(current), Some(tight)) = (self.current, self.current_loop()) else {
            return SINGLE_TURN;
        };
        if !self.is_in_round() || !tight.versions.contains(&target) {
            return SINGLE_TURN;
        }
        // A turn only goes forward, so it makes no move twice.
        let versions = &self.plan.versions;
        if versions[target].node > versions[current].node {
            self.current_copy
        } else if target == tight.head && self.current_copy < tight.turns {
            self.current_copy + 1
        } else {
            SINGLE_TURN
        }
    }

    fn current_loop(&self) -> Option<&'a TightLoop> {
        self.region.tight_loop_around(self.current?)
    }
}
