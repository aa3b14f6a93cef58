//! The result of the search: the routines, each with its control-flow graph.
//! The [parent module](super) defines ticket, summary, arrival, dispatcher, slot and reach.
//!
//! This program has two graphs. The search gives `square` a summary which says that its ticket
//! is on top of the stack, and that it returns with one slot fewer.
//!
//! ```text
//!     call square         main:    Start → Block → Arrival ─call→ Block → end of program
//!     putn r2
//!     halt
//! square:
//!     mul r2 r2           square:  Start → Block → Return
//!     ret
//! ```

use std::collections::BTreeSet;
use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};

use super::knowledge::Knowledge;
use super::location_set::LocationSet;
use super::number::Progression;
use super::ticket::Ticket;
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::frame::{Frame, Location};
use crate::lang::modan::moves::Register;

define_index_type! { pub struct RoutineId = u32; }
define_index_type! { pub struct NodeId = u32; }

/// The routine that the program starts in.
pub const MAIN: RoutineId = RoutineId::from_raw_unchecked(0);

pub struct Routines {
    pub routines: IndexVec<RoutineId, Routine>,
    /// Every node that the search has made. Only those that a routine lists are in use.
    pub nodes: IndexVec<NodeId, Node>,
    /// The blocks that seem to be called but were rejected as routines, each with the reason.
    pub rejections: Vec<(BlockId, Rejection)>,
    /// False if the search for routines was turned off, or took too long.
    pub is_complete: bool,
}

pub struct Routine {
    pub first_block: BlockId,
    /// The nodes in the order of their making, so the `Start` comes first. The list is empty if
    /// the routine was rejected, or if nothing calls it.
    pub nodes: Vec<NodeId>,
    /// `None` until a return has been found.
    pub summary: Option<Summary>,
    /// How many of its caller's slots the routine may touch.
    pub reach: usize,
    /// Whether the routine may spill its slots to the stack in memory. Main always may.
    pub uses_memory: bool,
}

/// All that a caller needs to know of a routine.
#[derive(Clone, PartialEq)]
pub struct Summary {
    pub ticket: Ticket,
    /// What holds at every return. Its origins tell which of the caller's values are
    /// preserved, and its height tells how a call changes the stack.
    pub knowledge: Knowledge,
}

pub struct Node {
    pub routine: RoutineId,
    pub kind: NodeKind,
    /// The abstract state at the start of the node: what holds on every way into it.
    pub knowledge: Knowledge,
    /// The locations whose values may be read from the start of the node on.
    pub live: LocationSet,
    pub exit: Exit,
}

/// What a node stands for. A routine has at most one node of each kind, so edges to equal
/// kinds meet, and their states are joined.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// Where calls enter. This node is separate from that of the first block, since a loop may jump
    /// back there.
    Start,
    /// The moves of a block of the program.
    Block { block: BlockId, context: Context },
    /// The edge from `source` to the first block of `callee`.
    Arrival { source: NodeId, callee: RoutineId },
    /// A `switch` on the label in `register`. Jumps that agree in all three fields share a
    /// dispatcher, so J jumps to L labels take J + L edges, and not J × L.
    Dispatcher {
        register: Register,
        choice: Choice,
        height: isize,
    },
    /// Where all the routine's returns meet.
    Return,
}

/// Tells apart several nodes for one block in one routine, whose states must not be joined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Context {
    /// The usual case: all ways into the block share one node.
    Any,
    /// Code that never returns, such as an error handler, has a node for each stack height
    /// at which it is reached.
    Height(isize),
    /// A routine may pick its caller by a [chain of tests](super::returns) on its ticket. Each
    /// arrival has its own nodes for the chain, in which its constant decides the tests.
    After(NodeId),
}

/// What is known of a computed jump's label. [`labels`](super::labels) turns a choice into a
/// list of labels.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Choice {
    /// One of these numbers, as after `set r8 a` on one path and `set r8 b` on another.
    OneOf(Rc<BTreeSet<i64>>),
    /// A jump table of known length, such as `x % 3 + 10` if 10, 11 and 12 are labels.
    FullTable(Progression),
    /// A jump table whose end is unknown, such as `x + 10`.
    OpenTable(Progression),
    /// A *pointer*: a label that the routine's callers pass in this location, as in
    /// `set r8 square; call map`.
    Pointer(Location),
    /// Nothing is known, as of a label that was popped from memory.
    Anywhere,
}

/// Where a node leads.
#[derive(Clone)]
pub enum Exit {
    /// The exit of the `Return` node. During the search, also that of a node which is waiting for a
    /// visit, or for its callee's summary.
    None,
    Goto(Target),
    Branch {
        taken: Target,
        not_taken: Target,
    },
    /// The exit of an arrival that is a call.
    Call {
        callee: RoutineId,
        ticket: i64,
        /// The block that the call returns to.
        continuation: BlockId,
        /// The edge to that block.
        next: Target,
    },
    /// The exit of a dispatcher: each label, and where it leads.
    Switch(Vec<(i64, Target)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Node(NodeId),
    EndOfProgram,
    /// The jump names a constant that is no label of any block.
    MissingLabel,
}

/// Why a block that was tried as a routine did not become one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rejection {
    NeverReturns,
    ReturnsDisagree,
    HeightVaries,
    TooManySlots,
    UnknownLabel,
    CallsRejected,
}

impl Rejection {
    /// The text that `--stats` prints after the words "because it".
    pub fn reason(self) -> &'static str {
        match self {
            Self::NeverReturns => "never returns",
            Self::ReturnsDisagree => "returns in different ways, or with different stack heights",
            Self::HeightVaries => "pushes or pops a varying number of values for its caller",
            Self::TooManySlots => "works on too many of its caller's values",
            Self::UnknownLabel => "jumps to a label of which nothing is known",
            Self::CallsRejected => "calls a routine that is no function",
        }
    }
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
    /// The nodes of the same routine that the exit leads to.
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

impl Routine {
    pub(super) fn start(&self) -> NodeId {
        self.nodes[0]
    }
}

impl Routines {
    /// The node at which a routine returns.
    pub fn return_of(&self, routine: RoutineId) -> Option<NodeId> {
        let mut nodes = self.routines[routine].nodes.iter().copied();
        nodes.find(|&node| self.nodes[node].kind == NodeKind::Return)
    }

    /// The locations whose values a routine gives back, perhaps in another location.
    pub fn preserved_by(&self, routine: RoutineId) -> Vec<Location> {
        let summary = &self.summary_of(routine).knowledge;
        let reach = self.routines[routine].reach;
        let slots = reach.strict_add_signed(summary.height());
        let origins = Frame::from_fn(slots, |location| summary.at(location).origin);
        origins.values().flatten().copied().collect()
    }

    pub fn summary_of(&self, routine: RoutineId) -> &Summary {
        let summary = self.routines[routine].summary.as_ref();
        summary.expect("a routine that is called has a summary")
    }
}
