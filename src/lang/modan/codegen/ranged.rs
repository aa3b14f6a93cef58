//! A whole number as an LLVM integer, together with the range that it is known to lie in.
//!
//! LLVM's integers have no sign, so the range says how to read the bits. There are 64 bits if the
//! range fits an `i64` or a `u64`, and otherwise 128. The bits are signed if the range has negative
//! numbers. A range includes both its ends. So a word of all ones is -1 in the range -1..5, and
//! 2^64 - 1 in the range 0..2^64-1.

use inkwell::IntPredicate::{SGT, SLT, UGT, ULT};
use inkwell::values::InstructionOpcode::{AShr, LShr, Or, Shl, Sub};

use crate::backend::{Builder, Float, Int};
use crate::lang::modan::ir::range::{Number, Range};

#[derive(Clone, Copy)]
pub(super) struct Ranged<'ctx> {
    pub value: Int<'ctx>,
    pub range: Range,
}

/// How many bits hold a number of this range.
pub(super) fn width_of(range: Range) -> u32 {
    if range.fits(Range::I64) || range.fits(Range::U64) {
        64
    } else {
        128
    }
}

impl<'ctx> Ranged<'ctx> {
    /// `value` must have the width of `range`, and lie in it.
    pub fn new(builder: &Builder<'ctx>, value: Int<'ctx>, range: Range) -> Self {
        match range.constant() {
            Some(number) => Self::constant(builder, number),
            None => Self { value, range },
        }
    }

    /// `value` may have any width. Its low bits, or its bits extended with zeros, must be a
    /// number in `range`.
    pub fn from_bits(builder: &Builder<'ctx>, value: Int<'ctx>, range: Range) -> Self {
        Self::new(
            builder,
            builder.zext_or_trunc(value, width_of(range)),
            range,
        )
    }

    pub fn constant(builder: &Builder<'ctx>, number: Number) -> Self {
        let range = Range::exactly(number);
        let value = builder.wide_int(width_of(range), number.as_u128());
        Self { value, range }
    }

    /// Joins two words into 128 bits. The range must need both words.
    pub fn from_words(
        builder: &Builder<'ctx>,
        low: Int<'ctx>,
        high: Int<'ctx>,
        range: Range,
    ) -> Self {
        let low = builder.zext_or_trunc(low, 128);
        let high = builder.zext_or_trunc(high, 128);
        let high = builder.binary_const(Shl, high, 64, "");
        Self::new(builder, builder.binary(Or, high, low, ""), range)
    }

    pub fn width(self) -> u32 {
        width_of(self.range)
    }

    /// The number in `width` bits, extended or cut off.
    pub fn resized(self, builder: &Builder<'ctx>, width: u32) -> Int<'ctx> {
        if self.range.has_negatives() {
            builder.sext_or_trunc(self.value, width)
        } else {
            builder.zext_or_trunc(self.value, width)
        }
    }

    pub fn low_word(self, builder: &Builder<'ctx>) -> Int<'ctx> {
        self.resized(builder, 64)
    }

    pub fn high_word(self, builder: &Builder<'ctx>) -> Int<'ctx> {
        let high = builder.binary_const(LShr, self.resized(builder, 128), 64, "");
        builder.zext_or_trunc(high, 64)
    }

    /// The same number, which the caller knows to lie in `range`. The width changes to suit the new
    /// range.
    pub fn with_range(self, builder: &Builder<'ctx>, range: Range) -> Self {
        Self::new(builder, self.resized(builder, width_of(range)), range)
    }

    /// The number divided by 2^`bits`, rounded down.
    pub fn shifted_right(self, builder: &Builder<'ctx>, bits: u32) -> Self {
        let shift = if self.range.has_negatives() {
            AShr
        } else {
            LShr
        };
        let shifted = builder.binary_const(shift, self.resized(builder, 128), bits.into(), "");
        let range = Range::new(self.range.least >> bits, self.range.most >> bits);
        Self::from_bits(builder, shifted, range)
    }

    /// Whether the number is outside `allowed`. Only the bounds that its own range leaves in
    /// doubt are tested: for a number in 0..99 and `allowed` 0..9, the test is `> 9`.
    pub fn is_outside(self, builder: &Builder<'ctx>, allowed: Range) -> Int<'ctx> {
        let Some(Range { least, most }) = self.range.intersection(allowed) else {
            return builder.int(1, 1);
        };
        let constant = |number: Number| builder.wide_int(self.width(), number.as_u128());
        let is_signed = self.range.has_negatives();
        match (least > self.range.least, most < self.range.most) {
            (false, false) => builder.int(1, 0),
            (true, false) => {
                let below = if is_signed { SLT } else { ULT };
                builder.compare(below, self.value, constant(least))
            }
            (false, true) => {
                let above = if is_signed { SGT } else { UGT };
                builder.compare(above, self.value, constant(most))
            }
            (true, true) => {
                // One comparison tests both bounds, since a number below the least wraps round to
                // a huge unsigned distance.
                let distance = builder.binary(Sub, self.value, constant(least), "");
                builder.compare(UGT, distance, constant(most - least))
            }
        }
    }

    pub fn is_negative(self, builder: &Builder<'ctx>) -> Int<'ctx> {
        self.is_outside(builder, Range::NONNEGATIVE)
    }

    /// The nearest Float.
    pub fn to_float(self, builder: &Builder<'ctx>) -> Float<'ctx> {
        // Prefer the signed conversion, which is the only one that x86-64 has an instruction for.
        if self.range.fits(Range::signed(self.width())) {
            builder.int_to_float(self.value)
        } else {
            builder.unsigned_to_float(self.value)
        }
    }
}
