//! The interpreter's own form: the common instructions and pairs of them, so that one `match` tells all.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Cells, Instruction, Op, Term};
use crate::source::Offset;

/// What a cell holds. Arithmetic is done in 64 bits, and narrowed.
pub(super) trait Word: Copy + Default + PartialEq {
    fn narrow(value: i64) -> Self;
    fn widen(self) -> i64;

    fn increase(&mut self, amount: Self) {
        *self = Self::narrow(self.widen().wrapping_add(amount.widen()));
    }

    fn times(self, factor: Self) -> Self {
        Self::narrow(self.widen().wrapping_mul(factor.widen()))
    }
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            fn narrow(value: i64) -> Self {
                value as Self
            }

            fn widen(self) -> i64 {
                self as i64
            }
        }
    )*};
}
words!(u8, u16, u32, u64);

/// `to` is the index of a step.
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
    Skip {
        at: Cell,
        to: u32,
    },
    Repeat {
        at: Cell,
        to: u32,
    },
    MoveAndRepeat {
        by: i32,
        at: Cell,
        to: u32,
    },
    MoveAndGrow {
        by: i32,
        site: Offset,
    },
    ScanAndGrow {
        at: Cell,
        stride: i32,
        site: Offset,
    },
    Grow {
        leftward: bool,
        site: Offset,
    },
    Move {
        by: i32,
    },
    /// The instruction with this index.
    Other(u32),
}

pub(super) fn decode<C: Word>(instructions: &[Instruction], dialect: Dialect) -> Vec<Step<C>> {
    let mut steps: Vec<Step<C>> = Vec::with_capacity(instructions.len());
    // For each open bracket, its step and whether it is a loop. No step is joined to one before a jump's target.
    let (mut open, mut last_target): (Vec<(usize, bool)>, usize) = (Vec::new(), 0);
    for (index, &Instruction { op, at, site }) in (0..).zip(instructions) {
        let previous = steps[last_target..].last().copied();
        let mut join = |step: Step<C>| steps.pop().map(|_| step);
        let step = match (op, previous) {
            (Op::Add(_), _) if dialect.is_strict => Some(Step::Other(index)),
            (Op::Set(Term::ZERO), Some(Step::AddMultiple { at: to, of, factor })) if of == at => {
                join(Step::Transfer { at: to, of, factor })
            }
            (Op::Add(term) | Op::Set(term), _) => {
                Some(arithmetic(op, at, term).unwrap_or(Step::Other(index)))
            }
            (Op::Loop | Op::If, _) => {
                open.push((steps.len(), op == Op::Loop));
                Some(Step::Skip { at, to: 0 })
            }
            (Op::End, _) => {
                let (start, repeats) = open.pop().expect("brackets match");
                let to = start as u32 + 1;
                let last = match previous {
                    _ if !repeats => None,
                    Some(Step::Move { by }) => join(Step::MoveAndRepeat { by, at, to }),
                    _ => Some(Step::Repeat { at, to }),
                };
                steps.extend(last);
                last_target = steps.len();
                if let Step::Skip { to, .. } = &mut steps[start] {
                    *to = last_target as u32;
                }
                None
            }
            (Op::Move(by), _) => Some(Step::Move { by }),
            (Op::Scan(stride), _) => Some(Step::ScanAndGrow { at, stride, site }),
            (Op::Grow(_), Some(Step::ScanAndGrow { .. })) => None,
            (Op::Grow(_), Some(Step::Move { by })) => join(Step::MoveAndGrow { by, site }),
            (Op::Grow(stride), _) => Some(Step::Grow {
                leftward: stride < 0,
                site,
            }),
            _ => Some(Step::Other(index)),
        };
        steps.extend(step);
    }
    steps
}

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
