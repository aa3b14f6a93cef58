//! Finds a program's routines, and the control-flow graph of each.
//!
//! # The idea
//!
//! The language has no call and no return. A program calls by leaving a label
//! somewhere and jumping, and returns by jumping to that label:
//!
//! ```text
//!     set r9 back;  push r9;  jump square         square:
//! back:                                               mul r2 r2
//!                                                     pop r9;  jump_if r1 r9
//! ```
//!
//! So we follow the moves from `square` without knowing what the stack holds.
//! They end in a jump through *the value that was on top at the start*. That
//! makes `square` a routine, whatever else its callers do: the label may be in a
//! register or under the arguments, and either side may save the registers.
//!
//! # Terms
//!
//! - A value's *origin* is the location that held it when its routine started.
//! - A *return* is a jump through a value that has an origin.
//! - A routine's *summary* is what holds at its returns. It tells a caller which
//!   values are preserved, and how the height of the stack changes.
//! - An *arrival* is an edge to a routine's first block. It is a *call* if the
//!   location that the routine returns through holds a known label. Otherwise,
//!   as in a tail call, it is a plain jump, and the blocks become the caller's.
//! - A *dispatcher* is a `switch` over the labels that a computed jump may name.
//! - *Main* is the routine that the program starts in. Only main may keep values
//!   on the stack in memory. A routine whose stack height varies is *rejected*,
//!   and its blocks become main's. The routines that it calls stay routines.
//!
//! # What is guessed
//!
//! Only a dispatcher's labels are. A jump to any other label leaves compiled
//! code, so a wrong guess costs time and never changes a result.
//!
//! [`explore`] builds the graphs, with the values of [`knowledge`] and the
//! guesses of [`labels`]. [`liveness`] then finds which locations matter.

mod calls;
mod explore;
mod knowledge;
mod labels;
mod liveness;
#[cfg(test)]
mod tests;
mod verdicts;

use index_vec::{IndexVec, define_index_type};

pub(super) use self::knowledge::Knowledge;
use self::labels::Choice;
pub(super) use self::liveness::LocationSet;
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
}

pub(super) struct Routine {
    pub first_block: BlockId,
    /// Its `Start` comes first. It is empty if the routine was rejected.
    pub nodes: Vec<NodeId>,
    pub summary: Option<Summary>,
    /// How many of its caller's slots it may touch.
    pub reach: usize,
}

#[derive(Clone, PartialEq)]
pub(super) struct Summary {
    /// Where the routine finds its return label when it starts.
    pub return_location: Location,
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
    /// Code that never returns, such as an error handler, has a node for each
    /// stack `height` that it is reached at. Other blocks have just one.
    Block {
        block: BlockId,
        height: Option<isize>,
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
        return_label: i64,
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
