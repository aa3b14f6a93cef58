//! The quoted text of a `print`, and its escapes.

use super::problem::Problem;
use crate::source::quoted;

/// The length of the string that `text` starts with, both quotes included.
/// `None` if it starts with none, or the string is not closed.
pub(super) fn quoted_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('"')?;
    let mut is_escaped = false;
    for (index, byte) in inside.bytes().enumerate() {
        if byte == b'"' && !is_escaped {
            return Some(index + 2);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

/// The text that a quoted word stands for.
pub(super) fn unescape(word: &str) -> Result<String, Problem<'_>> {
    let Some(length) = quoted_length(word) else {
        let message = "`print` needs text between two quotes";
        return Err(Problem::new(
            word,
            message,
            r#"write it as in `print "text\n"`"#,
        ));
    };
    let mut rest = &word[1..length - 1];
    let mut text = String::new();
    while let Some(backslash) = rest.find('\\') {
        let (plain, escape) = rest.split_at(backslash);
        let (character, after) = read_escape(escape).ok_or_else(|| bad_escape(escape))?;
        text.push_str(plain);
        text.push(character);
        rest = after;
    }
    Ok(text + rest)
}

/// Reads the escape that `text` starts with, and returns the text after it too.
fn read_escape(text: &str) -> Option<(char, &str)> {
    if let Some(braced) = text.strip_prefix(r"\u{") {
        let (digits, after) = braced.split_once('}')?;
        let code = u32::from_str_radix(digits, 16).ok()?;
        return Some((char::from_u32(code)?, after));
    }
    let character = match text.as_bytes().get(1)? {
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'0' => '\0',
        b'\\' => '\\',
        b'"' => '"',
        _ => return None,
    };
    Some((character, &text[2..]))
}

fn bad_escape(text: &str) -> Problem<'_> {
    let escape = &text[..text.ceil_char_boundary(2)];
    let message = format!("{} is not an escape", quoted(escape));
    let help = r#"the escapes are \n \r \t \0 \\ \" and \u{3042}"#;
    Problem::new(escape, message, help)
}
