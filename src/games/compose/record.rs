//! Collects the moves of a game that was found. It gives the game in two forms: *bare*,
//! with only what the program needs, and *annotated*, with players' names, an ending and a
//! comment on each move that prints.

use std::fmt;
use std::iter::successors;

use encoding_rs::SHIFT_JIS;

use super::board::{QuickBoard, Squares};
use crate::games::shogi::{Comment, Ending, Game, GameMove, Ply};
use crate::lang::modan::moves::Register;

/// The two players, unless they are given other names.
const NAMES: [&str; 2] = ["shogimodan", "ModanShogi"];

/// What a move of a king prints, as far as is known before the game runs.
#[derive(Clone, Copy)]
pub(super) enum Printed {
    Character(char),
    Number(i64),
    CharacterIn(Register),
    NumberIn(Register),
}

impl fmt::Display for Printed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Character('\n') => write!(formatter, "a line end"),
            Self::Character(' ') => write!(formatter, "a space"),
            Self::Character(shown) if can_be_quoted(shown) => write!(formatter, "\"{shown}\""),
            Self::Character(other) => write!(formatter, "U+{:04X}", u32::from(other)),
            Self::Number(number) => write!(formatter, "the number {number}"),
            Self::CharacterIn(x) => write!(formatter, "the character in R{}", x.number()),
            Self::NumberIn(x) => write!(formatter, "the number in R{}", x.number()),
        }
    }
}

/// Whether a character can stand in a comment. It must be visible, and survive in a file in
/// Shift_JIS, the usual encoding of KIF.
fn can_be_quoted(character: char) -> bool {
    let text = character.to_string();
    let (bytes, ..) = SHIFT_JIS.encode(&text);
    let is_visible = !character.is_control() && !character.is_whitespace();
    is_visible && SHIFT_JIS.decode_without_bom_handling(&bytes).0 == text
}

#[derive(Default)]
pub(super) struct GameRecord {
    bare: Game,
    /// The comments of the annotated game: the labels, and what each print prints.
    commentary: Vec<Comment>,
}

impl GameRecord {
    /// Adds a move. A king that prints a number is written as 王, and otherwise as 玉.
    pub fn add_move(&mut self, ply: Ply, printed: Option<Printed>) {
        let is_ou = matches!(printed, Some(Printed::Number(_) | Printed::NumberIn(_)));
        self.bare.moves.push(GameMove { ply, is_ou });
        if let Some(printed) = printed {
            let remark = self.comment(format!("Prints {printed}."));
            self.commentary.push(remark);
        }
    }

    /// Adds a label before the next move. A game record holds a label as a comment.
    pub fn add_label(&mut self, number: impl fmt::Display) {
        let label = self.comment(number.to_string());
        self.bare.comments.push(label.clone());
        self.commentary.push(label);
    }

    fn comment(&self, text: String) -> Comment {
        Comment {
            moves_before: self.bare.moves.len(),
            text,
        }
    }

    /// Gives Black and White the names that were asked for.
    pub fn name_players(&mut self, names: [&Option<String>; 2]) {
        self.bare.names = names.map(|name| name.clone().unwrap_or_default());
    }

    /// The moves, the labels, and only the names that were asked for.
    pub fn bare(&self) -> &Game {
        &self.bare
    }

    /// The start, and the position after each move.
    pub fn boards(&self) -> impl Iterator<Item = QuickBoard> {
        let mut moves = self.bare.moves.iter();
        successors(Some(QuickBoard::start()), move |board| {
            Some(board.after(moves.next()?.ply))
        })
    }

    pub fn last_board(&self) -> QuickBoard {
        self.boards().last().expect("a game has a start")
    }

    /// The player to move resigns, unless that player is mated or could mate in one move.
    fn ending(&self) -> Ending {
        let board = self.last_board();
        if board.is_mate() {
            Ending::Mate
        } else if board.has_move(|_| Squares::ALL, QuickBoard::is_mate) {
            Ending::Interruption
        } else {
            Ending::Resignation
        }
    }

    pub fn annotated(self) -> Game {
        let mut names = self.bare.names.clone();
        for (name, usual) in names.iter_mut().zip(NAMES) {
            if name.is_empty() {
                *name = usual.into();
            }
        }
        Game {
            names,
            ending: Some(self.ending()),
            comments: self.commentary,
            ..self.bare
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ending_after(moves: &str) -> Ending {
        let usi = format!("startpos moves {moves}");
        let game = crate::games::Game::load("a.usi", usi.as_bytes(), &Default::default());
        let bare = game.unwrap().game;
        let commentary = Vec::new();
        GameRecord { bare, commentary }.ending()
    }

    #[test]
    fn nobody_resigns_who_is_mated_or_could_mate() {
        let start = "7g7f 6a7b 8h3c+ 4a4b 3c4b 5a6a";
        assert_eq!(ending_after("7g7f"), Ending::Resignation);
        assert_eq!(ending_after(start), Ending::Interruption);
        assert_eq!(ending_after(&format!("{start} G*5b")), Ending::Mate);
    }
}
