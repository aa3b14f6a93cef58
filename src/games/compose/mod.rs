//! Composes games and programs. Each game is judged by the rules before it is handed
//! out. What should print a text is run too, which a program's game cannot be, since
//! it may never end.
//!
//! One beam [`search`] serves four goals: a legal game that prints a [`text`],
//! any program that does, a legal game that does what a [`program`] does, and a
//! [`mate`] to end either game with. All that play shogi do so on one [`board`].

mod bit_set;
mod board;
mod history;
mod mate;
mod program;
mod score_sheet;
mod search;
mod shortlist;
mod text;
#[cfg(test)]
#[path = "../../../tools/composer/mod.rs"]
mod tools;
mod weights;
mod workers;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::{fmt, io};

use self::mate::play_to_mate;
use self::score_sheet::ScoreSheet;
use super::programs::write_legal;
use super::{Format, Game};
use crate::lang::modan;
use crate::reason::{Reason, reason};
use crate::{Engine, LoadOptions, Program, RunOptions};

/// The longest text that can be composed, not counting a line end after it.
pub const MAX_TEXT_CHARACTERS: usize = 1000;

/// The most moves in a program that can be composed.
pub const MAX_PROGRAM_MOVES: usize = 20_000;

/// How to compose. Start from `default()` and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComposeOptions {
    /// More effort takes more time, in proportion, and tends to find fewer
    /// moves. It is 10 by default, and at least 1.
    pub effort: u32,
    /// Another seed gives another game.
    pub seed: u64,
    /// How many threads may search; by default, one for each core. The game
    /// does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// The game goes on to a real checkmate, with moves that print nothing more.
    pub mate: bool,
    /// The format that the game is meant for. Only USI makes a difference, since
    /// it holds neither a label nor a 王.
    pub format: Format,
    /// Black's name. By default a record has one of ours, and ModanShogi has none.
    pub black: Option<String>,
    /// White's name, likewise.
    pub white: Option<String>,
}

impl Default for ComposeOptions {
    fn default() -> Self {
        Self {
            effort: 10,
            seed: 0,
            threads: None,
            mate: false,
            format: Format::default(),
            black: None,
            white: None,
        }
    }
}

/// How far a search has come. It goes back if the search leaves a dead end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComposeProgress {
    /// The moves so far.
    pub moves: usize,
    /// The characters of a text that those moves print. It is 0 for a program.
    pub printed: usize,
    /// How much of `total` is done.
    pub done: usize,
    /// The characters in the whole text, or for a program some measure of all the work.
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

/// Why no game was composed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ComposeError {
    /// The text has more than [`MAX_TEXT_CHARACTERS`].
    TooLong,
    /// The progress callback said to stop.
    Cancelled,
    /// The search lost its way, or the game that was found failed its check.
    NotFound(String),
    /// The program has more than [`MAX_PROGRAM_MOVES`].
    ProgramTooLong,
    /// The program is in another language.
    NotModanShogi,
    /// The game is meant for USI, and the program has a label that is jumped to, or a 王.
    NotForUsi,
}

impl fmt::Display for ComposeError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reason().fmt(formatter)
    }
}

impl std::error::Error for ComposeError {}

impl ComposeError {
    /// Its code and its values.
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

    fn dead_end() -> Self {
        Self::NotFound("the search came to a dead end".into())
    }
}

/// Finds a legal game from the even start that prints exactly `text`. It has no
/// label and no 王, so every format holds it. The same text, effort and seed
/// give the same game on every machine.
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
    let mut sheet = text::legal_game(&characters, options, &mut report)?;
    if options.mate {
        let mut report = |moves, _| report(moves, characters.len());
        play_to_mate(&mut sheet, options, &mut report)?;
    }
    check_output(&write_legal(sheet.bare(), None), text)?;
    judge(sheet, options)
}

/// Finds the shortest program that it can that prints exactly `text`, and returns
/// its ModanShogi. The program need not be a legal game, and may use 王. All else
/// is as for [`compose`].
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
    let total = 1000;
    let mut report = |moves, fraction| {
        progress(ComposeProgress {
            moves,
            printed: 0,
            done: (fraction * total as f32) as usize,
            total,
        })
    };
    let mut sheet = program::legal_game(program, options, &mut report)?;
    if options.mate {
        let mut report = |moves, _| report(moves, 1.0);
        play_to_mate(&mut sheet, options, &mut report)?;
    }
    judge(sheet, options)
}

fn characters_of(text: &str) -> Result<Vec<char>, ComposeError> {
    let without_line_end = text.strip_suffix('\n').unwrap_or(text);
    match without_line_end.chars().nth(MAX_TEXT_CHARACTERS) {
        Some(_) => Err(ComposeError::TooLong),
        None => Ok(text.chars().collect()),
    }
}

const NAME: &str = "composed.modan";

/// A result is checked as the reference would read it.
fn strictly() -> LoadOptions {
    LoadOptions {
        strict: true,
        ..LoadOptions::default()
    }
}

fn failed_check(error: crate::Error) -> ComposeError {
    ComposeError::NotFound(error.to_string())
}

/// Writes the game as ModanShogi, and judges that by the rules.
fn judge(mut sheet: ScoreSheet, options: &ComposeOptions) -> Result<Game, ComposeError> {
    sheet.name_players([&options.black, &options.white]);
    let modan = write_legal(sheet.bare(), None);
    let mut game = Game::load(NAME, modan.as_bytes(), &strictly()).map_err(failed_check)?;
    game.annotated = Some(sheet.annotated());
    Ok(game)
}

fn check_output(modan: &str, text: &str) -> Result<(), ComposeError> {
    let running = RunOptions {
        engine: Engine::Interpreter,
        ..RunOptions::default()
    };
    let mut output = Vec::new();
    let program = Program::load(NAME, modan.as_bytes(), &strictly()).map_err(failed_check)?;
    program
        .run(&running, &mut io::empty(), &mut output, &mut io::sink())
        .map_err(failed_check)?;
    if output != text.as_bytes() {
        return Err(ComposeError::NotFound(
            "the best game prints another text".into(),
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use shogi_core::{Color, PieceKind, Square};

    use super::*;
    use crate::games::shogi::Ply;

    #[test]
    fn a_wrong_text_fails_its_check() {
        assert!(check_output("▲４六歩 △４二玉", "\n").is_ok());
        let error = check_output("▲４六歩 △５二玉", "\n").unwrap_err();
        assert!(error.to_string().contains("another text"));
    }

    #[test]
    fn an_illegal_game_fails_its_check() {
        let mut sheet = ScoreSheet::default();
        sheet.add_move(
            Ply::drop(Color::Black, PieceKind::Gold, Square::SQ_5E),
            None,
        );
        assert!(
            judge(sheet, &ComposeOptions::default())
                .unwrap_err()
                .to_string()
                .contains("illegal")
        );
    }
}
