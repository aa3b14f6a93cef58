//! A game as it was written down, before its moves have been tried on a board.
//!
//! A record borrows slices of the file's text, so whoever has that text can tell where each move,
//! comment and problem is. For the terms of shogi, see [the primer](super).

use shogi_core::{Color, PartialPosition as Position, PieceKind, Square};

use super::game::{Comment, Fact};
use super::hints::Hints;
use super::written_ending::WrittenEnding;
use crate::reason::{Reason, reason};
use crate::words::square_name;

/// The most warnings that a record keeps. Without a limit, a file that is not a record at all
/// would get one for every line.
const MOST_WARNINGS: usize = 5;

/// The header and the main line of one game, without its variations.
#[derive(Default)]
pub(crate) struct Record<'a> {
    /// The likeliest starting position.
    pub start: Position,
    /// Other positions that the header could mean, as when a diagram does not say whose turn it
    /// is. [`Self::replay`] chooses the start that suits the moves best.
    pub other_starts: Vec<Position>,
    /// Whether the start is given, and not just taken to be the even one.
    pub has_position: bool,
    /// The names of Black and White. A name is empty if the record has none.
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
    /// Where each move's thinking time is written. A game keeps no times, so `convert` warns
    /// that they are left out.
    pub times: Vec<&'a str>,
    /// Where each variation starts, for the same warning.
    pub variations: Vec<&'a str>,
    /// The problems that did not stop the reading.
    pub warnings: Vec<Problem<'a>>,
    /// A line has ended the game, whether or not it said how.
    has_ended: bool,
    /// The error to give if the record turns out to have another move.
    deferred_error: Option<Problem<'a>>,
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

    /// Ends the main line. If it has ended already, `ending` adds to what is known of how.
    pub(super) fn end(&mut self, ending: Option<WrittenEnding>) {
        self.has_ended = true;
        self.ending = match (self.ending.take(), ending) {
            (Some(first), Some(later)) => Some(first.followed_by(later)),
            (first, later) => first.or(later),
        };
    }

    /// Adds a line of the header, if there is one. `at` is where it is written.
    pub fn add_fact(&mut self, fact: Option<Fact>, at: &'a str) {
        self.facts.extend(fact.map(|fact| (fact, at)));
    }

    /// Refuses a move that gives both a square and 同, as `▲２六同歩` does, if the move before
    /// ended on another square.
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

    pub(super) fn warn(&mut self, problem: Problem<'a>) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(problem);
        }
    }

    /// Skips text that does not belong to the format, such as a title or a credit, with a
    /// warning. Between two moves such text could be a damaged move, so there `problem` becomes
    /// an error. `format` chooses the warning's help text.
    pub(super) fn skip(&mut self, problem: Problem<'a>, format: &str) {
        self.warn(Problem::new(problem.at, reason!(SkippedText, format)));
        if !self.moves.is_empty() {
            self.refuse_if_moves_follow(problem);
        }
    }

    /// Puts off an error until another move comes. If none does, the error is dropped.
    pub(super) fn refuse_if_moves_follow(&mut self, problem: Problem<'a>) {
        self.deferred_error.get_or_insert(problem);
    }

    /// Gives the error that was put off until another move came, if there is one.
    pub(super) fn expect_move(&mut self) -> Result<(), Problem<'a>> {
        self.deferred_error.take().map_or(Ok(()), Err)
    }
}

/// What a record says about one move. Every format leaves something out, which the board must
/// supply.
#[derive(Clone, Copy)]
pub(crate) struct WrittenMove<'a> {
    pub text: &'a str,
    /// `None` for whoever is to move.
    pub player: Option<Color>,
    /// `None` for 同, the square of the move before.
    pub to: Option<Square>,
    /// The move says 同, whether or not it gives the square as well.
    pub says_same: bool,
    pub action: Action,
    /// The king is spelled 王 (*ou*), and not 玉 (*gyoku*).
    pub is_ou: bool,
}

/// Which piece moves, and whether it promotes.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Drop(PieceKind),
    /// The origin is given. KIF and JKF also name the piece as it is before the move, and USI
    /// does not.
    From {
        from: Square,
        piece: Option<PieceKind>,
        promotes: bool,
    },
    /// The origin is given, and the piece as it is after the move, as in CSA. The move promotes
    /// if the piece on the origin is the unpromoted one.
    Becoming {
        from: Square,
        piece: PieceKind,
    },
    /// No origin is given, as in KI2. The move is by whichever such piece can reach the
    /// destination and fits the hints, or else it is a drop.
    Described {
        piece: PieceKind,
        hints: Hints,
        promotes: bool,
    },
    /// The square has no rank, as in `▲７　玉`. ModanShogi allows that, but such a move cannot
    /// be made on a board.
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

    /// The error for a pass. Shogi has no such move, but shogi apps for analysis allow a pass.
    pub(super) fn pass(at: &'a str) -> Self {
        Self::new(at, reason!(Pass))
    }
}
