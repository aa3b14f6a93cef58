//! Runs the ops that always need the machine, and the rare cases of `Load`, `Store` and
//! `Push`. It also says when memory is so short that the machine must do everything.

use super::op::{ExitId, Op, Slots};
use super::state::value_of;
use crate::lang::modan::interp::intrinsics::CheckedStore;
use crate::lang::modan::interp::machine::ModanMachine;
use crate::lang::modan::interp::value::Value;
use crate::machine::{Host, Stop};

/// Whether the run is so near to the memory limit that the machine must make every move. A
/// path delays its pushes, and so could not say which of them passed the limit. The margin
/// is more than any one path pushes.
pub(super) fn is_memory_short(host: &Host) -> bool {
    host.memory.check(256 << 10).is_err()
}

/// Returns the exit to take, if any.
#[inline(never)]
pub(super) fn run_on_machine(
    op: &Op,
    slots: &mut Slots,
    machine: &mut ModanMachine,
    host: &mut Host,
) -> Result<Option<ExitId>, Stop> {
    let program = machine.program;
    match *op {
        Op::Load {
            array,
            cell,
            to,
            index,
            exit,
        } => match machine.registers[array].small_cell(slots[index], cell) {
            Some(number) => slots[to] = number,
            None => return Ok(Some(exit)),
        },
        Op::Store {
            array,
            cell,
            index,
            value,
            at,
        } => {
            let (index, value) = (Value::Small(slots[index]), Value::Small(slots[value]));
            let mv = &program.moves[at as usize];
            let holder = &mut machine.registers[array];
            let store = CheckedStore::new(holder, &index, &value, cell, mv, host)?;
            store.write(holder, mv, host)?;
        }
        Op::Push {
            count,
            floats,
            slots: pushed,
            site,
        } => {
            for (place, &slot) in pushed[..count.into()].iter().enumerate() {
                let value = value_of(slots[slot], floats >> place & 1 == 1);
                (machine.stack.push(&value, &host.memory))
                    .map_err(|full| host.fault(site, full))?;
            }
        }
        Op::Putc(code, exit) => match slots[code].try_into().ok().and_then(char::from_u32) {
            Some(character) => host.console.put_character(character)?,
            None => return Ok(Some(exit)),
        },
        Op::Box {
            register,
            is_float,
            from,
        } => machine.registers[register] = value_of(slots[from], is_float),
        Op::Unbox {
            register,
            is_float,
            to,
            exit,
        } => match machine.registers[register] {
            Value::Small(small) if !is_float => slots[to] = small,
            Value::Float(float) if is_float => slots[to] = float.to_bits() as i64,
            _ => return Ok(Some(exit)),
        },
        // `make` says whether the move jumps, and this move never does.
        Op::Make(at) => _ = machine.make(&program.moves[at as usize], host)?,
        Op::Perform(at) => {
            let intrinsic = program.intrinsic_at(at as usize);
            machine.perform(intrinsic.expect("one starts here"), host)?;
        }
        Op::BoxedTest { at, is_taken, exit } => {
            if machine.make(&program.moves[at as usize], host)? != is_taken {
                return Ok(Some(exit));
            }
        }
        Op::Calculate(_) | Op::Pop { .. } | Op::Copy(_) | Op::End(..) | Op::Dispatch { .. } => {
            unreachable!("its own handler does all of it")
        }
    }
    Ok(None)
}
