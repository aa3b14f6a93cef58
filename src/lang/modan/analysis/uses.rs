//! What each register's value will be used for: liveness, and four hints that
//! work the same way.
//!
//! This is a backward data-flow analysis. A use of a register is carried
//! against the flow of control until it meets the move that wrote the register.
//! Liveness must be right. The hints only steer guesses, so a wrong one costs
//! nothing but time.

use std::collections::BTreeSet;

use super::flow::{BlockId, Flow};
use super::register_set::RegisterSet;
use crate::lang::modan::program::{Move, Operation, Program, Register};

/// The registers whose present values may have each use.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Uses {
    /// The value is read at all. A dead register needs no type, no place and no
    /// saving.
    pub live: RegisterSet,
    /// The value is needed at its full size. One that is not only goes into a
    /// `mod`, and soon.
    pub unreduced: RegisterSet,
    /// The value, or something calculated from it, is used as whole numbers
    /// are.
    pub as_whole: RegisterSet,
    /// The value is taken modulo 1, which only makes sense if it has a
    /// fraction.
    pub as_fraction: RegisterSet,
    /// The value is the label of a jump.
    pub as_label: RegisterSet,
}

impl Uses {
    fn union(self, other: Self) -> Self {
        Self {
            live: self.live | other.live,
            unreduced: self.unreduced | other.unreduced,
            as_whole: self.as_whole | other.as_whole,
            as_fraction: self.as_fraction | other.as_fraction,
            as_label: self.as_label | other.as_label,
        }
    }

    fn sets(&mut self) -> [&mut RegisterSet; 5] {
        [
            &mut self.live,
            &mut self.unreduced,
            &mut self.as_whole,
            &mut self.as_fraction,
            &mut self.as_label,
        ]
    }

    /// Turns the uses after a move into those before it.
    fn go_back_over(&mut self, instruction: &Move, y_is_one: bool) {
        let Move {
            operation, x, y, ..
        } = *instruction;
        match operation {
            Operation::Mov => {
                for set in self.sets() {
                    if set.remove(x) {
                        set.insert(y);
                    }
                }
            }
            Operation::Pop => {
                for set in self.sets() {
                    set.remove(x);
                }
                return;
            }
            Operation::Add | Operation::Sub | Operation::Mul => self.share_with_operand(x, y),
            Operation::Div => {
                self.share_with_operand(x, y);
                self.unreduced.insert(x);
                self.unreduced.insert(y);
            }
            Operation::Mod => {
                self.unreduced.remove(x);
                self.unreduced.insert(y);
                self.as_whole.insert(x);
                self.as_whole.insert(y);
                if y_is_one {
                    self.as_fraction.insert(x);
                }
            }
            Operation::Push | Operation::Putc | Operation::Putn => self.unreduced.insert(x),
            Operation::JumpIf | Operation::JumpIfp => {
                self.unreduced.insert(x);
                self.as_whole.insert(y);
                self.as_label.insert(y);
            }
        }
        if operation != Operation::Mov {
            self.live.insert(x);
        }
        self.live.insert(y);
    }

    /// What is asked of a result is asked of its operands too, though they may
    /// be whole where it is not.
    fn share_with_operand(&mut self, x: Register, y: Register) {
        self.as_fraction.remove(x);
        for set in [&mut self.unreduced, &mut self.as_whole] {
            if set.contains(x) {
                set.insert(y);
            }
        }
    }
}

pub struct Usage {
    /// Before each move, and at the end of the program.
    before: Vec<Uses>,
    /// After each move.
    after: Vec<Uses>,
    pub live_at_any_label: RegisterSet,
}

impl Usage {
    pub fn new(program: &Program, flow: &Flow) -> Self {
        let predecessors = flow.predecessors();
        let mut before = vec![Uses::default(); program.moves.len() + 1];
        let mut after = before.clone();
        let mut after_block = vec![Uses::default(); predecessors.len()];
        let mut pending: BTreeSet<BlockId> = (0..predecessors.len()).collect();
        while let Some(block) = pending.pop_last() {
            let mut uses = after_block[block];
            for at in flow.moves_of(block).rev() {
                after[at] = uses;
                uses.go_back_over(&program.moves[at], flow.constant_operands[at] == Some(1));
                before[at] = uses;
            }
            for &previous in &predecessors[block] {
                let mut merged = after_block[previous].union(uses);
                // What is carried round a loop is not reduced soon.
                if previous >= block {
                    merged.unreduced = merged.unreduced | uses.live;
                }
                if merged != after_block[previous] {
                    after_block[previous] = merged;
                    pending.insert(previous);
                }
            }
        }
        Self {
            before,
            after,
            live_at_any_label: after_block[flow.hub()].live,
        }
    }

    /// For a debugger, which may look at any register at any time.
    pub fn everything_live(program: &Program) -> Self {
        let uses = Uses {
            live: RegisterSet::ALL,
            ..Uses::default()
        };
        Self {
            before: vec![uses; program.moves.len() + 1],
            after: vec![uses; program.moves.len() + 1],
            live_at_any_label: RegisterSet::ALL,
        }
    }

    pub fn live_before(&self, at: usize) -> RegisterSet {
        self.before[at].live
    }

    pub fn after(&self, at: usize) -> Uses {
        self.after[at]
    }
}
