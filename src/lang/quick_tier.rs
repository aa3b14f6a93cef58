//! What a language gives `auto` if it has a *quick tier*: a way to make machine
//! code of its own within milliseconds. Such a run does not wait for LLVM, and
//! takes its code loop by loop. `docs/tiering.md` has the whole picture.

use crate::backend::{Builder, Functions};
use crate::machine::{Host, Stop};

/// A run in the quick tier. It pauses often, so that the engine can look at it.
pub(crate) trait QuickRun {
    /// Goes on until the end, or until about `fuel` more instructions have run.
    fn resume(&mut self, fuel: u64, host: &mut Host) -> Result<Resumed, Stop>;

    /// The loops that `is_hot` accepts, if there are any.
    fn hot_code(&mut self, is_hot: &dyn Fn(Heat) -> bool) -> Option<Box<dyn HotCode>>;

    /// From now on, uses what LLVM has made of the last [`Self::hot_code`].
    fn adopt(&mut self, functions: Functions);
}

pub(crate) enum Resumed {
    /// The program has ended with this status.
    Ended(u8),
    /// It has run this many instructions since its start.
    Paused(u64),
}

/// What decides whether some code is worth compiling.
#[derive(Clone, Copy)]
pub(crate) struct Heat {
    /// How much of the run so far was spent in it, from 0 to 1.
    pub share: f64,
    /// The number of its instructions.
    pub size: usize,
}

/// Parts of a program, for LLVM to compile on another thread.
pub(crate) trait HotCode: Send {
    /// The number of their instructions.
    fn size(&self) -> usize;

    /// The name of the function for each.
    fn symbols(&self) -> Vec<String>;

    /// Adds those functions to a module.
    fn generate(&self, builder: &Builder);
}
