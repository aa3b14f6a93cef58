//! Threaded code: each step has a small function made for its shape, which ends by calling the next step's.
//! A processor predicts those calls far better than the one jump of a loop around a `match`.

use super::fuse::{self, ActionKind, Condition, Destination, Step};
use super::machine::Machine;
use super::shortcut;
use crate::lang::modan::program::{Move, Program, Register};
use crate::machine::{Host, Stop};

/// The calls are tail calls only if the compiler makes them so. Returning after this many bounds the stack either way.
const LONGEST_CHAIN: usize = 256;
const NO_LABEL: u32 = u32::MAX;

/// Runs an instruction and at most so many more, given those that follow it. Returns the index to go on from.
type Handler = fn(&mut Run, &Instruction, &[Instruction], usize) -> usize;

struct Instruction {
    handler: Handler,
    step: Step,
    /// The index that its jump leads to, unless that is computed.
    target: u32,
}

pub(super) struct Threaded {
    instructions: Vec<Instruction>,
    /// The index after each label, by number, as far as the numbers are dense enough to be worth a table.
    jump_table: Vec<u32>,
}

impl Threaded {
    /// `None` if there is no room for it.
    pub fn new(program: &Program) -> Option<Self> {
        u32::try_from(program.moves.len()).ok()?;
        let mut instructions = Vec::new();
        for step in fuse::steps(program) {
            instructions.try_reserve(1).ok()?;
            instructions.push(Instruction {
                handler: handler_for(&step),
                step,
                target: NO_LABEL,
            });
        }
        for index in 0..instructions.len() {
            let exit = instructions[index].step.exit;
            if matches!(exit.destination, Destination::Fixed | Destination::Built) {
                instructions[index].target =
                    index_of(program.small_labels[&exit.label.into()], &instructions) as u32;
            }
        }
        let (mut jump_table, longest) = (Vec::new(), 4096 + 4 * program.small_labels.len());
        jump_table.try_reserve_exact(longest).ok()?;
        for (&number, &target) in program.small_labels.range(..longest as i64) {
            jump_table.resize(number as usize, NO_LABEL);
            jump_table.push(index_of(target, &instructions) as u32);
        }
        Some(Self {
            instructions,
            jump_table,
        })
    }

    pub fn run(&self, machine: Machine, host: &mut Host) -> Result<(), Stop> {
        let (mut next, mut fuel) = (0, host.fuel());
        let mut run = Run {
            machine,
            host,
            instructions: &self.instructions,
            jump_table: &self.jump_table,
            stop: None,
        };
        loop {
            let length = fuel.left().clamp(1, LONGEST_CHAIN);
            next = run.go_to(next, length);
            if next >= self.instructions.len() {
                return run.stop.map_or(Ok(()), Err);
            }
            fuel.burn(length - 1, run.host)?;
        }
    }
}

/// The instruction that begins with a labelled move.
fn index_of(first_move: usize, instructions: &[Instruction]) -> usize {
    instructions.partition_point(|instruction| (instruction.step.moves.start as usize) < first_move)
}

/// Evaluates `$body` with `$name` a constant equal to `$value`, so that each variant gets its own copy of the code.
macro_rules! with_constant {
    ($name:ident: $kind:ident { $($variant:ident),* } = $value:expr => $body:expr) => {
        match $value {
            $($kind::$variant => {
                const $name: $kind = $kind::$variant;
                $body
            })*
        }
    };
}

fn handler_for(Step { action, exit, .. }: &Step) -> Handler {
    with_constant!(KIND: ActionKind { Nothing, Set, Copy, Add, Sub, Mul, Div, Mod, Push, PushTwo, Pop, Print } = action.kind =>
        with_constant!(CONDITION: Condition { Never, Always, Nonzero, Nonnegative, ResultNonzero, ResultNonnegative } = exit.condition =>
            with_constant!(DESTINATION: Destination { Fixed, Built, Computed, Result } = exit.destination =>
                |run, this, rest, left| run.execute((KIND, CONDITION, DESTINATION), this, rest, left))))
}

struct Run<'a, 'run, 'io> {
    machine: Machine<'a>,
    host: &'a mut Host<'run, 'io>,
    instructions: &'a [Instruction],
    jump_table: &'a [u32],
    /// It is kept here so that a handler's result fits a register.
    stop: Option<Stop>,
}

impl Run<'_, '_, '_> {
    #[inline(always)]
    fn execute(
        &mut self,
        (kind, condition, destination): (ActionKind, Condition, Destination),
        this: &Instruction,
        rest: &[Instruction],
        left: usize,
    ) -> usize {
        let Step {
            action,
            exit,
            moves,
        } = &this.step;
        if shortcut::act(kind, action, &mut self.machine).is_none() {
            return self.finish_by_moves(moves.start, rest, left);
        }
        match (
            shortcut::jumps(
                condition,
                destination,
                &this.step,
                &mut self.machine.registers,
            ),
            destination,
        ) {
            (Some(false), _) => self.go_on(rest, left),
            (Some(true), Destination::Fixed | Destination::Built) => {
                self.go_to(this.target as usize, left)
            }
            (Some(true), Destination::Computed) if let Some(target) = self.look_up(exit.y) => {
                self.go_to(target, left)
            }
            (Some(true), Destination::Result) if let Some(target) = self.look_up(action.result) => {
                self.go_to(target, left)
            }
            _ => self.finish_by_moves(moves.end, rest, left),
        }
    }

    #[inline(always)]
    fn go_on(&mut self, instructions: &[Instruction], left: usize) -> usize {
        match (instructions.split_first(), left.checked_sub(1)) {
            (Some((next, rest)), Some(left)) => (next.handler)(self, next, rest, left),
            _ => {
                std::hint::cold_path();
                self.instructions.len() - instructions.len()
            }
        }
    }

    #[inline(always)]
    fn go_to(&mut self, index: usize, left: usize) -> usize {
        self.instructions
            .get(index..)
            .map_or(index, |instructions| self.go_on(instructions, left))
    }

    /// Where the label in a register leads, if the table has it.
    #[inline(always)]
    fn look_up(&self, register: Register) -> Option<usize> {
        let target = *self
            .jump_table
            .get(usize::try_from(self.machine.registers[register].as_small()?).ok()?)?;
        (target != NO_LABEL).then_some(target as usize)
    }

    /// Has the machine make what is left of the instruction before `rest`.
    #[cold]
    #[inline(never)]
    fn finish_by_moves(&mut self, first_move: u32, rest: &[Instruction], left: usize) -> usize {
        let moves = &self.machine.program.moves;
        let end = rest
            .first()
            .map_or(moves.len(), |next| next.step.moves.start as usize);
        match self.make(&moves[first_move as usize..end]) {
            Ok(None) => self.go_on(rest, left),
            Ok(Some(target)) => self.go_to(target, left),
            Err(stop) => {
                self.stop = Some(stop);
                self.instructions.len()
            }
        }
    }

    /// Makes some moves, and says where the last one jumps to, if it does.
    fn make(&mut self, moves: &[Move]) -> Result<Option<usize>, Stop> {
        for step in moves {
            if self.machine.make(step, self.host)? {
                return Ok(Some(match self.look_up(step.y) {
                    Some(target) => target,
                    None => index_of(self.machine.find_label(step, self.host)?, self.instructions),
                }));
            }
        }
        Ok(None)
    }
}
