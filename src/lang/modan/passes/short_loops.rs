//! Takes the entry off an innermost loop that makes only a few turns.
//!
//! The stepper can finish such a loop itself. And once the loop has only one way in, LLVM
//! sees how many turns it makes, and can unroll it as it would in C.

use rustc_hash::FxHashMap;

use super::quotients::Definitions;
use crate::lang::modan::ir::{Graph, Ir, Loop, Opcode, Operator, Value};

pub(super) fn drop_entries(ir: &mut Ir) {
    let definitions = Definitions::of(ir);
    for function in ir.functions.indices() {
        let graph = Graph::of(ir, function);
        let loops = graph.loops();
        let predecessors = graph.predecessors();
        for (id, each) in loops.loops.iter().enumerate() {
            let is_innermost = each
                .blocks
                .iter()
                .all(|&at| loops.innermost[at] == Some(id));
            let header = &ir.blocks[graph.blocks[each.blocks[0]]];
            let mut neighbours = predecessors[each.blocks[0]].iter().chain(&each.blocks);
            let is_in_one_part =
                neighbours.all(|&at| ir.blocks[graph.blocks[at]].part == header.part);
            if is_innermost && is_in_one_part && has_short_counter(ir, &graph, each, &definitions) {
                ir.blocks[graph.blocks[each.blocks[0]]].entry = None;
            }
        }
    }
}

/// Whether a parameter has few values, and each turn steps it by a constant.
fn has_short_counter(ir: &Ir, graph: &Graph, each: &Loop, definitions: &Definitions) -> bool {
    let header = graph.blocks[each.blocks[0]];
    let blocks = || each.blocks.iter().map(|&at| &ir.blocks[graph.blocks[at]]);
    let mut originals: FxHashMap<Value, Value> = FxHashMap::default();
    for instruction in blocks().flat_map(|block| &block.instructions) {
        if let Opcode::Narrow(_) = instruction.opcode {
            let operand = instruction.operands[0];
            originals.insert(
                instruction.results[0],
                *originals.get(&operand).unwrap_or(&operand),
            );
        }
    }
    let original = |value: Value| *originals.get(&value).unwrap_or(&value);
    let edges = blocks().flat_map(|block| &block.terminator.edges);
    let [back_edge] = edges
        .filter(|edge| edge.target == header)
        .collect::<Vec<_>>()[..]
    else {
        return false;
    };
    let mut pairs = ir.blocks[header]
        .parameters
        .iter()
        .zip(&back_edge.arguments);
    pairs.any(|(&counter, &next)| {
        let [sum, difference] =
            [Operator::Add, Operator::Sub].map(|by| definitions.operands(original(next), by));
        let steps = sum.or(difference).is_some_and(|[from, step]| {
            original(from) == counter && ir.constant(step).is_some_and(|step| step != 0)
        });
        let range = ir.fact(counter).range();
        steps
            && range.is_some_and(|range| {
                range.most - range.least <= ir.thresholds.most_turns_to_unroll as i128
            })
    })
}
