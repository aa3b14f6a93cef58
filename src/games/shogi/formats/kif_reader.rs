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
//! A line that is none of these is an error if it could be a damaged move. Any other, such as a
//! title above the record or a credit below it, gets only a warning.

use super::kif_header::{Field, Header};
use super::kif_lines::{Line, is_in_time, may_be_move, mentions_move, names_square};
use crate::games::shogi::game::Fact;
use crate::games::shogi::notation::read_move;
use crate::games::shogi::record::{Action, Problem, Record, WrittenMove};
use crate::games::shogi::written_ending::{Summary, WrittenEnding};
use crate::reason::reason;
use crate::words::{is_pass, take_player, taken};

pub(super) fn read(text: &str) -> Result<Record<'_>, Problem<'_>> {
    let mut reader = Reader::default();
    for line in text.lines().map(str::trim) {
        match Line::of(line) {
            Line::Variation if reader.record.is_past_header() => {
                reader.record.variations.push(line)
            }
            // Variations follow the main line, so skip everything after the first one starts.
            _ if !reader.record.variations.is_empty() => {}
            kind => reader.read_line(line, kind)?,
        }
    }
    reader.header.apply(&mut reader.record)?;
    // If the moves' own numbers disagree with a diagram's caption, trust the numbers.
    if let Some(count) = reader.earlier_moves {
        reader.record.earlier_moves = count;
    }
    Ok(reader.record)
}

#[derive(Default)]
struct Reader<'a> {
    header: Header<'a>,
    record: Record<'a>,
    /// The number that the last KIF line had.
    last_number: Option<usize>,
    /// How many moves were made before this record starts, judging by its first numbered line.
    earlier_moves: Option<usize>,
}

impl<'a> Reader<'a> {
    fn read_line(&mut self, line: &'a str, kind: Line<'a>) -> Result<(), Problem<'a>> {
        let is_in_header = !self.record.is_past_header();
        match kind {
            Line::Ignored | Line::Variation | Line::Heading => {}
            Line::Comment(text) => self.record.add_comment(text, text),
            Line::NumberedMove(number, rest) => self.read_numbered_move(line, number, rest)?,
            Line::NumberedWords(number, words) => self.read_numbered_words(line, number, words)?,
            Line::Marked => self.read_marked(line)?,
            Line::Summary(summary) => self.read_summary(line, &summary),
            Line::Header(_) if is_in_header => _ = self.header.read_line(line),
            Line::Metadata if is_in_header => self.record.add_fact(Fact::of_line(line), line),
            // Warn once of a diagram below the moves, at the row of its first rank.
            Line::Header(Field::Row) if line.ends_with('一') => {
                self.record.warn(Problem::new(line, reason!(LateDiagram)));
            }
            Line::Header(_) | Line::Metadata if !mentions_move(line) => {}
            Line::Header(_) | Line::Metadata | Line::Unknown => self.skip(line)?,
        }
        Ok(())
    }

    /// Skips a line that the format does not have, or refuses it if it may be a damaged move.
    fn skip(&mut self, line: &'a str) -> Result<(), Problem<'a>> {
        let problem = Problem::new(line, reason!(BadLine, "KIF"));
        let may_be_last_move = !self.record.moves.is_empty() && !self.record.has_ended();
        let is_suspect = names_square(line) || line.contains(char::REPLACEMENT_CHARACTER);
        if mentions_move(line) || (may_be_last_move && is_suspect) {
            return Err(problem);
        }
        self.record.skip(problem, "KIF");
        Ok(())
    }

    fn read_numbered_move(
        &mut self,
        line: &'a str,
        number: usize,
        rest: &'a str,
    ) -> Result<(), Problem<'a>> {
        self.record.expect_move()?;
        self.take_number(line, number)?;
        let has_origin =
            |written: &WrittenMove| !matches!(written.action, Action::Described { .. });
        let Some(written) = read_move(rest).filter(has_origin) else {
            return Err(not_a_kif_move(rest));
        };
        self.record.add_move(written)?;

        let trailer = rest[written.text.len()..].trim_start();
        let after_time = trailer.trim_start_matches(is_in_time);
        let time = taken(trailer, after_time);
        if time.contains([':', '：']) {
            self.record.times.push(time);
        }
        if let Some(summary) = Summary::of(after_time) {
            self.read_summary(after_time, &summary);
        } else if !after_time.is_empty() {
            return Err(Problem::new(trailer, reason!(TextAfterMove)));
        }
        Ok(())
    }

    /// Reads a numbered line that has words in place of a move. Programs have many words for an
    /// ending, so unknown words count as one too, as long as no move follows them.
    fn read_numbered_words(
        &mut self,
        line: &'a str,
        number: usize,
        words: &'a str,
    ) -> Result<(), Problem<'a>> {
        let ending = WrittenEnding::of_words(words);
        // A line with the wrong number may be a title or a credit that starts with a year, so
        // skip it. But if its words are certainly an ending, the gap in the numbers means that
        // the last moves are lost, and `take_number` reports that.
        let is_plain_ending = ending.is_known() && self.record.is_past_header();
        if number != self.expected_number(number) && !is_plain_ending {
            return self.skip(line);
        }
        if is_pass(words) {
            return Err(Problem::pass(words));
        }
        if !ending.is_known() {
            self.record.refuse_if_moves_follow(not_a_kif_move(words));
        }
        if !self.record.has_ended() {
            self.take_number(line, number)?;
        }
        self.record.end(Some(ending));
        Ok(())
    }

    /// The number that the next numbered line should have. `written` is the one that it has.
    fn expected_number(&self, written: usize) -> usize {
        match self.last_number {
            Some(last) => last.saturating_add(1),
            // After a diagram, the numbers may go on from the middle of a game.
            None if self.header.has_diagram() => written,
            None => self.record.moves.len() + 1,
        }
    }

    /// Checks a line's number and remembers it. A gap in the numbers means that a line has been
    /// lost.
    fn take_number(&mut self, line: &'a str, number: usize) -> Result<(), Problem<'a>> {
        let expected = self.expected_number(number);
        if number != expected {
            let digits = line.split(char::is_whitespace).next().unwrap_or(line);
            return Err(Problem::new(digits, reason!(WrongMoveNumber, expected)));
        }
        self.earlier_moves
            .get_or_insert(number.saturating_sub(self.record.moves.len() + 1));
        self.last_number = Some(number);
        Ok(())
    }

    /// Reads a line that starts with a player's mark, which in KI2 may have any number of
    /// moves.
    fn read_marked(&mut self, line: &'a str) -> Result<(), Problem<'a>> {
        let mut rest = line;
        while let Some(written) = read_move(rest).filter(|written| written.player.is_some()) {
            self.record.add_move(written)?;
            rest = rest[written.text.len()..].trim_start();
        }
        if rest.is_empty() {
            return Ok(());
        }
        if let Some(summary) = Summary::of(rest).filter(|_| !mentions_move(rest)) {
            self.read_summary(rest, &summary);
            return Ok(());
        }

        // The rest of the line is not a move. It may be an ending, as in `△投了` (White
        // resigns), or a credit.
        let problem = Problem::new(first_word(rest), reason!(BadMove, "KI2"));
        let is_own_line = taken(line, rest).is_empty();
        let mut words = rest;
        take_player(&mut words);
        let ending = WrittenEnding::of_words(words.trim_start());
        if is_pass(words) {
            return Err(Problem::pass(problem.at));
        } else if may_be_move(words) {
            return Err(problem);
        } else if ending.is_known() && !(is_own_line && self.record.moves.is_empty()) {
            self.record.end(Some(ending));
        } else {
            self.record.skip(problem, "KIF");
        }
        Ok(())
    }

    /// Ends the game, and warns if the summary counts more moves than the record has.
    fn read_summary(&mut self, text: &'a str, summary: &Summary) {
        self.record.end(summary.ending());
        let stated = summary.moves.unwrap_or(0);
        let found = self.record.moves.len();
        let counted = found.saturating_add(self.header.earlier_moves);
        if stated > counted.max(self.last_number.unwrap_or(0)) {
            let reason = reason!(WrongMoveCount, stated, found);
            self.record.warn(Problem::new(text, reason));
        }
    }
}

fn not_a_kif_move(text: &str) -> Problem<'_> {
    Problem::new(text, reason!(BadMove, "KIF"))
}

/// The text up to the first ASCII space or tab. A full-width space does not end a word, since
/// `同　歩` has one.
fn first_word(text: &str) -> &str {
    text.split([' ', '\t']).next().unwrap_or(text)
}
