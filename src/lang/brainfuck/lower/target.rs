//! The steps of the abstract machine, for each of which a code generator must emit
//! code.

use crate::lang::brainfuck::ir::{Cell, Instruction};
use crate::lang::brainfuck::vectors::VectorStep;

/// The number of slots. The quick tier has this many x86-64 registers to spare.
pub const SLOTS: usize = 7;

/// A register for the copy of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slot(pub usize);

impl Slot {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..SLOTS).map(Self)
    }
}

#[derive(Clone, Copy)]
pub enum Place {
    Slot(Slot),
    Cell(Cell),
}

/// What a step adds or assigns.
#[derive(Clone, Copy)]
pub enum Value {
    Constant(i64),
    /// `factor * slot`.
    Multiple(i64, Slot),
    /// `factor * first * second`.
    Product(i64, Slot, Slot),
    /// `factor * min(slot, cap)`, with the slot read as unsigned.
    Capped(i64, Slot, u8),
}

impl Value {
    pub fn of(slot: Slot) -> Self {
        Self::Multiple(1, slot)
    }
}

#[derive(Clone, Copy)]
pub enum Test {
    Zero,
    NotZero,
}

/// How likely a jump is to be taken. LLVM orders the blocks itself, and needs this hint
/// to keep the later turns of a walk out of the common path.
#[derive(Clone, Copy)]
pub enum Odds {
    Even,
    Low,
}

/// A code generator. Each step must preserve every slot that is not its destination.
pub(in crate::lang::brainfuck) trait Target {
    /// A place in the code, which jumps may name before it is bound.
    type Label: Copy;

    /// The steps that follow belong to the instruction with this index.
    fn start_instruction(&mut self, index: usize);
    /// Emits the whole current instruction, which is a `Read`, a `Write`, a `Grow`, a
    /// `CheckEnd` or a `CheckReachesZero`.
    fn execute(&mut self);

    fn load(&mut self, slot: Slot, cell: Cell);
    fn set(&mut self, place: Place, value: Value);
    /// In a strict program `place` is a slot, and an overflow is an error.
    fn add(&mut self, place: Place, value: Value);
    fn move_base(&mut self, by: i32);

    fn new_label(&mut self) -> Self::Label;
    fn bind(&mut self, label: Self::Label);
    /// Binds the head of a loop, whose turns have about this many instructions.
    fn start_turn(&mut self, head: Self::Label, length: usize);
    fn jump(&mut self, label: Self::Label);
    fn jump_if(&mut self, test: Test, place: Place, label: Self::Label, odds: Odds);
    /// Jumps unless every test passes. `tests` is an `IfEqual` and each `AndEqual`
    /// after it.
    fn jump_unless_equal(&mut self, tests: &[Instruction], label: Self::Label);

    /// Whether this target supports the two steps below.
    fn has_vectors(&self) -> bool;
    /// Runs a scan to its end, a vector at a time. The scan tests the cell `at`.
    fn scan_by_vectors(&mut self, at: Cell, step: VectorStep);
    /// Takes a walk's turns a vector at a time. It stops before a vector in which the
    /// walk may end, or before the base pointer would leave the tape's range.
    fn walk_by_vectors(&mut self, step: VectorStep);
}
