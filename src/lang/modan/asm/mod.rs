//! The mnemonic notation, `.mdasm`. It has a mnemonic for each piece, and adds
//! named labels, `set`, `print` and jumps to a label.
//!
//! The assembler parses every line, gives each named label a number, and then
//! expands each statement into moves.

mod expand;
mod operand;
mod problem;
mod statement;
mod string;

use std::collections::{HashMap, HashSet};

use dashu_int::{IBig, UBig};

use self::expand::{ONE, SCRATCH};
use self::operand::{Constant, LabelName};
use self::statement::{Statement, StatementKind, words};
use super::program::{Item, Move, Program};
use crate::source::{
    Fingerprint, Kind, MAX_SOURCE_BYTES, Offset, Report, Severity, Source, closest, quoted,
};

/// Expansion stops here, where the game record would be too large to load.
const MOST_MOVES: usize = MAX_SOURCE_BYTES / "▲７六歩 ".len();

/// Sums up the code in `text`, so that two decodings of a file can be compared.
pub(super) fn fingerprint(text: &str) -> Fingerprint {
    let is_code = |word: &&str| word.starts_with('"') || word.is_ascii();
    Fingerprint::of(text.split(['\n', '\r']).flat_map(words).filter(is_code))
}

pub(super) fn disassemble(program: &Program) -> String {
    let line = |item: Item| match item {
        Item::Label(label) => format!("{}:\n", label.number),
        Item::Move(mv) => format!("    {mv}\n"),
    };
    program.items().map(line).collect()
}

pub(super) fn parse<'source>(source: &'source Source, report: &mut Report<'source>) -> Program {
    let mut statements = Vec::new();
    for line in source.text().lines() {
        if let Err(problem) = statement::parse_line(line, &mut statements) {
            let span = source.span_of(problem.text);
            report.error(
                Kind("invalid-statement"),
                span,
                problem.message,
                problem.help,
            );
        }
    }
    let mut assembler = Assembler {
        source,
        report,
        numbers: HashMap::new(),
        placed_names: HashSet::new(),
        program: Program::default(),
    };
    assembler.check_r1_keeps_one(&statements);
    assembler.number_labels(&statements);
    assembler.add_all(&statements);
    assembler.program
}

struct Assembler<'a, 'source> {
    source: &'source Source,
    report: &'a mut Report<'source>,
    /// The number of every label that is defined.
    numbers: HashMap<LabelName<'source>, UBig>,
    /// The named labels that are in the program so far.
    placed_names: HashSet<&'source str>,
    program: Program,
}

impl<'source> Assembler<'_, 'source> {
    /// Numbers are built from R1, so a program that builds any must leave it alone.
    fn check_r1_keeps_one(&mut self, statements: &[Statement]) {
        let Some(user) = statements
            .iter()
            .find(|statement| statement.builds_number())
        else {
            return;
        };
        let start = Offset::new(self.source.span_of(user.text).start);
        let line = self.source.position(start).line;
        let shown = quoted(user.text);
        for writer in statements.iter().filter(|statement| statement.writes(ONE)) {
            self.report.error(
                Kind("r1-overwritten"), self.source.span_of(writer.text),
                format!("this writes R1, but {shown} on line {line} relies on R1 holding 1"),
                "use another register: `set`, `print` and jumps to labels build their numbers from R1",
            );
        }
    }

    /// Gives each named label the smallest positive number that is still free,
    /// since small numbers take few moves to build.
    fn number_labels(&mut self, statements: &[Statement<'source>]) {
        for statement in statements {
            if let StatementKind::Label(label @ LabelName::Number(number)) = &statement.kind {
                self.numbers.insert(label.clone(), number.clone());
            }
        }
        let mut number = UBig::ONE;
        for statement in statements {
            let StatementKind::Label(label @ LabelName::Name(_)) = &statement.kind else {
                continue;
            };
            while self
                .numbers
                .contains_key(&LabelName::Number(number.clone()))
            {
                number += 1u8;
            }
            if self.numbers.insert(label.clone(), number.clone()).is_some() {
                self.report.error(
                    Kind("repeated-name"),
                    self.source.span_of(statement.text),
                    format!("{} is defined again", quoted(statement.text)),
                    "rename one of the two",
                );
            }
            number += 1u8;
        }
    }

    fn add_all(&mut self, statements: &[Statement<'source>]) {
        for statement in statements {
            self.add(statement);
            if self.program.moves.len() > MOST_MOVES {
                return self.report.error(
                    Kind("too-many-moves"),
                    self.source.span_of(statement.text),
                    format!("the program passes the limit of {MOST_MOVES} moves here"),
                    "print less text, or compute it in a loop",
                );
            }
        }
    }

    fn add(&mut self, statement: &Statement<'source>) {
        let moves = match &statement.kind {
            StatementKind::Label(label) => return self.place_label(label, statement.text),
            &StatementKind::Move(operation, x, y) => vec![(operation, x, y)],
            StatementKind::Set(x, constant) => expand::set(*x, &self.value_of(constant)),
            StatementKind::Jump(operation, x, label) => {
                let mut moves = expand::set(SCRATCH, &self.value_of(label));
                moves.push((*operation, *x, SCRATCH));
                moves
            }
            StatementKind::Print(text) => expand::print(text, MOST_MOVES),
        };
        let site = Offset::new(self.source.span_of(statement.text).start);
        for (operation, x, y) in moves {
            self.program.moves.push(Move::new(operation, x, y, site));
        }
    }

    fn place_label(&mut self, label: &LabelName<'source>, text: &str) {
        // A name that is defined twice has had its error. Placing it again would
        // add the warning for a repeated number.
        if let LabelName::Name(name) = label
            && !self.placed_names.insert(name)
        {
            return;
        }
        let number = self.numbers[label].clone();
        let span = self.source.span_of(text);
        self.program.define_label(number, span, self.report);
    }

    /// An unknown label is reported, and counts as 0 so that assembly can go on.
    fn value_of(&mut self, constant: &Constant<'source>) -> IBig {
        let (label, word) = match constant {
            Constant::Integer(value) => return value.clone(),
            Constant::Label(label, word) => (label, *word),
        };
        if let Some(number) = self.numbers.get(label) {
            return number.clone().into();
        }
        let names = self.numbers.keys().filter_map(|label| match label {
            LabelName::Name(name) => Some(*name),
            LabelName::Number(_) => None,
        });
        let span = self.source.span_of(word);
        let kind = Kind("unknown-label");
        self.report.add(Severity::Error, kind, span, || {
            let help = match closest(word, names) {
                Some(likely) => format!("did you mean {}?", quoted(likely)),
                None => "define it on a line of its own, with a colon after it".into(),
            };
            (format!("there is no label {}", quoted(word)), help)
        });
        IBig::ZERO
    }
}
