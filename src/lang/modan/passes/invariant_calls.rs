//! Finds the calls in a loop that give the same results on every turn.
//!
//! A routine that neither prints nor uses the stack in memory depends only on its arguments.
//! If those are the same on every turn, a C compiler moves the call out of the loop. LLVM cannot
//! do that for us, since the callee may take a side exit, which has to happen at the right
//! move. So the call stays where it is, and *remembers* its last arguments and results.

use rustc_hash::FxHashSet;

use crate::lang::modan::ir::{FunctionId, Graph, Instruction, Ir, Loop, Opcode, Value};

pub(super) fn mark(ir: &mut Ir) {
    let prints = |each: &Instruction| matches!(each.opcode, Opcode::Print(_) | Opcode::Text(_));
    let functions = ir.functions.indices();
    let printers = functions.filter(|&id| ir.instructions_of(id).any(prints));
    let printers = ir.with_callers(printers.collect());
    for function in ir.functions.indices() {
        // Most functions have no call that could be remembered, so do not search their loops.
        let may_be_remembered = |callee: FunctionId| !printers.contains(&callee);
        if !ir.callees_of(function).any(may_be_remembered) {
            continue;
        }
        let graph = ir.graph(function);
        for each in &graph.loops().loops {
            mark_in_loop(ir, &graph, each, &printers);
        }
    }
}

fn mark_in_loop(ir: &mut Ir, graph: &Graph, each: &Loop, printers: &FxHashSet<FunctionId>) {
    // The values that the loop carries round are invariant, and so is whatever is
    // calculated from those and from constants alone.
    let parameters = ir.blocks[graph.blocks[each.header()]].parameters.iter();
    let carried = parameters.filter_map(|&value| ir.values[value].carries);
    let mut invariant: FxHashSet<Value> = carried.collect();
    for &position in &each.blocks {
        let block = graph.blocks[position];
        let mut instructions = std::mem::take(&mut ir.blocks[block].instructions);
        for instruction in &mut instructions {
            let is_invariant =
                |&value: &Value| ir.is_constant(value) || invariant.contains(&ir.identity(value));
            // A remembered box would need a reference of its own, so boxed values are left out.
            let mut values = instruction.operands.iter().chain(&instruction.results);
            if values.any(|&value| ir.fact(value).is_boxed())
                || !instruction.operands.iter().all(is_invariant)
            {
                continue;
            }
            match &mut instruction.opcode {
                Opcode::Pop => continue,
                Opcode::Call { fence: Some(_), .. } => continue,
                Opcode::Call { callee, .. } if printers.contains(callee) => continue,
                Opcode::Call { remembers, .. } => *remembers = true,
                _ => {}
            }
            invariant.extend(&instruction.results);
        }
        ir.blocks[block].instructions = instructions;
    }
}
