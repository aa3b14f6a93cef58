//! Removes the instructions that have no [`Effect`] and whose results nothing reads, and
//! the checkpoints that no check leaves by.

use index_vec::index_vec;

use crate::lang::modan::ir::{Effect, Ir, Opcode, Value};

pub(super) fn remove(ir: &mut Ir) {
    let mut is_read = index_vec![false; ir.values.len()];
    let mut is_left_by = index_vec![false; ir.snapshots.len()];
    // Each definition comes before its uses, so going backwards meets the uses first. Only
    // an edge can carry a value backwards, and its arguments always count as read. One pass
    // is therefore enough, even for loops.
    for id in ir.all_blocks().into_iter().rev() {
        let mut instructions = std::mem::take(&mut ir.blocks[id].instructions);
        let block = &ir.blocks[id];
        let in_snapshots = block.snapshots().flat_map(|id| ir.snapshots[id].values());
        for value in in_snapshots.chain(block.operands()) {
            is_read[value] = true;
        }

        instructions.reverse();
        instructions.retain(|instruction| {
            // The readers of a constant use the number itself, so they do not count.
            let is_needed = |&result: &Value| is_read[result] && !ir.is_constant(result);
            let stays = match instruction.opcode {
                Opcode::Checkpoint(snapshot) => is_left_by[snapshot],
                _ if instruction.effect(ir) != Effect::None => true,
                _ => instruction.results.iter().any(is_needed),
            };
            if !stays {
                return false;
            }
            if let Some(checkpoint) = instruction.checkpoint {
                is_left_by[checkpoint] = true;
            }
            let snapshot = instruction.snapshot().map(|id| &ir.snapshots[id]);
            let in_snapshot = snapshot.into_iter().flat_map(|each| each.values());
            for value in in_snapshot.chain(instruction.operands.iter().copied()) {
                is_read[value] = true;
            }
            true
        });
        instructions.reverse();
        ir.blocks[id].instructions = instructions;
    }
}
