//! Tries each legal move as the next instruction of a program, so that the page
//! can show what it would do.

use std::io;
use std::ops::Range;

use serde_json::{Value, json};
use shogimodan::games::{Game, LegalMove};
use shogimodan::watch::Recording;
use shogimodan::{Error, LoadOptions, Program};

use crate::describe;
use crate::protocol::Limits;

/// The program is run again for each legal move, so it has to be short. If it makes more
/// steps than this, the moves are listed without their outcomes.
const MOST_STEPS: u64 = 10_000;

/// Lists the legal moves after `game`, each with what it would do. `source` is the same
/// game as a ModanShogi program.
pub fn try_each(game: &Game, source: &str, limits: Limits) -> Result<Value, Error> {
    let (before, _) = record(MOST_STEPS..MOST_STEPS, source, limits)?;
    let comes_to_end = matches!(before.result, Some(Ok(_)));
    let fails = matches!(before.result, Some(Err(_)));
    let count = comes_to_end.then_some(before.count);

    let mut choices = Vec::new();
    for legal in game.legal_moves() {
        for (piece, notation) in spellings(&legal) {
            let mut choice = json!({
                "from": legal.from.map(describe::square),
                "to": describe::square(legal.to),
                "piece": piece,
                "promotes": legal.promotes,
                "notation": notation,
                "trial": null,
            });
            if let Some(count) = count {
                choice["trial"] = trial(count, &format!("{source}\n{notation}"), limits)?;
            }
            choices.push(choice);
        }
    }
    Ok(json!({ "source": source, "fails": fails, "choices": choices }))
}

/// The ways to write a move, each as a piece and a notation. A king's move has two,
/// because 玉 and 王 are the same piece in the game, and different instructions in the
/// program.
fn spellings(legal: &LegalMove) -> Vec<(&'static str, String)> {
    let mut spellings = vec![(legal.piece, legal.notation.clone())];
    if legal.piece == "玉" {
        spellings.push(("王", legal.notation.replace('玉', "王")));
    }
    spellings
}

/// Runs `source`, which ends with the move to try, and describes that move's step. The
/// program before the move makes `count` steps. The last of those is recorded too, to
/// tell where the move's own output starts.
fn trial(count: u64, source: &str, limits: Limits) -> Result<Value, Error> {
    let (recording, output) = record(count.saturating_sub(1)..count + 1, source, limits)?;
    let (before, after) = recording.steps.split_at(usize::from(count > 0));
    let start = before.first().map_or(0, |step| step.printed as usize);
    let end = after.first().map_or(start, |step| step.printed as usize);
    Ok(json!({
        "step": after.first().map(describe::step),
        "output": String::from_utf8_lossy(output.get(start..end).unwrap_or_default()),
        "ending": recording.result.map(describe::ending).transpose()?,
    }))
}

/// Runs a program. Returns a recording of the steps with these numbers, and the output.
fn record(steps: Range<u64>, source: &str, limits: Limits) -> Result<(Recording, Vec<u8>), Error> {
    let program = Program::load("game.modan", source.as_bytes(), &LoadOptions::default())?;
    let mut output = Vec::new();
    let options = limits.run_options();
    let recording = program.record(steps, &options, &mut io::empty(), &mut output);
    Ok((recording, output))
}
