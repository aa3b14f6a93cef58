//! ModanShogi to LLVM IR: a function for each region, and the tables that let the runtime's stepper
//! run everything else and find its way into those functions.

mod abi;
mod arithmetic;
mod ending;
mod frame;
mod function;
mod moves;
mod tables;

use std::collections::HashMap;

use self::abi::Call;
use self::function::generate_function;
use self::tables::Entry;
use super::analysis::regions::choose_regions;
use super::analysis::versions::plan_versions;
use super::program::Program;
use crate::backend::Builder;

pub(super) fn generate(program: &Program, builder: &Builder) {
    let plan = plan_versions(program, builder.optimizes());
    if plan.flow.may_overflow {
        builder.require_gmp();
    }
    let regions = choose_regions(&plan);
    let mut entries: Vec<Entry> = Vec::new();
    for (region, details) in regions.iter().enumerate() {
        entries.extend(
            details
                .entries
                .iter()
                .map(|&version| Entry::new(&plan, details, region, version)),
        );
    }
    entries.sort_by_key(Entry::precedence);
    let entry_numbers: HashMap<_, _> = (0..)
        .zip(&entries)
        .map(|(number, entry)| (entry.version, number))
        .collect();
    let label_at: HashMap<usize, i64> = program
        .small_labels
        .iter()
        .map(|(&number, &at)| (at, number))
        .collect();

    let functions: Vec<_> = regions
        .iter()
        .map(|region| generate_function(builder, &plan, region, &entry_numbers, &label_at))
        .collect();
    builder.start_program();
    builder.call(
        Call::Run,
        &[tables::generate(builder, program, &entries, &functions).into()],
    );
    builder.ret(builder.int(32, 0));
}
