//! Runs LLVM's passes. The languages' own optimisers have done the deep work,
//! so the default is a short list.

use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;

use super::{Target, internal_error};
use crate::error::Error;
use crate::options::OptLevel;

/// By default, newer versions of LLVM abort if one round of `instcombine` leaves work for
/// a second. The option turns that check off.
const COMBINE: &str = if cfg!(feature = "llvm14") {
    "instcombine"
} else {
    "instcombine<no-verify-fixpoint>"
};

pub(crate) fn optimize(module: &Module, target: &Target, level: OptLevel) -> Result<(), Error> {
    // These turn variables into SSA values, reuse repeated calculations, and merge blocks.
    let tidy = "sroa,early-cse,simplifycfg";
    let passes = match level {
        OptLevel::O0 => "always-inline,globaldce".into(),
        OptLevel::O1 => format!("always-inline,globaldce,function({tidy})"),
        OptLevel::O2 => {
            // These move each loop's test to its end, hoist what does not change out of the
            // loop, and unroll loops with a small constant count.
            let loops = "loop-mssa(loop-rotate,licm),loop(loop-unroll-full)";
            // A quotient and its remainder come from one instruction only if
            // they are in one block, and `div-rem-pairs` puts them there.
            let finish = format!("gvn,dse,{COMBINE},div-rem-pairs,simplifycfg");
            format!("always-inline,globaldce,function({tidy},{COMBINE},{loops},{finish})")
        }
        OptLevel::O3 => "default<O3>".into(),
    };
    run_passes(module, target, &passes)
}

pub(super) fn run_passes(module: &Module, target: &Target, passes: &str) -> Result<(), Error> {
    module
        .run_passes(passes, &target.machine, PassBuilderOptions::create())
        .map_err(internal_error)
}
