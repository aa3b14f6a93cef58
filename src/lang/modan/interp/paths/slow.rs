//! Runs the ops that always need the machine, and the rare cases of `Load`, `Store` and
//! `Push`.

use super::op::{ExitId, Op, Slots};
use super::state::value_of;
use crate::lang::modan::idioms::{Intrinsic, IntrinsicKind};
use crate::lang::modan::interp::machine::ModanMachine;
use crate::lang::modan::interp::value::Value;
use crate::lang::modan::program::Program;
use crate::machine::{Host, Stop};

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
            index, value, at, ..
        } => {
            let intrinsic = intrinsic_at(at, program);
            if let IntrinsicKind::Store {
                index: of_index,
                value: of_value,
                ..
            } = intrinsic.kind
            {
                machine.registers[of_index] = Value::Small(slots[index]);
                machine.registers[of_value] = Value::Small(slots[value]);
            }
            machine.perform(intrinsic, host)?;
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
        Op::Perform(at) => machine.perform(intrinsic_at(at, program), host)?,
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

fn intrinsic_at(at: u32, program: &Program) -> &Intrinsic {
    program.intrinsic_at(at as usize).expect("one starts here")
}
