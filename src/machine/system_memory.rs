//! How the process survives when the system refuses it memory, as under `ulimit -v`.
//!
//! Rust, LLVM and GMP all abort when an allocation fails, and we want an error
//! instead. (A program's own limit, `--max-memory`, is another matter: see `budget.rs`.)
//! What can be done depends on who allocates:
//!
//! | who allocates | what to call |
//! |---|---|
//! | our code, for a `Vec` that grows with the program or its data | [`try_reserve`], which returns the refusal as an error |
//! | code that cannot report a refusal, such as a parser, dashu or LLVM | [`system_has_memory`] beforehand, with a generous estimate |
//! | LLVM on one thread, while a run goes on in another | `is_within_limits`, at each safepoint |
//!
//! Each language's `memory_per_byte` is the estimate for reading a source, and
//! `engine/native.rs` has the estimate for LLVM.
//!
//! Two allocators cover the rest:
//!
//! - The command's global allocator (`cli/out_of_memory.rs`) prints an error and exits
//!   when any other Rust allocation is refused. The same file covers the memory that a new
//!   thread asks for. A library must not choose its host's allocator, so the library has
//!   only the calls above.
//! - Native code and its GMP allocate through `runtime-c/memory.c`, which ends the run
//!   with an error. Under the JIT several runs may share one GMP, so
//!   `backend/jit/gmp_memory.rs` passes each of GMP's requests to the right run.

use std::cell::Cell;
use std::collections::TryReserveError;

use crate::reason::{Reason, reason};

/// Why there is no more memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exhausted {
    /// The run has reached its own limit, of this many bytes.
    Limit(u64),
    /// The system refused.
    System,
}

impl From<Exhausted> for Reason {
    fn from(exhausted: Exhausted) -> Self {
        match exhausted {
            Exhausted::Limit(bytes) => reason!(MemoryLimit, bytes),
            Exhausted::System => reason!(MemoryRefused),
        }
    }
}

thread_local! {
    static EXPECTS_REFUSAL: Cell<bool> = const { Cell::new(false) };
}

/// Whether the code that is allocating on this thread will handle a refusal. This is for
/// the command's allocator, and is not among the library's promises.
#[doc(hidden)]
pub fn expects_refusal() -> bool {
    EXPECTS_REFUSAL.get()
}

/// Tells the command's allocator to pass a refusal on to `reserve`, and not to exit.
fn expecting_refusal(
    reserve: impl FnOnce() -> Result<(), TryReserveError>,
) -> Result<(), Exhausted> {
    EXPECTS_REFUSAL.set(true);
    let result = reserve();
    EXPECTS_REFUSAL.set(false);
    result.map_err(|_| Exhausted::System)
}

/// Use this in place of [`Vec::try_reserve`], whose failure would end the command.
pub(crate) fn try_reserve<T>(items: &mut Vec<T>, additional: usize) -> Result<(), Exhausted> {
    expecting_refusal(|| items.try_reserve(additional))
}

/// Use this in place of [`Vec::try_reserve_exact`], whose failure would end the command.
pub(crate) fn try_reserve_exact<T>(items: &mut Vec<T>, additional: usize) -> Result<(), Exhausted> {
    expecting_refusal(|| items.try_reserve_exact(additional))
}

/// Whether the system would give this much more memory now. It finds out by allocating
/// the memory and freeing it again, untouched.
pub(crate) fn system_has_memory(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let granted = try_reserve_exact(&mut trial, bytes).is_ok();
    // Otherwise the optimiser may remove the allocation, and assume that it succeeded.
    std::hint::black_box(trial);
    granted
}

/// Whether the process could grow by this much under `ulimit -v` and `ulimit -d`.
///
/// Unlike [`system_has_memory`], this only reads the limits. A trial allocation would
/// hold the memory for a moment, in which LLVM might be refused on its own thread.
#[cfg(feature = "native")]
pub(crate) fn is_within_limits(bytes: u64) -> bool {
    use rustix::process::{Resource, getrlimit};

    let limits = [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")];
    limits.into_iter().all(|(resource, field)| {
        let Some(limit) = getrlimit(resource).current else {
            return true;
        };
        bytes_in_use(field).is_some_and(|used| limit.saturating_sub(used) >= bytes)
    })
}

/// Reads a line of `/proc/self/status`, such as `VmSize:  81234 kB`.
#[cfg(feature = "native")]
fn bytes_in_use(field: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once(field)?;
    let kibibytes: u64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
