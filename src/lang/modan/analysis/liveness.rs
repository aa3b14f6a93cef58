//! Which registers may still be read. The others need no type, no place in the processor and no saving.

use std::collections::BTreeSet;
use std::ops::BitOr;

use super::flow::{BlockId, Flow};
use crate::lang::modan::program::{Move, Operation, Program, Register};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::lang::modan) struct RegisterSet(u16);

impl RegisterSet {
    pub const ALL: Self = Self(0x1FF);

    pub fn contains(self, register: Register) -> bool {
        self.0 >> register as u16 & 1 == 1
    }

    pub fn with(self, register: Register) -> Self {
        Self(self.0 | 1 << register as u16)
    }

    pub fn iter(self) -> impl Iterator<Item = Register> {
        Register::ALL
            .into_iter()
            .filter(move |&register| self.contains(register))
    }

    /// What is live before a move, if this is live after it.
    fn before(self, step: &Move) -> Self {
        let without_x = Self(self.0 & !(1 << step.x as u16));
        match step.operation {
            Operation::Mov => without_x.with(step.y),
            Operation::Pop => without_x,
            _ => self.with(step.x).with(step.y),
        }
    }
}

impl BitOr for RegisterSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(in crate::lang::modan) struct Liveness {
    /// Before each move, and at the end of the program.
    before: Vec<RegisterSet>,
    pub at_any_label: RegisterSet,
}

impl Liveness {
    pub fn new(program: &Program, flow: &Flow) -> Self {
        let mut predecessors: Vec<Vec<BlockId>> = vec![Vec::new(); flow.hub() + 1];
        for id in 0..=flow.hub() {
            flow.successors(id)
                .for_each(|next| predecessors[next].push(id));
        }
        let mut before = vec![RegisterSet::default(); program.moves.len() + 1];
        let mut after_block = vec![RegisterSet::default(); flow.hub() + 1];
        let mut pending: BTreeSet<BlockId> = (0..=flow.hub()).collect();
        while let Some(id) = pending.pop_last() {
            let mut live = after_block[id];
            for index in flow
                .blocks
                .get(id)
                .map_or(0..0, |block| block.moves.clone())
                .rev()
            {
                live = live.before(&program.moves[index]);
                before[index] = live;
            }
            for &previous in &predecessors[id] {
                if after_block[previous] | live != after_block[previous] {
                    after_block[previous] = after_block[previous] | live;
                    pending.insert(previous);
                }
            }
        }
        Self {
            before,
            at_any_label: after_block[flow.hub()],
        }
    }

    /// For a debugger, which may look at any register at any time.
    pub fn everything(program: &Program) -> Self {
        Self {
            before: vec![RegisterSet::ALL; program.moves.len() + 1],
            at_any_label: RegisterSet::ALL,
        }
    }

    pub fn before(&self, index: usize) -> RegisterSet {
        self.before[index]
    }
}
