//! Tidies mnemonics, for `fmt` and for editors.
//!
//! ```text
//!   again:  MUL  R7,r6    ; square        again: mul r7, r6       ; square
//! putn   r7                           =>      putn r7
//! ```
//!
//! It changes only spaces and letter case, and never joins or splits words or lines. So it
//! cannot change what a statement means. The text after an `=`, and a list in brackets,
//! stay as their author laid them out.

use super::words::{Entry, entries, words};
use crate::lang::modan::vocabulary;

const INDENT: &str = "    ";
/// These statements define names, and are not indented, just as labels are not.
const DECLARATIONS: [&str; 3] = ["const", "alias", "array"];

/// Tidies a source that has no errors.
pub(crate) fn tidy(text: &str) -> String {
    text.lines().map(|line| tidy_line(line) + "\n").collect()
}

/// Tidies a source that may have errors. A line with an unknown mnemonic stays as it is.
/// That word may be a label that lacks its colon, and then its letter case matters.
pub(super) fn tidy_known_statements(text: &str) -> String {
    let is_unknown = |entry: Entry| match entry {
        Entry::Statement(words) => vocabulary::named(words.mnemonic).is_none(),
        Entry::Label(_) => false,
    };
    let tidy_if_known = |line: &str| match entries(line).any(is_unknown) {
        true => line.to_owned(),
        false => tidy(line),
    };
    text.split_inclusive('\n').map(tidy_if_known).collect()
}

fn tidy_line(line: &str) -> String {
    let mut tidy = String::new();
    let mut rest = line;
    let mut has_mnemonic = false;
    for word in words(line) {
        let start = word.as_ptr().addr() - rest.as_ptr().addr();
        let is_label = !has_mnemonic && word.ends_with(':');
        let is_mnemonic = !has_mnemonic && !is_label;
        has_mnemonic |= is_mnemonic;
        let spelled = if is_mnemonic || is_register(word) {
            word.to_ascii_lowercase()
        } else {
            word.to_owned()
        };
        if !tidy.is_empty() {
            tidy += separator(&rest[..start]);
        } else if is_mnemonic && !DECLARATIONS.contains(&spelled.as_str()) {
            tidy += INDENT;
        }
        if word == "=" || word.starts_with('[') {
            return tidy + rest[start..].trim_end();
        }
        tidy += &spelled;
        rest = &rest[start + word.len()..];
    }
    match rest.find(';') {
        Some(start) => {
            let (before, comment) = line.split_at(line.len() - rest.len() + start);
            with_comment(tidy, before, comment.trim_end())
        }
        None => tidy,
    }
}

fn is_register(word: &str) -> bool {
    matches!(word.as_bytes(), [b'r' | b'R', b'1'..=b'9'])
}

/// What to write for the spaces and commas between two words.
fn separator(gap: &str) -> &'static str {
    match gap {
        "" => "",
        _ if gap.contains(',') => ", ",
        _ => " ",
    }
}

/// Appends a comment to tidied code. People line their comments up, so the comment stays in
/// its column if there is room. `before` is the text that stood to the left of it.
fn with_comment(code: String, before: &str, comment: &str) -> String {
    let least = usize::from(!code.is_empty());
    let spaces = width(before).saturating_sub(width(&code)).max(least);
    code + &" ".repeat(spaces) + comment
}

/// The width of a text in characters, with a tab stop every four columns.
fn width(text: &str) -> usize {
    text.chars().fold(0, |column, character| match character {
        '\t' => (column + 1).next_multiple_of(INDENT.len()),
        _ => column + 1,
    })
}
