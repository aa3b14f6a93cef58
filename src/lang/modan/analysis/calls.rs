//! Finds the jumps that look like calls. The language has none, so a program
//! spells one out. It passes the label to return to on the stack, or leaves it
//! in a *link register*:
//!
//! ```text
//!     set r8 back            set r8 back
//!     push r8                jump routine
//!     jump routine       back:
//! back:
//! ```
//!
//! This is only a hint. Code that is compiled on it is right wherever the label
//! goes.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::{Block, BlockId, Flow, Jump};
use super::range::Range;
use super::register_set::RegisterSet;
use crate::lang::modan::program::{Operation, Program, Register};

/// Each return tests for each call's frame, so calls are followed only in a
/// program that has few.
const MOST_CALLS: usize = 40;

/// How a call passes the label that follows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linkage {
    /// By the `push` with this index.
    Pushed(usize),
    InRegister(Register),
}

#[derive(Default)]
pub struct Calls {
    /// The blocks that end in a call.
    pub linkages: BTreeMap<BlockId, Linkage>,
    /// The blocks that are called.
    pub routines: BTreeSet<BlockId>,
    /// The likely targets of a return: the labels that are pushed as constants,
    /// or are left in a link register.
    pub return_labels: BTreeSet<i64>,
}

impl Calls {
    pub fn find(program: &Program, flow: &Flow) -> Self {
        let mut calls = Self::default();
        for (id, block) in flow.blocks.iter().enumerate() {
            let pushes = block
                .moves
                .clone()
                .filter(|&at| program.moves[at].operation == Operation::Push);
            calls
                .return_labels
                .extend(pushes.filter_map(|at| label_in_x(program, flow, at)));
            if let Some((linkage, label)) = as_call(program, flow, block) {
                calls.linkages.insert(id, linkage);
                calls.return_labels.insert(label);
                if let Jump::To(routine) = block.jump {
                    calls.routines.insert(routine);
                }
            }
        }
        if calls.linkages.len() > MOST_CALLS {
            calls.linkages.clear();
        }
        calls
    }
}

/// The label that X is sure to name after a move.
fn label_in_x(program: &Program, flow: &Flow, at: usize) -> Option<i64> {
    let number = flow.constant_results[at]?;
    let is_label = program.small_labels.contains_key(&number);
    (is_label && Range::ONE_WORD.contains(number)).then_some(number)
}

/// A call always jumps, and has just pushed or set the label that follows it.
fn as_call(program: &Program, flow: &Flow, block: &Block) -> Option<(Linkage, i64)> {
    if block.jump == Jump::Never || block.falls_through {
        return None;
    }
    let mut call = None;
    // The register that names the routine is no link register.
    let mut taken = RegisterSet::default();
    taken.insert(program.moves[block.moves.end - 1].y);
    for at in block.moves.clone().rev() {
        let instruction = program.moves[at];
        let label = label_in_x(program, flow, at);
        let next_label = label.filter(|label| program.small_labels[label] == block.moves.end);
        if instruction.operation == Operation::Push && next_label.is_some() {
            return Some((Linkage::Pushed(at), next_label?));
        }
        if instruction.operation.writes_x() && !taken.contains(instruction.x) {
            taken.insert(instruction.x);
            call = call.or(next_label.map(|label| (Linkage::InRegister(instruction.x), label)));
        }
    }
    call
}
