//! A game whose every move is known in full, whatever format it came from.

use shogi_core::{PartialPosition as Position, Square};

use super::board::Ply;

/// It has been followed on a board, but need not be legal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Game {
    pub start: Position,
    /// Black's and White's. A name is empty if the game has none.
    pub names: [String; 2],
    pub moves: Vec<GameMove>,
    /// In the order of the moves that they follow.
    pub comments: Vec<Comment<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GameMove {
    pub ply: Ply,
    /// The king is spelled 王, and not 玉.
    pub is_ou: bool,
}

/// One line of commentary, without the mark that starts it.
#[derive(Clone, Debug)]
pub(crate) struct Comment<Text> {
    pub moves_before: usize,
    pub text: Text,
}

/// A move, with all that it takes to write it down.
pub(crate) struct Turn {
    /// How many moves come before it.
    pub index: usize,
    pub before: Position,
    pub played: GameMove,
    /// Where the move before it ended.
    pub previous_square: Option<Square>,
}

impl Turn {
    pub fn after(mut self) -> Position {
        self.played.ply.play(&mut self.before);
        self.before
    }

    /// Whether its square can be written as 同.
    pub fn repeats_square(&self) -> bool {
        self.previous_square == Some(self.played.ply.to)
    }
}

#[expect(clippy::large_enum_variant, reason = "only one exists at a time")]
pub(crate) enum Entry<'a> {
    Move(Turn),
    Comment(&'a str),
}

impl Game {
    /// Plays through the game.
    pub fn turns(&self) -> impl Iterator<Item = Turn> {
        let mut position = self.start.clone();
        let mut previous_square = None;
        self.moves.iter().enumerate().map(move |(index, &played)| {
            let turn = Turn {
                index,
                before: position.clone(),
                played,
                previous_square,
            };
            played.ply.play(&mut position);
            previous_square = Some(played.ply.to);
            turn
        })
    }

    /// The moves and the comments, in the order that they are written.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut turns = self.turns();
        let mut comments = self.comments.iter().peekable();
        let mut moves_so_far = 0;
        std::iter::from_fn(move || {
            if let Some(comment) = comments.next_if(|next| next.moves_before == moves_so_far) {
                return Some(Entry::Comment(&comment.text));
            }
            moves_so_far += 1;
            turns.next().map(Entry::Move)
        })
    }
}
