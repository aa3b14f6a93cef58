//! The assembler's first pass, which finds what each name means. It is a pass of its own
//! because a name may be used above the line that defines it.

use std::collections::{HashMap, HashSet};

use super::definition::{Definition, is_definition};
use super::expression::Allowance;
use super::names::{Array, Key, LabelWord, Meaning, Names, not_a_label};
use super::problem::Problem;
use super::words::{Entry, Words, entries, is_name};
use crate::lang::modan::listing::ArrayName;
use crate::reason::{Code, reason};
use crate::source::{Report, Source, shortened};

pub(super) fn collect_names<'a>(source: &'a Source, report: &mut Report) -> Names<'a> {
    let mut collector = Collector {
        source,
        report,
        names: Names::default(),
        named_labels: Vec::new(),
        definitions: Vec::new(),
        unresolved: HashMap::new(),
        allowance: Allowance::default(),
    };
    for entry in entries(source.text()) {
        let result = match entry {
            Entry::Label(word) => collector.add_label(word),
            Entry::Statement(words) if is_definition(&words) => collector.add_definition(&words),
            Entry::Statement(_) => Ok(()),
        };
        result.unwrap_or_else(|problem| collector.complain(problem));
    }
    collector.finish()
}

struct Collector<'a, 'report, 'reported> {
    source: &'a Source,
    report: &'report mut Report<'reported>,
    /// Each name is `Broken` until [`Self::finish`] finds its meaning.
    names: Names<'a>,
    /// In source order, as are the definitions.
    named_labels: Vec<Key<'a>>,
    definitions: Vec<Definition<'a>>,
    /// The definitions that [`Self::resolve`] has not yet come to, by their names.
    unresolved: HashMap<&'a str, Definition<'a>>,
    allowance: Allowance,
}

impl<'a> Collector<'a, '_, '_> {
    fn complain(&mut self, problem: Problem<'a>) {
        problem.report(self.source, self.names.all(), self.report);
    }

    /// Adds a name, and says whether it is new. A repeated name is reported as an error
    /// at `word`.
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
        // The name is declared even if the rest is malformed, so that its uses get no errors.
        let name = words.operands.first().filter(|name| is_name(name));
        let is_new = name.is_some_and(|name| self.declare(name, name));
        let definition = Definition::parse(words)?;
        if is_new {
            self.definitions.push(definition);
            self.unresolved.insert(definition.name, definition);
        }
        Ok(())
    }

    /// Numbers the named labels, and resolves the definitions.
    fn finish(mut self) -> Names<'a> {
        self.names.rewind();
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
                    names.arrays.push(ArrayName {
                        name: name.into(),
                        register,
                        cell,
                    });
                }
                _ => {}
            }
        }
        self.names
    }

    /// Gives a name its meaning, after the names that its definition uses have theirs. For
    /// `const A = B + 1` that resolves B first.
    ///
    /// This is a depth-first search. It keeps its own stack of the definitions that are open,
    /// because a chain of them may be as long as the source.
    fn resolve(&mut self, name: &'a str) {
        let mut open = Vec::new();
        let mut open_names = HashSet::new();
        let mut next_token = Some(name);
        loop {
            match next_token {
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
            next_token = tokens.next();
        }
    }

    fn define(&mut self, definition: Definition<'a>) {
        let key = self.names.key(definition.name);
        match definition.meaning(&self.names, &mut self.allowance) {
            Ok(meaning) => _ = self.names.meanings.insert(key, meaning),
            Err(problem) => self.complain(problem),
        }
    }
}
