//! The threads that LLVM runs on. It never runs on a caller's, whose stack may be
//! small, and who may have to return before it is done.
#![allow(unsafe_code)]

use std::sync::RwLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::{process, thread};

use rustix::process::{Resource, getrlimit};

use crate::error::Error;

/// LLVM recurses deeply.
pub(super) const STACK_BYTES: usize = 8 << 20;

/// Each thread holds this for reading while it may be inside LLVM.
static IN_USE: RwLock<()> = RwLock::new(());
/// The process that has those threads. A child made by `fork` has none of them.
static OWNER: AtomicU32 = AtomicU32::new(0);

pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<(), Error> {
    if address_space_is_limited() {
        share_one_heap();
    }
    let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(|| {
        let _in_use = IN_USE.read();
        work();
    });
    spawned.map(drop).map_err(no_thread)
}

pub(super) fn no_thread(cause: std::io::Error) -> Error {
    Error::Toolchain(format!(
        "memory limit reached, or one on threads: {cause}; \
         raise the system's limit or use --engine interp"
    ))
}

/// Whether there is a limit such as `ulimit -v`.
pub(crate) fn address_space_is_limited() -> bool {
    [Resource::As, Resource::Data]
        .into_iter()
        .any(|resource| getrlimit(resource).current.is_some())
}

/// glibc reserves 64 MiB of address space for each thread's heap. Where that is
/// refused it takes a whole page for every allocation, which LLVM cannot survive.
fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only changes which heap later threads allocate from.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Makes `exit` wait for the threads, since it destroys globals that they use.
///
/// Call it each time that one is left running. `exit` calls the latest handler
/// first, and LLVM registers the destructors of some globals on first use.
pub(crate) fn wait_at_exit() {
    extern "C" fn wait() {
        if OWNER.load(Ordering::Relaxed) == process::id() {
            drop(IN_USE.write());
        }
    }
    OWNER.store(process::id(), Ordering::Relaxed);
    // SAFETY: `wait` takes no arguments, and lasts as long as LLVM's code does.
    unsafe { libc::atexit(wait) };
}
