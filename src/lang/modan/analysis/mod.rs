//! What can be known about a program before it runs, and the plan for compiling
//! it.
//!
//! # The idea
//!
//! A ModanShogi register may hold an Integer of any size or a Float, and a jump
//! may go to any label. Code that allowed for all of that at every move would
//! be slow. So we compile only the cases that we expect, and each expectation
//! that we cannot prove gets a cheap check. When a check fails, compiled code
//! hands the machine to the runtime's *stepper*, which can make any move on any
//! values, and which enters compiled code again as soon as it can.
//!
//! # Terms
//!
//! - A *block* is a run of moves that is entered only at its start ([`flow`]).
//! - A *fact* says how one value is held, which is its *kind*, and gives its
//!   *range* ([`facts`]).
//! - A *state* has a fact for each live register and each held value
//!   ([`state`]).
//! - A *held* value has been pushed, but is still in the processor ([`held`]).
//! - A *frame* is a return label and the values under it, written without tags
//!   ([`frames`]).
//! - A *version* is a copy of a block, compiled for one state ([`versions`]).
//! - A *side exit* is the way from a failed check to the stepper.
//! - A *tier* is a set of guesses. When one fails, the run goes on in a later
//!   tier ([`tier`]).
//! - A *region* is a set of versions that becomes one function ([`regions`]).
//!
//! # The invariant
//!
//! Whenever compiled code is at the start of a version, that version's state is
//! true. A branch in compiled code keeps it true because the planner weakens
//! the target's state to cover the source's. The stepper keeps it true by
//! testing the state, as *guards*, before it enters. A wrong guess can
//! therefore cost time, but never changes a result.
//!
//! # The order of work
//!
//! [`flow`], [`uses`] and [`calls`] each look at the whole program once.
//! [`versions`] then explores it from the start: [`walk`] takes a state through
//! one block, asking [`arithmetic`] how to do each calculation, and [`endings`]
//! finds where the block leads. The result is a [`plan`]. [`regions`] cuts that
//! into functions, and [`dump`] prints it for `--debug`.

#[cfg(feature = "native")]
pub(super) mod arithmetic;
#[cfg(feature = "native")]
mod calls;
#[cfg(feature = "native")]
pub(super) mod dump;
#[cfg(feature = "native")]
mod endings;
#[cfg(feature = "native")]
pub(super) mod facts;
pub(super) mod flow;
#[cfg(feature = "native")]
pub(super) mod frames;
#[cfg(feature = "native")]
mod graph;
#[cfg(feature = "native")]
pub(super) mod held;
mod lint;
#[cfg(feature = "native")]
pub(super) mod plan;
#[cfg(feature = "native")]
mod pushed;
#[cfg(feature = "native")]
pub(super) mod range;
#[cfg(feature = "native")]
pub(super) mod regions;
#[cfg(feature = "native")]
pub(super) mod register_set;
#[cfg(feature = "native")]
mod relations;
#[cfg(feature = "native")]
mod state;
#[cfg(feature = "native")]
pub(super) mod tier;
#[cfg(feature = "native")]
pub(super) mod unrolling;
#[cfg(feature = "native")]
mod uses;
#[cfg(feature = "native")]
pub(super) mod versions;
#[cfg(feature = "native")]
pub(super) mod walk;

pub(super) use lint::lint;
