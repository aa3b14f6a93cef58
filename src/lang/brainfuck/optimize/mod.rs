//! The optimiser. Each pass is a pure function from instructions to instructions, linear in their number.

mod at_most_once;
mod bounds;
mod dead_stores;
mod known_values;
mod linear_loops;
mod offsets;
mod polynomial;
#[cfg(test)]
mod random_programs;
mod scans;
mod strict;
#[cfg(test)]
mod tests;

use super::dialect::Dialect;
use super::ir::{Instruction, Op, Optimized};
use super::syntax::Run;

type Pass = fn(&[Instruction], Dialect) -> Vec<Instruction>;

const PASSES: [Pass; 5] = [
    linear_loops::close,
    at_most_once::find,
    known_values::propagate,
    dead_stores::remove,
    scans::find,
];

/// Wrapping arithmetic is what most passes rely on, and a strict program has none.
const STRICT_PASSES: [Pass; 1] = [strict::close_loops];

pub(super) fn optimize(runs: &[Run], dialect: Dialect) -> Optimized {
    run_passes(
        runs,
        dialect,
        if dialect.is_strict {
            &STRICT_PASSES
        } else {
            &PASSES
        },
    )
}

/// No more than is needed to run: for `-O0`.
#[cfg(feature = "native")]
pub(super) fn translate(runs: &[Run], dialect: Dialect) -> Optimized {
    run_passes(
        runs,
        dialect,
        if dialect.is_strict {
            &STRICT_PASSES
        } else {
            &[]
        },
    )
}

fn run_passes(runs: &[Run], dialect: Dialect, passes: &[Pass]) -> Optimized {
    let mut instructions = offsets::lower(runs, dialect);
    for pass in passes {
        instructions = pass(&instructions, dialect);
    }
    bounds::insert_checks(&instructions, dialect)
}

/// Copies instructions, inner loops first. After each `End`, `rewrite` gets the output so far and the index
/// in it where that loop opens.
fn rewrite_loops(
    instructions: &[Instruction],
    mut rewrite: impl FnMut(&mut Vec<Instruction>, usize),
) -> Vec<Instruction> {
    let (mut output, mut open) = (Vec::with_capacity(instructions.len()), Vec::new());
    for instruction in instructions {
        open.extend(instruction.opens().then_some(output.len()));
        output.push(*instruction);
        if instruction.op == Op::End {
            rewrite(&mut output, open.pop().expect("brackets match"));
        }
    }
    output
}

/// What lies between the loop that opens at `start` and the `End` that the list ends with.
fn body(output: &[Instruction], start: usize) -> &[Instruction] {
    &output[start + 1..output.len() - 1]
}
