//! A *datum* is one value of our IR, as LLVM values.
//!
//! The value's [`Fact`] says which LLVM values, or *components*, it needs at run time:
//!
//! ```text
//! the fact                            the components
//! a constant, however long            none
//! an Integer from 0 to 99             i64
//! an Integer of up to 100 bits        i128
//! a whole number of either type       i64, and an i1 that is 1 for a Float such as 6.0
//! a Float that is known to be whole   i64
//! any other Float                     double
//! a double of either type             double, and the same i1
//! an array                            i64, the address of its box
//! any other boxed value               i64 for the tag, and i64 for the payload
//! ```
//!
//! Phis, arguments, results and snapshots pass just the components. A [`Datum`] fills in the rest
//! with LLVM constants, so code can ask any datum whether it is a Float, and the test folds away
//! if the fact has settled that.

use inkwell::IntPredicate::EQ;
use inkwell::types::BasicTypeEnum;

use super::abi::{ARRAY_TAG, BIG_TAG, FLOAT_TAG};
use super::ranged::{Ranged, width_of};
use crate::backend::{Builder, Float, Int, Value};
use crate::lang::modan::ir::{Fact, Form, Type};

#[derive(Clone, Copy)]
pub(super) enum Datum<'ctx> {
    /// A number without a fraction, held as a machine integer. It may be a Float such as 6.0.
    Whole {
        number: Ranged<'ctx>,
        is_float: Int<'ctx>,
    },
    /// A Float, or an Integer that a double holds exactly.
    Double {
        number: Float<'ctx>,
        is_float: Int<'ctx>,
    },
    /// The two words of an `sm_value`, which can be any value.
    Boxed { tag: Int<'ctx>, payload: Int<'ctx> },
}

/// The width in bits of each component. A double is `None`.
pub(super) fn component_widths(fact: Fact) -> Vec<Option<u32>> {
    let number = match fact.form {
        _ if fact.is_constant() => return Vec::new(),
        Form::Literal(_) => unreachable!("a literal is a constant"),
        Form::Boxed => return vec![Some(64); 2],
        Form::Array => Some(64),
        Form::Whole(range) => Some(width_of(range)),
        Form::Double => None,
    };
    let bit = (fact.kind == Type::Either).then_some(Some(1));
    [number].into_iter().chain(bit).collect()
}

pub(super) fn component_types<'ctx>(
    builder: &Builder<'ctx>,
    fact: Fact,
) -> Vec<BasicTypeEnum<'ctx>> {
    let type_of = |width: Option<u32>| match width {
        Some(bits) => builder.int_type(bits).into(),
        None => builder.float_type().into(),
    };
    component_widths(fact).into_iter().map(type_of).collect()
}

/// The `is_float` bit of a value of type `kind`. The bit is a constant, unless the type is
/// `Either`. Then `in_doubt` writes the code that calculates the bit.
pub(super) fn type_bit<'ctx>(
    builder: &Builder<'ctx>,
    kind: Type,
    in_doubt: impl FnOnce() -> Int<'ctx>,
) -> Int<'ctx> {
    match kind {
        Type::Either => in_doubt(),
        _ => builder.int(1, (kind == Type::Float).into()),
    }
}

impl<'ctx> Datum<'ctx> {
    /// Builds a datum, taking as many of `components` as the fact needs.
    pub fn from_components(
        builder: &Builder<'ctx>,
        fact: Fact,
        components: &mut impl Iterator<Item = Value<'ctx>>,
    ) -> Self {
        let mut next = || components.next().expect("the fact has this component");
        match fact.form {
            Form::Whole(range) => Self::Whole {
                number: match fact.constant() {
                    Some(constant) => Ranged::constant(builder, constant),
                    None => Ranged::new(builder, next().into_int_value(), range),
                },
                is_float: type_bit(builder, fact.kind, || next().into_int_value()),
            },
            Form::Double => Self::Double {
                number: next().into_float_value(),
                is_float: type_bit(builder, fact.kind, || next().into_int_value()),
            },
            Form::Boxed => Self::Boxed {
                tag: next().into_int_value(),
                payload: next().into_int_value(),
            },
            Form::Array => Self::array(builder, next().into_int_value()),
            // A *literal* is a constant of more than 128 bits. The runtime boxes them all when the
            // program starts, and keeps them in a table.
            Form::Literal(literal) => {
                let table = builder.load_pointer(64, builder.runtime_global("sm_literals"), "");
                let address = builder.offset(64, table, literal.0 as i64);
                Self::Boxed {
                    tag: builder.i64(BIG_TAG),
                    payload: builder.load_int(64, address, "literal"),
                }
            }
        }
    }

    /// The array whose box is at `address`.
    pub fn array(builder: &Builder<'ctx>, address: Int<'ctx>) -> Self {
        Self::Boxed {
            tag: builder.i64(ARRAY_TAG),
            payload: address,
        }
    }

    /// The components with which this datum is passed as a value of `fact`. That fact may be
    /// weaker than the datum's own, as when the constant 5 is passed to a parameter of 0 to 99.
    pub fn components(self, builder: &Builder<'ctx>, fact: Fact) -> Vec<Value<'ctx>> {
        let number = match (self, fact.form) {
            _ if fact.is_constant() => return Vec::new(),
            (Self::Boxed { payload, .. }, Form::Array) => payload.into(),
            (Self::Boxed { tag, payload }, _) => return vec![tag.into(), payload.into()],
            (Self::Whole { number, .. }, Form::Whole(range)) => {
                number.resized(builder, width_of(range)).into()
            }
            _ => self.double().into(),
        };
        let bit = (fact.kind == Type::Either).then(|| self.is_float(builder).into());
        [number].into_iter().chain(bit).collect()
    }

    pub fn is_float(self, builder: &Builder<'ctx>) -> Int<'ctx> {
        match self {
            Self::Whole { is_float, .. } | Self::Double { is_float, .. } => is_float,
            Self::Boxed { tag, .. } => builder.compare_const(EQ, tag, FLOAT_TAG),
        }
    }

    pub fn whole(self) -> Ranged<'ctx> {
        match self {
            Self::Whole { number, .. } => number,
            _ => unreachable!("lowering has made the operand whole"),
        }
    }

    pub fn double(self) -> Float<'ctx> {
        match self {
            Self::Double { number, .. } => number,
            _ => unreachable!("lowering has made the operand a double"),
        }
    }

    /// The tag and the payload, as the runtime takes them.
    pub fn boxed(self) -> [Value<'ctx>; 2] {
        match self {
            Self::Boxed { tag, payload } => [tag.into(), payload.into()],
            _ => unreachable!("lowering has boxed the operand"),
        }
    }
}
