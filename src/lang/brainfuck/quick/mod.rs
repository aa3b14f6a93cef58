//! The quick tier: x86-64 code straight from the IR, made in a millisecond or
//! two.
//!
//! # The idea
//!
//! LLVM takes about as long to compile a Brainfuck program as most programs
//! take to run. A simple compiler makes code that is about as fast, a thousand times
//! sooner. So where there is a quick tier, `auto` never calls LLVM.
//!
//! # Terms
//!
//! - The code keeps its state in a [`Frame`], and asks Rust for *assistance* with
//!   what is rare.
//! - Each turn of a loop burns *fuel*. When that runs out, the code asks for a
//!   *safepoint*, at which Rust writes waiting output and looks at the time limit.
//!
//! # The invariant
//!
//! At each assistance, the tape and the base pointer are the program's whole
//! state, and are what the interpreter would have at that instruction.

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

/// A safepoint comes after this many instructions, some tens of microseconds.
const FUEL_BETWEEN_SAFEPOINTS: i64 = 1 << 18;
/// The code and the lists that making it needs take no more, with the slack of growing.
const BYTES_PER_INSTRUCTION: usize = 512;
/// The code for this many instructions stays within the 2 GiB that a jump can
/// cross, since it has less than 256 bytes for each.
const MOST_INSTRUCTIONS: usize = 1 << 23;

/// A run of the program, unless this machine cannot have one in the quick tier.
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

/// It is `None` if the system gives no memory for the code or the tape. The
/// interpreter then runs the program, or says what is missing.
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
    // SAFETY: `start` is where this code starts, and `lend` has described the
    // tape and the buffers, as `assist` does again.
    unsafe { code.run(start, &mut frame, &mut assist) };
    outcome?;
    assistant.take_back(&frame, host)
}
