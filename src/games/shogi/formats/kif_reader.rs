//! Reads KIF and KI2, the two Japanese formats of records. KIF has one numbered move to a line,
//! and KI2 has several moves to a line, each after its player's mark. A `.kif` file often holds
//! KI2, and the reverse, so one reader takes both. For the terms of shogi and of records, see
//! [the primer](crate::games::shogi).
//!
//! ```text
//! 手合割：平手                         the header: "handicap: none"
//!    1 ７六歩(77)  ( 0:01/00:00:01)    KIF: move 1, a pawn to 7-6 from 7-7, and its time
//! △３四歩    ▲２二角成                KI2: White's pawn to 3-4, Black's bishop promotes on 2-2
//! *a comment
//! まで3手で中断                        the summary: "suspended after 3 moves"
//! 変化：2手                            "variation from move 2", which is skipped
//! ```
//!
//! A line that is none of these is an error if it could be a damaged move, as any line between two
//! moves could. Otherwise it gets only a warning, as a title above the record or a credit below it
//! does. A header line below the first move is ignored, and only a diagram there gets a warning.

use super::kif_header::{Field, Header};
use super::kif_lines::{
    Line, contains_readable_move, contains_square_or_move, could_be_damaged_move, is_time_character,
};
use crate::games::shogi::game::Fact;
use crate::games::shogi::notation::read_move;
use crate::games::shogi::record::{Action, Problem, Record, WrittenMove};
use crate::games::shogi::written_ending::{Summary, WrittenEnding};
use crate::reason::reason;
use crate::words::{is_pass, take_player, text_before};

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
    // The caption under a diagram may say how many moves came before the diagram. If the moves'
    // own numbers disagree with it, trust the numbers.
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
            Line::Header(_) if is_in_header => {
                let is_header_line = self.header.read_line(line);
                debug_assert!(is_header_line);
            }
            Line::Metadata if is_in_header => self.record.add_fact(Fact::of_line(line), line),
            // Warn once of a diagram below the moves, at its top row, which is labelled 一 (1).
            Line::Header(Field::Row) if line.ends_with('一') => {
                self.record.warn(Problem::new(line, reason!(LateDiagram)));
            }
            // Ignore a header line below the moves, unless it may hide a move.
            Line::Header(_) | Line::Metadata if !contains_readable_move(line) => {}
            Line::Header(_) | Line::Metadata | Line::Unknown => self.skip(line)?,
        }
        Ok(())
    }

    /// Skips a line that the format does not have, or refuses it if it may be a damaged move.
    fn skip(&mut self, line: &'a str) -> Result<(), Problem<'a>> {
        let problem = Problem::new(line, reason!(BadLine, "KIF"));
        let is_game_under_way = !self.record.moves.is_empty() && !self.record.has_ended();
        let has_trace_of_move =
            contains_square_or_move(line) || line.contains(char::REPLACEMENT_CHARACTER);
        if contains_readable_move(line) || (is_game_under_way && has_trace_of_move) {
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
        self.check_move_number(line, number)?;
        // KIF must give a move's origin, or say that the move is a drop.
        let is_kif =
            |written: &WrittenMove| matches!(written.action, Action::From { .. } | Action::Drop(_));
        let Some(written) = read_move(rest).filter(is_kif) else {
            return Err(not_a_kif_move(rest));
        };
        self.record.add_move(written)?;

        let trailer = rest[written.text.len()..].trim_start();
        let after_time = trailer.trim_start_matches(is_time_character);
        let time = text_before(trailer, after_time);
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

    /// Reads a numbered line that has words in place of a move. Shogi apps have many words for an
    /// ending, so unknown words count as an ending too, as long as no move follows them.
    fn read_numbered_words(
        &mut self,
        line: &'a str,
        number: usize,
        words: &'a str,
    ) -> Result<(), Problem<'a>> {
        let ending = WrittenEnding::of_words(words);
        // A line with the wrong number may be a title or a credit that starts with a year, so
        // skip it. But if its words are certainly an ending, the gap in the numbers means that
        // the last moves are lost, and `check_move_number` reports that.
        let is_certain_ending = ending.is_known() && self.record.is_past_header();
        if number != self.expected_number(number) && !is_certain_ending {
            return self.skip(line);
        }
        if is_pass(words) {
            return Err(Problem::pass(words));
        }
        if !ending.is_known() {
            self.record.refuse_if_moves_follow(not_a_kif_move(words));
        }
        // A second ending, such as resignation after mate, may have any number.
        if !self.record.has_ended() {
            self.check_move_number(line, number)?;
        }
        self.record.end(Some(ending));
        Ok(())
    }

    /// The number that the next numbered line should have. `written` is the number that the line
    /// does have.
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
    fn check_move_number(&mut self, line: &'a str, number: usize) -> Result<(), Problem<'a>> {
        let expected = self.expected_number(number);
        if number != expected {
            let digits = line.split(char::is_whitespace).next().unwrap_or(line);
            return Err(Problem::new(digits, reason!(WrongMoveNumber, expected)));
        }
        // If the record's first move has the number 41, then 40 moves came before the record.
        let number_in_record = self.record.moves.len() + 1;
        let earlier_moves = number.saturating_sub(number_in_record);
        self.earlier_moves.get_or_insert(earlier_moves);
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
        if let Some(summary) = Summary::of(rest).filter(|_| !contains_readable_move(rest)) {
            self.read_summary(rest, &summary);
            return Ok(());
        }

        // The rest of the line is not a move. It may be an ending, as in `△投了` (White
        // resigns), or a credit.
        let problem = Problem::new(first_word(rest), reason!(BadMove, "KI2"));
        let mut words = rest;
        take_player(&mut words);
        let ending = WrittenEnding::of_words(words.trim_start());
        if is_pass(words) {
            return Err(Problem::pass(problem.at));
        } else if could_be_damaged_move(words) {
            return Err(problem);
        } else if ending.is_known() && !self.record.moves.is_empty() {
            // Above the first move the same words are a title, and must not end the game.
            self.record.end(Some(ending));
        } else {
            // The warning names KIF, as for all that this reader skips. `problem` is shown only
            // if another move follows, and then this text is taken for a damaged move of KI2.
            self.record.skip(problem, "KIF");
        }
        Ok(())
    }

    /// Ends the game, and warns if the summary counts more moves than the game has. A summary
    /// counts from the game's first move, even if the record starts later.
    fn read_summary(&mut self, text: &'a str, summary: &Summary) {
        self.record.end(summary.ending());
        let stated = summary.moves.unwrap_or(0);
        let in_record = self.record.moves.len();
        let by_caption = in_record.saturating_add(self.header.moves_before_diagram);
        let found = match self.earlier_moves {
            Some(earlier_moves) => in_record.saturating_add(earlier_moves),
            None => by_caption,
        };
        // Also accept a summary that follows the caption, or counts a numbered ending as a move.
        let most_accepted = found.max(by_caption).max(self.last_number.unwrap_or(0));
        if stated > most_accepted {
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

#[cfg(test)]
mod tests {
    use shogi_core::PartialPosition;

    use super::read;
    use crate::games::shogi::diagram::draw;

    #[test]
    fn a_wrong_summary_is_told_the_count_from_the_start_of_the_game() {
        let diagram = draw(&PartialPosition::startpos());
        for moves in [
            "41 ７六歩(77)\n42 ３四歩(33)",
            "手数＝40\n▲７六歩 △３四歩",
            "41 ７六歩(77)\n△３四歩",
        ] {
            let warnings = |stated: usize| -> Vec<String> {
                let text = format!("{diagram}{moves}\nまで{stated}手で中断");
                let problems = read(&text).unwrap().warnings;
                problems.iter().map(|it| it.reason.message()).collect()
            };
            assert_eq!(warnings(42), [""; 0], "{moves}");
            assert_eq!(
                warnings(45),
                ["this says that there are 45 moves, but there are 42"]
            );
        }
    }
}
