//! Runs the commands one by one, as written. It serves `--trace`, and is what the optimiser is tested against.

use super::dialect::{Dialect, LEFT_OF_START};
use super::syntax::{Command, Run, commands, partners};
use super::tape::Tape;
use crate::machine::{Host, Stop};

pub(super) fn run(runs: &[Run], dialect: Dialect, host: &mut Host) -> Result<(), Stop> {
    let commands = commands(runs);
    let partners = partners(
        commands
            .iter()
            .map(|&(command, _)| (command == Command::Open, command == Command::Close)),
    );
    let mut tape = Tape::<i64>::new(1, host)?;
    // `head` counts from the first cell, and `index` is its place on the tape.
    let (mut head, mut index, mut next, mut fuel) = (0_isize, 1, 0, host.fuel());
    while let Some(&(command, site)) = commands.get(next) {
        if let Command::Forward | Command::Backward = command {
            let step = if command == Command::Forward { 1 } else { -1 };
            (head, index) = (head + step, tape.cover(index + step, step < 0, site, host)?);
        } else if dialect.is_strict && head < 0 {
            return Err(host.fault(site, LEFT_OF_START));
        }
        let cell = &mut tape.cells[index as usize];
        match command {
            Command::Increment => *cell = dialect.wrap(cell.wrapping_add(1)),
            Command::Decrement => *cell = dialect.wrap(cell.wrapping_sub(1)),
            Command::Output => dialect.write(*cell, site, host)?,
            Command::Input => {
                *cell = dialect
                    .read(site, host)?
                    .map_or(*cell, |value| dialect.wrap(value))
            }
            Command::Open if *cell == 0 => next = partners[next] as usize,
            Command::Close if *cell != 0 => next = partners[next] as usize,
            _ => {}
        }
        if host.tracing {
            let value = if dialect.is_strict {
                i128::from(*cell)
            } else {
                i128::from(*cell).rem_euclid(1 << dialect.cell_bits)
            };
            host.trace(site, command.name(), format_args!("[{head}] = {value}"))?;
        }
        fuel.burn(0, host)?;
        next += 1;
    }
    Ok(())
}
