//! A game that has been judged legal.

use std::path::Path;

use shogi_core::Square;

use super::board::{Board, Player};
use super::convert::Format;
use super::picture;
use super::programs::{GameFile, Replayed, instruction_of, spell_next_move, write_legal};
use super::shogi::{self, GameMove, Standard, Violation, legal_plies_after, spell_move};
use crate::error::Error;
use crate::lang::{Input, LoadOptions};
use crate::source::{Diagnostic, Offset, Position, Source};
use crate::words::piece_name;

/// A legal game of shogi.
#[derive(Clone, Debug)]
pub struct Game {
    pub(super) game: shogi::Game,
    /// For a composed game, the same moves with names, comments and an ending added. Records
    /// and pictures show this version, and ModanShogi is written from the bare `game`.
    pub(super) annotated: Option<shogi::Game>,
    /// Where each move is written.
    positions: Vec<Position>,
    warnings: Vec<Diagnostic>,
}

/// One move of a [`Game`]. A square is its file (column) and its rank (row).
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
    /// The move's mnemonic, as in `sub r5 r8`. A move of a promoted lance, knight or silver has
    /// none.
    pub instruction: Option<String>,
    /// Where the move is in the source, as a trace or a fault gives it. For a composed game, the
    /// source is its [text](Game::text) in ModanShogi.
    pub position: Position,
}

/// A move that could follow a [`Game`]. A square is its file (column) and its rank (row).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LegalMove {
    /// Where the piece comes from, unless it is dropped.
    pub from: Option<(u8, u8)>,
    /// Where the piece goes.
    pub to: (u8, u8),
    /// The [name](crate::games::Piece::name) of the piece before it moves.
    pub piece: &'static str,
    /// Whether it promotes.
    pub promotes: bool,
    /// What to add to the game's ModanShogi to make the move, as in `▲５八金右`.
    pub notation: String,
    /// The move's mnemonic, as in `sub r5 r8`. A move of a promoted lance, knight or silver has
    /// none.
    pub instruction: Option<String>,
}

/// The first move in a source that breaks a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Foul {
    /// What it does wrong.
    pub violation: Violation,
    /// Where it is in the source.
    pub position: Position,
    /// The move as it is written there.
    pub text: String,
    /// The error that [`Game::load`] gives for it.
    pub diagnostic: Diagnostic,
}

impl Game {
    /// Reads ModanShogi or a record, and judges it by the rules. The arguments
    /// are those of [`Program::load`](crate::Program::load).
    ///
    /// # Errors
    ///
    /// [`Error::Rejected`] at the first move that breaks a rule, or where the
    /// source is damaged, or if it has neither a move nor a position.
    /// [`Error::Unsupported`] for another language.
    pub fn load(
        name: impl AsRef<Path>,
        source: &[u8],
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        let input = Input::new(name.as_ref(), source, options)?;
        let file = GameFile::open(&input)?;
        let replayed = file.replay_whole_game(Standard::Legal)?;
        Ok(Self::new(&input, &file, replayed))
    }

    /// Reads a game as [`Self::load`] does, but keeps the moves before the first
    /// foul. A source with no moves is a game that has not begun.
    ///
    /// ```
    /// use shogimodan::games::{Game, Violation};
    ///
    /// let source = "▲７六歩 △３四歩 ▲７四歩".as_bytes();
    /// let (game, foul) = Game::replay("a.modan", source, &Default::default())?;
    /// assert_eq!(game.move_count(), 2);
    /// assert_eq!(foul.unwrap().violation, Violation::CannotReach);
    /// assert!(game.legal_moves().iter().any(|next| next.notation == "▲２二角成"));
    /// # Ok::<(), shogimodan::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Rejected`] where the source is damaged, and
    /// [`Error::Unsupported`] for another language.
    pub fn replay(
        name: impl AsRef<Path>,
        source: &[u8],
        options: &LoadOptions,
    ) -> Result<(Self, Option<Foul>), Error> {
        let input = Input::new(name.as_ref(), source, options)?;
        let file = GameFile::open(&input)?;
        let mut replayed = file.replay(Standard::Legal)?;
        let foul = replayed.refusal.take().map(|(violation, diagnostic)| {
            let span = replayed.move_spans[replayed.game.moves.len()].clone();
            Foul {
                violation,
                position: file.source.position(Offset::new(span.start)),
                text: file.source.text()[span].into(),
                diagnostic,
            }
        });
        Ok((Self::new(&input, &file, replayed), foul))
    }

    fn new(input: &Input, file: &GameFile, replayed: Replayed) -> Self {
        Self {
            positions: file.move_positions(&replayed),
            game: replayed.game,
            annotated: None,
            warnings: input
                .warning()
                .into_iter()
                .chain(replayed.warnings)
                .collect(),
        }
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

    /// The number of the first move: 1, unless the record starts in mid-game.
    pub fn first_move_number(&self) -> usize {
        self.game.move_number(0)
    }

    /// Takes back every move after the first `count`.
    pub fn truncate(&mut self, count: usize) {
        if count < self.move_count() {
            self.game.truncate(count);
            self.annotated = None;
        }
    }

    /// The moves, in order.
    pub fn moves(&self) -> impl Iterator<Item = Move> {
        self.game.turns().map(move |turn| {
            let ply = turn.played.ply;
            let notation = spell_move(&turn.before, turn.played, turn.repeats_square());
            let instruction = instruction_of(turn.played, Offset::default());
            Move {
                player: Player::of(ply.player),
                from: ply.from.map(file_and_rank),
                to: file_and_rank(ply.to),
                notation: notation.expect("a legal move has a spelling"),
                instruction: instruction.map(|instruction| instruction.to_string()),
                position: self.positions[turn.index],
            }
        })
    }

    /// The starting position, and then the position after each move.
    pub fn boards(&self) -> impl Iterator<Item = Board> {
        let positions = self.game.positions().enumerate();
        positions.map(|(index, position)| Board {
            position,
            move_number: self.game.move_number(index),
        })
    }

    /// Every move that the rules allow after the last. There is none after mate,
    /// or after the fourth occurrence of a position.
    pub fn legal_moves(&self) -> Vec<LegalMove> {
        let before = self.game.last_position();
        let describe = |ply| {
            let played = GameMove { ply, is_ou: false };
            let instruction = instruction_of(played, Offset::default());
            LegalMove {
                from: ply.from.map(file_and_rank),
                to: file_and_rank(ply.to),
                piece: piece_name(ply.piece),
                promotes: ply.promotes,
                notation: spell_next_move(&self.game, &before, played),
                instruction: instruction.map(|instruction| instruction.to_string()),
            }
        };
        legal_plies_after(&self.game)
            .into_iter()
            .map(describe)
            .collect()
    }

    /// The last position as an SVG picture, with the players' names and the last move marked.
    /// [`animate`](crate::games::animate) draws a whole game.
    pub fn picture(&self) -> String {
        picture::still(self.annotated.as_ref().unwrap_or(&self.game))
    }

    /// The game in a format. Unlike [`convert`](crate::games::convert), this gives no warning if
    /// the format cannot hold a label or a 王, the spelling of the king that prints a number.
    pub fn text(&self, format: Format) -> String {
        let annotated = self.annotated.as_ref().filter(|_| format != Format::Modan);
        write_legal(annotated.unwrap_or(&self.game), format.of_record())
    }
}

/// Whether a source of ModanShogi's moves is a legal game.
pub(crate) fn is_legal_game(source: &Source) -> bool {
    let text = source.text().as_bytes();
    Game::load("game.modan", text, &LoadOptions::default()).is_ok()
}

fn file_and_rank(square: Square) -> (u8, u8) {
    (square.file(), square.rank())
}
