//! Gives a new name to each value that a branch has told something about.
//!
//! A value has one fact wherever it is used. But after `branch v0 >= 0`, more is known
//! of `v0` on each side. So each side gets a copy of its own:
//!
//! ```text
//! v1 = sub v0, 10                      b1:  v2 = narrow v0 >= 10
//! branch v1 >= 0, b1, b2                    putn v2
//! ```
//!
//! The language compares by subtracting, so a test of a difference narrows both of
//! its operands too. This is the *extended SSA* of Bodík, Gupta and Sarkar (2000).

use rustc_hash::FxHashMap;

use super::quotients::Definitions;
use crate::lang::modan::ir::{
    FunctionId, Graph, Instruction, Ir, Opcode, Operator, Relation, Transfer, Value,
};

pub(super) fn insert(ir: &mut Ir) {
    let definitions = Definitions::of(ir);
    for function in ir.functions.indices() {
        ir.insert_on_edges(function, |ir, source, index| {
            let terminator = &ir.blocks[source].terminator;
            let Transfer::Branch(relation) = terminator.kind else {
                return Vec::new();
            };
            let (tested, at) = (terminator.operands[0], terminator.at);
            let relation = [relation, relation.negated()][index];
            let comparisons = comparisons(ir, &definitions, tested, relation);
            let narrow = |(left, relation, right): (Value, Relation, Value)| {
                let result = ir.new_copy(left, None);
                let opcode = Opcode::Narrow(relation);
                Instruction::new(opcode, &[left, right], &[result], at)
            };
            comparisons.into_iter().map(narrow).collect()
        });
        rename(ir, function);
    }
}

/// What follows if `tested` is in `relation` to zero.
fn comparisons(
    ir: &mut Ir,
    definitions: &Definitions,
    tested: Value,
    relation: Relation,
) -> Vec<(Value, Relation, Value)> {
    let mut comparisons = vec![(tested, relation, ir.literal(0))];
    if let Some([x, y]) = definitions.operands(tested, Operator::Sub) {
        comparisons.extend([(x, relation, y), (y, relation.swapped(), x)]);
        comparisons.retain(|&(left, ..)| left == tested || !ir.is_constant(left));
    }
    comparisons
}

/// Makes each use refer to the latest copy on the way to it.
fn rename(ir: &mut Ir, function: FunctionId) {
    let mut latest: FxHashMap<Value, Value> = FxHashMap::default();
    // For each block on the way, what its copies have hidden.
    let mut hidden: Vec<Vec<(Value, Value)>> = Vec::new();
    for (id, is_before) in Graph::of(ir, function).dominator_walk() {
        if !is_before {
            latest.extend(hidden.pop().into_iter().flatten().rev());
            continue;
        }
        let mut own = Vec::new();
        for index in 0..ir.blocks[id].instructions.len() {
            let instruction = &mut ir.blocks[id].instructions[index];
            let original = instruction.operands.first().copied();
            for operand in &mut instruction.operands {
                *operand = *latest.get(operand).unwrap_or(operand);
            }
            if let (Opcode::Narrow(_), Some(original)) = (&instruction.opcode, original) {
                let copy = instruction.results[0];
                // A literal is shared with the code that has nothing to do with the test.
                if !ir.is_constant(original) {
                    own.push((original, latest.insert(original, copy).unwrap_or(original)));
                }
            }
        }
        for operand in ir.blocks[id].terminator.values_mut() {
            *operand = *latest.get(operand).unwrap_or(operand);
        }
        hidden.push(own);
    }
}
