//! Finds a straight-line program that prints a given text.
//!
//! There are no labels or jumps, so the search simply runs each move. A node holds the
//! value of every register, and how many characters have been printed. A king may move only
//! if it prints the next character, so a node's output is always a prefix of the text.
//!
//! [`legal`] is the search problem for a legal game, and [`free`] for a program that need
//! not be one. They share the [`task`] and the [`evaluation`] function.

mod evaluation;
mod free;
mod legal;
mod task;

use shogi_core::PieceKind;

use self::evaluation::expected_moves;
use self::free::{FreeText, words};
use self::legal::LegalText;
use self::task::Task;
use super::error::ComposeError;
use super::options::ComposeOptions;
use super::record::{GameRecord, Printed};
use super::search::{Problem, Report, Settings, search};
use super::tuning::text::{
    FREE_NODES_PER_EFFORT, MOST_BACKTRACKS, MOST_CANDIDATES, NARROWEST, NODES_PER_EFFORT,
    SPARE_MOVES, WIDEST,
};
use super::workers::Workers;
use crate::games::shogi::mix;
use crate::lang::modan::moves::Move;
use crate::lang::modan::program::Program;
use crate::source::Offset;

/// Finds a legal game that prints `text`. `progress` is given the moves and the characters
/// so far.
pub(super) fn legal_game(
    text: &[char],
    options: &ComposeOptions,
    progress: Report,
) -> Result<GameRecord, ComposeError> {
    let problem = LegalText(Task::new(text.iter().copied().map(u32::from).collect()));
    let per_effort = NODES_PER_EFFORT / (expected_moves(&problem.0.codes) + SPARE_MOVES);
    let mut record = GameRecord::default();
    let mut characters = text.iter();
    for ply in shortest(&problem, per_effort, options, progress)? {
        let printed = (ply.piece == PieceKind::King).then(|| characters.next());
        record.add_move(ply, printed.flatten().copied().map(Printed::Character));
    }
    Ok(record)
}

/// Finds a program that prints `text`, and need not be a legal game. `progress` is given
/// the moves and the characters so far.
pub(super) fn free_program(
    text: &[char],
    options: &ComposeOptions,
    progress: Report,
) -> Result<Program, ComposeError> {
    // Printing a number with 王 is mostly quicker than printing its digits, but not always.
    // So a text with digits is searched both ways.
    let has_digits = text.iter().any(char::is_ascii_digit);
    let ways: &[bool] = if has_digits { &[false, true] } else { &[false] };
    let mut programs = Vec::new();
    for &with_numbers in ways {
        let problem = FreeText::new(words(text, with_numbers));
        let per_effort =
            FREE_NODES_PER_EFFORT / (expected_moves(&problem.task.codes) + SPARE_MOVES);
        let characters_in = |words| {
            problem
                .words
                .iter()
                .take(words)
                .map(|word| word.length)
                .sum()
        };
        let mut report = |moves, words| progress(moves, characters_in(words));
        programs.push(shortest(&problem, per_effort, options, &mut report)?);
    }
    let mut program = Program::default();
    let shortest = programs.into_iter().min_by_key(Vec::len);
    let as_move = |(operation, x, y)| Move::new(operation, x, y, Offset::default());
    let moves = shortest.into_iter().flatten().map(as_move);
    program.moves.extend(moves);
    Ok(program)
}

/// Spends the effort on one search, or on several if one would be too wide, and returns the
/// shortest solution.
fn shortest<P: Problem>(
    problem: &P,
    width_per_effort: usize,
    options: &ComposeOptions,
    progress: Report,
) -> Result<Vec<P::Choice>, ComposeError> {
    let total_width = (width_per_effort as u64 * u64::from(options.effort)).max(NARROWEST);
    let searches = total_width.div_ceil(WIDEST);
    let width = (total_width / searches) as usize;
    let threads = Workers::of(options).0.min(MOST_CANDIDATES / width);
    let mut games = Vec::new();
    for number in 0..searches {
        let settings = Settings {
            width,
            seed: mix(options.seed, number),
            workers: Workers(threads),
            most_backtracks: MOST_BACKTRACKS,
        };
        games.extend(search(problem, settings, progress)?);
    }
    let shortest = games.into_iter().min_by_key(Vec::len);
    shortest.ok_or_else(ComposeError::dead_end)
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;

    #[test]
    fn a_beam_that_is_too_narrow_backtracks_and_still_arrives() {
        let text = "A narrow beam loses its way. ".repeat(8);
        let problem = LegalText(Task::new(text.chars().map(u32::from).collect()));
        let mut longest = 0;
        let mut has_backtracked = false;
        let mut watch = |moves, _| {
            has_backtracked |= moves < longest;
            longest = moves;
            ControlFlow::Continue(())
        };
        let settings = Settings {
            width: 2,
            seed: 0,
            workers: Workers(1),
            most_backtracks: MOST_BACKTRACKS,
        };
        let moves = search(&problem, settings, &mut watch).unwrap().unwrap();
        assert!(has_backtracked);

        let play = |node, chosen| problem.after(&node, chosen);
        let end = moves.into_iter().try_fold(problem.start(), play).unwrap();
        assert_eq!(LegalText::done(&end), text.len());
    }
}
