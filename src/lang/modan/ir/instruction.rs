//! An instruction of the IR, and the checks that it may make.

use smallvec::SmallVec;

use super::{BlockId, FunctionId, Relation, SnapshotId, Value, Values};
use crate::lang::modan::program::Operation;

#[derive(Clone)]
pub struct Instruction {
    pub opcode: Opcode,
    pub operands: Values,
    pub results: Values,
    pub checks: SmallVec<[Check; 2]>,
    /// Where its checks leave.
    pub checkpoint: Option<SnapshotId>,
    /// The boxed values that nothing else would free if it left.
    pub abandoned: Vec<Value>,
    /// The index of its move.
    pub at: usize,
}

#[derive(Clone, PartialEq)]
pub enum Opcode {
    /// On whole numbers or on doubles, as its result is.
    Arithmetic(Operation),
    /// On boxed values. It takes over the operands that are `spent`.
    Boxed {
        operation: Operation,
        spent: [bool; 2],
    },
    /// The first operand over the second, rounded down. Until it is lowered, a last
    /// operand is the same number as the program spelled it out.
    Quotient(Spelling),
    /// A Float less its fraction, likewise with a last operand.
    Floor,
    /// The first operand, which is known to be in this relation to the second.
    Narrow(Relation),
    /// The operand, in the form of the result.
    Convert,
    /// These two work on the stack in memory.
    Push,
    Pop,
    /// `putc` or `putn`.
    Print(Operation),
    Text(String),
    /// `frame` is what the caller needs to go on with, if the callee leaves. A call
    /// that `remembers` is skipped if its arguments are those of the last time.
    Call {
        callee: FunctionId,
        frame: SnapshotId,
        remembers: bool,
    },
    Checkpoint(SnapshotId),
    /// Does nothing but its check.
    Guard,
    /// These two count the references to a boxed value.
    Retain,
    Release,
}

/// How a program has spelled an integer division.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// `(x - x % y) / y`
    LessRemainder,
    /// `x / y - x / y % 1`
    LessFraction,
}

/// A reason to leave compiled code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// The result is outside the range that its fact has.
    Overflow,
    /// As Floats, the operands or the result would have been rounded.
    Rounding,
    /// As a Float, the result would be -0.0.
    NegativeZero,
    /// A quotient is not whole.
    Remainder,
    /// The operand cannot take the form of the result.
    Operand,
    ZeroDivisor,
    Character,
    StackFull,
    /// The stack is empty, or has another kind of value on top.
    Popped,
    /// A jump goes to none of the labels that were expected.
    Label,
    /// The native stack is nearly full.
    Depth,
    /// The loop of this entry has ended, and it was entered without its bystanders.
    Bystander(BlockId),
    /// Generic code has run for long enough to try fast code again.
    Fuel,
}

impl Instruction {
    pub fn new(opcode: Opcode, operands: &[Value], results: &[Value], at: usize) -> Self {
        Self {
            opcode,
            operands: operands.into(),
            results: results.into(),
            checks: SmallVec::new(),
            checkpoint: None,
            abandoned: Vec::new(),
            at,
        }
    }

    pub fn guard(check: Check, at: usize) -> Self {
        Self::new(Opcode::Guard, &[], &[], at).checking([check])
    }

    pub fn checking(mut self, checks: impl IntoIterator<Item = Check>) -> Self {
        self.checks.extend(checks);
        self
    }

    /// The snapshot that is part of its opcode.
    pub fn snapshot(&self) -> Option<SnapshotId> {
        match self.opcode {
            Opcode::Call { frame, .. } => Some(frame),
            Opcode::Checkpoint(snapshot) => Some(snapshot),
            _ => None,
        }
    }

    pub fn callee(&self) -> Option<FunctionId> {
        match self.opcode {
            Opcode::Call { callee, .. } => Some(callee),
            _ => None,
        }
    }
}
