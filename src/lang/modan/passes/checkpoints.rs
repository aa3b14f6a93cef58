//! Removes most checkpoints, and tells each check which of the rest it leaves by.
//!
//! The IR starts with a checkpoint at the top of each block and after each *lasting* [`Effect`]:
//! output, a push, a store or a call. But a failed check may safely resume at an earlier
//! checkpoint, as long as no lasting effect lies in between. The stepper then just makes some moves
//! again. So most loops need only the checkpoint at their header. That makes far less code than a
//! side exit for each check, and lets [`hoist`](super::hoist) reorder checks.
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
        // A back edge comes from a block that has not been visited yet, and so brings `None`.
        let mut incoming = sources.iter().map(|&source| at_end[source]);
        let mut latest = incoming.next().flatten();
        // The stepper may come in at an entry without passing any earlier checkpoint.
        // Elsewhere, all the ways in must agree.
        if ir.blocks[id].entry.is_some() || incoming.any(|other| other != latest) {
            latest = None;
        }
        // Suppose that this block's parameter is an array. An earlier checkpoint names the
        // argument that was passed to it, and would keep a second reference to the same box.
        // A `store` would then find the array shared, and copy all of it. Likewise, a big Integer
        // could no longer be changed in place.
        let mut parameters = ir.blocks[id].parameters.iter();
        if parameters.any(|&each| ir.fact(each).is_reference_counted()) {
            latest = None;
        }
        let scope = scopes[position];
        let mut instructions = std::mem::take(&mut ir.blocks[id].instructions);
        instructions.retain_mut(|instruction| {
            if let Opcode::Checkpoint(snapshot) = instruction.opcode {
                // Drop this checkpoint if an earlier one of the same loop still serves. One
                // from a loop that has ended will not do: its snapshot names values of the last
                // turn, so they would have to stay in registers.
                if latest.is_some_and(|earlier| earlier.scope == scope) {
                    return false;
                }
                latest = Some(Latest { snapshot, scope });
            }
            // There is always a latest one here, since a checkpoint opens each block that has
            // several ways in, and follows each lasting effect.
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
