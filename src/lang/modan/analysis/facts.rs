//! What compiled code knows of one value: how it is held, and its range.

use std::fmt;

use super::range::{Number, Range};

/// The most words that any value takes on the stack.
pub const LONGEST_VALUE: u32 = 3;

/// How a value is held. A block gets a version for each combination of kinds
/// that reaches it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The register will not be read again.
    Dead,
    /// An Integer, as an `i64`.
    Small,
    /// An Integer, as an `i128`.
    Wide,
    /// An Integer, as a `u128`. A product of two 64-bit numbers needs the last
    /// bit.
    UnsignedWide,
    /// A Float that is a whole number and is not -0.0, as an `i64`.
    Whole,
    /// A Float, as a `double`.
    Float,
    /// An Integer of any size, boxed: it is in memory, with a tag.
    Integer,
    /// Any value, boxed.
    Any,
}

impl Kind {
    /// The numbers that this kind can hold in integer registers, if that is
    /// where it lives.
    pub fn capacity(self) -> Option<Range> {
        match self {
            Self::Small => Some(Range::I64),
            Self::Wide => Some(Range::I128),
            Self::UnsignedWide => Some(Range::U128),
            Self::Whole => Some(Range::EXACT_AS_FLOAT),
            Self::Dead | Self::Float | Self::Integer | Self::Any => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Dead => "dead",
            Self::Small => "i64",
            Self::Wide => "i128",
            Self::UnsignedWide => "u128",
            Self::Whole => "whole",
            Self::Float => "double",
            Self::Integer => "boxed_integer",
            Self::Any => "boxed",
        }
    }

    pub fn has_range(self) -> bool {
        self.capacity().is_some()
    }

    pub fn is_wide(self) -> bool {
        matches!(self, Self::Wide | Self::UnsignedWide)
    }

    pub fn is_integer(self) -> bool {
        self.is_wide() || matches!(self, Self::Small | Self::Integer)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Whole | Self::Float)
    }

    pub fn is_boxed(self) -> bool {
        matches!(self, Self::Integer | Self::Any)
    }
}

/// Where a value came from, which hints at what a jump through it will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Data,
    /// It came off the stack, so a jump through it is most likely a return.
    Popped,
    /// It is the constant that a call passed as the label to return to.
    ReturnLabel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub kind: Kind,
    /// This is [`Range::ALL`] for a kind that has no range.
    pub range: Range,
    pub role: Role,
}

impl Fact {
    pub fn new(kind: Kind, range: Range) -> Self {
        Self {
            kind,
            range,
            role: Role::Data,
        }
    }

    /// Any value of a kind.
    pub fn of(kind: Kind) -> Self {
        Self::new(kind, kind.capacity().unwrap_or(Range::ALL))
    }

    /// An Integer in a range, of the narrowest kind that can hold it.
    pub fn integer(range: Range) -> Self {
        let kinds = [Kind::Small, Kind::Wide, Kind::UnsignedWide];
        match kinds
            .into_iter()
            .find(|&kind| range.fits(Self::of(kind).range))
        {
            Some(kind) => Self::new(kind, range),
            None => Self::of(Kind::Integer),
        }
    }

    pub fn in_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// Only a constant can be followed as a return label.
    pub fn as_return_label(self) -> Self {
        if self.kind == Kind::Small && self.constant().is_some() {
            self.in_role(Role::ReturnLabel)
        } else {
            self
        }
    }

    pub fn constant(self) -> Option<Number> {
        self.range.constant()
    }

    /// The label's number, if this is a return label.
    pub fn return_label(self) -> Option<i64> {
        (self.role == Role::ReturnLabel).then(|| self.range.least.as_i64())
    }

    /// This fact once the value is known to lie in `range` too, or `None` if it
    /// cannot.
    pub fn narrowed(self, range: Range) -> Option<Self> {
        if !self.kind.has_range() {
            return Some(self);
        }
        let range = self.range.intersection(range)?;
        let kind = match self.kind {
            Kind::Whole => Kind::Whole,
            _ => Self::integer(range).kind,
        };
        Some(Self {
            kind,
            range,
            ..self
        })
    }

    /// A fact that is true whenever either is. `merge` joins the ranges.
    pub fn union(self, other: Self, merge: fn(Range, Range) -> Range) -> Self {
        if self == other {
            return self;
        }
        let range = merge(self.range, other.range);
        let fact = if self.kind == other.kind {
            Self::of(self.kind).with_range_up_to(range)
        } else if self.kind.is_integer() && other.kind.is_integer() {
            Self::integer(range)
        } else if self.kind.is_float() && other.kind.is_float() {
            Self::of(Kind::Float)
        } else {
            Self::of(Kind::Any)
        };
        match (self.role, other.role) {
            (Role::Data, Role::Data) => fact,
            _ => fact.in_role(Role::Popped),
        }
    }

    /// Widening may carry a range past what the kind can hold, and this cuts it
    /// back.
    fn with_range_up_to(self, range: Range) -> Self {
        let range = self.range.intersection(range).unwrap_or(self.range);
        Self { range, ..self }
    }

    /// The fewest words that the value takes on the stack.
    pub fn least_words(self) -> u32 {
        if self.kind.is_float() { 2 } else { 1 }
    }

    /// The most words that the value takes on the stack.
    pub fn most_words(self) -> u32 {
        if self.kind.is_boxed() {
            LONGEST_VALUE
        } else if self.range.fits(Range::ONE_WORD) {
            self.least_words()
        } else {
            2
        }
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(label) = self.return_label() {
            return write!(formatter, "return to *{label}");
        }
        let name = self.kind.name();
        if self.kind.has_range() {
            write!(formatter, "{name} {}", self.range)
        } else {
            formatter.write_str(name)
        }
    }
}
