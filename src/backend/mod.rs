//! From an LLVM module to a file, an executable or running code. Nothing here
//! knows any language.
//!
//! A language fills a module through a [`Builder`]. The module is then cut into
//! [`Units`] if it is large, and each unit goes through [`optimize()`] and [`emit()`].
//! The objects are joined with the C runtime by [`link()`], or by the [`Jit`].
//!
//! inkwell is the crate that wraps LLVM's C interface. The *prelude* is `runtime-c/prelude.c`:
//! the declarations and inline functions that every module starts with.

#[cfg(test)]
pub(crate) mod boundary;
mod builder;
mod debug_info;
mod destination;
mod emit;
mod jit;
mod library;
mod link;
mod optimize;
mod parts;
mod polls;
mod runtime;
mod target;
pub(crate) mod thread;
pub(crate) mod toolchain;
mod units;

pub(crate) use builder::{Block, Builder, Float, Function, Int, Phi, Pointer, Recursion, Value};
pub(crate) use debug_info::Member;
pub(crate) use destination::Destination;
pub(crate) use emit::{Object, emit};
pub(crate) use jit::Jit;
pub(crate) use library::Library;
pub(crate) use link::link;
pub(crate) use optimize::optimize;
pub(crate) use parts::{PART_SIZE, Part, generate_in_parts, generate_in_parts_of};
pub(crate) use polls::optimize_with_polls;
pub(crate) use runtime::{
    Embedded, Runtime, RuntimeFunction, agrees_with_c, embedded, runtime_functions,
};
pub(crate) use target::Target;
pub(crate) use units::Units;

use crate::error::Error;

/// The error for a fault of our own, as when LLVM rejects the IR that we generated.
pub(crate) fn internal_error(complaint: impl std::fmt::Display) -> Error {
    Error::Toolchain(format!(
        "internal compiler error; please report it, and use --engine interp meanwhile: {complaint}"
    ))
}
