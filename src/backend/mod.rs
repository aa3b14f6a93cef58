//! From an LLVM module to a file, an executable or running code. Nothing here knows any language.

mod builder;
mod debug_info;
mod emit;
mod jit;
mod link;
mod optimize;
mod parts;
mod runtime;
mod target;
pub(crate) mod toolchain;
mod units;

pub(crate) use builder::{Block, Builder, Float, Function, Int, Phi, Pointer, Value};
pub(crate) use debug_info::Member;
pub(crate) use emit::{Object, emit};
pub(crate) use jit::{Jit, check_shared_gmp};
pub(crate) use link::link;
pub(crate) use optimize::optimize;
pub(crate) use parts::{PART_SIZE, Part, generate_in_parts};
pub(crate) use runtime::{Runtime, RuntimeFunction, runtime_functions};
pub(crate) use target::Target;
pub(crate) use units::Units;

use crate::error::Error;

/// For a thread that runs LLVM, which recurses deeply.
pub(crate) const LLVM_STACK_BYTES: usize = 8 << 20;

/// LLVM refused something that we made.
fn internal_error(complaint: impl std::fmt::Display) -> Error {
    Error::Toolchain(format!(
        "internal compiler error; please report it, and use --engine interp meanwhile: {complaint}"
    ))
}
