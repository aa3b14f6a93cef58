//! The limits of the composer, and the reasons why it can fail.

use std::fmt;

use crate::reason::{Reason, reason};

/// The longest text that can be composed, not counting a line end after it.
pub const MAX_TEXT_CHARACTERS: usize = 1000;

/// The most moves in a program that can be composed.
pub const MAX_PROGRAM_MOVES: usize = 20_000;

/// Why no game was composed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ComposeError {
    /// The text has more than [`MAX_TEXT_CHARACTERS`] characters.
    TooLong,
    /// The progress callback said to stop.
    Cancelled,
    /// The search came to a dead end, or the game that it found failed the final check.
    NotFound(String),
    /// The program has more than [`MAX_PROGRAM_MOVES`] moves.
    ProgramTooLong,
    /// The program is in another language.
    NotModanShogi,
    /// The game is meant for USI, and the program has a label that is jumped to, or a 王
    /// (`putn`).
    NotForUsi,
}

impl fmt::Display for ComposeError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reason().fmt(formatter)
    }
}

impl std::error::Error for ComposeError {}

impl ComposeError {
    /// The error's code, and the values in its message.
    pub fn reason(&self) -> Reason {
        match self {
            Self::TooLong => reason!(TextTooLong, MAX_TEXT_CHARACTERS),
            Self::Cancelled => reason!(Cancelled),
            Self::NotFound(cause) => reason!(NoGameFound, cause),
            Self::ProgramTooLong => reason!(ProgramTooLong, MAX_PROGRAM_MOVES),
            Self::NotModanShogi => reason!(NotModanShogi),
            Self::NotForUsi => reason!(NotForUsi),
        }
    }

    pub(super) fn dead_end() -> Self {
        Self::NotFound("the search came to a dead end".into())
    }
}
