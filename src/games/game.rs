//! A game that has been judged legal.

use std::iter;
use std::path::Path;

use shogi_core::Square;

use super::programs::{GameFile, write_legal};
use super::shogi::{self, Standard, spell_move};
use super::{Board, Format, Player};
use crate::error::Error;
use crate::lang::{Input, LoadOptions};
use crate::source::{Diagnostic, Offset, Position};

/// A legal game of shogi.
#[derive(Clone, Debug)]
pub struct Game {
    game: shogi::Game,
    /// Where each move is written.
    positions: Vec<Position>,
    warnings: Vec<Diagnostic>,
}

/// One move of a [`Game`]. A square is its file and its rank.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// Who makes it.
    pub player: Player,
    /// Where the piece comes from, unless it is dropped.
    pub from: Option<(u8, u8)>,
    /// Where the piece goes.
    pub to: (u8, u8),
    /// The move in the official notation, as in `▲５八金右`.
    pub notation: String,
    /// Where it is in the source, as a trace or a fault gives it. For a composed
    /// game, the source is its [text](Game::text) in ModanShogi.
    pub position: Position,
}

impl Game {
    /// Reads ModanShogi or a record, and judges it by the rules. The arguments
    /// are those of [`Program::load`](crate::Program::load).
    ///
    /// # Errors
    ///
    /// [`Error::Rejected`] at the first move that breaks a rule, or where the
    /// source is damaged. [`Error::Unsupported`] for another language.
    pub fn load(
        name: impl AsRef<Path>,
        source: &[u8],
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        let input = Input::new(name.as_ref(), source, options)?;
        let file = GameFile::open(&input)?;
        let replayed = file.replay(Standard::Legal)?;
        let starts = replayed
            .move_spans
            .iter()
            .map(|span| Offset::new(span.start));
        Ok(Self {
            game: replayed.game,
            positions: starts.map(|start| file.source.position(start)).collect(),
            warnings: input
                .warning()
                .into_iter()
                .chain(replayed.warnings)
                .collect(),
        })
    }

    /// What was suspicious in the source, without being an error.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A player's name, which is empty if the source gives none.
    pub fn name(&self, player: Player) -> &str {
        &self.game.names[player as usize]
    }

    /// How many moves there are.
    pub fn move_count(&self) -> usize {
        self.game.moves.len()
    }

    /// The moves, in order.
    pub fn moves(&self) -> impl Iterator<Item = Move> {
        let numbers = |square: Square| (square.file(), square.rank());
        self.game.turns().map(move |turn| {
            let ply = turn.played.ply;
            let notation = spell_move(&turn.before, turn.played, turn.repeats_square());
            Move {
                player: Player::of(ply.player),
                from: ply.from.map(numbers),
                to: numbers(ply.to),
                notation: notation.expect("a legal move has a spelling"),
                position: self.positions[turn.index],
            }
        })
    }

    /// The starting position, and then the position after each move.
    pub fn boards(&self) -> impl Iterator<Item = Board> {
        let after_each = self.game.turns().map(|turn| turn.after());
        iter::once(self.game.start.clone())
            .chain(after_each)
            .map(Board)
    }

    /// The game in a format. Unlike [`convert`](super::convert), this gives no
    /// warning if the format cannot hold a label or a 王.
    pub fn text(&self, format: Format) -> String {
        write_legal(&self.game, format.of_record())
    }
}
