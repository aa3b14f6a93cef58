//! ModanShogi to LLVM IR. It decides nothing: the [analysis](super::analysis)
//! has chosen how to make each move, and this writes that down.
//!
//! Each region of the plan becomes a function ([`function`]), and each version
//! a basic block of it, whose phis are the values that the version has unboxed
//! ([`values`]). A function returns to the runtime's stepper, both when the run
//! leaves its region and when a check fails ([`exits`]). Constant [`tables`]
//! tell the stepper the program's moves, and the ways into the functions.

mod abi;
mod arithmetic;
mod division;
mod exits;
mod function;
mod jumps;
mod moves;
mod pop;
mod push;
mod ranged;
mod rounds;
mod tables;
mod values;

use self::abi::Call;
use self::function::generate_function;
use self::tables::Entries;
use super::analysis::regions::choose_regions;
use super::analysis::tier::Tier;
use super::analysis::versions::plan_versions;
use super::gmp::GMP;
use super::program::{Operation, Program};
use crate::backend::{Builder, Timing};

pub(super) fn generate(program: &Program, builder: &Builder) {
    let plan = plan_versions(program, builder.optimizes());
    if plan.flow.may_overflow {
        builder.require(&GMP);
    }
    let regions = choose_regions(&plan);
    let entries = Entries::new(&plan, &regions);
    let mut functions = Vec::new();
    for region in &regions {
        let function = generate_function(builder, &plan, region, &entries);
        // The stray tier serves returns to unforeseen labels. It hardly ever
        // runs, yet is a third of a recursive program's code.
        if builder.timing == Timing::JustInTime && region.is_all_in(Tier::Stray, &plan) {
            builder.skip_optimizing(function);
        }
        if region.pushes_in_bulk(&plan) {
            builder.vectorize(function);
        }
        functions.push(function);
    }

    builder.start_program();
    // Only `div` makes a Float out of Integers.
    let mut operations = program
        .moves
        .iter()
        .map(|instruction| instruction.operation);
    if operations.any(|operation| operation == Operation::Div) {
        builder.call(Call::EnableFloats, &[]);
    }
    let tables = tables::generate(builder, &plan, &entries, &functions);
    builder.call(Call::Run, &[tables.into()]);
    builder.ret(builder.int(32, 0));
}
