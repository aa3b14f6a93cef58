//! Tells an editor about a source of mnemonics: the colour of each word, and where each
//! name is defined and used. It looks at each word by itself, so the valid words of a
//! faulty statement still get their colours, and still count as uses.

use std::collections::HashMap;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::collect::collect_names;
use super::complete::complete;
use super::definition::is_definition;
use super::expression::Tokens;
use super::literal::{Literal, is_float};
use super::names::{Key, LabelWord, Meaning, Names, numbered_register};
use super::tidy::tidy_known_statements;
use super::words::{Entry, Words, entries, is_digits, is_local_label, is_name};
use crate::lang::modan::vocabulary;
use crate::lang::survey::{Name, Operands, Span, Statement, Survey, SymbolKind, TokenKind};
use crate::source::{Report, Source};

/// An editor is not shown the value of a constant with more bits than this.
const MOST_BITS_SHOWN: usize = 256;

pub(crate) fn survey(source: &Source) -> Survey {
    let mut surveyor = Surveyor {
        source,
        names: collect_names(source, &mut Report::new(source)),
        survey: Survey {
            complete: Some(complete),
            tidy: Some(tidy_known_statements),
            ..Survey::default()
        },
        defined: HashMap::new(),
        mentions: Vec::new(),
    };
    for line in source.text().lines() {
        surveyor.add_line(line);
    }
    surveyor.finish()
}

/// Identifies what a word refers to, so that its uses can be matched with its definition.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity<'a> {
    Name(Key<'a>),
    Number(UBig),
}

struct Surveyor<'a> {
    source: &'a Source,
    names: Names<'a>,
    survey: Survey,
    /// The definition of each identity, as an index into the survey's names.
    defined: HashMap<Identity<'a>, usize>,
    /// A name may be used above its definition, so these are looked up at the end.
    mentions: Vec<(Span, Identity<'a>)>,
}

impl<'a> Surveyor<'a> {
    fn add_line(&mut self, line: &'a str) {
        let line_span = self.source.span_of(line);
        let mut code_end = line_span.start;
        for entry in entries(line) {
            let code = match entry {
                Entry::Label(word) => {
                    self.add_label(word);
                    word
                }
                Entry::Statement(words) => {
                    self.add_statement(&words);
                    words.text
                }
            };
            code_end = self.source.span_of(code).end;
        }
        let rest = &self.source.text()[code_end..line_span.end];
        if let Some(start) = rest.find(';') {
            self.mark(&rest[start..], TokenKind::Comment);
        }
    }

    fn mark(&mut self, word: &str, kind: TokenKind) {
        self.survey.tokens.push((self.source.span_of(word), kind));
    }

    fn add_label(&mut self, word: &'a str) {
        self.names.pass_label(word);
        let name = &word[..word.len() - 1];
        match LabelWord::parse(name) {
            Some(LabelWord::Number(_)) => self.define(name, SymbolKind::NumberedLabel),
            Some(_) if is_local_label(name) => self.define(name, SymbolKind::LocalLabel),
            Some(_) => self.define(name, SymbolKind::Label),
            None => return,
        }
        self.mention(name);
    }

    fn identity(&self, word: &'a str) -> Option<Identity<'a>> {
        Some(match LabelWord::parse(word)? {
            LabelWord::Number(number) => Identity::Number(number),
            LabelWord::Name(name) => Identity::Name(self.names.key(name)),
        })
    }

    fn define(&mut self, word: &'a str, kind: SymbolKind) {
        let Some(identity) = self.identity(word) else {
            return;
        };
        let span = self.source.span_of(word);
        let text = match &identity {
            Identity::Number(number) => format!("*{number}"),
            // The second definition of a name is an error, and the first one counts.
            Identity::Name(_) if self.defined.contains_key(&identity) => return,
            Identity::Name(_) => word.into(),
        };
        self.defined.insert(identity, self.survey.names.len());
        self.survey.names.push(Name {
            text,
            kind,
            span,
            value: self.names.meaning(word).and_then(value_of),
        });
    }

    fn mention(&mut self, word: &'a str) {
        let span = self.source.span_of(word);
        (self.mentions).extend(self.identity(word).map(|identity| (span, identity)));
    }

    fn add_statement(&mut self, words: &Words<'a>) {
        if let Some(mnemonic) = vocabulary::named(words.mnemonic) {
            self.mark(words.mnemonic, mnemonic.kind);
            self.survey.statements.push(Statement {
                span: self.source.span_of(words.text),
                mnemonic,
                operands: Operands::Written(self.operand_spans(words)),
            });
        }
        if let Some(name) = words.operands.first().filter(|name| is_name(name))
            && is_definition(words)
        {
            let kind = match words.mnemonic.to_ascii_lowercase().as_str() {
                "const" => SymbolKind::Constant,
                "alias" => SymbolKind::Alias,
                _ => SymbolKind::Array,
            };
            self.define(name, kind);
        }
        for (place, &word) in words.operands.iter().enumerate() {
            match place {
                2.. if words.is("const") => return self.add_expression(words.text_from(word)),
                3 if words.is("array") => self.mark(word, TokenKind::Type),
                // The values of a `set` are the one place where bare digits are numbers.
                1.. if words.is("set") && is_digits(word) => self.mark(word, TokenKind::Number),
                _ => self.add_operand(word),
            }
        }
    }

    /// Where each operand is. The value of a `const`, or the list of a `set`, may be many
    /// words, but counts as one operand.
    fn operand_spans(&self, words: &Words<'a>) -> Vec<Span> {
        let mut operands = words.operands.clone();
        let value_place = match operands[..] {
            [_, "=", _, ..] if words.is("const") => Some(2),
            [_, "[", ..] if words.is("set") => Some(1),
            _ => None,
        };
        if let Some(place) = value_place {
            operands[place] = words.text_from(operands[place]);
            operands.truncate(place + 1);
        }
        let spans = operands.iter().map(|word| self.source.span_of(word));
        spans.collect()
    }

    fn add_operand(&mut self, word: &'a str) {
        let value = word.strip_prefix('#').unwrap_or(word);
        if numbered_register(word).is_some() {
            self.mark(word, TokenKind::Register);
        } else if value.starts_with(['"', '\'']) {
            self.mark(word, TokenKind::Text);
        } else if is_float(value) {
            self.mark(word, TokenKind::Number);
        } else if value.strip_prefix('*').is_some_and(is_digits) {
            self.mention(value);
        } else {
            self.add_expression(value);
        }
    }

    fn add_expression(&mut self, text: &'a str) {
        if is_float(text) {
            return self.mark(text, TokenKind::Number);
        }
        for token in Tokens(text) {
            if is_name(token) || is_local_label(token) {
                self.mention(token);
            } else if token.starts_with(['"', '\'']) {
                self.mark(token, TokenKind::Text);
            } else if token.starts_with(|c: char| c.is_ascii_digit()) {
                self.mark(token, TokenKind::Number);
            } else if token.starts_with(|c| "+-*/%=()[]".contains(c)) {
                self.mark(token, TokenKind::Operator);
            }
        }
    }

    fn finish(self) -> Survey {
        let mut survey = self.survey;
        for (span, identity) in self.mentions {
            let Some(&last_defined) = self.defined.get(&identity) else {
                continue;
            };
            // A numbered label may be defined twice, and each definition stands for itself.
            let own = (survey.names).binary_search_by_key(&span.start, |name| name.span.start);
            let index = own.unwrap_or(last_defined);
            let kind = match survey.names[index].kind {
                SymbolKind::Constant => TokenKind::Constant,
                SymbolKind::Alias | SymbolKind::Array => TokenKind::Register,
                _ => TokenKind::Label,
            };
            survey.tokens.push((span.clone(), kind));
            survey.mentions.push((span, index));
        }
        survey.tokens.sort_by_key(|(span, _)| span.start);
        survey
    }
}

fn value_of(meaning: &Meaning) -> Option<String> {
    match meaning {
        Meaning::Label(number) => Some(number.to_string()),
        Meaning::Constant(Literal::Integer(value)) => {
            (value.bit_len() <= MOST_BITS_SHOWN).then(|| value.to_string())
        }
        Meaning::Constant(Literal::Float(value)) => Some(format!("{value:?}")),
        Meaning::Alias(register) => Some(register.name().into()),
        Meaning::Array(array) => Some(format!("{} {}", array.register.name(), array.cell)),
        Meaning::Broken => None,
    }
}
