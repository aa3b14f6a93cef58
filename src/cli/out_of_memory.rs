//! Ends the command with an error when the system refuses it memory, as under
//! `ulimit -v`. Rust would abort.
//!
//! Every allocation passes through here, so no reader or search has to foresee
//! how much it needs. The few that have a better answer, such as a program's
//! growing stack, say so beforehand and are simply refused.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::{Mutex, PoisonError};

use super::system::write_without_allocating;
use super::{Status, watchdog};

#[global_allocator]
static ALLOCATOR: ExitingAllocator = ExitingAllocator;

/// The start of the message: the file that is being worked on, if there is one.
static PREFIX: Mutex<String> = Mutex::new(String::new());

/// Has the error name this file from now on.
pub(super) fn blame(file: &str) {
    // Nothing may allocate with the lock held, since a refusal takes it too.
    let prefix = format!("{file}: ");
    *PREFIX.lock().unwrap_or_else(PoisonError::into_inner) = prefix;
}

struct ExitingAllocator;

// SAFETY: each method passes its caller's promises on to the system's allocator,
// and returns that one's answer or not at all. Nothing here unwinds.
unsafe impl GlobalAlloc for ExitingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() && !shogimodan::expects_refusal() {
        end_with_error();
    }
    block
}

/// This allocates nothing. It keeps the lock, so if several threads are refused
/// at once, only one of them speaks.
#[cold]
fn end_with_error() -> ! {
    let prefix = PREFIX.lock().unwrap_or_else(PoisonError::into_inner);
    write_without_allocating(&prefix);
    write_without_allocating(
        "error: memory limit reached: the system refused to give more; \
         raise its limit, as with `ulimit -v`\n",
    );
    watchdog::exit(Status::FAILURE)
}
