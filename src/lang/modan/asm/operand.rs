//! Reads one word as the kind of operand that its place asks for.

use super::literal::Literal;
use super::names::{Array, LabelWord, Meaning, Names, not_a_label, numbered_register};
use super::problem::Problem;
use super::words::{is_digits, is_local_label, is_name, register_digits};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::program::Register;
use crate::source::quoted;

/// A value that a statement only reads.
#[derive(Clone)]
pub(super) enum Operand {
    Register(Register),
    /// A label is here too, as its number.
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
        let help = "name a register as in `array cells = r7 u8`, and use that name";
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
            None if is_name(word) => Err(Problem::unknown_name(word, "array", help)),
            _ => Err(Problem::about(word, "is not the name of an array", help)),
        }
    }

    /// A register that is written.
    pub fn destination<'a>(&self, word: &'a str) -> Result<Register, Problem<'a>> {
        let help = "the result goes here, so write one of r1 to r9, or an alias";
        self.register(word, help.into())
    }

    /// A register that is only read, or `#` and a number.
    pub fn input<'a>(&self, word: &'a str) -> Result<Operand, Problem<'a>> {
        if word.starts_with('#') {
            return self.number(word).map(Operand::Immediate);
        }
        if let Some(register) = self.register_named(word) {
            return Ok(Operand::Register(register));
        }
        let help = match self.number(word) {
            Ok(_) => format!("for its value, write {}", quoted(&format!("#{word}"))),
            Err(_) => "write one of r1 to r9, an alias, or a number as in `#12`".into(),
        };
        self.register(word, help).map(Operand::Register)
    }

    fn register<'a>(&self, word: &'a str, help: String) -> Result<Register, Problem<'a>> {
        self.register_named(word).ok_or_else(|| {
            if is_name(word) && self.meaning(word).is_none() {
                Problem::unknown_name(word, "register or alias", help)
            } else {
                Problem::about(word, "is not a register", help)
            }
        })
    }

    /// A literal, a constant or a label's number, with or without `#`.
    pub fn number<'a>(&self, whole_word: &'a str) -> Result<Literal, Problem<'a>> {
        let word = whole_word.strip_prefix('#').filter(|rest| !rest.is_empty());
        let word = word.unwrap_or(whole_word);
        let is_register = || {
            let help = "`mov` copies a register, and one that is only read takes no `#`";
            Problem::about(word, "is a register, and not a number", help)
        };
        match self.meaning(word) {
            Some(Meaning::Constant(literal)) => Ok(literal.clone()),
            Some(Meaning::Alias(_) | Meaning::Array(_)) => Err(is_register()),
            Some(_) => self.label(word),
            None if word.starts_with('*') || is_local_label(word) => self.label(word),
            None if is_name(word) => {
                let help = "define a constant as in `const N = 25`, or a label with a colon";
                Err(Problem::unknown_name(word, "constant or label", help))
            }
            None if register_digits(word).is_some() && !is_digits(word) => Err(is_register()),
            None => Literal::parse(word),
        }
    }

    /// Whether a word stands for a label's number, or might be meant to.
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

    /// Where a jump goes: a label, or anything else that has a label's number.
    pub fn target<'a>(&self, word: &'a str) -> Result<Operand, Problem<'a>> {
        if let Some(register) = self.register_named(word) {
            return Ok(Operand::Register(register));
        }
        if is_digits(word) {
            let help = format!("for that label, write {}", quoted(&format!("*{word}")));
            return Err(Problem::about(word, "is not a register", help));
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
        let help = match is_local_label(word) {
            true => {
                "a label with a dot is known only between the ordinary labels above and below it"
            }
            false => "define it on a line of its own, with a colon after it",
        };
        let missing = || Problem::unknown_name(word, "label", help);
        match LabelWord::parse(word).ok_or_else(|| not_a_label(word, word))? {
            LabelWord::Number(number) if self.has_numbered_label(&number) => {
                Ok(Literal::integer(number))
            }
            LabelWord::Number(_) => Err(missing()),
            LabelWord::Name(name) => match self.meaning(name).ok_or_else(missing)? {
                &Meaning::Label(number) => Ok(Literal::integer(number)),
                Meaning::Broken => Ok(Literal::integer(0)),
                Meaning::Constant(_) | Meaning::Alias(_) | Meaning::Array(_) => {
                    let immediate = quoted(&format!("#{word}"));
                    let help = format!("to go to the label of that number, write {immediate}");
                    Err(Problem::about(word, "is a constant, and not a label", help))
                }
            },
        }
    }
}
