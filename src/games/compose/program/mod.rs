//! Finds a legal game that does what a given program does.
//!
//! # The idea
//!
//! An instruction is a piece and a square. If the piece is in hand, it can be
//! dropped there. A promoted lance, knight or silver is no instruction, so it can
//! capture the piece again, and pass the time while the other player gets ready.
//! Such a piece is an *idler*:
//!
//! ```text
//! add r7 r6       ▲７六歩打  △同成銀
//! mul r7 r5       ▲４五成桂  △７五銀打  ▲…
//! ```
//!
//! # The stages
//!
//! 1. [`translate`] makes a [`script`] of the program, which leaves out how its
//!    constants are built. [`liveness`] finds the registers that are free.
//! 2. [`registers`] moves each variable to a register that suits it.
//! 3. An [`opening`] from a book makes the idlers, and captures the other pieces.
//! 4. The beam search plays the script from there. [`line`] makes its moves,
//!    [`foresight`] tracks what they compute, and [`estimate`] scores them.
//! 5. [`transcript`] writes the game down, with its labels.
//!
//! The first three stages involve choices, and an *approach* is one way to make
//! them. A [`contest`] finds the approach that gives the shortest game.

#[cfg(test)]
#[path = "../../../../tools/composer/book.rs"]
mod book;
mod contest;
mod dice;
mod estimate;
mod foresight;
mod idlers;
mod line;
mod liveness;
mod opening;
mod plan;
mod prices;
mod recipe;
mod register_set;
mod registers;
mod script;
mod strategy;
mod transcript;
mod translate;

use self::contest::Progress;
use self::strategy::Strategist;
use super::score_sheet::ScoreSheet;
use super::{ComposeError, ComposeOptions};
use crate::games::Format;
use crate::lang::modan::program::Program;

/// Fails only if it is cancelled, or needs a label or a 王 and is meant for USI.
pub(super) fn legal_game(
    program: &Program,
    options: &ComposeOptions,
    progress: Progress,
) -> Result<ScoreSheet, ComposeError> {
    let may_label = options.format != Format::Usi;
    let strategist = Strategist::new(program, may_label);
    if !may_label && strategist.needs_label_or_ou() {
        return Err(ComposeError::NotForUsi);
    }
    let best = contest::hold(&strategist, options, progress)?;
    let plan = strategist.plan(best.approach, 1);
    let flow = &strategist.flow;
    Ok(transcript::write(program, flow, &plan, &best.moves))
}
