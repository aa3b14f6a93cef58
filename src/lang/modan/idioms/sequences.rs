//! The moves of each idiom. `docs/arrays.md` lists them for other compilers, so they are a
//! promise: a file that an earlier version wrote must still be recognised.
//!
//! They rest on three tricks, which that page explains with examples. `%` is the move
//! `mod`, whose result has the sign of the divisor. `JumpIfp` jumps on 0 or more.
//!
//! - **Dividing exactly.** `div` rounds to a Float, but `mul` and `mod` are exact. If M = Q
//!   × Y, then M × K = Q × (K × Y - 1) + Q. So Q is M × K % (K × Y - 1), if K is large
//!   enough. For example, 35 / 7 is 35 × 140 % 979, which is 5.
//! - **Telling a Float from an Integer.** X - X is a zero of the same type as X. From that
//!   zero the moves build 2⁶⁴. Adding 1 then changes an Integer, but is lost in a Float.
//! - **Failing.** No label is negative, so a jump to -1 is an error.

use self::Role::{A, Array, B, C, D, E, Index, One, Value, X, Y};
use self::Step::{Base, Label, LabelNumber, Move};
use crate::lang::modan::moves::Operation::{
    self, Add, Div, JumpIf, JumpIfp, Mod, Mov, Mul, Pop, Push, Sub,
};

/// A placeholder for a register. Each use of an idiom has one register for each role.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Always R1.
    One,
    // The operands. Any two may be the same register.
    X,
    Y,
    Array,
    Index,
    Value,
    // The temporaries, which are *borrowed*: pushed at the start, and popped at the end.
    // Each differs from every other register of the idiom.
    A,
    B,
    C,
    D,
    E,
}

impl Role {
    pub const COUNT: usize = E as usize + 1;
    pub const BORROWED: [Self; 5] = [A, B, C, D, E];
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Move(Operation, Role, Role),
    /// Moves that build the *base*, which is 2 to the power of the number of bits in a
    /// cell.
    Base(Role),
    /// Moves that build the number of the idiom's one label.
    LabelNumber(Role),
    /// Where that label stands.
    Label,
}

#[derive(Clone, Copy)]
pub(super) enum Idiom {
    FloorDiv,
    Load { is_signed: bool },
    Store { is_signed: bool },
}

impl Idiom {
    pub const ALL: [Self; 5] = [
        Self::FloorDiv,
        Self::Load { is_signed: false },
        Self::Load { is_signed: true },
        Self::Store { is_signed: false },
        Self::Store { is_signed: true },
    ];

    pub fn steps(self) -> Vec<Step> {
        let if_signed = |is_signed, steps| if is_signed { steps } else { &[][..] };
        match self {
            Self::FloorDiv => [ROUND_DOWN, FLOAT_TEST, DIVIDE].concat(),
            Self::Load { is_signed } => [
                BEGIN_ACCESS,
                FLOAT_TEST,
                REFUSE_FLOATS,
                WEIGH_CELL,
                READ_CELL,
                if_signed(is_signed, EXTEND_SIGN),
                &[Move(Mov, X, B)],
                END_ACCESS,
            ]
            .concat(),
            Self::Store { is_signed } => [
                BEGIN_ACCESS,
                &[Move(Add, A, Value)],
                FLOAT_TEST,
                REFUSE_FLOATS,
                CUT_VALUE,
                if_signed(is_signed, EXTEND_SIGN),
                REFUSE_MISFIT,
                WEIGH_CELL,
                CUT_VALUE,
                WRITE_CELL,
                END_ACCESS,
            ]
            .concat(),
        }
    }
}

const fn push(role: Role) -> Step {
    Move(Push, role, role)
}

const fn pop(role: Role) -> Step {
    Move(Pop, role, role)
}

/// Rounds X down to a multiple of Y. Afterwards A is a Float if X or Y is.
const ROUND_DOWN: &[Step] = &[
    push(A),
    push(B),
    push(C),
    Move(Mov, A, X),
    Move(Mod, A, Y),
    Move(Sub, X, A),
];

/// Tests the type of A. A becomes 2⁶⁴ in its own type, and B becomes 2⁶⁴ - (2⁶⁴ + 1), which
/// is -1 for an Integer and 0 for a Float. Both are NaN if A was not finite.
const FLOAT_TEST: &[Step] = &[
    Move(Sub, A, A),
    Move(Add, A, One),
    Move(Add, A, A),
    Move(Mul, A, A),
    Move(Mul, A, A),
    Move(Mul, A, A),
    Move(Mul, A, A),
    Move(Mul, A, A),
    Move(Mul, A, A),
    Move(Mov, B, A),
    Move(Add, A, One),
    Move(Sub, B, A),
];

/// Divides X, which is a multiple of Y, by Y. B is as [`FLOAT_TEST`] left it.
const DIVIDE: &[Step] = &[
    // For Floats, `div` gives the answer, and the jump skips the rest. If B is NaN the
    // jump is not taken, but the answer is then NaN, and the moves for Integers give
    // that too.
    Move(Mov, A, X),
    Move(Div, A, Y),
    LabelNumber(C),
    Move(JumpIfp, B, C),
    // The exact division, with K = 4 × X. A remainder has the sign of its divisor, and this
    // K gives the divisor K × Y - 1 the sign of the quotient.
    Move(Mov, B, X),
    Move(Add, B, B),
    Move(Add, B, B),
    Move(Mov, A, X),
    Move(Mul, A, B),
    Move(Mul, B, Y),
    Move(Sub, B, One),
    Move(Mod, A, B),
    Label,
    Move(Mov, X, A),
    pop(C),
    pop(B),
    pop(A),
];

/// Fails if the array or the index is negative. Afterwards C is -1, and A is a Float if the
/// array or the index is.
const BEGIN_ACCESS: &[Step] = &[
    push(A),
    push(B),
    push(C),
    push(D),
    push(E),
    Move(Mov, C, One),
    Move(Sub, C, One),
    Move(Sub, C, One),
    Move(Mov, A, C),
    Move(Sub, A, Array),
    Move(JumpIfp, A, C),
    Move(Mul, A, Index),
    Move(Add, A, C),
    Move(JumpIfp, A, C),
];

/// Fails if [`FLOAT_TEST`] has met a Float. Afterwards D is the base.
const REFUSE_FLOATS: &[Step] = &[Move(Add, B, One), Move(JumpIf, B, C), Base(D)];

/// E becomes the cell's *weight*, which is the base to the power of the index. The loop
/// squares D once for each bit of the index, and multiplies E by D where that bit is set.
const WEIGH_CELL: &[Step] = &[
    Move(Mov, E, One),
    Move(Mov, A, Index),
    // No register is left to borrow, so the array's own register is a temporary in the
    // loop.
    push(D),
    push(Array),
    // C goes through -2, -4, -8 and so on. Each turn clears the next bit of A, from the
    // lowest up, and leaves B negative if that bit was set, or else 0.
    Label,
    Move(Add, C, C),
    Move(Mov, B, A),
    Move(Mod, B, C),
    Move(Add, A, B),
    // Multiply E by D if the bit was set. A jump would need a second label, so this uses
    // arithmetic: T = (1 - D) % (1 - D + B) is 0 if B is 0, and otherwise 1 - D. E - E × T
    // is then E, or E × D.
    Move(Mov, Array, One),
    Move(Sub, Array, D),
    Move(Add, B, Array),
    Move(Mod, Array, B),
    Move(Mul, Array, E),
    Move(Sub, E, Array),
    Move(Mul, D, D),
    LabelNumber(B),
    Move(JumpIf, A, B),
    pop(Array),
    pop(D),
];

/// B becomes the cell's bits. The first `mod` cuts off the cells above it. The second is
/// the trick for exact division, with K = 2 × D. It rotates the number, so that the cell
/// comes to the bottom and the cells below it go to the top. The third `mod` cuts those
/// off.
const READ_CELL: &[Step] = &[
    Move(Mul, E, D),
    Move(Mov, B, Array),
    Move(Mod, B, E),
    Move(Mul, B, D),
    Move(Add, B, B),
    Move(Add, E, E),
    Move(Sub, E, One),
    Move(Mod, B, E),
    Move(Mod, B, D),
];

/// B becomes the bits that the value would have in a cell.
const CUT_VALUE: &[Step] = &[Move(Mov, B, Value), Move(Mod, B, D)];

/// B becomes the signed number that its bits stand for: 2 × B % D - B.
const EXTEND_SIGN: &[Step] = &[
    Move(Mov, A, B),
    Move(Add, B, B),
    Move(Mod, B, D),
    Move(Sub, B, A),
];

/// Fails unless B, the value as it would be read back from a cell, equals the value.
const REFUSE_MISFIT: &[Step] = &[Move(Sub, B, Value), Move(JumpIf, B, C)];

const WRITE_CELL: &[Step] = &[
    // B becomes the new cell in its place, plus the cells below it.
    Move(Mul, B, E),
    Move(Mov, A, Array),
    Move(Mod, A, E),
    Move(Add, B, A),
    // Subtract the old cell and the cells below it from the array, and add B.
    Move(Mul, E, D),
    Move(Mov, A, Array),
    Move(Mod, A, E),
    Move(Sub, Array, A),
    Move(Add, Array, B),
];

const END_ACCESS: &[Step] = &[pop(E), pop(D), pop(C), pop(B), pop(A)];
