//! What only `check` reports. Both findings are true of every run, so there are
//! no false alarms.

use std::ops::Range;

use super::flow::{Block, Flow, Jump};
use super::program::{Move, Program};
use crate::source::{Kind, Report, Source};

pub(super) fn lint(program: &Program, source: &Source, report: &mut Report) {
    let flow = Flow::new(program);
    report_jumps_that_miss(program, &flow, source, report);
    report_unreachable_moves(program, &flow, source, report);
}

fn report_jumps_that_miss(program: &Program, flow: &Flow, source: &Source, report: &mut Report) {
    for block in flow.blocks.iter().filter(|block| block.is_reachable) {
        let reason = match block.jump {
            Jump::Missing(number) => program.missing_label(number, number),
            Jump::Computed if flow.labelled.is_empty() => "the program has no labels".into(),
            _ => continue,
        };
        let jump = &program.moves[block.moves.end - 1];
        let register = jump.y.name();
        report.warning(
            Kind("missing-label"),
            span_of(jump, source),
            format!("this jump can only miss: {reason}"),
            format!(
                "a jump goes to the label whose number is the value of {register}, not to its row"
            ),
        );
    }
}

fn report_unreachable_moves(program: &Program, flow: &Flow, source: &Source, report: &mut Report) {
    let are_alike = |first: &Block, second: &Block| first.is_reachable == second.is_reachable;
    for run in flow.blocks.chunk_by(are_alike) {
        let first = &run[0];
        let last = &run[run.len() - 1];
        let moves = &program.moves[first.moves.start..last.moves.end];
        if first.is_reachable || moves.is_empty() {
            continue;
        }
        let message = match moves.len() {
            1 => "this move can never be reached".into(),
            count => format!("{count} moves, starting here, can never be reached"),
        };
        report.warning(
            Kind("unreachable"),
            span_of(&moves[0], source),
            message,
            "nothing jumps or falls through to here; mend the jump before, or remove them",
        );
    }
}

/// A move keeps only where it starts, so this finds the end of its mnemonic, or
/// of its four characters.
fn span_of(instruction: &Move, source: &Source) -> Range<usize> {
    let start = instruction.site.index();
    let rest = &source.text()[start..];
    let is_mnemonic = rest.starts_with(|c: char| c.is_ascii_alphabetic());
    let length = if is_mnemonic {
        rest.find(char::is_whitespace)
    } else {
        rest.char_indices().nth(4).map(|(end, _)| end)
    };
    start..start + length.unwrap_or(rest.len())
}
