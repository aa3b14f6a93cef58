//! What an editor needs to know about a source: errors, colours, meanings,
//! completions and names. `shogimodan lsp` and the playground are its clients.
//!
//! An [`Analysis`] describes one version of one text, so make a new one after each
//! edit. If the text has errors, the answers cover whatever can still be read. An
//! analysis never runs the program, and needs no LLVM.
//!
//! In this example `▲７六銀` is a shogi move, "silver to square 7-6", which means
//! `mul r7 r6`. `dou` spells 同, "the same square", in Latin letters.
//!
//! ```
//! use shogimodan::analysis::{Analysis, Point};
//!
//! let analysis = Analysis::new("a.modan", "▲７六銀 dou", &Default::default());
//! assert!(analysis.diagnostics().is_empty());
//!
//! let hover = analysis.hover(Point { line: 0, column: 2 }).unwrap();
//! assert_eq!(hover.subject.title(), "mul r7 r6");
//!
//! let completions = analysis.completions(Point { line: 0, column: 8 });
//! assert_eq!(completions[0].edit.text, "△同　歩");
//! ```

mod lines;
mod names;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use self::lines::Point;
pub use self::names::{RenameError, Symbol};
pub use crate::lang::survey::{Instruction, SymbolKind, TokenKind};

use self::lines::Lines;
use crate::lang::survey::{About, Operands, Span, Statement, Survey};
use crate::lang::{Input, Language, LoadOptions};
use crate::source::{Diagnostic, Encoding, Source};
use crate::{Error, Program};

/// Every line of any source, for [`Analysis::tokens`] and [`Analysis::hints`].
pub const ALL_LINES: Range<u32> = 0..u32::MAX;

/// Answers an editor's questions about one text. Nothing is parsed until the first
/// question is asked.
pub struct Analysis {
    name: PathBuf,
    /// The text as the editor has it.
    text: String,
    options: LoadOptions,
    /// The text after decoding, with `\n` as every line end, and no byte-order mark or
    /// `#!` line. All spans are offsets into this. It is empty if decoding fails, as it
    /// does for twn's bytecode.
    source: Source,
    lines: Lines,
    survey: OnceLock<Survey>,
}

/// A piece of one line, to be given a colour.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// Where it is.
    pub range: Range<Point>,
    /// What it is.
    pub kind: TokenKind,
}

/// A move, with the instruction to show beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// Where the move is.
    pub range: Range<Point>,
    /// What it means.
    pub instruction: Instruction,
}

/// What is at a point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// The whole of the move, statement or name.
    pub range: Range<Point>,
    /// What the move, statement or name means.
    pub subject: Subject,
}

/// What a hover or a completion is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// A move, a statement, or a mnemonic with the operands of an example.
    Instruction(Instruction),
    /// A name that the source defines.
    Symbol(Symbol),
}

impl Subject {
    /// The subject as a line of code, such as `mul r7 r6`, `again:` or `const N = 25`.
    pub fn title(&self) -> String {
        let symbol = match self {
            Self::Instruction(instruction) => return instruction.to_string(),
            Self::Symbol(symbol) => symbol,
        };
        let keyword = match symbol.kind {
            SymbolKind::Label | SymbolKind::LocalLabel => return format!("{}:", symbol.name),
            SymbolKind::NumberedLabel => return symbol.name.clone(),
            SymbolKind::Constant => "const",
            SymbolKind::Alias => "alias",
            SymbolKind::Array => "array",
        };
        match &symbol.value {
            Some(value) => format!("{keyword} {} = {value}", symbol.name),
            None => format!("{keyword} {}", symbol.name),
        }
    }

    /// Explains the subject in a sentence or two of English.
    pub fn description(&self) -> String {
        match self {
            Self::Instruction(instruction) => match instruction.label {
                Some(label) => format!(
                    "{} Here that label is always *{label}.",
                    instruction.meaning
                ),
                None => instruction.meaning.clone(),
            },
            Self::Symbol(symbol) => {
                let line = symbol.range.start.line + 1;
                match (symbol.kind, &symbol.value) {
                    (SymbolKind::Label | SymbolKind::LocalLabel, Some(number)) => {
                        format!("Defined on line {line}. Its value is {number}.")
                    }
                    _ => format!("Defined on line {line}."),
                }
            }
        }
    }
}

/// A change to a text. The edits of one list do not overlap, and all their ranges are in
/// the text as it was before any of them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What is replaced.
    pub range: Range<Point>,
    /// What takes its place.
    pub text: String,
}

/// Something that could be written at a point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The edit that replaces what has been typed so far.
    pub edit: Edit,
    /// The text that `edit` replaces, such as `76fu`.
    ///
    /// Moves are already matched against this text. A move such as `▲７六歩` does not resemble the
    /// text, so an editor must not filter the moves again. Mnemonics and names are not matched: all
    /// that fit the place are offered, and the editor filters them.
    pub typed: String,
    /// What the completion means. This is `None` for a register, which needs no
    /// explanation.
    pub subject: Option<Subject>,
}

impl Analysis {
    /// `name` and `options` choose the language as they do for [`Program::load`]. The
    /// text has been decoded already, so the encoding in `options` does not count.
    pub fn new(name: impl AsRef<Path>, text: impl Into<String>, options: &LoadOptions) -> Self {
        let (name, text) = (name.as_ref().to_owned(), text.into());
        let mut options = options.clone();
        options.encoding = Encoding::named("utf-8");
        options.is_for_editor = true;
        let input = Input::new(&name, text.as_bytes(), &options).ok();
        let language = input.as_ref().map(Input::language);
        let source = input.and_then(|input| (input.language().frontend().decode)(&input).ok());
        let source = source.unwrap_or_else(|| Source::new(&name, String::new()));
        options.language = language.or(options.language);

        let after_marks = text.trim_start_matches('\u{FEFF}');
        let byte_order_marks = &text[..text.len() - after_marks.len()];
        let hidden = [byte_order_marks, source.shebang()].concat();
        Self {
            lines: Lines::new(source.text(), &hidden),
            name,
            text,
            options,
            source,
            survey: OnceLock::new(),
        }
    }

    /// The language that the text is read as.
    pub fn language(&self) -> Language {
        self.options.language.unwrap_or_default()
    }

    /// The errors and warnings that `shogimodan check` would report, in source order, but
    /// with up to 100 of each code. They are not cached, so each call reads the text
    /// again.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics = match Program::load(&self.name, self.text.as_bytes(), &self.options) {
            Ok(program) => [program.warnings(), &program.check()].concat(),
            Err(Error::Rejected(diagnostics)) => diagnostics,
            Err(_) => Vec::new(),
        };
        diagnostics.sort_by_key(Diagnostic::position);
        diagnostics
    }

    /// The range of one of [`Self::diagnostics`]. A diagnostic about the whole file gets
    /// an empty range at the start of the file.
    pub fn range_of(&self, diagnostic: &Diagnostic) -> Range<Point> {
        let point = |position| self.lines.point_of_position(self.source.text(), position);
        let span = diagnostic.span();
        span.map_or_else(Range::default, |span| point(span.start)..point(span.end))
    }

    /// The tokens of these lines, in order. No two overlap.
    pub fn tokens(&self, lines: Range<u32>) -> Vec<Token> {
        let text = self.source.text();
        let within = self.lines.span(text, lines);
        let mut tokens = Vec::new();
        for (span, kind) in overlapping(&self.survey().tokens, |(span, _)| span, &within) {
            let visible = &text[span.start.max(within.start)..span.end.min(within.end)];
            let pieces = visible.lines().map(str::trim);
            tokens.extend(pieces.filter(|piece| !piece.is_empty()).map(|piece| Token {
                range: self.range(&self.source.span_of(piece)),
                kind: *kind,
            }));
        }
        tokens
    }

    /// The moves on these lines, in order. Only ModanShogi written as shogi moves has any.
    pub fn hints(&self, lines: Range<u32>) -> Vec<Hint> {
        let text = self.source.text();
        let within = self.lines.span(text, lines);
        let statements = overlapping(&self.survey().statements, |each| &each.span, &within);
        let hint = |statement: &Statement| Hint {
            range: self.range(&statement.span),
            instruction: statement.instruction(text),
        };
        let moves = statements.iter().filter(|statement| is_move(statement));
        moves.map(hint).collect()
    }

    /// Describes what is at a point: a move, or else a name, or else the statement around
    /// the point.
    pub fn hover(&self, point: Point) -> Option<Hover> {
        let statements = &self.survey().statements;
        let offset = self.offset(point)?;
        let statement = at_cursor(statements, |each| &each.span, offset);
        // A move that is known to jump to a label counts as a mention of that label, so
        // that "go to definition" works on it. A hover still describes the move itself.
        let is_on_move = statement.is_some_and(|each| is_move(each) && offset < each.span.end);
        let mention = self.mention_at(point).filter(|(span, _)| {
            let is_whole_statement = statement.is_some_and(|statement| statement.span == *span);
            !is_on_move && !is_whole_statement
        });
        let (span, subject) = match mention {
            Some((span, name)) => (span, Subject::Symbol(self.symbol(*name))),
            None => {
                let instruction = statement?.instruction(self.source.text());
                (&statement?.span, Subject::Instruction(instruction))
            }
        };
        let range = self.range(span);
        Some(Hover { range, subject })
    }

    /// What could be written at a point. In a file of moves, `add r7 r6` is completed to a
    /// move. So is Japanese in Latin letters, such as `76fu` (pawn to 7-6) or `dougin` (silver
    /// to the same square). In `.mdasm` and twn, the completions are the mnemonics and the
    /// names that fit the place.
    pub fn completions(&self, point: Point) -> Vec<Completion> {
        let (text, survey) = (self.source.text(), self.survey());
        let (Some(complete), Some(offset)) = (survey.complete, self.offset(point)) else {
            return Vec::new();
        };
        let suggestions = complete(survey, text, offset).into_iter();
        let completions = suggestions.map(|suggestion| Completion {
            edit: Edit {
                range: self.range(&suggestion.span),
                text: suggestion.text,
            },
            typed: text[suggestion.span].into(),
            subject: match suggestion.about {
                About::Instruction(instruction) => Some(Subject::Instruction(instruction)),
                About::Name(index) => Some(Subject::Symbol(self.symbol(index))),
                About::Register => None,
            },
        });
        completions.collect()
    }

    /// The edits that [`format`](crate::format) would make, one for each line that
    /// changes. Text that cannot be read stays as it is. A language with no formatter
    /// gets no edits.
    pub fn formatting(&self) -> Vec<Edit> {
        let Some(tidy) = self.survey().tidy else {
            return Vec::new();
        };
        let text = self.source.text();
        let tidied = tidy(text);
        let mut edits = Vec::new();
        for (old, new) in text.split_inclusive('\n').zip(tidied.split_inclusive('\n')) {
            // Leave an existing line end out of the edit, because it may be CRLF in the
            // editor.
            let without_ends = old.strip_suffix('\n').zip(new.strip_suffix('\n'));
            let (old, new) = without_ends.unwrap_or((old, new));
            if old != new {
                edits.push(Edit {
                    range: self.range(&self.source.span_of(old)),
                    text: new.into(),
                });
            }
        }
        edits
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let input = Input::new(&self.name, bytes, &self.options);
            match (input, self.language().frontend().survey) {
                (Ok(input), Some(survey)) => survey(&input, &self.source),
                _ => Survey::default(),
            }
        })
    }

    fn offset(&self, point: Point) -> Option<usize> {
        self.lines.offset(self.source.text(), point)
    }

    fn range(&self, span: &Span) -> Range<Point> {
        let point = |offset| self.lines.point(self.source.text(), offset);
        point(span.start)..point(span.end)
    }
}

fn is_move(statement: &Statement) -> bool {
    matches!(statement.operands, Operands::Square { .. })
}

/// The items that overlap `within`. `items` must be in source order, and must not overlap
/// each other.
fn overlapping<'a, T>(items: &'a [T], span_of: fn(&T) -> &Span, within: &Span) -> &'a [T] {
    let items = &items[items.partition_point(|item| span_of(item).end <= within.start)..];
    &items[..items.partition_point(|item| span_of(item).start < within.end)]
}

/// The item that a cursor is in, or else the one that it is just after.
fn at_cursor<T>(items: &[T], span_of: fn(&T) -> &Span, offset: usize) -> Option<&T> {
    let started = items.partition_point(|item| span_of(item).start <= offset);
    let last_started = items[..started].last()?;
    (offset <= span_of(last_started).end).then_some(last_started)
}
