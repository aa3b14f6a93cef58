//! Turns tokens into instructions. `>` and `<` make no instruction, and only change the
//! offset that later instructions use: `>+>.` becomes `[1] += 1; write [2]`.
//!
//! The base pointer moves at the end of a loop whose body does not come back to the
//! cell where it began, and when the offsets outside any loop become far.

use super::NEAR;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Term};
use crate::lang::brainfuck::syntax::{Command, Token};
use crate::source::Offset;

pub(super) fn translate(tokens: &[Token], dialect: Dialect) -> Vec<Instruction> {
    let mut translator = Translator {
        output: Vec::with_capacity(tokens.len()),
        dialect,
        pointer: 0,
        counters: Vec::new(),
    };
    for &token in tokens {
        translator.token(token);
    }
    translator.output
}

struct Translator {
    output: Vec<Instruction>,
    dialect: Dialect,
    /// The cell that Brainfuck's own pointer is at.
    pointer: Cell,
    /// The counter of each open loop.
    counters: Vec<Cell>,
}

impl Translator {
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
        // A far cell needs a bounds check, so move the base pointer to it and make it
        // near. Do not do that inside a loop, which the move would make unbalanced.
        if self.pointer.abs() > NEAR && self.counters.is_empty() {
            self.rebase(0, site);
        }
        let at = self.pointer;
        self.output.push(Instruction { op, at, site });
    }

    /// Adds to the current cell. An addition straight after another to the same cell is
    /// merged into it.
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
