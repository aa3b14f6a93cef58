//! Shares GMP's allocator between the runs of the JIT and the rest of the process.
//!
//! GMP is the library for big Integers. The runtime gives GMP an allocator that ends the run
//! with an error where GMP's own would abort. But GMP has just one allocator for the whole
//! process, and each run has a runtime of its own. So GMP gets the functions here, which choose
//! by the calling thread.

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::OnceLock;

/// `sm_gmp_memory`, from `runtime-c/runtime.h`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Allocator {
    allocate: unsafe extern "C" fn(usize) -> *mut c_void,
    resize: unsafe extern "C" fn(*mut c_void, usize, usize) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void, usize),
}

/// The allocator that GMP had before the first run.
static ORIGINAL: OnceLock<Allocator> = OnceLock::new();

thread_local! {
    /// The allocator of the run whose native code this thread is in.
    static CURRENT: Cell<Option<Allocator>> = const { Cell::new(None) };
}

/// The `share_gmp` of an `sm_host`. A run calls this with its own allocator, and with the one
/// that GMP has now. It then gives GMP the allocator that this returns.
pub(super) extern "C" fn share(ours: &Allocator, before: &Allocator) -> &'static Allocator {
    ORIGINAL.get_or_init(|| *before);
    CURRENT.set(Some(*ours));
    &Allocator {
        allocate,
        resize,
        free,
    }
}

/// Calls `action` with no run's allocator current on this thread, and then restores the one
/// that was. `action` is either a new run, or the caller's reader or writer, which may use
/// GMP for its own ends.
pub(super) fn outside_run<T>(action: impl FnOnce() -> T) -> T {
    let outer = CURRENT.take();
    let result = action();
    CURRENT.set(outer);
    result
}

fn chosen() -> Allocator {
    CURRENT.get().unwrap_or_else(|| *ORIGINAL.wait())
}

unsafe extern "C" fn allocate(size: usize) -> *mut c_void {
    // SAFETY: a run is current only while its code is loaded. Its allocator may
    // `longjmp` out of this frame, which has nothing to drop.
    unsafe { (chosen().allocate)(size) }
}

unsafe extern "C" fn resize(block: *mut c_void, old_size: usize, size: usize) -> *mut c_void {
    // SAFETY: as above, and a run's blocks last only for one call of GMP.
    unsafe { (chosen().resize)(block, old_size, size) }
}

unsafe extern "C" fn free(block: *mut c_void, size: usize) {
    // SAFETY: as above.
    unsafe { (chosen().free)(block, size) }
}
