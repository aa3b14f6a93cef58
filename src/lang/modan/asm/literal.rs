//! Reads literals: Integers, characters, Floats, and the text of a `print`.

use std::rc::Rc;

use dashu_int::{IBig, Sign, UBig};

use super::MOST_MOVES;
use super::problem::Problem;
use super::words::{is_digits, quoted_length};
use crate::reason::{Code, reason};
use crate::source::shortened;

/// A number that the assembler has to build in a register.
#[derive(Clone)]
pub(super) enum Literal {
    /// Shared, since a constant may be both long and often used.
    Integer(Rc<IBig>),
    /// Always finite.
    Float(f64),
}

impl Literal {
    pub fn integer(value: impl Into<IBig>) -> Self {
        Self::Integer(Rc::new(value.into()))
    }

    pub fn is_integer(&self, value: u8) -> bool {
        matches!(self, Self::Integer(own) if **own == IBig::from(value))
    }

    pub fn as_integer(&self) -> Option<&IBig> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Float(_) => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Integer(value) => value.is_zero(),
            Self::Float(value) => *value == 0.0,
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Integer(value) => value.sign() == Sign::Negative,
            Self::Float(value) => *value < 0.0,
        }
    }

    pub fn parse(word: &str) -> Result<Self, Problem<'_>> {
        if word.starts_with('\'') {
            return character(word).map(|character| Self::integer(u32::from(character)));
        }
        let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
        if is_digits(unsigned) {
            return integer(word, unsigned, 10);
        }
        if let Some(("0x" | "0X", digits)) = unsigned.split_at_checked(2)
            && !digits.is_empty()
            && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
        {
            return integer(word, digits, 16);
        }
        if is_float(word) {
            return float(word);
        }
        if unsigned.contains(['+', '-', '*', '/', '%']) {
            return Err(Problem::about(word, Code::ExpressionAsOperand));
        }
        Err(Problem::about(word, Code::BadLiteral))
    }
}

fn integer<'a>(word: &'a str, digits: &str, radix: u32) -> Result<Literal, Problem<'a>> {
    // Each digit is worth more than three bits, and each bit takes a move. Refusing
    // here saves the minutes that reading millions of digits would take.
    if digits.trim_start_matches('0').len() > MOST_MOVES / 3 {
        let reason = reason!(NumberTooLong, shortened(word), MOST_MOVES);
        return Err(Problem::new(word, reason));
    }
    let magnitude = UBig::from_str_radix(digits, radix).expect("the digits have been checked");
    let sign = Sign::from(word.starts_with('-'));
    Ok(Literal::integer(IBig::from_parts(sign, magnitude)))
}

/// Whether a word is a decimal number, with or without a fraction and an exponent. As in
/// Ruby, a point needs digits on both sides, so `1.` and `.5` are no numbers.
pub(super) fn is_float(word: &str) -> bool {
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    [whole, fraction, exponent].into_iter().all(is_digits)
}

fn float(word: &str) -> Result<Literal, Problem<'_>> {
    let value: f64 = word.parse().expect("the form has been checked");
    if value.is_infinite() {
        return Err(Problem::about(word, Code::FloatTooLarge));
    }
    Ok(Literal::Float(value))
}

fn character(word: &str) -> Result<char, Problem<'_>> {
    let text = quoted_length(word).map(|_| unescape(word)).transpose()?;
    text.and_then(|text| text.parse().ok())
        .ok_or_else(|| Problem::about(word, Code::BadCharacter))
}

pub(super) fn is_text(word: &str) -> bool {
    word.starts_with('"') && quoted_length(word).is_some()
}

/// The text that a word in double quotes stands for.
pub(super) fn text(word: &str) -> Result<String, Problem<'_>> {
    if !is_text(word) {
        return Err(Problem::new(word, reason!(BadText)));
    }
    unescape(word)
}

/// The text between the two quotes of a word, with its escapes replaced.
fn unescape(word: &str) -> Result<String, Problem<'_>> {
    let mut rest = &word[1..word.len() - 1];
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
        b'\'' => '\'',
        _ => return None,
    };
    Some((character, &text[2..]))
}

fn bad_escape(text: &str) -> Problem<'_> {
    let escape = &text[..text.ceil_char_boundary(2)];
    Problem::about(escape, Code::BadEscape)
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn a_unicode_escape_is_a_hexadecimal_code() {
        for good in [r#""\u{41}""#, r#""\u{+41}""#] {
            assert_eq!(text(good).ok().as_deref(), Some("A"));
        }
        for bad in [r#""\u{-41}""#, r#""\u{}""#] {
            assert!(text(bad).is_err(), "{bad}");
        }
    }
}
