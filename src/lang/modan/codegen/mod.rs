//! ModanShogi to LLVM IR. It guesses nothing: the [passes](super::passes) have chosen
//! how to make each move, and this writes that down.
//!
//! Each function of our IR becomes one of LLVM's ([`function`]), and each value one to
//! three of its values ([`datum`]). A failed check stores a snapshot and returns
//! ([`exits`]). Constant [`tables`] tell the runtime's stepper the program's moves, what
//! the snapshots mean, and the ways in. At `-O0` there is none of that, and each move
//! is a call of the runtime ([`direct`]).

mod abi;
mod arithmetic;
mod arrays;
mod calls;
mod datum;
mod debugger;
mod direct;
mod division;
mod exits;
mod function;
mod instructions;
mod program_tables;
mod ranged;
mod signature;
mod stack;
mod stats;
mod tables;

use std::collections::BTreeSet;

use self::abi::Call;
use self::function::Module;
use self::tables::CodeTables;
use super::flow::Flow;
use super::gmp::GMP;
use super::ir::{Check, FunctionId, Graph, Ir};
use super::passes::{optimize, size_of, with_callees};
use super::program::{Operation, Program};
use super::thresholds::Thresholds;
use crate::backend::{Builder, Recursion};

pub(super) fn generate(program: &Program, builder: &Builder) {
    let mut thresholds = match Thresholds::tuned(builder.tuning()) {
        Ok(thresholds) => thresholds,
        Err(problem) => return builder.refuse(problem),
    };
    if builder.recursion == Recursion::Flat {
        thresholds.finds_routines = 0;
    }
    let flow = Flow::new(program);
    if flow.may_overflow {
        builder.require(&GMP);
    }
    if !builder.optimizes() && program.moves.len() <= thresholds.most_direct_moves {
        return direct::generate(builder, program, &flow);
    }
    let ir = optimize(program, thresholds);
    let budget = thresholds.base_budget + thresholds.budget_per_move * program.moves.len();
    let functions = within_budget(&ir, budget.min(thresholds.largest_budget));
    let tables = CodeTables::new(&ir, &functions);
    let module = Module::declare(builder, program, &ir, &tables, &functions);
    let ways_in: Vec<_> = functions.iter().map(|&id| module.define(id)).collect();

    builder.start_program();
    start_runtime(builder, program, Some(&ir));
    let code = tables.generate(builder, &ways_in, thresholds.most_generic_turns);
    let mut instructions = ir.blocks.iter().flat_map(|block| &block.instructions);
    let recurses = instructions.any(|each| each.checks.contains(&Check::Depth));
    let arguments = [
        program_tables::generate(builder, program).into(),
        code.into(),
        builder.i64(recurses.into()).into(),
    ];
    builder.call(Call::Run, &arguments);
    builder.ret(builder.int(32, 0));
}

/// Turns on the parts of the runtime that the linker would otherwise drop.
fn start_runtime(builder: &Builder, program: &Program, ir: Option<&Ir>) {
    stats::enable(builder, program, ir);
    // Only `div` makes a Float out of Integers.
    let mut moves = program.moves.iter();
    if moves.any(|instruction| instruction.operation == Operation::Div) {
        builder.call(Call::EnableFloats, &[]);
    }
}

/// Fast code comes before generic code, and the smallest loops first, since they gain
/// the most for their cost.
fn within_budget(ir: &Ir, mut budget: usize) -> BTreeSet<FunctionId> {
    let mut roots: Vec<FunctionId> = ir.compiled_functions().collect();
    roots.sort_by_cached_key(|&id| {
        let loops = Graph::of(ir, id).loops().loops;
        let smallest = loops.iter().map(|each| each.blocks.len()).min();
        (ir.functions[id].variant, smallest.unwrap_or(usize::MAX))
    });
    let mut chosen = BTreeSet::new();
    for root in roots {
        let functions = with_callees(ir, root, &chosen);
        let size: usize = functions.iter().map(|&id| size_of(ir, id)).sum();
        if size <= budget {
            budget -= size;
            chosen.extend(functions);
        }
    }
    chosen
}
