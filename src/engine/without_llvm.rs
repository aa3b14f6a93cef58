//! Stands in for `native.rs` in a build without LLVM, and says what is needed.

use super::{Progress, RunReport};
use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::clock::Instant;
use crate::machine::{Deadline, Streams};
use crate::options::{BuildOptions, RunOptions};

pub(crate) fn needs_llvm() -> Error {
    let advice = "this shogimodan was built without LLVM, and can only interpret. \
        Compiling needs Linux, which on Windows is WSL (`wsl --install -d Debian`). \
        There, install LLVM, clang and GMP (on Debian, llvm-14-dev, clang-14 and \
        libgmp-dev) and build shogimodan without --no-default-features";
    Error::Toolchain(advice.into())
}

pub(crate) fn build(
    _: &Loaded,
    _: &BuildOptions,
    _: &mut dyn FnMut(Progress),
) -> Result<Vec<u8>, Error> {
    Err(needs_llvm())
}

pub(super) fn run_jit(_: &Loaded, _: &RunOptions, _: &Deadline, _: &mut Streams) -> RunReport {
    RunReport::interpreted(Err(needs_llvm()), Instant::now())
}
