//! The table of what each name means. Labels, constants, aliases and arrays share one
//! set of names. A local label, such as `.again`, is known only between the ordinary
//! labels above and below it, so the table also tracks how far the current pass has got
//! in the source.

use std::collections::{HashMap, HashSet};

use dashu_int::UBig;

use super::literal::Literal;
use super::problem::Problem;
use super::words::{is_digits, is_local_label, is_name, register_digits};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::listing::ArrayName;
use crate::lang::modan::moves::Register;
use crate::reason::reason;
use crate::source::shortened;

#[derive(Clone)]
pub(super) enum Meaning {
    Label(i64),
    Constant(Literal),
    Alias(Register),
    Array(Array),
    /// The definition had an error. Uses of the name are accepted, so that the mistake is
    /// reported only once.
    Broken,
}

#[derive(Clone, Copy)]
pub(super) struct Array {
    pub register: Register,
    pub cell: CellType,
}

/// A label as the source writes it.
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

    /// Reads a label with the colon that defines it, such as `again:`.
    pub fn parse_definition(word: &'a str) -> Option<Self> {
        Self::parse(word.strip_suffix(':')?)
    }
}

/// The lines from one ordinary label to the next.
#[derive(Clone, Copy, Default)]
struct Scope<'a> {
    /// How many ordinary labels the source has up to here.
    number: usize,
    /// The name of the last of those labels.
    label: &'a str,
}

/// Identifies a name. A local label has the number of its scope, and other names `None`.
pub(super) type Key<'a> = (Option<usize>, &'a str);

#[derive(Default)]
pub(super) struct Names<'a> {
    pub meanings: HashMap<Key<'a>, Meaning>,
    /// The scope that the current pass over the source has reached.
    scope: Scope<'a>,
    /// The labels that are defined by number.
    pub numbered_labels: HashSet<UBig>,
    last_given_number: i64,
    /// In source order.
    pub aliases: Vec<(String, Register)>,
    pub arrays: Vec<ArrayName>,
    /// The text of each valid `array` statement, with its register.
    pub array_statements: Vec<(&'a str, Register)>,
}

impl<'a> Names<'a> {
    /// Goes back to the top of the source, for the next pass.
    pub fn rewind(&mut self) {
        self.scope = Scope::default();
    }

    /// Keeps track of the scope. A pass must call this for every label that it meets, with
    /// the label's colon.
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

    /// The name that messages use for a label. For `.again` under `sort:` it is
    /// `sort.again`.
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

    /// The names that are known in the current scope.
    pub fn all(&self) -> impl Iterator<Item = &'a str> {
        let known = self.meanings.keys().filter(|&&key| key == self.key(key.1));
        known.map(|&(_, name)| name)
    }

    pub fn has_numbered_label(&self, number: &UBig) -> bool {
        self.numbered_labels.contains(number)
    }

    /// Gives out the smallest positive number that no label has yet. Small numbers take the
    /// fewest moves to build.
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

/// The error for a `name` that cannot be a label. The error points at `word`, which is
/// the name together with any colon after it.
pub(super) fn not_a_label<'a>(name: &str, word: &'a str) -> Problem<'a> {
    Problem::new(word, reason!(BadLabel, shortened(name)))
}
