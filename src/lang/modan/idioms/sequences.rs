//! The moves of each idiom. `docs/arrays.md` has them for other compilers, so they
//! are a promise: a file that an earlier version wrote must still be recognised.
//!
//! They rest on three tricks.
//!
//! - **Dividing exactly.** `div` rounds, but `mod` does not. If M = Q × Y, then
//!   M × K = Q × (K × Y), which leaves Q when it is divided by K × Y - 1. That needs
//!   a K so large that Q is a possible remainder.
//! - **Telling a Float.** A value less itself is a zero of its own type. From that
//!   zero the moves build 2⁶⁴, and only an Integer so large changes when 1 is added.
//! - **Failing.** No label is negative, so a jump to -1 is an error.

use self::Role::{A, Array, B, C, D, E, Index, One, Value, X, Y};
use self::Step::{Base, Label, LabelNumber, Move};
use crate::lang::modan::program::Operation::{
    self, Add, Div, JumpIf, JumpIfp, Mod, Mov, Mul, Pop, Push, Sub,
};

/// A place for a register.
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
    // The borrowed registers. Each differs from all the others.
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
    /// Moves that build 2 to the power of a cell's bits.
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
            Self::FloorDiv => [ROUND_DOWN, TYPED_POWER, DIVIDE].concat(),
            Self::Load { is_signed } => [
                BEGIN_ACCESS,
                TYPED_POWER,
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
                TYPED_POWER,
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

/// X becomes a multiple of Y. A is a Float if either of them is.
const ROUND_DOWN: &[Step] = &[
    push(A),
    push(B),
    push(C),
    Move(Mov, A, X),
    Move(Mod, A, Y),
    Move(Sub, X, A),
];

/// A becomes 2⁶⁴ in its own type, and B what adding 1 to that takes away: -1 for an
/// Integer, and 0 for a Float. Both are NaN if A was not finite.
const TYPED_POWER: &[Step] = &[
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

const DIVIDE: &[Step] = &[
    // This is the answer for Floats. If B is NaN the answer is NaN, and the moves
    // for Integers give that too.
    Move(Mov, A, X),
    Move(Div, A, Y),
    LabelNumber(C),
    Move(JumpIfp, B, C),
    // With K = 4 × X, the divisor K × Y - 1 has the sign of the quotient, as the
    // remainder must.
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

/// Fails if the array or the index is negative. Afterwards C is -1, and A is a
/// Float if either of them is.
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

/// Fails if [`TYPED_POWER`] has met a Float. Afterwards D is the base.
const REFUSE_FLOATS: &[Step] = &[Move(Add, B, One), Move(JumpIf, B, C), Base(D)];

/// E becomes the cell's weight, which is the base to the power of the index. That
/// is found by squaring D, once for each bit of the index.
const WEIGH_CELL: &[Step] = &[
    Move(Mov, E, One),
    Move(Mov, A, Index),
    // No register is left, so the array's own serves in the loop.
    push(D),
    push(Array),
    // Each turn takes the next bit out of A, and leaves it negated in B.
    Label,
    Move(Add, C, C),
    Move(Mov, B, A),
    Move(Mod, B, C),
    Move(Add, A, B),
    // E is multiplied by D if the bit was set. There is no jump, which would need
    // a second label: (1 - D) % (1 - D + B) is 0 if B is, and otherwise 1 - D.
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

/// B becomes the cell's bits. The cells above it are cut off. The exact division,
/// with K = 2 × D, then brings it to the bottom, and the cells below it to the top.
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

/// Fails unless the bits, read back into B, are the value.
const REFUSE_MISFIT: &[Step] = &[Move(Sub, B, Value), Move(JumpIf, B, C)];

const WRITE_CELL: &[Step] = &[
    // B becomes the new cell with the cells below it.
    Move(Mul, B, E),
    Move(Mov, A, Array),
    Move(Mod, A, E),
    Move(Add, B, A),
    // Those take the place of the old ones.
    Move(Mul, E, D),
    Move(Mov, A, Array),
    Move(Mod, A, E),
    Move(Sub, Array, A),
    Move(Add, Array, B),
];

const END_ACCESS: &[Step] = &[pop(E), pop(D), pop(C), pop(B), pop(A)];
