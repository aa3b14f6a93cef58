//! Describes what a run does, for `--trace` and for a host that watches each
//! [step](crate::step):
//!
//! ```text
//! a.mdasm:12:5: sub n #1                 n = 24
//! a.mdasm:13:5: call factorial           to factorial  [depth 3, top after_line_13]
//! ```
//!
//! A *step* is one move, or else all the moves of one statement of mnemonics, or of
//! one intrinsic.

use std::fmt;

use super::array::{first_cells, show_cells};
use super::machine::ModanMachine;
use super::value::Value;
use crate::lang::modan::asm::{is_name, words};
use crate::lang::modan::idioms::{CellType, Intrinsic, IntrinsicKind};
use crate::lang::modan::listing::{LabelName, Statement, StatementKind};
use crate::lang::modan::moves::{Move, Operation, Register, Registers};
use crate::lang::modan::program::Program;
use crate::machine::{Host, Stop, try_reserve};
use crate::source::{Offset, Source, printable};
use crate::step::{ArrayCells, Effect, StackTop, State};

/// A statement is padded to the first of these widths, and cut at the second.
const USUAL_STATEMENT: usize = 24;
const LONGEST_STATEMENT: usize = 60;

pub(super) struct Tracer<'run> {
    source: &'run Source,
    steps_are_statements: bool,
    /// Whether an intrinsic may be one step. If not, every move is shown as it is written.
    takes_intrinsics: bool,
    /// How many values the stack has.
    depth: usize,
    /// The depths at which a `call` has pushed its label. To the machine that label is a
    /// number like any other, but the trace shows its name.
    return_depths: Vec<usize>,
    /// For each register, the text of the last statement that had it as its destination.
    writers: Registers<Option<&'run str>>,
    /// The index and the value, if the step that is being made is a `store`.
    stored: Option<[Value; 2]>,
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
            takes_intrinsics: (host.options.trace_statements || host.is_watched())
                && !host.options.literal,
            depth: 0,
            return_depths: Vec::new(),
            writers: Registers([None; 9]),
            stored: None,
        }
    }

    /// Whether an intrinsic is performed as one step. If each statement is to get a line,
    /// an intrinsic that spans several statements is made move by move instead.
    pub fn takes_at_once(&self, intrinsic: &Intrinsic, program: &Program) -> bool {
        let moves = &program.moves[intrinsic.moves.clone()];
        let is_one_statement = moves[0].site == moves[moves.len() - 1].site;
        self.takes_intrinsics && (is_one_statement || !self.steps_are_statements)
    }

    /// Remembers the index and the value of a `store`. They may be in registers that the
    /// statement has only borrowed, and that it restores before the statement's step is
    /// reported.
    pub fn before_intrinsic(&mut self, intrinsic: &Intrinsic, machine: &ModanMachine) {
        if let IntrinsicKind::Store { index, value, .. } = intrinsic.kind {
            self.stored = Some([index, value].map(|register| machine.registers[register].clone()));
        }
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
        let statement = statement.filter(|_| self.steps_are_statements);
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
        step.report(first_move.site, host)?;
        self.stored = None;
        Ok(())
    }

    /// Move `at` has just been made. If it `jumps`, its label has not been looked up yet.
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
        self.track(mv, statement);

        let statement = statement.filter(|_| self.steps_are_statements);
        let label = &machine.registers[mv.y];
        let next = if jumps {
            machine.labelled_move(label)
        } else {
            Some(at + 1)
        };
        if next.is_some_and(|next| goes_on(next, statement, machine.program)) {
            return Ok(());
        }
        // A jump to a missing label is about to fail, so it is no step. A trace still has a
        // line for it, which shows the label.
        if next.is_none() && host.is_watched() {
            return Ok(());
        }
        // A `jump_zero` that is not taken still ends in a jump, over the rest of its own
        // moves. That must not be shown as taken.
        let skips_rest = goes_on(at + 1, statement, machine.program)
            && matches!(
                name_of(label, machine.program),
                Some(LabelName::AfterLine(_))
            );
        let step = TracedStep {
            tracer: self,
            machine,
            last_move: mv,
            statement,
            intrinsic: None,
            is_taken: jumps && !skips_rest,
        };
        step.report(mv.site, host)?;
        self.stored = None;
        Ok(())
    }

    fn note_writer(&mut self, statement: Option<&Statement>) {
        if let Some(statement) = statement
            && let Some(register) = statement.kind.written()
        {
            self.writers[register] = Some(statement.text(self.source));
        }
    }

    /// Keeps the depth of the stack, its return labels and the writers of registers up to
    /// date.
    fn track(&mut self, mv: &Move, statement: Option<&Statement>) {
        self.note_writer(statement);
        match mv.operation {
            Operation::Push => {
                self.depth += 1;
                let is_call = statement.is_some_and(|own| own.kind == StatementKind::Call);
                if is_call && try_reserve(&mut self.return_depths, 1).is_ok() {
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

/// Whether move `next` belongs to `statement`, and is not the statement's first move.
fn goes_on(next: usize, statement: Option<&Statement>, program: &Program) -> bool {
    let Some(statement) = statement else {
        return false;
    };
    let is_own = |at: usize| (program.moves.get(at)).is_some_and(|mv| mv.site == statement.site);
    next > 0 && is_own(next) && is_own(next - 1)
}

fn name_of<'a>(label: &Value, program: &'a Program) -> Option<&'a LabelName> {
    let number = i64::try_from(&*label.to_integer()?).ok()?;
    program.listing.label_names.get(&number)
}

/// A step that has just been made. A watching host passes over most steps, so a step's
/// texts are made only when they are asked for.
struct TracedStep<'a> {
    tracer: &'a Tracer<'a>,
    machine: &'a ModanMachine<'a>,
    last_move: &'a Move,
    /// `None` if the step is one move.
    statement: Option<&'a Statement>,
    /// The intrinsic that the step ends with, if it does.
    intrinsic: Option<IntrinsicKind>,
    is_taken: bool,
}

impl TracedStep<'_> {
    fn report(&self, site: Offset, host: &mut Host) -> Result<(), Stop> {
        let instruction = fmt::from_fn(|out| out.write_str(&self.instruction()));
        host.trace(site, instruction, || self.effect(), || self.state())
    }

    fn instruction(&self) -> String {
        let Some(statement) = self.statement else {
            return match self.intrinsic {
                Some(intrinsic) => intrinsic.to_string(),
                None => self.last_move.to_string(),
            };
        };
        let written = statement.text(self.tracer.source);
        // The words are joined by single spaces, but a list keeps its commas. The list may
        // be huge, so it is cut first, at four bytes for each character that can be shown.
        let list = words(written).find(|&word| word == "[");
        let list_start = list.map_or(written.len(), |list| {
            list.as_ptr().addr() - written.as_ptr().addr()
        });
        let (head, list) = written.split_at(list_start);
        let list = &list[..list.floor_char_boundary(4 * LONGEST_STATEMENT)];
        let pieces: Vec<&str> = words(head)
            .chain((!list.is_empty()).then_some(list))
            .collect();
        let mut text = pieces.join(" ");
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

    fn effect(&self) -> Effect {
        let registers = &self.machine.registers;
        let jumped = |stack| Effect::Jumped {
            label: self.label(&registers[self.last_move.y]),
            stack,
        };
        match self.kind() {
            StatementKind::Assign(register) => self.assignment(register),
            StatementKind::Pop(register) => Effect::Popped {
                name: self.name(register),
                value: self.show(register),
                stack: self.stack_top(),
            },
            StatementKind::Push => Effect::Pushed {
                value: self.show(self.last_move.x),
                stack: self.stack_top(),
            },
            StatementKind::Put => Effect::Printed {
                value: Some(registers[self.last_move.x].as_number().to_string()),
            },
            StatementKind::Print => Effect::Printed { value: None },
            StatementKind::Jump if self.is_taken => jumped(None),
            StatementKind::Jump => Effect::NotTaken,
            StatementKind::Call | StatementKind::Ret => jumped(Some(self.stack_top())),
        }
    }

    fn assignment(&self, register: Register) -> Effect {
        let (name, shown) = (self.name(register), self.show(register));
        match &self.tracer.stored {
            Some([index, value]) => Effect::Stored {
                name,
                index: index.show(),
                value: value.show(),
                cells: shown,
            },
            None => Effect::Assigned { name, value: shown },
        }
    }

    fn name(&self, register: Register) -> String {
        let alias = self.statement.and_then(|_| self.tracer.alias_of(register));
        alias.unwrap_or(register.name()).into()
    }

    /// A register's value, as cells if it was last written under the name of an array.
    fn show(&self, register: Register) -> String {
        let value = &self.machine.registers[register];
        let cells = |cell| value.with_words(|words| show_cells(words, cell));
        self.cell_type(register)
            .and_then(cells)
            .unwrap_or_else(|| value.show())
    }

    fn array_in(&self, register: Register) -> Option<ArrayCells> {
        const MOST_CELLS: u64 = 256;
        let cell = self.cell_type(register)?;
        self.machine.registers[register].with_words(|words| ArrayCells {
            register: register.name(),
            cells: first_cells(words, cell, MOST_CELLS).collect(),
            length: cell.count_in(words),
        })
    }

    fn cell_type(&self, register: Register) -> Option<CellType> {
        // If an intrinsic's moves are shown one by one, the array's register holds other
        // things for a while, so the register is shown as a number.
        if !self.tracer.takes_intrinsics {
            return None;
        }
        let alias = self.tracer.alias_of(register)?;
        let mut arrays = self.machine.program.listing.arrays.iter();
        let array = arrays.find(|array| array.register == register && array.name == alias)?;
        Some(array.cell)
    }

    fn label(&self, value: &Value) -> String {
        match name_of(value, self.machine.program) {
            Some(name) => name.to_string(),
            None => format!("*{}", value.show()),
        }
    }

    fn stack_top(&self) -> StackTop {
        StackTop {
            depth: self.tracer.depth,
            top: self.stack().next(),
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
        let value = |register: Register| (register.name(), self.show(register));
        let alias = |register: Register| {
            Some((register.name(), self.tracer.alias_of(register)?.to_owned()))
        };
        let array = |register| self.array_in(register);
        let piece = self.last_move.placed_piece();
        State {
            registers: Register::ALL.map(value).into(),
            aliases: Register::ALL.into_iter().filter_map(alias).collect(),
            arrays: Register::ALL.into_iter().filter_map(array).collect(),
            last_move: self.intrinsic.is_none().then_some(piece),
            ..State::with_stack(self.stack())
        }
    }
}
