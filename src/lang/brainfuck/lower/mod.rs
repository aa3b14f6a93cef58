//! Lowers the IR to the steps of an abstract machine with registers and jumps. The
//! quick tier and LLVM's code generator are both a [`Target`] of this lowering. A
//! *step* here is one method of that trait, and has nothing to do with the
//! interpreter's steps.
//!
//! # The idea
//!
//! Loading a byte that was just stored takes a processor several cycles, and a jump
//! that is taken costs more than one that is not. So this module allocates registers to
//! cells, and lays out the loops. A target only emits the code for each step. LLVM
//! would not find the same allocation by itself, because it loses track of a cell
//! whenever the base pointer moves by an unknown distance.
//!
//! # Terms
//!
//! - A *slot* is a register that can hold a copy of a cell. The [`Cache`] says which
//!   cell each slot holds.
//! - A *join* is a place that several paths lead to: the head of a loop, or the place
//!   after a closing bracket.
//! - A cell is *carried* over a join if it is in the same slot on all of those paths.
//!   The path that is lowered first decides which cells are carried. The other paths
//!   must *conform*, by loading or copying those cells into the same slots.
//!
//! # The invariant
//!
//! Each result is also stored to the tape, by the end of its run of arithmetic at the
//! latest. So at any bracket the tape is up to date, and a slot can be dropped without
//! a store.

mod arithmetic;
mod cache;
mod reads;
mod target;
mod walks;

use self::cache::Cache;
use self::reads::UpcomingReads;
pub(super) use self::target::{Odds, Place, SLOTS, Slot, Target, Test, Value};
use self::walks::RestOfWalk;
use super::dialect::Dialect;
use super::ir::{Cell, Instruction, Op, SPARE_CELLS, is_entered, partners, tests_of};
use super::walk::Walk;

/// How far back from the end of a loop to look for cells to carry. A value that was
/// written earlier is quick to load again, because the processor has had time to finish
/// the store.
const LOOK_BEHIND: usize = 32;

/// What is worked out once for a whole program.
pub(super) struct Plan<'a> {
    instructions: &'a [Instruction],
    dialect: Dialect,
    partners: Vec<u32>,
    reads: UpcomingReads,
    /// How many instructions each walk may be unrolled to.
    room_for_each_walk: usize,
}

impl<'a> Plan<'a> {
    pub fn new(instructions: &'a [Instruction], dialect: Dialect) -> Self {
        let partners = partners(instructions);
        Self {
            instructions,
            dialect,
            reads: UpcomingReads::of(instructions, &partners),
            partners,
            room_for_each_walk: walks::room_for_each(instructions),
        }
    }
}

/// Lowers one function.
pub(super) struct Lowering<'a, T: Target> {
    target: &'a mut T,
    plan: &'a Plan<'a>,
    /// The index of the first instruction that has not been lowered.
    next: usize,
    cache: Cache,
    open: Vec<OpenBracket<T::Label>>,
    /// The later turns of each walk. They are lowered at the end of the function, so
    /// that the code which runs most stays close together.
    long_walks: Vec<RestOfWalk<'a, T::Label>>,
}

struct OpenBracket<L> {
    /// Where a loop jumps back to. An `If` has none.
    head: Option<L>,
    after: L,
    /// What is carried to `head`, and to `after`.
    carried: Cache,
}

impl<'a, T: Target> Lowering<'a, T> {
    pub fn new(plan: &'a Plan<'a>, target: &'a mut T) -> Self {
        Self {
            target,
            plan,
            next: 0,
            cache: Cache::default(),
            open: Vec::new(),
            long_walks: Vec::new(),
        }
    }

    /// Lowers the instruction with this index, unless it has already been lowered
    /// together with an earlier one, as the body of a walk is.
    pub fn lower(&mut self, index: usize) {
        if index < self.next {
            return;
        }
        self.next = index + 1;
        self.target.start_instruction(index);
        let Instruction { op, at, .. } = self.plan.instructions[index];
        match op {
            Op::Add(_) | Op::Set(_) | Op::AddCapped { .. } => self.calculate(index),
            Op::Loop | Op::Scan(_) => match Walk::at(self.plan.instructions, index) {
                Some(walk) => self.walk(walk),
                None => self.open_loop(index),
            },
            Op::If | Op::IfEqual(_) => self.open_if(index),
            Op::AndEqual(_) => unreachable!("it is lowered with its `IfEqual`"),
            Op::End => self.close_bracket(index),
            Op::Move(by) => self.move_base(by),
            Op::Read => {
                self.cache.forget(at);
                self.target.execute();
            }
            Op::Write | Op::Grow(_) | Op::CheckEnd(_) | Op::CheckReachesZero(_) => {
                self.target.execute();
            }
        }
    }

    /// Empties every slot, and then lets `code` emit steps that may change any cell or
    /// the base pointer.
    pub fn without_slots(&mut self, code: impl FnOnce(&mut T)) {
        for slot in Slot::all() {
            self.release(slot);
        }
        code(self.target);
    }

    /// Ends the function. `leave` must emit a return or a jump, because the later turns
    /// of the walks are placed after it.
    pub fn finish(mut self, leave: impl FnOnce(&mut T)) {
        self.without_slots(leave);
        for rest in std::mem::take(&mut self.long_walks) {
            self.finish_walk(rest);
        }
    }

    fn open_if(&mut self, start: usize) {
        let instructions = self.plan.instructions;
        let Instruction { op, at, .. } = instructions[start];
        let after = self.target.new_label();
        if op == Op::If {
            self.jump_if(Test::Zero, at, after, Odds::Even);
        } else {
            let tests = tests_of(&instructions[start..]);
            self.next = start + tests.len();
            self.target.jump_unless_equal(tests, after);
        }
        let end = self.plan.partners[start] as usize;
        self.open.push(OpenBracket {
            head: None,
            after,
            carried: self.worth_carrying(end + 1, at),
        });
    }

    fn open_loop(&mut self, start: usize) {
        let counter = self.plan.instructions[start].at;
        let cells = self.left_for_next_turn(start);
        for &cell in &cells {
            self.load(cell);
        }
        let after = self.target.new_label();
        if !is_entered(self.plan.instructions, start) {
            self.jump_if(Test::Zero, counter, after, Odds::Even);
        }
        self.cache.retain(|cell| cells.contains(&cell));
        let head = self.target.new_label();
        self.target.start_turn(head, self.own_length(start));
        self.open.push(OpenBracket {
            head: Some(head),
            after,
            carried: self.cache,
        });
    }

    fn close_bracket(&mut self, end: usize) {
        let counter = self.plan.instructions[end].at;
        let open = self.open.pop().expect("brackets match");
        self.conform(&open.carried);
        if let Some(head) = open.head {
            self.jump_if(Test::NotZero, counter, head, Odds::Even);
        }
        self.target.bind(open.after);
        self.cache = open.carried;
        if open.head.is_some() {
            self.note_zero(counter, end + 1);
        }
    }

    /// How many instructions of this loop lie outside its inner loops. One turn burns
    /// that much fuel in the quick tier.
    fn own_length(&self, start: usize) -> usize {
        let (instructions, partners) = (self.plan.instructions, &self.plan.partners);
        let mut length = 0;
        let mut index = start;
        while index < partners[start] as usize {
            length += 1;
            index += 1;
            if instructions[index].op == Op::Loop {
                index = partners[index] as usize;
            }
        }
        length
    }

    /// The cells to carry round this loop: those that a turn writes near its end, and
    /// the next turn reads near its start. Their offsets are those of the next turn.
    fn left_for_next_turn(&self, start: usize) -> Vec<Cell> {
        let Plan { instructions, .. } = self.plan;
        let counter = instructions[start].at;
        let body = &instructions[start + 1..self.plan.partners[start] as usize];
        let mut cells = Vec::new();
        let mut moved = 0;
        for instruction in body.iter().rev().take(LOOK_BEHIND) {
            match instruction.op {
                Op::Scan(_) => break,
                Op::Move(by) => moved += by,
                _ => {}
            }
            if let Some(cell) = instruction.written_cell().map(|cell| cell - moved)
                && self.is_worth_carrying(cell, start + 1, counter)
                && !cells.contains(&cell)
                && cells.len() < SLOTS
            {
                cells.push(cell);
            }
        }
        cells
    }

    /// The cache, with only the cells that are worth carrying over a join. The join
    /// comes before the instruction `next`, and its bracket tests `counter`.
    fn worth_carrying(&self, next: usize, counter: Cell) -> Cache {
        let mut carried = self.cache;
        carried.retain(|cell| self.is_worth_carrying(cell, next, counter));
        carried
    }

    /// A cell is worth carrying if it is read soon. It must also be close to the
    /// counter: to conform, a path may load a cell that the program never uses on that
    /// path, and only [`SPARE_CELLS`] beyond a used cell are sure to exist.
    fn is_worth_carrying(&self, cell: Cell, next: usize, counter: Cell) -> bool {
        cell.abs_diff(counter) < SPARE_CELLS && self.plan.reads.has(cell, next)
    }

    /// Emits the loads and copies that put each cell in the slot that `wanted` has it
    /// in.
    fn conform(&mut self, wanted: &Cache) {
        loop {
            let cache = self.cache;
            let is_wrong = |&(slot, cell): &(Slot, Cell)| cache.cell_in(slot) != Some(cell);
            let wrong = || wanted.entries().filter(is_wrong);
            // Prefer to fill a slot whose present cell no other slot is waiting for. If
            // the copies form a cycle there is no such slot, and the cell that is
            // overwritten is loaded from the tape again.
            let is_spare =
                |&(slot, _): &(Slot, Cell)| wrong().all(|(_, cell)| cache.find(cell) != Some(slot));
            let Some((slot, cell)) = wrong().find(is_spare).or_else(|| wrong().next()) else {
                return;
            };
            match cache.find(cell) {
                Some(source) => self.target.set(Place::Slot(slot), Value::of(source)),
                None => self.target.load(slot, cell),
            }
            self.cache.forget(cell);
            self.cache.put(slot, cell);
        }
    }

    /// Records that a loop has left `cell` zero. If the cell is read soon, a slot is
    /// set to zero, so that the read need not wait for a load.
    fn note_zero(&mut self, cell: Cell, next: usize) {
        if self.plan.reads.has(cell, next) {
            let slot = self.slot_for(cell);
            self.target.set(Place::Slot(slot), Value::Constant(0));
        }
    }

    fn jump_if(&mut self, test: Test, cell: Cell, label: T::Label, odds: Odds) {
        let place = self.cache.find(cell).map_or(Place::Cell(cell), Place::Slot);
        self.target.jump_if(test, place, label, odds);
    }

    fn move_base(&mut self, by: i32) {
        self.target.move_base(by);
        self.cache.move_base(by);
    }
}
