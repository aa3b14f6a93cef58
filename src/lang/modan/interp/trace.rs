//! Describes what a run does, for `--trace` and for recorded steps:
//!
//! ```text
//! a.mdasm:12:5: sub n #1                 n = 24
//! a.mdasm:13:5: call factorial           to factorial  [depth 3, top after_line_13]
//! ```
//!
//! A *step* is one move, or else all the moves of one statement of mnemonics.

use std::fmt;

use super::machine::ModanMachine;
use super::value::Value;
use crate::lang::modan::asm::{is_name, words};
use crate::lang::modan::idioms::{Intrinsic, IntrinsicKind};
use crate::lang::modan::listing::{Statement, StatementKind};
use crate::lang::modan::program::{Move, Operation, Program, Register, Registers};
use crate::machine::{Host, Stop, fallibly};
use crate::source::{Offset, Source, printable};
use crate::step::{PlacedPiece, State};

/// The characters that a statement is padded to, and cut at.
const USUAL_STATEMENT: usize = 24;
const LONGEST_STATEMENT: usize = 60;

pub(super) struct Tracer<'run> {
    source: &'run Source,
    steps_are_statements: bool,
    /// How many values the stack has.
    depth: usize,
    /// The depths at which a `call` has left its label. To the machine that is a
    /// number like any other, but a reader wants its name.
    return_depths: Vec<usize>,
    /// The text of the statement that last named each register as the one that it writes.
    writers: Registers<Option<&'run str>>,
}

impl<'run> Tracer<'run> {
    pub fn new(program: &Program, host: &mut Host<'run, '_>) -> Self {
        let has_statements = !program.listing.statements.is_empty();
        let steps_are_statements = host.options.trace_statements && has_statements;
        if steps_are_statements {
            host.instruction_width = USUAL_STATEMENT;
        }
        Self {
            source: host.source,
            steps_are_statements,
            depth: 0,
            return_depths: Vec::new(),
            writers: Registers([None; 9]),
        }
    }

    /// Whether an intrinsic can be one step. It cannot if its moves are statements
    /// of their own, since each of those gets a line.
    pub fn can_show(intrinsic: &Intrinsic, program: &Program) -> bool {
        let moves = &program.moves[intrinsic.moves.clone()];
        program.listing.statements.is_empty() || moves[0].site == moves[moves.len() - 1].site
    }

    pub fn after_intrinsic(
        &mut self,
        intrinsic: &Intrinsic,
        machine: &ModanMachine,
        host: &mut Host,
    ) -> Result<(), Stop> {
        let program = machine.program;
        let first_move = &program.moves[intrinsic.moves.start];
        let statement = program.listing.statement_of(first_move);
        self.note_writer(statement);
        if goes_on(intrinsic.moves.end, statement, program) {
            return Ok(());
        }
        let step = TracedStep {
            tracer: self,
            machine,
            last_move: &program.moves[intrinsic.moves.end - 1],
            statement,
            intrinsic: Some(intrinsic.kind),
            is_taken: false,
        };
        step.report(first_move.site, host)
    }

    /// Move number `at` has just been made. If it `jumps`, that is still to come.
    pub fn after_move(
        &mut self,
        at: usize,
        jumps: bool,
        machine: &ModanMachine,
        host: &mut Host,
    ) -> Result<(), Stop> {
        let moves = &machine.program.moves;
        let mv = &moves[at];
        let statement = machine.program.listing.statement_of(mv);
        self.keep_up(mv, statement);

        let statement = statement.filter(|_| self.steps_are_statements);
        let goes_on = goes_on(at + 1, statement, machine.program);
        if goes_on && !jumps {
            return Ok(());
        }
        let step = TracedStep {
            tracer: self,
            machine,
            last_move: mv,
            statement,
            intrinsic: None,
            // `jump_zero` is not taken by jumping over the rest of its own moves.
            is_taken: jumps && !goes_on,
        };
        step.report(mv.site, host)
    }

    fn note_writer(&mut self, statement: Option<&Statement>) {
        if let Some(statement) = statement
            && let Some(register) = statement.kind.written()
        {
            self.writers[register] = Some(statement.text(self.source));
        }
    }

    fn keep_up(&mut self, mv: &Move, statement: Option<&Statement>) {
        self.note_writer(statement);
        match mv.operation {
            Operation::Push => {
                self.depth += 1;
                let is_call = statement.is_some_and(|own| own.kind == StatementKind::Call);
                if is_call && fallibly(|| self.return_depths.try_reserve(1)).is_ok() {
                    self.return_depths.push(self.depth);
                }
            }
            Operation::Pop => {
                self.return_depths.pop_if(|depth| *depth == self.depth);
                self.depth -= 1;
            }
            _ => {}
        }
    }

    /// The alias under which a register was last written.
    fn alias_of(&self, register: Register) -> Option<&'run str> {
        let destination = words(self.writers[register]?).nth(1)?;
        is_name(destination).then_some(destination)
    }
}

/// Whether move `next` is part of `statement` still.
fn goes_on(next: usize, statement: Option<&Statement>, program: &Program) -> bool {
    let next_site = program.moves.get(next).map(|mv| mv.site);
    statement.is_some_and(|statement| next_site == Some(statement.site))
}

/// A step that has just been made. Most steps of a recording are passed over, so
/// its texts are made only when they are asked for.
struct TracedStep<'a> {
    tracer: &'a Tracer<'a>,
    machine: &'a ModanMachine<'a>,
    last_move: &'a Move,
    /// `None` if the step is one move.
    statement: Option<&'a Statement>,
    /// What the step's last moves have done at once.
    intrinsic: Option<IntrinsicKind>,
    is_taken: bool,
}

impl TracedStep<'_> {
    fn report(&self, site: Offset, host: &mut Host) -> Result<(), Stop> {
        let instruction = fmt::from_fn(|out| out.write_str(&self.instruction()));
        let effect = fmt::from_fn(|out| out.write_str(&self.effect()));
        host.trace(site, instruction, effect, || self.state())
    }

    fn instruction(&self) -> String {
        let Some(statement) = self.statement else {
            return match self.intrinsic {
                Some(intrinsic) => intrinsic.to_string(),
                None => self.last_move.to_string(),
            };
        };
        let words: Vec<&str> = words(statement.text(self.tracer.source)).collect();
        let mut text = words.join(" ");
        if let Some((cut, _)) = text.char_indices().nth(LONGEST_STATEMENT) {
            text.replace_range(cut.., "...");
        }
        printable(&text).into_owned()
    }

    fn kind(&self) -> StatementKind {
        if let (None, Some(intrinsic)) = (self.statement, self.intrinsic) {
            return StatementKind::Assign(intrinsic.written());
        }
        let x = self.last_move.x;
        match (self.statement, self.last_move.operation) {
            (Some(statement), _) => statement.kind,
            (None, Operation::Push) => StatementKind::Push,
            (None, Operation::Pop) => StatementKind::Pop(x),
            (None, Operation::Putc | Operation::Putn) => StatementKind::Put,
            (None, Operation::JumpIf | Operation::JumpIfp) => StatementKind::Jump,
            (None, _) => StatementKind::Assign(x),
        }
    }

    fn effect(&self) -> String {
        let x = || self.machine.registers[self.last_move.x].show();
        let label = || self.label(&self.machine.registers[self.last_move.y]);
        match self.kind() {
            StatementKind::Assign(register) => self.assignment(register),
            StatementKind::Pop(register) => self.with_stack(self.assignment(register)),
            StatementKind::Push => self.with_stack(format!("pushed {}", x())),
            StatementKind::Put => format!("printed {}", x()),
            StatementKind::Print => "printed".into(),
            StatementKind::Jump if self.is_taken => format!("to {}", label()),
            StatementKind::Jump => "not taken".into(),
            StatementKind::Call | StatementKind::Ret => self.with_stack(format!("to {}", label())),
        }
    }

    fn assignment(&self, register: Register) -> String {
        let alias = self.statement.and_then(|_| self.tracer.alias_of(register));
        let value = self.machine.registers[register].show();
        format!("{} = {value}", alias.unwrap_or(register.name()))
    }

    fn label(&self, value: &Value) -> String {
        let number = value.to_integer().and_then(|n| i64::try_from(&*n).ok());
        match number.and_then(|number| self.machine.program.listing.label_names.get(&number)) {
            Some(name) => name.to_string(),
            None => format!("*{}", value.show()),
        }
    }

    fn with_stack(&self, effect: String) -> String {
        match self.stack().next() {
            Some(top) => format!("{effect}  [depth {}, top {top}]", self.tracer.depth),
            None => format!("{effect}  [depth 0]"),
        }
    }

    /// The values from the top down.
    fn stack(&self) -> impl Iterator<Item = String> {
        let depths = (1..=self.tracer.depth).rev();
        let values = depths.zip(self.machine.stack.top_values());
        values.map(
            |(depth, value)| match self.tracer.return_depths.binary_search(&depth) {
                Ok(_) => self.label(&value),
                Err(_) => value.show(),
            },
        )
    }

    fn state(&self) -> State {
        let value = |register: Register| (register.name(), self.machine.registers[register].show());
        let alias = |register: Register| {
            Some((register.name(), self.tracer.alias_of(register)?.to_owned()))
        };
        State {
            registers: Register::ALL.map(value).into(),
            aliases: Register::ALL.into_iter().filter_map(alias).collect(),
            last_move: Some(PlacedPiece {
                file: self.last_move.x.number() as u8,
                rank: self.last_move.rank.number() as u8,
                piece: self.last_move.operation.piece(),
            }),
            ..State::with_stack(self.stack())
        }
    }
}
