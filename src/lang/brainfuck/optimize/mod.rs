//! The optimiser: from tokens to a short list of instructions that is safe to
//! run.
//!
//! # The idea
//!
//! Brainfuck spends its time on two things that other languages get for
//! nothing. It steps a pointer to every variable, and it adds and multiplies by
//! counting. So the first step names each cell by an offset, and the passes
//! then replace counting loops by arithmetic and tidy up what that reveals.
//! `,[->+++<]>.` becomes
//!
//! ```text
//! read [0]
//! [1] = 3 * [0]
//! [0] = 0
//! write [1]
//! ```
//!
//! # Terms
//!
//! - The *base pointer* is what offsets count from. `[1]` is the cell to its
//!   right.
//! - A loop's *counter* is the cell that its brackets test, and a *turn* is one
//!   pass through its body.
//! - A loop is *balanced* if it never moves the base pointer, so that an offset
//!   names the same cell in every turn.
//! - A loop's *closed form* is code without a loop that does what all its turns
//!   do.
//! - A *scan* is a loop that only moves, such as `[>>]`. A *walk* may calculate
//!   too, as `[->>]` does.
//! - A cell is *near* if it is at most [`NEAR`] cells from the base pointer,
//!   and otherwise *far*. Only `offsets` and `bounds` care which.
//!
//! # The invariant
//!
//! Each pass is a pure function from instructions to instructions. What it
//! returns reads, writes and fails exactly as what it was given, and its
//! brackets match. It takes time in step with the program's length, so it looks
//! only a bounded way ahead. The passes assume a tape that is already long
//! enough, and `bounds` then makes that true. Only `peeling` comes after it.

mod at_most_once;
mod bounds;
mod cascades;
mod dead_stores;
mod editing;
mod guards;
mod known_values;
mod linear_loops;
mod nests;
mod offsets;
mod peeling;
mod polynomial;
mod scans;
mod strict;
#[cfg(test)]
mod tests;

use super::dialect::Dialect;
use super::ir::{Cell, Instruction, Optimized};
use super::syntax::Token;

/// The tape's margins grow with the offsets that they cover, and the memory
/// limit does not count them. So they cover offsets up to this one only.
const NEAR: Cell = 1 << 14;

pub(super) type Pass = fn(Vec<Instruction>, Dialect) -> Vec<Instruction>;

const PASSES: &[Pass] = &[
    linear_loops::close,
    at_most_once::find,
    known_values::propagate,
    dead_stores::remove,
    scans::find,
    // These come last, because the other passes do not know what they make.
    nests::add_shortcuts,
    cascades::flatten,
];

/// Most passes rely on arithmetic that wraps, and a strict program has none.
const STRICT_PASSES: &[Pass] = &[strict::close_loops, scans::find];

pub(super) fn optimize(tokens: &[Token], dialect: Dialect) -> Optimized {
    if dialect.is_strict {
        return run_passes(tokens, dialect, STRICT_PASSES);
    }
    let mut optimized = run_passes(tokens, dialect, PASSES);
    optimized.instructions = peeling::peel(optimized.instructions, dialect);
    optimized
}

/// Does no more than is needed to run, for `-O0`. A strict program keeps its
/// passes, because only a closed form finds out that a loop would overflow its
/// cell.
#[cfg(feature = "native")]
pub(super) fn translate(tokens: &[Token], dialect: Dialect) -> Optimized {
    let passes = if dialect.is_strict {
        STRICT_PASSES
    } else {
        &[]
    };
    run_passes(tokens, dialect, passes)
}

fn run_passes(tokens: &[Token], dialect: Dialect, passes: &[Pass]) -> Optimized {
    let mut instructions = offsets::lower(tokens, dialect);
    instructions = guards::check_ends(instructions, dialect);
    for pass in passes {
        instructions = pass(instructions, dialect);
    }
    bounds::insert_growth(instructions, dialect)
}
