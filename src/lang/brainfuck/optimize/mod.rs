//! The optimiser: from tokens to a short list of instructions that is safe to
//! run.
//!
//! # The idea
//!
//! Brainfuck spends its time on two things that cost nothing in other languages. It
//! steps a pointer to every variable, and it adds and multiplies by counting. So
//! `offsets` first names each cell by an offset. The passes then replace counting loops
//! by arithmetic, and simplify that arithmetic. For example, `,[->+++<]>.` becomes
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
//! - The *base pointer* is what offsets count from. `[1]` is the cell just right of the
//!   base pointer. To *move* is to move that pointer.
//! - A loop's *header* is its opening instruction, and its *counter* is the cell that
//!   the header tests. A *turn* is one pass through its body.
//! - A loop is *balanced* if it never moves the base pointer, so that an offset
//!   names the same cell in every turn.
//! - A loop's *closed form* is code without a loop that does what all its turns
//!   do.
//! - A *scan* is a loop that only moves, such as `[>>]`. A *walk* may calculate
//!   too, as `[->>]` does.
//! - A cell is *near* if it is at most [`NEAR`] cells from the base pointer, and
//!   otherwise *far*. The passes that simplify arithmetic treat both alike.
//!
//! # The invariant
//!
//! Each pass is a pure function from instructions to instructions. Its result has
//! matching brackets, and reads, writes and fails exactly as its input did. A pass
//! looks only a bounded distance ahead or behind, so that its time is linear in the
//! program's length.
//!
//! The passes assume that the tape is already long enough. `growth` runs after them and
//! makes that true. `peeling` is the only pass that runs after `growth`.

mod at_most_once;
mod bounds_checks;
mod cascades;
mod dead_stores;
mod editing;
mod growth;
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

/// The largest offset that the tape's margins cover. Margins do not count towards the
/// memory limit, so they must stay small.
const NEAR: Cell = 1 << 14;

pub(super) type Pass = fn(Vec<Instruction>, Dialect) -> Vec<Instruction>;

const PASSES: &[Pass] = &[
    linear_loops::close,
    at_most_once::find,
    known_values::propagate,
    dead_stores::remove,
    scans::find,
    // These two come last, because the other passes cannot handle the `IfEqual`,
    // `AndEqual` and `AddCapped` instructions that they make.
    nests::add_shortcuts,
    cascades::flatten,
];

/// Most passes rely on arithmetic that wraps, and under `--strict` it does not.
const STRICT_PASSES: &[Pass] = &[strict::close_loops, scans::find];

pub(super) fn optimize(tokens: &[Token], dialect: Dialect) -> Optimized {
    if dialect.is_strict {
        return run_passes(tokens, dialect, STRICT_PASSES);
    }
    let mut optimized = run_passes(tokens, dialect, PASSES);
    optimized.instructions = peeling::peel(optimized.instructions, dialect);
    optimized
}

/// Translates the tokens without optimising them, for `-O0`. A strict program keeps its
/// passes: a loop such as `+[+]` would take centuries to overflow its cell turn by
/// turn, and its closed form reports the overflow at once.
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
    let mut instructions = offsets::translate(tokens, dialect);
    instructions = bounds_checks::check_ends(instructions, dialect);
    for pass in passes {
        instructions = pass(instructions, dialect);
    }
    growth::insert(instructions, dialect)
}
