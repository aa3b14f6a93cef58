//! ModanShogi's interpreter.
//!
//! **The idea.** A move does so little that choosing what to do next costs more than
//! doing it. And most moves do no work at all: they build a constant, copy a value,
//! or save one on the stack for the length of a call. So where the run keeps coming
//! back, the interpreter follows it once with care, and writes down only the work.
//! This is how a tracing JIT such as LuaJIT finds its code, but here that code is
//! interpreted too. With an Integer in R2, and 1 in R1:
//!
//! ```text
//! again: push r2;  mov r8 r2             t0 = r2 % 3
//!        set r9 3;  mod r8 r9            leave if t0 != 0
//!        pop r2                          t1 = r2 + 1, or leave if that overflows
//!        jump_if r8 other                r2, r8, r9 = t1, t0, 1
//!        add r2 r1;  jump again          go to the first of these
//! ```
//!
//! **Terms.**
//!
//! - The *machine* (`machine`, `intrinsics`) holds the registers and the stack, and can
//!   make any move on any values. It defines what a program means.
//! - A *path* (`paths`) is one way through the moves, across jumps, calls and returns,
//!   as a straight list of *ops*. An op works on *slots*: plain words with no tag,
//!   since the type of each is known when the path is made. A big Integer or an array
//!   stays *boxed* in the machine's own register. Ops run as threaded code.
//! - An op takes an *exit* if the run goes another way, or a value is not as it was: it
//!   overflows, or has another type. The exit's *state* says which move comes next, and
//!   where each register and each value that should be on the stack can be found.
//! - An exit that is often taken gets a *side path*, which starts from that state. So
//!   the paths from one *root* form a tree.
//! - A path ends by *settling*: each register goes to its own slot, and the stack gets
//!   what it is owed. It then goes on at the root for that move and that *shape*, which
//!   is the types of the nine registers.
//!
//! **The invariant.** An op either does all that its move would do, or takes an exit and
//! changes nothing. The state of an exit is all that the machine needs to go on. So every
//! error and every rare value is dealt with by the machine alone, and paths cannot change
//! what a program does.

mod array;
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
