//! Does at once what the moves of an intrinsic would do.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::machine::{ModanMachine, cost, fault_about};
use super::value::{Value, float_arithmetic, need_working_space};
use crate::lang::modan::idioms::{
    BadOperand, CellType, DIVISION_BY_ZERO, Intrinsic, IntrinsicKind,
};
use crate::lang::modan::listing::ONE;
use crate::lang::modan::program::{Move, Operation, Register};
use crate::machine::{Host, Stop};

impl ModanMachine<'_> {
    /// Whether an intrinsic may stand in for its moves now.
    pub fn holds_one(&self) -> bool {
        self.registers[ONE].as_small() == Some(1)
    }

    pub fn perform(&mut self, intrinsic: &Intrinsic, host: &mut Host) -> Result<(), Stop> {
        let mv = &self.program.moves[intrinsic.moves.start];
        self.registers[intrinsic.kind.written()] = match intrinsic.kind {
            IntrinsicKind::Set { constant, .. } => {
                integer(self.program.constants[constant].clone(), mv, host)?
            }
            IntrinsicKind::FloorDiv { x, y } => self.floor_div(x, y, mv, host)?,
            IntrinsicKind::Load {
                array, index, cell, ..
            } => {
                let (array, offset) = self.locate(array, index, cell, mv, host)?;
                let bits = cell_at(&array, offset, cell);
                let is_negative = bits > IBig::from(*cell.range().end());
                Value::wide(bits - (IBig::from(is_negative) << usize::from(cell.bits)))
            }
            IntrinsicKind::Store {
                array,
                index,
                value,
                cell,
            } => {
                let (array, offset) = self.locate(array, index, cell, mv, host)?;
                let fits = |n: &IBig| i128::try_from(n).is_ok_and(|n| cell.range().contains(&n));
                let value = self.operand(value, fits, BadOperand::Value(cell), mv, host)?;
                let change = (value & mask(cell)) - cell_at(&array, offset, cell);
                if change.is_zero() {
                    return Ok(());
                }
                let room = host.memory.check(offset / 8);
                let room = room.and_then(|()| need_working_space(offset / 64));
                room.map_err(|full| host.fault(mv.site, full))?;
                host.costly(offset as u64 / 64, || ())?;
                integer(array + (change << offset), mv, host)?
            }
        };
        Ok(())
    }

    fn floor_div(
        &self,
        x: Register,
        y: Register,
        mv: &Move,
        host: &mut Host,
    ) -> Result<Value, Stop> {
        let (x, y) = (&self.registers[x], &self.registers[y]);
        if !y.is_nonzero() {
            return Err(host.fault(mv.site, DIVISION_BY_ZERO));
        }
        if matches!(x, Value::Float(_)) || matches!(y, Value::Float(_)) {
            let (x, y) = (x.to_float(), y.to_float());
            let rest = float_arithmetic(Operation::Mod, x, y).expect("Y is not zero");
            return Ok(Value::Float((x - rest) / y));
        }
        need_working_space(x.words() + y.words()).map_err(|full| host.fault(mv.site, full))?;
        let cost = cost(Operation::Mod, x.words(), y.words());
        let [x, y] = [x, y].map(|value| value.to_integer().expect("it is no Float"));
        let quotient = host.costly(cost, || {
            let rest = &*x % &*y;
            &*x / &*y - IBig::from(!rest.is_zero() && rest.sign() != y.sign())
        })?;
        integer(quotient, mv, host)
    }

    /// The array, and the position of the cell's lowest bit.
    fn locate(
        &self,
        array: Register,
        index: Register,
        cell: CellType,
        mv: &Move,
        host: &Host,
    ) -> Result<(IBig, usize), Stop> {
        let is_natural = |number: &IBig| *number >= IBig::ZERO;
        let array = self.operand(array, is_natural, BadOperand::Array, mv, host)?;
        let index = self.operand(index, is_natural, BadOperand::Index, mv, host)?;
        Ok((array, (index * cell.bits).try_into().unwrap_or(usize::MAX)))
    }

    fn operand(
        &self,
        register: Register,
        will_do: impl Fn(&IBig) -> bool,
        problem: BadOperand,
        mv: &Move,
        host: &Host,
    ) -> Result<IBig, Stop> {
        let value = &self.registers[register];
        let number = value
            .to_integer()
            .filter(|_| !matches!(value, Value::Float(_)));
        let number = number.filter(|number| will_do(number));
        let number =
            number.ok_or_else(|| fault_about(value, mv, host, |text| problem.message(text)));
        Ok(number?.into_owned())
    }
}

fn mask(cell: CellType) -> IBig {
    (IBig::ONE << usize::from(cell.bits)) - 1
}

fn cell_at(array: &IBig, offset: usize, cell: CellType) -> IBig {
    (array >> offset.min(array.bit_len())) & mask(cell)
}

fn integer(number: IBig, mv: &Move, host: &Host) -> Result<Value, Stop> {
    Value::integer(number, &host.memory).map_err(|full| host.fault(mv.site, full))
}
