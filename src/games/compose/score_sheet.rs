//! Writes down a game that was found: once bare, and once as a game to show, with
//! names, an ending and a comment on each move that prints.

use std::fmt;

use encoding_rs::SHIFT_JIS;

use crate::games::shogi::{Comment, Ending, Game, GameMove, Ply};
use crate::lang::modan::program::Register;

/// The two players.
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

/// Whether it can be seen, and is the same in a file in Shift_JIS.
fn can_be_quoted(character: char) -> bool {
    let text = character.to_string();
    let (bytes, ..) = SHIFT_JIS.encode(&text);
    let is_visible = !character.is_control() && !character.is_whitespace();
    is_visible && SHIFT_JIS.decode_without_bom_handling(&bytes).0 == text
}

#[derive(Default)]
pub(super) struct ScoreSheet {
    bare: Game,
    /// The labels, and the remarks among them.
    commentary: Vec<Comment>,
}

impl ScoreSheet {
    pub fn add_move(&mut self, ply: Ply, printed: Option<Printed>) {
        let is_ou = matches!(printed, Some(Printed::Number(_) | Printed::NumberIn(_)));
        self.bare.moves.push(GameMove { ply, is_ou });
        if let Some(printed) = printed {
            self.add_remark(format!("Prints {printed}."));
        }
    }

    pub fn add_label(&mut self, number: impl fmt::Display) {
        let label = self.comment(number.to_string());
        self.bare.comments.push(label.clone());
        self.commentary.push(label);
    }

    /// Adds a comment on the last move.
    pub fn add_remark(&mut self, text: String) {
        self.commentary.push(self.comment(text));
    }

    fn comment(&self, text: String) -> Comment {
        Comment {
            moves_before: self.bare.moves.len(),
            text,
        }
    }

    /// The moves and the labels alone.
    pub fn bare(&self) -> &Game {
        &self.bare
    }

    pub fn annotated(self) -> Game {
        Game {
            names: NAMES.map(String::from),
            comments: self.commentary,
            ending: Some(Ending::Resignation),
            ..self.bare
        }
    }
}
