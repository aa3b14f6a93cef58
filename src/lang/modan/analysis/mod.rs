//! What can be known about a program before it runs. `flow` is true of every run, and serves `check` too.
//! The rest plans the fast path, and may guess: compiled code checks each guess, and leaves if it is wrong.

#[cfg(feature = "native")]
pub(super) mod facts;
pub(super) mod flow;
#[cfg(feature = "native")]
mod graph;
mod lint;
#[cfg(feature = "native")]
pub(super) mod liveness;
#[cfg(feature = "native")]
pub(super) mod plan;
#[cfg(feature = "native")]
pub(super) mod range;
#[cfg(feature = "native")]
pub(super) mod regions;
#[cfg(feature = "native")]
mod state;
#[cfg(feature = "native")]
pub(super) mod versions;

pub(super) use lint::lint;
