//! What is known of each value while routines are being found: where it came
//! from, and which label it might name.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::lang::modan::blocks::{Action, BlockId};
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::frame::{Frame, Location};
use crate::lang::modan::program::{Move, Operation};

#[derive(Clone, PartialEq)]
pub struct Known {
    /// The location that held this very value when the routine started.
    pub origin: Option<Location>,
    pub(super) number: Number,
}

#[derive(Clone, PartialEq)]
pub(super) enum Number {
    /// This Integer. The other cases only help to guess a jump's labels.
    Constant(i64),
    OneOf {
        constants: Rc<BTreeSet<i64>>,
        /// The block at which different ones first met.
        merged_at: Option<BlockId>,
    },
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
            Self::OneOf { constants, .. } => Some(BTreeSet::clone(constants)),
            _ => None,
        }
    }

    fn merged_at(&self) -> Option<Option<BlockId>> {
        match *self {
            Self::OneOf { merged_at, .. } => Some(merged_at),
            _ => None,
        }
    }

    fn join(&self, other: &Self, block: Option<BlockId>, most_constants: usize) -> Self {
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
                Self::OneOf {
                    constants: constants.into(),
                    merged_at: self.merged_at().or(other.merged_at()).unwrap_or(block),
                }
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
        }
    }

    pub fn constant(&self) -> Option<i64> {
        match self.number {
            Number::Constant(constant) => Some(constant),
            _ => None,
        }
    }
}

/// What is known of the registers and the stack at one point of a routine.
#[derive(Clone, PartialEq)]
pub struct Knowledge {
    pub frame: Frame<Known>,
    below: Below,
}

/// What lies under the slots of a frame.
#[derive(Clone, Copy, PartialEq)]
enum Below {
    /// The stack in memory, of which nothing is known.
    Memory,
    /// The caller's slots, less the `taken` ones that were on top.
    Caller { taken: usize },
}

impl Knowledge {
    pub(super) fn at_start_of_program() -> Self {
        let initial = |location: Location| Number::Constant(location.number() as i64 + 1);
        Self {
            frame: Frame::from_fn(0, |location| Known::computed(initial(location))),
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
            }
        };
        Self {
            frame: Frame::from_fn(0, parameter),
            below: Below::Caller { taken: 0 },
        }
    }

    /// Forgets each constant on which another call disagrees.
    pub(super) fn agree_with_call(&mut self, call: &Self) -> bool {
        let mut has_changed = false;
        for (own, other) in self.frame.values_mut().zip(&call.frame.registers.0) {
            if own.constant().is_some() && own.number != other.number {
                own.number = Number::Unknown;
                has_changed = true;
            }
        }
        has_changed
    }

    /// How many of the caller's slots have been popped or looked at.
    pub fn taken(&self) -> usize {
        match self.below {
            Below::Memory => 0,
            Below::Caller { taken } => taken,
        }
    }

    /// How far the stack has grown since the routine started. In main it is the
    /// number of slots that are not in memory.
    pub fn height(&self) -> isize {
        self.frame.slots.len() as isize - self.taken() as isize
    }

    pub fn at(&self, location: Location) -> Known {
        match (self.frame.get(location), location, self.below) {
            (Some(known), ..) => known.clone(),
            (None, Location::Slot(depth), Below::Caller { taken }) => Known {
                origin: Some(Location::slot(
                    usize::from(depth) - self.frame.slots.len() + taken,
                )),
                number: Number::Unknown,
            },
            _ => Known::UNKNOWN,
        }
    }

    /// Whether some location still holds what `origin` held at the start.
    pub(super) fn has_kept(&self, origin: Location) -> bool {
        let is_untouched = origin >= Location::slot(self.taken());
        is_untouched || (self.frame.values()).any(|known| known.origin == Some(origin))
    }

    /// Makes the frame at least `depth` slots deep.
    fn deepen(&mut self, depth: usize) {
        while self.frame.slots.len() < depth {
            let next = self.at(Location::slot(self.frame.slots.len()));
            self.frame.slots.insert(0, next);
            if let Below::Caller { taken } = &mut self.below {
                *taken += 1;
            }
        }
    }

    /// Accounts for writing every slot to memory.
    pub(super) fn spill(&mut self) {
        self.frame.slots.clear();
    }

    pub fn make(&mut self, action: &Action) {
        match action {
            Action::Move(mv) => self.make_move(mv),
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
                let [left, right] = [x, y].map(|operand| &registers[operand].number);
                registers[x] = Known::computed(Number::calculate(operation, left, right));
            }
            _ => {}
        }
    }

    /// What holds after a call of a routine that touches `reach` of these slots,
    /// and returns with `summary`.
    pub(super) fn after_call(&self, summary: &Self, reach: usize) -> Self {
        let result = |location: Location| match summary.at(location) {
            Known {
                origin: Some(origin),
                ..
            } => self.at(origin),
            Known {
                number: Number::OneOf { constants, .. },
                ..
            } => Known::computed(Number::OneOf {
                constants,
                merged_at: None,
            }),
            known => known,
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
            let other = other.at(location);
            Known {
                origin: own.origin.filter(|_| own.origin == other.origin),
                number: own.number.join(&other.number, block, most_constants),
            }
        });
        let has_changed = joined != self.frame;
        self.frame = joined;
        has_changed
    }
}
