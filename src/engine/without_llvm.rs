//! What stands in for `native.rs` in a build without LLVM: each entry says what is needed.

use std::time::Instant;

use super::{Finding, Progress, Run};
use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::Streams;
use crate::options::{BuildOptions, RunOptions};

fn needs_llvm() -> Error {
    Error::Toolchain(
        "this shogimodan was built without LLVM, and can only interpret. To compile, install LLVM, clang and GMP \
         (on Debian, llvm-14-dev, clang-14 and libgmp-dev) and build it again without --no-default-features"
            .into(),
    )
}

pub(crate) fn build(
    _: &Loaded,
    _: &BuildOptions,
    _: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<u8>, Error> {
    Err(needs_llvm())
}

/// Any name passes, so that `build` gets to say what is really missing.
pub(crate) fn check_cpu(name: &str) -> Result<String, String> {
    Ok(name.into())
}

pub(super) fn run_jit(_: &Loaded, _: &RunOptions, _: &mut Streams) -> Run {
    Run::interpreted(Err(needs_llvm()), Instant::now())
}

pub(crate) fn diagnose_toolchain() -> Vec<Finding> {
    vec![Finding {
        tool: "LLVM",
        state: Err(needs_llvm()),
    }]
}
