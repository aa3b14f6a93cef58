//! Reads the header of a KIF or KI2 record, which gives the players' names and the starting
//! position. For the terms of shogi, see [the primer](crate::games::shogi).
//!
//! ```text
//! 先手：甲              Black's name; 後手 is White
//! 手合割：香落ち        the start, as the name of a handicap
//! 後手の持駒：飛　歩二  White's hand, in a diagram
//! 後手番                White moves first
//! ```
//!
//! In a handicap game Black is called 下手 and White 上手.

use shogi_core::{Color, PartialPosition as Position};

use crate::games::shogi::diagram;
use crate::games::shogi::game::Fact;
use crate::games::shogi::handicaps::{THREE_PIECES, handicaps_named};
use crate::games::shogi::notation::read_move;
use crate::games::shogi::record::{Problem, Record, WrittenMove};
use crate::games::shogi::setup::{self, give_the_rest};
use crate::reason::reason;
use crate::words::{PLAYER_TITLES, take, take_number, take_word};

/// What a line of the header says.
pub(super) enum Field<'a> {
    Name(Color, &'a str),
    Handicap(&'a str),
    Hand(Color, &'a str),
    ToMove(Color),
    /// One rank of a diagram.
    Row,
    /// A diagram's border, or the numbers of its files.
    Frame,
    /// The caption of a diagram from the middle of a game. `手数＝45  ▲７六歩  まで` says that
    /// 45 moves have been made, and that the last was ▲７六歩.
    Caption {
        moves: usize,
        last_move: Option<WrittenMove<'a>>,
    },
}

impl<'a> Field<'a> {
    /// Reads a trimmed line, if it belongs to a header.
    pub fn of(line: &'a str) -> Option<Self> {
        if diagram::is_row(line) {
            return Some(Self::Row);
        }
        if diagram::is_frame(line) {
            return Some(Self::Frame);
        }
        let mut rest = line;
        if take(&mut rest, "手合割") {
            return value(rest).map(Self::Handicap);
        }
        if take(&mut rest, "手数＝") || take(&mut rest, "手数=") {
            let moves = take_number(&mut rest)?;
            let last_move = read_move(rest.trim_start());
            return Some(Self::Caption { moves, last_move });
        }
        let player = take_word(&mut rest, &PLAYER_TITLES)?;
        if rest == "番" {
            Some(Self::ToMove(player))
        } else if take(&mut rest, "の持駒") || take(&mut rest, "の持ち駒") {
            value(rest).map(|list| Self::Hand(player, list))
        } else {
            value(rest).map(|name| Self::Name(player, name))
        }
    }
}

/// What follows the colon that `rest` starts with.
pub(super) fn value(rest: &str) -> Option<&str> {
    Some(rest.trim_start().strip_prefix(['：', ':'])?.trim())
}

/// Whether a handicap's name has the meaning that the website lishogi gives it, and not its usual
/// meaning. That is so for [`THREE_PIECES`] if the header mentions lishogi.
pub(super) fn is_lishogis_name<'a>(name: &str, facts: impl IntoIterator<Item = &'a Fact>) -> bool {
    let mentions_lishogi = |fact: &Fact| fact.line().contains("lishogi");
    name.starts_with(THREE_PIECES) && facts.into_iter().any(mentions_lishogi)
}

/// Gathers a header, a line at a time.
#[derive(Default)]
pub(crate) struct Header<'a> {
    names: [&'a str; 2],
    handicap: Option<&'a str>,
    rows: Vec<&'a str>,
    /// Each player's list of pieces in hand.
    hands: [Option<&'a str>; 2],
    to_move: Option<Color>,
    /// White's hand is headed 上手, as in a handicap game, so White probably moves first.
    has_handicap_titles: bool,
    /// The count in the diagram's caption, or 0 if there is no caption.
    pub(super) moves_before_diagram: usize,
    /// The last move before the diagram, according to its caption.
    last_move: Option<WrittenMove<'a>>,
}

impl<'a> Header<'a> {
    /// Takes note of a line if it belongs to a header, and says whether it does.
    pub fn read_line(&mut self, line: &'a str) -> bool {
        let line = line.trim();
        let Some(field) = Field::of(line) else {
            return false;
        };
        match field {
            Field::Name(player, name) => self.names[player.array_index()] = name,
            Field::Handicap(name) => self.handicap = Some(name).filter(|name| !name.is_empty()),
            Field::Hand(player, list) => {
                self.hands[player.array_index()] = Some(list);
                self.has_handicap_titles |= line.starts_with("上手");
            }
            Field::ToMove(player) => self.to_move = Some(player),
            Field::Row => self.rows.push(line),
            Field::Frame => {}
            Field::Caption { moves, last_move } => {
                self.moves_before_diagram = moves;
                self.last_move = last_move;
            }
        }
        true
    }

    pub(super) fn has_diagram(&self) -> bool {
        !self.rows.is_empty()
    }

    /// Gives a record its names and its starting position.
    pub fn apply(&self, record: &mut Record<'a>) -> Result<(), Problem<'a>> {
        let mut starts = if self.has_diagram() {
            self.diagram_with_either_turn(record)?
        } else {
            self.named_starts(record)?
        };
        for start in &mut starts {
            self.fill_hands(start)?;
            if let Some(player) = self.to_move {
                start.side_to_move_set(player);
            }
        }
        starts.dedup();
        record.set_starts(starts);
        record.has_position = self.has_diagram() || self.handicap.is_some();
        record.names = self.names.map(str::to_owned);
        if self.has_diagram() {
            record.earlier_moves = self.moves_before_diagram;
        }
        record.previous_square = self.last_move.and_then(|last| last.to);
        Ok(())
    }

    /// The positions that the handicap's name could mean, the likeliest first. With no name,
    /// the game is even.
    fn named_starts(&self, record: &Record) -> Result<Vec<Position>, Problem<'a>> {
        let Some(name) = self.handicap else {
            return Ok(vec![Position::startpos()]);
        };
        let mut starts = handicaps_named(name, name)?;
        if is_lishogis_name(name, record.facts.iter().map(|(fact, _)| fact)) {
            starts.reverse();
        }
        Ok(starts)
    }

    /// The diagram's position twice, once with each player to move, since a diagram need not
    /// say whose turn it is. The likelier comes first.
    fn diagram_with_either_turn(&self, record: &Record) -> Result<Vec<Position>, Problem<'a>> {
        let diagram = self.read_diagram()?;
        let white_begins = |starts: Vec<Position>| starts[0].side_to_move() == Color::White;
        let is_handicap =
            self.has_handicap_titles || self.named_starts(record).is_ok_and(white_begins);
        let likelier = match self.last_move.and_then(|last| last.player) {
            Some(last_player) => last_player.flip(),
            None if is_handicap => Color::White,
            None => Color::Black,
        };
        let with_turn = |player| {
            let mut position = diagram.clone();
            position.side_to_move_set(player);
            position
        };
        Ok(vec![with_turn(likelier), with_turn(likelier.flip())])
    }

    fn read_diagram(&self) -> Result<Position, Problem<'a>> {
        let mut position = Position::empty();
        for (&row, rank) in self.rows.iter().zip(1..) {
            if diagram::read_row(row, rank, &mut position).is_none() {
                return Err(Problem::new(row, reason!(BadRow, rank)));
            }
        }
        if self.rows.len() < 9 {
            let reason = reason!(ShortDiagram, self.rows.len());
            return Err(Problem::new(self.rows[0], reason));
        }
        setup::finish(&position, self.rows[0])
    }

    /// Gives each player the pieces that the header lists. `残り` (the rest) is every piece
    /// that is left, so that hand is filled last.
    fn fill_hands(&self, position: &mut Position) -> Result<(), Problem<'a>> {
        let mut has_the_rest = None;
        for (player, list) in Color::all().into_iter().zip(self.hands) {
            let list = list.unwrap_or_default();
            if list.starts_with("残り") {
                has_the_rest = Some(player);
            } else if diagram::read_hand(list, player, position).is_none() {
                return Err(Problem::new(list, reason!(BadHand, "KIF")));
            }
        }
        if let Some(player) = has_the_rest {
            give_the_rest(position, player);
        }
        Ok(())
    }
}
