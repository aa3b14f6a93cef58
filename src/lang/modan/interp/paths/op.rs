//! The ops that paths are made of, and the slots that they work on. The [interpreter's
//! module](super::super) defines the terms. X and Y are an op's two operands, and `at` is
//! the index of a move.

use std::ops::{Index, IndexMut};

use crate::lang::modan::idioms::CellType;
use crate::lang::modan::moves::Register;
use crate::source::Offset;

/// The index of a word that holds an Integer, or the bits of a Float. There is a slot for
/// every `u16`, so that using one needs no bounds check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Slot(pub u16);

impl Slot {
    /// The slot after those of the nine registers. It is the temporary when registers swap.
    pub const SPARE: Self = Self(9);
    /// No real slot. As the operand of a calculation on Floats, it stands for the last
    /// Float that was calculated. That value is still in a register of the processor, and
    /// reading it back from its slot would take longer than most calculations do.
    pub const LAST_FLOAT: Self = Self(u16::MAX);
}

pub(super) const SLOT_COUNT: usize = 1 << u16::BITS;

pub(super) type Slots = [i64; SLOT_COUNT];

impl Index<Slot> for Slots {
    type Output = i64;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &i64 {
        &self[usize::from(slot.0)]
    }
}

impl IndexMut<Slot> for Slots {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut i64 {
        &mut self[usize::from(slot.0)]
    }
}

/// An index into the list of exits.
pub(super) type ExitId = u32;

/// The most copies that one op makes.
pub(super) const MOST_COPIES: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Calculate(Calculation),

    /// Reads a cell of the array in the machine's register. It takes the exit if an operand
    /// is bad, or if the cell's value does not fit an `i64`.
    Load {
        array: Register,
        cell: CellType,
        to: Slot,
        index: Slot,
        exit: ExitId,
    },
    /// Writes a cell of the array in the machine's register. The array is first copied if it
    /// is shared, and lengthened if it is too short. An error is reported at move `at`.
    Store {
        array: Register,
        cell: CellType,
        index: Slot,
        value: Slot,
        at: u32,
    },
    /// Pushes the first `count` of `slots`. Bit N of `floats` is set if value N is a Float.
    Push {
        count: u8,
        floats: u8,
        slots: [Slot; 8],
        site: Offset,
    },
    /// Pops `count` values into the slots from `to` up. If they do not have the types that
    /// `floats` gives, it pops none, and takes the exit.
    Pop {
        count: u8,
        floats: u8,
        to: Slot,
        exit: ExitId,
    },
    /// Prints a character, or takes the exit if no character has the code in the slot.
    Putc(Slot, ExitId),

    /// Copies a slot to the machine's register, which frees any big Integer that was there.
    Box {
        register: Register,
        is_float: bool,
        from: Slot,
    },
    /// Copies the machine's register to a slot, or takes the exit if it has another type.
    Unbox {
        register: Register,
        is_float: bool,
        to: Slot,
        exit: ExitId,
    },
    /// The machine makes the move at this index, which is not a jump.
    Make(u32),
    /// The machine performs the intrinsic that starts at this move.
    Perform(u32),
    /// The machine tests the X of the jump at move `at`. The op takes the exit if the
    /// outcome differs from `is_taken`.
    BoxedTest {
        at: u32,
        is_taken: bool,
        exit: ExitId,
    },

    Copy(Copies),
    /// The end of a path, with the last of its copies.
    End(Copies, ExitId),
    /// Ends a path by going on at the root that a table has for the label in the slot
    /// `label`. It takes the exit if the table has no such root.
    Dispatch {
        label: Slot,
        table: u32,
        exit: ExitId,
    },
}

/// An op that needs nothing but slots. Each kind uses only some of the fields.
#[derive(Clone, Copy, Debug)]
pub(super) struct Calculation {
    pub kind: Kind,
    pub to: Slot,
    pub x: Slot,
    pub y: Slot,
    /// For a division by a constant, the number of the slot that holds its [`reciprocal`].
    /// For `TestFloat`, the [`Signs`] that pass.
    pub extra: u16,
    /// The exit for an overflow, or a divisor of zero.
    pub retry: ExitId,
    /// The exit for a test that fails.
    pub exit: ExitId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Add,
    Sub,
    Mul,
    Mod,
    FloorDiv,
    /// In this kind and the next, Y is a constant above 1. See [`divide_by_constant`].
    ModByConstant,
    FloorDivByConstant,
    // These four calculate X - Y, and then test the result. The language compares two
    // values by a `sub` and a jump, so one op often does both.
    Zero,
    Nonzero,
    Negative,
    Nonnegative,
    ToFloat,
    AddFloats,
    SubFloats,
    MulFloats,
    DivFloats,
    ModFloats,
    /// Tests that the Float X has one of the [`Signs`] in `extra`.
    TestFloat,
}

impl Kind {
    /// Whether a calculation of this kind can overflow or divide by zero, and so needs an
    /// exit to retry its move. The kinds that test get their exits elsewhere.
    pub fn may_fail(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Sub | Self::Mul | Self::Mod | Self::FloorDiv | Self::ModFloats
        )
    }

    pub fn reads_floats(self) -> bool {
        matches!(
            self,
            Self::AddFloats
                | Self::SubFloats
                | Self::MulFloats
                | Self::DivFloats
                | Self::ModFloats
                | Self::TestFloat
        )
    }
}

/// The bits of a set of the three classes of Float that jumps tell apart: zero, positive,
/// and any other, which is negative or NaN.
pub(super) struct Signs;

impl Signs {
    pub const ZERO: u16 = 4;
    pub const POSITIVE: u16 = 2;
    pub const OTHER: u16 = 1;

    #[inline(always)]
    pub fn of(x: f64) -> u16 {
        // No shift gives `OTHER`, one gives `POSITIVE` and two give `ZERO`, without a
        // branch.
        Self::OTHER << u16::from(x >= 0.0) << u16::from(x == 0.0)
    }
}

/// A list of copies, which are made in order. Each goes to the slot of a register or to the
/// spare slot, so its target fits a byte. The struct is packed so that an op and its
/// handler fit 32 bytes, which is half a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed)]
pub(super) struct Copies {
    pub count: u8,
    pub to: [u8; MOST_COPIES],
    pub from: [Slot; MOST_COPIES],
}

#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub to: Slot,
    pub from: Slot,
}

impl Copies {
    pub fn of(assignments: &[Assignment]) -> Self {
        let nth = |place: usize| assignments.get(place);
        Self {
            count: assignments.len() as u8,
            to: std::array::from_fn(|place| nth(place).map_or(0, |copy| copy.to.0 as u8)),
            from: std::array::from_fn(|place| nth(place).map_or(Slot::SPARE, |copy| copy.from)),
        }
    }
}

/// 2⁶⁴ / `divisor`, rounded down. The divisor is above 1.
pub(super) fn reciprocal(divisor: i64) -> i64 {
    ((1_u128 << 64) / divisor as u128) as i64
}

/// The quotient, rounded down, and the remainder. It multiplies by the [`reciprocal`],
/// which is several times quicker than dividing. That gives the quotient or one less, and a
/// comparison corrects it.
#[inline(always)]
pub(super) fn divide_by_constant(x: i64, divisor: i64, reciprocal: i64) -> (i64, i64) {
    // A negative X is divided as its complement, since !x // d is !(x // d). `sign` is -1
    // for such an X and otherwise 0, so `^ sign` complements only then.
    let sign = x >> 63;
    let natural = x ^ sign;
    let estimate = ((u128::from(natural as u64) * u128::from(reciprocal as u64)) >> 64) as i64;
    let quotient = (estimate + i64::from(natural - estimate * divisor >= divisor)) ^ sign;
    (quotient, x.wrapping_sub(quotient.wrapping_mul(divisor)))
}
