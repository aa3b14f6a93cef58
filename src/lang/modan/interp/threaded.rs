//! Threaded code. Each superinstruction has a *handler*, a small function made
//! for its shape, which ends by calling the next one's handler. A processor
//! predicts those many calls far better than the one jump of a loop around a
//! `match`.
//!
//! The compiler usually turns the calls into jumps, but Rust does not promise
//! that. So a *chain* of calls has a budget, and returns to a loop when that is
//! spent. This bounds the stack, and lets the loop notice an interrupt.

use std::hint::cold_path;

use super::fast_path;
use super::fuse::{ActionKind, Condition, Destination, Superinstruction, fuse};
use super::machine::ModanMachine;
use crate::lang::modan::program::{Move, Program, Register};
use crate::machine::{Host, LONGEST_CHAIN, Stop, fallibly};

/// Stands in the jump table for a number that is no label.
const NO_LABEL: u32 = u32::MAX;

/// Runs `this`, and then at most `budget` more instructions. `rest` is the code
/// after `this`. Returns the index of the instruction to go on from.
type Handler = fn(&mut Executor, this: &Instruction, rest: &[Instruction], budget: usize) -> usize;

struct Instruction {
    handler: Handler,
    fused: Superinstruction,
    /// The index that its jump leads to, if its label is known beforehand.
    target: u32,
}

impl Instruction {
    fn first_move(&self) -> usize {
        self.fused.moves.start as usize
    }
}

pub(super) struct ThreadedCode {
    instructions: Vec<Instruction>,
    /// The index that each label leads to, by its number. It has the small
    /// numbers only, and the machine looks up the others.
    jump_table: Vec<u32>,
}

impl ThreadedCode {
    /// `None` if the program is too long, or the system has no memory for it.
    pub fn new(program: &Program) -> Option<Self> {
        u32::try_from(program.moves.len()).ok()?;
        let mut instructions = Vec::new();
        for fused in fuse(program) {
            fallibly(|| instructions.try_reserve(1)).ok()?;
            instructions.push(Instruction {
                handler: handler_for(&fused),
                fused,
                target: NO_LABEL,
            });
        }
        resolve_targets(program, &mut instructions);
        let jump_table = jump_table(program, &instructions)?;
        Some(Self {
            instructions,
            jump_table,
        })
    }

    pub fn run(&self, machine: ModanMachine, host: &mut Host) -> Result<(), Stop> {
        let mut fuel = host.fuel();
        let mut executor = Executor {
            machine,
            host,
            instructions: &self.instructions,
            jump_table: &self.jump_table,
            stop: None,
        };
        let mut next = 0;
        loop {
            let budget = fuel.left().clamp(1, LONGEST_CHAIN);
            next = executor.jump(next, budget);
            if next >= self.instructions.len() {
                return executor.stop.map_or(Ok(()), Err);
            }
            fuel.burn(budget - 1, executor.host)?;
        }
    }
}

fn resolve_targets(program: &Program, instructions: &mut [Instruction]) {
    for index in 0..instructions.len() {
        let exit = instructions[index].fused.exit;
        if matches!(exit.destination, Destination::Fixed | Destination::Literal) {
            let labelled_move = program.small_labels[&exit.label.into()];
            instructions[index].target = index_of(labelled_move, instructions) as u32;
        }
    }
}

fn jump_table(program: &Program, instructions: &[Instruction]) -> Option<Vec<u32>> {
    // A few huge label numbers must not make the table huge.
    let longest = 4096 + 4 * program.small_labels.len();
    let mut table = Vec::new();
    fallibly(|| table.try_reserve_exact(longest)).ok()?;
    for (&number, &labelled_move) in program.small_labels.range(..longest as i64) {
        table.resize(number as usize, NO_LABEL);
        table.push(index_of(labelled_move, instructions) as u32);
    }
    Some(table)
}

/// The index of the instruction that begins with a labelled move.
fn index_of(labelled_move: usize, instructions: &[Instruction]) -> usize {
    instructions.partition_point(|instruction| instruction.first_move() < labelled_move)
}

/// The kinds in a superinstruction. Each shape has a handler of its own.
struct Shape {
    action: ActionKind,
    condition: Condition,
    destination: Destination,
}

/// Evaluates `$body` with `$name` as a constant that equals `$value`. The body is
/// written out once for each variant, so a closure in it becomes many functions.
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

fn handler_for(fused: &Superinstruction) -> Handler {
    with_constant!(ACTION: ActionKind {
        Nothing, Set, Copy, Add, Sub, Mul, Div, Mod, Push, PushTwo, Pop, Print
    } = fused.action.kind =>
    with_constant!(CONDITION: Condition {
        Never, Always, Nonzero, Nonnegative, ResultNonzero, ResultNonnegative
    } = fused.exit.condition =>
    with_constant!(DESTINATION: Destination {
        Fixed, Literal, Computed, Result
    } = fused.exit.destination =>
        |executor, this, rest, budget| {
            let shape = Shape {
                action: ACTION,
                condition: CONDITION,
                destination: DESTINATION,
            };
            executor.execute(shape, this, rest, budget)
        }
    )))
}

/// What the handlers work on.
struct Executor<'a, 'run, 'io> {
    machine: ModanMachine<'a>,
    host: &'a mut Host<'run, 'io>,
    instructions: &'a [Instruction],
    jump_table: &'a [u32],
    /// Why the run ended early. It is kept here, and not returned, so that a
    /// handler's result fits a register.
    stop: Option<Stop>,
}

impl Executor<'_, '_, '_> {
    /// The body of every [`Handler`].
    #[inline(always)]
    fn execute(
        &mut self,
        shape: Shape,
        this: &Instruction,
        rest: &[Instruction],
        budget: usize,
    ) -> usize {
        let fused = &this.fused;
        if fast_path::act(shape.action, &fused.action, &mut self.machine).is_none() {
            return self.slow_path(fused.moves.start, rest, budget);
        }
        let registers = &mut self.machine.registers;
        let target = match fast_path::is_taken(shape.condition, shape.destination, fused, registers)
        {
            Some(false) => return self.go_on(rest, budget),
            Some(true) => self.target_of(shape.destination, this),
            None => None,
        };
        match target {
            Some(target) => self.jump(target, budget),
            None => self.slow_path(fused.moves.end, rest, budget),
        }
    }

    /// Calls the handler of the first instruction in `code`, or ends the chain.
    #[inline(always)]
    fn go_on(&mut self, code: &[Instruction], budget: usize) -> usize {
        if let Some((next, rest)) = code.split_first()
            && let Some(budget) = budget.checked_sub(1)
        {
            return (next.handler)(self, next, rest, budget);
        }
        cold_path();
        self.instructions.len() - code.len()
    }

    #[inline(always)]
    fn jump(&mut self, target: usize, budget: usize) -> usize {
        match self.instructions.get(target..) {
            Some(code) => self.go_on(code, budget),
            None => target,
        }
    }

    /// Where a taken jump leads, unless only the machine can tell.
    #[inline(always)]
    fn target_of(&self, destination: Destination, this: &Instruction) -> Option<usize> {
        match destination {
            Destination::Fixed | Destination::Literal => Some(this.target as usize),
            Destination::Computed => self.look_up(this.fused.exit.y),
            Destination::Result => self.look_up(this.fused.action.result),
        }
    }

    /// Where the label in a register leads, if the jump table has it.
    #[inline(always)]
    fn look_up(&self, register: Register) -> Option<usize> {
        let number = self.machine.registers[register].as_small()?;
        let target = *self.jump_table.get(usize::try_from(number).ok()?)?;
        (target != NO_LABEL).then_some(target as usize)
    }

    /// Has the machine make the moves from `first_move` up to the start of `rest`.
    #[cold]
    #[inline(never)]
    fn slow_path(&mut self, first_move: u32, rest: &[Instruction], budget: usize) -> usize {
        let moves = &self.machine.program.moves;
        let end = rest.first().map_or(moves.len(), Instruction::first_move);
        match self.make(&moves[first_move as usize..end]) {
            Ok(None) => self.go_on(rest, budget),
            Ok(Some(target)) => self.jump(target, budget),
            Err(stop) => {
                self.stop = Some(stop);
                self.instructions.len()
            }
        }
    }

    /// Makes some moves, and says where the last one jumps to, if it does.
    fn make(&mut self, moves: &[Move]) -> Result<Option<usize>, Stop> {
        for mv in moves {
            let jumps = self.machine.make(mv, self.host)?;
            if !jumps {
                continue;
            }
            if let Some(target) = self.look_up(mv.y) {
                return Ok(Some(target));
            }
            let labelled_move = self.machine.find_label(mv, self.host)?;
            return Ok(Some(index_of(labelled_move, self.instructions)));
        }
        Ok(None)
    }
}
