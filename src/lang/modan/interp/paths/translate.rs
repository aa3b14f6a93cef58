//! Translates a move that is no jump, or an intrinsic. Most need no op at all, and only
//! change the state. What no op can do is left to the machine, by an op that calls it.

use super::follow::Follower;
use super::op::{Binary, Op, Slot, reciprocal};
use super::state::{Place, Word};
use crate::lang::modan::constants::{small_arithmetic, small_floor_div};
use crate::lang::modan::idioms::{CellType, IntrinsicKind};
use crate::lang::modan::interp::stack::Top;
use crate::lang::modan::interp::value::{Value, float_arithmetic};
use crate::lang::modan::listing::ONE;
use crate::lang::modan::program::{Move, Operation, Register};

/// The functions here that return an `Option` give `None` to leave a move to the machine.
impl Follower<'_, '_> {
    pub fn translate_move(&mut self, mv: &Move) {
        if self.try_move(mv).is_some() {
            return;
        }
        match mv.operation {
            Operation::Pop => self.pay_stack(),
            Operation::Push => {
                self.pay_stack();
                self.put_in_box(mv.x);
            }
            Operation::Mov => self.put_in_box(mv.y),
            _ => self.put_in_boxes([mv.x, mv.y].into_iter()),
        }
        self.emit(Op::Make(self.state.at as u32));
        if mv.operation.writes_x() {
            self.state.registers[mv.x] = Place::Boxed;
        }
    }

    pub fn translate_intrinsic(&mut self, kind: IntrinsicKind) {
        // This checks that R1 holds 1, unless that is known.
        self.read(ONE);
        let translated = match kind {
            IntrinsicKind::Set { .. } => None,
            IntrinsicKind::FloorDiv { x, y } => self.floor_div(x, y),
            IntrinsicKind::Load {
                x,
                array,
                index,
                cell,
            } => self.load(x, array, index, cell),
            IntrinsicKind::Store {
                array,
                index,
                value,
                cell,
            } => self.store(array, index, value, cell),
        };
        if translated.is_none() {
            self.put_in_boxes(kind.read());
            self.emit(Op::Perform(self.state.at as u32));
            self.state.registers[kind.written()] = Place::Boxed;
        }
    }

    fn try_move(&mut self, mv: &Move) -> Option<()> {
        let result = match mv.operation {
            Operation::Mov => self.unboxed(mv.y)?,
            Operation::Pop => self.pop()?,
            Operation::Push => {
                let value = self.unboxed(mv.x)?;
                self.state.owed.push(value);
                self.state.last_push = mv.site;
                return Some(());
            }
            Operation::Putc => {
                let (code, exit) = (self.integer_slot(mv.x)?, self.retry());
                self.emit(Op::Putc(code, exit));
                return Some(());
            }
            Operation::Putn => return None,
            operation => match (self.unboxed(mv.x)?, self.unboxed(mv.y)?) {
                (Place::Integer(x), Place::Integer(y)) if operation != Operation::Div => {
                    let result =
                        small_arithmetic(operation, self.word_now(mv.x), self.word_now(mv.y))?;
                    Place::Integer(self.on_integers(operation, x, y, result))
                }
                (x, y) => {
                    let (x, y) = (self.as_float(x), self.as_float(y));
                    Place::Float(self.on_floats(operation, x, y))
                }
            },
        };
        self.write(mv.x, result);
        Some(())
    }

    /// `result` is what the operation gives this time.
    fn on_integers(&mut self, operation: Operation, x: Word, y: Word, result: i64) -> Word {
        use Operation::{Add, Mod, Mul, Sub};
        match (operation, x, y) {
            (_, Word::Known(_), Word::Known(_)) => return Word::Known(result),
            (Sub, ..) if x == y => return Word::Known(0),
            (Add | Sub, same, Word::Known(0)) | (Add, Word::Known(0), same) => return same,
            (Mul, same, Word::Known(1)) | (Mul, Word::Known(1), same) => return same,
            _ => {}
        }
        let slots = self.binary(x, y);
        let op = match operation {
            Add => Op::Add(slots, self.retry()),
            Sub => Op::Sub(slots, self.retry()),
            Mul => Op::Mul(slots, self.retry()),
            Mod if let Some(reciprocal) = self.reciprocal_of(y) => {
                Op::ModByConstant(slots, reciprocal)
            }
            _ => Op::Mod(slots, self.retry()),
        };
        self.emit(op);
        Word::In(slots.to)
    }

    fn reciprocal_of(&mut self, divisor: Word) -> Option<Slot> {
        match divisor {
            Word::Known(divisor @ 2..) => Some(self.code.slot_of(Word::Known(reciprocal(divisor)))),
            _ => None,
        }
    }

    fn on_floats(&mut self, operation: Operation, x: Word, y: Word) -> Word {
        let float = |bits| f64::from_bits(bits as u64);
        if let (Word::Known(x), Word::Known(y)) = (x, y)
            && let Some(result) = float_arithmetic(operation, float(x), float(y))
        {
            return Word::Known(result.to_bits() as i64);
        }
        let slots = self.binary(x, y);
        let op = match operation {
            Operation::Add => Op::AddFloats(slots),
            Operation::Sub => Op::SubFloats(slots),
            Operation::Mul => Op::MulFloats(slots),
            Operation::Div => Op::DivFloats(slots),
            _ => Op::ModFloats(slots, self.retry()),
        };
        self.emit(op);
        Word::In(slots.to)
    }

    fn as_float(&mut self, place: Place) -> Word {
        match place {
            Place::Float(word) => word,
            Place::Integer(Word::Known(integer)) => Word::Known((integer as f64).to_bits() as i64),
            Place::Integer(Word::In(x)) => {
                let to = self.new_slot();
                self.emit(Op::ToFloat { to, x });
                Word::In(to)
            }
            Place::Boxed => unreachable!("the machine calculates on those"),
        }
    }

    fn floor_div(&mut self, x: Register, y: Register) -> Option<()> {
        let quotient = match (self.unboxed(x)?, self.unboxed(y)?) {
            (Place::Integer(dividend), Place::Integer(divisor)) => {
                small_floor_div(self.word_now(x), self.word_now(y))?;
                let slots = self.binary(dividend, divisor);
                let op = match self.reciprocal_of(divisor) {
                    Some(reciprocal) => Op::FloorDivByConstant(slots, reciprocal),
                    None => Op::FloorDiv(slots, self.retry()),
                };
                self.emit(op);
                Place::Integer(Word::In(slots.to))
            }
            (dividend, divisor) => {
                let (dividend, divisor) = (self.as_float(dividend), self.as_float(divisor));
                let rest = self.on_floats(Operation::Mod, dividend, divisor);
                let multiple = self.on_floats(Operation::Sub, dividend, rest);
                Place::Float(self.on_floats(Operation::Div, multiple, divisor))
            }
        };
        self.write(x, quotient);
        Some(())
    }

    fn load(
        &mut self,
        x: Register,
        array: Register,
        index: Register,
        cell: CellType,
    ) -> Option<()> {
        let index_slot = self.integer_slot(index)?;
        self.machine.registers[array].small_cell(self.word_now(index), cell)?;
        self.put_in_box(array);
        let (to, exit) = (self.new_slot(), self.retry());
        self.emit(Op::Load {
            to,
            array,
            index: index_slot,
            cell,
            exit,
        });
        self.write(x, Place::Integer(Word::In(to)));
        Some(())
    }

    fn store(
        &mut self,
        array: Register,
        index: Register,
        value: Register,
        cell: CellType,
    ) -> Option<()> {
        let (index, value) = (self.integer_slot(index)?, self.integer_slot(value)?);
        self.put_in_box(array);
        let at = self.state.at as u32;
        self.emit(Op::Store {
            array,
            index,
            value,
            cell,
            at,
        });
        self.state.registers[array] = Place::Boxed;
        Some(())
    }

    fn pop(&mut self) -> Option<Place> {
        if let Some(owed) = self.state.owed.pop() {
            return Some(owed);
        }
        let is_float = matches!(self.machine.stack.top()?, Top::Float);
        let slot = self.new_slot();
        match self.last_op() {
            Some(Op::Pop {
                count: count @ ..8,
                floats,
                to,
                ..
            }) if *to + Slot::from(*count) == slot => {
                *floats |= u8::from(is_float) << *count;
                *count += 1;
            }
            _ => {
                let exit = self.retry();
                self.emit(Op::Pop {
                    count: 1,
                    floats: is_float.into(),
                    to: slot,
                    exit,
                });
            }
        }
        let word = Word::In(slot);
        Some(if is_float {
            Place::Float(word)
        } else {
            Place::Integer(word)
        })
    }

    fn binary(&mut self, x: Word, y: Word) -> Binary {
        Binary {
            to: self.new_slot(),
            x: self.code.slot_of(x),
            y: self.code.slot_of(y),
        }
    }

    /// Where a register is. It stays boxed only if its value is big now.
    pub fn read(&mut self, register: Register) -> Place {
        if self.state.registers[register] == Place::Boxed {
            self.take_out_of_box(register);
        }
        // Every constant is built from R1, so one check here saves all their ops. A
        // program may well have put R1 back by a `pop`.
        if register == ONE
            && self.machine.holds_one()
            && let Place::Integer(Word::In(slot)) = self.state.registers[ONE]
        {
            self.require_same_value(ONE, slot);
        }
        self.state.registers[register]
    }

    fn unboxed(&mut self, register: Register) -> Option<Place> {
        Some(self.read(register)).filter(|&place| place != Place::Boxed)
    }

    fn integer_slot(&mut self, register: Register) -> Option<Slot> {
        match self.read(register) {
            Place::Integer(word) => Some(self.code.slot_of(word)),
            _ => None,
        }
    }

    /// The word that a register, which is not boxed, has this time.
    fn word_now(&self, register: Register) -> i64 {
        match self.machine.registers[register] {
            Value::Small(small) => small,
            ref other => other.to_float().to_bits() as i64,
        }
    }

    /// Checks that a register, which is in `slot`, has the value that it has this time.
    /// From here on that is known.
    pub fn require_same_value(&mut self, register: Register, slot: Slot) {
        let known = Word::Known(self.word_now(register));
        let (expected, exit) = (self.code.slot_of(known), self.retry());
        self.emit(Op::Same(slot, expected, exit));
        if let Place::Integer(word) | Place::Float(word) = &mut self.state.registers[register] {
            *word = known;
        }
    }

    fn write(&mut self, register: Register, place: Place) {
        // A big value that was left in the box would count as shared, and take memory.
        if self.state.registers[register] == Place::Boxed {
            let zero = self.code.slot_of(Word::Known(0));
            self.emit(Op::BoxInteger(register, zero));
        }
        self.state.registers[register] = place;
    }

    fn take_out_of_box(&mut self, register: Register) {
        let is_float = match self.machine.registers[register] {
            Value::Small(_) => false,
            Value::Float(_) => true,
            Value::Big(_) | Value::Array(_) => return,
        };
        let (to, exit) = (self.new_slot(), self.retry());
        let (op, place) = match is_float {
            false => (
                Op::UnboxInteger(to, register, exit),
                Place::Integer(Word::In(to)),
            ),
            true => (
                Op::UnboxFloat(to, register, exit),
                Place::Float(Word::In(to)),
            ),
        };
        self.emit(op);
        self.state.registers[register] = place;
    }

    fn put_in_boxes(&mut self, registers: impl Iterator<Item = Register>) {
        registers.for_each(|register| self.put_in_box(register));
    }

    /// Gives the machine a copy of a register's value, for an op that reads it there.
    fn put_in_box(&mut self, register: Register) {
        let op = match self.state.registers[register] {
            Place::Integer(word) => Op::BoxInteger(register, self.code.slot_of(word)),
            Place::Float(word) => Op::BoxFloat(register, self.code.slot_of(word)),
            Place::Boxed => return,
        };
        self.emit(op);
    }
}
