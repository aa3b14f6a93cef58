//! Warns of a source with no moves, since it would otherwise run
//! and do nothing in silence.

use crate::reason::reason;
use crate::source::{Report, Source};

pub(super) fn explain_lack_of_moves(source: &Source, has_label: bool, report: &mut Report) {
    let mut lines = source.text().lines().map(str::trim);
    let is_explained = has_label || !report.is_empty();
    if !is_explained && let Some(line) = lines.find(|line| !line.is_empty()) {
        report.warning(source.span_of(line), reason!(NoMoves));
    }
}
