//! A *survey* is what a language tells an editor about a text: its tokens, its statements
//! and its names. `analysis/` answers every question from the survey, except that it gets
//! diagnostics by loading the program.
//!
//! Each language makes its survey with the reader that also loads its programs, so the
//! two agree. Making a survey never fails: what cannot be read is left out.

use std::fmt;
use std::ops::Range;

use super::Input;
use crate::source::Source;
use crate::step::PlacedPiece;

/// Bytes of a source's text.
pub(crate) type Span = Range<usize>;

/// A language's function that makes the survey of a file.
pub(crate) type Surveyor = fn(&Input, &Source) -> Survey;

/// Suggests what to write at an offset of a text.
pub(crate) type Completer = fn(&Survey, &str, usize) -> Vec<Suggestion>;

/// What is known about one text. Each list is in source order.
#[derive(Default)]
pub(crate) struct Survey {
    /// The pieces of text to colour. No two overlap.
    pub tokens: Vec<(Span, TokenKind)>,
    pub statements: Vec<Statement>,
    pub names: Vec<Name>,
    /// Each place where one of `names` is defined or used, with that name's index.
    pub mentions: Vec<(Span, usize)>,
    pub complete: Option<Completer>,
    /// Formats a text that may have errors. It never joins or splits lines, so that the
    /// old and the new text can be compared line by line.
    pub tidy: Option<fn(&str) -> String>,
}

impl Survey {
    /// Marks all that lies between the tokens as comments.
    pub fn fill_with_comments(&mut self, text: &str) {
        let mut covered = 0;
        let add_gap = |tokens: &mut Vec<_>, gap: Span| {
            if !text[gap.clone()].trim_start().is_empty() {
                tokens.push((gap, TokenKind::Comment));
            }
        };
        for (span, kind) in std::mem::take(&mut self.tokens) {
            add_gap(&mut self.tokens, covered..span.start);
            covered = span.end;
            self.tokens.push((span, kind));
        }
        add_gap(&mut self.tokens, covered..text.len());
    }
}

/// What a piece of a source is, for choosing its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// An instruction that calculates, copies or compares.
    Calculation,
    /// An instruction that works on a stack, a tape's pointer or memory.
    Storage,
    /// An instruction that prints or reads.
    InputOutput,
    /// An instruction that jumps, loops or ends the program.
    Jump,
    /// A move, in a game record, that has no instruction or that comes after an error.
    Move,
    /// `const`, `alias` or `array`.
    Declaration,
    /// A label, where it is defined or used.
    Label,
    /// A register, by its number or by a name.
    Register,
    /// The name of a constant.
    Constant,
    /// The type of an array's cells.
    Type,
    /// A number.
    Number,
    /// A text or a character in quotes.
    Text,
    /// An operator or a bracket.
    Operator,
    /// A line of a game record's header, or of its starting position.
    Header,
    /// Text that the program does not depend on.
    Comment,
}

/// An entry of a language's list of instructions.
pub(crate) struct Mnemonic {
    /// The mnemonic with some operands, such as `add r2 r3`.
    pub example: &'static str,
    pub kind: TokenKind,
    /// What it does. `$1` stands for the first operand, and so on up to `$9`.
    pub meaning: &'static str,
}

impl Mnemonic {
    pub const fn new(example: &'static str, kind: TokenKind, meaning: &'static str) -> Self {
        Self {
            example,
            kind,
            meaning,
        }
    }

    pub fn name(&self) -> &'static str {
        self.example.split(' ').next().unwrap_or(self.example)
    }

    pub fn example_operands(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.example.split(' ').skip(1)
    }

    /// The instruction with these operands. If there are too many or too few, the operands of the
    /// example are used instead.
    pub fn with_operands(&self, mut operands: Vec<&str>) -> Instruction {
        if operands.len() != self.example_operands().count() {
            operands = self.example_operands().collect();
        }
        // Each piece but the first follows a `$`, and so starts with an operand's number.
        let mut pieces = self.meaning.split('$');
        let mut meaning = String::from(pieces.next().unwrap_or_default());
        for piece in pieces {
            let index = usize::from(piece.as_bytes()[0] - b'1');
            meaning += operands[index];
            meaning += &piece[1..];
        }
        Instruction {
            mnemonic: self.name(),
            operands: operands.into_iter().map(String::from).collect(),
            meaning,
            piece: None,
            label: None,
        }
    }

    /// Offers the mnemonic itself in place of the bytes `span`.
    pub fn suggest(&self, span: Span) -> Suggestion {
        Suggestion {
            span,
            text: self.name().into(),
            about: About::Instruction(self.with_operands(Vec::new())),
        }
    }
}

/// A move or a statement. It displays in mnemonics, as in `add r7 r6`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction {
    /// Such as `add` in ModanShogi, or `PUSH` in twn.
    pub mnemonic: &'static str,
    /// The operands as they are written, or a move's registers, such as `r7`. If a
    /// statement has the wrong number of operands, these are those of an example.
    pub operands: Vec<String>,
    /// What it does, in English.
    pub meaning: String,
    /// The piece and its square, if it is written as a move.
    pub piece: Option<PlacedPiece>,
    /// The number of the label that a move jumps to, if that is the same in every run.
    pub label: Option<i64>,
}

impl fmt::Display for Instruction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.mnemonic)?;
        let mut operands = self.operands.iter();
        operands.try_for_each(|operand| write!(formatter, " {operand}"))
    }
}

/// An instruction in a source. A file has many, and an editor asks about few. So a
/// statement holds only spans, and [`Self::instruction`] builds the strings on demand.
pub(crate) struct Statement {
    pub span: Span,
    pub mnemonic: &'static Mnemonic,
    pub operands: Operands,
}

pub(crate) enum Operands {
    Written(Vec<Span>),
    /// A shogi move's square names its registers: square 7-6 is R7 and R6.
    Square {
        piece: PlacedPiece,
        label: Option<i64>,
    },
}

impl Statement {
    pub fn instruction(&self, text: &str) -> Instruction {
        match self.operands {
            Operands::Written(ref spans) => {
                let words = spans.iter().map(|span| &text[span.clone()]);
                self.mnemonic.with_operands(words.collect())
            }
            Operands::Square { piece, label } => {
                let registers = [piece.file, piece.rank].map(|number| format!("r{number}"));
                let used = &registers[..self.mnemonic.example_operands().count()];
                let operands = used.iter().map(String::as_str).collect();
                Instruction {
                    piece: Some(piece),
                    label,
                    ..self.mnemonic.with_operands(operands)
                }
            }
        }
    }
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A label with a name.
    Label,
    /// A label such as `.again`, which belongs to the label above it.
    LocalLabel,
    /// A label such as `*7`. It cannot be renamed, since a program may calculate its number.
    NumberedLabel,
    /// A `const`.
    Constant,
    /// An `alias` of a register.
    Alias,
    /// An `array` in a register.
    Array,
}

/// Something that a source defines.
pub(crate) struct Name {
    /// The name as a statement would write it.
    pub text: String,
    pub kind: SymbolKind,
    /// Where it is defined.
    pub span: Span,
    pub value: Option<String>,
}

/// A completion with a byte span, which `analysis/` converts to lines and columns.
pub(crate) struct Suggestion {
    /// What it replaces.
    pub span: Span,
    pub text: String,
    pub about: About,
}

/// What a suggestion stands for.
pub(crate) enum About {
    Instruction(Instruction),
    /// An index into [`Survey::names`].
    Name(usize),
    Register,
}

/// Splits the line that ends at the cursor, `offset`, before the word that is being
/// typed. Returns the text in front of the word, and the word's span. For `jump ag`,
/// those are `"jump "` and the span of `ag`.
pub(crate) fn word_before(text: &str, offset: usize, is_in_word: fn(char) -> bool) -> (&str, Span) {
    let line_start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    let before = text[line_start..offset].trim_end_matches(is_in_word);
    (before, line_start + before.len()..offset)
}
