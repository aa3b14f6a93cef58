//! The warnings that only `check` gives. This file finds jumps to a label that does not
//! exist, and moves that cannot be reached. Both findings are true of every run, so
//! there are no false alarms. [`traps`] and [`calls`] find code in mnemonics that is
//! legal, but hardly ever meant.

mod calls;
mod traps;

use std::ops::Range;

use super::flow::{Block, Flow, Jump};
use super::listing::StatementKind;
use super::moves::Move;
use super::program::Program;
use crate::reason::reason;
use crate::source::{Report, Source};

pub(super) fn lint(program: &Program, source: &Source, report: &mut Report) {
    let flow = Flow::new(program);
    report_jumps_that_miss(program, &flow, source, report);
    report_unreachable_moves(program, &flow, source, report);
    traps::report_lost_scratch(program, &flow, source, report);
    calls::report_stack_mistakes(program, &flow, source, report);
    traps::report_bare_digits(program, report);
}

fn report_jumps_that_miss(program: &Program, flow: &Flow, source: &Source, report: &mut Report) {
    for block in flow.blocks.iter().filter(|block| block.is_reachable) {
        let Some(jump) = program.moves[block.moves.clone()].last() else {
            continue;
        };
        // An idiom reports a bad operand by jumping to a missing label, on purpose.
        if program.is_in_intrinsic(block.moves.end - 1) {
            continue;
        }
        let (value, nearest) = match block.jump {
            Jump::Missing(number) => (number.to_string(), program.nearest_labels(number)),
            Jump::Computed if flow.labelled.is_empty() => Default::default(),
            _ => continue,
        };
        let reason = match program.listing.kind_of(jump) {
            Some(StatementKind::Ret) => reason!(RetMisses, value),
            _ => reason!(JumpMisses, value, nearest, jump.y.name()),
        };
        report.warning(span_of(jump, program, source), reason);
    }
}

fn report_unreachable_moves(program: &Program, flow: &Flow, source: &Source, report: &mut Report) {
    let are_alike = |first: &Block, second: &Block| first.is_reachable == second.is_reachable;
    for run in flow.blocks.chunk_by(are_alike) {
        let first = &run[0];
        let last = &run[run.len() - 1];
        let start = first.moves.start;
        let moves = &program.moves[start..last.moves.end];
        if first.is_reachable {
            continue;
        }
        // A statement counts as reached if its first move is. The last moves of a
        // `jump_zero` that is never taken are unreachable, but the author cannot remove
        // just those.
        let reached_site = start.checked_sub(1).map(|at| program.moves[at].site);
        let statements = moves.chunk_by(|mv, next| mv.site == next.site);
        let mut statements = statements.filter(|moves| Some(moves[0].site) != reached_site);
        let Some(moves) = statements.next() else {
            continue;
        };
        let count = 1 + statements.count();
        let reason = match program.listing.statements.is_empty() {
            true => reason!(UnreachableMoves, count),
            false => reason!(UnreachableStatements, count),
        };
        report.warning(span_of(&moves[0], program, source), reason);
    }
}

/// Where to point a warning about a move: at its statement, or in a game record at the four
/// characters of the move.
fn span_of(mv: &Move, program: &Program, source: &Source) -> Range<usize> {
    if let Some(statement) = program.listing.statement_of(mv) {
        return statement.span();
    }
    let start = mv.site.index();
    let rest = &source.text()[start..];
    let length = rest.char_indices().nth(4).map(|(end, _)| end);
    start..start + length.unwrap_or(rest.len())
}
