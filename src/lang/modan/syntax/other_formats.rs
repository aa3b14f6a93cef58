//! Warns of a source with no moves, since it would otherwise run
//! and do nothing in silence.

use crate::source::{Kind, Report, Source};

/// The warning that does not apply to a game, which may be a position alone.
pub(crate) const NO_MOVES: Kind = Kind("no-moves");

const NOTATION: &str = "ModanShogi reads moves written as in ▲７六歩: \
                        a player mark, a column, a row and a piece";

pub(super) fn explain_lack_of_moves(source: &Source, has_label: bool, report: &mut Report) {
    let mut lines = source.text().lines().map(str::trim);
    let is_explained = has_label || !report.is_empty();
    if !is_explained && let Some(line) = lines.find(|line| !line.is_empty()) {
        let message = "this source has no moves, so it does nothing";
        let help = format!("{NOTATION}; for another language use its extension or --lang");
        report.warning(NO_MOVES, source.span_of(line), message, help);
    }
}
