//! What is known of a value: its type, and apart from that, its form.
//!
//! The *type* is what the language sees: Integer or Float. A result is a Float if either
//! operand is, and `putn` prints a Float with a point. The *form* is how the processor
//! holds the number.
//! The two are independent. The Float 12.0 that an integer division gives is best
//! held as the integer 12, and a sum that starts as the Integer 0 and goes on with
//! Floats is best held as a double.

use std::fmt;

use super::range::{Number, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub kind: Type,
    pub form: Form,
}

/// In the order of `sm_type` in the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Float,
    /// Not known until run time. Compiled code keeps a flag beside the number.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// An integer of 64 or 128 bits, whichever this range needs. If the value is
    /// a Float, it is within [`Range::EXACT_AS_FLOAT`] and is not -0.0.
    Whole(Range),
    /// If the value is an Integer, it is within [`Range::EXACT_AS_FLOAT`].
    Double,
    /// A tag and a word, which can be any value.
    Boxed,
    /// Boxed, and known to be an Integer of 0 or more whose box is laid out as cells. A
    /// `store` gives this form.
    Array,
    /// Boxed, and known to be one constant of more than 128 bits. Its box is never freed.
    Literal(Literal),
}

/// The index of a long number in the runtime's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal(pub usize);

impl Literal {
    /// Every table starts with 2^128. The compiler has to recognise this number, because
    /// `x % 2^128` costs nothing: 128-bit arithmetic wraps round by itself.
    pub const TWO_TO_THE_128: Self = Self(0);

    /// For one of the program's `constants`.
    pub fn of_constant(index: usize) -> Self {
        Self(index + 1)
    }
}

impl Type {
    pub fn may_be_float(self) -> bool {
        self != Self::Integer
    }

    /// The type of a sum, a difference, a product or a remainder.
    pub fn combined_with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Float, _) | (_, Self::Float) => Self::Float,
            (Self::Integer, Self::Integer) => Self::Integer,
            _ => Self::Either,
        }
    }

    /// The type of a value that has one of these two.
    pub fn join(self, other: Self) -> Self {
        if self == other { self } else { Self::Either }
    }
}

impl Fact {
    pub const DOUBLE: Self = Self::new(Type::Float, Form::Double);

    pub const ARRAY: Self = Self::new(Type::Integer, Form::Array);
    pub const TWO_TO_THE_128: Self =
        Self::new(Type::Integer, Form::Literal(Literal::TWO_TO_THE_128));

    pub const fn new(kind: Type, form: Form) -> Self {
        Self { kind, form }
    }

    /// The fact of a whole number in `range`. The form is `Boxed` if 128 bits are too few.
    pub fn whole(kind: Type, range: Range) -> Self {
        match range.fits(Range::I128) || range.fits(Range::U128) {
            true => Self::new(kind, Form::Whole(range)),
            false => Self::new(kind, Form::Boxed),
        }
    }

    pub fn range(self) -> Option<Range> {
        match self.form {
            Form::Whole(range) => Some(range),
            _ => None,
        }
    }

    pub fn constant(self) -> Option<Number> {
        let number = self.range()?.constant();
        number.filter(|_| self.kind != Type::Either)
    }

    /// Whether the fact gives the value, which then needs no definition and no register.
    pub fn is_constant(self) -> bool {
        self.constant().is_some() || matches!(self.form, Form::Literal(_))
    }

    pub fn is_boxed(self) -> bool {
        matches!(self.form, Form::Boxed | Form::Array | Form::Literal(_))
    }

    /// Whether the value may own a reference to a box.
    pub fn is_reference_counted(self) -> bool {
        matches!(self.form, Form::Boxed | Form::Array)
    }

    /// Whether it is sure to be an Integer of 0 or more, as an array or an index must be.
    pub fn is_natural(self) -> bool {
        let is_nonnegative = self.range().is_some_and(|range| !range.has_negatives());
        self == Self::ARRAY || (self.kind == Type::Integer && is_nonnegative)
    }

    /// Whether a double can hold every such value without rounding.
    pub fn fits_double(self) -> bool {
        match self.form {
            Form::Whole(range) => range.fits(Range::EXACT_AS_FLOAT),
            Form::Double => true,
            Form::Boxed | Form::Array | Form::Literal(_) => self.kind == Type::Float,
        }
    }

    /// Whether every such value is also an `other`, with no conversion but a change
    /// of width.
    pub fn implies(self, other: Self) -> bool {
        let is_same_form = match (self.form, other.form) {
            (Form::Whole(own), Form::Whole(wider)) => own.fits(wider),
            (_, Form::Boxed) => self.is_boxed(),
            (own, other) => own == other,
        };
        is_same_form && self.kind.join(other.kind) == other.kind
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} ", self.kind)?;
        match self.form {
            Form::Whole(range) => write!(formatter, "{range}"),
            Form::Double => formatter.write_str("double"),
            Form::Boxed => formatter.write_str("boxed"),
            Form::Array => formatter.write_str("array"),
            Form::Literal(Literal::TWO_TO_THE_128) => formatter.write_str("2^128"),
            Form::Literal(Literal(index)) => write!(formatter, "literal{index}"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    /// What holds of two whole numbers if this does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The same with its operands the other way round.
    pub fn swapped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }

    /// The numbers of `left` that are in this relation to some number of `right`.
    pub fn narrow(self, left: Range, right: Range) -> Option<Range> {
        let up_to = |most: Number| Range::new(Number::MIN, most);
        let from = |least: Number| Range::new(least, Number::MAX);
        match self {
            Self::Equal => left.intersection(right),
            Self::NotEqual => right
                .constant()
                .map_or(Some(left), |hole| left.without(hole)),
            Self::Less => left.intersection(up_to(right.most - 1)),
            Self::LessOrEqual => left.intersection(up_to(right.most)),
            Self::Greater => left.intersection(from(right.least + 1)),
            Self::GreaterOrEqual => left.intersection(from(right.least)),
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }
}
