//! A game whose every move is known in full, whatever format it came from.

use shogi_core::{Color, PartialPosition as Position, Square};

use super::board::{Ply, position_key};
use super::ending::Ending;
use super::rules::{REPETITIONS_TO_END, legal_plies};
use crate::words::one_line;

/// A game that has been followed on a board. It need not be legal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Game {
    pub start: Position,
    /// The names of Black and White. A name is empty if the game has none.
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
    /// The king is spelled 王 (*ou*), and not 玉 (*gyoku*). The two are one piece to shogi, but
    /// two instructions to ModanShogi.
    pub is_ou: bool,
}

/// A line of the header that has no bearing on the moves, such as the event or the date.
/// Whatever format it came from, its key is the one that KIF uses, such as `棋戦` (event), if
/// KIF has one.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub key: String,
    pub value: String,
}

impl Fact {
    /// Reads a line such as `棋戦：名人戦`.
    pub fn of_line(line: &str) -> Option<Self> {
        match line.split_once(['：', ':'])? {
            // Some shogi apps put a URL on a line of its own, with no key.
            ("http" | "https", _) => Self::new("URL", line),
            (key, value) => Self::new(key, value),
        }
    }

    /// Gives `None` if the key or the value is blank.
    pub fn new(key: &str, value: &str) -> Option<Self> {
        let (key, value) = (key.trim().to_owned(), value.trim().to_owned());
        (!key.is_empty() && !value.is_empty()).then_some(Self { key, value })
    }

    /// The fact as a line of KIF.
    pub fn line(&self) -> String {
        one_line(&format!("{}：{}", self.key, self.value))
    }
}

/// One line of commentary, without the mark that starts it.
#[derive(Clone, Debug)]
pub(crate) struct Comment {
    /// How many of the game's moves come before the comment.
    pub moves_before: usize,
    pub text: String,
}

/// One move of one player, with the context that is needed to write the move down.
pub(crate) struct Turn {
    /// How many of the game's moves come before this one.
    pub index: usize,
    /// The position before the move.
    pub before: Position,
    pub played: GameMove,
    /// Where the previous move ended.
    pub previous_square: Option<Square>,
}

impl Turn {
    /// The position after the move.
    pub fn after(mut self) -> Position {
        self.played.ply.play(&mut self.before);
        self.before
    }

    /// Whether the move ends where the previous one did, so that its square can be written as
    /// 同.
    pub fn repeats_square(&self) -> bool {
        self.previous_square == Some(self.played.ply.to)
    }
}

/// One thing for a writer to put down.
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

    /// The player whose turn it is after the last move.
    pub(super) fn next_player(&self) -> Color {
        self.last_position().side_to_move()
    }

    /// The code of the ending in CSA and JKF, if the game has ended in a way that has one.
    pub(super) fn ending_code(&self) -> Option<&str> {
        self.ending.as_ref()?.code(self.next_player())
    }

    /// The number that a record gives to `moves[index]`. It counts from 1, and includes the
    /// moves before `start`.
    pub fn move_number(&self, index: usize) -> usize {
        self.earlier_moves.saturating_add(index + 1)
    }

    /// Keeps the first `count` moves and their comments, and drops the ending.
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

/// Every legal move after the last of a game: those on the board, and then the drops. There is
/// none if the game has ended by repetition.
pub(crate) fn legal_plies_after(game: &Game) -> Vec<Ply> {
    let last = game.last_position();
    let key = position_key(&last);
    let occurrences = game
        .positions()
        .filter(|position| position_key(position) == key);
    if occurrences.count() >= usize::from(REPETITIONS_TO_END) {
        return Vec::new();
    }
    legal_plies(&last)
}
