//! Finds a program that prints a given text, with no label and no jump.
//!
//! A line holds the value of every register, and how much of the text it has
//! printed. It has printed that start of the text and nothing else.
//!
//! `line` makes the moves of a legal game, and `free` those of a program that
//! need not be one. `estimate` scores both.

mod estimate;
mod free;
mod line;
mod task;

use shogi_core::PieceKind;

use self::estimate::expected_moves;
use self::free::{FreeText, words};
use self::line::LegalText;
use self::task::Task;
use super::score_sheet::{Printed, ScoreSheet};
use super::search::{Breadth, Goal, Report, search};
use super::workers::Workers;
use super::{ComposeError, ComposeOptions};
use crate::games::shogi::mix;
use crate::lang::modan::program::{Move, Program};
use crate::source::Offset;

/// How many lines a search extends in all, roughly, for each unit of effort.
const LINES_PER_EFFORT: usize = 205_000;
/// The same without a board, where each line has far more moves to try.
const FREE_LINES_PER_EFFORT: usize = 50_000;
/// Added to a game's expected length. It keeps a short text from getting a beam
/// that is far wider than does it any good.
const SPARE_MOVES: usize = 150;
/// A narrower beam would often lose its way.
const NARROWEST: u64 = 64;
/// A wider beam would take more than a gigabyte. Further effort goes into
/// further searches.
const WIDEST: u64 = 200_000;
/// A search gives up if it fails to get further this many times in a row.
const MOST_RETREATS: u32 = 24;

/// Each thread has a shortlist as long as the beam is wide. To bound their
/// memory, the widest beams do not get more threads than this allows.
const ROOM_IN_SHORTLISTS: usize = 3_200_000;

/// `progress` is told the moves and the characters so far.
pub(super) fn legal_game(
    text: &[char],
    options: &ComposeOptions,
    progress: Report,
) -> Result<ScoreSheet, ComposeError> {
    let goal = LegalText(Task::new(text.iter().copied().map(u32::from).collect()));
    let per_effort = LINES_PER_EFFORT / (expected_moves(&goal.0.codes) + SPARE_MOVES);
    let mut sheet = ScoreSheet::default();
    let mut characters = text.iter();
    for ply in shortest(&goal, per_effort, options, progress)? {
        let printed = (ply.piece == PieceKind::King).then(|| characters.next());
        sheet.add_move(ply, printed.flatten().copied().map(Printed::Character));
    }
    Ok(sheet)
}

/// `progress` is told the moves and the characters so far.
pub(super) fn free_program(
    text: &[char],
    options: &ComposeOptions,
    progress: Report,
) -> Result<Program, ComposeError> {
    // Numbers are mostly quicker to print than their digits, but not always.
    let has_digits = text.iter().any(char::is_ascii_digit);
    let mut programs = Vec::new();
    for with_numbers in [false, true].into_iter().take(1 + usize::from(has_digits)) {
        let goal = FreeText::new(words(text, with_numbers));
        let per_effort = FREE_LINES_PER_EFFORT / (expected_moves(&goal.task.codes) + SPARE_MOVES);
        let characters_in = |words| goal.words.iter().take(words).map(|word| word.length).sum();
        let mut report = |moves, words| progress(moves, characters_in(words));
        programs.push(shortest(&goal, per_effort, options, &mut report)?);
    }
    let mut program = Program::default();
    let shortest = programs.into_iter().min_by_key(Vec::len);
    let as_move = |(operation, x, y)| Move::new(operation, x, y, Offset::default());
    let moves = shortest.into_iter().flatten().map(as_move);
    program.moves.extend(moves);
    Ok(program)
}

/// Spends the effort on one search, or on several if one would be too wide.
fn shortest<G: Goal>(
    goal: &G,
    width_per_effort: usize,
    options: &ComposeOptions,
    progress: Report,
) -> Result<Vec<G::Choice>, ComposeError> {
    let total_width = (width_per_effort as u64 * u64::from(options.effort)).max(NARROWEST);
    let searches = total_width.div_ceil(WIDEST);
    let width = (total_width / searches) as usize;
    let mut games = Vec::new();
    for number in 0..searches {
        let breadth = Breadth {
            width,
            seed: mix(options.seed, number),
            workers: Workers(Workers::of(options).0.min(ROOM_IN_SHORTLISTS / width)),
            most_retreats: MOST_RETREATS,
        };
        games.extend(search(goal, breadth, progress)?);
    }
    let shortest = games.into_iter().min_by_key(Vec::len);
    shortest.ok_or_else(ComposeError::dead_end)
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;

    #[test]
    fn a_beam_that_is_too_narrow_retreats_and_still_arrives() {
        let text = "A narrow beam loses its way. ".repeat(8);
        let goal = LegalText(Task::new(text.chars().map(u32::from).collect()));
        let mut longest = 0;
        let mut has_retreated = false;
        let mut watch = |moves, _| {
            has_retreated |= moves < longest;
            longest = moves;
            ControlFlow::Continue(())
        };
        let breadth = Breadth {
            width: 2,
            seed: 0,
            workers: Workers(1),
            most_retreats: MOST_RETREATS,
        };
        let moves = search(&goal, breadth, &mut watch).unwrap().unwrap();
        assert!(has_retreated);

        let play = |line, chosen| goal.after(&line, chosen);
        let end = moves.into_iter().try_fold(goal.start(), play).unwrap();
        assert_eq!(LegalText::done(&end), text.len());
    }
}
