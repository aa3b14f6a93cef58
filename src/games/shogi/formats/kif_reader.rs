//! Reads KIF and KI2. They differ only in their lines of moves, and files are
//! often named for the wrong one, so one reader takes both kinds of line.
//!
//! ```text
//! 手合割：平手                         the header
//!    1 ７六歩(77)  ( 0:01/00:00:01)    a line of KIF
//! △３四歩    ▲２二角成                a line of KI2
//! *a comment
//! まで3手で中断                        the end of the main line
//! 変化：2手                            a variation, which is skipped
//! ```
//!
//! A line that is none of these is an error if it could be hiding a move.
//! Any other, such as a title above the record, is only a doubt.

use crate::games::shogi::header::{Field, Header, value};
use crate::games::shogi::notation::read_move;
use crate::games::shogi::record::{Action, Problem, Record, WrittenMove};
use crate::words::{take, take_number, take_player, taken};

const MOVES_HEADING: &str = "手数--";

/// How the words start that stand in place of a move, and end a game.
const ENDINGS: [&str; 24] = [
    "投了",
    "中断",
    "千日手",
    "持将棋",
    "詰",
    "不詰",
    "切れ負け",
    "時間切れ",
    "反則",
    "入玉",
    "宣言",
    "不戦",
    "封じ手",
    "引き分け",
    "最大手数",
    "トライ",
    "接続切れ",
    "切断",
    "Time-up",
    "Resign",
    "先手の勝ち",
    "後手の勝ち",
    "下手の勝ち",
    "上手の勝ち",
];

const KIF_MOVE: &str = "a move has a number, a square, a piece, and its origin or 打, \
                        as in `1 ７六歩(77)` or `5 ５五角打`";
const KI2_MOVE: &str = "a move has a player, a square and a piece, as in ▲７六歩 or △同　金右";
const ANY_LINE: &str = "write a move, as in `1 ７六歩(77)` or ▲７六歩, or start a comment with *";

/// The kinds of line.
enum Line<'a> {
    /// Blank, a `#` remark, a `&` bookmark, or a note on how to show the board.
    Ignored,
    Comment(&'a str),
    /// A KIF move or ending, with what follows its number.
    Numbered(usize, &'a str),
    /// KI2 moves.
    Marked,
    /// `まで`, and what follows that.
    Summary(&'a str),
    Variation,
    /// A line that only the top of a game has.
    Header,
    /// Any other `key：value`, such as the date.
    Metadata,
    Unknown,
}

impl<'a> Line<'a> {
    /// `line` is trimmed.
    fn of(line: &'a str) -> Self {
        if line.is_empty() || line.starts_with(['#', '&']) || line.starts_with("盤面") {
            Self::Ignored
        } else if let Some(text) = line.strip_prefix(['*', '＊']) {
            Self::Comment(text)
        } else if line.starts_with(MOVES_HEADING) || Field::of(line).is_some() {
            Self::Header
        } else if let Some((number, rest)) = split_number(line) {
            Self::Numbered(number, rest)
        } else if take_player(&mut &*line).is_some() {
            Self::Marked
        } else if let Some(rest) = line.strip_prefix("まで") {
            Self::Summary(rest)
        } else if line.strip_prefix("変化").and_then(value).is_some() {
            Self::Variation
        } else if is_metadata(line) {
            Self::Metadata
        } else {
            Self::Unknown
        }
    }
}

/// A KIF line's number, and what follows the space after it.
fn split_number(line: &str) -> Option<(usize, &str)> {
    let mut rest = line;
    let number = take_number(&mut rest)?;
    take(&mut rest, ".");
    rest.starts_with(char::is_whitespace)
        .then(|| (number, rest.trim_start()))
}

fn is_metadata(line: &str) -> bool {
    let Some((key, _)) = line.split_once(['：', ':']) else {
        return false;
    };
    // A damaged move has a colon too, in its time.
    let is_damaged = key.contains(['(', char::REPLACEMENT_CHARACTER]) || mentions_move(key);
    !is_damaged
}

fn mentions_move(text: &str) -> bool {
    let mut starts = text.char_indices();
    starts.any(|(start, _)| read_move(&text[start..]).is_some())
}

pub(super) fn is_kif_line(line: &str) -> bool {
    match Line::of(line) {
        Line::Numbered(_, rest) => read_move(rest).is_some(),
        _ => line.starts_with(MOVES_HEADING),
    }
}

pub(super) fn is_ki2_line(line: &str) -> bool {
    match Line::of(line) {
        Line::Marked => read_move(line).is_some(),
        Line::Header => true,
        _ => false,
    }
}

pub(super) fn read(text: &str) -> Result<Record<'_>, Problem<'_>> {
    if let [second, later @ ..] = &later_games(text)[..] {
        return Err(Problem::several_games(second, 2 + later.len()));
    }
    let mut reader = Reader::default();
    for line in text.lines().map(str::trim) {
        match Line::of(line) {
            Line::Variation => break,
            kind => reader.read_line(line, kind)?,
        }
    }
    reader.header.apply(&mut reader.record)?;
    Ok(reader.record)
}

/// The first line of each game but the first. A game starts where moves follow
/// a new header, or where they start again without `変化`.
fn later_games(text: &str) -> Vec<&str> {
    let mut starts = Vec::new();
    let mut has_moves = false;
    let mut new_header = None;
    let mut opens_variation = false;
    let mut is_after_summary = false;
    for line in text.lines().map(str::trim) {
        let starts_again = match Line::of(line) {
            Line::Numbered(number, _) => number == 1,
            Line::Marked => is_after_summary,
            other => {
                match other {
                    Line::Header => new_header = new_header.or(Some(line)),
                    Line::Variation => opens_variation = true,
                    Line::Summary(_) => is_after_summary = true,
                    _ => {}
                }
                continue;
            }
        };
        let restart = (starts_again && !opens_variation).then_some(line);
        starts.extend(new_header.take().or(restart).filter(|_| has_moves));
        has_moves = true;
        opens_variation = false;
        is_after_summary = false;
    }
    starts
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Part {
    #[default]
    Header,
    Moves,
    AfterEnd,
}

#[derive(Default)]
struct Reader<'a> {
    header: Header<'a>,
    record: Record<'a>,
    part: Part,
    /// The number that the last KIF line had.
    last_number: Option<usize>,
}

impl<'a> Reader<'a> {
    fn read_line(&mut self, line: &'a str, kind: Line<'a>) -> Result<(), Problem<'a>> {
        match kind {
            Line::Ignored | Line::Variation => {}
            Line::Comment(text) => self.record.add_comment(text),
            Line::Numbered(number, rest) => self.read_numbered(line, number, rest)?,
            Line::Marked => self.read_marked(line)?,
            Line::Summary(rest) => self.read_summary(line, rest),
            Line::Header if self.part == Part::Header => _ = self.header.read_line(line),
            Line::Header | Line::Metadata if self.part == Part::Header || !mentions_move(line) => {}
            Line::Unknown if self.part != Part::Moves && !mentions_move(line) => {
                let message = "this line is no part of a KIF or KI2 record, so it is skipped";
                self.record.doubt(Problem::new(line, message, ANY_LINE));
            }
            _ => {
                return Err(Problem::new(
                    line,
                    "this line is not a move or a comment",
                    ANY_LINE,
                ));
            }
        }
        Ok(())
    }

    fn read_numbered(
        &mut self,
        line: &'a str,
        number: usize,
        rest: &'a str,
    ) -> Result<(), Problem<'a>> {
        let is_ending = ENDINGS.iter().any(|ending| rest.starts_with(ending));
        // A game may end twice, as with 投了 after 詰み.
        if is_ending && self.part == Part::AfterEnd {
            return Ok(());
        }
        self.check_number(taken(line, rest).trim_end(), number)?;
        if is_ending {
            self.part = Part::AfterEnd;
            return Ok(());
        }
        let has_origin =
            |written: &WrittenMove| !matches!(written.action, Action::Described { .. });
        let Some(written) = read_move(rest).filter(has_origin) else {
            return Err(Problem::new(rest, "this is not a move in KIF", KIF_MOVE));
        };
        let trailer = rest[written.text.len()..].trim_start();
        if !trailer.chars().all(is_in_time) {
            let help = "only the time taken may follow a move, as in ( 0:12/00:03:45)";
            return Err(Problem::new(
                trailer,
                "this is not part of the move before it",
                help,
            ));
        }
        self.add_move(written)
    }

    /// A gap in the numbers means that a line has been lost.
    fn check_number(&mut self, digits: &'a str, number: usize) -> Result<(), Problem<'a>> {
        let expected = match self.last_number {
            Some(last) => last.saturating_add(1),
            // After a diagram, the numbers may go on from the middle of a game.
            None if self.header.has_diagram() => number,
            None => self.record.moves.len() + 1,
        };
        if number != expected {
            let message = format!("move {expected} was expected here");
            let help = "restore the missing moves, or put `変化：` above a variation";
            return Err(Problem::new(digits, message, help));
        }
        self.last_number = Some(number);
        Ok(())
    }

    fn read_marked(&mut self, line: &'a str) -> Result<(), Problem<'a>> {
        let mut rest = line;
        while !rest.is_empty() {
            if take_player(&mut &*rest).is_none() {
                return Err(Problem::new(
                    first_word(rest),
                    "this is not a move in KI2",
                    KI2_MOVE,
                ));
            }
            let Some(written) = read_move(rest) else {
                return self.read_marked_ending(rest);
            };
            self.add_move(written)?;
            rest = rest[written.text.len()..].trim_start();
        }
        Ok(())
    }

    /// Reads the last word of a line, such as `△投了`.
    fn read_marked_ending(&mut self, text: &'a str) -> Result<(), Problem<'a>> {
        let mut word = text;
        take_player(&mut word);
        if !ENDINGS.iter().any(|ending| word.starts_with(ending)) || mentions_move(word) {
            return Err(Problem::new(
                first_word(text),
                "this is not a move in KI2",
                KI2_MOVE,
            ));
        }
        self.part = Part::AfterEnd;
        Ok(())
    }

    /// Reads the rest of a line such as `まで131手で先手の勝ち`.
    fn read_summary(&mut self, line: &'a str, rest: &str) {
        self.part = Part::AfterEnd;
        let stated = take_number(&mut rest.trim_start_matches(['、', ' '])).unwrap_or(0);
        let found = self.record.moves.len();
        let counted = found.saturating_add(self.header.earlier_moves);
        if stated > counted.max(self.last_number.unwrap_or(0)) {
            let message = format!("this says that there are {stated} moves, but there are {found}");
            let help = "restore the missing moves, or correct the number";
            self.record.doubt(Problem::new(line, message, help));
        }
    }

    fn add_move(&mut self, written: WrittenMove<'a>) -> Result<(), Problem<'a>> {
        if self.part == Part::AfterEnd {
            let help = "remove it, or put `変化：` above a variation";
            return Err(Problem::new(
                written.text,
                "this move follows the end of the game",
                help,
            ));
        }
        self.part = Part::Moves;
        self.record.moves.push(written);
        Ok(())
    }
}

/// Whether a character can be in a move's time, or is the `+` that says that
/// the move has a variation.
fn is_in_time(character: char) -> bool {
    character.is_numeric() || character.is_whitespace() || "()（）:：/／.+-".contains(character)
}

/// Up to the first narrow space. A full-width one is part of `同　`.
fn first_word(text: &str) -> &str {
    text.split([' ', '\t']).next().unwrap_or(text)
}
