//! What only `check` reports. Both findings are true of every run, so there are no false alarms.

use std::ops::Range;

use super::flow::{Flow, Jump};
use crate::lang::modan::program::{Move, Program};
use crate::source::{Report, Severity, Source};

pub(in crate::lang::modan) fn lint(program: &Program, source: &Source, report: &mut Report) {
    let flow = Flow::new(program);
    for block in flow.blocks.iter().filter(|block| block.is_reachable) {
        let reason = || match block.jump {
            Jump::Missing(number) => program.missing_label(number, number),
            _ => "the program has no labels".into(),
        };
        if matches!(block.jump, Jump::Missing(_))
            || (block.jump == Jump::Computed && flow.labelled.is_empty())
        {
            let step = &program.moves[block.moves.end - 1];
            report.add(Severity::Warning, span_of(step, source), || {
                let help = format!(
                    "a jump goes to the label whose number is the value of {}, not to its row",
                    step.y.name()
                );
                (format!("this jump can only miss: {}", reason()), help)
            });
        }
    }
    for run in flow
        .blocks
        .chunk_by(|a, b| a.is_reachable == b.is_reachable)
        .filter(|run| !run[0].is_reachable)
    {
        let moves = &program.moves[run[0].moves.start..run[run.len() - 1].moves.end];
        let message = match moves.len() {
            0 => continue,
            1 => "this move can never be reached".into(),
            count => format!("{count} moves, starting here, can never be reached"),
        };
        report.warning(
            span_of(&moves[0], source),
            message,
            "nothing jumps or falls through to here; mend the jump before, or remove them",
        );
    }
}

/// A move keeps only where it starts: mark its mnemonic, or its four characters.
fn span_of(step: &Move, source: &Source) -> Range<usize> {
    let rest = &source.text()[step.site.index()..];
    let length = match rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
        true => rest.find(char::is_whitespace),
        false => rest.char_indices().nth(4).map(|(end, _)| end),
    };
    step.site.index()..step.site.index() + length.unwrap_or(rest.len())
}
