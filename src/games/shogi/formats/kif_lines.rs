//! Tells the kinds of line in KIF and KI2 apart, and finds where each game starts.
//! [`kif_reader`](super::kif_reader) shows an example of both formats.

use super::evidence::Evidence;
use super::kif_header::{Field, value};
use crate::games::shogi::game::Fact;
use crate::games::shogi::notation::read_move;
use crate::games::shogi::record::Action;
use crate::games::shogi::written_ending::{Summary, WrittenEnding};
use crate::words::{RANKS, digit_value, take, take_number, take_player, take_same, take_square};

/// The start of the line above KIF's moves. 手数 is "move number".
const MOVES_HEADING: &str = "手数--";

/// The kinds of line.
pub(super) enum Line<'a> {
    /// Blank, a `#` remark, a `&` bookmark, or a note on how to show the board (盤面).
    Ignored,
    Comment(&'a str),
    /// A number, and then a KIF move, which may be damaged. The text is all that follows the
    /// number.
    NumberedMove(usize, &'a str),
    /// A number, and words in place of a move, without the time after them.
    NumberedWords(usize, &'a str),
    /// A line that starts with a player's mark, such as ▲, as KI2's moves do.
    Marked,
    Summary(Summary<'a>),
    /// The start of a variation, such as `変化：2手`.
    Variation,
    /// The line above KIF's moves.
    Heading,
    /// A line that only the top of a game has.
    Header(Field<'a>),
    /// Any other `key：value`, such as the date.
    Metadata,
    Unknown,
}

impl<'a> Line<'a> {
    /// Classifies a trimmed line.
    pub fn of(line: &'a str) -> Self {
        if line.is_empty() || line.starts_with(['#', '&']) || line.starts_with("盤面") {
            Self::Ignored
        } else if let Some(text) = line.strip_prefix(['*', '＊']) {
            Self::Comment(text)
        } else if line.starts_with(MOVES_HEADING) {
            Self::Heading
        } else if let Some(field) = Field::of(line) {
            Self::Header(field)
        } else if let Some((number, rest)) = split_number(line) {
            let mut words = rest;
            take_player(&mut words);
            if could_be_damaged_move(words) {
                Self::NumberedMove(number, rest)
            } else {
                Self::NumberedWords(number, without_time(words))
            }
        } else if take_player(&mut &*line).is_some() {
            Self::Marked
        } else if let Some(summary) = Summary::of(line) {
            Self::Summary(summary)
        } else if line.strip_prefix("変化").and_then(value).is_some() {
            Self::Variation
        } else if is_metadata(line) {
            Self::Metadata
        } else {
            Self::Unknown
        }
    }
}

/// Whether a fact's line would read back as a fact, and not as a move or a handicap.
pub(super) fn holds(fact: &Fact) -> bool {
    !fact.key.contains(['：', ':']) && matches!(Line::of(&fact.line()), Line::Metadata)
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
    // A damaged move has a colon too, in its time: `７六?(77) ( 0:01/00:00:01)`.
    let is_damaged =
        key.contains(['(', char::REPLACEMENT_CHARACTER]) || contains_readable_move(key);
    !is_damaged
}

/// Whether a character can be in a move's time, or is the `+` that says that
/// the move has a variation.
pub(super) fn is_time_character(character: char) -> bool {
    character.is_numeric() || character.is_whitespace() || "()（）:：/／.+-".contains(character)
}

/// Removes the time that follows an ending's words. A closing bracket that belongs to the words
/// stays, as in `反則勝ち(二歩)`: "wins by a foul (two pawns)".
fn without_time(words: &str) -> &str {
    let trimmed = words.trim_end_matches(is_time_character);
    let is_open = trimmed.matches(['(', '（']).count() > trimmed.matches([')', '）']).count();
    match words[trimmed.len()..].split_inclusive([')', '）']).next() {
        Some(closing) if is_open => &words[..trimmed.len() + closing.len()],
        _ => trimmed,
    }
}

/// Each tail of a text, from the whole of it to its last character.
fn tails(text: &str) -> impl Iterator<Item = &str> {
    text.char_indices().map(|(start, _)| &text[start..])
}

pub(super) fn contains_readable_move(text: &str) -> bool {
    tails(text).any(|rest| read_move(rest).is_some())
}

/// Whether a text has a move, a square such as `７六`, or an origin such as `(77)`. Two digits
/// without brackets do not count, since they could belong to a date.
pub(super) fn contains_square_or_move(text: &str) -> bool {
    let starts_with_square = |text: &str| {
        let mut rest = text.strip_prefix(['(', '（']).unwrap_or(text);
        let is_bracketed = rest.len() < text.len();
        let has_kanji_rank = rest
            .chars()
            .nth(1)
            .is_some_and(|rank| RANKS.contains(&rank));
        take_square(&mut rest).is_some()
            && (has_kanji_rank || is_bracketed && rest.starts_with([')', '）']))
    };
    contains_readable_move(text) || tails(text).any(starts_with_square)
}

/// Whether the words in a move's place could be a move, sound or damaged. They could if they are
/// empty, start with a digit or 同, end in 打 (a drop), have an undecodable byte, or name a
/// square. Such words must not be taken for an ending.
pub(super) fn could_be_damaged_move(words: &str) -> bool {
    let without_time = words.trim_end_matches(is_time_character);
    without_time.is_empty()
        || words.starts_with(|first| digit_value(first).is_some())
        || take_same(&mut &*words)
        || without_time.ends_with('打')
        || words.contains(char::REPLACEMENT_CHARACTER)
        || contains_square_or_move(words)
}

/// What a line shows about whether its text is KIF.
pub(super) fn evidence(line: &str) -> Evidence {
    match Line::of(line) {
        Line::NumberedMove(_, rest) => match read_move(rest) {
            Some(written) => match (written.action, written.player) {
                (Action::From { .. }, _) | (Action::Drop(_), None) => Evidence::Move,
                // `5 ▲５五角打` is no sign of KIF: a numbered list of ModanShogi's moves could
                // have it too.
                (Action::Drop(_), Some(_)) => Evidence::Annotation,
                _ => Evidence::None,
            },
            None => Evidence::None,
        },
        Line::Heading | Line::Header(Field::Row | Field::Caption { .. }) => Evidence::Setup,
        Line::Marked | Line::Unknown => Evidence::None,
        _ => Evidence::Annotation,
    }
}

/// The line on which each game starts, from the second game on.
pub(super) fn later_games(text: &str) -> Vec<&str> {
    let mut splitter = Splitter::default();
    let lines = text.lines().map(str::trim);
    lines.filter_map(|line| splitter.read_line(line)).collect()
}

/// Finds where games start in a file of several. KIF has no separator, so a new game is known by
/// one of three signs: moves follow a new header, the moves start again without `変化`
/// (variation), or a second diagram follows a diagram that had no moves.
#[derive(Default)]
struct Splitter<'a> {
    has_moves: bool,
    /// How many rows of a diagram there have been above this game's moves.
    rows: usize,
    /// Where the next game starts, if it turns out that there is one.
    new_header: Option<&'a str>,
    /// A `変化` line has come, and the variation's first move has not.
    opens_variation: bool,
    is_after_summary: bool,
}

impl<'a> Splitter<'a> {
    /// Gives the first line of a new game, once `line` shows that there is one.
    fn read_line(&mut self, line: &'a str) -> Option<&'a str> {
        match Line::of(line) {
            Line::NumberedMove(number, _) => return self.read_moves(line, number == 1),
            Line::NumberedWords(1, words) if WrittenEnding::of_words(words).is_known() => {
                return self.read_moves(line, !self.is_after_summary);
            }
            // A variation may be nothing but an ending.
            Line::NumberedWords(..) => {
                self.opens_variation = false;
            }
            Line::Marked if read_move(line).is_some() => {
                let start = self.read_moves(line, self.is_after_summary);
                // A summary, which starts with まで, may follow the last move on its line.
                self.is_after_summary = line.contains("まで");
                return start;
            }
            Line::Heading if self.opens_variation => {}
            Line::Heading | Line::Header(_) if self.has_moves => {
                self.new_header.get_or_insert(line);
            }
            Line::Header(field) => return self.read_first_header(line, &field),
            Line::Variation => self.opens_variation = true,
            Line::Summary(_) => self.is_after_summary = true,
            _ => {}
        }
        None
    }

    /// Handles a line with moves. `starts_again` says that they look like the first of a game.
    fn read_moves(&mut self, line: &'a str, starts_again: bool) -> Option<&'a str> {
        let restart = (starts_again && !self.opens_variation).then_some(line);
        let start = self.new_header.or(restart).filter(|_| self.has_moves);
        *self = Self {
            has_moves: true,
            ..Self::default()
        };
        start
    }

    /// Handles a line of the header while the game has no moves, to notice a second diagram.
    fn read_first_header(&mut self, line: &'a str, field: &Field) -> Option<&'a str> {
        // A diagram starts with White's hand, or else with the numbers of the files.
        let starts_diagram = match field {
            Field::Hand(player, _) => *player == shogi_core::Color::White,
            Field::Frame => !line.starts_with('+'),
            _ => false,
        };
        if starts_diagram && self.rows >= RANKS.len() {
            self.new_header.get_or_insert(line);
        } else if let Field::Row = field {
            let start = self.new_header.take();
            self.rows = if start.is_some() { 1 } else { self.rows + 1 };
            return start;
        }
        None
    }
}
