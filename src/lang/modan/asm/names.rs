//! The assembler's first pass, which finds what each name means. Labels,
//! constants and aliases share one set of names, and each may be used before the
//! line that defines it. A local label, such as `.again`, is known only between the
//! ordinary labels above and below it.

use std::collections::{HashMap, HashSet};

use dashu_int::UBig;

use super::definition::{Definition, is_definition};
use super::expression::Allowance;
use super::literal::Literal;
use super::problem::Problem;
use super::words::{Entry, Words, entries, is_digits, is_local_label, is_name, register_digits};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::listing::ArrayName;
use crate::lang::modan::program::Register;
use crate::reason::{Code, reason};
use crate::source::{Report, Source, shortened};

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
    /// Reads `7`, `*7`, `again` or `.again`.
    pub fn parse(word: &'a str) -> Option<Self> {
        let digits = word.strip_prefix('*').unwrap_or(word);
        if is_digits(digits) {
            return digits.parse().ok().map(Self::Number);
        }
        (is_name(word) || is_local_label(word)).then_some(Self::Name(word))
    }

    /// The same with a colon after it.
    pub fn parse_definition(word: &'a str) -> Option<Self> {
        Self::parse(word.strip_suffix(':')?)
    }
}

/// The lines from one ordinary label to the next.
#[derive(Clone, Copy, Default)]
struct Scope<'a> {
    /// How many ordinary labels there have been.
    number: usize,
    label: &'a str,
}

/// A name, after the number of its scope if it is local.
pub(super) type Key<'a> = (Option<usize>, &'a str);

#[derive(Default)]
pub(super) struct Names<'a> {
    meanings: HashMap<Key<'a>, Meaning>,
    /// Where the pass that is going over the source has got to.
    scope: Scope<'a>,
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
            allowance: Allowance::default(),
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

    /// Each pass calls this for every label that it meets. `word` has its colon.
    pub fn pass_label(&mut self, word: &'a str) {
        if !word.starts_with('.') {
            self.scope = Scope {
                number: self.scope.number + 1,
                label: word.trim_end_matches(':'),
            };
        }
    }

    pub fn key<'name>(&self, name: &'name str) -> Key<'name> {
        (name.starts_with('.').then_some(self.scope.number), name)
    }

    /// What messages call a label: a local one is `sort.again`.
    pub fn full_name(&self, name: &str) -> String {
        let scope = if is_local_label(name) {
            self.scope.label
        } else {
            ""
        };
        [scope, name].concat()
    }

    pub fn meaning<'name>(&'name self, name: &'name str) -> Option<&'name Meaning> {
        let meanings: &HashMap<Key<'name>, Meaning> = &self.meanings;
        meanings.get(&self.key(name))
    }

    /// The names that are known here.
    pub fn all(&self) -> impl Iterator<Item = &'a str> {
        let known = self.meanings.keys().filter(|&&key| key == self.key(key.1));
        known.map(|&(_, name)| name)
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

/// Reads `r7`, or a bare `7`.
pub(super) fn numbered_register(word: &str) -> Option<Register> {
    Register::numbered(register_digits(word)?.parse().ok()?)
}

struct Collector<'a, 'report, 'reported> {
    source: &'a Source,
    report: &'report mut Report<'reported>,
    /// Each name is `Broken` until [`Self::finish`] finds its meaning.
    names: Names<'a>,
    named_labels: Vec<Key<'a>>,
    definitions: Vec<Definition<'a>>,
    unresolved: HashMap<&'a str, Definition<'a>>,
    allowance: Allowance,
}

impl<'a> Collector<'a, '_, '_> {
    fn complain(&mut self, problem: Problem<'a>) {
        problem.report(self.source, self.names.all(), self.report);
    }

    /// Says whether the name is new. `word` is where an error would point.
    fn declare(&mut self, name: &'a str, word: &str) -> bool {
        let key = self.names.key(name);
        let Some(((_, first), _)) = self.names.meanings.get_key_value(&key) else {
            self.names.meanings.insert(key, Meaning::Broken);
            return true;
        };
        let line = super::line_of(first, self.source);
        let reason = reason!(RepeatedName, shortened(name), line);
        self.report.error(self.source.span_of(word), reason);
        false
    }

    fn add_label(&mut self, word: &'a str) -> Result<(), Problem<'a>> {
        self.names.pass_label(word);
        match LabelWord::parse_definition(word) {
            Some(LabelWord::Number(number)) => _ = self.names.numbered_labels.insert(number),
            Some(LabelWord::Name(name)) if self.declare(name, word) => {
                self.named_labels.push(self.names.key(name));
            }
            Some(LabelWord::Name(_)) => {}
            None => return Err(not_a_label(&word[..word.len() - 1], word)),
        }
        Ok(())
    }

    fn add_definition(&mut self, words: &Words<'a>) -> Result<(), Problem<'a>> {
        let name = words.operands.first().filter(|name| is_name(name));
        let is_new = name.is_some_and(|name| self.declare(name, name));
        let definition = Definition::parse(words)?;
        if is_new {
            self.definitions.push(definition);
            self.unresolved.insert(definition.name, definition);
        }
        Ok(())
    }

    fn finish(mut self) -> Names<'a> {
        self.names.scope = Scope::default();
        for key in std::mem::take(&mut self.named_labels) {
            let number = self.names.free_label();
            self.names.meanings.insert(key, Meaning::Label(number));
        }
        for Definition { name, text, .. } in std::mem::take(&mut self.definitions) {
            self.resolve(name);
            let names = &mut self.names;
            match names.meanings[&(None, name)] {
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

    /// Gives a name its meaning, after the names that its definition uses have theirs.
    /// A chain of definitions may be as long as the source, so this does not recurse.
    fn resolve(&mut self, name: &'a str) {
        let mut open = Vec::new();
        let mut open_names = HashSet::new();
        let mut wanted = Some(name);
        loop {
            match wanted {
                Some(name) if open_names.contains(name) => {
                    self.complain(Problem::about(name, Code::CircularDefinition));
                }
                Some(name) => {
                    if let Some(definition) = self.unresolved.remove(name) {
                        open_names.insert(name);
                        open.push((definition, definition.tokens()));
                    }
                }
                None => {
                    let (definition, _) = open.pop().expect("its tokens have just ended");
                    open_names.remove(definition.name);
                    self.define(definition);
                }
            }
            let Some((_, tokens)) = open.last_mut() else {
                return;
            };
            wanted = tokens.next();
        }
    }

    fn define(&mut self, definition: Definition<'a>) {
        match definition.meaning(&self.names, &mut self.allowance) {
            Ok(meaning) => {
                _ = (self.names.meanings).insert(self.names.key(definition.name), meaning)
            }
            Err(problem) => self.complain(problem),
        }
    }
}

/// `word` is `name`, with its colon if it defines the label.
pub(super) fn not_a_label<'a>(name: &str, word: &'a str) -> Problem<'a> {
    Problem::new(word, reason!(BadLabel, shortened(name)))
}
