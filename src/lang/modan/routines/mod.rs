//! Finds a program's routines, and builds the control-flow graph of each.
//!
//! # The idea
//!
//! The language has no call and no return. It only has jumps, which take the number of their label
//! from a register (see `docs/modanshogi.md`). A caller leaves a number behind and jumps, and that
//! number later decides where the run goes on. We call the number a *ticket*. Here the ticket is
//! the label `back`:
//!
//! ```text
//!     set r9 back                 square:
//!     push r9                         mul r2 r2
//!     jump square                     pop r9
//! back:                               jump r9
//! ```
//!
//! There is no list of calling conventions. Instead we follow the moves from `square`, without
//! knowing what the stack holds. They end in a jump through the value that was on top of the
//! stack at the start. A jump that is decided by such a given value is a *return*, and code
//! that returns is a *routine*. Each routine later becomes a function.
//!
//! # The method
//!
//! The search is an *abstract interpretation*: it runs the program on descriptions of values,
//! such as "the constant 5" or "whatever R2 held at the start", in place of the values. Each
//! node of a graph has an *abstract state*, which describes the registers and the top of the
//! stack. Where paths meet, their states are *joined*: only what holds on both is kept. A
//! *worklist* has the nodes whose states have changed, and those are visited again until
//! nothing changes any more, which is the *fixed point*.
//!
//! Jumps go through registers, so the graph is not known beforehand. The graph grows as the states
//! reveal the labels. A routine is analysed once for all its callers, which use the routine's
//! *summary*: the abstract state at its returns.
//!
//! # Terms
//!
//! - A *block* is a [basic block](super::blocks) of the program's moves. Blocks are numbered in
//!   source order, so `block + 1` is where a run goes on if it does not jump.
//! - A *node* belongs to the graph of one routine. Several nodes may stand for the same block.
//! - A *location* is a register, or a *slot*: a place near the top of the stack whose value
//!   compiled code keeps in the processor. To *spill* is to write the slots to the stack in
//!   memory.
//! - A value's *origin* is the location that held the value when its routine started.
//! - The stack's *height* is how many slots it has gained since the routine started.
//! - A routine's *reach* is how many of its caller's slots it may touch.
//! - An *arrival* is an edge to a routine's first block. It is normally a *call* if the ticket is a
//!   constant there. Otherwise, as in a tail call, the arrival is a plain jump, and the routine's
//!   blocks are explored once more as the caller's own.
//! - A *computed jump* is a jump whose label is not a constant. Unless it is a return, it goes to a
//!   *dispatcher*: a `switch` over the labels that it may name.
//! - A *pointer* is a label that a routine is given to call, like a function pointer in C.
//! - *Main* is the routine that the program starts in.
//!
//! # The files
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! |---|---|
//! | [`formula`], [`number`], [`known`] | describe one value |
//! | [`knowledge`] | the abstract state, and what each move does to it |
//! | [`ticket`], [`location_set`], [`graph`] | the result of the search |
//! | [`guesses`], [`explorer`] | the state of the search, with its worklist |
//! | [`labels`] | where may a computed jump go? |
//! | [`verdicts`] | is a routine accepted, tried in another way, or rejected? |
//! | [`proposals`] | which blocks are worth trying as routines? |
//! | [`returns`] | is this jump a return? |
//! | [`edges`], [`arrivals`], [`visit`] | follow one edge, one call, and one node |
//! | [`search`] | runs the worklist to its fixed point |
//! | [`liveness`] | then finds the locations whose values matter |
//!
//! # What is guessed
//!
//! A dispatcher's labels are guessed, and so is a return through a value that comes out of
//! memory. Compiled code checks both, so a wrong guess costs time and never changes a result.

mod arrivals;
mod edges;
mod explorer;
mod formula;
mod graph;
mod guesses;
mod knowledge;
mod known;
mod labels;
mod liveness;
mod location_set;
mod number;
mod proposals;
mod returns;
mod search;
#[cfg(test)]
mod tests;
mod ticket;
mod verdicts;
mod visit;

pub(super) use self::graph::{Exit, MAIN, NodeId, NodeKind, RoutineId, Routines, Target};
pub(super) use self::location_set::LocationSet;
use super::blocks::Blocks;
use super::thresholds::Thresholds;

impl Routines {
    pub fn find(blocks: &Blocks, thresholds: Thresholds) -> Self {
        let mut routines = search::search(blocks, thresholds);
        liveness::compute(&mut routines, blocks);
        routines
    }
}
