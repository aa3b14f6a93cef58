//! What a compilation says about how far it has come.

use std::fmt;

/// A step of a compilation that is about to start.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What the step does.
    pub stage: Stage,
    /// Which step it is, from 1.
    pub step: usize,
    /// How many steps there are. A large program is compiled in several pieces, and then this
    /// grows after the first step.
    pub steps: usize,
}

/// What a step of a compilation does. It displays as a few words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The program is translated to LLVM IR.
    Translating,
    /// LLVM optimises the IR.
    Optimizing,
    /// LLVM writes the result.
    Emitting,
    /// An executable is linked. Only this stage has temporary files.
    Linking,
}

impl fmt::Display for Stage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Translating => "generating LLVM IR",
            Self::Optimizing => "optimising",
            Self::Emitting => "generating code",
            Self::Linking => "linking",
        })
    }
}
