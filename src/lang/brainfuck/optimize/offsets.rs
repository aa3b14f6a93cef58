//! Turns tokens into instructions. `>` and `<` become offsets, and the base
//! pointer moves only at the end of a loop that does not come back to where it
//! began.

use super::NEAR;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Term};
use crate::lang::brainfuck::syntax::{Command, Token};
use crate::source::Offset;

pub(super) fn lower(tokens: &[Token], dialect: Dialect) -> Vec<Instruction> {
    let mut lowering = Lowering {
        output: Vec::with_capacity(tokens.len()),
        dialect,
        pointer: 0,
        counters: Vec::new(),
    };
    for &token in tokens {
        lowering.token(token);
    }
    lowering.output
}

struct Lowering {
    output: Vec<Instruction>,
    dialect: Dialect,
    /// The cell that Brainfuck's own pointer is at.
    pointer: Cell,
    /// The counter of each open loop.
    counters: Vec<Cell>,
}

impl Lowering {
    fn token(&mut self, token: Token) {
        let site = token.site;
        let count = token.count as Cell;
        match token.command {
            Command::Forward => self.pointer += count,
            Command::Backward => self.pointer -= count,
            Command::Increment => self.add(count, site),
            Command::Decrement => self.add(-count, site),
            Command::Output => self.use_cell(Op::Write, site),
            Command::Input => self.use_cell(Op::Read, site),
            Command::Open => {
                self.use_cell(Op::Loop, site);
                self.counters.push(self.pointer);
            }
            Command::Close => {
                // Both brackets must test the same offset.
                let counter = *self.counters.last().expect("brackets match");
                self.rebase(counter, site);
                self.use_cell(Op::End, site);
                self.counters.pop();
            }
            Command::ShowTape => {}
        }
    }

    /// Moves the base pointer so that the current cell has the offset `at`.
    fn rebase(&mut self, at: Cell, site: Offset) {
        if self.pointer != at {
            let op = Op::Move(self.pointer - at);
            self.output.push(Instruction { op, at: 0, site });
            self.pointer = at;
        }
    }

    fn use_cell(&mut self, op: Op, site: Offset) {
        // Near cells are cheaper to use, so the base pointer follows a program
        // that goes far. Inside a loop it stays, because a move would make the
        // loop unbalanced.
        if self.pointer.abs() > NEAR && self.counters.is_empty() {
            self.rebase(0, site);
        }
        let at = self.pointer;
        self.output.push(Instruction { op, at, site });
    }

    fn add(&mut self, amount: i32, site: Offset) {
        let amount = i64::from(amount);
        if let Some(previous) = self.output.last_mut()
            && previous.at == self.pointer
            && let Op::Add(term) = &mut previous.op
        {
            term.factor = self.dialect.wrap(term.factor + amount);
        } else {
            let term = Term::constant(self.dialect.wrap(amount));
            self.use_cell(Op::Add(term), site);
        }
    }
}
