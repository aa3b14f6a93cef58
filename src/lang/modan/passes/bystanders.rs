//! Lets a fast loop run although a value that it never uses has outgrown its guess.
//!
//! Take an outer loop that adds to a total, round an inner loop that does not touch it.
//! The total is a *bystander* of the inner loop. Fast code guesses that it fits a word.
//! Once it is a big Integer, the stepper could never enter the fast inner loop again,
//! because that precondition of the loop's entry would always fail.
//!
//! So the stepper may set a bystander aside, and enter with a dummy in its place. This
//! pass lists each entry's bystanders, and puts a guard on every edge out of the loop. If
//! the loop was entered with a dummy, the guard leaves compiled code, and the stepper puts
//! the real value back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::modan::ir::{
    BlockId, Check, FunctionId, Graph, Instruction, Ir, Loop, Value, Variant,
};

pub(super) fn excuse(ir: &mut Ir) {
    for function in ir.functions.indices() {
        if ir.functions[function].variant() == Variant::Fast {
            excuse_in(ir, function);
        }
    }
}

fn excuse_in(ir: &mut Ir, function: FunctionId) {
    let graph = ir.graph(function);
    // The guards for each edge, which is named by its block and its index there.
    let mut guards: FxHashMap<(BlockId, usize), Vec<Instruction>> = FxHashMap::default();
    for each in &graph.loops().loops {
        let header = graph.blocks[each.header()];
        let bystanders = bystanders_of(ir, &graph, each);
        let Some(entry) = &mut ir.blocks[header].entry else {
            continue;
        };
        if bystanders.is_empty() {
            continue;
        }
        entry.bystanders = bystanders;
        for &source in &each.blocks {
            let block = graph.blocks[source];
            for (index, &target) in graph.successors[source].iter().enumerate() {
                if !each.contains(target) {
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

fn bystanders_of(ir: &Ir, graph: &Graph, each: &Loop) -> Vec<Value> {
    let header = &ir.blocks[graph.blocks[each.header()]];
    let is_carried = |&value: &Value| ir.values[value].carries.is_some();
    let mut candidates = header.parameters.clone();
    candidates.retain(|value| is_carried(value) && is_guessed(ir, *value));

    // A dummy must not reach another part, which would take it for the real value.
    let mut blocks = each.blocks.iter().map(|&at| &ir.blocks[graph.blocks[at]]);
    if candidates.is_empty() || blocks.any(|block| block.part != header.part) {
        return Vec::new();
    }
    let used = values_used_in(ir, graph, each);
    candidates.retain(|&value| !used.contains(&ir.identity(value)));
    candidates
}

/// Whether a value's fact may turn out wrong. The generic variant shows what can be proved.
fn is_guessed(ir: &Ir, value: Value) -> bool {
    let fact = ir.fact(value);
    let proved = ir.values[value].fact_in_twin;
    !fact.is_boxed() && proved.is_some_and(|proved| !proved.implies(fact))
}

/// The [identities](Ir::identity) of the values that a loop does more with than carry round.
fn values_used_in(ir: &Ir, graph: &Graph, each: &Loop) -> FxHashSet<Value> {
    let mut used = FxHashSet::default();
    for &position in &each.blocks {
        let block = &ir.blocks[graph.blocks[position]];
        let operands = block.instructions.iter().flat_map(|each| &each.operands);
        for &operand in operands.chain(&block.terminator.operands) {
            used.insert(ir.identity(operand));
        }

        // Passing a value to a parameter that sometimes holds another value is a use too.
        let edges = block.terminator.edges.iter();
        for edge in edges.filter(|edge| each.contains(graph.position(edge.target))) {
            let parameters = &ir.blocks[edge.target].parameters;
            for (&argument, &parameter) in edge.arguments.iter().zip(parameters) {
                if ir.identity(argument) != ir.identity(parameter) {
                    used.insert(ir.identity(argument));
                }
            }
        }
    }
    used
}
