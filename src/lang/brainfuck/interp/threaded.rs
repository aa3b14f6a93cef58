//! The steps of threaded code, and the chain of calls that runs them.
//!
//! A handler's last act is to call the next handler. The Rust compiler usually turns
//! that call into a jump, but does not promise to, so a chain must end before it could
//! overflow Rust's own stack.
//!
//! The length of a slice counts the steps that a chain may still take. Each handler
//! gets a slice that starts at its own step, and passes on a slice that is one shorter.
//! So one comparison serves both as the index check and as the count.

use std::num::NonZeroU32;

use super::vectors::Vectors;
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::Cell;
use crate::lang::brainfuck::machine::Word;
use crate::lang::brainfuck::tape::{Tape, View};
use crate::machine::LONGEST_CHAIN;

/// A walk burns one unit of fuel for this many cells, since passing them takes about as
/// long as one step. Fuel counts down to the next safepoint.
const CELLS_PER_STEP: usize = 4;

pub(super) struct Code<C> {
    /// The program's steps, and then [`LONGEST_CHAIN`] empty ones, so that a chain's
    /// slice can start at any step.
    pub steps: Vec<Step<C>>,
    /// The number of steps without the empty ones.
    pub length: usize,
    pub vectors: Vec<Vectors<C>>,
    pub grows_left: bool,
}

/// A handler with its operands. Each kind of [work](super::work) and each
/// [`Ending`](super::handlers::Ending) says which fields it uses.
#[derive(Clone, Copy)]
pub(super) struct Step<C> {
    pub handler: Handler<C>,
    pub at: Cell,
    pub of: Cell,
    pub factor: C,
    pub constant: C,
    pub adjustment: Adjustment<C>,
    pub by: i32,
    pub tested: Cell,
    pub to: u32,
    /// The index of the first IR instruction of the step's work.
    pub instruction: u32,
    /// The index of the `Grow` instruction that follows the step's move, if there is
    /// one.
    pub grow: Option<NonZeroU32>,
}

/// `[at] = ([at] & kept) + added`. This adds a constant if `kept` is all ones, and sets
/// a constant if `kept` is zero.
#[derive(Clone, Copy, Default)]
pub(super) struct Adjustment<C> {
    pub at: Cell,
    pub kept: C,
    pub added: C,
}

/// Runs the first of the steps. The last two arguments are the tape's cells and its
/// base pointer.
pub(super) type Handler<C> = fn(&mut Chain<C>, &[Step<C>], &mut [C], isize);

/// What the handlers of one chain share.
pub(super) struct Chain<'a, C> {
    code: &'a Code<C>,
    /// The tape need not grow while the base pointer is from `low` to `high`.
    low: isize,
    high: isize,
    /// The base pointer and the outcome, which are filled in when the chain ends.
    base: isize,
    paused: Paused,
}

/// Where and why a chain has ended.
pub(super) struct Paused {
    pub reason: Pause,
    /// The index of the step.
    pub step: usize,
    /// How much fuel the chain has burnt.
    pub cost: usize,
}

pub(super) enum Pause {
    /// The chain has taken as many steps as it may. This step has not begun.
    BeforeStep,
    /// The handler cannot do the step's work, so the `TapeMachine` must.
    AtWork,
    /// The step has moved out of the tape's range.
    OutOfRange(Afterwards),
}

/// How a step goes on once the tape has grown.
pub(super) enum Afterwards {
    GoOn,
    /// The step has moved, and has still to test whether its loop repeats.
    Repeat,
    /// The step is a glide that has not ended, so it runs again.
    SameStep,
}

impl<'a, C: Word> Chain<'a, C> {
    /// Runs a chain from the step `start`. It takes about `fuel` steps at most.
    pub fn run(code: &'a Code<C>, start: usize, tape: &mut Tape<C>, fuel: usize) -> Paused {
        // A handler runs only if its slice has a step after its own, so two is the
        // shortest slice that makes progress.
        let length = fuel.clamp(2, LONGEST_CHAIN);
        let mut chain = Self {
            code,
            low: match code.grows_left {
                true => tape.bound(Side::Left),
                false => isize::MIN,
            },
            high: tape.bound(Side::Right),
            base: tape.base,
            paused: Paused {
                reason: Pause::BeforeStep,
                step: start,
                cost: length,
            },
        };
        let steps = &code.steps[start..start + length];
        (steps[0].handler)(&mut chain, steps, &mut tape.cells, tape.base);
        tape.base = chain.base;
        chain.paused
    }

    /// Ends the chain at the first of `steps`.
    #[cold]
    #[inline(never)]
    pub fn pause(&mut self, steps: &[Step<C>], base: isize, reason: Pause) {
        let distance = steps.as_ptr().addr() - self.code.steps.as_ptr().addr();
        self.base = base;
        self.paused.reason = reason;
        self.paused.step = distance / size_of::<Step<C>>();
        // The whole slice was charged at the start, so refund what is left of it.
        self.paused.cost -= steps.len();
    }

    #[inline(always)]
    pub fn go_on(&mut self, steps: &[Step<C>], tape: View<C>) {
        (steps[1].handler)(self, &steps[1..], tape.cells, tape.base);
    }

    #[inline(always)]
    pub fn jump(&mut self, steps: &[Step<C>], tape: View<C>) {
        let to = steps[0].to as usize;
        let steps = &self.code.steps[to..to + steps.len() - 1];
        (steps[0].handler)(self, steps, tape.cells, tape.base);
    }

    #[inline(always)]
    pub fn is_out_of_range(&self, base: isize) -> bool {
        base < self.low || base > self.high
    }

    #[inline(always)]
    pub fn walk_by_vectors(&self, step: &Step<C>, tape: &mut View<C>) {
        if let Some(vectors) = self.code.vectors.get(step.to as usize) {
            let (cells, base) = (&mut *tape.cells, tape.base);
            tape.base = vectors.walk(View { cells, base }, self.low..=self.high);
        }
    }

    #[inline(always)]
    pub fn burn_for_walk(&mut self, start: isize, end: isize) {
        self.paused.cost += end.abs_diff(start) / CELLS_PER_STEP;
    }

    #[inline(always)]
    pub fn go_on_if_in_range(&mut self, steps: &[Step<C>], tape: View<C>) {
        if self.is_out_of_range(tape.base) {
            return self.pause(steps, tape.base, Pause::OutOfRange(Afterwards::GoOn));
        }
        self.go_on(steps, tape);
    }
}
