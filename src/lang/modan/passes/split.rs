//! Makes each [part](super::parts) a function of its own, and drops the blocks that are in none.
//!
//! An edge may not lead out of its function. So an edge to another part is sent to a *stub*, a
//! block that leaves compiled code at the move where the edge's target starts:
//!
//! ```text
//! part 0:  goto b7(v1)                  part 0:  goto b9(v1)
//!                                 →              b9(v3): leave at again {r2: v3}
//! part 1:  b7(v2): entry at again …     part 1:  b7(v2): entry at again …
//! ```
//!
//! In a routine, the stepper then enters the other part. In main, the stub *hops* to that
//! entry directly.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::lang::modan::ir::{BlockId, Edge, Function, FunctionId, Ir, Terminator, Transfer};

pub(super) fn split(ir: &mut Ir) {
    for function in ir.functions.indices() {
        split_function(ir, function);
    }
}

fn split_function(ir: &mut Ir, id: FunctionId) {
    let mut parts: BTreeMap<usize, Vec<BlockId>> = BTreeMap::new();
    for block in std::mem::take(&mut ir.functions[id].blocks) {
        if let Some(part) = ir.blocks[block].part {
            parts.entry(part).or_default().push(block);
        }
    }
    ir.forget_graph(id);
    let whole = ir.functions[id].clone();
    ir.functions[id].start = None;
    ir.functions[id].end = None;

    for (number, mut blocks) in parts {
        close_off(ir, &mut blocks, whole.is_main());
        let returns =
            |&block: &BlockId| matches!(ir.blocks[block].terminator.kind, Transfer::Return(_));
        let mut part = Function {
            start: whole.start.filter(|&start| start == blocks[0]),
            end: blocks.iter().copied().find(returns),
            blocks,
            ..whole.clone()
        };
        // The part with the start keeps the function's id, so that calls need no change.
        if part.start.is_some() {
            ir.functions[id] = part;
        } else {
            part.name += &format!(".part{number}");
            ir.functions.push(part);
        }
    }
}

/// Sends each edge that leads out of a part to a stub, and adds the stubs to `blocks`.
fn close_off(ir: &mut Ir, blocks: &mut Vec<BlockId>, is_main: bool) {
    let mut stubs = FxHashMap::default();
    for source in blocks.clone() {
        let part = ir.blocks[source].part;
        let mut terminator = ir.blocks[source].terminator.clone();
        let is_inside = |ir: &Ir, edge: &Edge| ir.blocks[edge.target].part == part;
        // An arm of a `switch` needs a stub only if the stub can hop. Any other arm that leads
        // out is dropped: the last edge, for unknown labels, leaves just as well.
        let can_hop = |ir: &Ir, edge: &Edge| is_main && ir.blocks[edge.target].part.is_some();
        terminator.retain_arms(|_, edge| is_inside(ir, edge) || can_hop(ir, edge));
        for edge in &mut terminator.edges {
            if !is_inside(ir, edge) {
                edge.target = *stubs.entry(edge.target).or_insert_with(|| {
                    let stub = stub_for(ir, edge.target, is_main);
                    blocks.push(stub);
                    stub
                });
            }
        }
        ir.blocks[source].terminator = terminator;
    }
}

/// Makes a block with the same parameters as `target`, which leaves at once. If `target` is
/// the function's return, the stub returns instead.
fn stub_for(ir: &mut Ir, target: BlockId, is_main: bool) -> BlockId {
    let original = ir.blocks[target].clone();
    let stub = ir.new_block(original.at);
    let mut copies = FxHashMap::default();
    for &parameter in &original.parameters {
        let copy = ir.new_copy(parameter, ir.values[parameter].fact);
        copies.insert(parameter, copy);
        ir.blocks[stub].parameters.push(copy);
    }

    let opening = original
        .first_snapshot()
        .expect("a side block is in its source's part");
    let mut snapshot = ir.snapshots[opening].clone();
    for value in snapshot.values_mut() {
        *value = copies.get(value).copied().unwrap_or(*value);
    }
    let snapshot = ir.snapshots.push(snapshot);

    let kind = match original.terminator.kind {
        Transfer::Return(_) => Transfer::Return(snapshot),
        _ => Transfer::Leave(snapshot),
    };
    ir.blocks[stub].terminator = Terminator::ending(kind, original.at);
    ir.blocks[stub].terminator.landing = (is_main && original.entry.is_some()).then_some(target);
    stub
}
