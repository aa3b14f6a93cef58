//! Removes the parameters of blocks that always get the same value.
//!
//! ```text
//!     branch v0 != 0, b1(v1), b2(v1)             branch v0 != 0, b1, b2
//! b1(v2):  goto b2(v2)                  →    b1:  goto b2
//! b2(v3):  putn v3                           b2:  putn v1
//! ```
//!
//! An entry keeps its parameters, because the stepper passes values of its own to them. If
//! such a parameter is the same on every turn of its loop, the pass only notes which value
//! it [carries](crate::lang::modan::ir::ValueData::carries).
//!
//! A loop makes this circular: a parameter is redundant if its back edge passes the same
//! value, which may itself be another parameter of the loop. So the method is *optimistic*.
//! It first assumes that every back edge agrees with the other edges, and then tests that.
//! A parameter that fails the test is needed. The rest are tried again, until none fails.

use index_vec::{IndexVec, index_vec};

use crate::lang::modan::ir::{Block, BlockId, Ir, Value};

pub(super) fn remove_redundant(ir: &mut Ir) {
    // The parameters of a function's start and end are its arguments and results.
    let mut is_fixed = index_vec![false; ir.blocks.len()];
    for function in &ir.functions {
        for block in function.start.into_iter().chain(function.end) {
            is_fixed[block] = true;
        }
    }
    // What each value would equal if the stepper never entered.
    let identities = equal_values(ir, |id, _, _| is_fixed[id]);
    // A block that the stepper or another part enters needs its parameters. A constant is the
    // exception, because the entry's snapshot can demand the number itself.
    let crossings = targets_across_parts(ir);
    let is_needed = |id: BlockId, block: &Block, parameter: Value| {
        let is_entered = block.entry.is_some() || crossings[id];
        is_fixed[id] || (is_entered && !ir.is_constant(identities[parameter]))
    };
    let replacements = equal_values(ir, is_needed);

    for (value, &identity) in identities.iter_enumerated() {
        ir.values[value].carries = (identity != value).then_some(identity);
    }
    let is_kept = |parameter: &Value| replacements[*parameter] == *parameter;
    for source in ir.all_blocks() {
        let mut edges = std::mem::take(&mut ir.blocks[source].terminator.edges);
        for edge in &mut edges {
            let mut kept = ir.blocks[edge.target].parameters.iter().map(is_kept);
            edge.arguments.retain(|_| kept.next() == Some(true));
        }
        ir.blocks[source].terminator.edges = edges;
    }
    for block in &mut ir.blocks {
        block.parameters.retain(is_kept);
    }
    ir.replace_values(|value| replacements[value]);
}

fn targets_across_parts(ir: &Ir) -> IndexVec<BlockId, bool> {
    let mut crossings = index_vec![false; ir.blocks.len()];
    for source in &ir.blocks {
        for target in source.successors() {
            crossings[target] |= ir.blocks[target].part != source.part;
        }
    }
    crossings
}

/// For each value, the earliest one that it always equals. A parameter that
/// `is_needed` counts as a value of its own.
fn equal_values(
    ir: &Ir,
    is_needed: impl Fn(BlockId, &Block, Value) -> bool,
) -> IndexVec<Value, Value> {
    let mut incoming = index_vec![Vec::new(); ir.blocks.len()];
    for id in ir.all_blocks() {
        for edge in &ir.blocks[id].terminator.edges {
            incoming[edge.target].push(&edge.arguments[..]);
        }
    }
    let mut equal: IndexVec<Value, Option<Value>> = ir.values.indices().map(Some).collect();
    for function in &ir.functions {
        // Each candidate is a parameter, its index, and the arguments of each edge.
        let mut candidates = Vec::new();
        for &id in &function.blocks {
            let block = &ir.blocks[id];
            let parameters = block.parameters.iter().copied().zip(0..);
            let free = parameters.filter(|&(parameter, _)| !is_needed(id, block, parameter));
            candidates.extend(free.map(|(parameter, index)| (parameter, index, &incoming[id])));
        }
        loop {
            let count = candidates.len();
            // Assume. A back edge's argument is still `None` here, and so is not compared.
            for &(parameter, ..) in &candidates {
                equal[parameter] = None;
            }
            candidates.retain(|&(parameter, index, edges)| {
                let common = common_argument(edges, index, &equal);
                equal[parameter] = common.or(Some(parameter));
                common.is_some()
            });
            // Test, now that every argument is known.
            let mut refuted = Vec::new();
            candidates.retain(|&(parameter, index, edges)| {
                let holds = common_argument(edges, index, &equal).is_some();
                refuted.extend((!holds).then_some(parameter));
                holds
            });
            for parameter in refuted {
                equal[parameter] = Some(parameter);
            }
            if candidates.len() == count {
                break;
            }
        }
    }
    equal.into_iter().flatten().collect()
}

/// The value that all the edges pass as their argument `index`, if they agree. An argument
/// that is not known yet is taken to agree.
fn common_argument(
    edges: &[&[Value]],
    index: usize,
    equal: &IndexVec<Value, Option<Value>>,
) -> Option<Value> {
    let mut known = edges.iter().filter_map(|edge| equal[edge[index]]);
    let first = known.next()?;
    known.all(|other| other == first).then_some(first)
}
