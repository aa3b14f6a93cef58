//! Parses one line of mnemonics.

use dashu_int::{IBig, UBig};

use super::Line;
use super::expand::{ONE, SCRATCH};
use super::string::{closing_quote, unescape};
use crate::lang::modan::program::{Operation, Register};
use crate::source::{closest, quoted};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum LabelName<'a> {
    Number(UBig),
    Name(&'a str),
}

impl<'a> LabelName<'a> {
    pub fn number(&self) -> Option<&UBig> {
        if let Self::Number(number) = self {
            Some(number)
        } else {
            None
        }
    }

    pub fn name(&self) -> Option<&'a str> {
        if let Self::Name(name) = self {
            Some(name)
        } else {
            None
        }
    }
}

pub(super) enum Operand<'a> {
    Integer(IBig),
    /// With the word that names it.
    Label(LabelName<'a>, &'a str),
}

pub(super) enum Statement<'a> {
    Label(LabelName<'a>),
    Plain(Operation, Register, Register),
    Jump(Operation, Register, Operand<'a>),
    Set(Register, Operand<'a>),
    Print(String),
}

impl<'a> Statement<'a> {
    pub fn expands(&self) -> bool {
        matches!(self, Self::Jump(..) | Self::Set(..) | Self::Print(_))
    }

    pub fn written_register(&self) -> Option<Register> {
        match *self {
            Self::Plain(operation, x, _) if operation.writes_x() => Some(x),
            Self::Set(x, _) => Some(x),
            _ => None,
        }
    }

    pub fn defined_label(&self) -> Option<&LabelName<'a>> {
        if let Self::Label(label) = self {
            Some(label)
        } else {
            None
        }
    }
}

pub(super) struct Problem<'a> {
    pub text: &'a str,
    pub message: String,
    pub help: String,
}

pub(super) fn problem<'a, T>(
    text: &'a str,
    message: impl Into<String>,
    help: impl Into<String>,
) -> Result<T, Problem<'a>> {
    Err(Problem {
        text,
        message: message.into(),
        help: help.into(),
    })
}

/// The words before any comment. A string is one word, with its quotes.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    let separates = |c: char| c.is_whitespace() || c == ',';
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(separates);
        let length = match rest.strip_prefix('"') {
            Some(inside) => closing_quote(inside).map(|quote| quote + 2),
            None => rest.find(|c| separates(c) || c == ';'),
        };
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        Some(word).filter(|word| !word.is_empty())
    })
}

pub(super) fn parse_line<'a>(line: &'a str, lines: &mut Vec<Line<'a>>) -> Result<(), Problem<'a>> {
    let mut words = words(line).peekable();
    while let Some(word) = words.next_if(|word| word.ends_with(':')) {
        lines.push((
            Statement::Label(label(&word[..word.len() - 1], word)?),
            word,
        ));
    }
    let Some(mnemonic) = words.next() else {
        return Ok(());
    };
    let operands: Vec<&str> = words.collect();
    let last = operands.last().unwrap_or(&mnemonic);
    let offset_of = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
    let text = &line[offset_of(mnemonic)..offset_of(last) + last.len()];
    lines.push((statement(mnemonic, &operands, text)?, text));
    Ok(())
}

fn statement<'a>(
    mnemonic: &'a str,
    operands: &[&'a str],
    text: &'a str,
) -> Result<Statement<'a>, Problem<'a>> {
    let lower_case = mnemonic.to_ascii_lowercase();
    let operation = Operation::ALL
        .iter()
        .find(|(_, _, name)| *name == lower_case)
        .map(|&(operation, _, _)| operation);
    let wrong_count = |example: &str| {
        problem(
            text,
            format!("wrong number of operands for `{lower_case}`"),
            format!("write it as in `{lower_case} {example}`"),
        )
    };
    match (operation, lower_case.as_str(), operands) {
        (Some(operation), _, &[x, y]) if operation.is_jump() && !is_register_like(y) => {
            match register(x)? {
                SCRATCH => problem(
                    x,
                    "a jump to a label builds its number in R9, so it cannot test R9",
                    "test another register",
                ),
                x => Ok(Statement::Jump(operation, x, label_operand(y)?)),
            }
        }
        (Some(operation), _, &[x, y]) if operation.uses_y() => {
            Ok(Statement::Plain(operation, register(x)?, register(y)?))
        }
        (Some(operation), _, &[x]) if !operation.uses_y() => {
            Ok(Statement::Plain(operation, register(x)?, register(x)?))
        }
        (Some(operation), _, _) => wrong_count(if operation.uses_y() { "r2 r3" } else { "r2" }),
        (None, "jump", &[y]) if is_register_like(y) => problem(
            y,
            "`jump` takes a label",
            "write `jump name` or `jump *7`; to jump through a register, `jump_if r1 r7`",
        ),
        (None, "jump", &[y]) => Ok(Statement::Jump(Operation::JumpIf, ONE, label_operand(y)?)),
        (None, "jump", _) => wrong_count("name"),
        (None, "set", &[x, value]) => Ok(Statement::Set(register(x)?, value_operand(value)?)),
        (None, "set", _) => wrong_count("r2 100"),
        (None, "print", &[string]) => Ok(Statement::Print(unescape(string)?)),
        (None, "print", _) => wrong_count("\"text\\n\""),
        (None, _, _) => unknown_mnemonic(mnemonic),
    }
}

fn unknown_mnemonic<T>(word: &str) -> Result<T, Problem<'_>> {
    let known = || {
        Operation::ALL
            .iter()
            .map(|&(_, _, name)| name)
            .chain(["jump", "set", "print"])
    };
    let help = match closest(word, known()) {
        Some(likely) => format!("did you mean `{likely}`?"),
        None => format!(
            "the mnemonics are {}, and a comment starts with `;`",
            known().collect::<Vec<_>>().join(" ")
        ),
    };
    problem(word, format!("{} is not a mnemonic", quoted(word)), help)
}

fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_register_prefix(word: &str) -> &str {
    word.strip_prefix(['r', 'R']).unwrap_or(word)
}

fn is_register_like(word: &str) -> bool {
    is_digits(without_register_prefix(word))
}

fn register(word: &str) -> Result<Register, Problem<'_>> {
    match without_register_prefix(word)
        .parse()
        .ok()
        .and_then(Register::numbered)
        .filter(|_| is_register_like(word))
    {
        Some(register) => Ok(register),
        None => problem(
            word,
            format!("{} is not a register", quoted(word)),
            "the registers are r1 to r9; `set` puts a number in one, and label 12 is `*12`",
        ),
    }
}

fn label<'a>(name: &'a str, word: &'a str) -> Result<LabelName<'a>, Problem<'a>> {
    let digits = name.strip_prefix('*').unwrap_or(name);
    if let Some(number) = digits.parse().ok().filter(|_| is_digits(digits)) {
        return Ok(LabelName::Number(number));
    }
    let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_name && !is_register_like(name) {
        return Ok(LabelName::Name(name));
    }
    problem(
        word,
        format!("{} cannot be a label", quoted(name)),
        "a label is a number, or a name of letters, digits and `_` that is no register's",
    )
}

fn label_operand(word: &str) -> Result<Operand<'_>, Problem<'_>> {
    Ok(Operand::Label(label(word, word)?, word))
}

fn value_operand(word: &str) -> Result<Operand<'_>, Problem<'_>> {
    let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
    match word.parse().ok().filter(|_| is_digits(digits)) {
        Some(value) => Ok(Operand::Integer(value)),
        None => label_operand(word).or_else(|_| {
            problem(
                word,
                format!("{} is not an Integer or a label", quoted(word)),
                "`set` takes decimal digits with an optional sign; `mov` copies a register",
            )
        }),
    }
}
