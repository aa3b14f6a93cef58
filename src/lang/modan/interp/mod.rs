//! ModanShogi's interpreter.
//!
//! **The idea.** A move does so little that choosing what to do next costs more
//! than doing it. The language also has only two operands to a move and no
//! literals, so what is one instruction elsewhere is a run of moves here. The
//! interpreter therefore fuses such runs before it starts, and gives each a
//! small function that handles just the common values.
//!
//! **Terms.**
//!
//! - The *machine* (`machine`) holds the registers and the stack, and can make
//!   any one move on any values. It defines what a program means.
//! - A *superinstruction* (`fuse`) stands for a run of moves with no label
//!   inside. It is an *action*, such as `r2 = r3 + r4`, and then an *exit*,
//!   which may be a jump.
//! - Its *fast path* (`fast_path`) works only on Floats and on Integers that
//!   fit 64 bits, and *declines* anything else: an overflow, a big Integer, a
//!   full stack, output, or an error.
//! - *Threaded code* (`threaded`) is the list of superinstructions, each with
//!   the function for its shape. That function ends by calling the next one's.
//!
//! **The invariant.** An action or an exit either does all that its moves would
//! do, or declines and changes nothing. When one declines, the machine makes its
//! moves one by one. So every error and every rare value is dealt with in one
//! place, and fusing cannot change what a program does.

mod fast_path;
mod float_text;
mod fuse;
mod intrinsics;
mod literal;
mod machine;
mod stack;
mod threaded;
mod trace;
mod value;

use self::machine::ModanMachine;
use self::threaded::ThreadedCode;
use super::program::Program;
use crate::machine::{Host, Stop};

pub(crate) fn run(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let machine = ModanMachine::new(program).map_err(|exhausted| host.fault(None, exhausted))?;
    // A trace shows each move as it is written, so nothing is fused for it.
    if !(host.tracing || host.options.literal)
        && program.intrinsics.is_empty()
        && let Some(code) = ThreadedCode::new(program)
    {
        return code.run(machine, host);
    }
    literal::run(machine, host)
}
