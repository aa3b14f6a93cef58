//! Plays a record's moves on a board, to learn what it leaves unsaid and, if
//! asked, to judge it by the rules.

use std::collections::HashMap;

use shogi_core::{Color, Hand, PartialPosition as Position, Piece, PieceKind, Square};

use super::board::{Ply, in_hand, position_key};
use super::diagram::draw;
use super::game::{Comment, Game, GameMove};
use super::notation::{Candidates, Hints, spell_move};
use super::record::{Action, Problem, Record, WrittenMove};
use super::rules::{Violation, is_mate, judge};
use crate::words::{piece_name, player_mark, square_name};

/// A game ends when one position occurs this often.
const REPETITIONS_TO_END: u8 = 4;

/// What is asked of each move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standard {
    /// It is clear which piece goes where.
    Followable,
    /// It also obeys the rules.
    Legal,
}

/// Why a move is refused.
enum Refusal {
    Breaks(Violation),
    NoPreviousSquare,
    EmptyOrigin(Square),
    OtherPiece {
        from: Square,
        found: PieceKind,
    },
    NoCandidate {
        piece: Piece,
        hints: Hints,
        to: Square,
    },
    /// It has the official spelling of each move that could be meant.
    Ambiguous(Vec<String>),
}

impl Refusal {
    /// What is wrong, and the rule or the remedy.
    fn explain(&self) -> (String, &'static str) {
        match self {
            Self::Breaks(violation) => (violation.fault().into(), violation.rule()),
            Self::NoPreviousSquare => (
                "同 repeats the square of the move before it, and there is none".into(),
                "write the square, as in ７六歩",
            ),
            Self::EmptyOrigin(from) => (
                format!("there is no piece on {}", square_name(*from)),
                "a move starts from a square that has one of the player's pieces",
            ),
            Self::OtherPiece { from, found } => (
                format!(
                    "the piece on {} is {}",
                    square_name(*from),
                    piece_name(*found)
                ),
                "a move names the piece that stands on its origin",
            ),
            Self::NoCandidate { piece, hints, to } => (
                format!(
                    "{} has no {}{hints} that can reach {}",
                    player_mark(piece.color()),
                    piece_name(piece.piece_kind()),
                    square_name(*to)
                ),
                Violation::CannotReach.rule(),
            ),
            Self::Ambiguous(spellings) => (
                format!("it could be {}", spellings.join(" or ")),
                "where several pieces can make a move, a suffix says which does",
            ),
        }
    }
}

impl<'a> Record<'a> {
    /// The game, or the first move that falls short of the standard.
    pub fn replay(&self, standard: Standard) -> Result<Game, Problem<'a>> {
        let mut board = Replay {
            position: self.start.clone(),
            previous_square: self.previous_square,
            standard,
            occurrences: HashMap::new(),
        };
        let mut moves = Vec::with_capacity(self.moves.len());
        for (index, written) in self.moves.iter().enumerate() {
            match board.play(written) {
                Ok(played) => moves.push(played),
                Err(refusal) => return Err(board.problem(written.text, index + 1, &refusal)),
            }
        }
        let to_owned = |comment: &Comment<&str>| Comment {
            moves_before: comment.moves_before,
            text: comment.text.to_owned(),
        };
        Ok(Game {
            start: self.start.clone(),
            names: self.names.map(str::to_owned),
            moves,
            comments: self.comments.iter().map(to_owned).collect(),
        })
    }
}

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
                // After mate every move breaks some rule, but the mate is the
                // reason.
                if verdict.is_err() && is_mate(&self.position) {
                    return Err(Refusal::Breaks(Violation::AfterMate));
                }
                verdict?
            }
        };
        ply.play(&mut self.position);
        self.previous_square = Some(ply.to);
        let is_ou = written.is_ou;
        Ok(GameMove { ply, is_ou })
    }

    fn count_position(&mut self) -> Result<(), Refusal> {
        let count = self
            .occurrences
            .entry(position_key(&self.position))
            .or_default();
        *count += 1;
        if *count == REPETITIONS_TO_END {
            return Err(Refusal::Breaks(Violation::AfterRepetition));
        }
        Ok(())
    }

    fn resolve_legally(&self, written: &WrittenMove) -> Result<Ply, Refusal> {
        if written.player == Some(self.position.side_to_move().flip()) {
            return Err(Refusal::Breaks(Violation::WrongTurn));
        }
        let ply = self.resolve(written)?;
        judge(&self.position, ply).map_err(Refusal::Breaks)?;
        Ok(ply)
    }

    /// Works out what a written move leaves to the board.
    fn resolve(&self, written: &WrittenMove) -> Result<Ply, Refusal> {
        let player = written.player.unwrap_or(self.position.side_to_move());
        let to = written
            .to
            .or(self.previous_square)
            .ok_or(Refusal::NoPreviousSquare)?;
        match written.action {
            Action::Drop(piece) if Hand::is_hand_piece(piece) => Ok(Ply::drop(player, piece, to)),
            Action::Drop(_) => Err(Refusal::Breaks(Violation::NotInHand)),
            Action::From {
                from,
                piece,
                promotes,
            } => {
                let ply = self.move_from(player, from, to)?;
                if piece.is_some_and(|named| named != ply.piece) {
                    return Err(Refusal::OtherPiece {
                        from,
                        found: ply.piece,
                    });
                }
                Ok(Ply { promotes, ..ply })
            }
            Action::Becoming { from, piece } => {
                let ply = self.move_from(player, from, to)?;
                let promotes = piece != ply.piece;
                if promotes && ply.piece.promote() != Some(piece) {
                    return Err(Refusal::OtherPiece {
                        from,
                        found: ply.piece,
                    });
                }
                Ok(Ply { promotes, ..ply })
            }
            Action::Described {
                piece,
                hints,
                promotes,
            } => self.find_move(Piece::new(piece, player), hints, to, promotes),
        }
    }

    /// A move of whatever stands on `from`, without promotion.
    fn move_from(&self, player: Color, from: Square, to: Square) -> Result<Ply, Refusal> {
        let piece = self
            .position
            .piece_at(from)
            .ok_or(Refusal::EmptyOrigin(from))?;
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

        // Some software writes no hint where the other piece is pinned.
        let is_legal = |ply: &Ply| judge(position, *ply).is_ok();
        if plies.len() > 1 && plies.iter().any(is_legal) {
            plies.retain(is_legal);
        }
        // 打 is left out where no piece on the board could make the move.
        let may_be_drop = hints == Hints::default() && !promotes;
        match plies[..] {
            [only] => Ok(only),
            [] if may_be_drop && in_hand(position, player, kind) > 0 => {
                Ok(Ply::drop(player, kind, to))
            }
            [] => Err(Refusal::NoCandidate { piece, hints, to }),
            _ => {
                let spell = |ply| spell_move(position, GameMove { ply, is_ou: false }, false);
                Err(Refusal::Ambiguous(
                    plies.into_iter().filter_map(spell).collect(),
                ))
            }
        }
    }

    fn problem<'a>(&self, at: &'a str, number: usize, refusal: &Refusal) -> Problem<'a> {
        let verdict = match self.standard {
            Standard::Followable => "cannot be followed on the board",
            Standard::Legal => "is illegal",
        };
        let (fault, rule) = refusal.explain();
        let board = draw(&self.position);
        let help = format!(
            "{rule}\nbefore the move, the position is:\n{}",
            board.trim_end()
        );
        Problem::new(at, format!("move {number} {verdict}: {fault}"), help)
    }
}
