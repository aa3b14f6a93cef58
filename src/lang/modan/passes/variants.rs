//! Makes the fast and the generic [variant](Variant) of each function.
//!
//! The two start as copies of the same IR, and differ only in the facts that
//! [inference](super::infer) gives them. Later passes treat both alike.

use super::infer::infer;
use crate::lang::modan::ir::{Block, Ir, Opcode, Transfer, Variant};

pub(super) fn infer_both(ir: &mut Ir) {
    let mut generic = ir.clone();
    infer(ir, Variant::Fast);
    infer(&mut generic, Variant::Generic);
    for (fast, generic) in ir.values.iter_mut().zip(&mut generic.values) {
        fast.fact_in_twin = generic.fact;
        generic.fact_in_twin = fast.fact;
    }
    append(ir, generic);
}

/// How many of each thing the fast variant has. The generic one's are numbered from there.
struct Offsets {
    values: usize,
    blocks: usize,
    snapshots: usize,
    functions: usize,
}

/// Moves everything of `generic` into `ir`, under new numbers.
fn append(ir: &mut Ir, mut generic: Ir) {
    let offsets = Offsets {
        values: ir.values.len(),
        blocks: ir.blocks.len(),
        snapshots: ir.snapshots.len(),
        functions: ir.functions.len(),
    };
    generic.replace_values(|value| value + offsets.values);
    // `carries` only serves optimisations, and generic code does without those.
    for value in &mut generic.values {
        value.carries = None;
    }
    for block in &mut generic.blocks {
        renumber(block, &offsets);
    }
    for id in generic.functions.indices() {
        generic.forget_graph(id);
        let function = &mut generic.functions[id];
        function.name += ".generic";
        function.twin = Some(id);
        let ends = function.start.iter_mut().chain(&mut function.end);
        for block in ends.chain(&mut function.blocks) {
            *block += offsets.blocks;
        }
    }
    ir.values.append(&mut generic.values);
    ir.blocks.append(&mut generic.blocks);
    ir.snapshots.append(&mut generic.snapshots);
    ir.functions.append(&mut generic.functions);
}

/// Renumbers all that a block mentions but its operands, which `replace_values` has done.
fn renumber(block: &mut Block, offsets: &Offsets) {
    for parameter in &mut block.parameters {
        *parameter += offsets.values;
    }
    for instruction in &mut block.instructions {
        for result in &mut instruction.results {
            *result += offsets.values;
        }
        match &mut instruction.opcode {
            Opcode::Checkpoint(snapshot) => *snapshot += offsets.snapshots,
            Opcode::Call { callee, frame, .. } => {
                *frame += offsets.snapshots;
                *callee += offsets.functions;
            }
            _ => {}
        }
    }
    if let Transfer::Return(snapshot) | Transfer::Leave(snapshot) = &mut block.terminator.kind {
        *snapshot += offsets.snapshots;
    }
    for edge in &mut block.terminator.edges {
        edge.target += offsets.blocks;
    }
    if let Some(entry) = &mut block.entry {
        entry.snapshot += offsets.snapshots;
    }
}
