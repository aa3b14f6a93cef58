//! Chooses the blocks at which the stepper may enter compiled code.
//!
//! After a side exit, the run should be back in compiled code soon. So a function gets an
//! [`Entry`] at its start, and at each block that closes a cycle: the stepper then makes at
//! most one turn of any loop. A block that another [part](super::parts) leads to gets one as well.

use crate::lang::modan::ir::{Entry, FunctionId, Ir, Opening};

pub(super) fn choose(ir: &mut Ir) {
    for function in ir.functions.indices() {
        choose_in(ir, function);
    }
}

fn choose_in(ir: &mut Ir, function: FunctionId) {
    let graph = ir.graph(function);
    let is_main = ir.functions[function].is_main();
    let part_of = |position: usize| ir.blocks[graph.blocks[position]].part;

    // The start is at position 0.
    let mut wanted = vec![0];
    let mut is_hopped_to = vec![false; graph.blocks.len()];
    for (source, targets) in graph.successors.iter().enumerate() {
        for &target in targets {
            let closes_cycle = target <= source;
            let crosses_parts = part_of(target) != part_of(source);
            if closes_cycle || crosses_parts {
                wanted.push(target);
            }
            is_hopped_to[target] |= is_main && crosses_parts;
        }
    }

    let mut is_seen = vec![false; graph.blocks.len()];
    while let Some(position) = wanted.pop() {
        if std::mem::replace(&mut is_seen[position], true) {
            continue;
        }
        let block = &mut ir.blocks[graph.blocks[position]];
        // The stepper never stops in the middle of a jump. It finishes the jump itself, so
        // the entries are needed where the jump may land.
        if block.opening != Opening::AtMove {
            wanted.extend(&graph.successors[position]);
        }
        let can_be_entry = match block.opening {
            Opening::AtMove => true,
            Opening::AtDispatcher => is_hopped_to[position],
            Opening::AtReturn | Opening::Side => false,
        };
        if can_be_entry && let Some(snapshot) = block.first_snapshot() {
            block.entry = Some(Entry {
                snapshot: ir.snapshots.push(ir.snapshots[snapshot].clone()),
                bystanders: Vec::new(),
            });
        }
    }
}
