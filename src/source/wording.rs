//! Prepares a user's text for quoting in a message: escapes it, shortens it, or finds the
//! word that was probably meant.

use std::borrow::Cow;
use std::path::Path;

/// How many characters [`shortened`] keeps.
const LONGEST_QUOTE: usize = 40;
/// Comparing two words takes quadratic time, so longer ones get no suggestion.
const LONGEST_MISSPELLING: usize = 64;

/// Whether printing this character could move the cursor, recolour a terminal
/// or reorder the line.
pub(super) fn drives_terminal(character: char) -> bool {
    let changes_direction = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    character.is_control() || changes_direction
}

/// Escapes the characters that could drive a terminal, as this crate's own
/// messages do with file names and source text.
///
/// ```
/// assert_eq!(shogimodan::printable("a\x1b[2J\u{202e}\n歩"), r"a\u{1b}[2J\u{202e}\n歩");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(drives_terminal) {
        return text.into();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if drives_terminal(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

pub(crate) fn printable_path(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

/// A piece of source text for a message: printable and short.
pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((cut, _)) => format!("{}...", printable(&text[..cut])),
        None => printable(text).into_owned(),
    }
}

/// The [`shortened`] text, in backticks.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// The candidate that `word` is most likely a misspelling of, if any is near.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if word.len() > LONGEST_MISSPELLING {
        return None;
    }
    let word = word.to_lowercase();
    let distance_to = |candidate: &str| strsim::osa_distance(&word, &candidate.to_lowercase());
    let (distance, nearest) = candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST_MISSPELLING)
        .map(|candidate| (distance_to(candidate), candidate))
        .min()?;
    // Allow one wrong, missing, extra or swapped character for every three.
    let tolerance = word.chars().count().div_ceil(3);
    (distance <= tolerance).then_some(nearest)
}
