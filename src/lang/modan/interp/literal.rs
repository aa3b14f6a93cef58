//! Runs the moves one by one, as they are written. This serves a trace, and is
//! what the fused code is tested against.

use super::machine::ModanMachine;
use super::trace::Tracer;
use crate::machine::{Host, Stop};

pub(super) fn run(mut machine: ModanMachine, host: &mut Host) -> Result<(), Stop> {
    let mut tracer = host.tracing.then(|| Tracer::new(machine.program, host));
    let mut fuel = host.fuel();
    let mut next = 0;
    while let Some(mv) = machine.program.moves.get(next) {
        let jumps = machine.make(mv, host)?;
        if let Some(tracer) = &mut tracer {
            tracer.after_move(next, jumps, &machine, host)?;
        }
        next += 1;
        if jumps {
            let target = machine.find_label(mv, host)?;
            fuel.burn(next.saturating_sub(target), host)?;
            next = target;
        }
    }
    Ok(())
}
