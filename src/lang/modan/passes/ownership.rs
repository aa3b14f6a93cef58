//! Counts the references to boxed values, so that a big Integer is freed after its
//! last use, and can be changed in place when nothing else shares it.
//!
//! Each boxed value that is live owns one reference. An instruction only *borrows* its
//! operands, and a `release` follows the last one that does. An argument of an edge or
//! a call *gives* its reference away, so a `retain` comes first if the value is needed
//! again. So does the array of a `store`, which is then copied. Boxed arithmetic takes
//! over an operand that it uses last.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lang::modan::ir::{BlockId, Edge, FunctionId, Instruction, Ir, Opcode, Operator, Value};

/// Some boxed values.
type Owners = BTreeSet<Value>;
/// What is live at the start of each block, apart from its parameters.
type Liveness = FxHashMap<BlockId, Owners>;

pub(super) fn count_references(ir: &mut Ir) {
    for function in ir.functions.indices() {
        let mut values = ir.blocks_of(function).flat_map(|block| block.definitions());
        if values.any(|value| ir.fact(value).is_counted()) {
            drop(values);
            count_in(ir, function);
        }
    }
}

fn count_in(ir: &mut Ir, function: FunctionId) {
    let live_in = liveness(ir, function);
    let mut at_end = Liveness::default();
    for block in ir.functions[function].blocks.clone() {
        let live = live_at_end(ir, block, &live_in);
        at_end.insert(block, live.clone());
        rewrite(ir, block, live);
    }
    ir.insert_on_edges(function, |ir, source, index| {
        let terminator = &ir.blocks[source].terminator;
        let Edge { target, arguments } = &terminator.edges[index];
        let stays = |value: &Value| live_in.get(target).is_some_and(|live| live.contains(value));
        let counts = at_end[&source].iter().map(|value| {
            let given = arguments
                .iter()
                .filter(|&argument| argument == value)
                .count();
            (*value, given + usize::from(stays(value)))
        });
        adjust(counts, terminator.at)
    });
}

/// Takes each value from one reference to the number that is wanted.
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
    let is_boxed = |&value: &Value| ir.fact(value).is_counted();
    values.into_iter().filter(is_boxed).collect()
}

/// The values that an instruction stores if it leaves.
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
    read.extend(
        terminator
            .snapshot()
            .iter()
            .flat_map(|&id| ir.snapshots[id].values()),
    );
    for edge in &terminator.edges {
        read.extend(&edge.arguments);
        read.extend(live_in.get(&edge.target).into_iter().flatten());
    }
    boxed(ir, read)
}

/// No value lives across an entry, and every cycle has one. A dispatcher that closes a
/// cycle is the exception, and is the reason for going round again.
fn liveness(ir: &Ir, function: FunctionId) -> Liveness {
    let mut live_in = Liveness::default();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &id in ir.functions[function].blocks.iter().rev() {
            let block = &ir.blocks[id];
            let mut live = live_at_end(ir, id, &live_in);
            live.extend(block.instructions.iter().flat_map(|each| uses(ir, each)));
            block
                .definitions()
                .for_each(|value| _ = live.remove(&value));
            has_changed |= live_in.insert(id, live.clone()).unwrap_or_default() != live;
        }
    }
    live_in
}

/// Goes through a block from its end, where `live` is live.
fn rewrite(ir: &mut Ir, block: BlockId, mut live: Owners) {
    let mut reversed = Vec::new();
    for mut instruction in std::mem::take(&mut ir.blocks[block].instructions)
        .into_iter()
        .rev()
    {
        let at = instruction.at;
        let used = uses(ir, &instruction);
        let kept = stored(ir, &instruction);
        let results = boxed(ir, instruction.results.iter().copied());
        let mut dying = &(&used | &results) - &live;
        let mut before = Vec::new();
        match &mut instruction.opcode {
            Opcode::Boxed { operator, spent } => {
                let operands = &mut instruction.operands;
                // The runtime changes only its first operand in place.
                let commutes = matches!(operator, Operator::Add | Operator::Mul);
                if commutes && !dying.contains(&operands[0]) {
                    operands.swap(0, 1);
                }
                *spent = [0, 1].map(|index| dying.remove(&operands[index]));
            }
            Opcode::Store(_) => {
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
