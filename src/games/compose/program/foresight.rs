//! What the search knows of the registers and the stack, at one point of a game
//! and in every run that gets there.
//!
//! Between two steps of the script a game may make *asides*: moves that are
//! instructions, but change nothing that the program will see. An aside may
//! write to a register that is not live, or push a value for a few moves. While
//! a live register's value is on the stack, the register is *borrowed*, and may
//! be written too.

use shogi_core::Square;

use super::register_set::RegisterSet;
use super::script::{Operand, PlaceId};
use crate::games::compose::board::Operands;
use crate::games::shogi::mix;
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::program::{Operation, Register, Registers};

/// The most values that the search keeps on the stack. To copy R2 into a live R5 takes
/// two: `push r5` saves it, and then come `push r2` and `pop r5`. The third is spare.
const MOST_PUSHED: usize = 3;
/// The search takes its labels from the numbers below this.
const LABEL_NUMBERS: usize = 128;

/// What is known of a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Content {
    /// The variable whose present value it is.
    pub variable: Option<Register>,
    /// The Integer that it is.
    pub number: Option<i64>,
}

impl Content {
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

/// A value that an aside has pushed.
#[derive(Clone, Copy)]
pub(super) struct Pushed {
    /// It can always be popped back to this register.
    pub origin: Register,
    pub content: Content,
}

/// What a number means as a label.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Free,
    For(PlaceId),
    Reserved,
}

#[derive(Clone)]
pub(super) struct Foresight {
    pub registers: Registers<Content>,
    /// The step that was due when each register was last written.
    written_at: Registers<u32>,
    pushed: [Pushed; MOST_PUSHED],
    depth: usize,
    claims: [Claim; LABEL_NUMBERS],
}

impl Foresight {
    pub fn new(numbers: Registers<Option<i64>>) -> Self {
        let nothing = Pushed {
            origin: Register::R1,
            content: Content::default(),
        };
        Self {
            registers: Registers(numbers.0.map(Content::of_number)),
            written_at: Registers([0; 9]),
            pushed: [nothing; MOST_PUSHED],
            depth: 0,
            claims: [Claim::Free; LABEL_NUMBERS],
        }
    }

    /// What asides have on the stack, with the top last.
    pub fn pushed(&self) -> &[Pushed] {
        &self.pushed[..self.depth]
    }

    /// The registers from which those values came.
    pub fn origins(&self) -> RegisterSet {
        self.pushed().iter().map(|pushed| pushed.origin).collect()
    }

    /// Whether a value can serve as this operand.
    pub fn serves(&self, content: Content, operand: Operand) -> bool {
        match (operand, content.number) {
            (Operand::Variable(variable), _) => content.variable == Some(variable),
            (_, None) => false,
            (Operand::Constant(constant), Some(number)) => number == constant,
            (Operand::Positive, Some(number)) => number > 0,
            (Operand::Place(place), Some(number)) => label_index(number).is_some_and(|index| {
                [Claim::Free, Claim::For(place)].contains(&self.claims[index])
            }),
        }
    }

    pub fn holds(&self, register: Register, operand: Operand) -> bool {
        self.serves(self.registers[register], operand)
    }

    /// Keeps the search from taking this number for a label.
    pub fn reserve(&mut self, number: i64) {
        if let Some(index) = label_index(number) {
            self.claims[index] = Claim::Reserved;
        }
    }

    /// Makes the number in a register a label of this place.
    pub fn claim(&mut self, register: Register, place: PlaceId) {
        let index = self.registers[register].number.and_then(label_index);
        self.claims[index.expect("the register serves as the label")] = Claim::For(place);
    }

    pub fn labels_of(&self, place: PlaceId) -> impl Iterator<Item = usize> {
        (0..LABEL_NUMBERS).filter(move |&number| self.claims[number] == Claim::For(place))
    }

    pub fn write(&mut self, x: Register, content: Content, step: usize) {
        self.registers[x] = content;
        self.written_at[x] = step as u32;
    }

    /// Makes what is in X the value of that variable. Copies of its old value
    /// are copies no longer.
    pub fn define(&mut self, x: Register) {
        let pushed = self.pushed.iter_mut().map(|pushed| &mut pushed.content);
        for content in self.registers.0.iter_mut().chain(pushed) {
            content.variable = content.variable.filter(|&variable| variable != x);
        }
        self.registers[x].variable = Some(x);
    }

    /// Passes a label, and forgets what a jump to it could contradict.
    ///
    /// `first_jump` is the step of the earliest jump here, or `None` if one may come from
    /// below. Say that it is step 10. A 7 that was written at step 4 is still known, since
    /// every way here has it. One from step 12 is not, since the jump skips that.
    pub fn arrive(&mut self, live: RegisterSet, first_jump: Option<usize>) {
        for x in RegisterSet::ALL {
            let is_untouched = first_jump.is_some_and(|step| self.written_at[x] as usize <= step);
            self.registers[x] = Content {
                variable: live.contains(x).then_some(x),
                number: self.registers[x].number.filter(|_| is_untouched),
            };
        }
    }

    /// Learns the number that a live variable is sure to hold.
    pub fn recall(&mut self, x: Register, number: i64, step: usize) {
        if self.registers[x].number.is_none() {
            self.written_at[x] = step as u32;
        }
        self.registers[x].number = Some(number);
    }

    /// This with X pushed as an aside.
    pub fn after_push(&self, x: Register, live: RegisterSet) -> Option<Self> {
        let content = self.registers[x];
        if self.depth == MOST_PUSHED || (live.contains(x) && content.variable != Some(x)) {
            return None;
        }
        let mut next = self.clone();
        next.pushed[self.depth] = Pushed { origin: x, content };
        next.depth += 1;
        Some(next)
    }

    /// This with the last aside's value popped into X, unless a live variable
    /// would be lost.
    pub fn after_pop(&self, x: Register, live: RegisterSet, step: usize) -> Option<Self> {
        let top = self.pushed().last()?;
        let mut next = self.clone();
        next.depth -= 1;
        next.write(x, top.content, step);
        let is_kept = |register| {
            !live.contains(register)
                || next.holds(register, Operand::Variable(register))
                || next.origins().contains(register)
        };
        (is_kept(x) && is_kept(top.origin)).then_some(next)
    }

    /// What an aside on this square leaves in X. It is `None` if the move might
    /// fail, or might make a number ever larger in a loop.
    ///
    /// `only_integers` says that no value anywhere is a Float.
    pub fn result(&self, operation: Operation, on: Square, only_integers: bool) -> Option<Content> {
        use Operation::{Add, Mod, Mov, Mul, Sub};
        let (x, y) = (self.registers[on.x()], self.registers[on.y()]);
        let zero = Content::of_number(Some(0));
        match (operation, x.number, y.number) {
            (Mov, ..) | (Mul, Some(1), _) => Some(y),
            (Add, Some(0), _) if only_integers => Some(y),
            (_, Some(x), Some(y)) => {
                small_arithmetic(operation, x, y).map(|number| Content::of_number(Some(number)))
            }
            (Sub, ..) if only_integers && on.x() == on.y() => Some(zero),
            (Mod, _, Some(1)) | (Mul, _, Some(0)) if only_integers => Some(zero),
            (Add | Sub, _, Some(_)) => Some(Content::default()),
            (Add | Sub, ..) if on.x() != on.y() && y.variable == Some(on.y()) => {
                Some(Content::default())
            }
            _ => None,
        }
    }

    /// A hash of the registers and the stack.
    pub fn key(&self) -> u64 {
        let contents = self.registers.0.iter();
        let registers = contents.fold(0, |key, content| content.hash(key));
        let add = |key, pushed: &Pushed| pushed.content.hash(mix(key, pushed.origin as u64));
        self.pushed().iter().fold(registers, add)
    }
}

fn label_index(number: i64) -> Option<usize> {
    usize::try_from(number)
        .ok()
        .filter(|&index| index < LABEL_NUMBERS)
}
