//! The registers and the stack, and what each move does to them.

use dashu_int::UBig;

use super::stack::Stack;
use super::value::{Value, float_arithmetic, need_working_space};
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::idioms::Intrinsic;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::{Move, Operation, Registers};
use crate::lang::modan::program::Program;
use crate::machine::{Exhausted, Host, Stop};
use crate::reason::{Reason, reason};

pub(super) struct ModanMachine<'a> {
    pub program: &'a Program,
    pub registers: Registers<Value>,
    pub stack: Stack,
    /// The long numbers that the program spells out. A register that is set to such a
    /// number shares it, and copies nothing.
    pub constants: Vec<Value>,
}

impl<'a> ModanMachine<'a> {
    pub fn new(program: &'a Program) -> Result<Self, Exhausted> {
        let registers = Registers::from_fn(|register| Value::Small(register.number()));
        Ok(Self {
            program,
            registers,
            stack: Stack::new()?,
            constants: program.constants.iter().cloned().map(Value::wide).collect(),
        })
    }

    /// Whether R1 holds 1. The moves of an intrinsic mean what they should only if it does.
    pub fn holds_one(&self) -> bool {
        self.registers[ONE].as_small() == Some(1)
    }

    /// The intrinsic that starts with move `at`, if it may stand in for its moves now.
    pub fn intrinsic_at(&self, at: usize) -> Option<&'a Intrinsic> {
        self.program.intrinsic_at(at).filter(|_| self.holds_one())
    }

    /// Makes a move, and says whether it is a jump that is taken. The caller then finds the
    /// jump's target with [`Self::find_label`].
    pub fn make(&mut self, mv: &Move, host: &mut Host) -> Result<bool, Stop> {
        self.pay_for_arrays(mv, host)?;
        let x = &self.registers[mv.x];
        match mv.operation {
            Operation::Mov => self.registers[mv.x] = self.registers[mv.y].clone(),
            Operation::Add | Operation::Sub | Operation::Mul | Operation::Div | Operation::Mod => {
                self.calculate(mv, host)?;
            }
            Operation::Push => self
                .stack
                .push(x, &host.memory)
                .map_err(|full| host.fault(mv.site, full))?,
            Operation::Pop => {
                self.registers[mv.x] = self
                    .stack
                    .pop()
                    .ok_or_else(|| host.fault(mv.site, reason!(EmptyStack)))?;
            }
            Operation::Putc => self.put_character(mv, host)?,
            Operation::Putn => self.put_number(mv, host)?,
            Operation::JumpIf => return Ok(x.is_nonzero()),
            Operation::JumpIfp => return Ok(x.is_nonnegative()),
        }
        Ok(false)
    }

    /// Counts the time of a move that uses an array as a number, and so goes over all the
    /// array's words. Counting that time keeps the safepoints frequent.
    fn pay_for_arrays(&self, mv: &Move, host: &mut Host) -> Result<(), Stop> {
        for value in [&self.registers[mv.x], &self.registers[mv.y]] {
            if matches!(value, Value::Array(_))
                && !matches!(
                    mv.operation,
                    Operation::Mov | Operation::Push | Operation::Pop
                )
            {
                host.costly(value.words() as u64, || ())?;
            }
        }
        Ok(())
    }

    fn calculate(&mut self, mv: &Move, host: &mut Host) -> Result<(), Stop> {
        let y = self.registers[mv.y].clone();
        let x = &mut self.registers[mv.x];
        if mv.operation == Operation::Mod && !y.is_nonzero() {
            return Err(host.fault(mv.site, reason!(ModByZero)));
        }
        if x.is_float() || y.is_float() || mv.operation == Operation::Div {
            let result = float_arithmetic(mv.operation, x.to_float(), y.to_float());
            *x = Value::Float(result.expect("`mod` by zero is ruled out"));
            return Ok(());
        }
        if let (Value::Small(x), Value::Small(y)) = (&mut *x, &y)
            && let Some(result) = small_arithmetic(mv.operation, *x, *y)
        {
            *x = result;
            return Ok(());
        }
        let cost = cost(mv.operation, x.words(), y.words());
        let budget = host.memory.clone();
        host.costly(cost, || x.calculate_exactly(mv.operation, &y, &budget))?
            .map_err(|full| host.fault(mv.site, full))
    }

    fn put_character(&self, mv: &Move, host: &mut Host) -> Result<(), Stop> {
        let value = &self.registers[mv.x];
        match value.to_character() {
            Some(character) => host.console.put_character(character),
            None => Err(fault_about(value, mv, host, |code| {
                reason!(NoSuchCharacter, code)
            })),
        }
    }

    fn put_number(&self, mv: &Move, host: &mut Host) -> Result<(), Stop> {
        let value = &self.registers[mv.x];
        if let Value::Small(small) = *value {
            return host.console.put_integer(small);
        }
        need_working_space(value.words()).map_err(|full| host.fault(mv.site, full))?;
        // Finding the digits takes about as long as four multiplications.
        let cost = 4 * cost(Operation::Mul, value.words(), value.words());
        let text = host.costly(cost, || value.to_string())?;
        host.console.put(text.as_bytes())
    }

    /// The index of the move that a taken jump leads to, or the error for a missing label.
    pub fn find_label(&self, mv: &Move, host: &Host) -> Result<usize, Stop> {
        let value = &self.registers[mv.y];
        if let Some(target) = self.labelled_move(value) {
            return Ok(target);
        }
        // The message names the labels on each side of the value. No label is negative, so
        // -1 will do for any negative value.
        let floor = match *value {
            Value::Small(small) => small,
            _ if value.is_nonnegative() => value.to_float() as i64,
            _ => -1,
        };
        let reason = |label| self.program.missing_label(mv, label, floor);
        Err(fault_about(value, mv, host, reason))
    }

    /// The index of the move after the label whose number is `value`, if there is one.
    pub fn labelled_move(&self, value: &Value) -> Option<usize> {
        if let Value::Small(small) = value {
            return self.program.small_labels.get(small).copied();
        }
        let number = value.to_integer()?;
        if let Ok(small) = i64::try_from(&*number) {
            return self.program.small_labels.get(&small).copied();
        }
        let big = UBig::try_from(number.into_owned()).ok()?;
        self.program.big_labels.get(&big).copied()
    }
}

/// Roughly how many instructions' worth of time an operation takes on Integers of
/// these lengths in words.
pub(super) fn cost(operation: Operation, x_words: usize, y_words: usize) -> u64 {
    const OVERHEAD: u64 = 32;
    /// Past this length, multiplying is much quicker than word by word.
    const MOST_PASSES: usize = 256;
    let passes = match operation {
        Operation::Add | Operation::Sub => 1,
        _ => x_words.min(y_words).min(MOST_PASSES),
    };
    OVERHEAD + x_words.max(y_words) as u64 * passes as u64
}

/// An error whose message shows a value. If there is no memory to write the value's digits
/// in, the error is about the memory.
#[cold]
pub(super) fn fault_about(
    value: &Value,
    mv: &Move,
    host: &Host,
    reason: impl FnOnce(String) -> Reason,
) -> Stop {
    match need_working_space(value.words()) {
        Ok(()) => host.fault(mv.site, reason(value.describe())),
        Err(exhausted) => host.fault(mv.site, exhausted),
    }
}
