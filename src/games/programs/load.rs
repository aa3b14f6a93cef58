//! Reads a file as a game, whether it is a record or ModanShogi.

use std::ops::Range;

use super::instructions::{instruction_of, label_in};
use super::modan::read_record;
use crate::error::Error;
use crate::games::shogi::{Format, Game, Problem, Record, Standard};
use crate::lang::Input;
use crate::lang::modan::program::Program;
use crate::lang::modan::{self, Notation, syntax};
use crate::source::{
    Damage, Diagnostic, Fingerprint, Kind, Offset, Report, Severity, Source, printable_path,
};

/// The densest record is USI. Each five bytes of it are a move as written, as
/// played, and as an instruction.
const MEMORY_PER_BYTE: usize = 64;

/// A decoded file that holds a game.
pub(crate) struct GameFile {
    pub source: Source,
    pub(super) contents: Contents,
}

pub(super) enum Contents {
    Record(Format),
    /// ModanShogi is a program even if it cannot be followed on a board.
    Modan {
        program: Program,
        warnings: Vec<Diagnostic>,
        strict: bool,
    },
}

/// A file's game, and where the parts of it are written.
pub(crate) struct Replayed {
    pub game: Game,
    pub move_spans: Vec<Range<usize>>,
    pub warnings: Vec<Diagnostic>,
    pub(super) comment_spans: Vec<Range<usize>>,
    pub(super) program: Program,
}

impl GameFile {
    pub fn open(input: &Input) -> Result<Self, Error> {
        let language = input.language().name();
        if let Some(format) = Format::ALL
            .into_iter()
            .find(|format| format.name() == language)
        {
            // Old records have stray bytes in their names and comments. A stray
            // byte in a move makes that move unreadable, and is reported there.
            let source = input.decode(Damage::Ignore, fingerprint_for(format))?;
            input.need_memory(source.text().len() * MEMORY_PER_BYTE)?;
            let contents = Contents::Record(format);
            return Ok(Self { source, contents });
        }
        if language != modan::FRONTEND.name {
            let file = printable_path(input.path);
            return Err(Error::Unsupported(format!(
                "{file} is {language}, and not a game of shogi"
            )));
        }

        let notation = Notation::of(input);
        let (mut source, program, mut warnings) = notation.read(input)?;
        warnings.retain(|warning| warning.kind() != syntax::IDLE_MOVE);
        if let Notation::Mnemonics = notation {
            let mut name = input.path.as_os_str().to_owned();
            name.push(" (assembled)");
            source = Source::new(name.as_ref(), syntax::write_program(&program));
        }
        let strict = input.options.strict;
        let contents = Contents::Modan {
            program,
            warnings,
            strict,
        };
        Ok(Self { source, contents })
    }

    pub fn replay(&self, standard: Standard) -> Result<Replayed, Diagnostic> {
        let source = &self.source;
        let reject = |problem| self.diagnostic(Severity::Error, problem);
        let record = self.read().map_err(reject)?;
        let game = record.replay(standard).map_err(reject)?;
        let mut replayed = Replayed {
            game,
            move_spans: record
                .moves
                .iter()
                .map(|written| source.span_of(written.text))
                .collect(),
            comment_spans: record
                .comments
                .iter()
                .map(|comment| source.span_of(comment.text))
                .collect(),
            program: Program::default(),
            warnings: Vec::new(),
        };
        let mut report = Report::new(source);
        replayed.program = replayed.make_program(&mut report);
        replayed.warnings = match &self.contents {
            Contents::Modan { warnings, .. } => warnings.clone(),
            Contents::Record(_) => self.warnings_of(record, report),
        };
        Ok(replayed)
    }

    fn read(&self) -> Result<Record<'_>, Problem<'_>> {
        match self.contents {
            Contents::Record(format) => format.read(self.source.text()),
            Contents::Modan { strict, .. } => read_record(self.source.text(), strict),
        }
    }

    fn warnings_of(&self, record: Record, mut report: Report) -> Vec<Diagnostic> {
        for doubt in record.doubts {
            let span = self.source.span_of(doubt.at);
            report.warning(Kind("doubtful-record"), span, doubt.message, doubt.help);
        }
        if record.moves.is_empty() && report.is_empty() {
            let message = "this record has no moves, so it does nothing";
            report.warning(
                Kind("no-moves"),
                0..0,
                message,
                "check that it is the file you meant",
            );
        }
        report.finish().expect("only warnings were reported")
    }

    pub(super) fn diagnostic(&self, severity: Severity, problem: Problem) -> Diagnostic {
        let Problem {
            at,
            message,
            mut help,
        } = problem;
        if at.contains(char::REPLACEMENT_CHARACTER) {
            help = "some of its bytes are not valid; mend them, \
                    or name the file's encoding with --encoding"
                .into();
        }
        let span = self.source.span_of(at);
        Diagnostic::at(severity, Kind("game"), &self.source, span, message, help)
    }
}

impl Replayed {
    fn make_program(&self, report: &mut Report) -> Program {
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
        program
    }
}

/// Counts the lines of a format in a text, which is how its encoding is chosen.
fn fingerprint_for(format: Format) -> fn(&str) -> Fingerprint {
    fn count_lines(text: &str, formats: &[Format]) -> Fingerprint {
        let is_known = |line: &&str| formats.iter().any(|format| format.recognizes(line));
        Fingerprint::of(text.split(['\n', '\r']).filter(is_known).map(drop))
    }
    match format {
        Format::Kif | Format::Ki2 => |text| count_lines(text, &[Format::Kif, Format::Ki2]),
        Format::Csa => |text| count_lines(text, &[Format::Csa]),
        Format::Usi => |text| count_lines(text, &[Format::Usi]),
    }
}
