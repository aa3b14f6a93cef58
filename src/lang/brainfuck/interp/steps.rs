//! The interpreter's own form of a program. Each common instruction, and each
//! common pair of them, is one kind of step, so that a single `match` tells
//! what to do.

use std::num::NonZeroU32;

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Cells, Instruction, Op, Term};
use crate::lang::brainfuck::machine::Word;

/// `to` is the index of a step, and `grow` the index of a `Grow` instruction.
#[derive(Clone, Copy)]
pub(super) enum Step<C> {
    Add {
        at: Cell,
        amount: C,
    },
    Set {
        at: Cell,
        value: C,
    },
    AddMultiple {
        at: Cell,
        of: Cell,
        factor: C,
    },
    SetMultiple {
        at: Cell,
        of: Cell,
        factor: C,
    },
    /// `AddMultiple`, and then clear the cell that was read.
    Transfer {
        at: Cell,
        of: Cell,
        factor: C,
    },
    /// Jumps forward if the cell is zero.
    Skip {
        at: Cell,
        to: u32,
    },
    /// Jumps forward unless the cell is zero.
    SkipUnlessZero {
        at: Cell,
        to: u32,
    },
    /// Jumps back unless the cell is zero.
    Repeat {
        at: Cell,
        to: u32,
    },
    MoveAndRepeat {
        by: i32,
        at: Cell,
        to: u32,
    },
    Move {
        by: i32,
    },
    MoveAndGrow {
        by: i32,
        grow: u32,
    },
    Scan {
        at: Cell,
        stride: i32,
        grow: Option<NonZeroU32>,
    },
    /// Grows the tape to the base pointer, by the instruction with this index.
    Grow(u32),
    /// Leaves the instruction with this index to the machine.
    Other(u32),
}

pub(super) fn decode<C: Word>(instructions: &[Instruction], dialect: Dialect) -> Vec<Step<C>> {
    let mut decoder = Decoder {
        steps: Vec::with_capacity(instructions.len()),
        open: Vec::new(),
        last_target: 0,
    };
    for (index, instruction) in instructions.iter().enumerate() {
        match instruction.op {
            // A strict addition must check for overflow.
            Op::Add(_) if dialect.is_strict => decoder.steps.push(Step::Other(index as u32)),
            _ => decoder.decode(index as u32, instruction),
        }
    }
    decoder.steps
}

struct Decoder<C> {
    steps: Vec<Step<C>>,
    open: Vec<OpenBracket>,
    /// The last step that a forward jump leads to. It cannot join the one
    /// before it.
    last_target: usize,
}

struct OpenBracket {
    /// The index of its `Skip` step.
    skip: usize,
    op: Op,
}

impl<C: Word> Decoder<C> {
    fn decode(&mut self, index: u32, instruction: &Instruction) {
        let Instruction { op, at, .. } = *instruction;
        if let Some(pair) = self.previous().and_then(|step| join(step, index, op, at)) {
            return self.replace_previous(pair);
        }
        let step = match op {
            Op::Add(term) | Op::Set(term) => arithmetic(op, at, term).unwrap_or(Step::Other(index)),
            Op::Loop | Op::If | Op::IfNot => {
                let skip = self.steps.len();
                self.open.push(OpenBracket { skip, op });
                // Its `End` replaces this by the real step.
                Step::Skip { at, to: 0 }
            }
            Op::End => return self.close_bracket(at),
            Op::Move(by) => Step::Move { by },
            Op::Scan(stride) => Step::Scan {
                at,
                stride,
                grow: None,
            },
            Op::Grow(_) if at == 0 => Step::Grow(index),
            _ => Step::Other(index),
        };
        self.steps.push(step);
    }

    fn close_bracket(&mut self, at: Cell) {
        let OpenBracket { skip, op } = self.open.pop().expect("brackets match");
        if op == Op::Loop {
            let to = skip as u32 + 1;
            match self.previous() {
                Some(Step::Move { by }) => {
                    self.replace_previous(Step::MoveAndRepeat { by, at, to })
                }
                _ => self.steps.push(Step::Repeat { at, to }),
            }
        }
        self.last_target = self.steps.len();
        let to = self.last_target as u32;
        self.steps[skip] = match op {
            Op::IfNot => Step::SkipUnlessZero { at, to },
            _ => Step::Skip { at, to },
        };
    }

    /// The step that the next one may be joined to.
    fn previous(&self) -> Option<Step<C>> {
        self.steps[self.last_target..].last().copied()
    }

    fn replace_previous(&mut self, step: Step<C>) {
        self.steps.pop();
        self.steps.push(step);
    }
}

/// One step that does `previous` and then the instruction with this `index`, if
/// there is one.
fn join<C>(previous: Step<C>, index: u32, op: Op, cell: Cell) -> Option<Step<C>> {
    Some(match (previous, op) {
        (Step::AddMultiple { at, of, factor }, Op::Set(Term::ZERO)) if of == cell => {
            Step::Transfer { at, of, factor }
        }
        (Step::Move { by }, Op::Grow(_)) if cell == 0 => Step::MoveAndGrow { by, grow: index },
        (
            Step::Scan {
                at,
                stride,
                grow: None,
            },
            Op::Grow(_),
        ) if cell == 0 => {
            let grow = NonZeroU32::new(index);
            Step::Scan { at, stride, grow }
        }
        _ => return None,
    })
}

/// The step for an `Add` or a `Set`, unless it multiplies two cells.
fn arithmetic<C: Word>(op: Op, at: Cell, term: Term) -> Option<Step<C>> {
    let factor = C::narrow(term.factor);
    Some(match (op, term.cells) {
        (_, Cells::Two(..)) => return None,
        (Op::Add(_), Cells::None) => Step::Add { at, amount: factor },
        (Op::Add(_), Cells::One(of)) => Step::AddMultiple { at, of, factor },
        (_, Cells::None) => Step::Set { at, value: factor },
        (_, Cells::One(of)) => Step::SetMultiple { at, of, factor },
    })
}
