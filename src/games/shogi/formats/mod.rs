//! The formats that shogi software saves games in. [`Format`] is the way in, and chooses among
//! the readers and writers in this folder. For the terms of shogi and of records, see [the
//! primer](crate::games::shogi).
//!
//! | format | what it is | a pawn moves from ７七 to ７六 |
//! |---|---|---|
//! | KIF | numbered moves in Japanese, with their origins | `1 ７六歩(77)` |
//! | KI2 | the official notation, under KIF's header | `▲７六歩` |
//! | CSA | the Computer Shogi Association's format | `+7776FU` |
//! | USI | the protocol of programs that play shogi | `7g7f` |
//! | JKF | JSON, for viewers on the web | `{"move": {"from": …, "to": …}}` |

mod csa_facts;
mod csa_reader;
mod csa_servers;
mod csa_words;
mod csa_writer;
mod evidence;
mod jkf_reader;
mod jkf_writer;
mod kif_header;
mod kif_header_writer;
mod kif_lines;
mod kif_reader;
mod kif_writer;
mod notes;
mod unwritable;
mod usi;

use std::fmt;
use std::num::NonZeroUsize;

pub(crate) use self::evidence::Evidence;
use self::kif_header::Field;
pub(crate) use self::kif_header::Header;
pub(crate) use self::kif_header_writer::{write_header, write_summary};
pub(crate) use self::unwritable::Unwritable;
pub(crate) use self::usi::sfen;
use super::game::{Fact, Game};
use super::record::{Problem, Record};
use crate::reason::reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Kif,
    Ki2,
    Csa,
    Usi,
    Jkf,
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name().to_ascii_uppercase())
    }
}

impl Format {
    const ALL: [Self; 5] = [Self::Kif, Self::Ki2, Self::Csa, Self::Usi, Self::Jkf];

    /// Finds a format by its [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.name() == name)
    }

    /// The format's name in lower case, which is also its usual extension.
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

    /// Reads the game with this number, counting from 1. With no number, the text must have
    /// only one game.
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

    /// Writes a game. `encoding` names the encoding that the text will be saved in, which KIF
    /// and CSA declare on their first line.
    pub fn write(self, game: &Game, encoding: &str) -> Result<String, Unwritable> {
        match self {
            Self::Kif => kif_writer::write_kif(game, encoding),
            Self::Ki2 => kif_writer::write_ki2(game),
            Self::Csa => csa_writer::write(&notes::add_to(game), encoding),
            Self::Usi => usi::write(game),
            Self::Jkf => Ok(jkf_writer::write(&notes::add_to(game))),
        }
    }

    /// What a line shows about whether a text is in this format. No line is evidence for KI2,
    /// since its header is KIF's and its moves are also ModanShogi. JKF is recognised [from the
    /// whole text](Self::is_jkf) instead.
    pub fn evidence(self, line: &str) -> Evidence {
        let line = line.trim();
        match self {
            Self::Kif => kif_lines::evidence(line),
            Self::Csa => csa_reader::evidence(line),
            Self::Usi => usi::evidence(line),
            Self::Ki2 | Self::Jkf => Evidence::None,
        }
    }

    /// Whether a line belongs to the header that KIF and KI2 share.
    pub fn is_kif_header(line: &str) -> bool {
        Field::of(line.trim()).is_some()
    }

    /// Whether a text is JSON with a list of moves, damaged or not.
    pub fn is_jkf(text: &str) -> bool {
        jkf_reader::is_jkf(text)
    }

    /// Whether the format has comments. If so, it can also keep labels, and tell the king's two
    /// spellings, 王 and 玉, apart.
    pub fn holds_comments(self) -> bool {
        self != Self::Usi
    }

    /// Whether the format has a place for this line of the header.
    pub fn holds(self, fact: &Fact) -> bool {
        match self {
            Self::Kif | Self::Ki2 => kif_lines::holds(fact),
            Self::Csa => csa_facts::write(fact).is_some(),
            Self::Usi => false,
            Self::Jkf => !jkf_reader::is_own_key(&fact.key),
        }
    }
}

/// The slice of `text` that holds the chosen game. `later_games` has a slice of `text` at the
/// start of each game, from the second game on.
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
