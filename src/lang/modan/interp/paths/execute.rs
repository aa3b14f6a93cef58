//! Runs ops, from one path into the next, until an exit leads nowhere.

use std::hint::cold_path;

use super::code::{Code, NO_PATH, OpId};
use super::is_memory_short;
use super::op::{Binary, ExitId, Op, divide_by_constant};
use crate::lang::modan::constants::{small_arithmetic, small_floor_div};
use crate::lang::modan::idioms::IntrinsicKind;
use crate::lang::modan::interp::machine::ModanMachine;
use crate::lang::modan::interp::value::{Value, float_arithmetic};
use crate::lang::modan::program::Operation;
use crate::machine::{Host, Stop};
use crate::source::Offset;

/// Runs from op `first`, and stops at the end of a path once about `fuel` ops have run.
/// Returns the exit that it has left by, and how much fuel is left, which may be below 0.
#[inline(never)]
pub(super) fn execute(
    code: &mut Code,
    first: OpId,
    mut fuel: i64,
    machine: &mut ModanMachine,
    host: &mut Host,
) -> Result<(ExitId, i64), Stop> {
    let (ops, links, tables) = (&code.ops[..], &code.links[..], &code.tables[..]);
    let slots = code.slots.all();
    let mut rest = ops[first as usize..].iter();

    macro_rules! slot {
        ($slot:expr) => {
            slots[usize::from($slot)]
        };
    }
    macro_rules! float {
        ($slot:expr) => {
            f64::from_bits(slot!($slot) as u64)
        };
    }
    // Goes on at an op, or returns by the exit if there is none of that index.
    macro_rules! go_to {
        ($op:expr, $exit:expr) => {{
            let Some(path) = ops.get($op as usize..) else {
                cold_path();
                return Ok(($exit, fuel));
            };
            rest = path.iter();
            continue;
        }};
    }
    macro_rules! take {
        ($exit:expr) => {
            go_to!(links[$exit as usize], $exit)
        };
    }
    macro_rules! require {
        ($condition:expr, $exit:expr) => {{
            let holds: bool = $condition;
            if !holds {
                take!($exit)
            }
        }};
    }
    // Writes a result to a slot and evaluates to it, or takes the exit if there is none.
    macro_rules! set {
        ($to:expr, $result:expr, $exit:expr) => {{
            let Some(result) = $result else {
                cold_path();
                take!($exit)
            };
            slot!($to) = result;
            result
        }};
    }
    macro_rules! on_integers {
        ($operation:ident, $slots:expr, $exit:expr) => {{
            let Binary { to, x, y } = $slots;
            set!(
                to,
                small_arithmetic(Operation::$operation, slot!(x), slot!(y)),
                $exit
            )
        }};
    }

    loop {
        match *rest.next().expect("a path has an end") {
            Op::Add(slots, exit) => _ = on_integers!(Add, slots, exit),
            Op::Sub(slots, exit) => _ = on_integers!(Sub, slots, exit),
            Op::Mul(slots, exit) => _ = on_integers!(Mul, slots, exit),
            Op::Mod(slots, exit) => _ = on_integers!(Mod, slots, exit),
            Op::FloorDiv(Binary { to, x, y }, exit) => {
                _ = set!(to, small_floor_div(slot!(x), slot!(y)), exit)
            }
            Op::ModByConstant(Binary { to, x, y }, reciprocal) => {
                slot!(to) = divide_by_constant(slot!(x), slot!(y), slot!(reciprocal)).1;
            }
            Op::FloorDivByConstant(Binary { to, x, y }, reciprocal) => {
                slot!(to) = divide_by_constant(slot!(x), slot!(y), slot!(reciprocal)).0;
            }

            Op::ToFloat { to, x } => slot!(to) = bits(slot!(x) as f64),
            Op::AddFloats(Binary { to, x, y }) => slot!(to) = bits(float!(x) + float!(y)),
            Op::SubFloats(Binary { to, x, y }) => slot!(to) = bits(float!(x) - float!(y)),
            Op::MulFloats(Binary { to, x, y }) => slot!(to) = bits(float!(x) * float!(y)),
            Op::DivFloats(Binary { to, x, y }) => slot!(to) = bits(float!(x) / float!(y)),
            Op::ModFloats(Binary { to, x, y }, exit) => {
                set!(
                    to,
                    float_arithmetic(Operation::Mod, float!(x), float!(y)).map(bits),
                    exit
                );
            }

            Op::Zero(x, exit) => require!(slot!(x) == 0, exit),
            Op::Nonzero(x, exit) => require!(slot!(x) != 0, exit),
            Op::Negative(x, exit) => require!(slot!(x) < 0, exit),
            Op::Nonnegative(x, exit) => require!(slot!(x) >= 0, exit),
            Op::FloatTest(x, test, exit) => require!(test.holds_for(float!(x)), exit),
            Op::Same(x, y, exit) => require!(slot!(x) == slot!(y), exit),
            Op::SubZero(slots, retry, exit) => require!(on_integers!(Sub, slots, retry) == 0, exit),
            Op::SubNonzero(slots, retry, exit) => {
                require!(on_integers!(Sub, slots, retry) != 0, exit)
            }
            Op::SubNegative(slots, retry, exit) => {
                require!(on_integers!(Sub, slots, retry) < 0, exit)
            }
            Op::SubNonnegative(slots, retry, exit) => {
                require!(on_integers!(Sub, slots, retry) >= 0, exit)
            }

            Op::Load {
                to,
                array,
                index,
                cell,
                exit,
            } => {
                set!(
                    to,
                    machine.registers[array].small_cell(slot!(index), cell),
                    exit
                );
            }
            Op::Store {
                array,
                index,
                value,
                cell,
                at,
            } => {
                let (index, value) = (slot!(index), slot!(value));
                if machine.registers[array]
                    .store_in_place(index, value, cell)
                    .is_none()
                {
                    store_slowly(at, index, value, machine, host)?;
                }
            }

            Op::Push {
                count,
                floats,
                slots: ref pushed,
                site,
            } => {
                let words = pushed.iter().take(count.into()).map(|&x| slot!(x));
                if machine.stack.push_plain(words, floats).is_none() {
                    let words = pushed.map(|x| slot!(x));
                    push_slowly(&words[..count.into()], floats, site, machine, host)?;
                    fuel = if is_memory_short(host) { 0 } else { fuel };
                }
            }
            Op::Pop {
                count,
                floats,
                to,
                exit,
            } => {
                let places = &mut slots[to.into()..][..count.into()];
                require!(machine.stack.pop_plain(places, floats).is_some(), exit);
            }
            Op::Putc(x, exit) => match slot!(x).try_into().ok().and_then(char::from_u32) {
                Some(character) => host.console.put_character(character)?,
                None => take!(exit),
            },

            Op::BoxInteger(register, x) => machine.registers[register] = Value::Small(slot!(x)),
            Op::BoxFloat(register, x) => machine.registers[register] = Value::Float(float!(x)),
            Op::UnboxInteger(to, register, exit) => {
                _ = set!(to, machine.registers[register].as_small(), exit)
            }
            Op::UnboxFloat(to, register, exit) => {
                _ = set!(to, machine.registers[register].as_float().map(bits), exit)
            }
            Op::Make(at) => {
                machine.make(&machine.program.moves[at as usize], host)?;
                fuel = if is_memory_short(host) { 0 } else { fuel };
            }
            Op::Perform(at) => {
                let intrinsic = machine.program.intrinsic_at(at as usize);
                machine.perform(intrinsic.expect("one starts here"), host)?;
            }
            Op::BoxedTest { at, is_taken, exit } => {
                require!(
                    machine.make(&machine.program.moves[at as usize], host)? == is_taken,
                    exit
                );
            }

            Op::Copy(ref copies) => copies
                .iter()
                .for_each(|copy| slot!(copy.to) = slot!(copy.from)),
            Op::End {
                length,
                ref copies,
                exit,
            } => {
                copies
                    .iter()
                    .for_each(|copy| slot!(copy.to) = slot!(copy.from));
                fuel -= i64::from(length);
                go_to!(
                    if fuel > 0 {
                        links[exit as usize]
                    } else {
                        NO_PATH
                    },
                    exit
                );
            }
            Op::Dispatch {
                length,
                label,
                table,
                exit,
            } => {
                fuel -= i64::from(length);
                let label = usize::try_from(slot!(label)).ok().filter(|_| fuel > 0);
                let root = label.and_then(|label| tables[table as usize].get(label));
                go_to!(root.copied().unwrap_or(NO_PATH), exit);
            }
        }
    }
}

#[inline(always)]
fn bits(float: f64) -> i64 {
    float.to_bits() as i64
}

/// The array is shared or too short, or an operand is bad.
#[cold]
#[inline(never)]
fn store_slowly(
    at: u32,
    index: i64,
    value: i64,
    machine: &mut ModanMachine,
    host: &mut Host,
) -> Result<(), Stop> {
    let intrinsic = machine
        .program
        .intrinsic_at(at as usize)
        .expect("one starts here");
    if let IntrinsicKind::Store {
        index: of_index,
        value: of_value,
        ..
    } = intrinsic.kind
    {
        machine.registers[of_index] = Value::Small(index);
        machine.registers[of_value] = Value::Small(value);
    }
    machine.perform(intrinsic, host)
}

/// The stack has to grow, or a value takes more words than usual.
#[cold]
#[inline(never)]
fn push_slowly(
    words: &[i64],
    floats: u8,
    site: Offset,
    machine: &mut ModanMachine,
    host: &Host,
) -> Result<(), Stop> {
    for (place, &word) in words.iter().enumerate() {
        let value = match floats >> place & 1 {
            0 => Value::Small(word),
            _ => Value::Float(f64::from_bits(word as u64)),
        };
        (machine.stack.push(&value, &host.memory)).map_err(|full| host.fault(site, full))?;
    }
    Ok(())
}
