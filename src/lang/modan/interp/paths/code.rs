//! All the paths that have been made, and how they are linked.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use super::execute::Instruction;
use super::op::{ExitId, Slot};
use super::state::{Shape, State, Word};

const SLOT_COUNT: usize = 1 << u16::BITS;
/// The slots below this are for the registers and the results of ops. The rest hold constants.
pub(super) const FIRST_CONSTANT: u16 = 1 << 12;
/// More than the longest path could add.
const CONSTANTS_OF_A_PATH: usize = 1 << 14;
/// This bounds the memory that paths take, to some tens of megabytes.
const MOST_OPS: usize = 1 << 18;

/// An index into the ops.
pub(super) type OpId = u32;
/// Where an exit or a table leads while it has no path. It is the index of no op.
pub(super) const NO_PATH: OpId = OpId::MAX;

pub(super) type Slots = [i64; SLOT_COUNT];

impl Index<Slot> for Slots {
    type Output = i64;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &i64 {
        &self[usize::from(slot.0)]
    }
}

impl IndexMut<Slot> for Slots {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut i64 {
        &mut self[usize::from(slot.0)]
    }
}

pub(super) struct Exit {
    pub kind: ExitKind,
    pub state: State,
    /// How often it has led back to the machine.
    pub count: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExitKind {
    /// A jump has gone the other way.
    Branch,
    /// An op could not make its move, so that comes next.
    Retry,
    /// No path can make the next move.
    Leave,
    /// The path has settled in this shape.
    End(Shape),
    /// The same, and the next move is a jump that is taken. The table is for its label.
    Dispatch(Shape, u32),
}

pub(super) struct Code {
    pub instructions: Vec<Instruction>,
    pub slots: Box<Slots>,
    pub exits: Vec<Exit>,
    /// Where each exit leads.
    pub links: Vec<OpId>,
    /// The first op of each root, by its move and its shape.
    pub roots: HashMap<(usize, Shape), OpId>,
    /// For each shape that a `Dispatch` has, the root at each label, by its number.
    pub tables: Vec<Vec<OpId>>,
    table_of_shape: HashMap<Shape, u32>,
    slot_of_constant: HashMap<i64, Slot>,
    /// How many ops each tree has.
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

    /// How many ops a tree may have. A loop with twenty tests has a million paths, so
    /// something has to stop them. The more code there is, the smaller new trees are.
    pub fn allowance(&self) -> usize {
        ((1 << 22) / (self.instructions.len() + (1 << 12))).max(16)
    }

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
