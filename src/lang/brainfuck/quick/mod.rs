//! The quick tier: x86-64 code straight from the IR, made in a millisecond or
//! two.
//!
//! # The idea
//!
//! LLVM takes about as long to compile a Brainfuck program as most programs
//! take to run. Templates make code that is nearly as fast, a thousand times
//! sooner. So `auto` starts in that code, and gives LLVM only the loops that
//! prove hot. When they are ready, the whole program is translated again with
//! calls to them, and goes on from the loop where it had paused.
//!
//! # Terms
//!
//! - Each turn of a loop burns *fuel*. When that runs out, quick code *pauses*:
//!   it returns to Rust at the start of a turn. LLVM's code asks for a
//!   checkpoint instead.
//! - Both keep their state in a [`Frame`], and ask for *assistance* with what
//!   is rare.
//!
//! # The invariant
//!
//! At a pause and at each assistance, the tape and the base pointer are the
//! program's whole state, and are what the interpreter would have at that
//! instruction. So any code can take over from any other.

mod cache;
mod profile;
mod routines;
mod state;
#[cfg(test)]
mod tests;
mod translate;
mod x86;

use self::profile::Profile;
use self::routines::FINISHED;
use self::state::State;
use self::translate::translate;
use super::Program;
use super::codegen::HotLoops;
use super::frame::{Executable, Frame};
use super::loops::{Loop, LoopId, find_loops};
use super::machine::Word;
use crate::backend::Functions;
use crate::lang::{Heat, HotCode, QuickRun, Resumed};
use crate::machine::{Host, Stop, system_has_memory};

/// No template is longer, with its labels and the slack of growing lists.
const BYTES_PER_INSTRUCTION: usize = 256;
/// The code for this many instructions stays within the 2 GiB that a jump can
/// cross.
const MOST_INSTRUCTIONS: usize = 1 << 23;

/// A run of the program, unless this machine cannot have one in the quick tier.
pub(super) fn start(program: &Program) -> Option<Box<dyn QuickRun + '_>> {
    if !cfg!(all(target_arch = "x86_64", unix)) {
        return None;
    }
    Some(match program.dialect.cell_bits {
        8 => Box::new(TieredRun::<u8>::new(program)?),
        16 => Box::new(TieredRun::<u16>::new(program)?),
        32 => Box::new(TieredRun::<u32>::new(program)?),
        _ => Box::new(TieredRun::<u64>::new(program)?),
    })
}

struct TieredRun<'a, C> {
    program: &'a Program,
    state: State<'a, C>,
    /// LLVM's code has its address built in, so it must not move.
    frame: Box<Frame>,
    code: QuickCode,
    paused_in: Option<LoopId>,
    loops: Vec<Loop>,
    profile: Profile,
    /// The loops that LLVM is working on.
    promised: Vec<LoopId>,
    /// For each loop, the address of LLVM's function for it.
    compiled: Vec<Option<usize>>,
    /// These keep those functions in memory.
    adopted: Vec<Functions>,
}

struct QuickCode {
    executable: Executable,
    start: u32,
    /// For each loop, the position to go on at after a pause there.
    entries: Vec<u32>,
}

impl QuickCode {
    /// It is `None` if the system gives no memory for code.
    fn new(program: &Program, loops: &[Loop], compiled: &[Option<usize>]) -> Option<Self> {
        let instructions = &program.optimized.instructions;
        let size = instructions.len();
        if size > MOST_INSTRUCTIONS || !system_has_memory(size * BYTES_PER_INSTRUCTION) {
            return None;
        }
        let translation = translate(instructions, program.dialect, loops, compiled);
        Some(Self {
            executable: Executable::new(&translation.code).ok()?,
            start: translation.start,
            entries: translation.entries,
        })
    }
}

impl<'a, C: Word> TieredRun<'a, C> {
    fn new(program: &'a Program) -> Option<Self> {
        let loops = find_loops(&program.optimized.instructions);
        let compiled = vec![None; loops.len()];
        Some(Self {
            program,
            code: QuickCode::new(program, &loops, &compiled)?,
            // If there is no room for a tape, the interpreter will say so.
            state: State::new(program).ok()?,
            frame: Box::default(),
            paused_in: None,
            profile: Profile::new(&loops),
            loops,
            promised: Vec::new(),
            compiled,
            adopted: Vec::new(),
        })
    }
}

impl<C: Word> QuickRun for TieredRun<'_, C> {
    #[allow(unsafe_code)]
    fn resume(&mut self, fuel: u64, host: &mut Host) -> Result<Resumed, Stop> {
        let start = match self.paused_in {
            Some(id) => self.code.entries[id],
            None => self.code.start,
        };
        let state = &mut self.state;
        state.refuel(&mut self.frame, fuel);
        state.lend(&mut self.frame, host);

        let mut outcome = Ok(());
        let mut assistant = |frame: &mut Frame, index| {
            outcome = state.assist(frame, index, host);
            outcome.is_ok()
        };
        // SAFETY: `start` is an entry of this code, `adopted` keeps the loops
        // that it calls, and `lend` has described the tape and the buffers, as
        // `assist` does again.
        let exit = unsafe {
            let executable = &self.code.executable;
            executable.run(start, &mut self.frame, &mut assistant)
        };
        outcome?;

        state.take_back(&self.frame, host)?;
        if exit == FINISHED {
            return Ok(Resumed::Ended(0));
        }
        state.checkpoint(&self.frame, host)?;
        let sample = exit as LoopId;
        self.paused_in = Some(sample);
        self.profile.add_sample(&self.loops, sample, fuel);
        Ok(Resumed::Paused(state.fuel_burnt))
    }

    fn hot_code(&mut self, is_hot: &dyn Fn(Heat) -> bool) -> Option<Box<dyn HotCode>> {
        self.promised = self.profile.hot_loops(&self.loops, |id, fuel| {
            let share = fuel as f64 / self.state.fuel_burnt as f64;
            let size = self.loops[id].range.len();
            self.compiled[id].is_none() && is_hot(Heat { share, size })
        });
        if self.promised.is_empty() {
            return None;
        }
        let ranges = self.promised.iter().map(|&id| self.loops[id].range.clone());
        Some(Box::new(HotLoops::new(self.program, ranges, &self.frame)))
    }

    fn adopt(&mut self, functions: Functions) {
        for (id, &address) in self.promised.drain(..).zip(&functions.addresses) {
            self.compiled[id] = Some(address);
            self.profile.forget(&self.loops, id);
        }
        self.adopted.push(functions);
        // If this fails, the code that there is will do.
        if let Some(code) = QuickCode::new(self.program, &self.loops, &self.compiled) {
            self.code = code;
        }
    }
}
