//! Runs the commands one by one, as they are written. This serves `--trace` and
//! `--show-tape`, and is the reference that the optimiser is tested against.

use super::Program;
use super::dialect::{Dialect, Side};
use super::io::Io;
use super::syntax::{Command, partners, single_commands};
use super::tape::Tape;
use crate::machine::{Effect, Host, State, Stop};
use crate::source::Offset;

/// `--show-tape` shows this many cells on each side of the pointer.
const SHOWN_NEIGHBOURS: i64 = 8;

pub(super) fn run(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let mut commands = single_commands(&program.tokens);
    if host.options.show_tape {
        let marks = host.source.text().match_indices('#');
        commands.extend(marks.map(|(index, _)| (Command::ShowTape, Offset::new(index))));
        commands.sort_by_key(|&(_, site)| site);
    }
    let partners = partners(commands.iter().map(|(command, _)| command.bracket()));

    let mut machine = LiteralMachine {
        dialect: program.dialect,
        io: program.io(),
        tape: Tape::new(1).map_err(|exhausted| host.fault(None, exhausted))?,
        pointer: 0,
    };
    let mut fuel = host.fuel();
    let mut next = 0;
    while let Some(&(command, site)) = commands.get(next) {
        let jumps = machine.execute(command, site, host)?;
        if host.tracing && command != Command::ShowTape {
            let pointer = machine.pointer;
            let effect = || Effect::Brainfuck {
                pointer,
                value: machine.shown_value(pointer),
            };
            host.trace(site, command.name(), effect, || machine.state())?;
        }
        if jumps {
            next = partners[next] as usize;
        }
        next += 1;
        fuel.burn(0, host)?;
    }
    Ok(())
}

struct LiteralMachine<'program> {
    dialect: Dialect,
    io: Io<'program>,
    tape: Tape<i64>,
    /// The number of the current cell. The program starts at cell 0.
    pointer: i64,
}

impl LiteralMachine<'_> {
    /// Executes a command. Returns whether it is a bracket that jumps to its partner.
    fn execute(&mut self, command: Command, site: Offset, host: &mut Host) -> Result<bool, Stop> {
        match command {
            Command::Forward => self.step(1, site, host)?,
            Command::Backward => self.step(-1, site, host)?,
            Command::Increment => self.add(1, site, host)?,
            Command::Decrement => self.add(-1, site, host)?,
            Command::Output => {
                let value = *self.cell(site, host)?;
                self.io.write(value, site, host)?;
            }
            Command::Input => {
                let old = *self.cell(site, host)?;
                let new = self.io.read(site, host)?.unwrap_or(old);
                *self.cell(site, host)? = self.dialect.wrap(new);
            }
            Command::Open => return Ok(*self.cell(site, host)? == 0),
            Command::Close => return Ok(*self.cell(site, host)? != 0),
            Command::ShowTape => self.show_tape(site, host)?,
        }
        Ok(false)
    }

    fn step(&mut self, by: i32, site: Offset, host: &Host) -> Result<(), Stop> {
        self.pointer += i64::from(by);
        self.tape.base += by as isize;
        self.tape.grow_to(0, Side::of(by), site, host)
    }

    /// Adds 1 or -1. A strict cell needs no test for overflow here, since no run lasts
    /// for 2^63 commands.
    fn add(&mut self, amount: i64, site: Offset, host: &Host) -> Result<(), Stop> {
        let dialect = self.dialect;
        let cell = self.cell(site, host)?;
        *cell = dialect.wrap(cell.wrapping_add(amount));
        Ok(())
    }

    /// The current cell, or an error if it lies beyond an end of the tape. Merely
    /// moving the pointer there is no error.
    fn cell(&mut self, site: Offset, host: &Host) -> Result<&mut i64, Stop> {
        match self.dialect.passed_end(self.pointer) {
            Some(side) => Err(host.fault(site, self.dialect.off_tape(side))),
            None => Ok(&mut self.tape[0]),
        }
    }

    /// The value of the cell with this number, as it is shown: signed in a strict
    /// program, and otherwise unsigned.
    fn shown_value(&self, number: i64) -> i128 {
        let index = self.tape.base as i64 + (number - self.pointer);
        // A cell that the tape has not grown to yet is still zero.
        let stored = usize::try_from(index)
            .ok()
            .and_then(|index| self.tape.cells.get(index));
        let value = i128::from(stored.copied().unwrap_or(0));
        if self.dialect.is_strict {
            value
        } else {
            value.rem_euclid(1 << self.dialect.cell_bits)
        }
    }

    /// The cells around the pointer, without those beyond the tape's ends.
    fn state(&self) -> State {
        const NEIGHBOURS: i64 = 32;
        let numbers = self.pointer - NEIGHBOURS..=self.pointer + NEIGHBOURS;
        let numbers = numbers.filter(|&number| self.dialect.passed_end(number).is_none());
        let cell = |number| (number, self.shown_value(number).to_string());
        State {
            cells: numbers.map(cell).collect(),
            pointer: Some(self.pointer),
            ..State::default()
        }
    }

    /// Logs a line such as
    /// `a.bf:1:6: pointer 1, cells 0 to 9: 2 [1] 0 0 0 0 0 0 0 0`.
    fn show_tape(&self, site: Offset, host: &mut Host) -> Result<(), Stop> {
        let pointer = self.pointer;
        // Most programs never go left of cell 0, so unused cells there are left
        // out.
        let is_unused = |&number: &i64| number < pointer.min(0) && self.shown_value(number) == 0;
        let numbers: Vec<i64> = (pointer - SHOWN_NEIGHBOURS..=pointer + SHOWN_NEIGHBOURS)
            .skip_while(is_unused)
            .filter(|&number| self.dialect.passed_end(number).is_none())
            .collect();

        let position = host.source.position(site);
        let mut line = format!("{}:{position}: pointer {pointer}", host.source.name());
        if let (Some(first), Some(last)) = (numbers.first(), numbers.last()) {
            line += &format!(", cells {first} to {last}:");
        }
        for number in numbers {
            let value = self.shown_value(number);
            line += &if number == pointer {
                format!(" [{value}]")
            } else {
                format!(" {value}")
            };
        }
        host.console.log(&(line + "\n"))
    }
}
