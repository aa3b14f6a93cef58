//! Translates intrinsics, and all moves but jumps, into ops. Most moves need no op at all,
//! and only change the state: after `mov r2 r3`, R2 is simply in the same place as R3. A
//! move that no op can do on slots becomes an op that has the machine make it. In the
//! comments, *this time* means now, while the path is being made, and a *known* value is
//! the same whenever the path runs.

use super::follow::Follower;
use super::op::{Calculation, ExitId, Kind, Op, Slot, reciprocal};
use super::state::{Owed, Place, Word};
use crate::lang::modan::constants::{small_arithmetic, small_floor_div};
use crate::lang::modan::idioms::{CellType, IntrinsicKind};
use crate::lang::modan::interp::stack::Top;
use crate::lang::modan::interp::value::Value;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::{Move, Operation, Register};

/// The functions here that return an `Option` give `None` to leave a move to the machine.
impl Follower<'_, '_> {
    pub fn translate_move(&mut self, mv: &Move) {
        if self.try_move(mv).is_some() {
            return;
        }
        match mv.operation {
            Operation::Pop => self.pay_stack(),
            Operation::Mov => self.put_in_box(mv.y),
            _ => self.put_in_boxes([mv.x, mv.y].into_iter()),
        }
        let make = Op::Make(self.state.at as u32);
        if mv.operation.writes_x() {
            self.emit_write_to_box(mv.x, make);
        } else {
            self.emit(make);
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
            self.emit_write_to_box(kind.written(), Op::Perform(self.state.at as u32));
        }
    }

    fn try_move(&mut self, mv: &Move) -> Option<()> {
        let result = match mv.operation {
            Operation::Mov => self.unboxed(mv.y)?,
            Operation::Pop => return self.pop(mv.x),
            Operation::Push => {
                self.push(mv);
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

    /// Translates arithmetic on two Integers. `result` is what the operation gives this
    /// time, and so is the result every time if both operands are known.
    fn on_integers(&mut self, operation: Operation, x: Word, y: Word, result: i64) -> Word {
        use Operation::{Add, Mul, Sub};
        match (operation, x, y) {
            (_, Word::Known(_), Word::Known(_)) => return Word::Known(result),
            // Subtracting a register from itself is how programs write 0.
            (Sub, ..) if x == y => return Word::Known(0),
            _ => {}
        }
        let kind = match operation {
            Add => Kind::Add,
            Sub => Kind::Sub,
            Mul => Kind::Mul,
            _ => return self.divide(Kind::Mod, Kind::ModByConstant, x, y),
        };
        self.calculate(kind, x, y)
    }

    fn divide(&mut self, kind: Kind, by_constant: Kind, x: Word, y: Word) -> Word {
        let is_by_constant = matches!(y, Word::Known(2..));
        self.calculate(if is_by_constant { by_constant } else { kind }, x, y)
    }

    fn on_floats(&mut self, operation: Operation, x: Word, y: Word) -> Word {
        let float = |bits| f64::from_bits(bits as u64);
        // Divide by a power of two by multiplying, which is much quicker. Such a Float has
        // no bits under the 12 of its sign and exponent, and its reciprocal is exact.
        if let (Operation::Div, Word::Known(bits)) = (operation, y)
            && bits << 12 == 0
            && (1.0 / float(bits)).is_normal()
        {
            let reciprocal = Word::Known((1.0 / float(bits)).to_bits() as i64);
            return self.on_floats(Operation::Mul, x, reciprocal);
        }
        let kind = match operation {
            Operation::Add => Kind::AddFloats,
            Operation::Sub => Kind::SubFloats,
            Operation::Mul => Kind::MulFloats,
            Operation::Div => Kind::DivFloats,
            _ => Kind::ModFloats,
        };
        self.calculate(kind, x, y)
    }

    fn as_float(&mut self, place: Place) -> Word {
        match place {
            Place::Float(word) => word,
            Place::Integer(Word::Known(integer)) => Word::Known((integer as f64).to_bits() as i64),
            Place::Integer(x) => self.calculate(Kind::ToFloat, x, x),
            Place::Boxed => unreachable!("the machine calculates on those"),
        }
    }

    fn floor_div(&mut self, x: Register, y: Register) -> Option<()> {
        let quotient = match (self.unboxed(x)?, self.unboxed(y)?) {
            (Place::Integer(dividend), Place::Integer(divisor)) => {
                // Leave the move to the machine if it fails or overflows this time.
                small_floor_div(self.word_now(x), self.word_now(y))?;
                Place::Integer(self.divide(
                    Kind::FloorDiv,
                    Kind::FloorDivByConstant,
                    dividend,
                    divisor,
                ))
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
        // Leave the `load` to the machine if it fails this time, or gives a big Integer.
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
        let store = Op::Store {
            array,
            index,
            value,
            cell,
            at,
        };
        self.emit_write_to_box(array, store);
        Some(())
    }

    /// A `push` needs no op yet. The stack is owed its value.
    fn push(&mut self, mv: &Move) {
        let plain = |word, is_float| Owed::Plain { word, is_float };
        let owed = match self.read(mv.x) {
            Place::Integer(word) => plain(word, false),
            Place::Float(word) => plain(word, true),
            Place::Boxed => Owed::Boxed {
                register: mv.x,
                at: self.state.at as u32,
            },
        };
        self.state.owed.push(owed);
        self.state.last_push = mv.site;
    }

    /// A value that the stack is still owed needs no op. But a boxed value that is popped
    /// into another register than it was pushed from is left to the machine.
    fn pop(&mut self, x: Register) -> Option<()> {
        match self.state.owed.last() {
            Some(&Owed::Plain { word, is_float }) => {
                self.state.owed.pop();
                self.write(x, Place::new(word, is_float));
            }
            Some(&Owed::Boxed { register, .. }) if register == x => {
                self.state.owed.pop();
                self.state.registers[x] = Place::Boxed;
            }
            Some(Owed::Boxed { .. }) => return None,
            None => {
                let place = self.pop_from_stack()?;
                self.write(x, place);
            }
        }
        Some(())
    }

    /// Pops from the real stack, by the previous op if that is a `Pop` too.
    fn pop_from_stack(&mut self) -> Option<Place> {
        let is_float = matches!(self.machine.stack.top()?, Top::Float);
        let slot = self.new_slot();
        match self.ops.last_mut() {
            Some(Op::Pop {
                count: count @ ..8,
                floats,
                to,
                ..
            }) if to.0 + u16::from(*count) == slot.0 => {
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
        Some(Place::new(Word::In(slot), is_float))
    }

    /// A calculation with a new slot for its result. Its exits are still to be filled in.
    pub fn calculation(&mut self, kind: Kind, x: Word, y: Word) -> Calculation {
        let [x, y] = [x, y].map(|word| match self.code.slot_of(word) {
            slot if kind.reads_floats() && self.state.last_float == Some(slot) => Slot::LAST_FLOAT,
            slot => slot,
        });
        let to = self.new_slot();
        if kind == Kind::ToFloat || (kind.reads_floats() && kind != Kind::TestFloat) {
            self.state.last_float = Some(to);
        }
        Calculation {
            kind,
            to,
            x,
            y,
            extra: 0,
            retry: ExitId::MAX,
            exit: ExitId::MAX,
        }
    }

    /// Emits a calculation, and returns its result. If the path has already made the same
    /// calculation, the earlier result is used again.
    fn calculate(&mut self, kind: Kind, x: Word, y: Word) -> Word {
        if let Some(&slot) = self.results.get(&(kind, x, y)) {
            return Word::In(slot);
        }
        let retry = kind.may_fail().then(|| self.retry());
        let mut calculation = self.calculation(kind, x, y);
        calculation.retry = retry.unwrap_or(calculation.retry);
        if let (Kind::ModByConstant | Kind::FloorDivByConstant, Word::Known(divisor)) = (kind, y) {
            calculation.extra = self.code.slot_of(Word::Known(reciprocal(divisor))).0;
        }
        self.emit(Op::Calculate(calculation));
        self.results.insert((kind, x, y), calculation.to);
        Word::In(calculation.to)
    }

    /// Where a register's value is, for a move that reads it. A boxed value is unboxed
    /// first, unless it is a big Integer or an array this time.
    pub fn read(&mut self, register: Register) -> Place {
        if self.state.registers[register] == Place::Boxed {
            self.take_out_of_box(register);
        }
        // If R1 is not known but holds 1 this time, as after a `pop r1`, check that it
        // always does. Every constant is built from R1, so this one check lets them all be
        // folded.
        if register == ONE
            && self.machine.holds_one()
            && let Place::Integer(word @ Word::In(_)) = self.state.registers[ONE]
        {
            self.require_same_value(ONE, word);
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

    /// The bits that a register has in the machine at this moment. It must not be boxed.
    fn word_now(&self, register: Register) -> i64 {
        match self.machine.registers[register] {
            Value::Small(small) => small,
            ref other => other.to_float().to_bits() as i64,
        }
    }

    /// Emits a check that a register, whose value is in `word`, has the same value as this
    /// time. For the rest of the path that value is known.
    pub fn require_same_value(&mut self, register: Register, word: Word) {
        let known = Word::Known(self.word_now(register));
        let exit = self.retry();
        self.test(Kind::Zero, word, known, 0, exit);
        if let Place::Integer(word) | Place::Float(word) = &mut self.state.registers[register] {
            *word = known;
        }
    }

    fn write(&mut self, register: Register, place: Place) {
        // Clear the machine's register if the old value is there, unless the stack is owed
        // that value. A big Integer that was left behind would keep its memory, and its other
        // copies would still count as shared.
        if self.state.registers[register] == Place::Boxed && !self.state.is_owed(register) {
            self.state.registers[register] = Place::Integer(Word::Known(0));
            self.put_in_box(register);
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
        self.emit(Op::Unbox {
            register,
            is_float,
            to,
            exit,
        });
        self.state.registers[register] = Place::new(Word::In(to), is_float);
    }

    fn put_in_boxes(&mut self, registers: impl Iterator<Item = Register>) {
        registers.for_each(|register| self.put_in_box(register));
    }

    /// Gives the machine a copy of a register's value, for an op that reads it there.
    pub fn put_in_box(&mut self, register: Register) {
        let place = self.state.registers[register];
        if let Place::Integer(word) | Place::Float(word) = place {
            if self.state.is_owed(register) {
                // The stack must get the old value first. Paying it boxes the new one too.
                return self.pay_stack();
            }
            let (is_float, from) = (matches!(place, Place::Float(_)), self.code.slot_of(word));
            self.emit(Op::Box {
                register,
                is_float,
                from,
            });
        }
    }

    /// Emits an op that leaves a register's new value in the machine.
    fn emit_write_to_box(&mut self, register: Register, op: Op) {
        // If the stack is owed the old value, it must get that before the op overwrites it.
        if self.state.is_owed(register) {
            self.pay_stack();
        }
        self.emit(op);
        self.state.registers[register] = Place::Boxed;
    }
}
