//! Drops the generic code that would be the same as the fast code.
//!
//! If every fact of a function is proved, it makes no guess, and so needs nothing to fall
//! back on. Generic code that calls it then calls its fast variant.
//!
//! Code is kept or dropped a *region* at a time. A region is one [part](super::parts) of
//! main, or a whole routine, since a routine's parts must agree on the forms of its results.

use index_vec::index_vec;
use rustc_hash::FxHashSet;

use crate::lang::modan::ir::{BlockId, FunctionId, Instruction, Ir, Opcode, Variant};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Region {
    function: FunctionId,
    part_of_main: Option<usize>,
}

impl Region {
    fn of(ir: &Ir, function: FunctionId, block: BlockId) -> Self {
        let is_main = ir.functions[function].is_main();
        Self {
            function,
            part_of_main: ir.blocks[block].part.filter(|_| is_main),
        }
    }
}

pub(super) fn merge(ir: &mut Ir) {
    let kept = regions_that_differ(ir);
    let kept_functions: FxHashSet<FunctionId> = kept.iter().map(|each| each.function).collect();
    for (function, id) in generic_blocks(ir) {
        // The pass `split` drops the blocks that are in no part.
        if !kept.contains(&Region::of(ir, function, id)) {
            ir.blocks[id].part = None;
        }
        for instruction in &mut ir.blocks[id].instructions {
            if let Opcode::Call { callee, .. } = &mut instruction.opcode
                && !kept_functions.contains(callee)
            {
                *callee = ir.functions[*callee].twin.expect("the callee is generic");
            }
        }
    }
}

fn generic_blocks(ir: &Ir) -> Vec<(FunctionId, BlockId)> {
    let mut blocks = Vec::new();
    for (id, function) in ir.functions.iter_enumerated() {
        if function.variant() == Variant::Generic {
            blocks.extend(function.blocks.iter().map(|&block| (id, block)));
        }
    }
    blocks
}

/// A generic region differs if one of its facts does, or if fast code never reaches its
/// function. So does every region that calls a function which differs.
fn regions_that_differ(ir: &Ir) -> FxHashSet<Region> {
    let mut callers = index_vec![Vec::new(); ir.functions.len()];
    let mut pending = Vec::new();
    for (function, id) in generic_blocks(ir) {
        let region = Region::of(ir, function, id);
        let block = &ir.blocks[id];
        let mut values = block.definitions().map(|value| &ir.values[value]);
        let has_other_fact = values.any(|value| value.fact != value.fact_in_twin);
        let twin = ir.functions[function].twin;
        let is_unreached = twin.is_some_and(|fast| ir.functions[fast].start.is_none());
        if has_other_fact || is_unreached {
            pending.push(region);
        }
        for callee in block.instructions.iter().filter_map(Instruction::callee) {
            callers[callee].push(region);
        }
    }

    let mut regions = FxHashSet::default();
    while let Some(region) = pending.pop() {
        regions.insert(region);
        pending.append(&mut callers[region.function]);
    }
    regions
}
