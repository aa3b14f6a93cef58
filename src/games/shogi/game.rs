//! A game whose every move is known in full, whatever format it came from.

use shogi_core::{PartialPosition as Position, Square};

use super::board::Ply;
use super::ending::Ending;
use crate::words::one_line;

/// It has been followed on a board, but need not be legal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Game {
    pub start: Position,
    /// Black's and White's. A name is empty if the game has none.
    pub names: [String; 2],
    /// The rest of the header.
    pub facts: Vec<Fact>,
    /// How many moves were made before `start`.
    pub earlier_moves: usize,
    pub moves: Vec<GameMove>,
    /// In the order of the moves that they follow.
    pub comments: Vec<Comment>,
    pub ending: Option<Ending>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GameMove {
    pub ply: Ply,
    /// The king is spelled 王, and not 玉.
    pub is_ou: bool,
}

/// A line of the header that has no bearing on the moves, such as the event or
/// the date. Its key is KIF's, as in `棋戦`, wherever KIF has one.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub key: String,
    pub value: String,
}

impl Fact {
    /// Reads a line such as `棋戦：名人戦`.
    pub fn of_line(line: &str) -> Option<Self> {
        match line.split_once(['：', ':'])? {
            // Some programs put an address on a line of its own.
            ("http" | "https", _) => Self::new("URL", line),
            (key, value) => Self::new(key, value),
        }
    }

    /// `None` if it says nothing.
    pub fn new(key: &str, value: &str) -> Option<Self> {
        let (key, value) = (key.trim().to_owned(), value.trim().to_owned());
        (!key.is_empty() && !value.is_empty()).then_some(Self { key, value })
    }

    /// As KIF has it.
    pub fn line(&self) -> String {
        one_line(&format!("{}：{}", self.key, self.value))
    }
}

/// One line of commentary, without the mark that starts it.
#[derive(Clone, Debug)]
pub(crate) struct Comment {
    pub moves_before: usize,
    pub text: String,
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

    /// The starting position, and then the position after each move.
    pub fn positions(&self) -> impl Iterator<Item = Position> {
        std::iter::once(self.start.clone()).chain(self.turns().map(Turn::after))
    }

    pub fn last_position(&self) -> Position {
        self.positions().last().expect("there is a start")
    }

    /// The number of the move that has `index` of this game's moves before it.
    pub fn move_number(&self, index: usize) -> usize {
        self.earlier_moves.saturating_add(index + 1)
    }

    /// Keeps the first `count` moves and their comments. What is left has not ended.
    pub fn truncate(&mut self, count: usize) {
        self.moves.truncate(count);
        self.comments
            .retain(|comment| comment.moves_before <= count);
        self.ending = None;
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
