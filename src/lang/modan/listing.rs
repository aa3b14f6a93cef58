//! What a source of mnemonics says, and its moves do not: where each statement is, and
//! what labels and registers are called. Errors, `check`, the trace and the debugger
//! use this to speak in the source's terms. For a source of shogi moves the listing is
//! empty.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;

use super::idioms::CellType;
use super::moves::{Move, Register};
use crate::source::{Offset, Source};

/// The register that has to hold 1, since the assembler builds every number from it.
pub(crate) const ONE: Register = Register::R1;
/// The assembler's temporary register, which the moves of any statement may change.
pub(crate) const SCRATCH: Register = Register::R9;

/// A name is shown up to this many bytes, so that the C runtime's longest message has
/// room for two names.
const LONGEST_NAME: usize = 120;

#[derive(Default)]
pub(crate) struct Listing {
    /// In source order.
    pub statements: Vec<Statement>,
    /// By the label's number.
    pub label_names: BTreeMap<i64, LabelName>,
    pub aliases: Vec<(String, Register)>,
    /// The arrays that are declared. Their names are among the aliases too.
    pub arrays: Vec<ArrayName>,
    /// The numbers of the labels that a `call` names.
    pub routines: BTreeSet<i64>,
    /// Whether a statement that is no jump names a label, as `push #there` does.
    pub has_labels_as_values: bool,
    pub bare_digits: Vec<BareDigit>,
}

impl Listing {
    /// The statement that a move was expanded from.
    pub fn statement_of(&self, mv: &Move) -> Option<&Statement> {
        let found = (self.statements).binary_search_by_key(&mv.site, |statement| statement.site);
        found.ok().map(|index| &self.statements[index])
    }

    pub fn kind_of(&self, mv: &Move) -> Option<StatementKind> {
        self.statement_of(mv).map(|statement| statement.kind)
    }

    /// A label as an error message has it: `` `again` (3) ``, or else `*3`.
    pub fn describe_label(&self, number: i64) -> String {
        match self.label_names.get(&number) {
            Some(name) => format!("`{name}` ({number})"),
            None => format!("*{number}"),
        }
    }
}

pub(crate) struct ArrayName {
    pub name: String,
    pub register: Register,
    pub cell: CellType,
}

pub(crate) struct Statement {
    /// Where the statement starts. Each of its moves has this site.
    pub site: Offset,
    pub end: Offset,
    pub kind: StatementKind,
}

impl Statement {
    pub fn span(&self) -> Range<usize> {
        self.site.index()..self.end.index()
    }

    pub fn text<'a>(&self, source: &'a Source) -> &'a str {
        &source.text()[self.span()]
    }
}

/// The purpose of a statement, apart from the temporary work of its moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StatementKind {
    Assign(Register),
    Pop(Register),
    Push,
    /// `putc` or `putn`.
    Put,
    Print,
    Jump,
    Call,
    Ret,
}

impl StatementKind {
    /// The register that the statement names as the one that it changes.
    pub fn written(self) -> Option<Register> {
        match self {
            Self::Assign(register) | Self::Pop(register) => Some(register),
            _ => None,
        }
    }
}

/// The name of a label. It is displayed as one word, such as `again` or `after_line_12`.
pub(crate) enum LabelName {
    Written(Box<str>),
    /// Where a `call` on this line returns to, or a `jump_zero` goes on.
    AfterLine(u32),
    /// Within the expansion of the statement on this line.
    InsideLine(u32),
    /// Where `halt` jumps to.
    EndOfProgram,
}

impl fmt::Display for LabelName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Written(name) if name.len() > LONGEST_NAME => {
                let start = &name[..name.floor_char_boundary(LONGEST_NAME)];
                write!(formatter, "{start}...")
            }
            Self::Written(name) => formatter.write_str(name),
            Self::AfterLine(line) => write!(formatter, "after_line_{line}"),
            Self::InsideLine(line) => write!(formatter, "inside_line_{line}"),
            Self::EndOfProgram => formatter.write_str("end_of_program"),
        }
    }
}

/// A register that is written as a digit alone, as the 5 in `add r2 5` is. The author
/// may have meant the number.
pub(crate) struct BareDigit {
    pub span: Range<usize>,
    pub register: Register,
    pub role: DigitRole,
}

/// What a statement does with a [`BareDigit`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DigitRole {
    Destination,
    Input,
    /// The register holds the label that the statement jumps to.
    Target,
}
