//! The four formats that shogi software saves games in.

mod csa;
mod kif_reader;
mod kif_writer;
mod usi;

use std::fmt;

use super::game::{Game, Turn};
use super::record::{Problem, Record};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Kif,
    Ki2,
    Csa,
    Usi,
}

/// An illegal move that a format has no way to write.
#[derive(Debug)]
pub(crate) struct Unwritable {
    /// How many moves come before it.
    pub index: usize,
    pub reason: &'static str,
}

impl Unwritable {
    /// For a move that the official notation cannot describe.
    fn unreachable(turn: &Turn) -> Self {
        Self {
            index: turn.index,
            reason: "the player has no such piece that can reach the square",
        }
    }

    /// Refuses a move out of turn, for a format that does not name the player.
    fn check_turn(turn: &Turn) -> Result<(), Self> {
        if turn.played.ply.player == turn.before.side_to_move() {
            return Ok(());
        }
        Err(Self {
            index: turn.index,
            reason: "it is the other player's turn",
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name().to_ascii_uppercase())
    }
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Kif, Self::Ki2, Self::Csa, Self::Usi];

    /// In lower case. It is also the usual extension.
    pub const fn name(self) -> &'static str {
        self.extensions()[0]
    }

    pub const fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Kif => &["kif", "kifu"],
            Self::Ki2 => &["ki2", "ki2u"],
            Self::Csa => &["csa"],
            Self::Usi => &["usi", "sfen"],
        }
    }

    pub fn read(self, text: &str) -> Result<Record<'_>, Problem<'_>> {
        match self {
            Self::Kif | Self::Ki2 => kif_reader::read(text),
            Self::Csa => csa::read(text),
            Self::Usi => usi::read(text),
        }
    }

    /// `encoding` is the name of the one that the text will be saved in.
    pub fn write(self, game: &Game, encoding: &str) -> Result<String, Unwritable> {
        match self {
            Self::Kif => kif_writer::write_kif(game, encoding),
            Self::Ki2 => kif_writer::write_ki2(game),
            Self::Csa => csa::write(game, encoding),
            Self::Usi => usi::write(game),
        }
    }

    /// Whether a line is plainly one of this format's: its moves or its position.
    pub fn recognizes(self, line: &str) -> bool {
        let line = line.trim();
        match self {
            Self::Kif => kif_reader::is_kif_line(line),
            Self::Ki2 => kif_reader::is_ki2_line(line),
            Self::Csa => csa::is_csa_line(line),
            Self::Usi => usi::starts_game(line),
        }
    }

    pub fn holds_comments(self) -> bool {
        self != Self::Usi
    }

    /// Whether it can tell 王 from 玉.
    pub fn holds_ou(self) -> bool {
        matches!(self, Self::Kif | Self::Ki2)
    }
}
