//! How a routine uses its *ticket*: the value, given by the caller, that decides where the
//! routine returns to.
//!
//! A routine that ends in `pop r9; sub r9 #5; jump r9` has its ticket on top of the stack, and
//! the formula "subtract 5". So a call that pushes 12 goes on at label 7.

use super::formula::Formula;
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::moves::Operation;

#[derive(Clone, PartialEq)]
pub struct Ticket {
    /// Where the ticket is when the routine starts.
    pub location: Location,
    /// What the routine calculates from the ticket before it jumps.
    pub(super) formula: Formula,
    pub(super) usage: Usage,
}

/// What the returning jump does with the result of the formula.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    /// The result is the jump's label.
    Label,
    /// The result is the jump's condition, and so picks one of two blocks.
    Test {
        operation: Operation,
        taken: BlockId,
        not_taken: BlockId,
    },
}

impl Ticket {
    pub(super) fn new(location: Location, formula: Formula, usage: Usage) -> Self {
        Self {
            location,
            formula,
            usage,
        }
    }

    /// The usual ticket, which is the return label itself.
    pub(super) fn plain_label(location: Location) -> Self {
        Self::new(location, Formula::default(), Usage::Label)
    }

    pub(super) fn is_plain_label(&self) -> bool {
        *self == Self::plain_label(self.location)
    }

    /// The block that a call returns to, if the call passes `number` as its ticket. `None` if the
    /// formula fails on that number, or gives a label that does not exist.
    pub(super) fn continuation(&self, number: i64, blocks: &Blocks) -> Option<BlockId> {
        let result = self.formula.apply(number)?;
        match self.usage {
            Usage::Label => blocks.of_label(result),
            Usage::Test {
                operation, taken, ..
            } if operation.jumps_on(result) => Some(taken),
            Usage::Test { not_taken, .. } => Some(not_taken),
        }
    }
}
