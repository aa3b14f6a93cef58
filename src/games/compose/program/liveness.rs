//! Finds a script's live variables, and removes the steps that nothing needs.
//!
//! The compiler's own liveness will not do here. It counts a register that
//! holds a constant as live, and one that a routine only preserves as dead. For
//! a game it is the other way round.

use std::collections::BTreeMap;

use super::register_set::RegisterSet;
use super::script::{Action, Operand, Script};
use crate::lang::modan::flow::{BlockId, Jump};
use crate::lang::modan::program::Operation;

/// What is live where a jump arrives.
#[derive(Clone, Default, PartialEq)]
struct Arrivals {
    at_label: BTreeMap<BlockId, RegisterSet>,
    at_any_label: RegisterSet,
}

impl Arrivals {
    fn at(&self, target: Jump) -> RegisterSet {
        match target {
            Jump::To(block) => self.at_label.get(&block).copied().unwrap_or_default(),
            Jump::Computed => self.at_any_label,
            Jump::Never | Jump::Missing(_) => RegisterSet::NONE,
        }
    }
}

/// Sets each step's `live`, and removes the steps whose results nothing reads. In
/// `add r2 r4; mov r2 r3; putn r2`, the `add` goes.
pub(super) fn prune(script: &mut Script) {
    let mut arrivals = Arrivals::default();
    let is_needed = loop {
        let before = arrivals.clone();
        let is_needed = sweep(script, &mut arrivals);
        if arrivals == before {
            break is_needed;
        }
    };
    let mut is_needed = is_needed.into_iter();
    script.steps.retain(|_| is_needed.next() == Some(true));

    // `sweep` takes a constant to read every resident. But in `r1 = 1; r2 = 7`, R2 is
    // not yet set while the 1 is built, so it is not live there.
    let mut written = RegisterSet::NONE;
    for step in &mut script.steps {
        let Action::Set(x, _) = step.action else {
            break;
        };
        step.live = step.live & written;
        written = written.with(x);
    }
}

/// Goes once from the last step to the first. Returns which steps are needed.
fn sweep(script: &mut Script, arrivals: &mut Arrivals) -> Vec<bool> {
    let residents: RegisterSet = script.residents.iter().map(|&(x, _)| x).collect();
    let read = |live: RegisterSet, operand| match operand {
        Operand::Variable(register) => live.with(register),
        _ => live | residents,
    };
    let mut is_needed = vec![true; script.steps.len()];
    let mut live = RegisterSet::NONE;
    for (index, step) in script.steps.iter_mut().enumerate().rev() {
        is_needed[index] = has_effect(step.action, live);
        live = match step.action {
            _ if !is_needed[index] => live,
            Action::Set(x, operand) => read(live.without(x), operand),
            Action::Calculate(_, x, operand) => read(live.with(x), operand),
            Action::Push(operand) | Action::Print(_, operand) => read(live, operand),
            Action::Pop(x) => live.without(x),
            Action::Jump {
                condition,
                label,
                target,
                falls_through,
                ..
            } => {
                let if_not_taken = if falls_through {
                    live
                } else {
                    RegisterSet::NONE
                };
                read(read(if_not_taken | arrivals.at(target), condition), label)
            }
            Action::Label(block) => {
                arrivals.at_label.insert(block, live);
                arrivals.at_any_label = arrivals.at_any_label | live;
                live
            }
        };
        step.live = live;
    }
    is_needed
}

fn has_effect(action: Action, live_after: RegisterSet) -> bool {
    match action {
        // It may fail, which ends the program.
        Action::Calculate(Operation::Mod, _, Operand::Variable(_) | Operand::Constant(0)) => true,
        Action::Set(x, _) | Action::Calculate(_, x, _) => live_after.contains(x),
        _ => true,
    }
}
