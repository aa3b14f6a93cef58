//! Chooses the checkpoint that each check leaves by.
//!
//! Leaving early is always safe, as long as nothing has been printed or stored since:
//! the stepper just makes some moves again. So a checkpoint serves every check up to
//! the next lasting [`Effect`], and most turns of a loop need only the one at its header. That
//! makes far less code than an exit for each check, and lets checks move.

use crate::lang::modan::ir::{Effect, FunctionId, Graph, Ir, Opcode, SnapshotId};

/// The last checkpoint that was passed, if no effect has followed it.
#[derive(Clone, Copy, PartialEq)]
struct Latest {
    snapshot: SnapshotId,
    /// The loop that it is in.
    scope: Option<usize>,
}

pub(super) fn choose(ir: &mut Ir) {
    for function in ir.functions.indices() {
        choose_in(ir, function);
    }
}

fn choose_in(ir: &mut Ir, function: FunctionId) {
    let graph = Graph::of(ir, function);
    let scopes = graph.loops().innermost;
    let mut at_end: Vec<Option<Latest>> = vec![None; graph.blocks.len()];
    for (position, sources) in graph.predecessors().into_iter().enumerate() {
        let id = graph.blocks[position];
        let mut incoming = sources.iter().map(|&source| at_end[source]);
        let mut latest = incoming.next().flatten();
        // The stepper may come in at an entry without passing any earlier checkpoint.
        // Elsewhere, all the ways in must agree.
        if ir.blocks[id].entry.is_some() || incoming.any(|other| other != latest) {
            latest = None;
        }
        // An earlier checkpoint would hold a boxed parameter under another name. The box
        // would then be shared, and a `store` would have to copy it.
        if ir.blocks[id]
            .parameters
            .iter()
            .any(|&each| ir.fact(each).is_counted())
        {
            latest = None;
        }
        let scope = scopes[position];
        let mut instructions = std::mem::take(&mut ir.blocks[id].instructions);
        instructions.retain_mut(|instruction| {
            if let Opcode::Checkpoint(snapshot) = instruction.opcode {
                // Do not reuse a checkpoint from inside a loop after that loop. Its snapshot
                // names values of the last turn, so they would have to stay in registers.
                if latest.is_some_and(|earlier| earlier.scope == scope) {
                    return false;
                }
                latest = Some(Latest { snapshot, scope });
            }
            if !instruction.checks.is_empty() {
                instruction.checkpoint = latest.map(|latest| latest.snapshot);
            }
            if instruction.effect(ir) == Effect::Lasting {
                latest = None;
            }
            true
        });
        ir.blocks[id].instructions = instructions;
        at_end[position] = latest;
    }
}
