//! The search's *abstract value*: what is known of the value in one register or slot.
//!
//! An abstract value answers two questions. Which [number](super::number) may the value be? And
//! where did the value come from? The second answer is how the search follows a *ticket*, the value
//! that decides where a routine returns to. At the start of a routine:
//!
//! ```text
//! pop r9          R9 has the origin s0: it is the very value that was on top of the stack
//! mov r8 r9       so has R8
//! sub r8 #5       R8 has no origin now, but a derivation: the given s0, less 5
//! jump r8         a given value decides this jump, so it may be a return
//! ```

use super::formula::{Formula, Step};
use super::number::Number;
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::frame::Location;
use crate::lang::modan::moves::Operation;

#[derive(Clone, PartialEq)]
pub struct Known {
    /// The location that held this very value when the routine started.
    pub origin: Option<Location>,
    pub(super) number: Number,
    /// A value that has an origin needs nothing here: [`Self::derivation`] makes its derivation
    /// from the origin.
    derivation: Option<Derivation>,
}

/// Says that a value is `formula` applied to an earlier value, the `root`.
#[derive(Clone, PartialEq)]
pub(super) struct Derivation {
    pub root: Root,
    pub formula: Formula,
}

/// A value that may turn out to be a ticket.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Root {
    /// The value that the routine was given in this location.
    Given(Location),
    /// The value in this location at the start of this block, where different constants met. If the
    /// value goes on to decide a jump, the block is probably a routine that is yet to be found, and
    /// the constants are its callers' tickets.
    Merged(BlockId, Location),
}

impl Derivation {
    fn unchanged(root: Root) -> Self {
        let formula = Formula::default();
        Self { root, formula }
    }
}

impl Known {
    pub(super) const UNKNOWN: Self = Self::of_number(Number::Unknown);

    /// A value of which only the number is known.
    pub(super) const fn of_number(number: Number) -> Self {
        Self {
            origin: None,
            number,
            derivation: None,
        }
    }

    /// The value that a routine was given in `origin`.
    pub(super) fn given(origin: Location, number: Number) -> Self {
        Self {
            origin: Some(origin),
            ..Self::of_number(number)
        }
    }

    pub fn constant(&self) -> Option<i64> {
        match self.number {
            Number::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// How the value follows from a root. A given constant is no root: all callers pass the
    /// same number, so it cannot tell them apart.
    pub(super) fn derivation(&self) -> Option<Derivation> {
        match self.origin {
            Some(origin) if self.constant().is_none() => {
                Some(Derivation::unchanged(Root::Given(origin)))
            }
            _ => self.derivation.clone(),
        }
    }

    /// The derivation of the result of applying `step` to this value.
    fn derivation_after(&self, step: Step) -> Option<Derivation> {
        let Derivation { root, formula } = self.derivation()?;
        let formula = formula.then(step)?;
        Some(Derivation { root, formula })
    }

    fn derivation_from_merge(&self) -> Option<Derivation> {
        let derivation = self.derivation.clone();
        derivation.filter(|derivation| matches!(derivation.root, Root::Merged(..)))
    }

    /// Forgets how the value was calculated from a `Given` root. An origin stays.
    pub(super) fn forget_given_root(&mut self) {
        self.derivation = self.derivation_from_merge();
    }

    /// Whether the value is one of a few constants, or is calculated from such a value.
    pub(super) fn comes_from_constants(&self) -> bool {
        matches!(self.number, Number::Constant(_) | Number::OneOf(_))
            || self.derivation_from_merge().is_some()
    }

    /// The result of the move `operation x y`.
    pub(super) fn calculate(operation: Operation, x: &Self, y: &Self) -> Self {
        let derivation = match (x.constant(), y.constant()) {
            // `div` gives a Float, and formulas work on Integers only.
            _ if operation == Operation::Div => None,
            (_, Some(constant)) => x.derivation_after(Step::ConstantRight(operation, constant)),
            (Some(constant), None) => y.derivation_after(Step::ConstantLeft(constant, operation)),
            (None, None) => None,
        };
        Self {
            origin: None,
            number: Number::calculate(operation, &x.number, &y.number),
            derivation,
        }
    }

    /// The result of `floor_div x y`.
    pub(super) fn floor_div(x: &Self, y: &Self) -> Self {
        let step = y.constant().map(Step::FloorDiv);
        Self {
            derivation: step.and_then(|step| x.derivation_after(step)),
            ..Self::UNKNOWN
        }
    }

    /// Describes a value that is `self` on one path and `other` on another. If those are two
    /// different constants, `here` becomes the root of the result.
    pub(super) fn join(&self, other: &Self, here: Option<Root>, most_constants: usize) -> Self {
        Self {
            origin: self.origin.filter(|_| self.origin == other.origin),
            number: self.number.join(&other.number, most_constants),
            derivation: self.join_derivations(other, here),
        }
    }

    fn join_derivations(&self, other: &Self, here: Option<Root>) -> Option<Derivation> {
        let are_constants = self.constant().is_some() && other.constant().is_some();
        if are_constants && self.number != other.number {
            return here.map(Derivation::unchanged);
        }
        if self.derivation == other.derivation {
            return self.derivation.clone();
        }
        match (self.derivation_from_merge(), other.derivation_from_merge()) {
            // One root with two formulas is a counter, which has come round its loop with
            // something added. A counter is no ticket.
            (Some(own), Some(theirs)) if own.root == theirs.root => None,
            // More constants join those that have met already, as when a third caller is found.
            (own, theirs) if self.comes_from_constants() && other.comes_from_constants() => {
                own.or(theirs)
            }
            _ => None,
        }
    }
}
