//! The middle end: from a program's routines to the IR that codegen writes down.
//!
//! # The idea
//!
//! A register may hold an Integer of any size or a Float, and code that allowed for
//! that at every move would be slow. So each function is compiled twice, from the
//! same IR. The *fast* variant guesses that numbers stay small and whole, and checks
//! each guess. The *generic* variant guesses almost nothing, and boxes what it cannot
//! prove. When a check fails, the runtime's stepper takes the run to the next entry
//! of generic code, which soon offers the run to fast code again. [`ir`](super::ir)
//! defines these terms.
//!
//! [`translate`] builds the IR, and inlines as it goes. `PASSES` lists all that follows,
//! in order, and `tests.rs` shows each pass at work. Last, [`budget`] chooses the functions
//! that LLVM gets. The other modules, such as `definitions`, are helpers of the passes.

mod arithmetic;
mod budget;
mod bystanders;
mod checkpoints;
mod dead_code;
mod definitions;
mod entries;
mod forced_exits;
mod hoist;
mod infer;
mod inlining;
mod invariant_calls;
mod lower;
mod narrow;
mod ownership;
mod parameters;
mod parts;
mod products;
mod quotients;
mod same_variants;
mod short_loops;
mod spare;
mod split;
#[cfg(test)]
pub(super) mod tests;
mod texts;
mod tidy;
mod translate;
mod uses;
mod variants;

pub(super) use self::budget::functions_to_compile;
use super::blocks::Blocks;
use super::ir::{Ir, validate};
use super::program::Program;
use super::routines::Routines;
use super::thresholds::Thresholds;
use crate::source::Source;

type Pass = fn(&mut Ir);

const PASSES: &[(&str, Pass)] = &[
    // Settle the shape of each function.
    ("parts", parts::assign),
    ("entries", entries::choose),
    ("parameters", parameters::remove_redundant),
    // Find the patterns that inference can learn from.
    ("quotients", quotients::find),
    ("narrow", narrow::insert),
    ("uses", uses::classify),
    ("products", products::find),
    // Give every value a fact. From here on, each function has two variants.
    ("infer", variants::infer_both),
    ("same-variants", same_variants::merge),
    ("short-loops", short_loops::drop_entries),
    ("bystanders", bystanders::excuse),
    ("split", split::split),
    // Write in the checks and conversions, and give each check its way out.
    ("lower", lower::lower),
    ("spare", spare::mark),
    ("texts", texts::find),
    ("forced-exits", forced_exits::insert),
    ("checkpoints", checkpoints::choose),
    // Clean up, and make small improvements.
    ("dead-code", dead_code::remove),
    ("tidy", tidy::tidy),
    ("hoist", hoist::hoist),
    ("invariant-calls", invariant_calls::mark),
    // This must be last, since any later change could upset the counts.
    ("ownership", ownership::count_references),
];

pub(super) fn optimize(program: &Program, thresholds: Thresholds) -> Ir {
    optimize_until(program, thresholds, "")
}

fn names() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|&(name, _)| name)
}

/// Stops after the pass called `last`, if there is one.
fn optimize_until(program: &Program, thresholds: Thresholds, last: &str) -> Ir {
    let blocks = Blocks::new(program, thresholds);
    let routines = Routines::find(&blocks, thresholds);
    let mut ir = translate::translate(&routines, program, &blocks, thresholds);
    let mut is_lowered = false;
    for &(name, pass) in PASSES {
        pass(&mut ir);
        is_lowered |= name == "checkpoints";
        if cfg!(debug_assertions)
            && let Err(problem) = validate(&ir, is_lowered)
        {
            panic!("the pass `{name}` has broken the IR {problem}");
        }
        if name == last {
            break;
        }
    }
    ir
}

/// The text for `--debug=PASS`: the IR after that pass, beside the source's lines. If there
/// is no such pass, the error lists those that there are.
pub(super) fn listing_after(
    pass: &str,
    program: &Program,
    source: &Source,
) -> Result<String, String> {
    if names().all(|name| name != pass) {
        return Err(format!(
            "the passes are {}",
            names().collect::<Vec<_>>().join(", ")
        ));
    }
    let ir = optimize_until(program, Thresholds::tuned("")?, pass);
    let functions = ir.compiled_functions();
    Ok(functions
        .map(|id| ir.display(id, program, Some(source)).to_string())
        .collect())
}
