//! The assembler's first pass, which finds what each name means. Labels,
//! constants and aliases share one set of names, and each may be used before the
//! line that defines it.

use std::collections::{HashMap, HashSet};

use dashu_int::UBig;

use super::literal::Literal;
use super::problem::Problem;
use super::words::{Entry, Words, entries, is_digits, is_name, register_digits};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::listing::{ArrayName, ONE, SCRATCH};
use crate::lang::modan::program::Register;
use crate::source::{Kind, Report, Source, quoted};

#[derive(Clone)]
pub(super) enum Meaning {
    Label(i64),
    Constant(Literal),
    Alias(Register),
    Array(Array),
    /// Its definition has had an error, so its uses get none.
    Broken,
}

#[derive(Clone, Copy)]
pub(super) struct Array {
    pub register: Register,
    pub cell: CellType,
}

/// How the source calls a label.
pub(super) enum LabelWord<'a> {
    Number(UBig),
    Name(&'a str),
}

impl<'a> LabelWord<'a> {
    /// Reads `7`, `*7` or `again`.
    pub fn parse(word: &'a str) -> Option<Self> {
        let digits = word.strip_prefix('*').unwrap_or(word);
        if is_digits(digits) {
            return digits.parse().ok().map(Self::Number);
        }
        is_name(word).then_some(Self::Name(word))
    }

    /// The same with a colon after it.
    pub fn parse_definition(word: &'a str) -> Option<Self> {
        Self::parse(word.strip_suffix(':')?)
    }
}

#[derive(Default)]
pub(super) struct Names<'a> {
    meanings: HashMap<&'a str, Meaning>,
    /// The labels that are defined by number.
    numbered_labels: HashSet<UBig>,
    last_given_number: i64,
    /// In source order.
    pub aliases: Vec<(String, Register)>,
    pub arrays: Vec<ArrayName>,
    /// Each `array` statement that is in order, with its register.
    pub array_statements: Vec<(&'a str, Register)>,
}

impl<'a> Names<'a> {
    pub fn collect(source: &'a Source, report: &mut Report) -> Self {
        let mut collector = Collector {
            source,
            report,
            names: Self::default(),
            named_labels: Vec::new(),
            definitions: Vec::new(),
            unresolved: HashMap::new(),
        };
        for entry in entries(source.text()) {
            let result = match entry {
                Entry::Label(word) => collector.add_label(word),
                Entry::Statement(words) if is_definition(&words) => {
                    collector.add_definition(&words)
                }
                Entry::Statement(_) => Ok(()),
            };
            result.unwrap_or_else(|problem| collector.complain(problem));
        }
        collector.finish()
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    pub fn all(&self) -> impl Iterator<Item = &'a str> {
        self.meanings.keys().copied()
    }

    pub fn has_numbered_label(&self, number: &UBig) -> bool {
        self.numbered_labels.contains(number)
    }

    /// The smallest positive number that no label has yet, since small numbers
    /// take few moves to build.
    pub fn free_label(&mut self) -> i64 {
        loop {
            self.last_given_number += 1;
            if !self.has_numbered_label(&self.last_given_number.unsigned_abs().into()) {
                return self.last_given_number;
            }
        }
    }
}

pub(super) fn is_definition(words: &Words) -> bool {
    words.is("const") || words.is("alias") || words.is("array")
}

/// Reads `r7`, or a bare `7`.
pub(super) fn numbered_register(word: &str) -> Option<Register> {
    Register::numbered(register_digits(word)?.parse().ok()?)
}

/// A `const`, an `alias` or an `array` statement.
#[derive(Clone, Copy)]
struct Definition<'a> {
    name: &'a str,
    value: &'a str,
    kind: DefinitionKind,
    /// The whole statement.
    text: &'a str,
}

#[derive(Clone, Copy)]
enum DefinitionKind {
    Constant,
    Alias,
    Array(CellType),
}

struct Collector<'a, 'report, 'reported> {
    source: &'a Source,
    report: &'report mut Report<'reported>,
    /// Each name is `Broken` until [`Self::finish`] finds its meaning.
    names: Names<'a>,
    named_labels: Vec<&'a str>,
    definitions: Vec<Definition<'a>>,
    unresolved: HashMap<&'a str, Definition<'a>>,
}

impl<'a> Collector<'a, '_, '_> {
    fn complain(&mut self, problem: Problem<'a>) {
        problem.report(self.source, self.names.all(), self.report);
    }

    /// Says whether the name is new. `word` is where an error would point.
    fn declare(&mut self, name: &'a str, word: &str) -> bool {
        let Some((first, _)) = self.names.meanings.get_key_value(name) else {
            self.names.meanings.insert(name, Meaning::Broken);
            return true;
        };
        self.report.error(
            Kind("repeated-name"),
            self.source.span_of(word),
            format!("{} is defined again", quoted(name)),
            format!(
                "rename this, or the one on line {}",
                super::line_of(first, self.source)
            ),
        );
        false
    }

    fn add_label(&mut self, word: &'a str) -> Result<(), Problem<'a>> {
        match LabelWord::parse_definition(word) {
            Some(LabelWord::Number(number)) => _ = self.names.numbered_labels.insert(number),
            Some(LabelWord::Name(name)) if self.declare(name, word) => self.named_labels.push(name),
            Some(LabelWord::Name(_)) => {}
            None => return Err(not_a_label(&word[..word.len() - 1], word)),
        }
        Ok(())
    }

    fn add_definition(&mut self, words: &Words<'a>) -> Result<(), Problem<'a>> {
        let name = words.operands.first().filter(|name| is_name(name));
        let is_new = name.is_some_and(|name| self.declare(name, name));
        let misshapen = |parts: &str, example: &str| {
            let message = format!("{} takes a name, `=`{parts}", quoted(words.mnemonic));
            Problem::new(words.text, message, format!("write it as in `{example}`"))
        };
        let mnemonic = words.mnemonic.to_ascii_lowercase();
        let (name, value, kind) = match (mnemonic.as_str(), &words.operands[..]) {
            ("const", &[name, "=", value]) => (name, value, DefinitionKind::Constant),
            ("alias", &[name, "=", value]) => (name, value, DefinitionKind::Alias),
            ("array", &[name, "=", value, cell]) => {
                (name, value, DefinitionKind::Array(cell_type(cell)?))
            }
            ("const", _) => return Err(misshapen(" and one value", "const N = 25")),
            ("alias", _) => return Err(misshapen(" and one value", "alias total = r6")),
            _ => return Err(misshapen(", a register and a type", "array cells = r7 u8")),
        };
        if !is_name(name) {
            let help = "a name has letters, digits and `_`, and is no number or register";
            return Err(Problem::about(name, "cannot be a name", help));
        }
        if is_new {
            let definition = Definition {
                name,
                value,
                kind,
                text: words.text,
            };
            self.definitions.push(definition);
            self.unresolved.insert(name, definition);
        }
        Ok(())
    }

    fn finish(mut self) -> Names<'a> {
        for name in std::mem::take(&mut self.named_labels) {
            let number = self.names.free_label();
            self.names.meanings.insert(name, Meaning::Label(number));
        }
        for Definition { name, text, .. } in std::mem::take(&mut self.definitions) {
            self.resolve(name);
            let names = &mut self.names;
            match names.meanings[name] {
                Meaning::Alias(register) => names.aliases.push((name.into(), register)),
                Meaning::Array(Array { register, cell }) => {
                    names.aliases.push((name.into(), register));
                    names.array_statements.push((text, register));
                    let name = name.into();
                    names.arrays.push(ArrayName {
                        name,
                        register,
                        cell,
                    });
                }
                _ => {}
            }
        }
        self.names
    }

    /// Follows a chain such as `const A = B`, `const B = C`, `const C = 5` to its
    /// end, and then gives its names their meanings from the last to the first.
    /// Each definition is in one chain only, so the time is linear.
    fn resolve(&mut self, mut name: &'a str) {
        let mut chain = Vec::new();
        while let Some(definition) = self.unresolved.remove(name) {
            chain.push(definition);
            name = definition.value;
        }
        if chain.iter().any(|definition| definition.name == name) {
            let help = "give it a literal, or for an alias one of r1 to r9";
            return self.complain(Problem::about(name, "is defined in terms of itself", help));
        }
        for definition in chain.into_iter().rev() {
            match self.meaning_of(definition) {
                Ok(meaning) => _ = self.names.meanings.insert(definition.name, meaning),
                Err(problem) => self.complain(problem),
            }
        }
    }

    fn meaning_of(&self, definition: Definition<'a>) -> Result<Meaning, Problem<'a>> {
        let value = definition.value;
        match definition.kind {
            DefinitionKind::Constant => self.constant(value),
            DefinitionKind::Alias => self.alias(value),
            DefinitionKind::Array(cell) => match self.alias(value)? {
                Meaning::Alias(ONE | SCRATCH) => {
                    let help = "use one of r2 to r8: R1 has to hold 1, and expansions change R9";
                    Err(Problem::about(value, "cannot hold an array", help))
                }
                Meaning::Alias(register) => Ok(Meaning::Array(Array { register, cell })),
                broken => Ok(broken),
            },
        }
    }

    fn alias(&self, value: &'a str) -> Result<Meaning, Problem<'a>> {
        let help = "an alias names one of r1 to r9, and `const` names a number";
        match (self.names.meaning(value), numbered_register(value)) {
            (Some(meaning @ (Meaning::Alias(_) | Meaning::Broken)), _) => Ok(meaning.clone()),
            (Some(Meaning::Array(array)), _) => Ok(Meaning::Alias(array.register)),
            (_, Some(register)) => Ok(Meaning::Alias(register)),
            (None, _) if is_name(value) => Err(Problem::unknown_name(value, "alias", help)),
            _ => Err(Problem::about(value, "is not a register", help)),
        }
    }

    fn constant(&self, value: &'a str) -> Result<Meaning, Problem<'a>> {
        let known = self.names.meaning(value);
        let help = "a constant names a number or a character, and `alias` names a register";
        match known {
            Some(meaning @ (Meaning::Constant(_) | Meaning::Broken)) => Ok(meaning.clone()),
            None if is_name(value) => Err(Problem::unknown_name(value, "constant", help)),
            None if !value.starts_with(['r', 'R']) => Literal::parse(value).map(Meaning::Constant),
            _ => Err(Problem::about(value, "is not a literal", help)),
        }
    }
}

/// Reads `u8` or `i32`.
fn cell_type(word: &str) -> Result<CellType, Problem<'_>> {
    let bits = word
        .strip_prefix(['u', 'U', 'i', 'I'])
        .filter(|bits| is_digits(bits));
    let is_signed = word.starts_with(['i', 'I']);
    let cell = bits.and_then(|bits| CellType::new(bits.parse().ok()?, is_signed));
    let help = "write `u1` to `u64` for that many bits, or `i2` to `i64` for cells with a sign";
    cell.ok_or_else(|| Problem::about(word, "is not a type of cell", help))
}

/// `word` is `name`, with its colon if it defines the label.
pub(super) fn not_a_label<'a>(name: &str, word: &'a str) -> Problem<'a> {
    let message = format!("{} cannot be a label", quoted(name));
    let help = "a label is a number, or a name of letters, digits and `_` that is no register's";
    Problem::new(word, message, help)
}
