//! Gives a new name to each value that a branch has told something about.
//!
//! A value has one fact wherever it is used. But after a branch on a value, more is known
//! of it on each side. So each side gets a copy of its own, which can have a narrower range:
//!
//! ```text
//!     v1 = sub v0, 10                       v1 = sub v0, 10
//!     branch v1 >= 0, b1, b2       →        branch v1 >= 0, b1, b2
//! b1: putn v0                           b1: v2 = narrow v0 >= 10
//!                                           putn v2
//! ```
//!
//! The language compares by subtracting, so a test of a difference narrows both of
//! its operands too. This is the *extended SSA* of Bodík, Gupta and Sarkar (2000).

use rustc_hash::FxHashMap;

use super::definitions::Definitions;
use crate::lang::modan::ir::{
    FunctionId, Instruction, Ir, Opcode, Operator, Relation, Transfer, Value, Visit,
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

/// The comparisons that hold if `tested` is in `relation` to zero. From `x - y >= 0` follow
/// that itself, `x >= y` and `y <= x`. The left side of each is the value to narrow.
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

/// Makes each use of a value refer to the latest copy of it on the way to that use.
fn rename(ir: &mut Ir, function: FunctionId) {
    let mut latest: FxHashMap<Value, Value> = FxHashMap::default();
    // A copy is valid only in the blocks that its own block dominates. For each block that
    // the walk is inside, this holds the entries of `latest` to restore on the way out.
    let mut hidden: Vec<Vec<(Value, Value)>> = Vec::new();
    for visit in ir.dominator_walk(function) {
        let Visit::Enter(id) = visit else {
            latest.extend(hidden.pop().into_iter().flatten().rev());
            continue;
        };
        let mut own = Vec::new();
        for index in 0..ir.blocks[id].instructions.len() {
            let instruction = &mut ir.blocks[id].instructions[index];
            let original = instruction.operands.first().copied();
            for operand in &mut instruction.operands {
                *operand = *latest.get(operand).unwrap_or(operand);
            }
            if let (Opcode::Narrow(_), Some(original)) = (&instruction.opcode, original) {
                let copy = instruction.results[0];
                // All uses of a constant share one value, so renaming it would also change
                // code that has nothing to do with the test.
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
