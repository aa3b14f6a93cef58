//! Finds a legal game of shogi whose program prints a given text.
//!
//! The method is a *beam search*. A *line* is a game in progress: a position,
//! the registers that its moves have left, and how much of the text it has
//! printed. The *beam* holds the most promising lines of one length. Each round
//! tries every move in every line, scores the results, and keeps the best of
//! them, up to the beam's *width*. The first line to print the whole text wins.
//!
//! Every line is a legal game from the even start, whose program has printed
//! the start of the text and nothing else.
//!
//! `search` runs the rounds, `line` makes the moves and `estimate` scores them.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use shogi_core::{Move, PartialPosition as Position};

use super::estimate::expected_moves;
use super::line::Task;
use super::search::{Failure, search};
use super::workers::Workers;
use crate::games::shogi::{Game, GameMove, Ply, mix};

/// How many lines a search extends in all, roughly, for each unit of effort.
const LINES_PER_EFFORT: usize = 180_000;
/// Added to a game's expected length. It keeps a short text from getting a beam
/// that is far wider than does it any good.
const SPARE_MOVES: usize = 150;
/// A narrower beam would often lose its way.
const NARROWEST: u64 = 64;
/// A wider beam would take more than a gigabyte. Further effort goes into
/// further searches.
const WIDEST: u64 = 200_000;

/// Each thread has a shortlist as long as the beam is wide. To bound their
/// memory, the widest beams do not get more threads than this allows.
const ROOM_IN_SHORTLISTS: usize = 3_200_000;

/// How hard to search, and with what.
pub(super) struct Settings {
    pub effort: u32,
    pub seed: u64,
    pub threads: NonZeroUsize,
}

/// `progress` is told how many moves the search has made, and how many
/// characters it has printed.
pub(super) fn compose(
    text: &[char],
    settings: &Settings,
    progress: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
) -> Result<Game, Failure> {
    let task = Task::new(text);
    let per_effort = LINES_PER_EFFORT / (expected_moves(text) + SPARE_MOVES);
    let total_width = (per_effort as u64 * u64::from(settings.effort)).max(NARROWEST);
    let searches = total_width.div_ceil(WIDEST);
    let width = (total_width / searches) as usize;
    let workers = Workers(settings.threads.get().min(ROOM_IN_SHORTLISTS / width));

    let mut shortest: Option<Vec<Move>> = None;
    for number in 0..searches {
        let seed = mix(settings.seed, number);
        let moves = search(&task, width, seed, workers, progress)?;
        if shortest
            .as_ref()
            .is_none_or(|best| moves.len() < best.len())
        {
            shortest = Some(moves);
        }
    }
    Ok(game_of(&shortest.expect("there is at least one search")))
}

pub(super) fn game_of(moves: &[Move]) -> Game {
    let mut game = Game::default();
    let mut position = Position::startpos();
    for &chosen in moves {
        let ply = Ply::new(&position, chosen).expect("the search has made this move");
        ply.play(&mut position);
        game.moves.push(GameMove { ply, is_ou: false });
    }
    game
}
