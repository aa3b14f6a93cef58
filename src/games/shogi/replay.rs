//! Plays a record's moves on a board. That finds what the record leaves out, such as the square
//! that a piece came from, and can also judge the moves by the rules.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::iter;

use shogi_core::{Color, Hand, PartialPosition as Position, Piece, PieceKind, Square};

use super::board::{Ply, in_hand, position_key};
use super::diagram::draw;
use super::game::{Game, GameMove};
use super::hints::{Candidates, Hints};
use super::notation::spell_move;
use super::record::{Action, Problem, Record, WrittenMove};
use super::rules::{REPETITIONS_TO_END, is_mate, judge};
use super::violation::Violation;
use crate::reason::Code;
use crate::words::{piece_name, player_mark, square_name};

/// What a replay demands of each move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standard {
    /// It must be clear which piece goes where.
    Followable,
    /// The move must also obey the rules.
    Legal,
}

/// The move at which a replay stopped.
pub(crate) struct Halt<'a> {
    pub violation: Violation,
    pub problem: Problem<'a>,
}

/// Why a move is refused, with the values for the error message. A value is empty if the
/// message for this violation does not use it.
struct Refusal {
    violation: Violation,
    piece: String,
    square: String,
    /// For an ambiguous move, the moves that it could be, with commas between them.
    choices: String,
}

impl From<Violation> for Refusal {
    fn from(violation: Violation) -> Self {
        Self {
            violation,
            piece: String::new(),
            square: String::new(),
            choices: String::new(),
        }
    }
}

impl Refusal {
    fn other_piece(from: Square, found: PieceKind) -> Self {
        Self {
            piece: piece_name(found).into(),
            square: square_name(from),
            ..Violation::OtherPiece.into()
        }
    }
}

impl<'a> Record<'a> {
    /// The game as far as it meets the standard, and the first move that does not.
    pub fn replay(&self, standard: Standard) -> (Game, Option<Halt<'a>>) {
        let mut game = Game {
            start: self.likeliest_start().clone(),
            names: self.names.clone(),
            facts: self.facts.iter().map(|(fact, _)| fact.clone()).collect(),
            earlier_moves: self.earlier_moves,
            comments: self
                .comments
                .iter()
                .map(|(comment, _)| comment.clone())
                .collect(),
            ..Game::default()
        };
        let mut board = self.replay_from(&game.start, standard);
        for (index, written) in self.moves.iter().enumerate() {
            match board.play(written) {
                Ok(played) => game.moves.push(played),
                Err(refusal) => {
                    let halt = board.halt(written.text, game.move_number(index), refusal);
                    game.truncate(index);
                    return (game, Some(halt));
                }
            }
        }
        game.ending = self.ending.clone().and_then(|ending| ending.resolve(&game));
        (game, None)
    }

    /// The start that suits the moves best, among those that the header could mean. The first
    /// move should be in turn. After that, the more moves are legal the better, and then the
    /// more that can be followed. A tie goes to the start that is listed first.
    fn likeliest_start(&self) -> &Position {
        if self.other_starts.is_empty() {
            return &self.start;
        }
        let fit = |start: &&Position| {
            let moves_made = |standard| {
                let mut board = self.replay_from(start, standard);
                let can_be_made = |written: &&WrittenMove| board.play(written).is_ok();
                self.moves.iter().take_while(can_be_made).count()
            };
            Reverse((
                self.has_first_move_in_turn(start),
                moves_made(Standard::Legal),
                moves_made(Standard::Followable),
            ))
        };
        let starts = iter::once(&self.start).chain(&self.other_starts);
        starts.min_by_key(fit).expect("there is a start")
    }

    /// Whether the first move, legal or not, could be by the player who begins.
    fn has_first_move_in_turn(&self, start: &Position) -> bool {
        let Some(first) = self.moves.first() else {
            return true;
        };
        let owner = match first.action {
            Action::From { from, .. } => start.piece_at(from).map(|piece| piece.color()),
            _ => None,
        };
        first.player.or(owner) != Some(start.side_to_move().flip())
    }

    fn replay_from(&self, start: &Position, standard: Standard) -> Replay {
        Replay {
            position: start.clone(),
            previous_square: self.previous_square,
            standard,
            occurrences: HashMap::new(),
        }
    }
}

/// The state of a replay between two moves.
struct Replay {
    position: Position,
    previous_square: Option<Square>,
    standard: Standard,
    /// How often each position has occurred, by its key, if the rules are judged.
    occurrences: HashMap<u64, u8>,
}

impl Replay {
    fn play(&mut self, written: &WrittenMove) -> Result<GameMove, Refusal> {
        let ply = match self.standard {
            Standard::Followable => self.resolve(written)?,
            Standard::Legal => {
                self.count_position()?;
                let verdict = self.resolve_legally(written);
                // After mate every move breaks some rule. Report the mate, which is the real
                // reason.
                if verdict.is_err() && is_mate(&self.position) {
                    return Err(Violation::AfterMate.into());
                }
                verdict?
            }
        };
        ply.play(&mut self.position);
        self.previous_square = Some(ply.to);
        let is_ou = written.is_ou;
        Ok(GameMove { ply, is_ou })
    }

    /// Counts an occurrence of the present position, and fails if that ends the game.
    fn count_position(&mut self) -> Result<(), Refusal> {
        let count = self
            .occurrences
            .entry(position_key(&self.position))
            .or_default();
        *count += 1;
        if *count == REPETITIONS_TO_END {
            return Err(Violation::AfterRepetition.into());
        }
        Ok(())
    }

    fn resolve_legally(&self, written: &WrittenMove) -> Result<Ply, Refusal> {
        if written.player == Some(self.position.side_to_move().flip()) {
            return Err(Violation::WrongTurn.into());
        }
        let ply = self.resolve(written)?;
        judge(&self.position, ply)?;
        Ok(ply)
    }

    /// Finds the move on the board that a written move stands for.
    fn resolve(&self, written: &WrittenMove) -> Result<Ply, Refusal> {
        let player = written.player.unwrap_or(self.position.side_to_move());
        let to = written
            .to
            .or(self.previous_square)
            .ok_or(Violation::NoPreviousSquare);
        match written.action {
            Action::Drop(piece) if Hand::is_hand_piece(piece) => Ok(Ply::drop(player, piece, to?)),
            Action::Drop(_) => Err(Violation::NotInHand.into()),
            Action::From {
                from,
                piece,
                promotes,
            } => {
                let ply = self.move_from(player, from, to?)?;
                if piece.is_some_and(|named| named != ply.piece) {
                    return Err(Refusal::other_piece(from, ply.piece));
                }
                Ok(Ply { promotes, ..ply })
            }
            Action::Becoming { from, piece } => {
                let ply = self.move_from(player, from, to?)?;
                let promotes = piece != ply.piece;
                if promotes && ply.piece.promote() != Some(piece) {
                    return Err(Refusal::other_piece(from, ply.piece));
                }
                Ok(Ply { promotes, ..ply })
            }
            Action::Described {
                piece,
                hints,
                promotes,
            } => self.find_move(Piece::new(piece, player), hints, to?, promotes),
            Action::Rowless => Err(Violation::NoRow.into()),
        }
    }

    /// A move of whatever stands on `from`, without promotion.
    fn move_from(&self, player: Color, from: Square, to: Square) -> Result<Ply, Refusal> {
        let piece = self.position.piece_at(from).ok_or_else(|| Refusal {
            square: square_name(from),
            ..Violation::EmptyOrigin.into()
        })?;
        Ok(Ply::step(player, piece.piece_kind(), from, to))
    }

    /// The one move that the official notation describes.
    fn find_move(
        &self,
        piece: Piece,
        hints: Hints,
        to: Square,
        promotes: bool,
    ) -> Result<Ply, Refusal> {
        let position = &self.position;
        let (kind, player) = piece.to_parts();
        let origins = hints.select(&Candidates::new(position, piece, to));
        let from_origin = |from| Ply {
            promotes,
            ..Ply::step(player, kind, from, to)
        };
        let mut plies: Vec<Ply> = origins.map(from_origin).collect();

        // Some software writes no hint if only one candidate can move legally, because moving
        // another would expose the king. So prefer the legal candidates.
        let is_legal = |ply: &Ply| judge(position, *ply).is_ok();
        if plies.len() > 1 && plies.iter().any(is_legal) {
            plies.retain(is_legal);
        }
        // A drop is written without its mark, 打, if no piece on the board could make the move.
        let may_be_drop = hints == Hints::default() && !promotes;
        match plies[..] {
            [only] => Ok(only),
            [] if may_be_drop && in_hand(position, player, kind) > 0 => {
                Ok(Ply::drop(player, kind, to))
            }
            [] => Err(Refusal {
                piece: format!("{}{}{hints}", player_mark(player), piece_name(kind)),
                square: square_name(to),
                ..Violation::CannotReach.into()
            }),
            _ => {
                let spell = |ply| spell_move(position, GameMove { ply, is_ou: false }, false);
                let spellings: Vec<String> = plies.into_iter().filter_map(spell).collect();
                Err(Refusal {
                    choices: spellings.join(", "),
                    ..Violation::Ambiguous.into()
                })
            }
        }
    }

    /// The error for the move with this `number`, which is written at `at`. It draws the board.
    fn halt<'a>(&self, at: &'a str, number: usize, refusal: Refusal) -> Halt<'a> {
        let code = match self.standard {
            Standard::Followable => Code::UnfollowableMove,
            Standard::Legal => Code::IllegalMove,
        };
        let Refusal {
            violation,
            piece,
            square,
            choices,
        } = refusal;
        let (rule, board) = (violation.code(), draw(&self.position));
        let reason = code.with(&[&number, &rule, &piece, &square, &choices, &board.trim_end()]);
        let problem = Problem::new(at, reason);
        Halt { violation, problem }
    }
}
