//! Which numbers a value may be: the numeric half of the search's [abstract values](super::known).
//!
//! It is constant propagation, with two more cases that help to find the labels of a jump:
//!
//! ```text
//! set r4 10                       Constant(10)
//! ...and 20 on another path       OneOf(10, 20)
//! mod r4 #3; add r4 #10           Progression(10, 11, 12), if R4 was unknown
//! pop r4                          Unknown, if the value comes from memory
//! ```
//!
//! Only a `Constant` is relied on. The other cases are hints, and compiled code checks each jump
//! that is based on a hint. A progression may even be wrong: `x + 10` is taken to be 10 or more,
//! which holds only if x is an index into a jump table.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::moves::Operation;

#[derive(Clone, PartialEq)]
pub(super) enum Number {
    /// Exactly this Integer.
    Constant(i64),
    /// One of a few constants, which have met from different paths.
    OneOf(Rc<BTreeSet<i64>>),
    Progression(Progression),
    Unknown,
}

/// The numbers `first`, `first + step` and so on, as in a jump table. For
/// example, `x % 3 * 10 + 100` is three numbers from 100 in steps of 10.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Progression {
    pub first: i64,
    /// Never 0.
    pub step: i64,
    /// `None` if the end is unknown.
    pub count: Option<i64>,
}

impl Progression {
    /// 0, 1, 2 and so on: an unknown index into a table.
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
    /// The result of the move `operation x y`.
    pub fn calculate(operation: Operation, x: &Self, y: &Self) -> Self {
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
            // A remainder has the sign of its divisor, so it is not negative even if x is.
            (Operation::Mod, _, &Self::Constant(count @ 1..)) => Some(Progression {
                count: Some(count),
                ..Progression::INDEX
            }),
            _ => None,
        };
        progression.map_or(Self::Unknown, Self::Progression)
    }

    /// What the number is taken to be, if it is used as the index of a jump table.
    fn as_index(&self) -> Progression {
        match *self {
            Self::Progression(progression) => progression,
            _ => Progression::INDEX,
        }
    }

    /// The numbers of a `Constant` or a `OneOf`.
    pub fn constants(&self) -> Option<BTreeSet<i64>> {
        match self {
            Self::Constant(constant) => Some([*constant].into()),
            Self::OneOf(constants) => Some(BTreeSet::clone(constants)),
            _ => None,
        }
    }

    /// Describes a value that is `self` on one path and `other` on another.
    ///
    /// A set of more than `most_constants` becomes `Unknown`. Without that *widening*, a loop's
    /// counter would gain a constant on every visit, and the search would never end.
    pub fn join(&self, other: &Self, most_constants: usize) -> Self {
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
