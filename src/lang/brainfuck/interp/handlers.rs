//! The handlers, one for each ending, and generic in the work.
//!
//! A handler's last act is to call the next, which the compiler turns into a jump.
//! Nothing promises that, so a chain is short. Each handler is given the steps from
//! its own on, cut to as many as the chain may still take.

use super::steps::{Code, Ending, Step};
use super::work::{View, Work};
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::machine::Word;
use crate::lang::brainfuck::tape::Tape;
use crate::machine::LONGEST_CHAIN;

/// A walk passes about this many cells in the time of one step.
const CELLS_PER_STEP: usize = 4;
/// A walk takes this many single turns before it tries vectors.
const SINGLE_TURNS: usize = 8;

/// The last two are the tape's cells and its base pointer.
pub(super) type Handler<C> = fn(&mut Chain<C>, &[Step<C>], &mut [C], isize);

/// What the handlers of one chain share.
pub(super) struct Chain<'a, C> {
    code: &'a Code<C>,
    /// The tape need not grow while the base pointer is from `low` to `high`.
    low: isize,
    high: isize,
    /// These are filled in when the chain ends.
    base: isize,
    paused: Paused,
}

pub(super) struct Paused {
    pub reason: Pause,
    /// The index of the step.
    pub step: usize,
    /// How much fuel the chain has burnt.
    pub cost: usize,
}

pub(super) enum Pause {
    /// The chain is as long as it may be.
    BeforeStep,
    /// The step's work is for the machine.
    AtWork,
    /// The step has moved out of the tape's range.
    OutOfRange(Afterwards),
}

/// How a step goes on once the tape has grown.
pub(super) enum Afterwards {
    GoOn,
    /// It has still to test its cell.
    Repeat,
    /// It is in the middle of a glide.
    SameStep,
}

impl<'a, C: Word> Chain<'a, C> {
    /// Runs the steps from `start` on, for about as long as `fuel` lasts at most.
    pub fn run(code: &'a Code<C>, start: usize, tape: &mut Tape<C>, fuel: usize) -> Paused {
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
    fn pause(&mut self, steps: &[Step<C>], base: isize, reason: Pause) {
        let distance = steps.as_ptr().addr() - self.code.steps.as_ptr().addr();
        self.base = base;
        self.paused.reason = reason;
        self.paused.step = distance / size_of::<Step<C>>();
        self.paused.cost -= steps.len();
    }

    #[inline(always)]
    fn go_on(&mut self, steps: &[Step<C>], tape: View<C>) {
        (steps[1].handler)(self, &steps[1..], tape.cells, tape.base);
    }

    #[inline(always)]
    fn jump(&mut self, steps: &[Step<C>], tape: View<C>) {
        let to = steps[0].to as usize;
        let steps = &self.code.steps[to..to + steps.len() - 1];
        (steps[0].handler)(self, steps, tape.cells, tape.base);
    }

    #[inline(always)]
    fn is_out_of_range(&self, base: isize) -> bool {
        base < self.low || base > self.high
    }

    #[inline(always)]
    fn walk_by_vectors(&self, step: &Step<C>, tape: &mut View<C>) {
        if let Some(vectors) = self.code.vectors.get(step.to as usize) {
            let (cells, base) = (&mut *tape.cells, tape.base);
            tape.base = vectors.walk(View { cells, base }, self.low..=self.high);
        }
    }

    #[inline(always)]
    fn burn_for_walk(&mut self, start: isize, end: isize) {
        self.paused.cost += end.abs_diff(start) / CELLS_PER_STEP;
    }

    #[inline(always)]
    fn go_on_if_in_range(&mut self, steps: &[Step<C>], tape: View<C>) {
        if self.is_out_of_range(tape.base) {
            return self.pause(steps, tape.base, Pause::OutOfRange(Afterwards::GoOn));
        }
        self.go_on(steps, tape);
    }
}

pub(super) fn handler<C: Word, W: Work>(ending: Ending) -> Handler<C> {
    match ending {
        Ending::GoOn => go_on::<C, W>,
        Ending::Skip => skip::<C, W>,
        Ending::Repeat => repeat::<C, W>,
        Ending::Move => move_on::<C, W>,
        Ending::MoveAndRepeat => move_and_repeat::<C, W>,
        Ending::Walk => walk::<C, W>,
    }
}

/// The same as `handler(Ending::GoOn)`, without the code for other endings.
pub(super) fn plain_handler<C: Word, W: Work>() -> Handler<C> {
    go_on::<C, W>
}

/// The handler of a walk that is a glide. Only one kind of work needs it, so it is not
/// an [`Ending`].
pub(super) fn glide_handler<C: Word, W: Work>() -> Handler<C> {
    glide::<C, W>
}

/// Defines a handler, whose body runs only if the chain may take another step.
macro_rules! handler {
    (fn $name:ident($chain:ident, $steps:ident, $step:ident, $tape:ident) $body:block) => {
        #[inline(never)]
        fn $name<C: Word, W: Work>(
            $chain: &mut Chain<C>,
            $steps: &[Step<C>],
            cells: &mut [C],
            base: isize,
        ) {
            let [$step, _, ..] = $steps else {
                return $chain.pause($steps, base, Pause::BeforeStep);
            };
            let mut $tape = View { cells, base };
            $body
        }
    };
}

/// Does the step's work, or ends the chain so that the machine does.
macro_rules! work {
    ($chain:ident, $steps:ident, $step:ident, $tape:ident) => {
        if W::apply($step, &mut $tape).is_none() {
            return $chain.pause($steps, $tape.base, Pause::AtWork);
        }
    };
}

handler! {
    fn go_on(chain, steps, step, tape) {
        work!(chain, steps, step, tape);
        chain.go_on(steps, tape);
    }
}

handler! {
    fn skip(chain, steps, step, tape) {
        work!(chain, steps, step, tape);
        if *tape.cell(step.tested) == C::default() {
            return chain.jump(steps, tape);
        }
        chain.go_on(steps, tape);
    }
}

handler! {
    fn repeat(chain, steps, step, tape) {
        work!(chain, steps, step, tape);
        if *tape.cell(step.tested) != C::default() {
            return chain.jump(steps, tape);
        }
        chain.go_on(steps, tape);
    }
}

handler! {
    fn move_on(chain, steps, step, tape) {
        work!(chain, steps, step, tape);
        tape.base += step.by as isize;
        chain.go_on_if_in_range(steps, tape);
    }
}

handler! {
    fn move_and_repeat(chain, steps, step, tape) {
        work!(chain, steps, step, tape);
        tape.base += step.by as isize;
        if chain.is_out_of_range(tape.base) {
            return chain.pause(steps, tape.base, Pause::OutOfRange(Afterwards::Repeat));
        }
        if *tape.cell(step.tested) != C::default() {
            return chain.jump(steps, tape);
        }
        chain.go_on(steps, tape);
    }
}

handler! {
    fn walk(chain, steps, step, tape) {
        for _ in 0..SINGLE_TURNS {
            if *tape.cell(step.tested) == C::default() {
                return chain.go_on_if_in_range(steps, tape);
            }
            work!(chain, steps, step, tape);
            tape.base += step.by as isize;
        }
        walk_far::<C, W>(chain, steps, tape.cells, tape.base);
    }
}

handler! {
    fn walk_far(chain, steps, step, tape) {
        let start = tape.base;
        chain.walk_by_vectors(step, &mut tape);
        while *tape.cell(step.tested) != C::default() {
            work!(chain, steps, step, tape);
            tape.base += step.by as isize;
        }
        chain.burn_for_walk(start, tape.base);
        chain.go_on_if_in_range(steps, tape);
    }
}

handler! {
    fn glide(chain, steps, step, tape) {
        let start = tape.base;
        let mut turns = 0;
        while *tape.cell(step.tested) != C::default() {
            work!(chain, steps, step, tape);
            tape.base += step.by as isize;
            if chain.is_out_of_range(tape.base) {
                chain.burn_for_walk(start, tape.base);
                return chain.pause(steps, tape.base, Pause::OutOfRange(Afterwards::SameStep));
            }
            turns += 1;
            if turns == SINGLE_TURNS {
                chain.walk_by_vectors(step, &mut tape);
            }
        }
        chain.burn_for_walk(start, tape.base);
        chain.go_on(steps, tape);
    }
}
