//! Chooses the checkpoint that each check leaves by.
//!
//! Leaving early is always safe, as long as nothing has been printed or stored since:
//! the stepper just makes some moves again. So a checkpoint serves every check up to
//! the next *effect*, and most turns of a loop need only the one at its header. That
//! makes far less code than an exit for each check, and lets checks move.

use rustc_hash::FxHashSet;

use crate::lang::modan::ir::{FunctionId, Graph, Instruction, Ir, Opcode, SnapshotId};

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
        let scope = scopes[position];
        let mut instructions = std::mem::take(&mut ir.blocks[id].instructions);
        instructions.retain_mut(|instruction| {
            if let Opcode::Checkpoint(snapshot) = instruction.opcode {
                // One from a loop that has ended would keep its last turn's values alive.
                if latest.is_some_and(|earlier| earlier.scope == scope) {
                    return false;
                }
                latest = Some(Latest { snapshot, scope });
            }
            if !instruction.checks.is_empty() {
                instruction.checkpoint = latest.map(|latest| latest.snapshot);
            }
            if has_effect(ir, instruction) {
                latest = None;
            }
            true
        });
        ir.blocks[id].instructions = instructions;
        at_end[position] = latest;
    }
}

/// Whether the stepper must not make this move again. Repeating output or a push would
/// be wrong, and repeating a call would be slow. A `pop` only
/// moves the top of the stack, which a checkpoint remembers. But if its result is
/// boxed, it also takes the stack's reference to a big Integer.
fn has_effect(ir: &Ir, instruction: &Instruction) -> bool {
    match instruction.opcode {
        Opcode::Print(_) | Opcode::Text(_) | Opcode::Push | Opcode::Call { .. } => true,
        Opcode::Pop => ir.fact(instruction.results[0]).is_boxed(),
        _ => false,
    }
}

pub(super) fn drop_unused(ir: &mut Ir) {
    let blocks = ir.all_blocks();
    let instructions = blocks.iter().flat_map(|&id| &ir.blocks[id].instructions);
    let used: FxHashSet<SnapshotId> = instructions.filter_map(|each| each.checkpoint).collect();
    for id in blocks {
        ir.blocks[id].instructions.retain(|each| match each.opcode {
            Opcode::Checkpoint(snapshot) => used.contains(&snapshot),
            _ => true,
        });
    }
}
