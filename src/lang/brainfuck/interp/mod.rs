//! Interprets the optimised IR as threaded code, with a copy for each width of cell.
//!
//! Choosing what to do next costs an interpreter more than doing it. So `steps` packs
//! several instructions into each *step*: some *work* on cells, and then an *ending*
//! that moves or jumps. Each pair of a work and an ending has a *handler*, which does
//! its step and calls the handler of the next. The loop in this file starts such
//! chains of calls, and between them does all that needs more than the tape.

mod handlers;
mod steps;
mod vectors;
mod work;

use self::handlers::{Afterwards, Chain, Pause};
use self::steps::decode;
use super::Program;
use super::ir::Op;
use super::machine::{TapeMachine, Word};
use crate::machine::{Host, Stop};

pub(super) fn run<C: Word>(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let mut machine =
        TapeMachine::<C>::new(program).map_err(|exhausted| host.fault(None, exhausted))?;
    let instructions = &program.optimized.instructions;
    let code = decode::<C>(&program.optimized, program.dialect);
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
