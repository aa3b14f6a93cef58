//! Abstract interpretation of a game: what is known of the registers and the stack at one
//! point, in every run that gets there.
//!
//! The search cannot run a program that has loops. So it tracks only whether each register holds
//! a known Integer, and whether the register holds the present value of some variable. That is
//! enough to tell when a step's operands are in place, and when an auxiliary move is safe.
//!
//! An auxiliary move may write to a register that is not live, or push a value for a few
//! moves. While a live register's value is on the stack, the register is *borrowed*, and
//! may be written too. For example, `push r5; push r2; pop r5` borrows R5 for a copy of the
//! variable R2, and a later `pop r5` gives it back.

use shogi_core::Square;

use super::register_set::RegisterSet;
use super::script::{Operand, SymbolId};
use crate::games::compose::board::Operands;
use crate::games::compose::tuning::program::{LABEL_NUMBERS, MOST_PUSHED};
use crate::games::shogi::mix;
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::moves::{Operation, Register, Registers};

/// What is known of a value. The default is that nothing is known.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct AbstractValue {
    /// The variable whose present value this equals, if any.
    pub variable: Option<Register>,
    /// The Integer that this equals, if it is known.
    pub number: Option<i64>,
}

impl AbstractValue {
    pub fn of_number(number: Option<i64>) -> Self {
        Self {
            variable: None,
            number,
        }
    }

    fn hash(self, hash: u64) -> u64 {
        let variable = self.variable.map_or(0, |register| register.number());
        let number = self.number.unwrap_or(i64::MIN);
        mix(hash, (number.rotate_left(4) ^ variable) as u64)
    }
}

/// A value that an auxiliary move has pushed.
#[derive(Clone, Copy)]
pub(super) struct Pushed {
    /// The register that was pushed. Popping the value back into it is always allowed.
    pub origin: Register,
    pub value: AbstractValue,
}

/// What a number means as a label in this game.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    /// No jump has used the number yet.
    Free,
    /// A jump has made the number a label of this symbol's block.
    For(SymbolId),
    /// The number is the opening's label, or a missing label that must stay missing.
    Reserved,
}

#[derive(Clone)]
pub(super) struct AbstractState {
    pub registers: Registers<AbstractValue>,
    /// For each register, the index of the step that was next when it was last written.
    written_at: Registers<u32>,
    pushed: [Pushed; MOST_PUSHED],
    /// How many entries of `pushed` are in use.
    depth: usize,
    /// Indexed by a label's number.
    claims: [Claim; LABEL_NUMBERS],
}

impl AbstractState {
    pub fn new(numbers: Registers<Option<i64>>) -> Self {
        let nothing = Pushed {
            origin: Register::R1,
            value: AbstractValue::default(),
        };
        Self {
            registers: Registers(numbers.0.map(AbstractValue::of_number)),
            written_at: Registers([0; 9]),
            pushed: [nothing; MOST_PUSHED],
            depth: 0,
            claims: [Claim::Free; LABEL_NUMBERS],
        }
    }

    /// The values that auxiliary moves have on the stack, with the top last.
    pub fn pushed(&self) -> &[Pushed] {
        &self.pushed[..self.depth]
    }

    /// The registers from which the [pushed](Self::pushed) values came.
    pub fn origins(&self) -> RegisterSet {
        self.pushed().iter().map(|pushed| pushed.origin).collect()
    }

    /// Whether a value can serve as this operand.
    pub fn serves(&self, value: AbstractValue, operand: Operand) -> bool {
        match (operand, value.number) {
            (Operand::Variable(variable), _) => value.variable == Some(variable),
            (_, None) => false,
            (Operand::Constant(constant), Some(number)) => number == constant,
            (Operand::Positive, Some(number)) => number > 0,
            (Operand::Symbol(symbol), Some(number)) => label_index(number).is_some_and(|index| {
                [Claim::Free, Claim::For(symbol)].contains(&self.claims[index])
            }),
        }
    }

    /// Whether the value in a register can serve as this operand.
    pub fn holds(&self, register: Register, operand: Operand) -> bool {
        self.serves(self.registers[register], operand)
    }

    /// Keeps the search from taking this number for a label.
    pub fn reserve(&mut self, number: i64) {
        if let Some(index) = label_index(number) {
            self.claims[index] = Claim::Reserved;
        }
    }

    /// Makes the number in a register a label of this symbol's block.
    pub fn claim(&mut self, register: Register, symbol: SymbolId) {
        let index = self.registers[register].number.and_then(label_index);
        self.claims[index.expect("the register serves as the label")] = Claim::For(symbol);
    }

    /// The numbers that jumps have claimed for a symbol.
    pub fn labels_of(&self, symbol: SymbolId) -> impl Iterator<Item = usize> {
        (0..LABEL_NUMBERS).filter(move |&number| self.claims[number] == Claim::For(symbol))
    }

    pub fn write(&mut self, x: Register, value: AbstractValue, step: usize) {
        self.registers[x] = value;
        self.written_at[x] = step as u32;
    }

    /// Records that register X now holds the new value of the variable X. Copies of the
    /// variable's old value stop counting as copies.
    pub fn define(&mut self, x: Register) {
        let pushed = self.pushed.iter_mut().map(|pushed| &mut pushed.value);
        for value in self.registers.0.iter_mut().chain(pushed) {
            value.variable = value.variable.filter(|&variable| variable != x);
        }
        self.registers[x].variable = Some(x);
    }

    /// Passes a label, where paths join, and forgets what may not hold after a jump to it.
    ///
    /// `first_jump` is the step of the earliest jump to the label, or `None` if a later step or a
    /// computed jump may come here. Say that the earliest jump is step 10. A 7 that was written
    /// at step 4 is still known, because every path to the label has it. A number that was
    /// written at step 12 is forgotten, because the jump skips that write.
    pub fn pass_label(&mut self, live: RegisterSet, first_jump: Option<usize>) {
        for x in RegisterSet::ALL {
            let is_untouched = first_jump.is_some_and(|step| self.written_at[x] as usize <= step);
            self.registers[x] = AbstractValue {
                variable: live.contains(x).then_some(x),
                number: self.registers[x].number.filter(|_| is_untouched),
            };
        }
    }

    /// Records that X holds this number. It restores what is known of a pinned constant
    /// after a label.
    pub fn assume_number(&mut self, x: Register, number: i64, step: usize) {
        if self.registers[x].number.is_none() {
            self.written_at[x] = step as u32;
        }
        self.registers[x].number = Some(number);
    }

    /// The state after an auxiliary push of X. It is `None` if too much is pushed already,
    /// or if X is live but holds something other than its variable.
    pub fn after_push(&self, x: Register, live: RegisterSet) -> Option<Self> {
        let value = self.registers[x];
        if self.depth == MOST_PUSHED || (live.contains(x) && value.variable != Some(x)) {
            return None;
        }
        let mut next = self.clone();
        next.pushed[self.depth] = Pushed { origin: x, value };
        next.depth += 1;
        Some(next)
    }

    /// The state after an auxiliary pop into X. It is `None` if auxiliary moves have pushed
    /// nothing, or if a live variable would then be neither in its register nor on the
    /// stack.
    pub fn after_pop(&self, x: Register, live: RegisterSet, step: usize) -> Option<Self> {
        let top = self.pushed().last()?;
        let mut next = self.clone();
        next.depth -= 1;
        next.write(x, top.value, step);
        let is_kept = |register| {
            !live.contains(register)
                || next.holds(register, Operand::Variable(register))
                || next.origins().contains(register)
        };
        (is_kept(x) && is_kept(top.origin)).then_some(next)
    }

    /// The value that an auxiliary calculation on this square leaves in X. It is `None` if
    /// the move is not safe: it might fail, or in a loop it might make a number grow so
    /// fast that memory runs out, as `mul` could.
    ///
    /// `only_integers` says that no value anywhere is a Float. Only then does `x - x`
    /// surely give the Integer 0.
    pub fn result(
        &self,
        operation: Operation,
        on: Square,
        only_integers: bool,
    ) -> Option<AbstractValue> {
        use Operation::{Add, Mod, Mov, Mul, Sub};
        let (x, y) = (self.registers[on.x()], self.registers[on.y()]);
        let zero = AbstractValue::of_number(Some(0));
        match (operation, x.number, y.number) {
            (Mov, ..) | (Mul, Some(1), _) => Some(y),
            (Add, Some(0), _) if only_integers => Some(y),
            (_, Some(x), Some(y)) => small_arithmetic(operation, x, y)
                .map(|number| AbstractValue::of_number(Some(number))),
            (Sub, ..) if only_integers && on.x() == on.y() => Some(zero),
            (Mod, _, Some(1)) | (Mul, _, Some(0)) if only_integers => Some(zero),
            // The result is unknown, but adding a constant or a variable is harmless.
            (Add | Sub, _, Some(_)) => Some(AbstractValue::default()),
            (Add | Sub, ..) if on.x() != on.y() && y.variable == Some(on.y()) => {
                Some(AbstractValue::default())
            }
            _ => None,
        }
    }

    /// A hash of the registers and the stack.
    pub fn key(&self) -> u64 {
        let values = self.registers.0.iter();
        let registers = values.fold(0, |key, value| value.hash(key));
        let add = |key, pushed: &Pushed| pushed.value.hash(mix(key, pushed.origin as u64));
        self.pushed().iter().fold(registers, add)
    }
}

fn label_index(number: i64) -> Option<usize> {
    usize::try_from(number)
        .ok()
        .filter(|&index| index < LABEL_NUMBERS)
}
