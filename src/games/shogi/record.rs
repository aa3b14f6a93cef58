//! A game as a file has it, before its moves have been tried on a board.
//!
//! A record borrows slices of the file's text, so whoever has that text can
//! tell where each move, comment and problem is.

use shogi_core::{Color, PartialPosition as Position, PieceKind, Square};

use super::formats::Format;
use super::game::{Comment, Fact};
use super::notation::Hints;
use super::written_ending::WrittenEnding;
use crate::reason::{Reason, reason};
use crate::words::square_name;

/// A file that is not a record at all would have a doubt for every line.
const MOST_DOUBTS: usize = 5;

/// The main line of one game.
#[derive(Default)]
pub(crate) struct Record<'a> {
    pub start: Position,
    /// What else the record could mean by its start. The moves decide.
    pub other_starts: Vec<Position>,
    /// Whether the start is given, and not just taken to be the even one.
    pub has_position: bool,
    /// Black's and White's. A name is empty if the record has none.
    pub names: [String; 2],
    /// Each other line of the header, and where it is written.
    pub facts: Vec<(Fact, &'a str)>,
    /// How many moves were made before `start`.
    pub earlier_moves: usize,
    /// Where the move before `start` ended, so that a first move can be 同.
    pub previous_square: Option<Square>,
    pub moves: Vec<WrittenMove<'a>>,
    /// Each comment, and where it is written.
    pub comments: Vec<(Comment, &'a str)>,
    pub ending: Option<WrittenEnding>,
    /// Where each move's time is written. A game keeps none.
    pub times: Vec<&'a str>,
    /// Where each variation starts. A game keeps none of these either.
    pub variations: Vec<&'a str>,
    /// What was odd, but did not stop the reading.
    pub doubts: Vec<Problem<'a>>,
    has_ended: bool,
    /// The error to give if the record turns out to have another move.
    obstacle: Option<Problem<'a>>,
}

impl<'a> Record<'a> {
    /// Gives the record the starts that it could mean, the likeliest first.
    pub(super) fn set_starts(&mut self, mut starts: Vec<Position>) {
        self.start = starts.remove(0);
        self.other_starts = starts;
        self.has_position = true;
    }

    pub fn add_move(&mut self, written: WrittenMove<'a>) -> Result<(), Problem<'a>> {
        self.expect_move()?;
        if self.has_ended {
            return Err(Problem::new(written.text, reason!(MoveAfterEnd)));
        }
        self.moves.push(written);
        Ok(())
    }

    /// Adds a comment after the moves so far. `at` is where it is written.
    pub fn add_comment(&mut self, text: &str, at: &'a str) {
        let comment = Comment {
            moves_before: self.moves.len(),
            text: text.trim_end().into(),
        };
        self.comments.push((comment, at.trim_end()));
    }

    /// Ends the main line, or adds to what is known of its ending.
    pub(super) fn end(&mut self, ending: Option<WrittenEnding>) {
        self.has_ended = true;
        self.ending = match (self.ending.take(), ending) {
            (Some(first), Some(later)) => Some(first.followed_by(later)),
            (first, later) => first.or(later),
        };
    }

    pub(super) fn add_fact(&mut self, fact: Option<Fact>, at: &'a str) {
        self.facts.extend(fact.map(|fact| (fact, at)));
    }

    /// Refuses a move such as `▲２六同歩` whose two squares are not the same.
    pub(super) fn check_repeated_squares(&self) -> Result<(), Problem<'a>> {
        let mut previous = self.previous_square;
        for written in &self.moves {
            if let (true, Some(to), Some(same)) = (written.says_same, written.to, previous)
                && to != same
            {
                let reason = reason!(SquaresDiffer, square_name(to), square_name(same));
                return Err(Problem::new(written.text, reason));
            }
            previous = written.to.or(previous);
        }
        Ok(())
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether the moves have begun, or the game has ended without any.
    pub(super) fn is_past_header(&self) -> bool {
        self.has_ended || !self.moves.is_empty()
    }

    pub(super) fn doubt(&mut self, problem: Problem<'a>) {
        if self.doubts.len() < MOST_DOUBTS {
            self.doubts.push(problem);
        }
    }

    /// Skips text that is no part of the format, such as a title or a credit.
    /// Between two moves it could be a lost one, and there it is an error.
    pub(super) fn skip(&mut self, problem: Problem<'a>, format: Format) {
        self.doubt(Problem::new(problem.at, reason!(SkippedText, format)));
        if !self.moves.is_empty() {
            self.refuse_if_moves_follow(problem);
        }
    }

    pub(super) fn refuse_if_moves_follow(&mut self, problem: Problem<'a>) {
        self.obstacle.get_or_insert(problem);
    }

    /// Gives the error that was put off until another move came, if there is one.
    pub(super) fn expect_move(&mut self) -> Result<(), Problem<'a>> {
        self.obstacle.take().map_or(Ok(()), Err)
    }
}

/// What a record says about one move. Each format leaves something out.
#[derive(Clone, Copy)]
pub(crate) struct WrittenMove<'a> {
    pub text: &'a str,
    /// `None` for whoever is to move.
    pub player: Option<Color>,
    /// `None` for 同, the square of the move before.
    pub to: Option<Square>,
    /// It says 同, whether or not it gives the square as well.
    pub says_same: bool,
    pub action: Action,
    /// The king is spelled 王, and not 玉.
    pub is_ou: bool,
}

/// Which piece moves, and whether it promotes.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Drop(PieceKind),
    /// As in KIF, which names the piece before the move, and USI, which does not.
    From {
        from: Square,
        piece: Option<PieceKind>,
        promotes: bool,
    },
    /// As in CSA, which names the piece as it is after the move.
    Becoming {
        from: Square,
        piece: PieceKind,
    },
    /// As in KI2: whichever such piece can make the move, or else one in hand.
    Described {
        piece: PieceKind,
        hints: Hints,
        promotes: bool,
    },
    /// ModanShogi lets a square have no row, and a board does not.
    Rowless,
}

/// What is wrong at one place in a record.
#[derive(Debug)]
pub(crate) struct Problem<'a> {
    /// A slice of the record's text.
    pub at: &'a str,
    pub reason: Reason,
}

impl<'a> Problem<'a> {
    pub fn new(at: &'a str, reason: Reason) -> Self {
        Self { at, reason }
    }

    /// Programs for analysis let a player pass.
    pub(super) fn pass(at: &'a str) -> Self {
        Self::new(at, reason!(Pass))
    }
}

/// Whether the words in a move's place are a pass.
pub(super) fn is_pass(words: &str) -> bool {
    let first = words.split_whitespace().next().unwrap_or_default();
    first.starts_with("パス") || first.eq_ignore_ascii_case("pass")
}
