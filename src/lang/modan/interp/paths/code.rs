//! All the paths that have been made, and how they are linked. The [interpreter's
//! module](super::super) defines path, op, slot, exit, root, shape and tree.

use std::collections::HashMap;

use super::execute::Instruction;
use super::op::{ExitId, SLOT_COUNT, Slot, Slots};
use super::state::{Shape, State, Word};

/// The slots below this are for the registers and the results of ops. The rest hold constants.
pub(super) const FIRST_CONSTANT: u16 = 1 << 12;
/// More constants than the longest path could add.
const CONSTANTS_OF_A_PATH: usize = 1 << 14;
/// This bounds the memory that paths take, to some tens of megabytes.
const MOST_OPS: usize = 1 << 18;

/// An index into the ops.
pub(super) type OpId = u32;
/// Stands for the target of an exit, or of a label in a table, that has no path yet.
pub(super) const NO_PATH: OpId = OpId::MAX;

pub(super) struct Exit {
    pub kind: ExitKind,
    pub state: State,
    /// How often the run has gone back to the machine by this exit.
    pub count: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExitKind {
    /// A jump has not gone the way that the path expected.
    Branch,
    /// An op could not do its move, or a value was not as expected. The op's move comes
    /// next, and so is tried again.
    Retry,
    /// The machine must make the next move, which starts an intrinsic while R1 is not 1.
    Leave,
    /// The path has ended, and has settled in this shape.
    End(Shape),
    /// As `End`, but the next move is a jump that is taken, and its label varies. The
    /// number is the index of the table in which to look up that label.
    Dispatch(Shape, u32),
}

pub(super) struct Code {
    pub instructions: Vec<Instruction>,
    pub slots: Box<Slots>,
    pub exits: Vec<Exit>,
    /// For each exit, the first op of the path that it leads to, or [`NO_PATH`].
    pub links: Vec<OpId>,
    /// The first op of each root, by its move and its shape.
    pub roots: HashMap<(usize, Shape), OpId>,
    /// The jump tables, one for each shape that a `Dispatch` has. A table maps the number
    /// of a label to the root at that label.
    pub tables: Vec<Vec<OpId>>,
    table_of_shape: HashMap<Shape, u32>,
    slot_of_constant: HashMap<i64, Slot>,
    /// The size of each tree: the count of its ops, plus the count of the labels that its
    /// paths pass.
    pub tree_sizes: Vec<usize>,
}

impl Code {
    pub fn new() -> Self {
        let slots = vec![0; SLOT_COUNT].into_boxed_slice();
        Self {
            instructions: Vec::new(),
            slots: slots.try_into().expect("it has that length"),
            exits: Vec::new(),
            links: Vec::new(),
            roots: HashMap::new(),
            tables: Vec::new(),
            table_of_shape: HashMap::new(),
            slot_of_constant: HashMap::new(),
            tree_sizes: Vec::new(),
        }
    }

    /// Whether it is time to forget every path, and start afresh.
    pub fn is_full(&self) -> bool {
        const MOST_TABLES: usize = 256;
        let used = usize::from(FIRST_CONSTANT) + self.slot_of_constant.len();
        self.instructions.len() > MOST_OPS
            || used + CONSTANTS_OF_A_PATH > SLOT_COUNT
            || self.tables.len() > MOST_TABLES
    }

    /// How large a tree may grow. A loop with twenty tests has a million paths, so trees
    /// need a bound. The bound is 1024 at first, and falls as the code grows.
    pub fn allowance(&self) -> usize {
        ((1 << 22) / (self.instructions.len() + (1 << 12))).max(16)
    }

    /// The slot that holds a word. A constant is given a slot the first time that it is
    /// needed.
    pub fn slot_of(&mut self, word: Word) -> Slot {
        let constant = match word {
            Word::Known(constant) => constant,
            Word::In(slot) => return slot,
        };
        let unused = Slot(FIRST_CONSTANT + self.slot_of_constant.len() as u16);
        let slot = *self.slot_of_constant.entry(constant).or_insert(unused);
        self.slots[slot] = constant;
        slot
    }

    pub fn add_exit(&mut self, kind: ExitKind, state: State) -> ExitId {
        self.exits.push(Exit {
            kind,
            state,
            count: 0,
        });
        self.links.push(NO_PATH);
        (self.exits.len() - 1) as ExitId
    }

    pub fn table_for(&mut self, shape: Shape) -> u32 {
        *self.table_of_shape.entry(shape).or_insert_with(|| {
            self.tables.push(Vec::new());
            (self.tables.len() - 1) as u32
        })
    }
}
