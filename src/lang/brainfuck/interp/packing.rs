//! Packs the IR's instructions into the steps of threaded code.
//!
//! A step greedily takes up to two instructions of arithmetic as its work. It then
//! takes a move, a bracket, or a move and the `End` of a loop, as its ending. A walk
//! whose body fits the work of one step becomes a single step.

use std::num::NonZeroU32;

use super::handlers::{Ending, glide_handler, handler, plain_handler};
use super::threaded::{Adjustment, Code, Handler, Step};
use super::vectors::Vectors;
use super::work::{
    AndAdjust, Capped, CheckEnd, CheckSign, Constant, Multiple, Nothing, Other, Strict,
};
use crate::lang::brainfuck::dialect::{Dialect, Side};
use crate::lang::brainfuck::ir::{Cell, Cells, Instruction, Op, Optimized, tests_of};
use crate::lang::brainfuck::machine::Word;
use crate::lang::brainfuck::vectors::VectorStep;
use crate::lang::brainfuck::walk::Walk;
use crate::machine::LONGEST_CHAIN;

/// Gives the handler of one kind of work for each ending.
type WorkKind<C> = fn(Ending) -> Handler<C>;

pub(super) fn pack<C: Word>(program: &Optimized, dialect: Dialect) -> Code<C> {
    let instructions = &program.instructions[..];
    let mut packer = Packer {
        instructions,
        dialect,
        margin: program.margin,
        next: 0,
        steps: Vec::new(),
        vectors: Vec::new(),
        open: Vec::new(),
    };
    while packer.next < instructions.len() {
        match packer.peek_short_walk() {
            Some(walk) => packer.take_walk(walk),
            None => packer.take_step(),
        }
        // The `End` of an `If` needs no step.
        while packer.is_at_end(false) {
            packer.close_bracket(packer.steps.len());
        }
    }
    let length = packer.steps.len();
    packer.steps.resize(length + LONGEST_CHAIN, empty_step());
    Code {
        steps: packer.steps,
        length,
        vectors: packer.vectors,
        grows_left: dialect.grows(Side::Left),
    }
}

/// A step that does nothing, and goes on to the next.
fn empty_step<C: Word>() -> Step<C> {
    Step {
        handler: plain_handler::<C, Nothing>(),
        at: 0,
        of: 0,
        factor: C::default(),
        constant: C::default(),
        adjustment: Adjustment::default(),
        by: 0,
        tested: 0,
        to: 0,
        instruction: 0,
        grow: None,
    }
}

struct Packer<'a, C> {
    instructions: &'a [Instruction],
    dialect: Dialect,
    margin: usize,
    /// The index of the first instruction that is in no step yet.
    next: usize,
    steps: Vec<Step<C>>,
    vectors: Vec<Vectors<C>>,
    open: Vec<OpenBracket>,
}

struct OpenBracket {
    repeats: bool,
    /// The index of the step whose ending is this opening bracket. That step's `to` is
    /// filled in at the bracket's `End`.
    step: usize,
}

impl<'a, C: Word> Packer<'a, C> {
    fn take_step(&mut self) {
        let start = self.next;
        let mut step = empty_step();
        let work = self.take_work(&mut step);
        let ending = self.take_ending(&mut step);
        if self.next == start {
            return self.take_other();
        }
        step.handler = work(ending);
        self.steps.push(step);
    }

    fn peek(&self) -> Option<Instruction> {
        self.instructions.get(self.next).copied()
    }

    /// Consumes the next instruction if `accept` returns something for it.
    fn take<T>(&mut self, accept: impl FnOnce(Instruction) -> Option<T>) -> Option<T> {
        let taken = accept(self.peek()?)?;
        self.next += 1;
        Some(taken)
    }

    /// The walk that comes next, if its whole body fits the work of one step. This
    /// consumes nothing.
    fn peek_short_walk(&mut self) -> Option<Walk<'a>> {
        let start = self.next;
        let walk = Walk::at(self.instructions, start)?;
        self.next += 1;
        if !walk.body.is_empty() {
            self.take_work(&mut empty_step());
        }
        let taken = self.next - (start + 1);
        self.next = start;
        (taken == walk.body.len()).then_some(walk)
    }

    fn take_walk(&mut self, walk: Walk) {
        let mut step = empty_step();
        self.next += 1;
        let work = match walk.body {
            [] => handler::<C, Nothing>,
            _ => self.take_work(&mut step),
        };
        self.next = walk.next;
        step.handler = work(Ending::Walk);
        step.tested = walk.counter;
        step.by = walk.stride;
        step.to = u32::MAX;
        if let Some(glide) = walk.glide {
            step.handler = glide_handler::<C, AndAdjust<Constant<true>>>();
            step.grow = NonZeroU32::new(glide.grow as u32);
        } else {
            step.grow = self.take_grow();
        }
        if let Some(vector_step) = VectorStep::of(walk, self.dialect.cell_bits) {
            step.to = self.vectors.len() as u32;
            self.vectors.push(Vectors::new(walk, vector_step));
        }
        self.steps.push(step);
    }

    /// Consumes as much arithmetic as one step can do, and puts its operands in `step`.
    /// At most, that is a constant or a multiple for one cell, and then a constant for
    /// any cell: `[1] += 2 * [0]; [0] = 0`.
    fn take_work(&mut self, step: &mut Step<C>) -> WorkKind<C> {
        let Some(Instruction { op, at, .. }) = self.peek() else {
            return handler::<C, Nothing>;
        };
        step.at = at;
        step.of = at;
        step.instruction = self.next as u32;
        let (adds, term) = match op {
            Op::Add(term) | Op::Set(term) if !matches!(term.cells, Cells::Two(..)) => {
                (matches!(op, Op::Add(_)), term)
            }
            Op::AddCapped { factor, of, cap } => {
                self.next += 1;
                (step.of, step.factor) = (of, C::narrow(factor));
                step.constant = C::narrow(cap.into());
                return handler::<C, Capped>;
            }
            _ => return handler::<C, Nothing>,
        };
        self.next += 1;
        let is_multiple = term.cells != Cells::None;
        match term.cells {
            Cells::One(of) => (step.of, step.factor) = (of, C::narrow(term.factor)),
            _ => step.constant = C::narrow(term.factor),
        }
        let is_strict = self.dialect.is_strict;
        if is_strict && adds {
            return handler::<C, Strict>;
        }

        let adjustment = self.take(|next| adjustment(next).filter(|_| !is_strict));
        step.adjustment = adjustment.unwrap_or_default();
        match (is_multiple, adds, adjustment.is_some()) {
            (false, false, false) => handler::<C, Constant<false>>,
            (false, true, false) => handler::<C, Constant<true>>,
            (true, false, false) => handler::<C, Multiple<false>>,
            (true, true, false) => handler::<C, Multiple<true>>,
            (false, false, true) => handler::<C, AndAdjust<Constant<false>>>,
            (false, true, true) => handler::<C, AndAdjust<Constant<true>>>,
            (true, false, true) => handler::<C, AndAdjust<Multiple<false>>>,
            (true, true, true) => handler::<C, AndAdjust<Multiple<true>>>,
        }
    }

    fn take_ending(&mut self, step: &mut Step<C>) -> Ending {
        let by = self.take(|next| match next.op {
            Op::Move(by) => Some(by),
            _ => None,
        });
        step.by = by.unwrap_or(0);
        step.grow = self.take_grow();
        let moves = by.is_some() || step.grow.is_some();
        if self.is_at_end(true) {
            step.tested = self.instructions[self.next].at;
            step.to = self.close_bracket(self.steps.len() + 1);
            return if moves {
                Ending::MoveAndRepeat
            } else {
                Ending::Repeat
            };
        }
        if moves {
            return Ending::Move;
        }
        match self.peek() {
            Some(Instruction {
                op: op @ (Op::Loop | Op::If),
                at,
                ..
            }) if self.peek_short_walk().is_none() => {
                step.tested = at;
                self.open_bracket(op);
                self.next += 1;
                Ending::Skip
            }
            _ => Ending::GoOn,
        }
    }

    /// Takes the next instruction if it is a `Grow` for offset 0, as follows a move.
    /// Returns its index.
    fn take_grow(&mut self) -> Option<NonZeroU32> {
        let index = NonZeroU32::new(self.next as u32);
        self.take(|next| index.filter(|_| matches!(next.op, Op::Grow(_)) && next.at == 0))
    }

    /// Takes an instruction that shares its step with no other.
    fn take_other(&mut self) {
        let Instruction { op, at, .. } = self.instructions[self.next];
        let mut step = Step {
            handler: plain_handler::<C, Other>(),
            instruction: self.next as u32,
            at,
            ..empty_step()
        };
        match op {
            Op::IfEqual(_) => {
                self.open_bracket(op);
                self.next += tests_of(&self.instructions[self.next..]).len() - 1;
            }
            Op::CheckEnd(side) => {
                let end = self.dialect.end(side).expect("only an end is checked");
                // If the end's index does not fit, the handler compares with a smaller
                // index. That is safe, since the `TapeMachine` then makes the exact
                // check.
                step.of = Cell::try_from(end + self.margin as i64).unwrap_or(Cell::MAX);
                step.handler = match side {
                    Side::Left => plain_handler::<C, CheckEnd<true>>(),
                    Side::Right => plain_handler::<C, CheckEnd<false>>(),
                };
            }
            Op::CheckReachesZero(sign) => {
                step.constant = C::narrow(sign.into());
                step.handler = plain_handler::<C, CheckSign>();
            }
            _ => {}
        }
        self.next += 1;
        self.steps.push(step);
    }

    fn open_bracket(&mut self, op: Op) {
        self.open.push(OpenBracket {
            repeats: op == Op::Loop,
            step: self.steps.len(),
        });
    }

    /// Whether the next instruction is the `End` of a loop, if `repeats`, or else the
    /// `End` of an `If` or an `IfEqual`.
    fn is_at_end(&self, repeats: bool) -> bool {
        self.peek().is_some_and(|next| next.op == Op::End)
            && self.open.last().is_some_and(|open| open.repeats == repeats)
    }

    /// Consumes an `End`, and makes its opening bracket skip to the step `after`.
    /// Returns the index of the first step of the body.
    fn close_bracket(&mut self, after: usize) -> u32 {
        let open = self.open.pop().expect("brackets match");
        self.next += 1;
        self.steps[open.step].to = after as u32;
        open.step as u32 + 1
    }
}

fn adjustment<C: Word>(Instruction { op, at, .. }: Instruction) -> Option<Adjustment<C>> {
    let (kept, term) = match op {
        Op::Add(term) => (C::narrow(-1), term),
        Op::Set(term) => (C::default(), term),
        _ => return None,
    };
    let added = C::narrow(term.as_constant()?);
    Some(Adjustment { at, kept, added })
}
