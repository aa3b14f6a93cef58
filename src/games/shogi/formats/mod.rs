//! The formats that shogi software saves games in.

mod csa_facts;
mod csa_reader;
mod csa_servers;
mod csa_words;
mod csa_writer;
mod jkf_reader;
mod jkf_writer;
mod kif_lines;
mod kif_reader;
mod kif_writer;
mod notes;
mod usi;

use std::fmt;
use std::num::NonZeroUsize;

pub(crate) use self::usi::sfen;
use super::game::{Fact, Game, Turn};
use super::header::Field;
use super::record::{Problem, Record};
use crate::games::shogi::Violation;
use crate::reason::reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Kif,
    Ki2,
    Csa,
    Usi,
    Jkf,
}

/// What one line of a text says about whether that is a record in some format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// It has a move, written as only this format writes one.
    Move,
    /// It has a position or a heading, written as only this format writes one.
    Setup,
    /// The format allows it, and plays no move that it quotes: a comment or a name.
    Aside,
    None,
}

/// An illegal move that a format has no way to write.
#[derive(Debug)]
pub(crate) struct Unwritable {
    /// How many moves come before it.
    pub index: usize,
    pub violation: Violation,
}

impl Unwritable {
    /// For a move that the official notation cannot describe.
    fn unreachable(turn: &Turn) -> Self {
        Self {
            index: turn.index,
            violation: Violation::CannotReach,
        }
    }

    /// Refuses a move out of turn, for a format that does not name the player.
    fn check_turn(turn: &Turn) -> Result<(), Self> {
        if turn.played.ply.player == turn.before.side_to_move() {
            return Ok(());
        }
        Err(Self {
            index: turn.index,
            violation: Violation::WrongTurn,
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name().to_ascii_uppercase())
    }
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Kif, Self::Ki2, Self::Csa, Self::Usi, Self::Jkf];

    /// In lower case. It is also the usual extension.
    pub const fn name(self) -> &'static str {
        self.extensions()[0]
    }

    pub const fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Kif => &["kif", "kifu", "bod"],
            Self::Ki2 => &["ki2", "ki2u"],
            Self::Csa => &["csa"],
            Self::Usi => &["usi", "sfen"],
            Self::Jkf => &["jkf"],
        }
    }

    /// Reads the game with this number, or else the text's only game.
    pub fn read(self, text: &str, number: Option<NonZeroUsize>) -> Result<Record<'_>, Problem<'_>> {
        let later_games = match self {
            Self::Kif | Self::Ki2 => kif_lines::later_games(text),
            Self::Csa => csa_reader::later_games(text),
            Self::Usi => usi::later_games(text),
            Self::Jkf => jkf_reader::later_games(text),
        };
        let game = choose_game(text, &later_games, number)?;
        let record = match self {
            Self::Kif | Self::Ki2 => kif_reader::read(game)?,
            Self::Csa => notes::take_from(csa_reader::read(game)?),
            Self::Usi => usi::read(game)?,
            Self::Jkf => notes::take_from(jkf_reader::read(game)?),
        };
        record.check_repeated_squares()?;
        Ok(record)
    }

    /// `encoding` is the name of the one that the text will be saved in.
    pub fn write(self, game: &Game, encoding: &str) -> Result<String, Unwritable> {
        match self {
            Self::Kif => kif_writer::write_kif(game, encoding),
            Self::Ki2 => kif_writer::write_ki2(game),
            Self::Csa => csa_writer::write(&notes::add_to(game), encoding),
            Self::Usi => usi::write(game),
            Self::Jkf => Ok(jkf_writer::write(&notes::add_to(game))),
        }
    }

    /// KI2 has no line of its own: its header is KIF's, and its moves are also
    /// ModanShogi. JKF is [known as a whole](Self::is_jkf).
    pub fn evidence(self, line: &str) -> Evidence {
        let line = line.trim();
        match self {
            Self::Kif => kif_lines::evidence(line),
            Self::Csa => csa_reader::evidence(line),
            Self::Usi => usi::evidence(line),
            Self::Ki2 | Self::Jkf => Evidence::None,
        }
    }

    /// Whether a line is one of the header that KIF and KI2 share.
    pub fn is_kif_header(line: &str) -> bool {
        Field::of(line.trim()).is_some()
    }

    /// Whether a text is JSON with a list of moves, damaged or not.
    pub fn is_jkf(text: &str) -> bool {
        jkf_reader::is_jkf(text)
    }

    /// Those that do can also tell 王 from 玉.
    pub fn holds_comments(self) -> bool {
        self != Self::Usi
    }

    /// Whether it has a place for a line of the header.
    pub fn holds(self, fact: &Fact) -> bool {
        match self {
            Self::Kif | Self::Ki2 => kif_writer::holds(fact),
            Self::Csa => csa_facts::write(fact).is_some(),
            Self::Usi => false,
            Self::Jkf => !jkf_reader::is_own_key(&fact.key),
        }
    }
}

/// The part of a text that holds one game. `later_games` has the first line of
/// each game but the first.
fn choose_game<'a>(
    text: &'a str,
    later_games: &[&'a str],
    number: Option<NonZeroUsize>,
) -> Result<&'a str, Problem<'a>> {
    let count = 1 + later_games.len();

    let index = match (number, later_games.first()) {
        (None, None) => 0,
        (None, Some(second)) => return Err(Problem::new(second, reason!(SeveralGames, count))),
        (Some(number), _) if number.get() <= count => number.get() - 1,
        (Some(number), _) => {
            return Err(Problem::new(&text[..0], reason!(NoSuchGame, number, count)));
        }
    };
    let offset = |line: &&str| line.as_ptr().addr() - text.as_ptr().addr();
    let start = index
        .checked_sub(1)
        .map_or(0, |before| offset(&later_games[before]));
    let end = later_games.get(index).map_or(text.len(), offset);
    Ok(&text[start..end])
}
