//! Finds a legal game that does what a given program does. This is a small compiler whose
//! target machine is the shogi board, and whose instruction selection is a beam search.
//!
//! # The idea
//!
//! An instruction is a piece and a square. If the piece is in hand, it can be dropped on
//! that square. A promoted lance, knight or silver is no instruction, so it can capture the
//! piece for the next use, and pass the time while the other player gets ready. Such a
//! piece is an *idler*:
//!
//! ```text
//! ▲７六歩打    add r7 r6: Black drops a pawn
//! △同　成銀    nothing: an idler captures the pawn on the same square
//! ▲４五成桂    nothing: an idler moves, because White holds the silver
//! △７五銀打    mul r7 r5: White drops the silver
//! ```
//!
//! # Terms
//!
//! - The *script* is this compiler's intermediate representation: a list of *steps* that
//!   the game must take in order. It says `putc 70`, and leaves open how the 70 is built.
//! - A *variable* is a register whose value is not known until the program runs.
//! - A *pinned constant* is kept in a register of its own, so that other numbers can be
//!   built from it. The first is always 1.
//! - An *auxiliary move* is a move between two steps that the program cannot notice. It may
//!   move an idler, build a constant in a dead register, or copy a value through the stack.
//! - The *fixtures* are the pieces that the search never captures: the kings, the idlers,
//!   the dragon (a promoted rook), which pushes, and the horse (a promoted bishop), which pops.
//!   All other pieces are *loose*.
//! - An *opening* is the first moves of the game, which only make the board ready.
//!
//! # The stages
//!
//! 1. [`translate`] makes the [`script`], by constant folding. [`liveness`] removes its
//!    dead steps, and finds the registers that are free at each step.
//! 2. [`allocation`] pins constants, and gives each variable a register that suits it.
//! 3. An [`opening`] from a book makes the idlers, and captures loose pieces.
//! 4. The [`plan`] forecasts how many moves each step will take, with a [`distance_table`]
//!    for each constant.
//! 5. The beam search solves the [`problem`] of playing the script after that opening. A
//!    [`node`] has a board and an [`abstract_state`] of the registers. The [`heuristic`]
//!    scores it, from the [`costs`] of moves on its board.
//! 6. [`emit`] writes the game down, with its labels.
//!
//! The first three stages involve choices, and a *configuration* is one way to make them.
//! The [`planner`] proposes configurations, and the [`portfolio`] shares the effort among
//! them.

mod abstract_state;
mod allocation;
#[cfg(test)]
#[path = "../../../../tools/composer/book.rs"]
mod book;
mod costs;
mod distance_table;
mod emit;
mod heuristic;
mod liveness;
mod node;
mod opening;
mod pieces;
mod plan;
mod planner;
mod portfolio;
mod problem;
mod register_set;
mod script;
mod translate;

use self::planner::Planner;
use self::portfolio::Progress;
use super::error::ComposeError;
use super::options::ComposeOptions;
use super::record::GameRecord;
use crate::games::Format;
use crate::lang::modan::program::Program;

/// Finds a legal game that does what `program` does. The search fails only if it is cancelled, or
/// if the game is meant for USI and needs a label or a 王 (`putn`).
pub(super) fn legal_game(
    program: &Program,
    options: &ComposeOptions,
    progress: Progress,
) -> Result<GameRecord, ComposeError> {
    let may_label = options.format != Format::Usi;
    let planner = Planner::new(program, may_label);
    if !may_label && planner.needs_label_or_ou() {
        return Err(ComposeError::NotForUsi);
    }
    let best = portfolio::solve(&planner, options, progress)?;
    let plan = planner.plan(best.config, 1);
    Ok(emit::write(program, &planner.flow, &plan, &best.moves))
}
