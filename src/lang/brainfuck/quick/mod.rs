//! The quick tier: a baseline compiler that turns the IR straight into x86-64 code.
//!
//! # The idea
//!
//! LLVM takes about as long to compile a Brainfuck program as most programs take to
//! run. A one-pass compiler makes code that is about as fast, in a tiny fraction of
//! that time. So the default engine, `auto`, does not call LLVM for a program that the
//! quick tier can run.
//!
//! # Terms
//!
//! - The machine code does only what is common. For the rest, it calls back into Rust,
//!   which we call asking for *assistance*. Rust and the machine code share their state
//!   through a [`Frame`].
//! - Each turn of a loop burns *fuel*. When the fuel runs out, the code asks for a
//!   *safepoint*, at which Rust writes waiting output and checks the time limit.
//!
//! # The invariant
//!
//! Whenever the code asks for assistance, the tape and the base pointer are the
//! program's whole state, and are what the interpreter would have at that instruction.

mod assistant;
mod frame;
mod routines;
#[cfg(test)]
mod tests;
mod translate;
mod x86;

use self::assistant::Assistant;
use self::frame::{Executable, Frame};
use self::translate::translate;
use super::Program;
use super::machine::Word;
use crate::lang::QuickRun;
use crate::machine::{Host, Stop, system_has_memory};

/// A safepoint comes after about this many instructions. That is rare enough to cost
/// nothing, and often enough that output does not lag.
const FUEL_BETWEEN_SAFEPOINTS: i64 = 1 << 18;
/// An upper bound on the memory that translating one instruction takes, with its
/// machine code and the spare capacity of growing lists.
const BYTES_PER_INSTRUCTION: usize = 512;
/// A longer program is not translated. An instruction has less than 256 bytes of code,
/// so this keeps the code within the 2 GiB that a jump can cross.
const MOST_INSTRUCTIONS: usize = 1 << 23;

/// Translates the program, and returns a function that runs it. Returns `None` if the
/// quick tier cannot run it on this machine.
pub(super) fn start(program: &Program) -> Option<QuickRun<'_>> {
    start_with_fuel(program, FUEL_BETWEEN_SAFEPOINTS)
}

fn start_with_fuel(program: &Program, fuel: i64) -> Option<QuickRun<'_>> {
    if !cfg!(all(target_arch = "x86_64", unix)) {
        return None;
    }
    match program.dialect.cell_bits {
        8 => prepare::<u8>(program, fuel),
        16 => prepare::<u16>(program, fuel),
        32 => prepare::<u32>(program, fuel),
        _ => prepare::<u64>(program, fuel),
    }
}

/// Returns `None` if the program is too long, or if the system gives no memory for the
/// code or the tape. `auto` then starts in the interpreter.
fn prepare<C: Word + 'static>(program: &Program, fuel: i64) -> Option<QuickRun<'_>> {
    let instructions = &program.optimized.instructions;
    let size = instructions.len();
    if size > MOST_INSTRUCTIONS || !system_has_memory(size * BYTES_PER_INSTRUCTION) {
        return None;
    }
    let translation = translate(instructions, program.dialect);
    let code = Executable::new(&translation.code).ok()?;
    let assistant = Assistant::<C>::new(program, fuel).ok()?;
    Some(Box::new(move |host| {
        run(&code, translation.start, assistant, host).map(|()| 0)
    }))
}

#[allow(unsafe_code)]
fn run<C: Word>(
    code: &Executable,
    start: u32,
    mut assistant: Assistant<C>,
    host: &mut Host,
) -> Result<(), Stop> {
    let mut frame = Frame::default();
    frame.fuel = assistant.full_fuel;
    assistant.lend(&mut frame, host);

    let mut outcome = Ok(());
    let mut assist = |frame: &mut Frame, index| {
        outcome = assistant.assist(frame, index, host);
        outcome.is_ok()
    };
    // SAFETY: `code` and `start` come from one call of `translate`. `lend` has put the
    // tape and the buffers in the frame, and `assist` ends by calling it again.
    unsafe { code.run(start, &mut frame, &mut assist) };
    outcome?;
    assistant.take_back(&frame, host)
}
