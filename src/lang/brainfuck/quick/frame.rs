//! The boundary between Rust and the machine code of a run.
//!
//! Machine code does what is common by itself. For the rest (growing the tape,
//! filling or emptying a buffer, every error) it asks for *assistance*: Rust
//! then executes that one instruction just as the interpreter would.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::{io, mem, ptr};

use memmap2::{Mmap, MmapMut};

/// The state that the machine code shares with Rust. The code keeps some fields in
/// registers, and stores them here before it calls Rust or returns.
///
/// Addresses are plain numbers and not pointers, because the base pointer may be
/// outside the tape until the tape has grown to it.
#[repr(C)]
#[derive(Default)]
pub(super) struct Frame {
    pub base: usize,
    /// The outermost cells of the tape's range.
    pub low: usize,
    pub high: usize,
    /// How many more instructions may run before a safepoint.
    pub fuel: i64,
    /// The free space that `.` writes to.
    pub output: Window,
    /// The bytes that `,` reads from.
    pub input: Window,
    /// The address of the function [`assist`].
    pub assist: usize,
    /// The address of the current [`Callback`].
    callback: usize,
}

/// The addresses of what is left of a buffer. When `next` reaches `end`, the machine
/// code asks for assistance.
#[repr(C)]
#[derive(Default)]
pub(super) struct Window {
    pub next: usize,
    pub end: usize,
}

impl Window {
    pub fn new(start: *const u8, length: usize) -> Self {
        let next = start.expose_provenance();
        let end = next + length;
        Self { next, end }
    }

    pub fn left(&self) -> usize {
        self.end - self.next
    }
}

/// In place of an instruction's index, this asks for a safepoint.
pub(super) const SAFEPOINT: u32 = u32::MAX;

/// Executes the instruction with this index, and returns whether the run goes
/// on.
pub(super) type Assist<'a> = dyn FnMut(&mut Frame, u32) -> bool + 'a;

struct Callback<'a> {
    assistant: &'a mut Assist<'a>,
    /// A panic must not unwind through machine code. It is caught and kept here, and
    /// resumed after the code has returned.
    panic: Option<Box<dyn std::any::Any + Send>>,
}

/// Machine code in memory that can be executed, and no longer written.
pub(super) struct Executable(Mmap);

impl Executable {
    pub fn new(code: &[u8]) -> io::Result<Self> {
        let mut memory = MmapMut::map_anon(code.len())?;
        memory.copy_from_slice(code);
        memory.make_exec().map(Self)
    }

    /// Runs the code from the position `start`, until the program ends or
    /// an assistance fails.
    ///
    /// # Safety
    ///
    /// The code must be what `translate` made, and `start` its start. `frame`
    /// must describe a tape with the program's margins and buffers that are alive,
    /// at the start and after each assistance.
    pub unsafe fn run<'a>(&self, start: u32, frame: &mut Frame, assistant: &'a mut Assist<'a>) {
        type Entry = unsafe extern "C" fn(*mut Frame, *const u8);

        let mut callback = Callback {
            assistant,
            panic: None,
        };
        frame.callback = (&raw mut callback).expose_provenance();
        frame.assist = (assist as *const c_void).expose_provenance();
        let start = self.0[start as usize..].as_ptr();
        // SAFETY: `translate` puts a function of this type at the start of the code.
        // The caller guarantees the rest.
        unsafe { mem::transmute::<*const u8, Entry>(self.0.as_ptr())(frame, start) };
        if let Some(payload) = callback.panic {
            panic::resume_unwind(payload);
        }
    }
}

/// The function that the machine code calls for assistance. Returns whether the run
/// goes on.
unsafe extern "C" fn assist(frame: &mut Frame, index: u32) -> bool {
    // SAFETY: `Executable::run` stored this address, and is waiting for the
    // code to return.
    let callback = unsafe { &mut *ptr::with_exposed_provenance_mut::<Callback>(frame.callback) };
    let result = panic::catch_unwind(AssertUnwindSafe(|| (callback.assistant)(frame, index)));
    result.unwrap_or_else(|payload| {
        callback.panic = Some(payload);
        false
    })
}
