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

/// Where a jump arrives.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Label(BlockId),
    AnyLabel,
    Nowhere,
}

impl Target {
    fn of(jump: Jump) -> Self {
        match jump {
            Jump::To(block) => Self::Label(block),
            Jump::Computed => Self::AnyLabel,
            Jump::Never | Jump::Missing(_) => Self::Nowhere,
        }
    }
}

/// What is live at a target, and the steps that jump there.
#[derive(Default)]
struct Arrival {
    live: RegisterSet,
    jumps: Vec<usize>,
}

/// Sets each step's `live`, and removes the steps whose results nothing reads. In
/// `add r2 r4; mov r2 r3; putn r2`, the `add` goes.
pub(super) fn prune(script: &mut Script) {
    let live = live_sets(script);
    let mut after = live.iter().skip(1);
    for (step, &live) in script.steps.iter_mut().zip(&live) {
        step.live = live;
    }
    script.steps.retain(|step| {
        after
            .next()
            .is_some_and(|&live| has_effect(step.action, live))
    });

    // A constant is taken to read every resident. But in `r1 = 1; r2 = 7`, R2 is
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

/// What is live before each step, and after the last.
///
/// A step is looked at again only when a set that it depends on has grown. A set can grow
/// nine times, so the time is in step with the script's length, however its jumps go.
fn live_sets(script: &Script) -> Vec<RegisterSet> {
    let residents: RegisterSet = script.residents.iter().map(|&(x, _)| x).collect();
    let read = |live: RegisterSet, operand| match operand {
        Operand::Variable(register) => live.with(register),
        _ => live | residents,
    };
    let mut arrivals: BTreeMap<Target, Arrival> = BTreeMap::new();
    for (index, action) in script.actions().enumerate() {
        if let Action::Jump { target, .. } = action {
            arrivals
                .entry(Target::of(target))
                .or_default()
                .jumps
                .push(index);
        }
    }

    let mut live = vec![RegisterSet::NONE; script.steps.len() + 1];
    let mut pending = Vec::from_iter(0..script.steps.len());
    while let Some(index) = pending.pop() {
        let (action, after) = (script.steps[index].action, live[index + 1]);
        let before = match action {
            _ if !has_effect(action, after) => after,
            Action::Set(x, operand) => read(after.without(x), operand),
            Action::Calculate(_, x, operand) => read(after.with(x), operand),
            Action::Push(operand) | Action::Print(_, operand) => read(after, operand),
            Action::Pop(x) => after.without(x),
            Action::Jump {
                condition,
                label,
                target,
                falls_through,
                ..
            } => {
                let if_not_taken = if falls_through {
                    after
                } else {
                    RegisterSet::NONE
                };
                read(
                    read(if_not_taken | arrivals[&Target::of(target)].live, condition),
                    label,
                )
            }
            Action::Label(block) => {
                for target in [Target::Label(block), Target::AnyLabel] {
                    let arrival = arrivals.entry(target).or_default();
                    if arrival.live | after != arrival.live {
                        arrival.live = arrival.live | after;
                        pending.extend(&arrival.jumps);
                    }
                }
                after
            }
        };
        if before != live[index] {
            live[index] = before;
            pending.extend(index.checked_sub(1));
        }
    }
    live
}

fn has_effect(action: Action, live_after: RegisterSet) -> bool {
    match action {
        // It may fail, which ends the program.
        Action::Calculate(Operation::Mod, _, Operand::Variable(_) | Operand::Constant(0)) => true,
        Action::Set(x, _) | Action::Calculate(_, x, _) => live_after.contains(x),
        _ => true,
    }
}
