//! The threads that LLVM runs on. LLVM never compiles on the caller's thread, because that
//! thread's stack may be small, and because the caller may have to return before LLVM is done.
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

/// Makes all threads allocate from one heap. Otherwise glibc reserves 64 MiB of address space
/// for each thread's heap. If that is refused, it maps a whole page for every allocation,
/// and LLVM soon runs out of memory.
fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only changes which heap later threads allocate from.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Makes `exit` wait for LLVM's threads, since `exit` destroys globals that they use.
///
/// Call this each time that a thread is left running, and not just once. LLVM registers the
/// destructors of some globals only on first use, and `exit` calls the latest handler first.
/// So our handler must be registered after theirs.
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
