//! Reads a file as a game, whether it is a record or ModanShogi.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::detect::{fingerprint_of_any_game, moves_of_record};
use super::instructions::{instruction_of, label_in};
use super::modan::read_record;
use crate::error::Error;
use crate::games::shogi::{Format, Game, Halt, Problem, Record, Standard, Violation};
use crate::lang::Input;
use crate::lang::modan::program::Program;
use crate::lang::modan::{Notation, idioms, syntax};
use crate::reason::{Code, reason};
use crate::source::{
    Damage, Diagnostic, Offset, Position, Report, Severity, Source, printable_path,
};

/// A decoded file that holds a game.
pub(crate) struct GameFile {
    pub source: Source,
    pub(super) contents: Contents,
}

pub(super) enum Contents {
    Record {
        format: Format,
        /// Which of several games to read.
        number: Option<NonZeroUsize>,
    },
    /// A `.modan` or `.mdasm` file. Its program is kept, since the file is a valid program even
    /// if its moves cannot be followed on a board.
    Modan {
        program: Box<Program>,
        warnings: Vec<Diagnostic>,
        strict: bool,
    },
}

/// A file's game as far as it could be replayed, and where its moves, comments and headers are
/// written.
pub(crate) struct Replayed {
    pub game: Game,
    /// Where each of the file's moves is written, whether it was replayed or not.
    pub move_spans: Vec<Range<usize>>,
    /// The first move that was refused, if one was.
    pub refusal: Option<(Violation, Diagnostic)>,
    /// The warnings from reading the file. For a record, they do not include those about its
    /// program.
    pub warnings: Vec<Diagnostic>,
    pub(super) comment_spans: Vec<Range<usize>>,
    pub(super) fact_spans: Vec<Range<usize>>,
    /// Where the record has times and variations, which its game does not keep.
    pub(super) time_spans: Vec<Range<usize>>,
    pub(super) variation_spans: Vec<Range<usize>>,
    has_position: bool,
}

impl GameFile {
    pub fn open(input: &Input) -> Result<Self, Error> {
        let language = input.language().name();
        if let Some(format) = Format::named(language) {
            // Ignore bytes that cannot be decoded, since old records have some in their names
            // and comments. Such a byte in a move makes that move unreadable, and is reported
            // there.
            let source = input.decode(Damage::Ignore, fingerprint_of_any_game)?;
            let number = input.options.game;
            let contents = Contents::Record { format, number };
            return Ok(Self { source, contents });
        }
        if !matches!(language, "modan" | "mdasm") {
            let file = printable_path(input.path);
            return Err(Error::Unsupported(format!(
                "{file} is {language}, and not a game of shogi"
            )));
        }

        let notation = Notation::of(input);
        let (mut source, program, mut warnings) = notation.read(input)?;
        // A move with no instruction, or a file with none, is suspicious only in a program.
        warnings.retain(|warning| !matches!(warning.code(), Code::IdleMove | Code::NoMoves));
        if let Notation::Mnemonics = notation {
            let mut name = input.path.as_os_str().to_owned();
            name.push(" (assembled)");
            source = Source::new(name.as_ref(), syntax::write_program(&program));
        }
        let strict = input.options.strict;
        let contents = Contents::Modan {
            program: Box::new(program),
            warnings,
            strict,
        };
        Ok(Self { source, contents })
    }

    pub fn replay(&self, standard: Standard) -> Result<Replayed, Diagnostic> {
        let source = &self.source;
        let reject = |problem| self.diagnostic(Severity::Error, problem);
        let record = self.read().map_err(reject)?;
        let (game, halt) = record.replay(standard);
        let moves = record.moves.iter();
        let comments = record.comments.iter();
        let facts = record.facts.iter();
        let spans = |places: &[&str]| places.iter().map(|at| source.span_of(at)).collect();
        Ok(Replayed {
            game,
            move_spans: moves.map(|written| source.span_of(written.text)).collect(),
            refusal: halt.map(|Halt { violation, problem }| (violation, reject(problem))),
            comment_spans: comments.map(|(_, at)| source.span_of(at)).collect(),
            fact_spans: facts.map(|(_, at)| source.span_of(at)).collect(),
            time_spans: spans(&record.times),
            variation_spans: spans(&record.variations),
            has_position: record.has_position,
            warnings: self.warnings_of(record),
        })
    }

    /// Replays the whole game. Fails if a move is refused, or if there is no game.
    pub fn replay_whole_game(&self, standard: Standard) -> Result<Replayed, Diagnostic> {
        let replayed = self.replay(standard)?.whole()?;
        self.expect_game(&replayed)?;
        Ok(replayed)
    }

    /// The line and column of each move.
    pub fn move_positions(&self, replayed: &Replayed) -> Vec<Position> {
        let starts = replayed.move_spans.iter().map(|span| span.start);
        starts
            .map(|start| self.source.position(Offset::new(start)))
            .collect()
    }

    /// Refuses a text that has neither a move nor a position. Otherwise it would pass for an
    /// empty game, and whatever it does hold would be silently lost.
    pub(super) fn expect_game(&self, replayed: &Replayed) -> Result<(), Diagnostic> {
        if !replayed.move_spans.is_empty() {
            return Ok(());
        }
        let problem = match self.unread_moves() {
            Some(problem) => problem,
            None if replayed.has_position => return Ok(()),
            None => {
                let first_line = self.source.text().trim_start().split('\n').next();
                let first_line = first_line.expect("a text has a first line");
                Problem::new(first_line, reason!(NotAGame))
            }
        };
        Err(self.diagnostic(Severity::Error, problem))
    }

    /// The problem with a text that is read as ModanShogi, but has moves in a record's form,
    /// such as `+7776FU`. ModanShogi takes those for comments.
    fn unread_moves(&self) -> Option<Problem<'_>> {
        let Contents::Modan { .. } = self.contents else {
            return None;
        };
        let (format, line) = moves_of_record(self.source.text())?;
        Some(Problem::new(line, reason!(UnreadMoves, format)))
    }

    fn read(&self) -> Result<Record<'_>, Problem<'_>> {
        match self.contents {
            Contents::Record { format, number } => format.read(self.source.text(), number),
            Contents::Modan { strict, .. } => read_record(self.source.text(), strict),
        }
    }

    fn warnings_of(&self, record: Record) -> Vec<Diagnostic> {
        let mut warnings = match &self.contents {
            Contents::Modan { warnings, .. } => warnings.clone(),
            Contents::Record { .. } => Vec::new(),
        };
        let problems = record.warnings.into_iter().chain(self.unread_moves());
        warnings.extend(problems.map(|problem| self.diagnostic(Severity::Warning, problem)));
        warnings
    }

    fn diagnostic(&self, severity: Severity, problem: Problem) -> Diagnostic {
        let Problem { at, mut reason } = problem;
        // If the text has an undecodable byte, that byte is the likely cause, so report it in
        // place of the problem. The exceptions are problems with where the text stands, which
        // would arise without the damage too.
        let is_about_place = matches!(
            reason.code(),
            Code::SeveralGames | Code::RepeatedPlayer | Code::LateDiagram
        );
        if at.contains(char::REPLACEMENT_CHARACTER) && !is_about_place {
            reason = reason!(DamagedText);
        }
        Diagnostic::at(severity, &self.source, self.source.span_of(at), reason)
    }
}

impl Replayed {
    /// Fails with the error of the refused move, if there is one.
    pub(super) fn whole(self) -> Result<Self, Diagnostic> {
        match self.refusal {
            Some((_, diagnostic)) => Err(diagnostic),
            None => Ok(self),
        }
    }

    /// The game's program. A label that is defined twice is reported.
    pub(super) fn program(&self, report: &mut Report) -> Program {
        let mut program = Program::default();
        let mut comments = self
            .game
            .comments
            .iter()
            .zip(&self.comment_spans)
            .peekable();
        for index in 0..=self.game.moves.len() {
            while let Some((comment, span)) =
                comments.next_if(|(next, _)| next.moves_before == index)
            {
                if let Some(number) = label_in(&comment.text) {
                    program.define_label(number, span.clone(), report);
                }
            }
            if let Some(&played) = self.game.moves.get(index) {
                let site = Offset::new(self.move_spans[index].start);
                program.moves.extend(instruction_of(played, site));
            }
        }
        idioms::recognise(&mut program);
        program
    }
}
