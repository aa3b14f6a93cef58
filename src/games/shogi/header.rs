//! The lines above the moves of a KIF or KI2 record: the players' names, and
//! the starting position as a handicap's name or a diagram.
//!
//! In a handicap game Black is called 下手 and White 上手.

use shogi_core::{Color, PartialPosition as Position};

use super::diagram;
use super::game::Fact;
use super::handicaps::{THREE_PIECES, handicaps_named};
use super::notation::read_move;
use super::record::{Problem, Record, WrittenMove};
use super::setup::{self, give_the_rest};
use crate::reason::reason;
use crate::words::{take, take_number, take_word};

pub(super) const PLAYERS: [(&str, Color); 4] = [
    ("先手", Color::Black),
    ("後手", Color::White),
    ("下手", Color::Black),
    ("上手", Color::White),
];

/// What a line of the header says.
pub(super) enum Field<'a> {
    Name(Color, &'a str),
    Handicap(&'a str),
    Hand(Color, &'a str),
    ToMove(Color),
    Row,
    Frame,
    /// The diagram is from the middle of a game: `手数＝45  ▲７六歩  まで`.
    Caption {
        moves: usize,
        last_move: Option<WrittenMove<'a>>,
    },
}

impl<'a> Field<'a> {
    /// `line` is trimmed.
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
        let player = take_word(&mut rest, &PLAYERS)?;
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

/// Whether a handicap's name has the other meaning that lishogi gives it.
pub(super) fn is_lishogis_name<'a>(name: &str, facts: impl IntoIterator<Item = &'a Fact>) -> bool {
    let mentions_lishogi = |fact: &Fact| fact.line().contains("lishogi");
    name.starts_with(THREE_PIECES) && facts.into_iter().any(mentions_lishogi)
}

/// Gathers a header, a line at a time.
#[derive(Default)]
pub(crate) struct Header<'a> {
    names: [&'a str; 2],
    handicap: Option<&'a str>,
    facts: Vec<(Fact, &'a str)>,
    rows: Vec<&'a str>,
    /// Each player's list of pieces in hand.
    hands: [Option<&'a str>; 2],
    to_move: Option<Color>,
    /// White's hand is headed 上手, so White is likely to move first.
    has_handicap_titles: bool,
    /// The moves that were made before the diagram.
    pub(super) earlier_moves: usize,
    /// The last of those.
    last_move: Option<WrittenMove<'a>>,
}

impl<'a> Header<'a> {
    /// Takes note of a line, and says whether it is one of a header's.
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
                self.earlier_moves = moves;
                self.last_move = last_move;
            }
        }
        true
    }

    /// Takes note of a line such as `場所：https://lishogi.org/…`.
    pub fn read_fact(&mut self, fact: Option<Fact>, line: &'a str) {
        self.facts.extend(fact.map(|fact| (fact, line)));
    }

    pub(super) fn has_diagram(&self) -> bool {
        !self.rows.is_empty()
    }

    /// Gives a record its names and its starting position.
    pub fn apply(&self, record: &mut Record<'a>) -> Result<(), Problem<'a>> {
        let mut starts = if self.has_diagram() {
            self.diagram_with_either_turn()?
        } else {
            self.named_starts()?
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
        record.facts = self.facts.clone();
        record.names = self.names.map(str::to_owned);
        if self.has_diagram() {
            record.earlier_moves = self.earlier_moves;
        }
        record.previous_square = self.last_move.and_then(|last| last.to);
        Ok(())
    }

    fn named_starts(&self) -> Result<Vec<Position>, Problem<'a>> {
        let Some(name) = self.handicap else {
            return Ok(vec![Position::startpos()]);
        };
        let mut starts = handicaps_named(name, name)?;
        if is_lishogis_name(name, self.facts.iter().map(|(fact, _)| fact)) {
            starts.reverse();
        }
        Ok(starts)
    }

    /// The likelier turn comes first.
    fn diagram_with_either_turn(&self) -> Result<Vec<Position>, Problem<'a>> {
        let diagram = self.read_diagram()?;
        let is_handicap = |starts: Vec<Position>| starts[0].side_to_move() == Color::White;
        let likelier = match self.last_move.and_then(|last| last.player) {
            Some(last_player) => last_player.flip(),
            None if self.has_handicap_titles || self.named_starts().is_ok_and(is_handicap) => {
                Color::White
            }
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
