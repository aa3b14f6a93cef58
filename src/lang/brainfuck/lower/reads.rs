//! Guesses which cells will be read soon, and so are worth a slot, as the [parent
//! module](super) calls a register.
//!
//! This is a liveness analysis that looks only a short way ahead: a read counts only if
//! few brackets, each of which tests a cell, come before it. A set of cells is a `u64`,
//! with a bit for each offset modulo 64. When two cells share a bit, one of them may
//! get a slot that it does not need, which is slower but never wrong.

use crate::lang::brainfuck::ir::{Cell, Instruction, Op, is_entered};

/// A read counts as *soon* if fewer tests than this come before it. Each test makes it
/// less likely that the read is reached.
const HORIZON: usize = 4;

/// For each instruction, the set of cells that are read soon after control reaches it,
/// and before they are overwritten.
pub(super) struct UpcomingReads(Vec<u64>);

impl UpcomingReads {
    pub fn of(instructions: &[Instruction], partners: &[u32]) -> Self {
        let mut reads = Self(vec![0; instructions.len() + 1]);
        // The end of a loop jumps to its head, whose set is known only after the first
        // pass. Without a second pass, the `If`s near the end of a loop would not carry
        // the cells that the next turn reads.
        reads.go_backwards(instructions, partners);
        reads.go_backwards(instructions, partners);
        reads
    }

    /// Whether the value that `cell` has before the instruction `next` is read soon.
    pub fn has(&self, cell: Cell, next: usize) -> bool {
        self.0[next] & bit(cell) != 0
    }

    fn go_backwards(&mut self, instructions: &[Instruction], partners: &[u32]) {
        let mut reads = Reads::default();
        let mut after_ifs = Vec::new();
        for (index, instruction) in instructions.iter().enumerate().rev() {
            let Instruction { op, at, .. } = *instruction;
            let partner = partners[index] as usize;
            match op {
                Op::Set(_) | Op::Read => reads.change(|cells| cells & !bit(at)),
                Op::Add(_) | Op::AddCapped { .. } => reads.add(bit(at)),
                Op::Move(by) => reads.step_back_over_move(by),
                // Slots survive a scan only if it is sure to take a first turn, and
                // then only on the path where that turn is its last.
                Op::Scan(stride) if is_entered(instructions, index) => {
                    reads.step_back_over_move(stride);
                    reads.step_back_over_test(at + stride);
                }
                Op::Scan(_) => reads = Reads::default(),
                // A loop carries only the cells that it reads itself, so ignore the
                // reads after it.
                Op::End if instructions[partner].op == Op::Loop => {
                    reads = Reads::default();
                    reads.add(self.0[partner + 1]);
                    reads.step_back_over_test(at);
                }
                Op::Loop => reads.step_back_over_test(at),
                Op::End => after_ifs.push(reads),
                Op::If | Op::IfEqual(_) => {
                    reads.join(after_ifs.pop().expect("brackets match"));
                    reads.step_back_over_test(at);
                }
                _ => {}
            }
            for operand in instruction.operands() {
                reads.add(bit(operand));
            }
            self.0[index] = reads.0.iter().fold(0, |all, cells| all | cells);
        }
    }
}

fn bit(cell: Cell) -> u64 {
    1_u64.rotate_left(cell as u32)
}

/// Element N is the set of cells that are read after N more tests.
#[derive(Clone, Copy, Default)]
struct Reads([u64; HORIZON]);

impl Reads {
    fn add(&mut self, cells: u64) {
        self.0[0] |= cells;
    }

    fn change(&mut self, change: impl Fn(u64) -> u64) {
        self.0 = self.0.map(change);
    }

    fn join(&mut self, other: Self) {
        self.0 = std::array::from_fn(|tests| self.0[tests] | other.0[tests]);
    }

    fn step_back_over_move(&mut self, by: i32) {
        self.change(|cells| cells.rotate_left(by as u32));
    }

    fn step_back_over_test(&mut self, cell: Cell) {
        self.0.copy_within(..HORIZON - 1, 1);
        self.0[0] = bit(cell);
    }
}
