//! Decides whether the machine or a path runs next, and when a new path is made. The
//! [parent module](super) explains paths.

mod calculate;
mod code;
mod execute;
mod follow;
mod knowledge;
mod op;
mod settle;
mod slow;
mod state;
#[cfg(test)]
mod tests;
mod translate;

use std::collections::HashMap;

use self::code::{Code, ExitKind, NO_PATH, OpId};
use self::execute::execute;
use self::follow::Follower;
use self::knowledge::Knowledge;
use self::op::ExitId;
use self::slow::is_memory_short;
use self::state::{Shape, State, Type, own_slot};
use super::machine::ModanMachine;
use super::value::Value;
use crate::lang::modan::moves::Register;
use crate::machine::{Fuel, Host, Stop};

/// A label or an exit gets a path once the run has come to it this many times. Making a
/// path costs as much as running its moves on the machine a few times.
const HOT: u32 = 4;
/// The fuel that is burnt for each return from paths to the machine, which takes about as
/// long as this many ops.
const LEAVING: usize = 64;
/// [`Runner::arrivals`] is cleared when it has more counts than this, to bound its memory.
const MOST_ARRIVALS: usize = 1 << 18;

pub(super) fn run(machine: ModanMachine, host: &mut Host) -> Result<(), Stop> {
    Runner::new(machine, host).run(host)
}

/// Runs a program, now by the machine and now by paths. Each method that returns a `usize`
/// advances the run, and returns the index of the move that comes next.
struct Runner<'a> {
    machine: ModanMachine<'a>,
    fuel: Fuel,
    code: Code,
    knowledge: Knowledge,
    /// How often the machine has come to a move that has no root for its shape.
    arrivals: HashMap<(usize, Shape), u32>,
}

impl<'a> Runner<'a> {
    fn new(machine: ModanMachine<'a>, host: &Host) -> Self {
        Self {
            knowledge: Knowledge::new(machine.program),
            machine,
            fuel: host.fuel(),
            code: Code::new(),
            arrivals: HashMap::new(),
        }
    }

    fn run(&mut self, host: &mut Host) -> Result<(), Stop> {
        let mut at = self.make_moves(0, host)?;
        while at < self.machine.program.moves.len() {
            at = self.go_on(at, host)?;
        }
        Ok(())
    }

    /// Runs from move `at`: by its root if it has one, by making a root if it is hot, and
    /// otherwise by the machine.
    fn go_on(&mut self, at: usize, host: &mut Host) -> Result<usize, Stop> {
        if is_memory_short(host) {
            return self.make_moves(at, host);
        }
        if self.code.is_full() {
            self.code = Code::new();
        }
        if self.arrivals.len() > MOST_ARRIVALS {
            self.arrivals.clear();
        }
        let shape = Shape(Register::ALL.map(|register| self.type_of(register)));
        if let Some(&root) = self.code.roots.get(&(at, shape)) {
            return self.run_paths(root, host);
        }
        let arrivals = self.arrivals.entry((at, shape)).or_default();
        *arrivals += 1;
        if *arrivals < HOT {
            return self.make_moves(at, host);
        }
        Ok(self.root(at, shape, host)?.1)
    }

    fn type_of(&self, register: Register) -> Type {
        match self.machine.registers[register] {
            Value::Small(value) if self.knowledge.is_constant(register, value) => Type::Constant,
            Value::Small(_) => Type::Integer,
            Value::Float(_) => Type::Float,
            Value::Big(_) | Value::Array(_) => Type::Boxed,
        }
    }

    /// The machine makes moves until one of them jumps.
    fn make_moves(&mut self, start: usize, host: &mut Host) -> Result<usize, Stop> {
        let machine = &mut self.machine;
        let mut at = start;
        while let Some(mv) = machine.program.moves.get(at) {
            if let Some(intrinsic) = machine.intrinsic_at(at) {
                machine.perform(intrinsic, host)?;
                at = intrinsic.moves.end;
            } else if machine.make(mv, host)? {
                let target = machine.find_label(mv, host)?;
                self.fuel.burn(at - start, host)?;
                return Ok(target);
            } else {
                at += 1;
            }
        }
        Ok(at)
    }

    /// Copies the registers to their slots, runs paths until they leave, and gives the
    /// machine the state of that exit.
    fn run_paths(&mut self, root: OpId, host: &mut Host) -> Result<usize, Stop> {
        for register in Register::ALL {
            self.code.slots[own_slot(register)] = match self.machine.registers[register] {
                Value::Small(small) => small,
                Value::Float(float) => float.to_bits() as i64,
                Value::Big(_) | Value::Array(_) => continue,
            };
        }
        let exit = execute(
            &mut self.code,
            root,
            &mut self.fuel,
            &mut self.machine,
            host,
        )?;
        let state = &self.code.exits[exit as usize].state;
        let restored = state.restore(&self.code.slots, &mut self.machine, &host.memory);
        restored.map_err(|full| host.fault(state.last_push, full))?;
        self.fuel.burn(LEAVING, host)?;
        self.after_exit(exit, host)
    }

    /// Counts a use of an exit. An exit that has become [`HOT`] is linked to a path.
    fn after_exit(&mut self, id: ExitId, host: &mut Host) -> Result<usize, Stop> {
        let id = id as usize;
        let exit = &mut self.code.exits[id];
        exit.count = exit.count.saturating_add(1);
        let (at, kind) = (exit.state.at, exit.kind);
        let is_hot = exit.count >= HOT && at < self.machine.program.moves.len();
        let (path, next) = match kind {
            // Let the machine make the next move. The path that has just failed may be the
            // root at this very move, and would only fail again.
            ExitKind::Retry | ExitKind::Dispatch(..) if !is_hot => {
                return self.make_moves(at, host);
            }
            ExitKind::Leave => return self.make_moves(at, host),
            _ if !is_hot => return Ok(at),
            ExitKind::Dispatch(shape, table) => return self.fill_table(at, shape, table, host),
            ExitKind::End(shape) => self.root(at, shape, host)?,
            ExitKind::Branch | ExitKind::Retry => {
                let state = exit.state.clone();
                self.add_path(state, Some(kind), host)?
            }
        };
        self.code.links[id] = path;
        Ok(next)
    }

    /// Makes the jump at move `at`, which is taken, and records in `table` the root at the
    /// jump's label.
    fn fill_table(
        &mut self,
        at: usize,
        shape: Shape,
        table: u32,
        host: &mut Host,
    ) -> Result<usize, Stop> {
        let program = self.machine.program;
        let jump = &program.moves[at];
        let target = self.machine.find_label(jump, host)?;
        // A few huge label numbers must not make a table huge.
        let longest = (1 << 14) + 16 * program.small_labels.len();
        let label = self.machine.registers[jump.y].as_small();
        let label = label.and_then(|label| usize::try_from(label).ok());
        let Some(label) = label.filter(|&label| label < longest) else {
            return Ok(target);
        };
        let (root, next) = self.root(target, shape, host)?;
        let table = &mut self.code.tables[table as usize];
        table.resize(table.len().max(label + 1), NO_PATH);
        table[label] = root;
        Ok(next)
    }

    /// Finds or makes the root at move `at`. Also returns the index of the next move, since
    /// making a root advances the run.
    fn root(&mut self, at: usize, shape: Shape, host: &mut Host) -> Result<(OpId, usize), Stop> {
        if let Some(&root) = self.code.roots.get(&(at, shape)) {
            return Ok((root, at));
        }
        let state = State::settled(at, shape, self.code.tree_sizes.len(), &self.machine);
        self.code.tree_sizes.push(0);
        let (root, next) = self.add_path(state, None, host)?;
        self.code.roots.insert((at, shape), root);
        Ok((root, next))
    }

    fn add_path(
        &mut self,
        state: State,
        from: Option<ExitKind>,
        host: &mut Host,
    ) -> Result<(OpId, usize), Stop> {
        let first = self.code.instructions.len() as OpId;
        let follower = Follower::new(
            state,
            from,
            &mut self.code,
            &mut self.knowledge,
            &mut self.machine,
        );
        let (next, moves) = follower.follow(host)?;
        self.fuel.burn(moves, host)?;
        Ok((first, next))
    }
}
