//! Constant propagation. The pass tracks which cells hold known values, folds those
//! values into arithmetic, and drops the loops that are never entered.
//!
//! All cells start as zero, so `[0] += 2; [1] += 3 * [0]` at the start of a program
//! becomes `[0] = 2; [1] = 6`. Where two paths meet, at the head of a loop and after a
//! closing bracket, the pass forgets what it knew.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Term, partners};

/// At most this many cells are tracked at once, which keeps the pass linear.
const MOST_CELLS: usize = 32;

pub(super) fn propagate(mut instructions: Vec<Instruction>, dialect: Dialect) -> Vec<Instruction> {
    let partners = partners(&instructions);
    let mut known = Knowledge::at_start();
    // The result is never longer than the input, so it overwrites the input in place.
    let (mut written, mut index) = (0, 0);
    while let Some(&instruction) = instructions.get(index) {
        let Instruction { op, at, .. } = instruction;
        let mut kept = Some(instruction);
        match op {
            // The body never runs, so skip to its `End`.
            Op::Loop | Op::If if known.get(at) == Some(0) => {
                index = partners[index] as usize;
                kept = None;
            }
            Op::Loop => known = Knowledge::default(),
            Op::End => {
                known = Knowledge::default();
                known.set(at, Some(0));
            }
            Op::Scan(_) | Op::IfEqual(_) | Op::AndEqual(_) | Op::AddCapped { .. } => {
                unreachable!("only later passes make these")
            }
            Op::Move(by) => known.move_base(by),
            Op::Read => known.set(at, None),
            Op::Add(_) | Op::Set(_) => kept = known.calculate(instruction, dialect),
            Op::If | Op::Write | Op::Grow(_) | Op::CheckEnd(_) | Op::CheckReachesZero(_) => {}
        }
        if let Some(instruction) = kept {
            instructions[written] = instruction;
            written += 1;
        }
        index += 1;
    }
    instructions.truncate(written);
    instructions
}

/// Simplifies the body of a walk, on the assumption that an earlier turn has just run.
/// The constants which that turn stored are then known.
pub(super) fn simplify_later_turn(
    body: &[Instruction],
    stride: i32,
    dialect: Dialect,
) -> Vec<Instruction> {
    let mut known = Knowledge::default();
    for &instruction in body {
        known.calculate(instruction, dialect);
    }
    known.move_base(stride);
    let simplify = |&instruction: &Instruction| known.calculate(instruction, dialect);
    body.iter().filter_map(simplify).collect()
}

/// What is known of the cells at one point of the program. The default knows nothing.
#[derive(Default)]
struct Knowledge {
    /// Cells with their values, oldest first. `None` is an unknown value.
    cells: Vec<(Cell, Option<i64>)>,
    /// Whether every other cell is still zero, as at the start.
    rest_is_zero: bool,
}

impl Knowledge {
    fn at_start() -> Self {
        Self {
            cells: Vec::new(),
            rest_is_zero: true,
        }
    }

    fn index_of(&self, cell: Cell) -> Option<usize> {
        self.cells.iter().rposition(|&(other, _)| other == cell)
    }

    fn get(&self, cell: Cell) -> Option<i64> {
        match self.index_of(cell) {
            Some(index) => self.cells[index].1,
            None => self.rest_is_zero.then_some(0),
        }
    }

    fn set(&mut self, cell: Cell, value: Option<i64>) {
        if let Some(index) = self.index_of(cell) {
            self.cells.remove(index);
        }
        if self.cells.len() == MOST_CELLS {
            // Forget the oldest cell. It may not be zero, so nothing is known of
            // unlisted cells any more.
            self.cells.remove(0);
            self.rest_is_zero = false;
        }
        if value.is_some() || self.rest_is_zero {
            self.cells.push((cell, value));
        }
    }

    fn move_base(&mut self, by: i32) {
        for (cell, _) in &mut self.cells {
            *cell -= by;
        }
    }

    /// `term`, with its known cells multiplied into the factor.
    fn fold(&self, term: Term, dialect: Dialect) -> Term {
        let mut folded = Term::constant(term.factor);
        for cell in term.cells.iter() {
            match self.get(cell) {
                Some(value) => folded.factor = dialect.wrap(folded.factor.wrapping_mul(value)),
                None => {
                    folded.cells = folded
                        .cells
                        .times(cell)
                        .expect("the term had at most two cells")
                }
            }
        }
        if folded.factor == 0 {
            Term::ZERO
        } else {
            folded
        }
    }

    /// Records the effect of an arithmetic instruction. Returns the instruction in its
    /// simplest form, or `None` if it changes nothing.
    fn calculate(&mut self, instruction: Instruction, dialect: Dialect) -> Option<Instruction> {
        let op = match instruction.op {
            Op::Add(term) => self.add(instruction.at, term, dialect)?,
            Op::Set(term) => self.assign(instruction.at, term, dialect)?,
            other => {
                self.set(instruction.at, None);
                other
            }
        };
        Some(instruction.with_op(op))
    }

    /// [`Self::calculate`] for `[at] += term`.
    fn add(&mut self, at: Cell, term: Term, dialect: Dialect) -> Option<Op> {
        let term = self.fold(term, dialect);
        match (self.get(at), term.as_constant()) {
            (_, Some(0)) => None,
            (Some(0), _) => self.assign(at, term, dialect),
            (Some(old), Some(amount)) => {
                let sum = dialect.wrap(old.wrapping_add(amount));
                self.assign(at, Term::constant(sum), dialect)
            }
            _ => {
                self.set(at, None);
                Some(Op::Add(term))
            }
        }
    }

    /// [`Self::calculate`] for `[at] = term`.
    fn assign(&mut self, at: Cell, term: Term, dialect: Dialect) -> Option<Op> {
        let term = self.fold(term, dialect);
        let value = term.as_constant();
        let is_there_already = value.is_some() && value == self.get(at);
        self.set(at, value);
        (!is_there_already).then_some(Op::Set(term))
    }
}
