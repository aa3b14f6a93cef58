//! Links an object and the runtime's into this process, and runs it. Each load has its own copy of the
//! runtime's globals, so programs can run one after another, or at once on different threads.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::{ptr, slice};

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
use inkwell::llvm_sys::support::LLVMLoadLibraryPermanently;

use super::{Object, internal_error, runtime};
use crate::error::{Error, Fault};
use crate::machine::{Stream, Streams};
use crate::options::RunOptions;
use crate::source::{Position, Source};

const SHARED_GMP: &CStr = if cfg!(target_os = "macos") {
    c"libgmp.10.dylib"
} else {
    c"libgmp.so.10"
};

/// `sm_host` and its constants, from `runtime-c/runtime.h`.
#[repr(C)]
struct RawHost {
    context: *mut c_void,
    write: unsafe extern "C" fn(*mut c_void, c_int, *const u8, usize) -> bool,
    read: unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize,
    memory_limit: u64,
    line_buffered: bool,
    catch_interrupts: bool,
    unread_input: usize,
    fault_site: u64,
    fault_message: [u8; 512],
}
const SM_OUTPUT: c_int = 1;
type RunFunction = unsafe extern "C" fn(*mut RawHost, *const c_void) -> c_int;

/// What the callbacks work on.
struct Context<'run, 'io> {
    streams: &'run mut Streams<'io>,
    failure: Option<Error>,
}

/// A program that is ready to run, once.
pub(crate) struct Jit(LLVMOrcLLJITRef);

impl Jit {
    pub fn load(object: &Object) -> Result<Self, Error> {
        let mut raw = ptr::null_mut();
        // SAFETY: a null builder asks for the defaults, and making `object` has initialised the native target.
        check(unsafe { LLVMOrcCreateLLJIT(&mut raw, ptr::null_mut()) })?;
        let jit = Self(raw);
        jit.expose_c_library()?;
        object.files.iter().try_for_each(|file| jit.add(file))?;
        jit.add(runtime::OBJECT_FOR_JIT)?;
        // Linking is lazy, and must fail now if it is going to.
        jit.address_of(runtime::PROGRAM_SYMBOL)?;
        Ok(jit)
    }

    fn expose_c_library(&self) -> Result<(), Error> {
        let mut generator = ptr::null_mut();
        // SAFETY: the JIT is alive, no filter is given, and the library takes ownership of the generator.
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
        // SAFETY: the buffer is a copy of valid bytes, and the JIT takes ownership of it.
        check(unsafe {
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(
                object.as_ptr().cast(),
                object.len(),
                c"".as_ptr(),
            );
            LLVMOrcLLJITAddObjectFile(self.0, LLVMOrcLLJITGetMainJITDylib(self.0), buffer)
        })
    }

    fn address_of(&self, symbol: &str) -> Result<*const c_void, Error> {
        let symbol = CString::new(symbol).map_err(internal_error)?;
        let mut address = 0;
        // SAFETY: the JIT is alive, and the name ends in a NUL.
        check(unsafe { LLVMOrcLLJITLookup(self.0, &mut address, symbol.as_ptr()) })?;
        Ok(ptr::with_exposed_provenance(address as usize))
    }

    pub fn run(
        self,
        source: &Source,
        options: &RunOptions,
        streams: &mut Streams,
    ) -> Result<u8, Error> {
        let (run, program) = (
            self.address_of("sm_run")?,
            self.address_of(runtime::PROGRAM_SYMBOL)?,
        );
        let mut context = Context {
            streams,
            failure: None,
        };
        let mut host = RawHost {
            context: (&raw mut context).cast(),
            write,
            read,
            memory_limit: options.max_memory,
            line_buffered: options.line_buffered,
            catch_interrupts: options.owns_process,
            unread_input: 0,
            fault_site: 0,
            fault_message: [0; _],
        };
        // SAFETY: `sm_run` has this signature, and `host` and `context` outlive the call. The runtime's longjmp
        // happens only after a callback has returned, so it crosses no Rust frame.
        let status =
            unsafe { std::mem::transmute::<*const c_void, RunFunction>(run)(&mut host, program) };
        context.streams.finish(host.unread_input);
        match context.failure {
            Some(error) => Err(error),
            None => u8::try_from(status).map_err(|_| Error::Fault(host.fault(source))),
        }
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        // SAFETY: we own the JIT, and none of its code is running.
        unsafe { LLVMConsumeError(LLVMOrcDisposeLLJIT(self.0)) }
    }
}

impl RawHost {
    fn fault(&self, source: &Source) -> Fault {
        let position = Position {
            line: (self.fault_site >> 32) as u32,
            column: self.fault_site as u32,
        };
        let message = CStr::from_bytes_until_nul(&self.fault_message)
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        Fault {
            file: source.name(),
            position: (self.fault_site != 0).then_some(position),
            message,
        }
    }
}

unsafe extern "C" fn write(
    context: *mut c_void,
    stream: c_int,
    bytes: *const u8,
    count: usize,
) -> bool {
    // SAFETY: the runtime passes back the context from `Jit::run`, with `count` bytes that it has written.
    let (context, bytes) = unsafe {
        (
            &mut *context.cast::<Context>(),
            slice::from_raw_parts(bytes, count),
        )
    };
    let stream = if stream == SM_OUTPUT {
        Stream::Output
    } else {
        Stream::Log
    };
    context
        .streams
        .write(stream, bytes)
        .map_err(|error| context.failure = Some(error))
        .is_ok()
}

unsafe extern "C" fn read(context: *mut c_void, bytes: *mut u8, capacity: usize) -> isize {
    // SAFETY: the runtime passes back the context from `Jit::run`, with its own initialised buffer.
    let (context, buffer) = unsafe {
        (
            &mut *context.cast::<Context>(),
            slice::from_raw_parts_mut(bytes, capacity),
        )
    };
    context
        .streams
        .read(buffer)
        .map_err(|error| context.failure = Some(error))
        .map_or(-1, |count| count as isize)
}

fn check(error: LLVMErrorRef) -> Result<(), Error> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: taking the message consumes the error, and the message is copied before it is freed.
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

/// The name of the shared GMP library that the runtime would load, if it can be loaded.
pub(crate) fn check_shared_gmp() -> Result<&'static str, Error> {
    let name = SHARED_GMP.to_str().unwrap_or_default();
    // SAFETY: the name ends in a NUL, and loading GMP has no side effect.
    match unsafe { LLVMLoadLibraryPermanently(SHARED_GMP.as_ptr()) } {
        0 => Ok(name),
        _ => Err(Error::Toolchain(format!(
            "{name} was not found. Install GMP (on Debian, `apt-get install libgmp10`)"
        ))),
    }
}
