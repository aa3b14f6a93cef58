//! Fits a user's text into a picture, where it must stay text.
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

/// A stand-in for a character that XML forbids, or that would reorder its line.
fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    let is_plain = || printable(character.encode_utf8(&mut [0; 4])).starts_with(character);
    match character {
        ..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).expect("all 32 exist"),
        '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        _ if is_plain() => character,
        _ => char::REPLACEMENT_CHARACTER,
    }
}

/// The text, or its start and `…` if it takes more columns than these.
pub(super) fn shortened(text: &str, columns: usize) -> String {
    match wrapped(text, columns).as_slice() {
        [whole] => whole.clone(),
        _ => wrapped(text, columns - 1).swap_remove(0) + "…",
    }
}

/// A number in at most these columns. A long fraction loses its end, and any other long
/// number its middle, since a Float's exponent comes last.
pub(super) fn abridged(number: &str, columns: usize) -> String {
    const TAIL: usize = 4;
    let characters = Vec::from_iter(number.chars());
    if characters.len() <= columns
        || (characters[..columns - 1].contains(&'.') && !number.contains('e'))
    {
        return shortened(number, columns);
    }
    let (head, tail) = (
        &characters[..columns - TAIL - 1],
        &characters[characters.len() - TAIL..],
    );
    head.iter().chain(&['…']).chain(tail).collect()
}

/// The lines that a terminal this wide would show. The last is where the cursor is.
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
