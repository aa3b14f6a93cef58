//! Knows a record by its content, where a file's name does not tell.
//!
//! Any text at all is valid ModanShogi, so a program must never be taken for a
//! record because of what its comments say. A text is a record only if it has a
//! line that is plainly one format's, and each ModanShogi move in it stands
//! where that format may quote one, as in a comment.

use crate::games::shogi::{Evidence, Format};
use crate::lang::Input;
use crate::lang::modan::syntax::{TokenKind, tokens};
use crate::source::{Damage, Fingerprint};

/// The formats that have lines of their own.
const FORMATS_OF_LINES: [Format; 3] = [Format::Kif, Format::Csa, Format::Usi];

/// The name of the format that a file is unmistakably in.
pub(crate) fn record_in(input: &Input) -> Option<&'static str> {
    let source = input.decode(Damage::Ignore, fingerprint_of_any_game).ok()?;
    format_of(source.text()).map(Format::name)
}

/// The format that a text is unmistakably in.
pub(crate) fn format_of(text: &str) -> Option<Format> {
    if Format::is_jkf(text) {
        return (!text.lines().flat_map(outside_strings).any(has_move)).then_some(Format::Jkf);
    }
    let program_lines = || text.lines().filter(|line| has_move(line));
    if let Some((format, _)) = find_line(text, Evidence::Move) {
        let is_quotation = |line: &str| match format.evidence(line) {
            Evidence::Aside | Evidence::Setup => !starts_with_label(line),
            // Some programs write KIF as `1 ▲７六歩(77)`.
            Evidence::Move if format == Format::Kif => true,
            // In CSA a comment may follow a move, as in `+7776FU,'▲７六歩`.
            Evidence::Move => format == Format::Csa && !line.split('\'').take(1).any(has_move),
            Evidence::None => false,
        };
        return program_lines().all(is_quotation).then_some(format);
    }
    // ModanShogi may start with a diagram too. With no move of the record's own,
    // only the diagram's caption may quote one.
    let (format, _) = find_line(text, Evidence::Setup)?;
    let is_setup = |line: &str| format.evidence(line) == Evidence::Setup;
    let has_setup_alone = text.lines().any(|line| is_setup(line) && !has_move(line));
    (has_setup_alone && program_lines().all(is_setup)).then_some(format)
}

/// A line with moves that only some record's format reads, and that format.
pub(super) fn moves_of_record(text: &str) -> Option<(Format, &str)> {
    if Format::is_jkf(text) {
        return Some((Format::Jkf, text.trim_start().lines().next()?));
    }
    find_line(text, Evidence::Move)
}

/// The name of the format that a text seems to be in, and a line that shows it.
pub(crate) fn sign_of_record(text: &str) -> Option<(&'static str, &str)> {
    let (format, line) = moves_of_record(text).or_else(|| find_line(text, Evidence::Setup))?;
    Some((format.name(), line))
}

/// The first line that is such evidence for a format, and that format.
fn find_line(text: &str, evidence: Evidence) -> Option<(Format, &str)> {
    text.lines().find_map(|line| {
        let mut formats = FORMATS_OF_LINES.into_iter();
        let format = formats.find(|format| format.evidence(line) == evidence)?;
        Some((format, line.trim()))
    })
}

/// The parts of a line of JSON that are not in double quotes.
fn outside_strings(line: &str) -> impl Iterator<Item = &str> {
    let mut is_escaped = false;
    let is_quote = move |character| {
        let was_escaped = std::mem::take(&mut is_escaped);
        is_escaped = character == '\\' && !was_escaped;
        character == '"' && !was_escaped
    };
    line.split(is_quote).step_by(2)
}

fn has_move(line: &str) -> bool {
    tokens(line, false).any(|token| matches!(token.kind, TokenKind::Move { .. }))
}

/// `*1 ▲７六歩` is a comment to KIF, but far likelier a line of a program.
fn starts_with_label(line: &str) -> bool {
    let line = line.trim_start();
    let mut all = tokens(line, false);
    let (Some(first), Some(second)) = (all.next(), all.next()) else {
        return false;
    };
    matches!(first.kind, TokenKind::Label(_))
        && first.span.start == 0
        && line[first.span.end..second.span.start].trim().is_empty()
}

/// Counts the lines that hold part of a game, which is how a record's encoding
/// is chosen.
pub(super) fn fingerprint_of_any_game(text: &str) -> Fingerprint {
    let is_of_game = |line: &&str| {
        let is_plain =
            |format: &Format| matches!(format.evidence(line), Evidence::Move | Evidence::Setup);
        has_move(line) || Format::is_kif_header(line) || FORMATS_OF_LINES.iter().any(is_plain)
    };
    let lines = text.split(['\n', '\r']).filter(is_of_game).count();
    let count = lines + usize::from(Format::is_jkf(text));
    Fingerprint::of(std::iter::repeat_n((), count))
}
