//! Parses one word as a register, a label or a number.

use dashu_int::{IBig, UBig};

use super::problem::Problem;
use crate::lang::modan::program::Register;
use crate::source::quoted;

/// How the source calls a label. The assembler gives each name a number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum LabelName<'a> {
    Number(UBig),
    Name(&'a str),
}

/// A number that the assembler has to build in a register.
pub(super) enum Constant<'a> {
    Integer(IBig),
    /// The number of a label, with the word that refers to it.
    Label(LabelName<'a>, &'a str),
}

/// Whether a word is meant as a register, such as `r7` or a bare `7`, even if
/// there is none of that number.
pub(super) fn is_register_like(word: &str) -> bool {
    register_digits(word).is_some()
}

pub(super) fn register(word: &str) -> Result<Register, Problem<'_>> {
    let number = register_digits(word).and_then(|digits| digits.parse().ok());
    number.and_then(Register::numbered).ok_or_else(|| {
        let message = format!("{} is not a register", quoted(word));
        let help = "the registers are r1 to r9; `set` puts a number in one, and label 12 is `*12`";
        Problem::new(word, message, help)
    })
}

/// Parses the `name` in `word`, which also has a colon if it defines the label.
pub(super) fn label<'a>(name: &'a str, word: &'a str) -> Result<LabelName<'a>, Problem<'a>> {
    let digits = name.strip_prefix('*').unwrap_or(name);
    if is_digits(digits)
        && let Ok(number) = digits.parse()
    {
        return Ok(LabelName::Number(number));
    }
    if is_identifier(name) && !is_register_like(name) {
        return Ok(LabelName::Name(name));
    }
    let message = format!("{} cannot be a label", quoted(name));
    let help = "a label is a number, or a name of letters, digits and `_` that is no register's";
    Err(Problem::new(word, message, help))
}

/// Parses where a jump goes.
pub(super) fn target(word: &str) -> Result<Constant<'_>, Problem<'_>> {
    Ok(Constant::Label(label(word, word)?, word))
}

/// Parses what `set` puts in a register: an Integer, or a label's number.
pub(super) fn constant(word: &str) -> Result<Constant<'_>, Problem<'_>> {
    let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
    if is_digits(digits)
        && let Ok(value) = word.parse()
    {
        return Ok(Constant::Integer(value));
    }
    target(word).map_err(|_| {
        let message = format!("{} is not an Integer or a label", quoted(word));
        let help = "`set` takes decimal digits with an optional sign; `mov` copies a register";
        Problem::new(word, message, help)
    })
}

fn register_digits(word: &str) -> Option<&str> {
    let digits = word.strip_prefix(['r', 'R']).unwrap_or(word);
    is_digits(digits).then_some(digits)
}

fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}
