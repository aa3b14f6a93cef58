//! Runs the moves one by one, as they are written. This serves a trace, and is
//! what the fused code is tested against.

use std::fmt;

use super::machine::Machine;
use crate::lang::modan::program::{Move, Operation, Register};
use crate::machine::{Host, State, Stop};
use crate::step::PlacedPiece;

pub(super) fn run(mut machine: Machine, host: &mut Host) -> Result<(), Stop> {
    let mut fuel = host.fuel();
    let mut next = 0;
    while let Some(mv) = machine.program.moves.get(next) {
        next += 1;
        let jumps = machine.make(mv, host)?;
        if host.tracing {
            let effect = fmt::from_fn(|out| out.write_str(&effect_of(mv, jumps, &machine)));
            host.trace(mv.site, mv, effect, || state_after(mv, &machine))?;
        }
        if jumps {
            let target = machine.find_label(mv, host)?;
            fuel.burn(next.saturating_sub(target), host)?;
            next = target;
        }
    }
    Ok(())
}

fn effect_of(mv: &Move, jumps: bool, machine: &Machine) -> String {
    let x = machine.registers[mv.x].show();
    match mv.operation {
        Operation::Push => format!("pushed {x}"),
        Operation::Putc | Operation::Putn => format!("printed {x}"),
        _ if jumps => format!("to *{}", machine.registers[mv.y].show()),
        operation if operation.is_jump() => "not taken".into(),
        _ => format!("{} = {x}", mv.x.name()),
    }
}

fn state_after(mv: &Move, machine: &Machine) -> State {
    let entry = |register: Register| (register.name(), machine.registers[register].show());
    State {
        registers: Register::ALL.map(entry).into(),
        last_move: Some(PlacedPiece {
            file: mv.x.number() as u8,
            rank: mv.rank.number() as u8,
            piece: mv.operation.piece(),
        }),
        ..State::with_stack(machine.stack.top_values().map(|value| value.show()))
    }
}
