//! The mnemonic notation, `.mdasm`. It has a mnemonic for each of the language's
//! operations, and adds what the language lacks: numbers, text, names and routines. For
//! example, `set r8 50` becomes moves that build 50 from the 1 in R1.
//!
//! The assembler goes over the [`words`] of the source twice. The first pass
//! ([`collect`]) finds what the [`names`] mean. The second reads each [`statement`],
//! and [`expand`]s it into *plain moves*, which are the language's own instructions.
//! The names and the positions of statements, which the moves do not have, are kept in
//! a [`Listing`](super::listing::Listing) for messages and debugging.

mod arrays;
mod bare_digits;
mod collect;
mod complete;
mod definition;
mod expand;
mod expression;
mod literal;
mod names;
mod operand;
mod problem;
mod statement;
mod survey;
mod tidy;
mod words;

use self::bare_digits::BareDigitFinder;
use self::collect::collect_names;
use self::definition::is_definition;
use self::expand::{LabelSupply, expand};
use self::names::{LabelWord, Meaning, Names};
use self::operand::Operand;
use self::statement::Instruction;
pub(super) use self::survey::survey;
pub(super) use self::tidy::tidy;
use self::words::{Entry, Words, entries};
pub(super) use self::words::{is_name, words};
use super::idioms;
use super::listing::{LabelName, ONE, Statement, StatementKind};
use super::moves::{Move, Operation};
use super::program::Program;
use crate::machine::try_reserve;
use crate::reason::{Reason, reason};
use crate::source::{Fingerprint, MAX_SOURCE_BYTES, Offset, Report, Source, shortened};

/// A longer program, written out as shogi moves, would be too large to load.
const MOST_MOVES: usize = MAX_SOURCE_BYTES / "▲７六歩 ".len();

/// Hashes the code in `text`. A file's encoding is guessed by decoding the file in
/// several encodings, and comparing these hashes. Only character literals such as
/// `'歩'`, strings and ASCII words count.
pub(super) fn fingerprint(text: &str) -> Fingerprint {
    let is_code = |word: &&str| word.ends_with('\'') || word.starts_with('"') || word.is_ascii();
    Fingerprint::of(text.split(['\n', '\r']).flat_map(words).filter(is_code))
}

/// Assembles statements that are separated by commas, and that must have no error.
#[cfg(test)]
pub(super) fn parse_for_test(statements: &str) -> (Source, Program) {
    let source = Source::new("a.mdasm".as_ref(), statements.replace(',', "\n"));
    let mut report = Report::new(&source);
    let program = parse(&source, &mut report);
    report.finish().unwrap();
    (source, program)
}

/// Assembles a source. The program is of no use if `report` gets an error.
pub(super) fn parse<'source>(source: &'source Source, report: &mut Report<'source>) -> Program {
    let names = collect_names(source, report);
    let mut assembler = Assembler {
        source,
        report,
        names,
        program: Program::default(),
        label_after_statement: None,
        end_label: None,
        supplied_labels: 0,
        first_user_of_r1: None,
        writers_of_r1: Vec::new(),
        bare_digits: BareDigitFinder::default(),
    };
    assembler.clear_arrays();
    for entry in entries(source.text()) {
        match entry {
            Entry::Label(word) => assembler.place_label(word),
            // The first pass has dealt with these.
            Entry::Statement(words) if is_definition(&words) => {}
            Entry::Statement(words) => {
                if let Err(reason) = assembler.add_statement(&words) {
                    assembler.report.error(source.span_of(words.text), reason);
                    break;
                }
            }
        }
    }
    assembler.finish()
}

/// The second pass.
struct Assembler<'a, 'source> {
    source: &'source Source,
    report: &'a mut Report<'source>,
    names: Names<'source>,
    program: Program,
    /// The labels that expansions have asked for, and that are not placed yet.
    label_after_statement: Option<i64>,
    end_label: Option<i64>,
    /// How many labels of the assembler's own have been placed.
    supplied_labels: usize,
    /// The first statement that relies on R1 holding 1, and all that write R1.
    first_user_of_r1: Option<&'source str>,
    writers_of_r1: Vec<&'source str>,
    bare_digits: BareDigitFinder,
}

/// The assembler's own labels are numbered after all those of the source. So
/// consecutive labels in the source keep consecutive numbers, and a program can jump to
/// the first of them plus an index.
impl LabelSupply for Assembler<'_, '_> {
    fn after_statement(&mut self) -> i64 {
        *self.label_after_statement.insert(self.names.free_label())
    }

    fn inside_statement(&mut self) -> i64 {
        self.names.free_label()
    }

    fn end_of_program(&mut self) -> i64 {
        let names = &mut self.names;
        *self.end_label.get_or_insert_with(|| names.free_label())
    }
}

impl<'source> Assembler<'_, 'source> {
    /// Starts the program with a move that clears each array, wherever the `array`
    /// statements stand. No label comes before these moves, so they run only once.
    fn clear_arrays(&mut self) {
        for &(text, register) in &self.names.array_statements {
            let span = self.source.span_of(text);
            let (site, end) = (Offset::new(span.start), Offset::new(span.end));
            (self.program.moves).push(Move::new(Operation::Sub, register, register, site));
            let kind = StatementKind::Assign(register);
            (self.program.listing.statements).push(Statement { site, end, kind });
        }
    }

    /// Adds the moves of a statement, or reports what is wrong with it. It returns an error
    /// only if the program has grown too large to go on.
    fn add_statement(&mut self, words: &Words<'source>) -> Result<(), Reason> {
        let instruction = match Instruction::parse(words, &self.names) {
            Ok(instruction) => instruction,
            Err(problem) => {
                problem.report(self.source, self.names.all(), self.report);
                return Ok(());
            }
        };
        let kind = instruction.kind();
        if instruction.relies_on_one() {
            self.first_user_of_r1.get_or_insert(words.text);
        }
        if kind.written() == Some(ONE) {
            self.writers_of_r1.push(words.text);
        }
        (self.bare_digits).inspect(words, &instruction, &self.names, self.source);
        self.note_labels(words, &instruction);

        let expansion = expand(&instruction, self);
        self.make_room(expansion.moves.len())?;
        let span = self.source.span_of(words.text);
        let site = Offset::new(span.start);
        for (index, &(operation, x, y)) in expansion.moves.iter().enumerate() {
            if let Some((number, _)) = expansion.inner_label.filter(|&(_, at)| at == index) {
                let line = self.source.position(site).line;
                self.place_supplied_label(number, LabelName::InsideLine(line), span.start);
            }
            self.program.moves.push(Move::new(operation, x, y, site));
        }
        let end = Offset::new(span.end);
        (self.program.listing.statements).push(Statement { site, end, kind });
        if let Some(number) = self.label_after_statement.take() {
            let line = self.source.position(site).line;
            self.place_supplied_label(number, LabelName::AfterLine(line), span.end);
        }
        Ok(())
    }

    /// Notes for `check` which labels are called, and whether any label is used as a value.
    fn note_labels(&mut self, words: &Words, instruction: &Instruction) {
        let listing = &mut self.program.listing;
        match instruction {
            Instruction::Call(Operand::Immediate(label)) => {
                let number = label.as_integer().and_then(|n| i64::try_from(n).ok());
                listing.routines.extend(number);
            }
            _ if instruction.kind() == StatementKind::Jump => {}
            _ => {
                let mut values = words
                    .operands
                    .iter()
                    .filter(|word| words.is("set") || word.starts_with('#'));
                listing.has_labels_as_values |= values.any(|word| self.names.is_label_value(word));
            }
        }
    }

    fn make_room(&mut self, more: usize) -> Result<(), Reason> {
        // Written out, a label of the assembler's own is no longer than a move.
        if self.program.moves.len() + self.supplied_labels + more > MOST_MOVES {
            return Err(reason!(TooManyMoves, MOST_MOVES));
        }
        Ok(try_reserve(&mut self.program.moves, more)?)
    }

    /// Defines a label at the next move. A malformed label or a repeated name is
    /// skipped, since the first pass has reported it.
    fn place_label(&mut self, word: &'source str) {
        self.names.pass_label(word);
        let span = self.source.span_of(word);
        let number = match LabelWord::parse_definition(word) {
            Some(LabelWord::Number(number)) => number,
            Some(LabelWord::Name(name)) => {
                let Some(&Meaning::Label(number)) = self.names.meaning(name) else {
                    return;
                };
                let name = LabelName::Written(self.names.full_name(name).into());
                let names = &mut self.program.listing.label_names;
                if names.insert(number, name).is_some() {
                    return;
                }
                number.unsigned_abs().into()
            }
            None => return,
        };
        self.program.define_label(number, span, self.report);
    }

    fn place_supplied_label(&mut self, number: i64, name: LabelName, offset: usize) {
        self.supplied_labels += 1;
        self.program.listing.label_names.insert(number, name);
        let number = number.unsigned_abs().into();
        (self.program).define_label(number, offset..offset, self.report);
    }

    fn finish(mut self) -> Program {
        if let Some(number) = self.end_label {
            let end = self.source.text().len();
            self.place_supplied_label(number, LabelName::EndOfProgram, end);
        }
        self.check_r1_keeps_one();
        (self.program.listing.statements).sort_by_key(|statement| statement.site);
        self.program.listing.arrays = self.names.arrays;
        self.program.listing.aliases = self.names.aliases;
        self.program.listing.bare_digits = self.bare_digits.finish();
        idioms::recognise(&mut self.program);
        self.program
    }

    /// Numbers are built from R1, so a program that builds a number must never write
    /// R1.
    fn check_r1_keeps_one(&mut self) {
        let Some(user) = self.first_user_of_r1 else {
            return;
        };
        let (shown, line) = (shortened(user), line_of(user, self.source));
        for writer in &self.writers_of_r1 {
            let reason = reason!(R1Overwritten, shown, line);
            self.report.error(self.source.span_of(writer), reason);
        }
    }
}

/// The line of a piece of the source.
fn line_of(text: &str, source: &Source) -> u32 {
    let start = Offset::new(source.span_of(text).start);
    source.position(start).line
}
