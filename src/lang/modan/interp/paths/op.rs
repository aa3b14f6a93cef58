//! The ops that paths are made of.

use crate::lang::modan::idioms::CellType;
use crate::lang::modan::program::Register;
use crate::source::Offset;

/// The index of a word that holds an Integer, or the bits of a Float. There are as many
/// slots as this can count, so that using one takes no check of bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Slot(pub u16);

impl Slot {
    /// It comes after the slots of the registers, and serves when two of them swap.
    pub const SPARE: Self = Self(9);
    /// As the operand of a calculation on Floats, this stands for the result of the last
    /// such one. That is still in the processor, and reading it back from its own slot
    /// would take longer than most calculations do.
    pub const LAST_FLOAT: Self = Self(u16::MAX);
}

/// An index into the list of exits.
pub(super) type ExitId = u32;

/// The most copies that one op makes.
pub(super) const MOST_COPIES: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Calculate(Calculation),

    /// The array is boxed. The exit is for an error, or a cell beyond 63 bits.
    Load {
        array: Register,
        cell: CellType,
        to: Slot,
        index: Slot,
        exit: ExitId,
    },
    /// The machine does what this cannot do in place, by the intrinsic at move `at`.
    Store {
        array: Register,
        cell: CellType,
        index: Slot,
        value: Slot,
        at: u32,
    },
    /// Pushes the first `count` slots. Each has a bit in `floats`, from the lowest up.
    Push {
        count: u8,
        floats: u8,
        slots: [Slot; 8],
        site: Offset,
    },
    /// Pops `count` values into the slots from `to` up, if they have the types in `floats`.
    Pop {
        count: u8,
        floats: u8,
        to: Slot,
        exit: ExitId,
    },
    Putc(Slot, ExitId),

    /// Puts a value in the machine's own register, and so frees any big one there.
    Box {
        register: Register,
        is_float: bool,
        from: Slot,
    },
    Unbox {
        register: Register,
        is_float: bool,
        to: Slot,
        exit: ExitId,
    },
    /// The machine makes the move at this index, which is no jump.
    Make(u32),
    /// The machine performs the intrinsic that starts at this move.
    Perform(u32),
    /// The machine tests the X of the jump at this index, which must be taken or not.
    BoxedTest {
        at: u32,
        is_taken: bool,
        exit: ExitId,
    },

    Copy(Copies),
    /// The end of a path, with the last of its copies.
    End(Copies, ExitId),
    /// An end that goes on at the root that a table has for the Integer in `label`.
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
    /// The number of the slot of a [`reciprocal`], or the [`Signs`] of a test.
    pub extra: u16,
    /// For an overflow, or a divisor of zero.
    pub retry: ExitId,
    /// For a test that fails.
    pub exit: ExitId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Add,
    Sub,
    Mul,
    Mod,
    FloorDiv,
    /// Y is a constant above 1.
    ModByConstant,
    FloorDivByConstant,
    // A `Sub`, and then a test that its result must pass. That is how the language compares.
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
    /// X must have one of some signs.
    TestFloat,
}

impl Kind {
    /// Whether it needs an exit to retry its move.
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

/// A set of what a Float can be to a jump: zero, positive, or else negative or NaN.
pub(super) struct Signs;

impl Signs {
    pub const ZERO: u16 = 4;
    pub const POSITIVE: u16 = 2;
    pub const OTHER: u16 = 1;

    #[inline(always)]
    pub fn of(x: f64) -> u16 {
        Self::OTHER << u16::from(x >= 0.0) << u16::from(x == 0.0)
    }
}

/// Copies to the slots of registers, or the spare one. They are made in order. It is packed
/// so that an instruction takes half a cache line.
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

/// The quotient rounded down and the remainder, by a multiplication, which is several
/// times quicker than a division. Its estimate is right, or too small by 1.
#[inline(always)]
pub(super) fn divide_by_constant(x: i64, divisor: i64, reciprocal: i64) -> (i64, i64) {
    // A negative X is divided as its complement, since !x // d is !(x // d).
    let sign = x >> 63;
    let natural = x ^ sign;
    let estimate = ((u128::from(natural as u64) * u128::from(reciprocal as u64)) >> 64) as i64;
    let quotient = (estimate + i64::from(natural - estimate * divisor >= divisor)) ^ sign;
    (quotient, x.wrapping_sub(quotient.wrapping_mul(divisor)))
}
