//! Interprets the optimised IR as threaded code. The interpreter is generic, so each
//! width of cell gets its own copy.
//!
//! # The idea
//!
//! Dispatching an instruction costs more than executing it. So several instructions are
//! packed into each step, and each step jumps straight to the code of the next. The
//! body and the `End` of `while [0]; [1] += 2 * [0]; [0] += -1; move 3; end` make a
//! single step.
//!
//! # Terms
//!
//! - A *step* does some *work* on cells, and then has an *ending*, which may move the
//!   base pointer or jump.
//! - A *handler* is the function for one kind of work with one ending. It executes its
//!   step, and calls the handler of the next step.
//! - A *chain* is a series of such calls. The loop in this file starts each chain.
//!   Between chains, the loop comes to *safepoints*, where waiting output is written
//!   and the time limit is checked. It also has the [`TapeMachine`] do input and
//!   output, grow the tape and report errors.

mod handlers;
mod packing;
mod threaded;
mod vectors;
mod work;

use self::packing::pack;
use self::threaded::{Afterwards, Chain, Pause};
use super::Program;
use super::ir::Op;
use super::machine::{TapeMachine, Word};
use crate::machine::{Host, Stop};

pub(super) fn run<C: Word>(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let mut machine =
        TapeMachine::<C>::new(program).map_err(|exhausted| host.fault(None, exhausted))?;
    let instructions = &program.optimized.instructions;
    let code = pack::<C>(&program.optimized, program.dialect);
    let mut fuel = host.fuel();
    let mut next = 0;
    while next < code.length {
        let paused = Chain::run(&code, next, &mut machine.tape, fuel.left());
        fuel.burn(paused.cost, host)?;
        let step = &code.steps[paused.step];
        let following = paused.step + 1;
        next = match paused.reason {
            Pause::BeforeStep => paused.step,
            Pause::AtWork => {
                let rest = &instructions[step.instruction as usize..];
                if let Op::IfEqual(_) = rest[0].op {
                    match machine.finds_all_equal(rest) {
                        true => following,
                        false => step.to as usize,
                    }
                } else {
                    machine.execute(&rest[0], host)?;
                    following
                }
            }
            Pause::OutOfRange(afterwards) => {
                if let Some(grow) = step.grow {
                    machine.execute(&instructions[grow.get() as usize], host)?;
                }
                let repeats = || machine.tape[step.tested] != C::default();
                match afterwards {
                    Afterwards::SameStep => paused.step,
                    Afterwards::Repeat if repeats() => step.to as usize,
                    _ => following,
                }
            }
        };
    }
    Ok(())
}
