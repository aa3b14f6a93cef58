//! The script: what a game has to do, without how it does it.
//!
//! A script is the program without the moves that only build constants:
//!
//! ```text
//! program                                                       script
//!
//! mov r9 r1;  add r9 r9;  add r9 r9;  add r9 r1;  add r9 r9
//! putc r9                                                       putc 10
//! mov r9 r1;  add r9 r9
//! jump_if r8 r9                                                 jump_if r8 <symbol 0>
//! ```
//!
//! The search may then build each number in any way, in any register that is free.
//!
//! A *symbol* is a label whose number is still open, as in an assembler. A jump to it may
//! use whatever small number is at hand, and that number then becomes a label of the block.

use super::register_set::RegisterSet;
use crate::lang::modan::flow::{BlockId, Jump};
use crate::lang::modan::moves::{Operation, Register, Registers};

/// An index into [`Script::symbols`].
pub(super) type SymbolId = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Variable(Register),
    Constant(i64),
    /// Any number that can be made a label of this symbol's block.
    Symbol(SymbolId),
    /// Any number above zero. It is the condition of a jump that is always taken, because
    /// `jump_if` (not zero) and `jump_ifp` (zero or more) are both taken on such a number.
    Positive,
}

impl Operand {
    pub fn variable(self) -> Option<Register> {
        match self {
            Self::Variable(register) => Some(register),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// Gives a variable a value. This is no move itself: the step is done as soon as
    /// auxiliary moves have put the value in the register.
    Set(Register, Operand),
    Calculate(Operation, Register, Operand),
    Push(Operand),
    Pop(Register),
    Print(Operation, Operand),
    Jump {
        operation: Operation,
        condition: Operand,
        label: Operand,
        target: Jump,
        falls_through: bool,
    },
    /// The start of a block that a jump may reach.
    Label(BlockId),
}

impl Action {
    /// The operand whose register the search may choose.
    pub fn operand(self) -> Option<Operand> {
        match self {
            Self::Set(_, operand)
            | Self::Calculate(_, _, operand)
            | Self::Push(operand)
            | Self::Print(_, operand)
            | Self::Jump { label: operand, .. } => Some(operand),
            Self::Pop(_) | Self::Label(_) => None,
        }
    }

    /// Where the action may jump to.
    pub fn target(self) -> Jump {
        match self {
            Self::Jump { target, .. } => target,
            _ => Jump::Never,
        }
    }

    /// Whether it is a jump that is always taken.
    pub fn always_jumps(self) -> bool {
        matches!(self, Self::Jump { falls_through, .. } if !falls_through)
    }

    pub fn written(self) -> Option<Register> {
        match self {
            Self::Set(x, _) | Self::Calculate(_, x, _) | Self::Pop(x) => Some(x),
            _ => None,
        }
    }

    /// Whether all that auxiliary moves have pushed must be popped before this action. That
    /// holds for the program's own use of the stack, and wherever paths split or join.
    pub fn needs_tidy_stack(self) -> bool {
        !matches!(self, Self::Set(..) | Self::Calculate(..) | Self::Print(..))
    }

    fn rename(&mut self, assignment: &Registers<Register>) {
        let rename = |operand: &mut Operand| {
            if let Operand::Variable(register) = operand {
                *register = assignment[*register];
            }
        };
        match self {
            Self::Set(x, operand) | Self::Calculate(_, x, operand) => {
                *x = assignment[*x];
                rename(operand);
            }
            Self::Push(operand) | Self::Print(_, operand) => rename(operand),
            Self::Pop(x) => *x = assignment[*x],
            Self::Jump {
                condition, label, ..
            } => {
                rename(condition);
                rename(label);
            }
            Self::Label(_) => {}
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub action: Action,
    /// The registers whose values this step or a later one may read.
    pub live: RegisterSet,
}

impl Step {
    /// A step whose live variables are still to be found.
    pub fn new(action: Action) -> Self {
        Self {
            action,
            live: RegisterSet::NONE,
        }
    }
}

#[derive(Clone)]
pub(super) struct Script {
    pub steps: Vec<Step>,
    /// Each pinned constant with its register. The first constant is 1. In a folded script the
    /// first steps set them, in this order. Each keeps its value for as long as a number may have
    /// to be built.
    pub pinned: Vec<(Register, i64)>,
    /// The block that each symbol stands for. If there are no symbols, the game keeps the
    /// program's own labels.
    pub symbols: Vec<BlockId>,
}

impl Script {
    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.steps.iter().map(|step| step.action)
    }

    /// The register of an operand that is a variable or a pinned constant.
    pub fn register_of(&self, operand: Operand) -> Option<Register> {
        let is_it = |&&(_, value): &&(Register, i64)| operand == Operand::Constant(value);
        let constant = self.pinned.iter().find(is_it).map(|&(x, _)| x);
        operand.variable().or(constant)
    }

    /// Moves each variable and pinned constant to the register that `assignment` gives it.
    pub fn rename(&mut self, assignment: &Registers<Register>) {
        for step in &mut self.steps {
            step.action.rename(assignment);
            step.live = step.live.map(|register| assignment[register]).collect();
        }
        for (register, _) in &mut self.pinned {
            *register = assignment[*register];
        }
    }
}
