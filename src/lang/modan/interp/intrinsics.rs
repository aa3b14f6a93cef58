//! Does what the moves of an [intrinsic](crate::lang::modan::idioms) would do, in one step.

use std::rc::Rc;

use super::array::Array;
use super::machine::{ModanMachine, cost, fault_about};
use super::value::{Value, float_floor_div};
use crate::lang::modan::constants::small_floor_div;
use crate::lang::modan::idioms::{BadOperand, CellType, Intrinsic, IntrinsicKind};
use crate::lang::modan::moves::{Move, Operation};
use crate::machine::{Host, Stop};
use crate::reason::reason;

impl ModanMachine<'_> {
    /// Performs an intrinsic. The caller has checked that R1 holds 1.
    pub fn perform(&mut self, intrinsic: &Intrinsic, host: &mut Host) -> Result<(), Stop> {
        let mv = &self.program.moves[intrinsic.moves.start];
        match intrinsic.kind {
            IntrinsicKind::Set { x, constant } => {
                self.registers[x] = self.constants[constant].clone()
            }
            IntrinsicKind::FloorDiv { x, y } => {
                self.registers[x] = floor_div(&self.registers[x], &self.registers[y], mv, host)?;
            }
            IntrinsicKind::Load {
                x,
                array,
                index,
                cell,
            } => {
                let array = &self.registers[array];
                let index = checked_index(array, &self.registers[index], mv, host)?;
                let number = array.cell(index, cell);
                self.registers[x] = Value::wide(number.expect("it is an array").into());
            }
            IntrinsicKind::Store {
                array,
                index,
                value,
                cell,
            } => {
                let (index, value) = (&self.registers[index], &self.registers[value]);
                let store =
                    CheckedStore::new(&self.registers[array], index, value, cell, mv, host)?;
                store.write(&mut self.registers[array], mv, host)?;
            }
        }
        Ok(())
    }
}

/// Checks the array and the index, and returns the index. An index that does not fit 64
/// bits becomes `u64::MAX`, which is just as far beyond the end of any array.
fn checked_index(array: &Value, index: &Value, mv: &Move, host: &mut Host) -> Result<u64, Stop> {
    for (value, problem) in [(array, BadOperand::Array), (index, BadOperand::Index)] {
        if value.is_float() || !value.is_nonnegative() {
            return Err(bad_operand(value, problem, mv, host));
        }
    }
    let index = host.costly(index.words() as u64, || index.to_i128())?;
    let index = index.and_then(|index| index.try_into().ok());
    Ok(index.unwrap_or(u64::MAX))
}

fn bad_operand(value: &Value, problem: BadOperand, mv: &Move, host: &Host) -> Stop {
    fault_about(value, mv, host, |text| problem.reason(text))
}

fn floor_div(x: &Value, y: &Value, mv: &Move, host: &mut Host) -> Result<Value, Stop> {
    if let (&Value::Small(x), &Value::Small(y)) = (x, y)
        && let Some(quotient) = small_floor_div(x, y)
    {
        return Ok(Value::Small(quotient));
    }
    host.costly(cost(Operation::Mod, x.words(), y.words()), || ())?;
    if !y.is_nonzero() {
        return Err(host.fault(mv.site, reason!(FloorDivByZero)));
    }
    if x.is_float() || y.is_float() {
        let quotient = float_floor_div(x.to_float(), y.to_float());
        return Ok(Value::Float(quotient.expect("Y is not zero")));
    }
    (x.divide_exactly(y, &host.memory)).map_err(|full| host.fault(mv.site, full))
}

/// A `store` whose operands are valid. Checking is a step of its own, because the index or
/// the value may be in the very register that is written, as in `store a a a`.
pub(super) struct CheckedStore {
    index: u64,
    number: i128,
    cell: CellType,
}

impl CheckedStore {
    pub fn new(
        array: &Value,
        index: &Value,
        value: &Value,
        cell: CellType,
        mv: &Move,
        host: &mut Host,
    ) -> Result<Self, Stop> {
        let index = checked_index(array, index, mv, host)?;
        let number = host.costly(value.words() as u64, || value.to_i128())?;
        let Some(number) = number.filter(|number| cell.range().contains(number)) else {
            return Err(bad_operand(value, BadOperand::Value(cell), mv, host));
        };
        Ok(Self {
            index,
            number,
            cell,
        })
    }

    /// Writes the cell of the array in `holder`, which is first copied if it is shared.
    pub fn write(self, holder: &mut Value, mv: &Move, host: &mut Host) -> Result<(), Stop> {
        let cell = self.cell;
        // A store that changes nothing is skipped. So storing 0 past the end takes no memory,
        // however large the index is.
        if holder.cell(self.index, cell) == Some(self.number) {
            return Ok(());
        }
        if holder.unshared_array().is_none() {
            let copy = holder.with_words(|words| Array::copy_of(words, cell, mv.site, host));
            *holder = Value::Array(Rc::new(copy.expect("it is an array")?));
        }
        let array = holder.unshared_array().expect("a copy is not shared");
        array.lengthen(cell.words_through(self.index), mv.site, host)?;
        cell.write(&mut array.words, self.index, self.number as u64);
        Ok(())
    }
}
