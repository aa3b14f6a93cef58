//! Ends the command with an error when the system refuses it memory, as under
//! `ulimit -v`. By default Rust would abort the process.
//!
//! Every Rust allocation passes through here, so no parser or search has to foresee
//! how much memory it needs. Code that can handle a refusal itself, such as a program's
//! growing stack, is given the refusal instead. `machine/system_memory.rs` has the whole picture.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::{Mutex, PoisonError};
use std::{io, panic};

use super::system::write_without_allocating;
use super::{Status, watchdog};

#[global_allocator]
static ALLOCATOR: ExitingAllocator = ExitingAllocator;

/// The error's line, which is made beforehand because making it takes memory.
static LINE: Mutex<String> = Mutex::new(String::new());

/// Sets the line to print if memory is refused from now on.
pub(super) fn set_error_line(line: String) {
    // Nothing may allocate while the lock is held, since a refusal takes the lock too.
    *LINE.lock().unwrap_or_else(PoisonError::into_inner) = line;
}

/// Covers the one request for memory that does not pass through the allocator. Each new thread
/// maps a small stack for signal handlers, and Rust panics if the system refuses that.
pub(super) fn catch_refusals_to_new_threads() {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |details| {
        if io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory {
            end_with_error();
        }
        usual_hook(details);
    }));
}

struct ExitingAllocator;

// SAFETY: each method passes its caller's promises on to the system's allocator,
// and either returns that allocator's answer or exits. Nothing here unwinds.
unsafe impl GlobalAlloc for ExitingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        exit_if_refused(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        exit_if_refused(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        exit_if_refused(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

fn exit_if_refused(block: *mut u8) -> *mut u8 {
    if block.is_null() && !shogimodan::expects_refusal() {
        end_with_error();
    }
    block
}

/// This allocates nothing. It keeps the lock, so if several threads are refused
/// at once, only one of them prints the error.
#[cold]
fn end_with_error() -> ! {
    let line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    write_without_allocating(match line.as_str() {
        // There was not even the memory to read the arguments.
        "" => "error: memory limit reached\n",
        line => line,
    });
    watchdog::exit(Status::FAILURE)
}
