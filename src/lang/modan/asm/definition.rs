//! Reads the statements that define a name: `const`, `alias` and `array`.

use super::arrays::cell_type;
use super::expression::{Allowance, Tokens, calculate};
use super::literal::{self, Literal};
use super::names::{Array, Meaning, Names};
use super::problem::Problem;
use super::words::{Words, is_name};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::listing::{ONE, SCRATCH};
use crate::reason::{Code, reason};

/// A definition whose shape has been checked, and whose value is still text.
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
        let mnemonic = words.mnemonic.to_ascii_lowercase();
        let misshapen =
            |example: &str| Problem::new(words.text, reason!(WrongOperands, mnemonic, example));
        let (name, value, kind) = match (mnemonic.as_str(), &words.operands[..]) {
            ("const", &[name, "=", first, ..]) => (name, words.text_from(first), Kind::Constant),
            ("alias", &[name, "=", value]) => (name, value, Kind::Alias),
            ("array", &[name, "=", value, cell]) => (name, value, Kind::Array(cell_type(cell)?)),
            ("const", _) => return Err(misshapen("const N = 25")),
            ("alias", _) => return Err(misshapen("alias total = r6")),
            _ => return Err(misshapen("array cells = r7 u8")),
        };
        if !is_name(name) {
            return Err(Problem::about(name, Code::BadName));
        }
        let text = words.text;
        Ok(Self {
            name,
            value,
            kind,
            text,
        })
    }

    /// The tokens of the value. Any name among them has to be resolved before this
    /// definition can be.
    pub fn tokens(&self) -> Tokens<'a> {
        Tokens(self.value)
    }

    /// Works out what the name means. If the value uses a name whose own definition had
    /// an error, this name is [`Meaning::Broken`] too, and no second error is reported.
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
        let register = || names.register(value, Code::BadAlias);
        match self.kind {
            Kind::Constant => constant(value, names, allowance).map(Meaning::Constant),
            Kind::Alias => register().map(Meaning::Alias),
            Kind::Array(cell) => match register()? {
                ONE | SCRATCH => Err(Problem::about(value, Code::BadArrayRegister)),
                register => Ok(Meaning::Array(Array { register, cell })),
            },
        }
    }
}

fn constant<'a>(
    text: &'a str,
    names: &Names,
    allowance: &mut Allowance,
) -> Result<Literal, Problem<'a>> {
    // A Float is allowed only as the whole value, since expressions work on Integers.
    if Tokens(text).nth(1).is_none() || literal::is_float(text) {
        return single_value(text, names);
    }
    calculate(text, &|word| single_value(word, names), allowance).map(Literal::integer)
}

fn single_value<'a>(word: &'a str, names: &Names) -> Result<Literal, Problem<'a>> {
    match names.meaning(word) {
        Some(Meaning::Constant(literal)) => Ok(literal.clone()),
        None if is_name(word) => Err(Problem::unknown_name(word, Code::UnknownConstant)),
        None if !word.starts_with(['r', 'R']) => Literal::parse(word),
        _ => Err(Problem::about(word, Code::BadConstant)),
    }
}
