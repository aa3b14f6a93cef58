//! Recognises a record by its content, for a file whose name does not give its format.
//!
//! Any text at all is valid ModanShogi, since whatever is not a move is a comment. A program
//! must never be taken for a record because of what its comments say. So a text is a record
//! only if both of these hold:
//!
//! - It has a line that only one format would write, such as CSA's `+7776FU`.
//! - Each ModanShogi move in it stands where that format may quote one, as in a comment.

use crate::games::shogi::{Evidence, Format};
use crate::lang::Input;
use crate::lang::modan::syntax::{TokenKind, tokens};
use crate::source::{Damage, Fingerprint};

/// The formats that can be recognised from a single line.
const FORMATS_OF_LINES: [Format; 3] = [Format::Kif, Format::Csa, Format::Usi];

/// The name of the format that a file is unmistakably in.
pub(crate) fn record_in(input: &Input) -> Option<&'static str> {
    let source = input.decode(Damage::Ignore, fingerprint_of_any_game).ok()?;
    format_of(source.text()).map(Format::name)
}

/// The format that a text is unmistakably in.
pub(crate) fn format_of(text: &str) -> Option<Format> {
    if Format::is_jkf(text) {
        // A move outside the JSON's strings means that this is a program which quotes JKF.
        let is_program = text.lines().flat_map(outside_strings).any(has_move);
        return (!is_program).then_some(Format::Jkf);
    }
    let program_lines = || text.lines().filter(|line| has_move(line));
    if let Some((format, _)) = find_line(text, Evidence::Move) {
        let is_quotation = |line: &str| match format.evidence(line) {
            Evidence::Annotation | Evidence::Setup => !starts_with_label(line),
            // Some shogi apps write KIF as `1 ▲７六歩(77)`.
            Evidence::Move if format == Format::Kif => true,
            // In CSA a comment may follow a move, as in `+7776FU,'▲７六歩`.
            Evidence::Move => format == Format::Csa && !line.split('\'').take(1).any(has_move),
            Evidence::None => false,
        };
        return program_lines().all(is_quotation).then_some(format);
    }
    // The text has no move in a record's form, but it may be a diagram alone. ModanShogi may
    // start with a diagram too, so this is a record only if no ModanShogi move stands outside
    // the diagram's caption.
    let (format, _) = find_line(text, Evidence::Setup)?;
    let is_setup = |line: &str| format.evidence(line) == Evidence::Setup;
    let has_setup_alone = text.lines().any(|line| is_setup(line) && !has_move(line));
    (has_setup_alone && program_lines().all(is_setup)).then_some(format)
}

/// Finds a line with a move in a form that only a record has. Gives the format and the line.
pub(super) fn moves_of_record(text: &str) -> Option<(Format, &str)> {
    if Format::is_jkf(text) {
        return Some((Format::Jkf, text.trim_start().lines().next()?));
    }
    find_line(text, Evidence::Move)
}

/// The name of the format that a text seems to be in, and a line that shows it. Unlike
/// [`format_of`], this does not rule out that the text is a program, so it is only good for a
/// warning.
pub(crate) fn sign_of_record(text: &str) -> Option<(&'static str, &str)> {
    let (format, line) = moves_of_record(text).or_else(|| find_line(text, Evidence::Setup))?;
    Some((format.name(), line))
}

/// Finds the first line that is this kind of evidence for some format. Gives the format and the
/// line.
fn find_line(text: &str, evidence: Evidence) -> Option<(Format, &str)> {
    text.lines().find_map(|line| {
        let mut formats = FORMATS_OF_LINES.into_iter();
        let format = formats.find(|format| format.evidence(line) == evidence)?;
        Some((format, line.trim()))
    })
}

/// The pieces of a line of JSON that are not in double quotes.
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

/// Whether a line starts with a label and then another token, as `*1 ▲７六歩` does. KIF would read
/// that as a comment, but it is far likelier a line of a program.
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

/// Counts the lines that belong to a game, in any format. The decoder tries several encodings,
/// and compares these counts to choose one.
pub(super) fn fingerprint_of_any_game(text: &str) -> Fingerprint {
    let is_of_game = |line: &&str| {
        let is_shown_by_line =
            |format: &Format| matches!(format.evidence(line), Evidence::Move | Evidence::Setup);
        has_move(line)
            || Format::is_kif_header(line)
            || FORMATS_OF_LINES.iter().any(is_shown_by_line)
    };
    let lines = text.split(['\n', '\r']).filter(is_of_game).count();
    let count = lines + usize::from(Format::is_jkf(text));
    Fingerprint::of(std::iter::repeat_n((), count))
}
