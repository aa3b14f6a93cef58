//! Reads the statements that define a name: `const`, `alias` and `array`.

use super::arrays::cell_type;
use super::expression::{Allowance, Tokens, calculate};
use super::literal::{self, Literal};
use super::names::{Array, Meaning, Names};
use super::problem::Problem;
use super::words::{Words, is_name};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::listing::{ONE, SCRATCH};
use crate::lang::modan::program::Register;
use crate::source::quoted;

#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub name: &'a str,
    /// A register, or the expression of a constant.
    value: &'a str,
    kind: Kind,
    /// The whole statement.
    pub text: &'a str,
}

#[derive(Clone, Copy)]
enum Kind {
    Constant,
    Alias,
    Array(CellType),
}

pub(super) fn is_definition(words: &Words) -> bool {
    words.is("const") || words.is("alias") || words.is("array")
}

impl<'a> Definition<'a> {
    pub fn parse(words: &Words<'a>) -> Result<Self, Problem<'a>> {
        let misshapen = |parts: &str, example: &str| {
            let message = format!("{} takes a name, `=`{parts}", quoted(words.mnemonic));
            Problem::new(words.text, message, format!("write it as in `{example}`"))
        };
        let mnemonic = words.mnemonic.to_ascii_lowercase();
        let (name, value, kind) = match (mnemonic.as_str(), &words.operands[..]) {
            ("const", &[name, "=", first, ..]) => (name, words.text_from(first), Kind::Constant),
            ("alias", &[name, "=", value]) => (name, value, Kind::Alias),
            ("array", &[name, "=", value, cell]) => (name, value, Kind::Array(cell_type(cell)?)),
            ("const", _) => return Err(misshapen(" and one value", "const N = 25")),
            ("alias", _) => return Err(misshapen(" and one value", "alias total = r6")),
            _ => return Err(misshapen(", a register and a type", "array cells = r7 u8")),
        };
        if !is_name(name) {
            let help = "a name has letters, digits and `_`, and is no number or register";
            return Err(Problem::about(name, "cannot be a name", help));
        }
        let text = words.text;
        Ok(Self {
            name,
            value,
            kind,
            text,
        })
    }

    /// The words of its value. Those that are names need their meanings first.
    pub fn tokens(&self) -> Tokens<'a> {
        Tokens(self.value)
    }

    pub fn meaning(
        &self,
        names: &Names,
        allowance: &mut Allowance,
    ) -> Result<Meaning, Problem<'a>> {
        let is_broken = |token| matches!(names.meaning(token), Some(Meaning::Broken));
        if self.tokens().any(is_broken) {
            return Ok(Meaning::Broken);
        }
        let value = self.value;
        match self.kind {
            Kind::Constant => constant(value, names, allowance).map(Meaning::Constant),
            Kind::Alias => register(value, names).map(Meaning::Alias),
            Kind::Array(cell) => match register(value, names)? {
                ONE | SCRATCH => {
                    let help = "use one of r2 to r8: R1 has to hold 1, and expansions change R9";
                    Err(Problem::about(value, "cannot hold an array", help))
                }
                register => Ok(Meaning::Array(Array { register, cell })),
            },
        }
    }
}

fn register<'a>(word: &'a str, names: &Names) -> Result<Register, Problem<'a>> {
    let help = "an alias names one of r1 to r9, and `const` names a number";
    match names.register_named(word) {
        Some(register) => Ok(register),
        None if is_name(word) && names.meaning(word).is_none() => {
            Err(Problem::unknown_name(word, "alias", help))
        }
        None => Err(Problem::about(word, "is not a register", help)),
    }
}

fn constant<'a>(
    text: &'a str,
    names: &Names,
    allowance: &mut Allowance,
) -> Result<Literal, Problem<'a>> {
    // Only a value that stands alone may be a Float.
    if Tokens(text).nth(1).is_none() || literal::is_float(text) {
        return single_value(text, names);
    }
    calculate(text, &|word| single_value(word, names), allowance).map(Literal::integer)
}

fn single_value<'a>(word: &'a str, names: &Names) -> Result<Literal, Problem<'a>> {
    let help = "a constant names a number or a character, and `alias` names a register";
    match names.meaning(word) {
        Some(Meaning::Constant(literal)) => Ok(literal.clone()),
        None if is_name(word) => Err(Problem::unknown_name(word, "constant", help)),
        None if !word.starts_with(['r', 'R']) => Literal::parse(word),
        _ => Err(Problem::about(word, "is not a literal", help)),
    }
}
