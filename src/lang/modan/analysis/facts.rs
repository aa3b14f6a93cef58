//! What compiled code knows of one value: a register's type and range, or a hint about a value on the stack.

use super::range::{Overflow, Range};
use crate::lang::modan::program::{Move, Operation};

/// How a register is held. Blocks are compiled once for each combination of these that reaches them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang::modan) enum Kind {
    /// It will not be read again.
    Dead,
    /// An `i64` in the processor.
    Small,
    /// A `double` in the processor.
    Float,
    /// An Integer of any size, tagged and in memory.
    Integer,
    /// Anything, tagged and in memory.
    Any,
}

impl Kind {
    /// What compiled code may push for it. It leaves a small Integer that needs two words to the stepper.
    pub fn most_words(self) -> u8 {
        if self == Self::Small { 1 } else { 2 }
    }

    pub fn is_boxed(self) -> bool {
        matches!(self, Self::Integer | Self::Any)
    }

    pub(super) fn union(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Small | Self::Integer, Self::Small | Self::Integer) => Self::Integer,
            _ => Self::Any,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang::modan) struct Fact {
    pub kind: Kind,
    /// Full, unless the kind is `Small`.
    pub range: Range,
    /// A jump through a value that came off the stack is most likely a return.
    pub was_popped: bool,
}

impl Fact {
    pub fn of(kind: Kind) -> Self {
        Self {
            kind,
            range: Range::FULL,
            was_popped: false,
        }
    }

    pub fn small(range: Range) -> Self {
        Self {
            kind: Kind::Small,
            range,
            was_popped: false,
        }
    }

    pub fn constant(self) -> Option<i64> {
        self.range.constant()
    }

    /// The result of `mov` or of arithmetic if nothing overflows, and whether something may.
    pub fn after(step: &Move, x: Self, y: Self) -> (Self, Overflow) {
        let fact = match (step.operation, x.kind, y.kind) {
            (Operation::Mov, _, _) => y,
            (Operation::Div, _, _) | (_, Kind::Float, _) | (_, _, Kind::Float) => {
                Self::of(Kind::Float)
            }
            (Operation::Mod, Kind::Small | Kind::Integer, Kind::Small) => {
                Self::small(x.range.modulo(y.range))
            }
            (operation, Kind::Small, Kind::Small) => {
                match Range::calculate(operation, x.range, y.range, step.x == step.y) {
                    Some((range, overflow)) => return (Self::small(range), overflow),
                    None => Self::of(Kind::Integer),
                }
            }
            (_, x, y) => Self::of(x.union(y)),
        };
        (fact, Overflow::Impossible)
    }
}

/// What a `pop` is expected to find. It is only a guess, and the `pop` tests it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::lang::modan) struct Hint {
    pub small: bool,
    pub float: bool,
    pub big: bool,
    pub constant: Option<i64>,
}

impl Hint {
    pub(super) fn of(fact: Fact) -> Self {
        Self {
            small: matches!(fact.kind, Kind::Small | Kind::Any),
            float: matches!(fact.kind, Kind::Float | Kind::Any),
            big: fact.kind.is_boxed()
                || (fact.constant().is_some() && !fact.range.fits(Range::ONE_WORD)),
            constant: fact
                .constant()
                .filter(|&constant| Range::ONE_WORD.contains(constant)),
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            small: self.small || other.small,
            float: self.float || other.float,
            big: self.big || other.big,
            constant: self.constant.filter(|_| self.constant == other.constant),
        }
    }
}
