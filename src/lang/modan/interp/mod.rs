//! ModanShogi's interpreter.
//!
//! **The idea.** A move does so little that choosing what to do next costs more than doing
//! it. And most moves do no real work: they build a constant, copy a value, or save one on
//! the stack for the length of a call. So where the run keeps coming back, the interpreter
//! follows the moves once, and writes down only the real work. A tracing JIT such as LuaJIT
//! finds its code in the same way, but here that code is interpreted too. With an Integer
//! in R2 and 1 in R1, the loop on the left becomes the ops on the right:
//!
//! ```text
//! again: push r2;  mov r8 r2             t0 = r2 % 3
//!        set r9 3;  mod r8 r9            exit if t0 != 0
//!        pop r2                          t1 = r2 + 1, or exit if that overflows
//!        jump_if r8 other                r2, r8, r9 = t1, t0, 1
//!        add r2 r1;  jump again          go back to the first op
//! ```
//!
//! R9 ends as 1 because `jump again` first builds the number of its label there.
//!
//! **Terms.** *Slot*, *exit* and *root* do not mean here what they do in the optimiser.
//!
//! - The *machine* (`machine`, `intrinsics`) holds the registers and the stack, and can
//!   make any move on any values. It defines what a program means. `docs/modanshogi.md`
//!   lists the moves, and calls the two registers of a move X and Y.
//! - A *path* (`paths`) is one way through the moves, across jumps, calls and returns, as a
//!   straight list of *ops*. A tracing JIT would call it a trace, but here a *trace* is
//!   what `--trace` prints. Ops run as threaded code, which `paths/execute.rs` explains.
//! - An op works on *slots*. These are plain words with no tag, since the type of each is
//!   known when the path is made. A big Integer or an array has no slot, and stays *boxed*
//!   in the machine's own register.
//! - A path delays its pushes, in the hope that a `pop` cancels them. Until then the stack
//!   is *owed* those values.
//! - An op takes an *exit* if a jump goes the other way, or if a value overflows or has
//!   another type than before. The exit's *state* says which move comes next, and where to
//!   find each register and each value that the stack is owed.
//! - The types of the nine registers are their *shape*. A *root* is a path that the run can
//!   enter at one move, with one shape.
//! - An exit that is often taken gets a *side path*, which starts from the exit's state. So
//!   a root and its side paths form a *tree*.
//! - A path ends by *settling*: each register goes to the slot that is reserved for it, and
//!   the stack gets the values that it is owed. The run then goes on at the root for the
//!   next move and the present shape.
//!
//! **The invariant.** An op either does all that its move would do, or takes an exit and
//! changes nothing. The state of an exit is all that the machine needs to go on. So every
//! error and every rare value is dealt with by the machine alone, and paths cannot change
//! what a program does.

mod array;
mod charge;
mod float_text;
mod intrinsics;
mod literal;
mod machine;
mod paths;
mod stack;
mod trace;
mod value;

use self::machine::ModanMachine;
use super::program::Program;
use crate::machine::{Host, Stop};

pub(crate) fn run(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let machine = ModanMachine::new(program).map_err(|exhausted| host.fault(None, exhausted))?;
    if host.tracing || host.options.literal {
        literal::run(machine, host)
    } else {
        paths::run(machine, host)
    }
}
