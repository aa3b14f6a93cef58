//! What is known of each value while routines are being found: where it came
//! from, and which label it might name.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::formula::{Formula, Step};
use crate::lang::modan::blocks::{Action, BlockId};
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::frame::{Frame, Location};
use crate::lang::modan::idioms::IntrinsicKind;
use crate::lang::modan::program::{Move, Operation, Register};

#[derive(Clone, PartialEq)]
pub struct Known {
    /// The location that held this very value when the routine started.
    pub origin: Option<Location>,
    pub(super) number: Number,
    descent: Option<Descent>,
}

/// Says how a value is calculated from some earlier one. It is how a ticket is followed.
#[derive(Clone, PartialEq)]
pub(super) struct Descent {
    pub root: Root,
    pub formula: Formula,
}

impl Descent {
    fn unchanged(root: Root) -> Self {
        let formula = Formula::default();
        Self { root, formula }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Root {
    /// The routine was given it in this location.
    Given(Location),
    /// Different constants met in this location, at the start of this block.
    Merged(BlockId, Location),
}

#[derive(Clone, PartialEq)]
pub(super) enum Number {
    /// This Integer. The other cases only help to guess a jump's labels.
    Constant(i64),
    OneOf(Rc<BTreeSet<i64>>),
    Progression(Progression),
    Unknown,
}

/// The numbers `first`, `first + step` and so on, as in a jump table. For
/// example, `x % 3 * 10 + 100` is three numbers from 100 in steps of 10.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Progression {
    pub first: i64,
    pub step: i64,
    pub count: Option<i64>,
}

impl Progression {
    /// An unknown index into a table.
    const INDEX: Self = Self {
        first: 0,
        step: 1,
        count: None,
    };

    pub fn numbers(self) -> impl Iterator<Item = i64> {
        let indices = 0..self.count.unwrap_or(i64::MAX);
        indices.map_while(move |index| self.first.checked_add(self.step.checked_mul(index)?))
    }

    pub fn contains(self, number: i64) -> bool {
        let distance = i128::from(number) - i128::from(self.first);
        let step = i128::from(self.step);
        let count = self.count.unwrap_or(i64::MAX).into();
        distance % step == 0 && (0..count).contains(&(distance / step))
    }

    /// The result of `self * factor + addend`.
    fn scaled(self, factor: i64, addend: i64) -> Option<Self> {
        Some(Self {
            first: self.first.checked_mul(factor)?.checked_add(addend)?,
            step: self.step.checked_mul(factor).filter(|&step| step != 0)?,
            count: self.count,
        })
    }
}

impl Number {
    fn calculate(operation: Operation, x: &Self, y: &Self) -> Self {
        if let (&Self::Constant(x), &Self::Constant(y)) = (x, y) {
            return small_arithmetic(operation, x, y).map_or(Self::Unknown, Self::Constant);
        }
        let progression = match (operation, x, y) {
            (Operation::Add, index, &Self::Constant(base))
            | (Operation::Add, &Self::Constant(base), index) => index.as_index().scaled(1, base),
            (Operation::Mul, index, &Self::Constant(step))
            | (Operation::Mul, &Self::Constant(step), index) => index.as_index().scaled(step, 0),
            (Operation::Sub, &Self::Constant(base), index) => index.as_index().scaled(-1, base),
            (Operation::Sub, index, &Self::Constant(base)) => {
                index.as_index().scaled(1, base.wrapping_neg())
            }
            (Operation::Mod, _, &Self::Constant(count @ 1..)) => Some(Progression {
                count: Some(count),
                ..Progression::INDEX
            }),
            // This makes a Float, which names the same label.
            (Operation::Div, &Self::Progression(same), Self::Constant(1)) => Some(same),
            _ => None,
        };
        progression.map_or(Self::Unknown, Self::Progression)
    }

    fn as_index(&self) -> Progression {
        match *self {
            Self::Progression(progression) => progression,
            _ => Progression::INDEX,
        }
    }

    pub fn constants(&self) -> Option<BTreeSet<i64>> {
        match self {
            Self::Constant(constant) => Some([*constant].into()),
            Self::OneOf(constants) => Some(BTreeSet::clone(constants)),
            _ => None,
        }
    }

    fn join(&self, other: &Self, most_constants: usize) -> Self {
        if self == other {
            return self.clone();
        }
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            (&Self::Progression(table), few) | (few, &Self::Progression(table)) => {
                match few.constants() {
                    Some(few) if few.iter().all(|&number| table.contains(number)) => {
                        Self::Progression(table)
                    }
                    _ => Self::Unknown,
                }
            }
            _ => {
                let both = [self, other].into_iter().filter_map(Self::constants);
                let constants: BTreeSet<i64> = both.flatten().collect();
                if constants.len() > most_constants {
                    return Self::Unknown;
                }
                Self::OneOf(constants.into())
            }
        }
    }
}

impl Known {
    const UNKNOWN: Self = Self::computed(Number::Unknown);

    const fn computed(number: Number) -> Self {
        Self {
            origin: None,
            number,
            descent: None,
        }
    }

    pub fn constant(&self) -> Option<i64> {
        match self.number {
            Number::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    pub(super) fn descent(&self) -> Option<Descent> {
        let given = self.origin.filter(|_| self.constant().is_none());
        let unchanged = given.map(|origin| Descent::unchanged(Root::Given(origin)));
        unchanged.or_else(|| self.descent.clone())
    }

    fn descent_after(&self, step: Step) -> Option<Descent> {
        let Descent { root, formula } = self.descent()?;
        let formula = formula.then(step)?;
        Some(Descent { root, formula })
    }

    /// Whether it is one of a few constants, or is calculated from one of those.
    fn is_enumerated(&self) -> bool {
        matches!(self.number, Number::Constant(_) | Number::OneOf(_)) || self.merged().is_some()
    }

    fn merged(&self) -> Option<Descent> {
        self.descent
            .clone()
            .filter(|descent| matches!(descent.root, Root::Merged(..)))
    }

    fn calculate(operation: Operation, x: &Self, y: &Self) -> Self {
        let descent = match (x.constant(), y.constant()) {
            // A quotient is a Float, of which a formula knows nothing.
            _ if operation == Operation::Div => None,
            (_, Some(constant)) => x.descent_after(Step::With(operation, constant)),
            (Some(constant), None) => y.descent_after(Step::From(constant, operation)),
            (None, None) => None,
        };
        Self {
            origin: None,
            number: Number::calculate(operation, &x.number, &y.number),
            descent,
        }
    }

    fn floor_div(x: &Self, y: &Self) -> Self {
        let step = y.constant().map(Step::FloorDiv);
        Self {
            descent: step.and_then(|step| x.descent_after(step)),
            ..Self::UNKNOWN
        }
    }

    /// `place` is the root of two constants that meet here.
    fn join(&self, other: &Self, place: Option<Root>, most_constants: usize) -> Self {
        let are_constants = self.constant().is_some() && other.constant().is_some();
        let descent = match (self.merged(), other.merged()) {
            _ if are_constants && self.number != other.number => place.map(Descent::unchanged),
            _ if self.descent == other.descent => self.descent.clone(),
            // A counter comes back round its loop with something added.
            (Some(own), Some(other)) if own.root == other.root => None,
            (own, theirs) => own
                .or(theirs)
                .filter(|_| self.is_enumerated() && other.is_enumerated()),
        };
        Self {
            origin: self.origin.filter(|_| self.origin == other.origin),
            number: self.number.join(&other.number, most_constants),
            descent,
        }
    }
}

/// What is known of the registers and the stack at one point of a routine.
#[derive(Clone, PartialEq)]
pub struct Knowledge {
    pub frame: Frame<Known>,
    /// How many of the caller's slots have been popped or looked at.
    taken: usize,
    below: Below,
}

/// What lies under the slots of a frame.
#[derive(Clone, Copy, PartialEq)]
enum Below {
    /// The stack in memory, of which nothing is known.
    Memory,
    /// The caller's slots, less those that are taken.
    Caller,
}

impl Knowledge {
    pub(super) fn at_start_of_program() -> Self {
        let initial = |location: Location| Number::Constant(location.number() as i64 + 1);
        Self {
            frame: Frame::from_fn(0, |location| Known::computed(initial(location))),
            taken: 0,
            below: Below::Memory,
        }
    }

    /// What a routine knows at its start, if it is called with this. Only the
    /// constants in registers carry over. Above all they tell that R1 holds 1,
    /// without which no label's number would be known.
    pub(super) fn for_callee(&self) -> Self {
        let parameter = |location: Location| {
            let constant = self.frame[location].constant();
            Known {
                origin: Some(location),
                number: constant.map_or(Number::Unknown, Number::Constant),
                descent: None,
            }
        };
        Self {
            frame: Frame::from_fn(0, parameter),
            taken: 0,
            below: Below::Caller,
        }
    }

    /// The same start, for a routine that takes `reach` slots at once, and has the stack in
    /// memory under them. With `None`, it has its caller's slots there.
    pub(super) fn with_memory(&self, reach: Option<usize>) -> Self {
        let mut start = self.for_callee();
        if let Some(reach) = reach {
            start.deepen(reach);
            start.below = Below::Memory;
        }
        start
    }

    /// Accounts for a return, after which a routine has nothing left in memory.
    pub(super) fn leave_memory(&mut self) {
        self.below = Below::Caller;
    }

    pub(super) fn forget(&mut self, register: Register) {
        self.frame.registers[register].number = Number::Unknown;
    }

    /// Forgets each constant on which another call disagrees, and returns their registers.
    pub(super) fn agree_with_call(&mut self, call: &Self) -> Vec<Register> {
        let disagrees = |&register: &Register| {
            let own = &self.frame.registers[register];
            own.constant().is_some() && own.number != call.frame.registers[register].number
        };
        let registers: Vec<Register> = Register::ALL.into_iter().filter(disagrees).collect();
        registers.iter().for_each(|&register| self.forget(register));
        registers
    }

    /// The locations in which these two ways into a block pass different constants.
    pub(super) fn disagreements(&self, other: &Self) -> Vec<Location> {
        let differs = |&(location, own): &(Location, &Known)| {
            let other = other.at(location);
            let is_one_constant = own.constant().is_some() && own.number == other.number;
            own.is_enumerated() && other.is_enumerated() && !is_one_constant
        };
        self.frame
            .iter()
            .filter(differs)
            .map(|(location, _)| location)
            .collect()
    }

    /// The stepper may enter at any block. It checks that values with one origin are equal,
    /// but knows nothing of values that are calculated from those. So neither may we.
    pub(super) fn forget_calculated_tickets(&mut self) {
        for known in self.frame.values_mut() {
            known.descent = known.merged();
        }
    }

    pub fn taken(&self) -> usize {
        self.taken
    }

    /// How far the stack has grown since the routine started, but for what is in memory.
    pub fn height(&self) -> isize {
        self.frame.slots.len() as isize - self.taken() as isize
    }

    pub fn at(&self, location: Location) -> Known {
        match (self.frame.get(location), location, self.below) {
            (Some(known), ..) => known.clone(),
            (None, Location::Slot(depth), Below::Caller) => {
                let depth_at_start = usize::from(depth) - self.frame.slots.len() + self.taken;
                Known {
                    origin: Some(Location::slot(depth_at_start)),
                    ..Known::UNKNOWN
                }
            }
            _ => Known::UNKNOWN,
        }
    }

    /// Whether some location, or the memory, may still hold what `origin` held at the start.
    pub(super) fn has_kept(&self, origin: Location) -> bool {
        let is_untouched = origin >= Location::slot(self.taken) || self.below == Below::Memory;
        is_untouched || (self.frame.values()).any(|known| known.origin == Some(origin))
    }

    /// Makes the frame at least `depth` slots deep.
    fn deepen(&mut self, depth: usize) {
        while self.frame.slots.len() < depth {
            let next = self.at(Location::slot(self.frame.slots.len()));
            self.frame.slots.insert(0, next);
            self.taken += usize::from(self.below == Below::Caller);
        }
    }

    /// The constants that an action may be about to store in an array.
    pub(super) fn stored_by(&self, action: &Action) -> BTreeSet<i64> {
        match *action {
            Action::Intrinsic(IntrinsicKind::Store { value, .. }) => self.frame.registers[value]
                .number
                .constants()
                .unwrap_or_default(),
            _ => BTreeSet::new(),
        }
    }

    pub fn make(&mut self, action: &Action) {
        match action {
            Action::Move(mv) => self.make_move(mv),
            &Action::Intrinsic(IntrinsicKind::FloorDiv { x, y }) => {
                let registers = &mut self.frame.registers;
                registers[x] = Known::floor_div(&registers[x], &registers[y]);
            }
            Action::Intrinsic(kind) => self.frame.registers[kind.written()] = Known::UNKNOWN,
        }
    }

    fn make_move(&mut self, instruction: &Move) {
        let &Move {
            operation, x, y, ..
        } = instruction;
        if operation == Operation::Pop {
            self.deepen(1);
        }
        let Frame { registers, slots } = &mut self.frame;
        match operation {
            Operation::Mov => registers[x] = registers[y].clone(),
            Operation::Push => slots.push(registers[x].clone()),
            Operation::Pop => registers[x] = slots.pop().expect("the frame was deepened"),
            _ if operation.is_arithmetic() => {
                registers[x] = Known::calculate(operation, &registers[x], &registers[y]);
            }
            _ => {}
        }
    }

    /// What holds after a call of a routine that touches `reach` of these slots,
    /// and returns with `summary`.
    pub(super) fn after_call(&self, summary: &Self, reach: usize) -> Self {
        let result = |location: Location| {
            let known = summary.at(location);
            match (known.origin, known.descent) {
                (Some(origin), _) => self.at(origin),
                (
                    None,
                    Some(Descent {
                        root: Root::Given(origin),
                        formula,
                    }),
                ) => {
                    let given = self.at(origin).constant();
                    let number = given.and_then(|given| formula.apply(given));
                    Known::computed(number.map_or(Number::Unknown, Number::Constant))
                }
                _ => Known::computed(known.number),
            }
        };
        let mut after = self.clone();
        after.deepen(reach);
        let depth = after.frame.slots.len().strict_add_signed(summary.height());
        after.frame = Frame::from_fn(depth, result);
        after
    }

    /// Keeps only what also holds in `other`, which has the same height, and says
    /// whether anything was lost. `block` is where the two meet.
    pub(super) fn join(
        &mut self,
        other: &Self,
        block: Option<BlockId>,
        most_constants: usize,
    ) -> bool {
        self.deepen(other.frame.slots.len());
        let joined = self.frame.map(|location, own| {
            let place = block.map(|block| Root::Merged(block, location));
            own.join(&other.at(location), place, most_constants)
        });
        let has_changed = joined != self.frame;
        self.frame = joined;
        has_changed
    }
}
