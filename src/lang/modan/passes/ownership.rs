//! Counts the references to boxed values, so that a big Integer is freed after its
//! last use, and can be changed in place when nothing else shares it.
//!
//! A value is *live* while some later instruction, edge or snapshot needs it. The rule is that
//! each live boxed value owns exactly one reference. This pass adds the `retain` and `release`
//! instructions that keep to it:
//!
//! - Most instructions only *borrow* their operands. A `release` follows a value's last use.
//! - An edge or a call *gives* each argument's reference to the parameter, and a `store` uses
//!   up its array's. If the value is needed again afterwards, a `retain` comes first.
//! - Boxed arithmetic *spends* an operand that dies there, and may reuse its box.
//!
//! ```text
//! v1 = mul v0, v0                 v1 = mul v0, v0       spends v0
//! v2 = add v1, 1                  v2 = add v1, 1        borrows v1
//! putn v2                  →      putn v2
//!                                 release v2            its last use has passed
//!                                 retain v1             it is given away twice
//! goto b1(v1, v1)                 goto b1(v1, v1)
//! ```

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lang::modan::ir::{BlockId, Edge, FunctionId, Instruction, Ir, Opcode, Value};

/// A set of boxed values, each of which owns a reference.
type Owners = BTreeSet<Value>;
/// What is live at the start of each block, apart from its parameters.
type Liveness = FxHashMap<BlockId, Owners>;

pub(super) fn count_references(ir: &mut Ir) {
    for function in ir.functions.indices() {
        if has_boxed_values(ir, function) {
            count_in(ir, function);
        }
    }
}

fn has_boxed_values(ir: &Ir, function: FunctionId) -> bool {
    let mut values = ir.blocks_of(function).flat_map(|block| block.definitions());
    values.any(|value| ir.fact(value).is_reference_counted())
}

fn count_in(ir: &mut Ir, function: FunctionId) {
    let live_in = liveness(ir, function);
    let mut at_end = Liveness::default();
    for block in ir.functions[function].blocks.clone() {
        let live = live_at_end(ir, block, &live_in);
        at_end.insert(block, live.clone());
        rewrite(ir, block, live);
    }
    // Past an edge, a value needs a reference for each parameter that it is passed to, and
    // one more if it stays live under its own name.
    ir.insert_on_edges(function, |ir, source, index| {
        let terminator = &ir.blocks[source].terminator;
        let Edge { target, arguments } = &terminator.edges[index];
        let stays = |value: &Value| live_in.get(target).is_some_and(|live| live.contains(value));
        let counts = at_end[&source].iter().map(|value| {
            let given = arguments.iter().filter(|&argument| argument == value);
            (*value, given.count() + usize::from(stays(value)))
        });
        adjust(counts, terminator.at)
    });
}

/// The instructions that take each value from one reference to the number that is wanted: a
/// `release` for none, nothing for one, and a `retain` for each further one.
fn adjust(wanted: impl Iterator<Item = (Value, usize)>, at: usize) -> Vec<Instruction> {
    let mut instructions = Vec::new();
    for (value, count) in wanted {
        let (opcode, times) = match count {
            0 => (Opcode::Release, 1),
            _ => (Opcode::Retain, count - 1),
        };
        instructions.extend(vec![Instruction::new(opcode, &[value], &[], at); times]);
    }
    instructions
}

fn boxed(ir: &Ir, values: impl IntoIterator<Item = Value>) -> Owners {
    let is_boxed = |&value: &Value| ir.fact(value).is_reference_counted();
    values.into_iter().filter(is_boxed).collect()
}

/// The boxed values that an instruction hands to the runtime if it takes a side exit.
fn stored(ir: &Ir, instruction: &Instruction) -> Owners {
    let frame = instruction.callee().and(instruction.snapshot());
    let snapshots = instruction.checkpoint.into_iter().chain(frame);
    boxed(ir, snapshots.flat_map(|id| ir.snapshots[id].values()))
}

fn uses(ir: &Ir, instruction: &Instruction) -> Owners {
    &stored(ir, instruction) | &boxed(ir, instruction.operands.iter().copied())
}

fn live_at_end(ir: &Ir, block: BlockId, live_in: &Liveness) -> Owners {
    let terminator = &ir.blocks[block].terminator;
    let mut read = terminator.operands.to_vec();
    if let Some(snapshot) = terminator.snapshot() {
        read.extend(ir.snapshots[snapshot].values());
    }
    for edge in &terminator.edges {
        read.extend(&edge.arguments);
        read.extend(live_in.get(&edge.target).into_iter().flatten());
    }
    boxed(ir, read)
}

/// The usual backward analysis, repeated until nothing changes. That is soon, because most
/// loops have an entry, and no value is live across an entry.
fn liveness(ir: &Ir, function: FunctionId) -> Liveness {
    let mut live_in = Liveness::default();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &id in ir.functions[function].blocks.iter().rev() {
            let block = &ir.blocks[id];
            let mut live = live_at_end(ir, id, &live_in);
            live.extend(block.instructions.iter().flat_map(|each| uses(ir, each)));
            for value in block.definitions() {
                live.remove(&value);
            }
            has_changed |= live_in.insert(id, live.clone()).unwrap_or_default() != live;
        }
    }
    live_in
}

/// Adds the counting inside one block. It goes backwards, so that it always knows which values
/// are still needed. `live` starts as those that are needed at the block's end.
fn rewrite(ir: &mut Ir, block: BlockId, mut live: Owners) {
    let instructions = std::mem::take(&mut ir.blocks[block].instructions);
    let mut reversed = Vec::new();
    for mut instruction in instructions.into_iter().rev() {
        let at = instruction.at;
        let used = uses(ir, &instruction);
        let kept = stored(ir, &instruction);
        let results = boxed(ir, instruction.results.iter().copied());
        // The values to release afterwards, unless the instruction takes them over.
        let mut dying = &(&used | &results) - &live;
        let mut before = Vec::new();
        match &mut instruction.opcode {
            Opcode::Boxed { spent, .. } => {
                *spent = [0, 1].map(|index| dying.remove(&instruction.operands[index]));
            }
            Opcode::Store(_) => {
                // If the old array is needed again, a second reference makes the store copy it.
                let array = instruction.operands[0];
                if used.contains(&array) && !dying.remove(&array) {
                    before = adjust([(array, 2)].into_iter(), at);
                }
            }
            Opcode::Call { .. } => {
                let arguments = boxed(ir, instruction.operands.iter().copied());
                let counts = arguments.into_iter().map(|value| {
                    let given = instruction.operands.iter().filter(|&&each| each == value);
                    let is_spent = !kept.contains(&value) && dying.remove(&value);
                    (value, given.count() + usize::from(!is_spent))
                });
                before = adjust(counts, at);
            }
            _ => {}
        }
        live = &(&live - &results) | &used;
        if instruction.checkpoint.is_some() {
            instruction.abandoned = live.difference(&kept).copied().collect();
        }
        reversed.extend(adjust(dying.into_iter().map(|value| (value, 0)), at));
        reversed.push(instruction);
        reversed.extend(before);
    }
    let unused = &boxed(ir, ir.blocks[block].parameters.iter().copied()) - &live;
    let block = &mut ir.blocks[block];
    reversed.extend(adjust(unused.into_iter().map(|value| (value, 0)), block.at));
    block.instructions = reversed.into_iter().rev().collect();
}
