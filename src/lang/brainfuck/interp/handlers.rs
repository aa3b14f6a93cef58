//! The handlers. There is one function for each ending, which is generic in the kind of
//! work.

use super::threaded::{Afterwards, Chain, Handler, Pause, Step};
use super::work::Work;
use crate::lang::brainfuck::machine::Word;
use crate::lang::brainfuck::tape::View;

/// A walk takes this many single turns before it tries vectors, since most walks end
/// sooner than vectors would pay.
const SINGLE_TURNS: usize = 8;

/// What a step does after its work. The names in backquotes are fields of [`Step`].
#[derive(Clone, Copy)]
pub(super) enum Ending {
    GoOn,
    /// Jumps to the step `to` if `tested` is zero.
    Skip,
    /// Jumps to the step `to` unless `tested` is zero.
    Repeat,
    /// Moves the base pointer `by` some cells.
    Move,
    MoveAndRepeat,
    /// Repeats the work and a move for as long as `tested` is not zero. `to` is the
    /// index of the walk's [`Vectors`](super::vectors::Vectors), and is out of bounds
    /// if the walk has none.
    Walk,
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

/// The same as `handler(Ending::GoOn)`. For a kind of work that has no other ending,
/// this avoids compiling the other five handlers.
pub(super) fn plain_handler<C: Word, W: Work>() -> Handler<C> {
    go_on::<C, W>
}

/// The handler of a [glide](crate::lang::brainfuck::walk::Glide). This is not an
/// [`Ending`], because only one kind of work needs it.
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

/// Does the step's work, or ends the chain so that the `TapeMachine` can do it.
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

// The rest of a long walk. It is a function of its own, so that a short walk need not
// save the registers that this one uses.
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
