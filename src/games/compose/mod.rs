//! Composes a legal game that prints a text, and checks it.

mod beam;
mod estimate;
mod history;
mod line;
mod moves;
mod search;
mod shortlist;
mod workers;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::{io, thread};

use self::beam::Settings;
use self::search::Failure;
use super::Game;
use super::programs::write_legal;
use crate::{Engine, LoadOptions, Program, RunOptions};

/// The longest text that can be composed, not counting a line end after it.
pub const MAX_TEXT_CHARACTERS: usize = 1000;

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
}

impl Default for ComposeOptions {
    fn default() -> Self {
        Self {
            effort: 10,
            seed: 0,
            threads: None,
        }
    }
}

/// How far a search has come. It goes back if the search leaves a dead end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComposeProgress {
    /// The moves so far.
    pub moves: usize,
    /// The characters that those moves print.
    pub printed: usize,
    /// The characters in the whole text.
    pub total: usize,
}

/// Why no game was composed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ComposeError {
    /// The text has more than [`MAX_TEXT_CHARACTERS`].
    #[error("the text is over the limit of {MAX_TEXT_CHARACTERS} characters; compose it in parts")]
    TooLong,
    /// The progress callback said to stop.
    #[error("composing was cancelled")]
    Cancelled,
    /// The search lost its way, or the game that was found failed its check.
    #[error("no game was found: {0}; try another seed, or more effort")]
    NotFound(String),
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
    let without_line_end = text.strip_suffix('\n').unwrap_or(text);
    if without_line_end.chars().nth(MAX_TEXT_CHARACTERS).is_some() {
        return Err(ComposeError::TooLong);
    }
    let characters: Vec<char> = text.chars().collect();
    let cores = || thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let settings = Settings {
        effort: options.effort,
        seed: options.seed,
        threads: options.threads.unwrap_or_else(cores),
    };
    let total = characters.len();
    let mut report = |moves, printed| {
        progress(ComposeProgress {
            moves,
            printed,
            total,
        })
    };
    match beam::compose(&characters, &settings, &mut report) {
        Ok(game) => check(&write_legal(&game, None), text).map_err(ComposeError::NotFound),
        Err(Failure::Cancelled) => Err(ComposeError::Cancelled),
        Err(Failure::DeadEnd) => Err(ComposeError::NotFound(
            "the search came to a dead end".into(),
        )),
    }
}

/// Reads the composer's game as the reference would, judges it, and runs it.
fn check(modan: &str, text: &str) -> Result<Game, String> {
    const NAME: &str = "composed.modan";
    let reading = LoadOptions {
        strict: true,
        ..LoadOptions::default()
    };
    let running = RunOptions {
        engine: Engine::Interpreter,
        ..RunOptions::default()
    };
    let mut output = Vec::new();
    let judge_and_run = |output: &mut Vec<u8>| {
        let program = Program::load(NAME, modan.as_bytes(), &reading)?;
        program.run(&running, &mut io::empty(), output, &mut io::sink())?;
        Game::load(NAME, modan.as_bytes(), &reading)
    };
    let game = judge_and_run(&mut output).map_err(|error| error.to_string())?;
    if output != text.as_bytes() {
        return Err("the best game prints another text".into());
    }
    Ok(game)
}

#[cfg(test)]
mod tests {
    use super::check;

    #[test]
    fn the_check_refuses_an_illegal_game_and_a_wrong_text() {
        assert!(check("▲４六歩 △４二玉", "\n").is_ok());
        assert!(
            check("▲４六歩 △４三玉", "\n")
                .unwrap_err()
                .contains("illegal")
        );
        assert!(
            check("▲４六歩 △５二玉", "\n")
                .unwrap_err()
                .contains("another text")
        );
    }
}
