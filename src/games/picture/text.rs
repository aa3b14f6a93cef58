//! Fits a user's text into a picture: escapes it so that it cannot become markup, and wraps or
//! shortens it.
//!
//! The viewer's fonts are not known, so widths are counted in *columns*, as on a terminal.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::source::printable;

const TAB_COLUMNS: usize = 8;

/// A `<text>` element.
pub(super) fn label(class: &str, x: i32, y: i32, text: &str) -> String {
    format!(
        "<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{}</text>",
        escaped(text)
    )
}

pub(super) fn escaped(text: &str) -> String {
    let text: String = text.chars().map(visible).collect();
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// The character itself, or a stand-in if XML forbids it or it would reorder its line. A
/// control character becomes its symbol, such as ␛.
fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    let is_printable = || printable(character.encode_utf8(&mut [0; 4])).starts_with(character);
    match character {
        ..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).expect("all 32 exist"),
        '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        _ if is_printable() => character,
        _ => char::REPLACEMENT_CHARACTER,
    }
}

/// The text, or its start and `…` if it is wider than `columns`.
pub(super) fn shortened(text: &str, columns: usize) -> String {
    match wrapped(text, columns).as_slice() {
        [whole] => whole.clone(),
        _ => wrapped(text, columns - 1).swap_remove(0) + "…",
    }
}

/// Shortens a number to at most `columns`. A long fraction loses its end, as in `0.333333…`.
/// Any other long number loses its middle, as in `1234…e+20`, because a Float's exponent comes
/// last and must be seen.
pub(super) fn abridged(number: &str, columns: usize) -> String {
    const TAIL: usize = 4;
    let characters = Vec::from_iter(number.chars());
    let is_long_fraction = || characters[..columns - 1].contains(&'.') && !number.contains('e');
    if characters.len() <= columns || is_long_fraction() {
        return shortened(number, columns);
    }
    let head = &characters[..columns - TAIL - 1];
    let tail = &characters[characters.len() - TAIL..];
    head.iter().chain(&['…']).chain(tail).collect()
}

/// The lines that a terminal this wide would show. The cursor is on the last, which may be
/// empty.
pub(super) fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let (mut lines, mut line, mut width) = (Vec::new(), String::new(), 0);
    for character in text.replace("\r\n", "\n").chars() {
        let (shown, count) = match character {
            '\n' => (' ', 0),
            '\t' => (' ', TAB_COLUMNS - width % TAB_COLUMNS),
            _ => (visible(character), 1),
        };
        let added = count * shown.width().unwrap_or(1);
        if character == '\n' || width + added > columns {
            lines.push(std::mem::take(&mut line));
            width = 0;
        }
        line.extend(std::iter::repeat_n(shown, count));
        width += added;
    }
    lines.push(line);
    lines
}

/// How many columns and lines a text takes if it is not wrapped.
pub(super) fn extent(text: &str) -> (usize, usize) {
    let lines = wrapped(text, usize::MAX);
    let widest = lines.iter().map(|line| line.width()).max();
    (widest.unwrap_or(0), lines.len())
}
