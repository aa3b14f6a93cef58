//! Says what a source with no moves seems to be, since it would otherwise run and do nothing in silence.

use crate::source::{Report, Source};

const ADVICE: &str =
    "ModanShogi reads moves written as in ▲７六歩: a player mark, a column, a row and a piece";

pub(super) fn explain_lack_of_moves(source: &Source, has_label: bool, report: &mut Report) {
    let lines = || {
        source
            .text()
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
    };
    let first_that = |test: fn(&str) -> bool, format: &'static str| {
        lines().find(|line| test(line)).map(|line| (line, format))
    };
    let game = first_that(is_kif, "KIF")
        .or_else(|| first_that(is_csa, "CSA"))
        .or_else(|| first_that(is_ki2, "KI2"));
    match (game, lines().next()) {
        (Some((line, format)), _) => {
            report.warning(
                source.span_of(line),
                format!("this seems to be a game in {format} form, and it yields no move"),
                ADVICE,
            );
        }
        (None, Some(line)) if !has_label && report.is_empty() => report.warning(
            source.span_of(line),
            "this source has no moves, so it does nothing",
            format!("{ADVICE}; for another language use its extension or --lang"),
        ),
        _ => {}
    }
}

/// The column heading, or a numbered move such as `1 ７六歩(77)`.
fn is_kif(line: &str) -> bool {
    let after_number = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_move =
        after_number.len() < line.len() && after_number.trim_start().starts_with(super::COLUMNS);
    is_move || line.starts_with("手数----") || line.starts_with("#KIF")
}

/// A move such as `+7776FU`.
fn is_csa(line: &str) -> bool {
    matches!(line.as_bytes(), [b'+' | b'-', a, b, c, d, b'A'..=b'Z', b'A'..=b'Z', ..] if [a, b, c, d].iter().all(|d| d.is_ascii_digit()))
}

/// The headers that KI2 shares with KIF.
fn is_ki2(line: &str) -> bool {
    ["手合割：", "先手：", "後手：", "開始日時："]
        .iter()
        .any(|header| line.starts_with(header))
}
