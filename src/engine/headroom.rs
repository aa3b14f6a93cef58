//! Whether a run and LLVM can both work under a limit such as `ulimit -v`.
//!
//! LLVM aborts when it is refused memory. So the run may go on beside it only
//! while there is room for all that LLVM may take, and for all that the run may
//! take before its next safepoint.

use rustix::process::{Resource, getrlimit};

/// Between two safepoints a run takes at most this much, and this many times
/// what it holds already. Printing a huge Integer is the greediest move.
const GROWTH_BYTES: u64 = 24 << 20;
const GROWTH_FACTOR: u64 = 32;

/// `for_llvm` is what compiling may take, and `held` what the run has now.
pub(super) fn is_enough(for_llvm: usize, held: u64) -> bool {
    let for_the_run = GROWTH_BYTES + held.saturating_mul(GROWTH_FACTOR);
    let needed = for_the_run.saturating_add(for_llvm as u64);
    let limits = [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")];
    limits.into_iter().all(|(resource, field)| {
        let Some(limit) = getrlimit(resource).current else {
            return true;
        };
        used(field).is_some_and(|used| limit.saturating_sub(used) >= needed)
    })
}

/// The bytes that the process uses, from a line such as `VmSize:  81234 kB`.
fn used(field: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once(field)?;
    let kibibytes: u64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
