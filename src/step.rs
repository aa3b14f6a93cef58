//! One step of a watched run, as a user of the library, such as the playground, shows it.
//!
//! The types here cover the machines of all the languages. They are kept out of
//! `machine/`, which must know no language.

use std::fmt;
use std::ops::ControlFlow;

use crate::source::{Offset, Position, Source};

/// Sees each step of a run, and says whether the run should go on.
pub(crate) type Watcher<'a> = dyn FnMut(&Glimpse) -> ControlFlow<()> + 'a;

/// A step that has just been made, as [`Program::watch`](crate::Program::watch) passes it
/// to its callback. A glimpse only borrows the machine, so it costs almost nothing unless
/// [`Self::describe`] is called.
pub struct Glimpse<'a> {
    pub(crate) site: Option<Offset>,
    pub(crate) source: &'a Source,
    pub(crate) describe: &'a dyn Fn() -> Step,
}

impl Glimpse<'_> {
    /// Where the instruction starts in the decoded source, in bytes. Unlike
    /// [`Self::position`], this takes no search.
    pub fn offset(&self) -> Option<usize> {
        self.site.map(Offset::index)
    }

    /// Where the instruction starts. Bytecode has no positions.
    pub fn position(&self) -> Option<Position> {
        self.site.map(|site| self.source.position(site))
    }

    /// The instruction, and the machine after it.
    pub fn describe(&self) -> Step {
        (self.describe)()
    }
}

impl fmt::Debug for Glimpse<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Glimpse");
        fields
            .field("position", &self.position())
            .finish_non_exhaustive()
    }
}

/// One executed instruction, and the machine after it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Where the instruction starts. Bytecode has no positions.
    pub position: Option<Position>,
    /// The instruction as a trace shows it, such as `mul r7 r6`.
    pub instruction: String,
    /// What the instruction did.
    pub change: Effect,
    /// `change` as a trace shows it, such as `r7 = 42`.
    pub effect: String,
    /// How many bytes the program has printed so far.
    pub printed: u64,
    /// How many bytes of [`Recording::log`](crate::watch::Recording::log) there
    /// are so far.
    pub logged: u64,
    /// The machine after the instruction.
    pub state: State,
}

/// What one instruction did. It displays as a trace shows it. ModanShogi's values are
/// text, as in [`State`]. A `name` is the name of a register, or the register's alias.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// A register got a value.
    #[non_exhaustive]
    Assigned {
        /// The register.
        name: String,
        /// Its new value.
        value: String,
    },
    /// A cell of an array got a value.
    #[non_exhaustive]
    Stored {
        /// The array.
        name: String,
        /// Which cell.
        index: String,
        /// The cell's new value.
        value: String,
        /// The whole array afterwards.
        cells: String,
    },
    /// A value was pushed.
    #[non_exhaustive]
    Pushed {
        /// The value.
        value: String,
        /// The stack afterwards.
        stack: StackTop,
    },
    /// A value was popped into a register.
    #[non_exhaustive]
    Popped {
        /// The register.
        name: String,
        /// The value.
        value: String,
        /// The stack afterwards.
        stack: StackTop,
    },
    /// Something was printed. [`Step::printed`] tells which bytes.
    #[non_exhaustive]
    Printed {
        /// The number, or the character's code. A `print` of text has none.
        value: Option<String>,
    },
    /// A jump was taken.
    #[non_exhaustive]
    Jumped {
        /// The label's name, or else its number as in `*8`.
        label: String,
        /// The stack afterwards, if it was a `call` or a `ret`.
        stack: Option<StackTop>,
    },
    /// A jump was not taken.
    NotTaken,
    /// Any Brainfuck command, with the current cell afterwards.
    #[non_exhaustive]
    Brainfuck {
        /// The cell's address.
        pointer: i64,
        /// What it holds.
        value: i128,
    },
    /// Any twn instruction.
    #[non_exhaustive]
    Twn {
        /// The stack afterwards, from the bottom up.
        stack: Vec<u8>,
        /// After a store, the address and the value of each cell that is set.
        memory: Option<Vec<(u8, u8)>>,
    },
    /// Any Karakara instruction, with the machine afterwards.
    #[non_exhaustive]
    Karakara {
        /// The register A.
        accumulator: u8,
        /// The result of the last comparison.
        flag: bool,
        /// The top of the stack, or 0 if that is empty.
        top: u8,
        /// How many values the stack has.
        depth: usize,
        /// The number of the next instruction.
        next: usize,
    },
}

/// How deep ModanShogi's stack is, and what is on top of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackTop {
    /// How many values it has.
    pub depth: usize,
    /// The top value, unless the stack is empty.
    pub top: Option<String>,
}

impl fmt::Display for Effect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assigned { name, value } => write!(out, "{name} = {value}"),
            Self::Stored {
                name,
                index,
                value,
                cells,
            } => write!(out, "{name}[{index}] = {value}  {cells}"),
            Self::Pushed { value, stack } => write!(out, "pushed {value}  {stack}"),
            Self::Popped { name, value, stack } => write!(out, "{name} = {value}  {stack}"),
            Self::Printed { value: Some(value) } => write!(out, "printed {value}"),
            Self::Printed { value: None } => write!(out, "printed"),
            Self::Jumped {
                label,
                stack: Some(stack),
            } => write!(out, "to {label}  {stack}"),
            Self::Jumped { label, stack: None } => write!(out, "to {label}"),
            Self::NotTaken => write!(out, "not taken"),
            Self::Brainfuck { pointer, value } => write!(out, "[{pointer}] = {value}"),
            Self::Twn {
                stack,
                memory: None,
            } => write!(out, "stack {stack:?}"),
            Self::Twn {
                stack,
                memory: Some(cells),
            } => {
                write!(out, "stack {stack:?}, memory ")?;
                out.debug_map().entries(cells.iter().copied()).finish()
            }
            Self::Karakara {
                accumulator,
                flag,
                top,
                depth,
                next,
            } => write!(
                out,
                "A = {accumulator}, flag = {flag}, top = {top} of {depth}, next = {next}"
            ),
        }
    }
}

impl fmt::Display for StackTop {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.top {
            Some(top) => write!(out, "[depth {}, top {top}]", self.depth),
            None => write!(out, "[depth {}]", self.depth),
        }
    }
}

/// The state of a machine, for showing to people. Each language fills in the fields that
/// apply to it. Values are text, and a very long value is cut short.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// Each register's name and value. An array is its cells, as in `[3, 1, 4]`.
    pub registers: Vec<(&'static str, String)>,
    /// In ModanShogi's mnemonics, each register that was last written under an
    /// alias, as in `("r2", "total")`.
    pub aliases: Vec<(&'static str, String)>,
    /// In ModanShogi's mnemonics, each register that holds an array.
    pub arrays: Vec<ArrayCells>,
    /// The top of the stack, uppermost first.
    pub stack: Vec<String>,
    /// Whether the stack has more values than `stack` lists.
    pub has_deeper_stack: bool,
    /// In twn, the address that each open call returns to, innermost first.
    pub calls: Vec<String>,
    /// Addresses with their values: Brainfuck's tape near the pointer, the cells
    /// that twn has stored to, or Karakara's jump table.
    pub cells: Vec<(i64, String)>,
    /// The address of Brainfuck's current cell.
    pub pointer: Option<i64>,
    /// In ModanShogi, the move that has just been made. There is none if the
    /// step has made the many moves of a `floor_div`, `load` or `store` at once.
    pub last_move: Option<PlacedPiece>,
}

/// The first cells of an array, and its length.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ArrayCells {
    /// The name of the register that holds it.
    pub register: &'static str,
    /// Its first cells, at most 256.
    pub cells: Vec<String>,
    /// How many cells it has, not counting the zeros at its end.
    pub length: u64,
}

/// A shogi piece on a square. A *file* is a column of the board, and a *rank* is a row. `７六歩`
/// is file 7, rank 6 and `'歩'`, a pawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlacedPiece {
    /// From 1 to 9.
    pub file: u8,
    /// From 1 to 9.
    pub rank: u8,
    /// The character that names the piece.
    pub piece: char,
}

impl State {
    /// A state with a stack, given from its top down, and nothing else.
    pub(crate) fn with_stack(mut values: impl Iterator<Item = String>) -> Self {
        const SHOWN_VALUES: usize = 32;
        Self {
            stack: values.by_ref().take(SHOWN_VALUES).collect(),
            has_deeper_stack: values.next().is_some(),
            ..Self::default()
        }
    }
}
