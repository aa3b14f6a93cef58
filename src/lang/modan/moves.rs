//! A move: its operation and its two registers. The [parent module](super) introduces the
//! language.

use std::fmt;
use std::ops::{Index, IndexMut};

use crate::source::Offset;
use crate::step::PlacedPiece;

/// One of R1 to R9.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub(crate) enum Register {
    R1,
    R2,
    R3,
    R4,
    R5,
    R6,
    R7,
    R8,
    R9,
}

impl Register {
    pub const ALL: [Self; 9] = [
        Self::R1,
        Self::R2,
        Self::R3,
        Self::R4,
        Self::R5,
        Self::R6,
        Self::R7,
        Self::R8,
        Self::R9,
    ];

    pub fn numbered(number: u32) -> Option<Self> {
        Self::ALL.get(number.checked_sub(1)? as usize).copied()
    }

    /// The register's number, which is also the value that it starts with.
    pub fn number(self) -> i64 {
        self as i64 + 1
    }

    pub fn name(self) -> &'static str {
        ["r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9"][self as usize]
    }
}

/// An array with one item for each register, which is indexed by [`Register`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Registers<T>(pub [T; 9]);

impl<T> Registers<T> {
    pub fn from_fn(make: impl FnMut(Register) -> T) -> Self {
        Self(Register::ALL.map(make))
    }
}

impl<T> Index<Register> for Registers<T> {
    type Output = T;

    fn index(&self, register: Register) -> &T {
        &self.0[register as usize]
    }
}

impl<T> IndexMut<Register> for Registers<T> {
    fn index_mut(&mut self, register: Register) -> &mut T {
        &mut self.0[register as usize]
    }
}

/// What a move does. The order is that of `sm_operation` in the C runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Operation {
    Mov,
    Add,
    Sub,
    Mul,
    /// The quotient is always a Float.
    Div,
    /// The remainder has the sign of Y.
    Mod,
    Push,
    Pop,
    Putc,
    Putn,
    /// Goes to the label whose number is in Y, if X is not 0.
    JumpIf,
    /// Goes to that label if X is 0 or more. NaN does not jump.
    JumpIfp,
}

impl Operation {
    /// Each operation with its piece and its mnemonic.
    pub const ALL: [(Self, char, &'static str); 12] = [
        (Self::Mov, 'と', "mov"),
        (Self::Add, '歩', "add"),
        (Self::Sub, '金', "sub"),
        (Self::Mul, '銀', "mul"),
        (Self::Div, '桂', "div"),
        (Self::Mod, '香', "mod"),
        (Self::Push, '龍', "push"),
        (Self::Pop, '馬', "pop"),
        (Self::Putc, '玉', "putc"),
        (Self::Putn, '王', "putn"),
        (Self::JumpIf, '飛', "jump_if"),
        (Self::JumpIfp, '角', "jump_ifp"),
    ];

    /// The operation that has this mnemonic, in lower case.
    pub fn with_mnemonic(mnemonic: &str) -> Option<Self> {
        let (operation, ..) = Self::ALL.into_iter().find(|&(.., own)| own == mnemonic)?;
        Some(operation)
    }

    pub fn piece(self) -> char {
        Self::ALL[self as usize].1
    }

    pub fn mnemonic(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    pub fn uses_y(self) -> bool {
        !matches!(self, Self::Push | Self::Pop | Self::Putc | Self::Putn)
    }

    pub fn writes_x(self) -> bool {
        matches!(
            self,
            Self::Mov | Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Mod | Self::Pop
        )
    }

    #[cfg(any(feature = "native", test))]
    pub fn is_arithmetic(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Mod
        )
    }

    pub fn is_jump(self) -> bool {
        matches!(self, Self::JumpIf | Self::JumpIfp)
    }

    /// Whether this jump is taken when X is the Integer `x`.
    pub fn jumps_on(self, x: i64) -> bool {
        match self {
            Self::JumpIf => x != 0,
            _ => x >= 0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub operation: Operation,
    pub x: Register,
    /// For an operation that has no Y, such as `push`, this is a copy of X.
    pub y: Register,
    /// The row as it was written, even if the operation has no Y. It serves only to
    /// show the move on a board.
    pub rank: Register,
    /// Where the move, or the statement that it was expanded from, starts in the source.
    pub site: Offset,
}

impl Move {
    pub fn new(operation: Operation, x: Register, y: Register, site: Offset) -> Self {
        Self {
            operation,
            x,
            y: if operation.uses_y() { y } else { x },
            rank: y,
            site,
        }
    }

    /// The move's piece on its square, for showing it on a board.
    pub fn placed_piece(&self) -> PlacedPiece {
        PlacedPiece {
            file: self.x.number() as u8,
            rank: self.rank.number() as u8,
            piece: self.operation.piece(),
        }
    }
}

impl fmt::Display for Move {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.operation.mnemonic(), self.x.name())?;
        if self.operation.uses_y() {
            write!(formatter, " {}", self.y.name())
        } else {
            Ok(())
        }
    }
}
