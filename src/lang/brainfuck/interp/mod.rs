//! Interprets the optimised IR, with a copy of the loop for each width of cell.

mod steps;

use self::steps::{Step, decode};
use super::Program;
use super::ir::{Cell, Instruction};
use super::machine::{TapeMachine, Word};
use crate::machine::{Host, Stop};

/// A scan passes about this many cells in the time of one instruction.
const CELLS_PER_INSTRUCTION: usize = 4;

pub(super) fn run<C: Word>(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let machine =
        &mut TapeMachine::<C>::new(program).map_err(|exhausted| host.fault(None, exhausted))?;
    let instructions = &program.optimized.instructions;
    let steps = decode::<C>(instructions, program.dialect);
    let margin = machine.tape.margin as isize;
    let zero = C::default();

    // These copies of the machine's state can live in the processor's
    // registers.
    let mut base = machine.tape.base;
    let mut cells = &mut machine.tape.cells[..];
    let mut fuel = host.fuel();
    let mut next = 0;

    macro_rules! cell {
        ($at:expr) => {
            cells[index(base, $at)]
        };
    }
    // The machine may grow the tape, so the copies are taken afresh.
    macro_rules! execute {
        ($instruction:expr) => {{
            machine.tape.base = base;
            execute_apart(machine, &instructions[$instruction as usize], host)?;
            base = machine.tape.base;
            cells = &mut machine.tape.cells[..];
        }};
    }
    macro_rules! grow_if_needed {
        ($instruction:expr) => {
            if base < margin || base + margin > cells.len() as isize {
                execute!($instruction);
            }
        };
    }
    macro_rules! repeat {
        ($at:expr, $to:expr) => {
            if cell!($at) != zero {
                fuel.burn(next - $to as usize, host)?;
                next = $to as usize;
            }
        };
    }

    while let Some(step) = steps.get(next) {
        next += 1;
        match *step {
            Step::Add { at, amount } => cell!(at).increase(amount),
            Step::Set { at, value } => cell!(at) = value,
            Step::AddMultiple { at, of, factor } => {
                let amount = cell!(of).times(factor);
                cell!(at).increase(amount);
            }
            Step::SetMultiple { at, of, factor } => cell!(at) = cell!(of).times(factor),
            Step::Transfer { at, of, factor } => {
                let amount = cell!(of).times(factor);
                cell!(at).increase(amount);
                cell!(of) = zero;
            }
            Step::Skip { at, to } => {
                if cell!(at) == zero {
                    next = to as usize;
                }
            }
            Step::SkipUnlessZero { at, to } => {
                if cell!(at) != zero {
                    next = to as usize;
                }
            }
            Step::Repeat { at, to } => repeat!(at, to),
            Step::MoveAndRepeat { by, at, to } => {
                base += by as isize;
                repeat!(at, to);
            }
            Step::Move { by } => base += by as isize,
            Step::MoveAndGrow { by, grow } => {
                base += by as isize;
                grow_if_needed!(grow);
            }
            Step::Scan { at, stride, grow } => {
                let start = base;
                while cell!(at) != zero {
                    base += stride as isize;
                }
                fuel.burn(base.abs_diff(start) / CELLS_PER_INSTRUCTION, host)?;
                if let Some(grow) = grow {
                    grow_if_needed!(grow.get());
                }
            }
            Step::Grow(grow) => grow_if_needed!(grow),
            Step::Other(instruction) => execute!(instruction),
        }
    }
    Ok(())
}

#[inline(always)]
fn index(base: isize, at: Cell) -> usize {
    (base + at as isize) as usize
}

/// Kept out of line, so that the interpreter's loop stays small.
#[inline(never)]
fn execute_apart<C: Word>(
    machine: &mut TapeMachine<C>,
    instruction: &Instruction,
    host: &mut Host,
) -> Result<(), Stop> {
    machine.execute(instruction, host)
}
