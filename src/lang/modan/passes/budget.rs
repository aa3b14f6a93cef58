//! Chooses the functions that LLVM gets, so that even a huge program compiles in bounded time.
//! The stepper runs the moves of the others.

use std::collections::BTreeSet;

use crate::lang::modan::ir::{FunctionId, Ir, Opcode};
use crate::lang::modan::program::Program;

/// Takes functions, each with all that it calls, until the budget is spent. Fast code comes
/// before generic code. Within each, the function with the smallest loop comes first, since
/// a small loop gains the most for its cost.
pub fn functions_to_compile(ir: &Ir, program: &Program) -> BTreeSet<FunctionId> {
    let thresholds = ir.thresholds;
    let budget = thresholds.base_budget + thresholds.budget_per_move * program.moves.len();
    let mut budget = budget.min(thresholds.largest_budget);

    let mut roots: Vec<FunctionId> = ir.compiled_functions().collect();
    roots.sort_by_cached_key(|&id| (ir.functions[id].variant(), smallest_loop(ir, id)));
    let mut chosen = BTreeSet::new();
    for root in roots {
        let functions = with_callees(ir, root, &chosen);
        let size: usize = functions.iter().map(|&id| size_of(ir, id)).sum();
        if size <= budget {
            budget -= size;
            chosen.extend(functions);
        }
    }
    chosen
}

/// The number of blocks in a function's smallest loop, or `usize::MAX` if it has no loop.
fn smallest_loop(ir: &Ir, function: FunctionId) -> usize {
    let graph = ir.graph(function);
    let sizes = graph.loops().loops.iter().map(|each| each.blocks.len());
    sizes.min().unwrap_or(usize::MAX)
}

/// A function and all that it may call, less those that are `chosen` already.
fn with_callees(ir: &Ir, root: FunctionId, chosen: &BTreeSet<FunctionId>) -> BTreeSet<FunctionId> {
    let mut found = BTreeSet::new();
    let mut pending = vec![root];
    while let Some(function) = pending.pop() {
        if !chosen.contains(&function) && found.insert(function) {
            pending.extend(ir.callees_of(function));
        }
    }
    found
}

/// Roughly how much code a finished function comes to. Each variable of a snapshot counts,
/// since an entry loads it or a side exit stores it.
fn size_of(ir: &Ir, function: FunctionId) -> usize {
    let mut size = 0;
    for block in ir.blocks_of(function) {
        size += block.snapshots().flat_map(|id| ir.variables_of(id)).count();
        for instruction in &block.instructions {
            size += match instruction.opcode {
                Opcode::Boxed { .. } | Opcode::Pop | Opcode::Load(_) | Opcode::Store(_) => 4,
                Opcode::Push => 2 * instruction.operands.len(),
                _ => 1 + instruction.checks.len(),
            };
        }
        for edge in &block.terminator.edges {
            size += 1 + edge.arguments.len() / 4;
        }
    }
    size
}
