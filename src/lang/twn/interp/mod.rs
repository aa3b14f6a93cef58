//! The interpreter. `machine` says what each instruction does, and `threaded` gets from
//! one instruction to the next quickly.
//!
//! Each address has a *handler*, a function that executes the instruction there and
//! then calls the next handler. A series of such calls is a *chain*. The loop in this
//! file starts each chain. Between chains it reports errors, writes the trace, and
//! comes to *safepoints*, where waiting output is written and the time limit is
//! checked. *Fuel* counts down to the next safepoint.

mod machine;
mod threaded;

use self::machine::{Halt, Head, Storage};
use self::threaded::{Executor, steps_of};
use super::bytecode::{Instruction, Opcode, Program};
use crate::machine::{Effect, Host, LONGEST_CHAIN, State, Stop};

/// Runs the program, and returns its exit status.
pub(super) fn run(program: &Program, host: &mut Host) -> Result<u8, Stop> {
    let tracing = host.tracing;
    let longest_chain = if tracing { 1 } else { LONGEST_CHAIN };
    let steps = steps_of(program, !tracing);
    let mut fuel = host.fuel();
    let mut executor = Executor::new(program, &steps, host);
    while executor.address < program.code.len() {
        let start = executor.address;
        let budget = fuel.left().clamp(1, longest_chain);
        let status = match executor.run(budget) {
            None => None,
            Some(Halt::Exit(status)) => Some(status),
            Some(Halt::Stop(stop)) => return Err(stop),
            Some(Halt::Fault(fault)) => {
                let reason = fault.reason(executor.address);
                return Err(executor.host.fault(program.site(executor.address), reason));
            }
        };
        if tracing {
            trace(program, start, &mut executor)?;
        }
        if let Some(status) = status {
            return Ok(status);
        }
        // `burn` adds one to the distance that it is given.
        fuel.burn(budget - 1, executor.host)?;
    }
    Ok(0)
}

/// Logs the instruction at `address`, which has just been executed.
fn trace(program: &Program, address: usize, executor: &mut Executor) -> Result<(), Stop> {
    let instruction = program.decode(address);
    let storage = &executor.storage;
    let head = executor.head;
    executor.host.trace(
        program.site(address),
        format_args!("0x{address:02X} {instruction}"),
        || effect_of(instruction, storage, head),
        || State {
            calls: (storage.open_calls().iter().rev())
                .map(|address| format!("0x{address:02X}"))
                .collect(),
            cells: stored_cells(storage)
                .map(|(address, value)| (address.into(), value.to_string()))
                .collect(),
            ..State::with_stack(storage.stack(head).iter().rev().map(u8::to_string))
        },
    )
}

fn effect_of(instruction: Instruction, storage: &Storage, head: Head) -> Effect {
    let is_store = matches!(
        instruction,
        Instruction::Whole(Opcode::Store | Opcode::StoreI, _)
    );
    Effect::Twn {
        stack: storage.stack(head),
        memory: is_store.then(|| stored_cells(storage).collect()),
    }
}

/// The address and the value of each cell that is set.
fn stored_cells(storage: &Storage) -> impl Iterator<Item = (u8, u8)> {
    let cells = (0..=u8::MAX).zip(storage.memory);
    cells.filter_map(|(address, value)| Some((address, value?)))
}
