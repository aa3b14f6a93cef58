//! Lets a fast loop run although a value that it never uses has outgrown its guess.
//!
//! Take an outer loop that adds to a total, round an inner one that does not touch it.
//! The total is a *bystander* of the inner loop. Once it is a big Integer, the inner
//! loop's guard on it would fail for good.
//!
//! So the stepper may set a bystander aside, and enter with any number in its place.
//! The loop then checks as it ends whether it was entered that way. If so it leaves,
//! and the stepper puts the real value back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::modan::ir::{BlockId, Check, FunctionId, Graph, Instruction, Ir, Loop, Value};

/// `generic` is the other variant, which tells which guesses can fail at all.
pub(super) fn excuse(ir: &mut Ir, generic: &Ir) {
    for function in ir.functions.indices() {
        excuse_in(ir, function, generic);
    }
}

fn excuse_in(ir: &mut Ir, function: FunctionId, generic: &Ir) {
    let graph = Graph::of(ir, function);
    let mut guards: FxHashMap<(BlockId, usize), Vec<Instruction>> = FxHashMap::default();
    for each in graph.loops().loops {
        let header = graph.blocks[each.blocks[0]];
        let bystanders = bystanders_of(ir, &graph, &each, generic);
        let Some(entry) = &mut ir.blocks[header].entry else {
            continue;
        };
        if bystanders.is_empty() {
            continue;
        }
        entry.bystanders = bystanders;
        for &source in &each.blocks {
            let block = graph.blocks[source];
            for (index, target) in graph.successors[source].iter().enumerate() {
                if each.blocks.binary_search(target).is_err() {
                    let at = ir.blocks[block].terminator.at;
                    let guard = Instruction::guard(Check::Bystander(header), at);
                    guards.entry((block, index)).or_default().push(guard);
                }
            }
        }
    }
    ir.insert_on_edges(function, |_, source, index| {
        guards.remove(&(source, index)).unwrap_or_default()
    });
}

fn bystanders_of(ir: &Ir, graph: &Graph, each: &Loop, generic: &Ir) -> Vec<Value> {
    let blocks = || each.blocks.iter().map(|&at| &ir.blocks[graph.blocks[at]]);
    let header = &ir.blocks[graph.blocks[each.blocks[0]]];
    let may_misfit = |&value: &Value| {
        let proved = generic.values[value].fact;
        !ir.fact(value).is_boxed() && proved.is_some_and(|fact| !fact.implies(ir.fact(value)))
    };
    let is_carried = |&value: &Value| ir.values[value].carries.is_some();
    let parameters = header.parameters.iter().copied();
    let mut candidates: Vec<Value> = parameters.filter(is_carried).filter(may_misfit).collect();
    if candidates.is_empty() || blocks().any(|block| block.part != header.part) {
        return Vec::new();
    }

    let mut used = FxHashSet::default();
    for &position in &each.blocks {
        let block = &ir.blocks[graph.blocks[position]];
        let operands = block.instructions.iter().flat_map(|each| &each.operands);
        used.extend((operands.chain(&block.terminator.operands)).map(|&value| ir.identity(value)));
        for (edge, target) in block
            .terminator
            .edges
            .iter()
            .zip(&graph.successors[position])
        {
            let parameters = &ir.blocks[edge.target].parameters;
            let pairs = edge.arguments.iter().zip(parameters);
            for [argument, parameter] in pairs.map(|(&a, &b)| [a, b].map(|v| ir.identity(v))) {
                if argument != parameter && each.blocks.binary_search(target).is_ok() {
                    used.insert(argument);
                }
            }
        }
    }
    candidates.retain(|&value| !used.contains(&ir.identity(value)));
    candidates
}
