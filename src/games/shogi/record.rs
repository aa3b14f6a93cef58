//! A game as a file has it, before its moves have been tried on a board.
//!
//! A record borrows slices of the file's text, so whoever has that text can
//! tell where each move, comment and problem is.

use shogi_core::{Color, PartialPosition as Position, PieceKind, Square};

use super::game::Comment;
use super::notation::Hints;

/// A file that is not a record at all would have a doubt for every line.
const MOST_DOUBTS: usize = 5;

/// The main line of one game.
#[derive(Default)]
pub(crate) struct Record<'a> {
    pub start: Position,
    /// Black's and White's. A name is empty if the record has none.
    pub names: [&'a str; 2],
    /// Where the move before `start` ended, so that a first move can be 同.
    pub previous_square: Option<Square>,
    pub moves: Vec<WrittenMove<'a>>,
    pub comments: Vec<Comment<&'a str>>,
    /// What was odd, but did not stop the reading.
    pub doubts: Vec<Problem<'a>>,
}

impl<'a> Record<'a> {
    pub(super) fn doubt(&mut self, problem: Problem<'a>) {
        if self.doubts.len() < MOST_DOUBTS {
            self.doubts.push(problem);
        }
    }

    /// Adds a comment after the moves so far.
    pub fn add_comment(&mut self, text: &'a str) {
        self.comments.push(Comment {
            moves_before: self.moves.len(),
            text: text.trim_end(),
        });
    }
}

/// What a record says about one move. Each format leaves something out.
#[derive(Clone, Copy)]
pub(crate) struct WrittenMove<'a> {
    pub text: &'a str,
    /// `None` for whoever is to move.
    pub player: Option<Color>,
    /// `None` for 同, the square of the move before.
    pub to: Option<Square>,
    pub action: Action,
    /// The king is spelled 王, and not 玉.
    pub is_ou: bool,
}

/// Which piece moves, and whether it promotes.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Drop(PieceKind),
    /// As in KIF, which names the piece before the move, and USI, which does not.
    From {
        from: Square,
        piece: Option<PieceKind>,
        promotes: bool,
    },
    /// As in CSA, which names the piece as it is after the move.
    Becoming {
        from: Square,
        piece: PieceKind,
    },
    /// As in KI2: whichever such piece can make the move, or else one in hand.
    Described {
        piece: PieceKind,
        hints: Hints,
        promotes: bool,
    },
}

/// What is wrong at one place in a record.
#[derive(Debug)]
pub(crate) struct Problem<'a> {
    /// A slice of the record's text.
    pub at: &'a str,
    pub message: String,
    pub help: String,
}

impl<'a> Problem<'a> {
    pub fn new(at: &'a str, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            at,
            message: message.into(),
            help: help.into(),
        }
    }

    /// `second` is where the second game starts.
    pub(super) fn several_games(second: &'a str, count: usize) -> Self {
        let message = format!("this file has {count} games, and the second starts here");
        Self::new(second, message, "put each game in a file of its own")
    }
}
