//! The interpreter. `machine` makes any move on any values, and is the definition. `fuse` joins moves into steps,
//! and `threaded` runs those while their values are small Integers and Floats, leaving the rest to the machine.

mod float_text;
mod fuse;
mod machine;
mod shortcut;
mod stack;
mod threaded;
mod value;

use self::machine::Machine;
use self::threaded::Threaded;
use super::program::Program;
use crate::machine::{Host, Stop};

pub(super) fn run(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let mut machine = Machine::new(program).map_err(|exhausted| host.fault(None, exhausted))?;
    match if host.tracing {
        None
    } else {
        Threaded::new(program)
    } {
        Some(code) => code.run(machine, host),
        None => machine.run(host),
    }
}
