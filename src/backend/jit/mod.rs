//! Links a program's object files and the runtime into this process, and runs the program.
//!
//! Each load has its own copy of the runtime's globals, so programs can run one
//! after another, or at once on different threads.
#![allow(unsafe_code)]

mod gmp_memory;
mod host;
mod monitor;

use std::ffi::{CStr, CString, c_char, c_int};
use std::io::ErrorKind;
use std::ptr;

use inkwell::llvm_sys::core::LLVMCreateMemoryBufferWithMemoryRangeCopy;
use inkwell::llvm_sys::error::{
    LLVMConsumeError, LLVMDisposeErrorMessage, LLVMErrorRef, LLVMGetErrorMessage,
};
use inkwell::llvm_sys::orc2::lljit::{
    LLVMOrcCreateLLJIT, LLVMOrcDisposeLLJIT, LLVMOrcLLJITAddObjectFile,
    LLVMOrcLLJITGetGlobalPrefix, LLVMOrcLLJITGetMainJITDylib, LLVMOrcLLJITLookup, LLVMOrcLLJITRef,
};
use inkwell::llvm_sys::orc2::{
    LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess, LLVMOrcJITDylibAddGenerator,
};
use memmap2::MmapMut;

use self::host::RawHost;
use self::monitor::Monitor;
use super::{Library, Object, internal_error, runtime};
use crate::error::Error;
use crate::machine::{Deadline, Streams};
use crate::options::RunOptions;
use crate::source::Source;

/// The type of `sm_run`, which takes the address of the program's function.
type RunFunction = unsafe extern "C" fn(*mut RawHost, usize) -> c_int;

/// A program that is ready to run, once.
pub(crate) struct Jit {
    /// Owns the loaded code and data, so the addresses below are valid while it lives.
    _linker: Linker,
    libraries: Vec<&'static Library>,
    run: usize,
    program: usize,
    stop_flag: usize,
    output_buffer: usize,
}

impl Jit {
    /// Fails if the system lets no memory become executable, as under systemd's
    /// `MemoryDenyWriteExecute`. Call it before compiling for this process: LLVM
    /// would only print the refusal, and hand over code that cannot run.
    pub fn check_executable_memory() -> Result<(), Error> {
        let Err(cause) = MmapMut::map_anon(1).and_then(MmapMut::make_exec) else {
            return Ok(());
        };
        Err(Error::Toolchain(match cause.kind() {
            ErrorKind::OutOfMemory => {
                "memory limit reached; raise the system's limit or use --engine interp".into()
            }
            _ => format!(
                "the JIT needs executable memory, which this system refuses: {cause}; \
                 use --engine interp or --engine aot"
            ),
        }))
    }

    pub fn load(object: &Object) -> Result<Self, Error> {
        let linker = Linker::new()?;
        for file in &object.files {
            linker.add(file)?;
        }
        linker.add(runtime::OBJECT_FOR_JIT)?;
        Ok(Self {
            libraries: object.libraries.clone(),
            program: linker.address_of(runtime::PROGRAM_SYMBOL)?,
            run: linker.address_of("sm_run")?,
            stop_flag: linker.address_of("sm_stop_requested")?,
            output_buffer: linker.address_of("sm_output")?,
            _linker: linker,
        })
    }

    /// Whether the shared libraries that the program may call are all there.
    pub fn finds_its_libraries(&self) -> bool {
        let mut libraries = self.libraries.iter();
        libraries.all(|library| library.load_shared().is_ok())
    }

    /// Runs the program. It stops at `deadline` only if it was compiled with polls. The result
    /// is its exit status, or `None` if code for `Recursion::Shallow` has recursed too deeply.
    pub fn run(
        self,
        source: &Source,
        options: &RunOptions,
        deadline: &Deadline,
        streams: &mut Streams,
    ) -> Result<Option<u8>, Error> {
        let monitor = Monitor {
            deadline,
            output: streams.live_output(),
            stop_flag: self.stop_flag,
            output_buffer: self.output_buffer,
        };
        // SAFETY: `sm_run` has this type. The runtime's longjmp happens only after
        // a callback has returned, so it crosses no frame that has anything to drop.
        let call = |host: &mut RawHost| unsafe {
            std::mem::transmute::<usize, RunFunction>(self.run)(host, self.program)
        };
        let run = || host::serve(source, options, deadline, streams, call);
        // SAFETY: `self` keeps the runtime loaded, and it flushes to `streams`.
        unsafe { monitor.during(run) }?
    }
}

/// LLVM's in-memory linker. It links lazily, when an address is asked for.
struct Linker(LLVMOrcLLJITRef);

// SAFETY: an LLJIT does its own locking, and belongs to no thread.
unsafe impl Send for Linker {}

impl Linker {
    fn new() -> Result<Self, Error> {
        let mut raw = ptr::null_mut();
        // SAFETY: a null builder asks for the defaults, and making an object has
        // initialised the native target.
        check(unsafe { LLVMOrcCreateLLJIT(&mut raw, ptr::null_mut()) })?;
        let linker = Self(raw);
        linker.expose_c_library()?;
        Ok(linker)
    }

    fn expose_c_library(&self) -> Result<(), Error> {
        let mut generator = ptr::null_mut();
        // SAFETY: the JIT is alive, no filter is given, and the library takes
        // ownership of the generator.
        unsafe {
            let prefix = LLVMOrcLLJITGetGlobalPrefix(self.0);
            check(LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(
                &mut generator,
                prefix,
                None,
                ptr::null_mut(),
            ))?;
            LLVMOrcJITDylibAddGenerator(LLVMOrcLLJITGetMainJITDylib(self.0), generator);
        }
        Ok(())
    }

    fn add(&self, object: &[u8]) -> Result<(), Error> {
        // SAFETY: the buffer is a copy of valid bytes, and the JIT takes
        // ownership of it.
        check(unsafe {
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(
                object.as_ptr().cast(),
                object.len(),
                c"".as_ptr(),
            );
            LLVMOrcLLJITAddObjectFile(self.0, LLVMOrcLLJITGetMainJITDylib(self.0), buffer)
        })
    }

    fn address_of(&self, symbol: &str) -> Result<usize, Error> {
        let symbol = CString::new(symbol).map_err(internal_error)?;
        let mut address = 0;
        // SAFETY: the JIT is alive, and the name ends in a NUL.
        check(unsafe { LLVMOrcLLJITLookup(self.0, &mut address, symbol.as_ptr()) })?;
        Ok(address as usize)
    }
}

impl Drop for Linker {
    fn drop(&mut self) {
        // SAFETY: we own the JIT, and none of its code is running.
        unsafe { LLVMConsumeError(LLVMOrcDisposeLLJIT(self.0)) }
    }
}

fn check(error: LLVMErrorRef) -> Result<(), Error> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: taking the message consumes the error, and the message is copied
    // before it is freed.
    let message = unsafe {
        let raw: *mut c_char = LLVMGetErrorMessage(error);
        let message = CStr::from_ptr(raw).to_string_lossy().into_owned();
        LLVMDisposeErrorMessage(raw);
        message
    };
    Err(Error::Toolchain(format!(
        "the JIT cannot load the program: {message}; use --engine interp or --engine aot"
    )))
}
