//! One step of a recorded run, as a host shows it. This is the one place that
//! lists what each language's machine has, so that `machine` need not know.

use crate::source::Position;

/// One executed instruction, and the machine after it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Where the instruction starts. Bytecode has no positions.
    pub position: Option<Position>,
    /// The instruction as a trace shows it, such as `mul r7 r6`.
    pub instruction: String,
    /// What it did, such as `r7 = 42`.
    pub effect: String,
    /// How many bytes the program has printed so far.
    pub printed: u64,
    /// How many bytes of [`Recording::log`](crate::watch::Recording::log) there
    /// are so far.
    pub logged: u64,
    /// The machine after it.
    pub state: State,
}

/// A picture of a machine, for people. Each language fills in the parts that it
/// has. Values are text, and a very long one is cut short.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// Each register's name and value. An array is its cells, as in `[3, 1, 4]`.
    pub registers: Vec<(&'static str, String)>,
    /// In ModanShogi's mnemonics, each register that was last written under an
    /// alias, as in `("r2", "total")`.
    pub aliases: Vec<(&'static str, String)>,
    /// The top of the stack, uppermost first.
    pub stack: Vec<String>,
    /// Whether the stack has more values than those.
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

/// A piece on a square. `７六歩` is file 7, rank 6 and `'歩'`.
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
