//! Windows. `unix.rs` says what each item is for.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Stderr, Stdin, Stdout, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{self, Path};
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use anstream::AutoStream;
use encoding_rs::{Decoder, UTF_8};
use signal_hook::consts::SIGINT;
use signal_hook::low_level;
use tempfile::{NamedTempFile, TempDir};

use super::{Reader, Writer};

const LAST_WAIT: Duration = Duration::from_millis(50);
/// What a process ends with when Ctrl+C has no handler.
const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
/// One of the errors for a pipe whose reader has gone. Rust turns the others into `BrokenPipe`
/// by itself.
const ERROR_PIPE_NOT_CONNECTED: i32 = 233;

pub const REPLACING_ENDS_THREADS: bool = false;

// Rust's own streams pass the bytes of a file or a pipe on as they are. For a console
// they convert between UTF-8 and UTF-16, so its code page does not matter.
impl Reader for Stdin {
    fn read_some(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.lock().read(buffer)
    }
}

impl Writer for Stdout {
    fn write_fully(&self, bytes: &[u8]) -> io::Result<()> {
        match self.is_terminal() {
            true => write_and_flush(self, as_text(bytes).as_bytes()),
            false => write_and_flush(self, bytes),
        }
    }
}

impl Writer for Stderr {
    fn write_fully(&self, bytes: &[u8]) -> io::Result<()> {
        if !self.is_terminal() {
            return write_and_flush(self, bytes);
        }
        // A console shows colours, and clears a line, only once it is asked to.
        let console = AutoStream::always(io::stderr());
        write_and_flush(console, String::from_utf8_lossy(bytes).as_bytes())
    }
}

fn write_and_flush(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    let written = stream.write_all(bytes).and_then(|()| stream.flush());
    written.map_err(|error| match error.raw_os_error() {
        Some(ERROR_PIPE_NOT_CONNECTED) => io::ErrorKind::BrokenPipe.into(),
        _ => error,
    })
}

/// A console takes only text, so a byte that is not UTF-8 shows as U+FFFD. A
/// character may arrive in two writes, and the decoder keeps its first bytes.
fn as_text(bytes: &[u8]) -> String {
    static DECODER: LazyLock<Mutex<Decoder>> =
        LazyLock::new(|| Mutex::new(UTF_8.new_decoder_without_bom_handling()));
    let mut decoder = DECODER.lock().unwrap_or_else(PoisonError::into_inner);
    let room = decoder.max_utf8_buffer_length(bytes.len());
    let mut text = String::with_capacity(room.expect("a write is far smaller than memory"));
    _ = decoder.decode_to_string(bytes, &mut text, false);
    text
}

/// A pipe cannot be asked whether it has room, so another thread does the waiting.
pub fn write_last(text: &str) {
    let text = text.to_owned();
    let (writing, end_of_writing) = mpsc::channel::<()>();
    _ = thread::Builder::new().spawn(move || {
        write_without_allocating(&text);
        drop(writing);
    });
    _ = end_of_writing.recv_timeout(LAST_WAIT);
}

pub fn write_without_allocating(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

/// A device's absolute path starts with `\\.\`. For example, `NUL` is short for `\\.\NUL`.
pub fn is_device(path: &Path) -> bool {
    path::absolute(path).is_ok_and(|full| full.as_os_str().as_encoded_bytes().starts_with(br"\\.\"))
}

pub fn mode_bits(_: &Metadata) -> u32 {
    0o666
}

pub fn set_mode_bits(_: &File, _: u32) -> io::Result<()> {
    Ok(())
}

pub fn create_new(path: &Path, _: u32) -> io::Result<File> {
    File::create_new(path)
}

/// Each user has a temporary folder of their own.
pub fn private_folder(builder: &mut tempfile::Builder) -> io::Result<TempDir> {
    builder.tempdir()
}

/// A draft has the access list that its folder gives, as nearly every file does.
pub fn make_twin(_: &NamedTempFile, path: &Path) -> Option<()> {
    let old = File::options().access_mode(0).open(path).ok()?;
    let old = winapi_util::file::information(&old).ok()?;
    (old.number_of_links() == 1 && !old.is_hidden()).then_some(())
}

/// The crate `ctrlc` starts a thread of its own, so the builder is not needed.
pub fn watch_interrupts(noted: &Arc<AtomicUsize>, _: thread::Builder, end: fn(i32) -> !) {
    let noted = noted.clone();
    _ = ctrlc::set_handler(move || {
        noted.store(SIGINT as usize, SeqCst);
        end(SIGINT)
    });
}

pub fn die_of(_: i32) -> ! {
    low_level::exit(STATUS_CONTROL_C_EXIT as i32)
}

/// Only `--engine aot` has such a child, and it needs Linux.
pub fn stop_child(_: u32, _: Option<i32>) {}

pub fn fatal_signal(_: ExitStatus) -> Option<i32> {
    None
}

pub fn replace_process(command: &mut Command) -> io::Error {
    match command.status() {
        Ok(status) => low_level::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}
