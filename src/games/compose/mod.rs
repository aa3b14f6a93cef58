//! The composer: it searches for a legal game of shogi that, when it is run as a ModanShogi
//! program, prints a given text or does what a given program does.
//!
//! Every move of a game has two effects. It changes the board, where it must obey the rules, and
//! it is an instruction, which must bring the program nearer to its result. The composer finds
//! moves that do both by beam search.
//!
//! For the terms of shogi, see [the primer](crate::games::shogi). [`programs`](super::programs)
//! says how a move is an instruction. In this folder a *side* is a player, and a *file* is a
//! column of the board.
//!
//! # An example
//!
//! Suppose that the text is one line end, whose code is 10. The search starts from one
//! *node*: the even start, with R1 to R9 holding 1 to 9, and nothing printed.
//!
//! 1. It tries each move of Black's that calculates. `▲７六歩` is `add r7 r6` and leaves 13 in
//!    R7, `▲４六歩` leaves 10 in R4, `▲４八銀` leaves 32 in R4, and so on.
//! 2. An evaluation function scores each result. `▲４六歩` scores well, because R4 now holds
//!    the code, and White's king can step on file 4. The best nodes are kept, and they are
//!    the *beam*.
//! 3. It tries each move of White's in each node of the beam. After `▲４六歩`, the move `△４二玉`
//!    is `putc r4`. That prints the whole text, so the search ends.
//! 4. The game `▲４六歩 △４二玉` is written out as text, read back, judged by the rules and run.
//!    Only then is it returned.
//!
//! # The modules
//!
//! | | |
//! |---|---|
//! | [`search`] | the beam search, with [`top_k`], [`history`] and [`workers`]. It knows nothing of boards or registers |
//! | [`text`] | the search problems for a text: a legal game that prints it, or any program that does |
//! | [`program`] | the search problem for a program, and the small compiler that prepares it |
//! | [`mate`] | the search problem of ending either kind of game in checkmate |
//! | [`board`] | the fast board on which those problems play |
//! | [`record`], [`verify`] | write a game down, and check it without trusting the search |
//! | [`weights`], [`tuning`] | the numbers that a tool fits, and the numbers that are set by hand |
//!
//! The result depends only on the input and the options, and never on the machine or the
//! number of threads. So the composer draws its random numbers from a seeded hash, breaks
//! ties by a fixed order, and uses no floating-point function that differs between
//! machines.

mod bit_set;
mod board;
mod error;
mod history;
mod mate;
mod options;
mod program;
mod random;
mod record;
mod search;
mod text;
#[cfg(test)]
#[path = "../../../tools/composer/mod.rs"]
mod tools;
mod top_k;
mod tuning;
mod verify;
mod weights;
mod workers;

use std::ops::ControlFlow;

pub use self::error::{ComposeError, MAX_PROGRAM_MOVES, MAX_TEXT_CHARACTERS};
use self::mate::play_to_mate;
pub use self::options::ComposeOptions;
use self::verify::{check_output, judge};
use super::Game;
use super::programs::write_legal;
use crate::Program;
use crate::lang::modan;

/// How far a search has come. The counts go down when the search backs out of a dead end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComposeProgress {
    /// The moves so far.
    pub moves: usize,
    /// The characters of a text that those moves print. It is 0 for a program.
    pub printed: usize,
    /// How much of `total` is done.
    pub done: usize,
    /// For a text, the number of its characters. For a program, a fixed number that stands
    /// for the whole search.
    pub total: usize,
}

impl ComposeProgress {
    fn of_text(moves: usize, printed: usize, text: &[char]) -> Self {
        Self {
            moves,
            printed,
            done: printed,
            total: text.len(),
        }
    }
}

/// Finds a legal game from the even start that prints exactly `text`. The game has no label and
/// no 王 (`putn`), so every format holds it. The same text, effort and seed give the same game on
/// every machine.
///
/// `progress` is called on this thread before each move of the search, and may
/// stop it.
///
/// ```
/// use std::ops::ControlFlow;
/// use shogimodan::games::{ComposeOptions, Format, compose};
///
/// let mut options = ComposeOptions::default();
/// options.effort = 1;
/// let game = compose("\n", &options, &mut |_| ControlFlow::Continue(()))?;
/// assert_eq!(game.move_count(), 2);
/// assert!(game.text(Format::Kif).contains("手合割：平手"));
/// # Ok::<(), shogimodan::games::ComposeError>(())
/// ```
///
/// # Errors
///
/// See [`ComposeError`].
pub fn compose(
    text: &str,
    options: &ComposeOptions,
    progress: &mut dyn FnMut(ComposeProgress) -> ControlFlow<()>,
) -> Result<Game, ComposeError> {
    let characters = characters_of(text)?;
    let mut report =
        |moves, printed| progress(ComposeProgress::of_text(moves, printed, &characters));
    let mut record = text::legal_game(&characters, options, &mut report)?;
    if options.mate {
        let mut report = |moves, _| report(moves, characters.len());
        play_to_mate(&mut record, options, &mut report)?;
    }
    check_output(&write_legal(record.bare(), None), text)?;
    judge(record, options)
}

/// Finds the shortest program that it can that prints exactly `text`, and returns its ModanShogi.
/// The program need not be a legal game, and may use 王 (`putn`). All else is as for [`compose`].
///
/// ```
/// use std::ops::ControlFlow;
/// use shogimodan::games::{ComposeOptions, compose_free};
///
/// let modan = compose_free("42", &ComposeOptions::default(), &mut |_| ControlFlow::Continue(()))?;
/// assert_eq!(modan.matches(['▲', '△']).count(), 2);
/// # Ok::<(), shogimodan::games::ComposeError>(())
/// ```
///
/// # Errors
///
/// See [`ComposeError`].
pub fn compose_free(
    text: &str,
    options: &ComposeOptions,
    progress: &mut dyn FnMut(ComposeProgress) -> ControlFlow<()>,
) -> Result<String, ComposeError> {
    let characters = characters_of(text)?;
    let mut report =
        |moves, printed| progress(ComposeProgress::of_text(moves, printed, &characters));
    let program = text::free_program(&characters, options, &mut report)?;
    let modan = modan::syntax::write_program(&program);
    check_output(&modan, text)?;
    Ok(modan)
}

/// Finds a legal game from the even start that does what a ModanShogi program
/// does: it prints the same, and fails if the program fails. The program is not
/// run, so it may be one that never ends.
///
/// The game may have labels and 王, which every format but USI can hold. The
/// same program, effort and seed give the same game on every machine. `progress`
/// is called often on this thread, and may stop the search.
///
/// ```
/// use std::ops::ControlFlow;
/// use shogimodan::Program;
/// use shogimodan::games::{ComposeOptions, Format, compose_program};
///
/// let countdown = "again: \n putn r5 \n sub r5 r1 \n jump_if r5 again";
/// let program = Program::load("a.mdasm", countdown.as_bytes(), &Default::default())?;
/// let mut options = ComposeOptions::default();
/// options.effort = 1;
/// let game = compose_program(&program, &options, &mut |_| ControlFlow::Continue(()))?;
/// assert!(game.text(Format::Kif).contains("*Prints the number in R"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// See [`ComposeError`].
pub fn compose_program(
    program: &Program,
    options: &ComposeOptions,
    progress: &mut dyn FnMut(ComposeProgress) -> ControlFlow<()>,
) -> Result<Game, ComposeError> {
    let program = program
        .loaded
        .code
        .as_modan()
        .ok_or(ComposeError::NotModanShogi)?;
    if program.moves.len() > MAX_PROGRAM_MOVES {
        return Err(ComposeError::ProgramTooLong);
    }
    // Progress is reported in thousandths.
    let total = 1000;
    let mut report = |moves, fraction| {
        progress(ComposeProgress {
            moves,
            printed: 0,
            done: (fraction * total as f32) as usize,
            total,
        })
    };
    let mut record = program::legal_game(program, options, &mut report)?;
    if options.mate {
        let mut report = |moves, _| report(moves, 1.0);
        play_to_mate(&mut record, options, &mut report)?;
    }
    judge(record, options)
}

/// Splits a text into characters, unless it is too long.
fn characters_of(text: &str) -> Result<Vec<char>, ComposeError> {
    let without_line_end = text.strip_suffix('\n').unwrap_or(text);
    match without_line_end.chars().nth(MAX_TEXT_CHARACTERS) {
        Some(_) => Err(ComposeError::TooLong),
        None => Ok(text.chars().collect()),
    }
}
