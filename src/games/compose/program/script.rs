//! What a game has to do, apart from how it does it.
//!
//! A *script* is the program without the moves that only prepare for others:
//!
//! ```text
//! mov r9 r1;  add r9 r9;  add r9 r9;  add r9 r1;  add r9 r9      putc 10
//! putc r9
//! mov r9 r1;  add r9 r9                                          jump_if r8 <place 0>
//! jump_if r8 r9
//! ```
//!
//! The search may then build each number in any way, in any register that is
//! free. A register whose value the script cannot foresee is a *variable*.

use super::register_set::RegisterSet;
use crate::lang::modan::flow::{BlockId, Jump};
use crate::lang::modan::program::{Operation, Register, Registers};

/// An index into [`Script::places`].
pub(super) type PlaceId = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Variable(Register),
    Constant(i64),
    /// Any number that can be made a label of this place.
    Place(PlaceId),
    /// Any number above zero, on which both kinds of jump are taken.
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
    /// Gives a variable a value. It takes no move once the value is there.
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

    /// Where it may jump to.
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

    /// Whether the stack must hold only the program's own values, and every
    /// variable be in its register.
    pub fn needs_tidy_stack(self) -> bool {
        !matches!(self, Self::Set(..) | Self::Calculate(..) | Self::Print(..))
    }

    fn rename(&mut self, homes: &Registers<Register>) {
        let rename = |operand: &mut Operand| {
            if let Operand::Variable(register) = operand {
                *register = homes[*register];
            }
        };
        match self {
            Self::Set(x, operand) | Self::Calculate(_, x, operand) => {
                *x = homes[*x];
                rename(operand);
            }
            Self::Push(operand) | Self::Print(_, operand) => rename(operand),
            Self::Pop(x) => *x = homes[*x],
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
    /// The variables that this step or a later one may read.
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
    /// The variables that the first steps set to a constant, in order, so that
    /// other numbers can be built from them. The first holds 1. Each stays as
    /// it is for as long as a number may be needed.
    pub residents: Vec<(Register, i64)>,
    /// The blocks that get their labels from the search. If there are none,
    /// the program's own labels are kept.
    pub places: Vec<BlockId>,
}

impl Script {
    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.steps.iter().map(|step| step.action)
    }

    /// The register that always holds an operand, if one does.
    pub fn register_of(&self, operand: Operand) -> Option<Register> {
        let is_it = |&&(_, value): &&(Register, i64)| operand == Operand::Constant(value);
        let resident = self.residents.iter().find(is_it).map(|&(x, _)| x);
        operand.variable().or(resident)
    }

    /// Moves each variable to another register.
    pub fn rename(&mut self, homes: &Registers<Register>) {
        for step in &mut self.steps {
            step.action.rename(homes);
            step.live = step.live.map(|register| homes[register]).collect();
        }
        for (register, _) in &mut self.residents {
            *register = homes[*register];
        }
    }
}
