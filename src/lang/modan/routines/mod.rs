//! Finds a program's routines, and the control-flow graph of each.
//!
//! # The idea
//!
//! The language has no call and no return. A caller leaves a number behind and jumps, and
//! that number later says where the run goes on. We call it the *ticket*:
//!
//! ```text
//!     set r9 back;  push r9;  jump square         square:
//! back:                                               mul r2 r2
//!                                                     pop r9;  jump_if r1 r9
//! ```
//!
//! So we ask of a block what it does, whoever its callers are. We follow the moves from
//! `square` without knowing what the stack holds. They end in a jump that is decided by
//! *a value that the block was given*, and that makes `square` a routine.
//!
//! The search has three questions, each with a file:
//!
//! 1. Which blocks are worth trying? Those whose ways in disagree ([`proposals`]).
//! 2. Is this jump a return? It is if a ticket decides it ([`returns`]).
//! 3. What if a routine's stack height varies? It keeps its stack in memory, or else it
//!    is rejected and becomes part of its callers ([`verdicts`]).
//!
//! [`explore`] follows the moves and builds the graphs, with the values of [`knowledge`].
//! A [`formula`] says how a routine decodes its ticket.
//! [`labels`] guesses where the other computed jumps go, and [`liveness`] then finds
//! which locations matter.
//!
//! # Terms
//!
//! - A value's *origin* is the location that held it when its routine started.
//! - A routine's *summary* is what holds at its returns. It tells a caller which
//!   values are preserved, and how the height of the stack changes.
//! - An *arrival* is an edge to a routine's first block. It is a *call* if its ticket is a
//!   constant. Otherwise, as in a tail call, it is a plain jump, and the routine's blocks
//!   become the caller's.
//! - A *dispatcher* is a `switch` over the labels that a computed jump may name.
//! - *Main* is the routine that the program starts in.
//!
//! # What is guessed
//!
//! A dispatcher's labels are guessed, and so is a return through a value that comes out of
//! memory. Both are checked, so a wrong guess costs time and never changes a result.

mod explore;
mod formula;
mod knowledge;
mod labels;
mod liveness;
mod proposals;
mod returns;
#[cfg(test)]
mod tests;
mod verdicts;

use index_vec::{IndexVec, define_index_type};

pub(super) use self::knowledge::Knowledge;
use self::labels::Choice;
pub(super) use self::liveness::LocationSet;
use self::returns::Ticket;
pub(super) use self::verdicts::Rejection;
use super::blocks::{BlockId, Blocks};
use super::frame::{Frame, Location};
use super::program::Register;
use super::thresholds::Thresholds;

define_index_type! { pub struct RoutineId = u32; }
define_index_type! { pub struct NodeId = u32; }

pub(super) const MAIN: RoutineId = RoutineId::from_raw_unchecked(0);

pub(super) struct Routines {
    pub routines: IndexVec<RoutineId, Routine>,
    pub nodes: IndexVec<NodeId, Node>,
    /// The blocks that are called but are no routines, and why.
    pub rejections: Vec<(BlockId, Rejection)>,
    /// False if no routine was to be looked for, or if the search took too long.
    pub is_complete: bool,
}

pub(super) struct Routine {
    pub first_block: BlockId,
    /// Its `Start` comes first. It is empty if the routine was rejected.
    pub nodes: Vec<NodeId>,
    pub summary: Option<Summary>,
    /// How many of its caller's slots it may touch.
    pub reach: usize,
    /// Whether it may keep slots on the stack in memory, as main may.
    pub uses_memory: bool,
}

#[derive(Clone, PartialEq)]
pub(super) struct Summary {
    pub ticket: Ticket,
    pub knowledge: Knowledge,
}

pub(super) struct Node {
    pub routine: RoutineId,
    pub kind: NodeKind,
    /// What holds on every way into it.
    pub knowledge: Knowledge,
    /// The locations whose values may be read from here on.
    pub live: LocationSet,
    pub exit: Exit,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum NodeKind {
    Start,
    Block {
        block: BlockId,
        context: Context,
    },
    Arrival {
        source: NodeId,
        callee: RoutineId,
    },
    /// Jumps with the same choice of labels share one, which keeps the number of
    /// edges linear.
    Dispatcher {
        register: Register,
        choice: Choice,
        height: isize,
    },
    Return,
}

/// What tells apart the nodes of one block in one routine. Most blocks have just one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Context {
    Any,
    /// Code that never returns, such as an error handler, has a node for each stack
    /// height that it is reached at.
    Height(isize),
    /// A chain of tests on a ticket has nodes for each arrival, whose constant decides them.
    After(NodeId),
}

/// Where a node leads.
#[derive(Clone)]
pub(super) enum Exit {
    /// Nowhere yet, or nowhere because this is the `Return`.
    None,
    Goto(Target),
    Branch {
        taken: Target,
        not_taken: Target,
    },
    Call {
        callee: RoutineId,
        ticket: i64,
        /// The block that the call returns to, to which `next` leads.
        continuation: BlockId,
        next: Target,
    },
    Switch(Vec<(i64, Target)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Node(NodeId),
    EndOfProgram,
    MissingLabel,
}

impl Target {
    pub fn node(self) -> Option<NodeId> {
        match self {
            Self::Node(node) => Some(node),
            _ => None,
        }
    }
}

impl Exit {
    pub fn successors(&self) -> Vec<NodeId> {
        let targets = match *self {
            Self::None => Vec::new(),
            Self::Goto(target) | Self::Call { next: target, .. } => vec![target],
            Self::Branch { taken, not_taken } => vec![taken, not_taken],
            Self::Switch(ref arms) => arms.iter().map(|&(_, target)| target).collect(),
        };
        targets.into_iter().filter_map(Target::node).collect()
    }
}

impl Routines {
    pub fn find(blocks: &Blocks, thresholds: Thresholds) -> Self {
        let mut routines = explore::explore(blocks, thresholds);
        liveness::compute(&mut routines, blocks);
        routines
    }

    /// Whether it has more routines than `other`. Those that use memory count against it,
    /// since their returns are only guessed.
    fn is_better_than(&self, other: &Self) -> bool {
        let count = |all: &Self, uses_memory: bool| {
            let found = all.routines.iter().filter(|each| !each.nodes.is_empty());
            found.filter(|each| each.uses_memory == uses_memory).count()
        };
        count(self, false) > count(other, false) && count(self, true) <= count(other, true)
    }

    /// The node at which a routine returns.
    pub fn return_of(&self, routine: RoutineId) -> Option<NodeId> {
        let mut nodes = self.routines[routine].nodes.iter().copied();
        nodes.find(|&node| self.nodes[node].kind == NodeKind::Return)
    }

    /// The locations whose values a routine gives back, wherever it may put them.
    pub fn preserved_by(&self, routine: RoutineId) -> Vec<Location> {
        let summary = &self.summary_of(routine).knowledge;
        let reach = self.routines[routine].reach;
        let at_return = Frame::from_fn(reach.strict_add_signed(summary.height()), |at| {
            summary.at(at)
        });
        at_return
            .values()
            .filter_map(|known| known.origin)
            .collect()
    }

    pub fn summary_of(&self, routine: RoutineId) -> &Summary {
        let summary = self.routines[routine].summary.as_ref();
        summary.expect("a routine that is called has a summary")
    }
}
