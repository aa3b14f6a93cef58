//! Runs a program *literally*: move by move, with no paths. This serves `--trace` and hosts
//! that watch each [step](crate::step). The tests also compare every faster way of running
//! with this one.

use super::machine::ModanMachine;
use super::trace::Tracer;
use crate::machine::{Host, Stop};

pub(super) fn run(mut machine: ModanMachine, host: &mut Host) -> Result<(), Stop> {
    let program = machine.program;
    let mut tracer = host.tracing.then(|| Tracer::new(program, host));
    let mut fuel = host.fuel();
    let mut next = 0;
    while let Some(mv) = program.moves.get(next) {
        if let Some(tracer) = &mut tracer
            && let Some(intrinsic) = machine.intrinsic_at(next)
            && tracer.takes_at_once(intrinsic, program)
        {
            tracer.before_intrinsic(intrinsic, &machine);
            machine.perform(intrinsic, host)?;
            tracer.after_intrinsic(intrinsic, &machine, host)?;
            next = intrinsic.moves.end;
            continue;
        }
        let jumps = machine.make(mv, host)?;
        if let Some(tracer) = &mut tracer {
            tracer.after_move(next, jumps, &machine, host)?;
        }
        next += 1;
        if jumps {
            let target = machine.find_label(mv, host)?;
            // Every loop has a backward jump, whose length stands for the work of one turn.
            fuel.burn(next.saturating_sub(target), host)?;
            next = target;
        }
    }
    Ok(())
}
