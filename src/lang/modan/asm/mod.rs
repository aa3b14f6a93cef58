//! The mnemonic notation, `.mdasm`: one statement a line, with named labels, `set` and `print` on top.

mod expand;
mod statement;
mod string;

use std::collections::{BTreeSet, HashMap, HashSet};

use dashu_int::{IBig, UBig};

use self::expand::{ONE, SCRATCH};
use self::statement::{LabelName, Operand, Problem, Statement, words};
use super::program::{Item, Move, Operation, Program};
use crate::source::{Fingerprint, Offset, Report, Severity, Source, closest, quoted};

/// Expansion stops here, where the game record would be too large to load.
const MOST_MOVES: usize = crate::source::MAX_SOURCE_BYTES / "▲７六歩 ".len();

pub(super) fn fingerprint(text: &str) -> Fingerprint {
    let is_code = |word: &&str| word.starts_with('"') || word.is_ascii();
    Fingerprint::of(text.split(['\n', '\r']).flat_map(words).filter(is_code))
}

pub(super) fn disassemble(program: &Program) -> String {
    let line = |item: Item| match item {
        Item::Label(label) => format!("{}:\n", label.number),
        Item::Move(step) => format!("    {step}\n"),
    };
    program.items().map(line).collect()
}

/// A statement, and the source text that it came from.
type Line<'a> = (Statement<'a>, &'a str);

pub(super) fn parse<'source>(source: &'source Source, report: &mut Report<'source>) -> Program {
    let mut lines: Vec<Line> = Vec::new();
    for line in source.text().lines() {
        if let Err(Problem {
            text,
            message,
            help,
        }) = statement::parse_line(line, &mut lines)
        {
            report.error(source.span_of(text), message, help);
        }
    }
    check_r1_keeps_one(&lines, source, report);
    let numbers = number_labels(&lines, source, report);
    let mut assembler = Assembler {
        source,
        report,
        numbers,
        defined_names: HashSet::new(),
        program: Program::default(),
    };
    for (statement, text) in &lines {
        assembler.add(statement, text);
        if assembler.program.moves.len() > MOST_MOVES {
            let message = format!("the program passes the limit of {MOST_MOVES} moves here");
            assembler.report.error(
                source.span_of(text),
                message,
                "print less text, or compute it in a loop",
            );
            break;
        }
    }
    assembler.program
}

fn check_r1_keeps_one(lines: &[Line], source: &Source, report: &mut Report) {
    let Some((_, user)) = lines.iter().find(|(statement, _)| statement.expands()) else {
        return;
    };
    let line = source
        .position(Offset::new(source.span_of(user).start))
        .line;
    for (_, text) in lines
        .iter()
        .filter(|(statement, _)| statement.written_register() == Some(ONE))
    {
        let message = format!(
            "this writes R1, but {} on line {line} relies on R1 holding 1",
            quoted(user)
        );
        report.error(
            source.span_of(text),
            message,
            "use another register: `set`, `print` and jumps to labels build their numbers from R1",
        );
    }
}

/// Gives each named label the smallest positive number that is still free, since small ones are quick to build.
fn number_labels<'a>(
    lines: &[Line<'a>],
    source: &Source,
    report: &mut Report,
) -> HashMap<LabelName<'a>, UBig> {
    let definitions = || {
        lines
            .iter()
            .filter_map(|(statement, text)| Some((statement.defined_label()?, text)))
    };
    let taken: BTreeSet<&UBig> = definitions()
        .filter_map(|(label, _)| label.number())
        .collect();
    let mut free = (1u64..)
        .map(UBig::from)
        .filter(|number| !taken.contains(number));
    let mut numbers = HashMap::new();
    for (label, text) in definitions() {
        let number = label
            .number()
            .cloned()
            .or_else(|| free.next())
            .unwrap_or_default();
        if numbers.insert(label.clone(), number).is_some() && label.number().is_none() {
            report.error(
                source.span_of(text),
                format!("{} is defined again", quoted(text)),
                "rename one of the two",
            );
        }
    }
    numbers
}

struct Assembler<'a, 'source> {
    source: &'source Source,
    report: &'a mut Report<'source>,
    numbers: HashMap<LabelName<'a>, UBig>,
    defined_names: HashSet<&'a str>,
    program: Program,
}

impl<'a> Assembler<'a, '_> {
    fn add(&mut self, statement: &Statement<'a>, text: &str) {
        let span = self.source.span_of(text);
        let site = Offset::new(span.start);
        let steps = match statement {
            // A name that is defined twice has had its error, and needs no warning.
            Statement::Label(LabelName::Name(name)) if !self.defined_names.insert(name) => return,
            Statement::Label(label) => {
                return self
                    .program
                    .define_label(self.numbers[label].clone(), span, self.report);
            }
            &Statement::Plain(operation, x, y) => vec![(operation, x, y)],
            Statement::Set(x, value) => expand::set(*x, &self.value_of(value)),
            Statement::Jump(operation, x, label) => {
                let mut steps = expand::set(SCRATCH, &self.value_of(label));
                steps.push((*operation, *x, SCRATCH));
                steps
            }
            Statement::Print(text) => expand::print(text.chars(), MOST_MOVES),
        };
        self.program.moves.extend(
            steps
                .into_iter()
                .map(|(operation, x, y): (Operation, _, _)| Move::new(operation, x, y, site)),
        );
    }

    fn value_of(&mut self, operand: &Operand<'a>) -> IBig {
        let (label, text) = match operand {
            Operand::Integer(value) => return value.clone(),
            Operand::Label(label, text) => (label, *text),
        };
        if let Some(number) = self.numbers.get(label) {
            return number.clone().into();
        }
        self.report
            .add(Severity::Error, self.source.span_of(text), || {
                let help = match closest(text, self.numbers.keys().filter_map(LabelName::name)) {
                    Some(likely) => format!("did you mean {}?", quoted(likely)),
                    None => "define it on a line of its own, with a colon after it".into(),
                };
                (format!("there is no label {}", quoted(text)), help)
            });
        IBig::ZERO
    }
}
