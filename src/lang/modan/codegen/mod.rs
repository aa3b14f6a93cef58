//! Translates ModanShogi to LLVM IR. Nothing is guessed here: the [passes](super::passes) have
//! chosen how each value is held and which checks it needs, and this module writes their choices
//! down.
//!
//! A native program has two halves. One is the compiled functions. The other is the runtime's
//! *stepper* (`runtime-c/modan/stepper.c`), which can make any move, slowly. The stepper starts the
//! run and calls compiled code, which returns to the stepper when a check fails or the code ends.
//! [`ir`](super::ir) defines fact, check, snapshot, checkpoint and entry, and
//! [`routines`](super::routines) defines slot, ticket and main. A *site* is the position of a move
//! in the source, and `at` is the index of a move.
//!
//! | file | job |
//! |---|---|
//! | [`abi`] | the names and constants that are shared with the runtime |
//! | [`ranged`], [`datum`] | one value of our IR, as LLVM values |
//! | [`signature`] | how arguments and results are passed |
//! | [`generator`] | the state while a function is written |
//! | [`function`] | a function's entries, blocks and edges |
//! | [`instructions`] | each instruction, with [`arithmetic`], [`division`], [`arrays`], [`stack`] and [`calls`] |
//! | [`exits`] | how a failed check hands the run to the stepper |
//! | [`program_tables`], [`tables`] | constant data that tell the stepper of the moves, and of the compiled code |
//! | [`features`], [`stats`] | the runtime's optional features |
//! | [`direct`], [`debugger`] | `-O0`, which has no passes and no stepper: each move is a call of the runtime |

mod abi;
mod arithmetic;
mod arrays;
mod calls;
mod datum;
mod debugger;
mod direct;
mod division;
mod exits;
mod features;
mod function;
mod generator;
mod instructions;
mod program_tables;
mod ranged;
mod signature;
mod stack;
mod stats;
mod tables;

use self::abi::Call;
use self::generator::Module;
use self::tables::CodeTables;
use super::flow::Flow;
use super::gmp::GMP;
use super::ir::Check;
use super::passes::{functions_to_compile, optimize};
use super::program::Program;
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
    // A huge program goes through the passes even at `-O0`, since they bound what LLVM gets.
    if !builder.optimizes() && program.moves.len() <= thresholds.most_direct_moves {
        return direct::generate(builder, program, &flow);
    }
    let ir = optimize(program, thresholds);
    let functions = functions_to_compile(&ir, program);
    let tables = CodeTables::new(&ir, &functions);
    let module = Module::declare(builder, program, &ir, &tables, &functions);
    let ways_in: Vec<_> = functions.iter().map(|&id| module.define(id)).collect();

    // The LLVM function in which a run starts just hands the tables to the stepper.
    builder.start_program();
    features::enable(builder, program, Some(&ir));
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
