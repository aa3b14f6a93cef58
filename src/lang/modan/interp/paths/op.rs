//! The ops that paths are made of.

use crate::lang::modan::idioms::CellType;
use crate::lang::modan::program::Register;
use crate::source::Offset;

/// The index of a word that holds an Integer, or the bits of a Float. There are as many
/// slots as this can count, so that using one takes no check of bounds.
pub(super) type Slot = u16;

/// An index into the list of exits.
pub(super) type ExitId = u32;

/// `to` is the slot that an op writes, and `x` and `y` are those that it reads.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    // On Integers. These take their exit on an overflow or a divisor of zero.
    Add(Binary, ExitId),
    Sub(Binary, ExitId),
    Mul(Binary, ExitId),
    Mod(Binary, ExitId),
    FloorDiv(Binary, ExitId),
    /// Y is a constant above 1, and the slot holds its [`reciprocal`].
    ModByConstant(Binary, Slot),
    FloorDivByConstant(Binary, Slot),

    ToFloat {
        to: Slot,
        x: Slot,
    },
    AddFloats(Binary),
    SubFloats(Binary),
    MulFloats(Binary),
    DivFloats(Binary),
    ModFloats(Binary, ExitId),

    // A path goes on only if the test holds.
    Zero(Slot, ExitId),
    Nonzero(Slot, ExitId),
    Negative(Slot, ExitId),
    Nonnegative(Slot, ExitId),
    FloatTest(Slot, Test, ExitId),
    /// The two slots have the same bits.
    Same(Slot, Slot, ExitId),
    // A `Sub` and a test of its result, which is how the language compares. The first
    // exit is for an overflow.
    SubZero(Binary, ExitId, ExitId),
    SubNonzero(Binary, ExitId, ExitId),
    SubNegative(Binary, ExitId, ExitId),
    SubNonnegative(Binary, ExitId, ExitId),

    /// The array is boxed. The exit is for an error, or a cell beyond 63 bits.
    Load {
        to: Slot,
        array: Register,
        index: Slot,
        cell: CellType,
        exit: ExitId,
    },
    /// The machine does what this cannot do in place, by the intrinsic at move `at`.
    Store {
        array: Register,
        index: Slot,
        value: Slot,
        cell: CellType,
        at: u32,
    },

    /// Pushes the first `count` slots. Each has a bit in `floats`, from the lowest up.
    Push {
        count: u8,
        floats: u8,
        slots: [Slot; 4],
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
    BoxInteger(Register, Slot),
    BoxFloat(Register, Slot),
    UnboxInteger(Slot, Register, ExitId),
    UnboxFloat(Slot, Register, ExitId),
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

    Copy([Assignment; 3]),
    /// The end of a path, which has `length` ops from its root. It has room for the
    /// last two copies, and most paths need no more.
    End {
        length: u16,
        copies: [Assignment; 2],
        exit: ExitId,
    },
    /// An end that goes on at the root that a table has for the Integer in `label`.
    Dispatch {
        length: u16,
        label: Slot,
        table: u32,
        exit: ExitId,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Binary {
    pub to: Slot,
    pub x: Slot,
    pub y: Slot,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Assignment {
    pub to: Slot,
    pub from: Slot,
}

impl Assignment {
    /// It fills a place that is not needed, with a slot that nothing else uses.
    pub const IDLE: Self = Self {
        to: Slot::MAX,
        from: Slot::MAX - 1,
    };
}

/// What a jump has found its X to be.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    Zero,
    Nonzero,
    /// Or NaN.
    Negative,
    Nonnegative,
}

impl Test {
    #[inline(always)]
    pub fn holds_for(self, x: f64) -> bool {
        match self {
            Self::Zero => x == 0.0,
            Self::Nonzero => x != 0.0,
            Self::Negative => x < 0.0 || x.is_nan(),
            Self::Nonnegative => x >= 0.0,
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
