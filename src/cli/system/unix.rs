//! Linux and macOS.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, mpsc};
use std::thread;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, getpid, kill_process};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level;
use tempfile::{NamedTempFile, TempDir};

use super::{Reader, Writer};

/// How long [`write_last`] waits for room.
const LAST_WAIT: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 10_000_000,
};

/// Whether [`replace_process`] ends this process's other threads.
pub const REPLACING_ENDS_THREADS: bool = true;

impl<F: AsFd> Reader for F {
    fn read_some(&self, buffer: &mut [u8]) -> io::Result<usize> {
        retry(self, PollFlags::IN, || rustix::io::read(self, &mut *buffer))
    }
}

impl<F: AsFd> Writer for F {
    fn write_fully(&self, mut rest: &[u8]) -> io::Result<()> {
        while !rest.is_empty() {
            match retry(self, PollFlags::OUT, || rustix::io::write(self, rest))? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                count => rest = &rest[count..],
            }
        }
        Ok(())
    }
}

/// Repeats a read or write until the stream is ready for it. Another process may have
/// made the stream non-blocking, and we must wait for it all the same.
fn retry(
    stream: &impl AsFd,
    readiness: PollFlags,
    mut attempt: impl FnMut() -> Result<usize, Errno>,
) -> io::Result<usize> {
    loop {
        match attempt() {
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(stream, readiness)], None),
            Err(Errno::INTR) => {}
            result => return Ok(result?),
        }
    }
}

/// Writes to standard error, for the thread that is ending the process. It does not wait
/// for a reader that has stopped reading.
pub fn write_last(text: &str) {
    let stderr = io::stderr();
    let mut room = [PollFd::new(&stderr, PollFlags::OUT)];
    if poll(&mut room, Some(&LAST_WAIT)) == Ok(1) {
        _ = rustix::io::write(&stderr, text.as_bytes());
    }
}

pub fn write_without_allocating(text: &str) {
    write_last(text);
}

/// Whether a path names something that can be written to, but not replaced.
pub fn is_device(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|found| !found.is_file() && !found.is_dir())
}

pub fn mode_bits(file: &Metadata) -> u32 {
    file.mode()
}

pub fn set_mode_bits(file: &File, bits: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(bits))
}

/// Creates a file that does not exist yet, with these permissions less the umask.
pub fn create_new(path: &Path, bits: u32) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create_new(true).mode(bits).open(path)
}

/// A temporary folder that no other user can look into.
pub fn private_folder(builder: &mut tempfile::Builder) -> io::Result<TempDir> {
    builder.permissions(Permissions::from_mode(0o700)).tempdir()
}

/// Gives a draft (see `save.rs`) the owner of the file at `path`. Returns `None` if renaming
/// the draft over that file would lose a hard link or change who may use it.
pub fn make_twin(draft: &NamedTempFile, path: &Path) -> Option<()> {
    let old = path.metadata().ok()?;
    // The file may be mounted from another disk than its folder's, which may be full.
    let is_on_same_disk = draft.as_file().metadata().ok()?.dev() == old.dev();
    // The draft may have inherited an access list from its folder, which the file lacks.
    let has_lists = has_access_list(path) || has_access_list(draft.path());
    if old.nlink() > 1 || !is_on_same_disk || has_lists {
        return None;
    }
    fchown(draft, Some(old.uid()), Some(old.gid())).ok()
}

/// Whether `setfacl` has given a file permissions that its mode does not show.
fn has_access_list(path: &Path) -> bool {
    let no_room: &mut [u8] = &mut [];
    rustix::fs::getxattr(path, "system.posix_acl_access", no_room).is_ok()
}

/// Arranges that an interrupt stores its number in `noted`, and calls `end` on a new thread.
/// If that cannot be arranged, interrupts keep their default action.
pub fn watch_interrupts(noted: &Arc<AtomicUsize>, thread: thread::Builder, end: fn(i32) -> !) {
    // SIGXFSZ would kill us when a file outgrows `ulimit -f`. With a handler, the write
    // fails instead.
    _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    let (sender, receiver) = mpsc::channel::<Signals>();
    let watch = move || -> Option<()> { end(receiver.recv().ok()?.forever().next()?) };
    if thread.spawn(watch).is_err() {
        return;
    }
    let interrupts = heeded_interrupts();
    if let Ok(signals) = Signals::new(&interrupts) {
        _ = sender.send(signals);
        // The handler itself notes the signal, so the main thread knows at once.
        for signal in interrupts {
            _ = signal_hook::flag::register_usize(signal, noted.clone(), signal as usize);
        }
    }
}

/// SIGINT and SIGTERM, except for any that our parent has set to be ignored, as a shell does
/// for a background job. Only Linux can tell us that without an unsafe call, so on other
/// systems both signals are heeded.
fn heeded_interrupts() -> Vec<i32> {
    let status = std::fs::read("/proc/self/status").unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    // The mask has a bit for each ignored signal, and its lowest bit is signal 1.
    let is_heeded = |signal: &i32| ignored.unwrap_or(0) & (1 << (signal - 1)) == 0;
    [SIGINT, SIGTERM].into_iter().filter(is_heeded).collect()
}

/// Ends the process as `signal` would have with no handler.
///
/// Process 1, which the command is in a container, cannot be killed by a signal
/// of its own. It exits with the status that a shell would show instead, such
/// as 130 for SIGINT.
pub fn die_of(signal: i32) -> ! {
    if !getpid().is_init() {
        _ = low_level::emulate_default_handler(signal);
    }
    low_level::exit(128 + signal)
}

/// Passes an interrupt on to a child, or with `None` kills it.
pub fn stop_child(id: u32, interrupt: Option<i32>) {
    let signal = interrupt.and_then(Signal::from_named_raw);
    if let Some(child) = Pid::from_raw(id as i32) {
        _ = kill_process(child, signal.unwrap_or(Signal::KILL));
    }
}

/// The signal that has killed a child, if one has.
pub fn fatal_signal(status: ExitStatus) -> Option<i32> {
    status.signal()
}

/// Runs a command in place of this process. It returns only if that fails.
pub fn replace_process(command: &mut Command) -> io::Error {
    command.exec()
}
