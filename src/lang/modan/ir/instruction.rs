//! An instruction of the IR, the checks that it may make, and its effect.

use smallvec::SmallVec;

use super::{BlockId, FunctionId, Ir, Relation, SnapshotId, Value, Values};
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::moves::Operation;

#[derive(Clone)]
pub struct Instruction {
    pub opcode: Opcode,
    pub operands: Values,
    pub results: Values,
    pub checks: SmallVec<[Check; 2]>,
    /// The snapshot that the run leaves by if one of the checks fails.
    pub checkpoint: Option<SnapshotId>,
    /// The boxed values that are live here but not in that snapshot. The side exit frees them.
    pub abandoned: Vec<Value>,
    /// Whether it may be removed in spite of its checks: see `passes/spare.rs`.
    pub is_spare: bool,
    /// The index of its move.
    pub at: usize,
}

#[derive(Clone, PartialEq)]
pub enum Opcode {
    /// A calculation. After lowering it is on machine integers or on doubles, whichever form
    /// its result has.
    Arithmetic(Operator),
    /// A calculation on boxed values. An operand is `spent` if this is its last use. The
    /// instruction then frees its box, or reuses it for the result.
    Boxed {
        operator: Operator,
        spent: [bool; 2],
    },
    /// A [shortcut](Instruction::is_shortcut): the first operand over the second, rounded down.
    Quotient(Spelling),
    /// A shortcut: a Float less its fraction.
    Floor,
    /// A shortcut: `(a * b + c) % m`, on Integers of up to 128 bits.
    ProductModulo,
    /// The cell of an array at an index.
    Load(CellType),
    /// The array that results from storing a value at an index. The old array is used up: it
    /// is changed in place, unless another value shares it.
    Store(CellType),
    /// The first operand, which is known to be in this relation to the second.
    Narrow(Relation),
    /// The operand, in the form of the result.
    Convert,
    /// `Push` and `Pop` work on the real stack in memory. Most moves of those names need
    /// neither, because the compiler can tell which `push` a `pop` reads.
    Push,
    Pop,
    /// `putc` or `putn`.
    Print(Operation),
    /// Prints a constant text.
    Text(String),
    Call {
        callee: FunctionId,
        /// The caller's own registers and slots. If the callee takes a side exit, the caller
        /// must leave too, and records this snapshot on its way.
        frame: SnapshotId,
        /// Whether to reuse the last results when the arguments are the same again.
        remembers: bool,
        /// The call's ticket, if the callee [needs a fence](super::Linkage::uses_memory).
        fence: Option<i64>,
    },
    Checkpoint(SnapshotId),
    /// Gives no result, and does nothing but its check.
    Guard,
    /// Adds one to a box's count of references.
    Retain,
    /// Takes one off that count, and frees the box at zero.
    Release,
}

/// The numbers are those of `sm_operation` in the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add = Operation::Add as isize,
    Sub,
    Mul,
    Div,
    Mod,
    FloorDiv = Operation::ALL.len() as isize,
}

impl Operator {
    /// The operator of an arithmetic move.
    pub fn of(operation: Operation) -> Self {
        match operation {
            Operation::Add => Self::Add,
            Operation::Sub => Self::Sub,
            Operation::Mul => Self::Mul,
            Operation::Div => Self::Div,
            Operation::Mod => Self::Mod,
            _ => unreachable!("the move calculates"),
        }
    }

    /// Whether a second operand of zero is an error.
    pub fn refuses_zero(self) -> bool {
        matches!(self, Self::Mod | Self::FloorDiv)
    }

    pub fn mnemonic(self) -> &'static str {
        match self {
            Self::FloorDiv => "floor_div",
            _ => Operation::ALL[self as usize].2,
        }
    }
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
    /// A routine with a [fence](super::Linkage::uses_memory) is about to return, but to
    /// another label than its ticket, or with values still above the fence.
    Fence,
    /// R1 does not hold the 1 that an intrinsic needs.
    One,
    /// The native stack is nearly full.
    Depth,
    /// The loop of this entry has ended, and it was entered without its bystanders.
    Bystander(BlockId),
    /// Generic code has run for long enough to try fast code again.
    TurnsSpent,
    /// A test has asked for an exit here.
    Forced,
}

/// What an instruction does apart from giving its results. A pass that removes, moves or
/// repeats instructions asks this, and nothing else.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// Nothing, so it may go if its results are unread.
    None,
    /// It must stay, but the stepper may make its move a second time.
    ///
    /// Every check is such an effect, because facts rest on it. Suppose that a check
    /// proves `a + b < 2^63`. Then `c % (a + b - 2^63)` needs no test for a zero divisor,
    /// and so the sum must be checked even if nothing reads the remainder.
    Repeatable,
    /// It must happen exactly once, so a later check needs a later checkpoint.
    Lasting,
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
            is_spare: false,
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

    /// A *shortcut* does in one step what the program spells out in several moves, such as
    /// an integer division. It is exact only for some types and ranges, which are not known
    /// when it is made. So its last operand is the result of the program's own moves, and
    /// the pass `lower` keeps either the shortcut or that operand.
    pub fn is_shortcut(&self) -> bool {
        matches!(
            self.opcode,
            Opcode::Quotient(_) | Opcode::Floor | Opcode::ProductModulo
        )
    }

    pub fn effect(&self, ir: &Ir) -> Effect {
        match self.opcode {
            // Repeating output or a push would be wrong, and repeating a call would be slow.
            Opcode::Print(_) | Opcode::Text(_) | Opcode::Push | Opcode::Call { .. } => {
                Effect::Lasting
            }
            // A store changes the array in place. An earlier checkpoint that names the old
            // array could no longer give it to the stepper.
            Opcode::Store(_) => Effect::Lasting,
            // A `pop` only moves the top of the stack, which a checkpoint remembers. But a
            // boxed result also takes over the stack's reference to a big Integer.
            Opcode::Pop if ir.fact(self.results[0]).is_boxed() => Effect::Lasting,
            Opcode::Pop | Opcode::Retain | Opcode::Release => Effect::Repeatable,
            _ if self.is_spare => Effect::None,
            // The runtime reports their errors itself, so they can fail without a check.
            Opcode::Boxed { .. } | Opcode::Load(_) => Effect::Repeatable,
            _ if self.checks.is_empty() => Effect::None,
            _ => Effect::Repeatable,
        }
    }

    /// The snapshot that a checkpoint or a call holds.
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
