//! Runs ops, from one path into the next, until an exit has no path to go on with. The
//! [interpreter's module](super::super) defines these terms.
//!
//! This is threaded code. Each op has a *handler*, a small function that ends by calling
//! the next op's handler. A processor predicts those many separate calls far better than
//! the one jump of a loop around a `match`. Two calculations in a row share a handler that
//! is made for their two [`Kind`]s. That halves the number of calls, and most of the
//! remaining ones always go to the same place.
//!
//! The Rust compiler usually turns these tail calls into jumps, but does not promise to. So
//! a *chain* of calls has a budget, and returns to the loop in [`execute`] when the budget
//! is spent. This bounds the depth of the native stack, and lets the loop reach a
//! safepoint.

use std::hint::black_box;

use super::calculate::{Failure, calculate};
use super::code::{Code, NO_PATH, OpId};
use super::op::{Copies, ExitId, Kind, Op, Slots};
use super::slow::{is_memory_short, run_on_machine};
use crate::lang::modan::interp::machine::ModanMachine;
use crate::machine::{Fuel, Host, LONGEST_CHAIN, Stop};

/// Runs the first op of the path, and then as many more handlers as the `Chain` allows.
/// Returns the op to go on from, or [`NO_PATH`] once [`Executor::outcome`] is set.
type Handler = fn(&mut Executor, &mut Slots, &[Instruction], Chain) -> OpId;

/// What one handler passes to the next in the processor's registers.
#[derive(Clone, Copy)]
struct Chain {
    /// How many more handlers this chain may call.
    budget: usize,
    /// What `Slot::LAST_FLOAT` stands for.
    last_float: f64,
}

/// An op with its handler.
pub(super) struct Instruction {
    handler: Handler,
    pub op: Op,
}

/// Gives each op of a path its handler.
pub(super) fn thread(path: &[Op]) -> impl Iterator<Item = Instruction> {
    (0..path.len()).map(|at| Instruction {
        handler: handler_for(&path[at..]),
        op: path[at],
    })
}

/// Runs from op `first` until an exit has no path, and returns that exit.
pub(super) fn execute(
    code: &mut Code,
    first: OpId,
    fuel: &mut Fuel,
    machine: &mut ModanMachine,
    host: &mut Host,
) -> Result<ExitId, Stop> {
    let mut executor = Executor {
        instructions: &code.instructions,
        links: &code.links,
        tables: &code.tables,
        machine,
        host,
        last_float: 0.0,
        outcome: None,
    };
    let mut next = first;
    loop {
        let budget = fuel.left().min(LONGEST_CHAIN);
        let chain = Chain {
            budget,
            last_float: executor.last_float,
        };
        let path = &executor.instructions[next as usize..];
        next = (path[0].handler)(&mut executor, &mut code.slots, path, chain);
        if next == NO_PATH {
            return executor.outcome.expect("a handler has set it");
        }
        fuel.burn(budget, executor.host)?;
    }
}

/// Evaluates `$body` with `$name` as a constant that equals `$kind`. The body is written
/// out once for each kind, so a closure in it becomes many functions.
macro_rules! with_constant {
    ($name:ident = $kind:expr => $body:expr) => {
        with_constant!($name = $kind => $body;
            Add Sub Mul Mod FloorDiv ModByConstant FloorDivByConstant Zero Nonzero Negative
            Nonnegative ToFloat AddFloats SubFloats MulFloats DivFloats ModFloats TestFloat)
    };
    ($name:ident = $kind:expr => $body:expr; $($variant:ident)*) => {
        match $kind {
            $(Kind::$variant => {
                const $name: Kind = Kind::$variant;
                $body
            })*
        }
    };
}

/// The handler for the first op of `path`.
fn handler_for(path: &[Op]) -> Handler {
    match path[0] {
        // A path never ends in a calculation, so there is a next op.
        Op::Calculate(first) => match path[1] {
            Op::Calculate(second) => {
                with_constant!(FIRST = first.kind => with_constant!(SECOND = second.kind =>
                    |executor, slots, path, chain| {
                        pair((FIRST, SECOND), executor, slots, path, chain)
                    }
                ))
            }
            _ => with_constant!(ONLY = first.kind =>
                |executor, slots, path, chain| one(ONLY, executor, slots, path, chain)
            ),
        },
        Op::Load { .. } => load,
        Op::Store { .. } => store,
        Op::Push { count, .. } => [
            push::<1>, push::<2>, push::<3>, push::<4>, push::<5>, push::<6>, push::<7>, push::<8>,
        ][usize::from(count) - 1],
        Op::Pop { count, .. } => [
            pop::<1>, pop::<2>, pop::<3>, pop::<4>, pop::<5>, pop::<6>, pop::<7>, pop::<8>,
        ][usize::from(count) - 1],
        Op::Copy(copies) | Op::End(copies, _) => [
            copy::<0>, copy::<1>, copy::<2>, copy::<3>, copy::<4>, copy::<5>, copy::<6>,
        ][usize::from(copies.count)],
        Op::Dispatch { .. } => dispatch,
        _ => through_machine,
    }
}

/// What the handlers work on, besides the slots.
struct Executor<'a, 'program, 'run, 'io> {
    instructions: &'a [Instruction],
    links: &'a [OpId],
    tables: &'a [Vec<OpId>],
    machine: &'a mut ModanMachine<'program>,
    host: &'a mut Host<'run, 'io>,
    /// Keeps [`Chain::last_float`] from the end of one chain to the start of the next.
    last_float: f64,
    /// Why the run has left the paths. It is stored here, and not returned, so that a
    /// handler's result fits one register.
    outcome: Option<Result<ExitId, Stop>>,
}

impl Executor<'_, '_, '_, '_> {
    /// Calls the handler of the first op of `path`, or ends the chain.
    #[inline(always)]
    fn go_on(&mut self, slots: &mut Slots, path: &[Instruction], chain: Chain) -> OpId {
        let Some(next) = path.first() else {
            return wrong_op();
        };
        let Some(budget) = chain.budget.checked_sub(1) else {
            return self.pause(path, chain);
        };
        (next.handler)(self, slots, path, Chain { budget, ..chain })
    }

    /// Goes on with the path that `exit` leads to, or leaves if there is none.
    #[inline(always)]
    fn take(&mut self, exit: ExitId, slots: &mut Slots, chain: Chain) -> OpId {
        self.go_to(self.links.get(exit as usize), exit, slots, chain)
    }

    /// Goes on at an op, or leaves by `exit` if there is none.
    #[inline(always)]
    fn go_to(&mut self, op: Option<&OpId>, exit: ExitId, slots: &mut Slots, chain: Chain) -> OpId {
        match op.and_then(|&op| self.instructions.get(op as usize..)) {
            Some(path) => self.go_on(slots, path, chain),
            None => self.leave(exit),
        }
    }

    // The rare cases are functions of their own, which keeps each handler short and
    // straight. A handler should reach them by a tail call. But if the Rust compiler knew
    // that such a function returns a constant, it would make an ordinary call and then
    // return the constant itself, and every handler would need a stack frame. `black_box`
    // hides the constant.

    #[cold]
    #[inline(never)]
    fn retry(&mut self, exit: ExitId, slots: &mut Slots, chain: Chain) -> OpId {
        self.take(exit, slots, chain)
    }

    /// Ends a chain whose budget is spent. The next chain starts with the first op of
    /// `path`.
    #[cold]
    #[inline(never)]
    fn pause(&mut self, path: &[Instruction], chain: Chain) -> OpId {
        self.last_float = chain.last_float;
        (self.instructions.len() - path.len()) as OpId
    }

    #[cold]
    #[inline(never)]
    fn leave(&mut self, exit: ExitId) -> OpId {
        self.outcome = Some(Ok(exit));
        black_box(NO_PATH)
    }
}

/// This is never called: a handler is given only its own kind of op, and every path has an
/// end. This function takes the place of a panic, which would give each handler a stack
/// frame. It sets no outcome, so [`execute`] would panic.
#[cold]
#[inline(never)]
fn wrong_op() -> OpId {
    black_box(NO_PATH)
}

// The handlers. Each does the usual case itself, with no call but the tail call at its end.
// It leaves any other case to an exit, or to `through_machine`.

/// Binds the first op of a path, and the path after it.
macro_rules! first_op {
    ($op:pat, $rest:ident = $path:ident) => {
        let [Instruction { op: $op, .. }, ref $rest @ ..] = *$path else {
            return wrong_op();
        };
    };
}

/// The handler for one calculation.
#[inline(always)]
fn one(
    kind: Kind,
    executor: &mut Executor,
    slots: &mut Slots,
    path: &[Instruction],
    mut chain: Chain,
) -> OpId {
    first_op!(Op::Calculate(ref op), rest = path);
    match calculate(kind, op, slots, &mut chain.last_float) {
        Ok(()) => executor.go_on(slots, rest, chain),
        Err(Failure::Test) => executor.take(op.exit, slots, chain),
        Err(Failure::Retry) => executor.retry(op.retry, slots, chain),
    }
}

/// The handler for two calculations in a row.
#[inline(always)]
fn pair(
    (first, second): (Kind, Kind),
    executor: &mut Executor,
    slots: &mut Slots,
    path: &[Instruction],
    mut chain: Chain,
) -> OpId {
    first_op!(Op::Calculate(ref op), rest = path);
    match calculate(first, op, slots, &mut chain.last_float) {
        Ok(()) => one(second, executor, slots, rest, chain),
        Err(Failure::Test) => executor.take(op.exit, slots, chain),
        Err(Failure::Retry) => executor.retry(op.retry, slots, chain),
    }
}

fn load(executor: &mut Executor, slots: &mut Slots, path: &[Instruction], chain: Chain) -> OpId {
    first_op!(
        Op::Load {
            array,
            cell,
            to,
            index,
            ..
        },
        rest = path
    );
    match executor.machine.registers[array].load_in_place(slots[index], cell) {
        Some(number) => slots[to] = number,
        None => return through_machine(executor, slots, path, chain),
    }
    executor.go_on(slots, rest, chain)
}

fn store(executor: &mut Executor, slots: &mut Slots, path: &[Instruction], chain: Chain) -> OpId {
    first_op!(
        Op::Store {
            array,
            cell,
            index,
            value,
            ..
        },
        rest = path
    );
    match executor.machine.registers[array].store_in_place(slots[index], slots[value], cell) {
        Some(()) => executor.go_on(slots, rest, chain),
        None => through_machine(executor, slots, path, chain),
    }
}

fn push<const N: usize>(
    executor: &mut Executor,
    slots: &mut Slots,
    path: &[Instruction],
    chain: Chain,
) -> OpId {
    first_op!(Op::Push { floats, slots: ref pushed, .. }, rest = path);
    match executor
        .machine
        .stack
        .push_plain::<N>(|place| slots[pushed[place]], floats)
    {
        Some(()) => executor.go_on(slots, rest, chain),
        None => through_machine(executor, slots, path, chain),
    }
}

fn pop<const N: usize>(
    executor: &mut Executor,
    slots: &mut Slots,
    path: &[Instruction],
    chain: Chain,
) -> OpId {
    first_op!(
        Op::Pop {
            floats,
            to,
            exit,
            ..
        },
        rest = path
    );
    let Some(places) = slots[usize::from(to.0)..].first_chunk_mut::<N>() else {
        return wrong_op();
    };
    match executor.machine.stack.pop_plain(places, floats) {
        Some(()) => executor.go_on(slots, rest, chain),
        None => executor.take(exit, slots, chain),
    }
}

/// The handler for a `Copy` or an `End` with N copies.
fn copy<const N: usize>(
    executor: &mut Executor,
    slots: &mut Slots,
    path: &[Instruction],
    chain: Chain,
) -> OpId {
    first_op!(ref op, rest = path);
    let mut make = |copies: &Copies| {
        for place in 0..N {
            slots[usize::from(copies.to[place])] = slots[copies.from[place]];
        }
    };
    if let Op::End(copies, exit) = op {
        make(copies);
        return executor.take(*exit, slots, chain);
    }
    if let Op::Copy(copies) = op {
        make(copies);
    }
    executor.go_on(slots, rest, chain)
}

fn dispatch(
    executor: &mut Executor,
    slots: &mut Slots,
    path: &[Instruction],
    chain: Chain,
) -> OpId {
    first_op!(Op::Dispatch { label, table, exit }, _rest = path);
    let (table, label) = (
        executor.tables.get(table as usize),
        usize::try_from(slots[label]).ok(),
    );
    let root = table.zip(label).and_then(|(table, label)| table.get(label));
    executor.go_to(root, exit, slots, chain)
}

/// The handler for every op that needs the machine, and for the rare cases of the others.
#[inline(never)]
fn through_machine(
    executor: &mut Executor,
    slots: &mut Slots,
    path: &[Instruction],
    chain: Chain,
) -> OpId {
    first_op!(ref op, rest = path);
    let exit = match run_on_machine(op, slots, executor.machine, executor.host) {
        Ok(exit) => exit,
        Err(stop) => {
            executor.outcome = Some(Err(stop));
            return NO_PATH;
        }
    };
    // When memory is short, the machine has to make every move. Hiding the links and the
    // tables makes the run leave at the next exit.
    if is_memory_short(executor.host) {
        (executor.links, executor.tables) = (&[], &[]);
    }
    match exit {
        Some(exit) => executor.take(exit, slots, chain),
        None => executor.go_on(slots, rest, chain),
    }
}
