//! Finds the calls in a loop that give the same results on every turn.
//!
//! A routine that never prints depends on nothing but its arguments. A C compiler would
//! move such a call out of the loop. LLVM cannot do that for us, since a call may leave
//! compiled code, and must then do so from its proper place. So the call stays, and
//! *remembers* its last arguments and results.

use rustc_hash::FxHashSet;

use crate::lang::modan::ir::{FunctionId, Graph, Instruction, Ir, Loop, Opcode, Value};

pub(super) fn mark(ir: &mut Ir) {
    let prints = |each: &Instruction| matches!(each.opcode, Opcode::Print(_) | Opcode::Text(_));
    let printers = ir
        .functions
        .indices()
        .filter(|&id| ir.instructions_of(id).any(prints));
    let printers = ir.with_callers(printers.collect());
    for function in ir.functions.indices() {
        if ir
            .callees_of(function)
            .all(|callee| printers.contains(&callee))
        {
            continue;
        }
        let graph = Graph::of(ir, function);
        for each in graph.loops().loops {
            mark_in_loop(ir, &graph, &each, &printers);
        }
    }
}

fn mark_in_loop(ir: &mut Ir, graph: &Graph, each: &Loop, printers: &FxHashSet<FunctionId>) {
    let header = &ir.blocks[graph.blocks[each.blocks[0]]];
    let carried = header
        .parameters
        .iter()
        .filter_map(|&value| ir.values[value].carries);
    let mut invariant: FxHashSet<Value> = carried.collect();
    for &position in &each.blocks {
        let block = graph.blocks[position];
        let mut instructions = std::mem::take(&mut ir.blocks[block].instructions);
        for instruction in &mut instructions {
            let is_invariant =
                |&value: &Value| ir.is_constant(value) || invariant.contains(&ir.identity(value));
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
