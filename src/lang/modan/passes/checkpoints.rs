//! Chooses the checkpoint that each check leaves by.
//!
//! Leaving early is always safe, as long as nothing has been printed or stored since:
//! the stepper just makes some moves again. So a checkpoint serves every check up to
//! the next lasting [`Effect`], and most loops need only the one at their header. That
//! makes far less code than a side exit for each check, and lets checks move.
//!
//! ```text
//! c0: checkpoint                      c0: checkpoint
//! v1 = mul v0, 3  [overflow]          v1 = mul v0, 3  [overflow -> c0]
//! c1: checkpoint                 →
//! v2 = mul v1, 4  [overflow]          v2 = mul v1, 4  [overflow -> c0]
//! putn v2                             putn v2
//! c2: checkpoint                      c2: checkpoint
//! v3 = mul v2, 5  [overflow]          v3 = mul v2, 5  [overflow -> c2]
//! ```

use crate::lang::modan::ir::{Effect, FunctionId, Ir, Opcode, SnapshotId};

/// The last checkpoint that was passed, if no lasting effect has followed it.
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
    let graph = ir.graph(function);
    let scopes = &graph.loops().innermost;
    let mut at_end: Vec<Option<Latest>> = vec![None; graph.blocks.len()];
    for (position, sources) in graph.predecessors.iter().enumerate() {
        let id = graph.blocks[position];
        let mut incoming = sources.iter().map(|&source| at_end[source]);
        let mut latest = incoming.next().flatten();
        // The stepper may come in at an entry without passing any earlier checkpoint.
        // Elsewhere, all the ways in must agree.
        if ir.blocks[id].entry.is_some() || incoming.any(|other| other != latest) {
            latest = None;
        }
        // Suppose that this block's parameter is an array. An earlier checkpoint names the
        // argument that was passed to it, and would keep a second reference to the same box.
        // A `store` would then find the array shared, and copy all of it.
        let mut parameters = ir.blocks[id].parameters.iter();
        if parameters.any(|&each| ir.fact(each).is_counted()) {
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
