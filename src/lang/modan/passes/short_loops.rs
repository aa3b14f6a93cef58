//! Stops the stepper from entering an innermost loop that makes only a few turns.
//!
//! The stepper may enter a loop with any value of its counter. Once the loop's header is no
//! [entry](crate::lang::modan::ir::Entry), the counter always starts at the same value. LLVM then
//! sees how many turns the loop makes, and can unroll it as it would in C. Little is lost: after
//! a side exit, the stepper makes the few remaining turns itself, and goes on to the next entry.

use rustc_hash::FxHashMap;

use super::definitions::Definitions;
use crate::lang::modan::ir::{Edge, Graph, Ir, Loop, Opcode, Value};

pub(super) fn drop_entries(ir: &mut Ir) {
    let definitions = Definitions::of(ir);
    for function in ir.functions.indices() {
        let graph = ir.graph(function);
        let loops = graph.loops();
        for (index, each) in loops.loops.iter().enumerate() {
            let mut blocks = each.blocks.iter();
            let is_innermost = blocks.all(|&at| loops.innermost[at] == Some(index));
            if is_innermost
                && is_within_one_part(ir, &graph, each)
                && has_short_counter(ir, &graph, each, &definitions)
            {
                ir.blocks[graph.blocks[each.header()]].entry = None;
            }
        }
    }
}

/// Whether a loop and the blocks that lead to it are all in one [part](super::parts). One part can
/// reach another only through an entry, so any other loop has to keep its entry.
fn is_within_one_part(ir: &Ir, graph: &Graph, each: &Loop) -> bool {
    let part_of = |position: usize| ir.blocks[graph.blocks[position]].part;
    let mut neighbours = graph.predecessors[each.header()].iter().chain(&each.blocks);
    neighbours.all(|&position| part_of(position) == part_of(each.header()))
}

/// Whether some parameter has a small range, and each turn steps it by a constant.
fn has_short_counter(ir: &Ir, graph: &Graph, each: &Loop, definitions: &Definitions) -> bool {
    let header = graph.blocks[each.header()];
    let blocks = || each.blocks.iter().map(|&at| &ir.blocks[graph.blocks[at]]);
    let edges = blocks().flat_map(|block| &block.terminator.edges);
    let back_edges: Vec<&Edge> = edges.filter(|edge| edge.target == header).collect();
    let [back_edge] = back_edges[..] else {
        return false;
    };

    // The loop's test has renamed the counter with `narrow`. This maps each new name to the
    // value that it stands for.
    let mut originals: FxHashMap<Value, Value> = FxHashMap::default();
    for instruction in blocks().flat_map(|block| &block.instructions) {
        if let Opcode::Narrow(_) = instruction.opcode {
            let operand = instruction.operands[0];
            let original = *originals.get(&operand).unwrap_or(&operand);
            originals.insert(instruction.results[0], original);
        }
    }
    let original = |value: Value| *originals.get(&value).unwrap_or(&value);

    let is_short_counter = |(&counter, &next): (&Value, &Value)| {
        // The next turn's counter must be `from + step` or `from - step`.
        let Some([from, step]) = definitions.step(original(next)) else {
            return false;
        };
        let Some(range) = ir.fact(counter).range() else {
            return false;
        };
        // A step is at least 1, so the width of the range roughly bounds the number of turns.
        original(from) == counter
            && ir.constant(step).is_some_and(|step| step != 0)
            && range.most - range.least <= ir.thresholds.most_turns_to_unroll as i128
    };
    let parameters = ir.blocks[header].parameters.iter();
    parameters.zip(&back_edge.arguments).any(is_short_counter)
}
