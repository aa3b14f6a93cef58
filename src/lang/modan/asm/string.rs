//! The quoted text of a `print`, and its escapes.

use super::statement::{Problem, problem};
use crate::source::quoted;

pub(super) fn closing_quote(inside: &str) -> Option<usize> {
    let mut is_escaped = false;
    inside.bytes().position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    })
}

pub(super) fn unescape(word: &str) -> Result<String, Problem<'_>> {
    let Some(mut rest) = word
        .strip_prefix('"')
        .and_then(|inside| Some(&inside[..closing_quote(inside)?]))
    else {
        return problem(
            word,
            "`print` needs text between two quotes",
            "write it as in `print \"text\\n\"`",
        );
    };
    let mut text = String::new();
    while let Some(backslash) = rest.find('\\') {
        text.push_str(&rest[..backslash]);
        let escape = &rest[backslash..];
        let Some((character, length)) = escaped_character(escape) else {
            let shown = &escape[..escape.ceil_char_boundary(2)];
            return problem(
                shown,
                format!("{} is not an escape", quoted(shown)),
                r#"the escapes are \n \r \t \0 \\ \" and \u{3042}"#,
            );
        };
        text.push(character);
        rest = &escape[length..];
    }
    Ok(text + rest)
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escaped_character(text: &str) -> Option<(char, usize)> {
    if let Some((digits, _)) = text
        .strip_prefix("\\u{")
        .and_then(|rest| rest.split_once('}'))
    {
        return Some((
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
            digits.len() + 4,
        ));
    }
    let escapes = [
        ("\\n", '\n'),
        ("\\r", '\r'),
        ("\\t", '\t'),
        ("\\0", '\0'),
        ("\\\\", '\\'),
        ("\\\"", '"'),
    ];
    escapes
        .iter()
        .find(|(escape, _)| text.starts_with(escape))
        .map(|&(_, character)| (character, 2))
}
