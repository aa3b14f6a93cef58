//! Reads one word as the kind of operand that its place asks for.

use super::literal::Literal;
use super::names::{Array, LabelWord, Meaning, Names, not_a_label, numbered_register};
use super::problem::Problem;
use super::words::{is_digits, is_local_label, is_name, register_digits};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::moves::Register;
use crate::reason::Code;

/// A value that a statement only reads.
#[derive(Clone)]
pub(super) enum Operand {
    Register(Register),
    /// A literal, a constant or the number of a label.
    Immediate(Literal),
}

impl Operand {
    pub fn register(&self) -> Option<Register> {
        match *self {
            Self::Register(register) => Some(register),
            Self::Immediate(_) => None,
        }
    }
}

impl Names<'_> {
    /// The register that a word stands for, by its number or by an alias.
    pub fn register_named(&self, word: &str) -> Option<Register> {
        match self.meaning(word) {
            Some(&Meaning::Alias(register)) => Some(register),
            Some(Meaning::Array(array)) => Some(array.register),
            // Any register will do, since the program is rejected already.
            Some(Meaning::Broken) => Some(Register::R2),
            _ => numbered_register(word),
        }
    }

    /// The array that a word names.
    pub fn array<'a>(&self, word: &'a str) -> Result<Array, Problem<'a>> {
        match self.meaning(word) {
            Some(&Meaning::Array(array)) => Ok(array),
            // Any array will do, since the program is rejected already.
            Some(Meaning::Broken) => Ok(Array {
                register: Register::R2,
                cell: CellType {
                    bits: 64,
                    is_signed: true,
                },
            }),
            None if is_name(word) => Err(Problem::unknown_name(word, Code::UnknownArray)),
            _ => Err(Problem::about(word, Code::NotAnArray)),
        }
    }

    /// Reads a register that the statement changes.
    pub fn destination<'a>(&self, word: &'a str) -> Result<Register, Problem<'a>> {
        self.register(word, Code::BadDestination)
    }

    /// Reads an operand that the statement does not change: a register, or `#` and a
    /// number.
    pub fn input<'a>(&self, word: &'a str) -> Result<Operand, Problem<'a>> {
        if word.starts_with('#') {
            return self.number(word).map(Operand::Immediate);
        }
        if let Some(register) = self.register_named(word) {
            return Ok(Operand::Register(register));
        }
        let otherwise = match self.number(word) {
            Ok(_) => Code::MissingHash,
            Err(_) => Code::BadOperand,
        };
        self.register(word, otherwise).map(Operand::Register)
    }

    /// Reads a register. The error is `otherwise`, unless the word is a name that nothing
    /// defines.
    pub fn register<'a>(&self, word: &'a str, otherwise: Code) -> Result<Register, Problem<'a>> {
        self.register_named(word).ok_or_else(|| {
            if is_name(word) && self.meaning(word).is_none() {
                Problem::unknown_name(word, Code::UnknownRegister)
            } else {
                Problem::about(word, otherwise)
            }
        })
    }

    /// Reads a literal, a constant or a label's number, with or without `#`.
    pub fn number<'a>(&self, whole_word: &'a str) -> Result<Literal, Problem<'a>> {
        let word = whole_word.strip_prefix('#').filter(|rest| !rest.is_empty());
        let word = word.unwrap_or(whole_word);
        let is_register = || Problem::about(word, Code::RegisterAsNumber);
        match self.meaning(word) {
            Some(Meaning::Constant(literal)) => Ok(literal.clone()),
            Some(Meaning::Alias(_) | Meaning::Array(_)) => Err(is_register()),
            Some(_) => self.label(word),
            None if word.starts_with('*') || is_local_label(word) => self.label(word),
            None if is_name(word) => Err(Problem::unknown_name(word, Code::UnknownValue)),
            None if register_digits(word).is_some() && !is_digits(word) => Err(is_register()),
            None => Literal::parse(word),
        }
    }

    /// Whether a word is the name of a label, or a number that some numbered label has.
    pub fn is_label_value(&self, word: &str) -> bool {
        let word = word.strip_prefix('#').unwrap_or(word);
        match (self.meaning(word), self.number(word)) {
            (Some(Meaning::Label(_)), _) => true,
            (_, Ok(Literal::Integer(number))) => number
                .as_ubig()
                .is_some_and(|number| self.has_numbered_label(number)),
            _ => false,
        }
    }

    /// Reads where a jump goes: a label, or a register or an immediate that holds a label's
    /// number.
    pub fn target<'a>(&self, word: &'a str) -> Result<Operand, Problem<'a>> {
        if let Some(register) = self.register_named(word) {
            return Ok(Operand::Register(register));
        }
        if is_digits(word) {
            return Err(Problem::about(word, Code::MissingStar));
        }
        if !word.starts_with('#') {
            return self.label(word).map(Operand::Immediate);
        }
        match self.number(word)? {
            Literal::Float(_) => Err(not_a_label(word, word)),
            number => Ok(Operand::Immediate(number)),
        }
    }

    /// The number of a label that is defined.
    fn label<'a>(&self, word: &'a str) -> Result<Literal, Problem<'a>> {
        let missing = || Problem::unknown_name(word, Code::UnknownLabel);
        match LabelWord::parse(word).ok_or_else(|| not_a_label(word, word))? {
            LabelWord::Number(number) if self.has_numbered_label(&number) => {
                Ok(Literal::integer(number))
            }
            LabelWord::Number(_) => Err(missing()),
            LabelWord::Name(name) => match self.meaning(name).ok_or_else(missing)? {
                &Meaning::Label(number) => Ok(Literal::integer(number)),
                Meaning::Broken => Ok(Literal::integer(0)),
                Meaning::Constant(_) | Meaning::Alias(_) | Meaning::Array(_) => {
                    Err(Problem::about(word, Code::ConstantAsLabel))
                }
            },
        }
    }
}
