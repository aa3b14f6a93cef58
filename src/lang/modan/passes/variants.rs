//! Makes the fast and the generic variant of each function, and keeps the generic one
//! only where it differs.
//!
//! A function whose every fact is proved has nothing to fall back from. Generic code
//! then calls the fast variant.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::infer::infer;
use super::{bystanders, short_loops};
use crate::lang::modan::ir::{FunctionId, Instruction, Ir, Opcode, Transfer, Variant};

pub(super) fn infer_both(ir: &mut Ir) {
    let mut generic = ir.clone();
    infer(ir, Variant::Fast);
    infer(&mut generic, Variant::Generic);
    short_loops::drop_entries(ir);
    short_loops::drop_entries(&mut generic);
    let differs = keep_differences(ir, &mut generic);
    bystanders::excuse(ir, &generic);
    append(ir, generic, &differs);
}

/// Drops the generic code that would equal the fast code, by taking its blocks out of
/// their [part](super::parts). Returns whether each function differs.
///
/// A *unit* is kept or dropped whole: one part of main, or a whole routine, whose parts
/// share its results. A unit is kept if a fact in it differs, if fast code never reaches
/// its function, or if it calls a function that is kept.
fn keep_differences(fast: &Ir, generic: &mut Ir) -> IndexVec<FunctionId, bool> {
    let mut callers = index_vec![Vec::new(); generic.functions.len()];
    let mut pending = Vec::new();
    for (function, data) in generic.functions.iter_enumerated() {
        for &id in &data.blocks {
            let block = &generic.blocks[id];
            // Only main has no linkage.
            let unit = (function, block.part.filter(|_| data.linkage.is_none()));
            let mut values = block.definitions();
            let differs = values.any(|value| generic.values[value].fact != fast.values[value].fact);
            if differs || fast.functions[function].start.is_none() {
                pending.push(unit);
            }
            for callee in block.instructions.iter().filter_map(Instruction::callee) {
                callers[callee].push(unit);
            }
        }
    }
    let mut differs = index_vec![false; generic.functions.len()];
    let mut units = FxHashSet::default();
    while let Some(unit @ (function, _)) = pending.pop() {
        units.insert(unit);
        differs[function] = true;
        pending.append(&mut callers[function]);
    }
    for (function, data) in generic.functions.iter_enumerated() {
        for &id in &data.blocks {
            let part = &mut generic.blocks[id].part;
            if !units.contains(&(function, part.filter(|_| data.linkage.is_none()))) {
                *part = None;
            }
        }
    }
    differs
}

/// Moves everything of `generic` into `ir`, under new numbers.
fn append(ir: &mut Ir, mut generic: Ir, differs: &IndexVec<FunctionId, bool>) {
    let values = ir.values.len();
    let blocks = ir.blocks.len();
    let snapshots = ir.snapshots.len();
    let functions = ir.functions.len();
    generic.replace_values(|value| value + values);
    for value in &mut generic.values {
        value.carries = None;
    }
    for block in &mut generic.blocks {
        block.parameters.iter_mut().for_each(|each| *each += values);
        for instruction in &mut block.instructions {
            instruction
                .results
                .iter_mut()
                .for_each(|each| *each += values);
            match &mut instruction.opcode {
                Opcode::Checkpoint(snapshot) => *snapshot += snapshots,
                Opcode::Call { callee, frame, .. } => {
                    *frame += snapshots;
                    *callee += if differs[*callee] { functions } else { 0 };
                }
                _ => {}
            }
        }
        if let Transfer::Return(snapshot) | Transfer::Leave(snapshot) = &mut block.terminator.kind {
            *snapshot += snapshots;
        }
        block
            .terminator
            .edges
            .iter_mut()
            .for_each(|edge| edge.target += blocks);
        block
            .entry
            .iter_mut()
            .for_each(|entry| entry.snapshot += snapshots);
    }
    for function in &mut generic.functions {
        function.name += ".generic";
        function.variant = Variant::Generic;
        let ends = function.start.iter_mut().chain(&mut function.end);
        ends.chain(&mut function.blocks)
            .for_each(|block| *block += blocks);
    }
    ir.values.append(&mut generic.values);
    ir.blocks.append(&mut generic.blocks);
    ir.snapshots.append(&mut generic.snapshots);
    ir.functions.append(&mut generic.functions);
}
