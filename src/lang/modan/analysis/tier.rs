//! Tiers: the sets of guesses that code is compiled under.
//!
//! A loop is first compiled on the boldest guesses. For each guess that may
//! well fail, it is compiled again in a tier that does without it. A side exit
//! names that tier, and the stepper enters it. The run then stays there until
//! it leaves the loop, so a guess that is always wrong costs one side exit and
//! not one for each turn.

use std::fmt;

/// Each tier guesses less than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// Integers fit 64 bits, and a quotient that is used as a whole number is
    /// one.
    Expected,
    /// An Integer has outgrown 64 bits, so those that may do so get 128.
    Wide,
    /// A Float was not whole after all, so every Float is a `double`.
    Fractional,
    /// An Integer has outgrown the processor's registers, so those that may do
    /// so are boxed.
    Big,
    /// A return went to a label that was never pushed as a constant.
    Stray,
}

impl Tier {
    pub const ALL: [Self; 5] = [
        Self::Expected,
        Self::Wide,
        Self::Fractional,
        Self::Big,
        Self::Stray,
    ];

    pub fn has_whole_floats(self) -> bool {
        self < Self::Fractional
    }

    /// Only the likeliest tiers are worth the code that following calls takes.
    pub fn follows_calls(self) -> bool {
        matches!(self, Self::Expected | Self::Fractional)
    }

    /// Where to go on when a sum or a product does not fit 64 bits.
    pub fn after_small_overflow(self) -> Self {
        if self == Self::Expected {
            Self::Wide
        } else {
            Self::Big
        }
    }
}

impl fmt::Display for Tier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Expected => "expected",
            Self::Wide => "wide",
            Self::Fractional => "fractional",
            Self::Big => "big",
            Self::Stray => "stray",
        })
    }
}
