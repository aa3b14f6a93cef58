//! What only `check` reports. The findings about jumps in this file are true of
//! every run, so there are no false alarms. Those about the [`traps`] and
//! [`calls`] of mnemonics are of what is legal, but hardly ever meant.

mod calls;
mod traps;

use std::ops::Range;

use super::flow::{Block, Flow, Jump};
use super::listing::StatementKind;
use super::program::{Move, Program};
use crate::source::{Kind, Report, Source};

/// The finding that does not apply to a record, whose moves may be there for the
/// sake of the board.
pub(crate) const UNREACHABLE: Kind = Kind("unreachable");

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
        // An idiom fails by such a jump, on purpose.
        if program.is_in_intrinsic(block.moves.end - 1) {
            continue;
        }
        let reason = match block.jump {
            Jump::Missing(number) => program.missing_label(jump, number, number),
            Jump::Computed if flow.labelled.is_empty() => "the program has no labels".into(),
            _ => continue,
        };
        let help = match program.listing.kind_of(jump) {
            Some(StatementKind::Ret) => {
                "`ret` returns from a `call`; `halt` ends the program".into()
            }
            _ => format!(
                "a jump goes to the label whose number is the value of {}, not to its row",
                jump.y.name()
            ),
        };
        report.warning(
            Kind("missing-label"),
            span_of(jump, program, source),
            format!("this jump can only miss: {reason}"),
            help,
        );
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
        // A statement counts as reached if its first move is. The rest of a
        // `jump_zero` may not be, and that is nothing to mend.
        let reached_site = start.checked_sub(1).map(|at| program.moves[at].site);
        let statements = moves.chunk_by(|mv, next| mv.site == next.site);
        let mut statements = statements.filter(|moves| Some(moves[0].site) != reached_site);
        let Some(moves) = statements.next() else {
            continue;
        };
        let is_mnemonics = !program.listing.statements.is_empty();
        let unit = if is_mnemonics { "statement" } else { "move" };
        let message = match 1 + statements.count() {
            1 => format!("this {unit} can never be reached"),
            count => format!("{count} {unit}s, starting here, can never be reached"),
        };
        report.warning(
            UNREACHABLE,
            span_of(&moves[0], program, source),
            message,
            "nothing jumps or falls through to here; mend the jump before, or remove them",
        );
    }
}

/// The move's statement, or else its four characters.
fn span_of(mv: &Move, program: &Program, source: &Source) -> Range<usize> {
    if let Some(statement) = program.listing.statement_of(mv) {
        return statement.span();
    }
    let start = mv.site.index();
    let rest = &source.text()[start..];
    let length = rest.char_indices().nth(4).map(|(end, _)| end);
    start..start + length.unwrap_or(rest.len())
}
