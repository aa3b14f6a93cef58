//! The opening book: games that make the board ready for any program.
//!
//! [The parent module](super) defines the terms. Each opening makes one dragon and one horse, for
//! the stack, and some idlers. It also captures loose pieces, which can then be dropped on
//! whatever square an instruction needs. A longer opening leaves a better board, which pays off
//! in a long program.
//!
//! An opening must do nothing that the program could notice. The book has two kinds:
//!
//! - A *skipped* opening starts with `▲７八飛`, which is `jump_if r7 r8` and so jumps to the
//!   label 8. That label is put after the opening, whose other moves never run, and so can be
//!   anything.
//! - A *harmless* opening does run. Its rook and bishop move only where the jump is not
//!   taken, it pops all that it pushes, and it leaves a 1 in some register to build other
//!   numbers from. It needs no label, so a program's jump to a missing label still fails.

use std::sync::LazyLock;

use shogi_core::{Move as BoardMove, PartialPosition};
use shogi_usi_parser::FromUsi;

use crate::games::compose::board::QuickBoard;
use crate::games::programs::instruction_of;
use crate::games::shogi::{GameMove, Ply};
use crate::lang::modan::constants::{self, Constants, fold};
use crate::lang::modan::moves::{Move, Operation};
use crate::source::Offset;

/// Each line is an opening in USI. The openings of each kind are in order of length. The
/// tool in `tools/composer/book.rs` writes this file.
pub(super) const BOOK: &str = include_str!("openings.txt");

pub(super) struct Opening {
    pub plies: Vec<Ply>,
    /// The position after the opening.
    pub board: QuickBoard,
    /// The Integer in each register after the opening, or `None` for a Float.
    pub numbers: Constants,
    /// The label that must follow the opening, if it is skipped.
    pub label: Option<i64>,
    /// The key of the position after each move.
    keys: Vec<u64>,
}

impl Opening {
    pub fn all() -> &'static [Self] {
        static OPENINGS: LazyLock<Vec<Opening>> =
            LazyLock::new(|| BOOK.lines().map(Opening::read).collect());
        &OPENINGS
    }

    /// Plays a line of the book, and runs its instructions up to the first jump that is
    /// taken.
    pub fn read(usi: &str) -> Self {
        let mut opening = Self {
            plies: Vec::new(),
            board: QuickBoard::start(),
            numbers: constants::at_start(),
            label: None,
            keys: Vec::new(),
        };
        let mut position = PartialPosition::startpos();
        let mut stack = Vec::new();
        for word in usi.split_whitespace() {
            let chosen = BoardMove::from_usi(word).expect("the book is in USI");
            let ply = Ply::new(&position, chosen).expect("the book's games are legal");
            ply.play(&mut position);
            opening.plies.push(ply);
            opening.board = opening.board.after(ply);
            opening.keys.push(opening.board.key);
            if opening.label.is_none() {
                opening.run(ply, &mut stack);
            }
        }
        opening
    }

    /// Runs the instruction of one move. A jump that is taken sets `label`.
    fn run(&mut self, ply: Ply, stack: &mut Vec<Option<i64>>) {
        let played = GameMove { ply, is_ou: false };
        let Some(instruction) = instruction_of(played, Offset::default()) else {
            return;
        };
        let Move {
            operation, x, y, ..
        } = instruction;
        let numbers = &mut self.numbers;
        match operation {
            Operation::Push => stack.push(numbers[x]),
            Operation::Pop => numbers[x] = stack.pop().expect("the book pops what it pushed"),
            Operation::JumpIf | Operation::JumpIfp => {
                let is_taken = numbers[x].is_some_and(|condition| operation.jumps_on(condition));
                self.label = numbers[y].filter(|_| is_taken);
            }
            _ => numbers[x] = fold(&instruction, numbers),
        }
    }

    /// Whether this position has occurred in the opening.
    pub fn has_passed(&self, board: &QuickBoard) -> bool {
        self.keys.contains(&board.key)
    }
}
