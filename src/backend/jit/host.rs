//! The JIT's side of `sm_host`, through which the runtime reaches the caller's
//! streams and says how a run ended.

use std::any::Any;
use std::ffi::{CStr, c_int, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::slice;

use super::gmp_memory::{self, Allocator};
use crate::backend::agrees_with_c;
use crate::error::{Error, Fault};
use crate::machine::{Deadline, Stream, Streams};
use crate::options::RunOptions;
use crate::reason::Reason;
use crate::source::{Position, Source};

const SM_OUTPUT: c_int = 1;
const SM_FAULTED: c_int = -1;
const SM_STOPPED: c_int = -3;
const SM_OUTPUT_LIMIT: c_int = -4;
const SM_TOO_DEEP: c_int = -5;
const SM_RECORD_SIZE: usize = 512;

/// `sm_host`, from `runtime-c/runtime.h`.
#[repr(C)]
pub(super) struct RawHost {
    context: *mut c_void,
    write: unsafe extern "C" fn(*mut c_void, c_int, *const u8, usize) -> bool,
    read: unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize,
    share_gmp: extern "C" fn(&Allocator, &Allocator) -> &'static Allocator,
    memory_limit: u64,
    output_limit: u64,
    line_buffered: bool,
    unread_input: usize,
    fault_site: u64,
    fault_record: [u8; SM_RECORD_SIZE],
}

agrees_with_c! {
    "SM_OUTPUT" => SM_OUTPUT,
    "SM_FAULTED" => SM_FAULTED,
    "SM_STOPPED" => SM_STOPPED,
    "SM_OUTPUT_LIMIT" => SM_OUTPUT_LIMIT,
    "SM_TOO_DEEP" => SM_TOO_DEEP,
    "sizeof(sm_host)" => size_of::<RawHost>(),
    "offsetof(sm_host, context)" => std::mem::offset_of!(RawHost, context),
    "offsetof(sm_host, write)" => std::mem::offset_of!(RawHost, write),
    "offsetof(sm_host, read)" => std::mem::offset_of!(RawHost, read),
    "offsetof(sm_host, share_gmp)" => std::mem::offset_of!(RawHost, share_gmp),
    "sizeof(sm_gmp_memory)" => size_of::<Allocator>(),
    "offsetof(sm_host, memory_limit)" => std::mem::offset_of!(RawHost, memory_limit),
    "offsetof(sm_host, output_limit)" => std::mem::offset_of!(RawHost, output_limit),
    "offsetof(sm_host, line_buffered)" => std::mem::offset_of!(RawHost, line_buffered),
    "offsetof(sm_host, unread_input)" => std::mem::offset_of!(RawHost, unread_input),
    "offsetof(sm_host, fault_site)" => std::mem::offset_of!(RawHost, fault_site),
    "offsetof(sm_host, fault_record)" => std::mem::offset_of!(RawHost, fault_record),
}

/// What the callbacks work on.
struct Context<'run, 'io> {
    streams: &'run mut Streams<'io>,
    failure: Option<Failure>,
}

/// Why a callback failed, kept until the runtime has ended the run.
enum Failure {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

impl Context<'_, '_> {
    /// Uses the caller's streams. A panic in them must not unwind into C.
    fn attempt<T>(&mut self, action: impl FnOnce(&mut Streams) -> Result<T, Error>) -> Option<T> {
        let action = AssertUnwindSafe(|| action(self.streams));
        let failure = match gmp_memory::outside_run(|| panic::catch_unwind(action)) {
            Ok(Ok(value)) => return Some(value),
            Ok(Err(error)) => Failure::Error(error),
            Err(payload) => Failure::Panic(payload),
        };
        self.failure = Some(failure);
        None
    }
}

/// Makes a host, lets `run` give it to `sm_run`, and translates the outcome. The result is the
/// exit status, or `None` if the recursion went too deep for `Recursion::Shallow`.
pub(super) fn serve(
    source: &Source,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
    run: impl FnOnce(&mut RawHost) -> c_int,
) -> Result<Option<u8>, Error> {
    let mut context = Context {
        streams,
        failure: None,
    };
    let mut host = RawHost {
        context: (&raw mut context).cast(),
        write,
        read,
        share_gmp: gmp_memory::share,
        memory_limit: options.max_memory,
        output_limit: options.max_output.unwrap_or(u64::MAX),
        line_buffered: options.line_buffered,
        unread_input: 0,
        fault_site: 0,
        fault_record: [0; _],
    };
    let outcome = gmp_memory::outside_run(|| run(&mut host));
    match context.failure {
        Some(Failure::Panic(payload)) => panic::resume_unwind(payload),
        failure => {
            context.streams.finish(host.unread_input);
            if let Some(Failure::Error(error)) = failure {
                return Err(error);
            }
        }
    }
    match outcome {
        SM_FAULTED => Err(Error::Fault(host.fault(source))),
        SM_OUTPUT_LIMIT => Err(Error::OutputLimit(host.output_limit)),
        // The deadline knows whether a time limit or a cancellation has stopped the run.
        SM_STOPPED => deadline.check().and(Err(Error::Cancelled)),
        SM_TOO_DEEP => Ok(None),
        status => Ok(Some(status as u8)),
    }
}

impl RawHost {
    fn fault(&self, source: &Source) -> Fault {
        let position = Position {
            line: (self.fault_site >> 32) as u32,
            column: self.fault_site as u32,
        };
        let record = CStr::from_bytes_until_nul(&self.fault_record).unwrap_or_default();
        let reason = Reason::from_record(&record.to_string_lossy());
        Fault::new(
            source.name(),
            (self.fault_site != 0).then_some(position),
            reason,
        )
    }
}

unsafe extern "C" fn write(
    context: *mut c_void,
    stream: c_int,
    bytes: *const u8,
    count: usize,
) -> bool {
    // SAFETY: the runtime passes back the context from `serve`.
    let context = unsafe { &mut *context.cast::<Context>() };
    // SAFETY: the runtime has filled in this many bytes.
    let bytes = unsafe { slice::from_raw_parts(bytes, count) };
    let stream = match stream {
        SM_OUTPUT => Stream::Output,
        _ => Stream::Log,
    };
    let written = context.attempt(|streams| streams.write(stream, bytes));
    written.is_some()
}

unsafe extern "C" fn read(context: *mut c_void, bytes: *mut u8, capacity: usize) -> isize {
    // SAFETY: the runtime passes back the context from `serve`.
    let context = unsafe { &mut *context.cast::<Context>() };
    // SAFETY: the runtime's buffer is this long, and is initialised.
    let buffer = unsafe { slice::from_raw_parts_mut(bytes, capacity) };
    let count = context.attempt(|streams| streams.read(buffer));
    count.map_or(-1, |count| count as isize)
}
