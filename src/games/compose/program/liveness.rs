//! Liveness analysis and dead code elimination for a script.
//!
//! The compiler's own liveness analysis would be wrong here, in two ways:
//!
//! - It counts a register that holds a constant as live. A game builds its constants afresh, so
//!   it may overwrite that register.
//! - It counts a register as dead inside a routine that only preserves it. The caller still needs
//!   the value, so a game must not overwrite that register.

use std::collections::BTreeMap;
use std::mem::replace;

use super::register_set::RegisterSet;
use super::script::{Action, Operand, Script};
use crate::lang::modan::flow::{BlockId, Jump};
use crate::lang::modan::moves::Operation;

/// Sets each step's `live`, and removes the steps whose results nothing reads. In
/// `add r2 r4; mov r2 r3; putn r2`, the `add` is removed.
pub(super) fn remove_dead_steps(script: &mut Script) {
    let live = live_sets(script);
    for (step, &live) in script.steps.iter_mut().zip(&live) {
        step.live = live;
    }
    let mut live_after = live[1..].iter().copied();
    script.steps.retain(|step| {
        let after = live_after.next().expect("there is a set after each step");
        has_effect(step.action, after)
    });

    // Building any constant counts as reading every pinned constant. But the first steps
    // are still setting those. In `r1 = 1; r2 = 7`, R2 is not set while the 1 is built, so
    // it is not live there.
    let mut written = RegisterSet::NONE;
    for step in &mut script.steps {
        let Action::Set(x, _) = step.action else {
            break;
        };
        step.live = step.live & written;
        written = written.with(x);
    }
}

/// The registers that are live before each step, and after the last.
///
/// This is backward data flow with a worklist. A step is looked at again only when a set
/// that it depends on has grown. A set can grow only nine times, so the time is linear in
/// the script's length, however its jumps go.
fn live_sets(script: &Script) -> Vec<RegisterSet> {
    let pinned: RegisterSet = script.pinned.iter().map(|&(x, _)| x).collect();
    let read = |live: RegisterSet, operand| match operand {
        Operand::Variable(register) => live.with(register),
        _ => live | pinned,
    };
    let mut labels: BTreeMap<BlockId, usize> = BTreeMap::new();
    let mut jumps_to: BTreeMap<BlockId, Vec<usize>> = BTreeMap::new();
    let mut computed_jumps = Vec::new();
    for (index, action) in script.actions().enumerate() {
        match (action, action.target()) {
            (Action::Label(block), _) => _ = labels.insert(block, index),
            (_, Jump::To(block)) => jumps_to.entry(block).or_default().push(index),
            (_, Jump::Computed) => computed_jumps.push(index),
            _ => {}
        }
    }

    // A computed jump may reach any label, so it needs the union of their live sets.
    let mut at_any_label = RegisterSet::NONE;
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
                condition, label, ..
            } => {
                let if_taken = match action.target() {
                    Jump::To(block) => live[labels[&block]],
                    Jump::Computed => at_any_label,
                    Jump::Never | Jump::Missing(_) => RegisterSet::NONE,
                };
                let if_not = after.filter(|_| !action.always_jumps()).collect();
                read(read(if_taken | if_not, condition), label)
            }
            Action::Label(_) => after,
        };
        if replace(&mut live[index], before) == before {
            continue;
        }
        pending.extend(index.checked_sub(1));
        if let Action::Label(block) = action {
            pending.extend(jumps_to.get(&block).into_iter().flatten());
            if at_any_label | before != at_any_label {
                at_any_label = at_any_label | before;
                pending.extend(&computed_jumps);
            }
        }
    }
    live
}

/// Whether a step must be kept, given the registers that are live after it.
fn has_effect(action: Action, live_after: RegisterSet) -> bool {
    match action {
        // A `mod` by zero fails and ends the program, even if nothing reads its result.
        Action::Calculate(Operation::Mod, _, Operand::Variable(_) | Operand::Constant(0)) => true,
        Action::Set(x, _) | Action::Calculate(_, x, _) => live_after.contains(x),
        _ => true,
    }
}
