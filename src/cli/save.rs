//! Puts bytes in a file, so that a failure leaves the old file whole.
//!
//! The usual way is to write a *draft* beside the file, and rename the draft over the
//! file. But a file that exists must keep its owner, permissions and links, so its
//! draft has to be a *twin*: a draft that is given all of those. Sometimes no twin can be
//! made, because the file has a hard link, is a mount point, or is in a folder that we
//! cannot write to. The file is then written in place.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::system;
use super::watchdog::Deferral;

/// The longest chain of symbolic links that we follow. Linux has the same limit.
const MOST_LINKS: usize = 40;

/// What kind of file is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Data,
    /// Whoever may read it may also run it.
    Executable,
    /// A source that `fmt` rewrites. Unlike an output, it cannot be made again if it is lost.
    Source,
}

impl Mode {
    /// The new permissions of a file whose permissions were `old`. Only a source keeps
    /// special bits such as set-user-ID.
    fn permissions_after(self, old: u32) -> u32 {
        const OWNER_MAY_RUN: u32 = 0o100;
        let bits = old & 0o777;
        match self {
            // Each `r` brings an `x`: 0o640 becomes 0o750.
            Self::Executable if bits & OWNER_MAY_RUN == 0 => bits | (bits & 0o444) >> 2,
            Self::Executable | Self::Data => bits,
            Self::Source => old,
        }
    }
}

pub(super) fn save(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    if is_device_or_pipe(path)? {
        return File::options().write(true).open(path)?.write_all(bytes);
    }
    let existing = fs::metadata(path).ok();
    let _deferral = Deferral::for_temporary_files();
    let path = follow_links(path)?;
    match existing {
        Some(old) => save_over(&path, bytes, mode, &old),
        None if mode == Mode::Executable => {
            write_and_rename(draft_beside(&path, 0o777)?, &path, bytes)
        }
        None => write_and_rename(draft_beside(&path, 0o666)?, &path, bytes),
    }
}

/// Fails where [`save`] would, as far as that can be told without writing.
pub(super) fn check(path: &Path) -> io::Result<()> {
    // Opening a pipe would wait for its reader.
    if is_device_or_pipe(path)? {
        return Ok(());
    }
    match fs::metadata(path) {
        Ok(found) => refuse_if_read_only(path, &found),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        Err(_) => {
            let path = follow_links(path)?;
            if !folder_of(&path).is_dir() {
                return Err(io::Error::other("there is no such folder"));
            }
            let _deferral = Deferral::for_temporary_files();
            draft_beside(&path, 0o600).map(drop)
        }
    }
}

/// Whether the path is a device or a pipe, which can be written to but not replaced.
/// A folder is an error.
fn is_device_or_pipe(path: &Path) -> io::Result<bool> {
    if path.is_dir() {
        return Err(io::Error::other("it is a folder"));
    }
    Ok(system::is_device(path))
}

/// Renaming a draft over a file would succeed even if the file is read-only. So this tries
/// to open the file for writing. Root may open anything, so it also looks at the file's mode.
fn refuse_if_read_only(path: &Path, old: &Metadata) -> io::Result<()> {
    let is_denied = |error: io::Error| error.kind() == ErrorKind::PermissionDenied;
    if old.permissions().readonly() || File::options().write(true).open(path).is_err_and(is_denied)
    {
        return Err(io::Error::other("it is read-only"));
    }
    Ok(())
}

fn save_over(path: &Path, bytes: &[u8], mode: Mode, old: &Metadata) -> io::Result<()> {
    refuse_if_read_only(path, old)?;
    let old_permissions = system::mode_bits(old);
    let permissions = mode.permissions_after(old_permissions);
    if let Some(twin) = twin_of(path, permissions) {
        twin.as_file().write_all(bytes)?;
        if mode == Mode::Source {
            // This is about to be the only copy of somebody's work.
            twin.as_file().sync_all()?;
        }
        // Renaming fails if the file is a bind mount from the same disk. It is then
        // written in place, below.
        if twin.persist(path).is_ok() {
            return Ok(());
        }
    }
    match File::options().write(true).open(path) {
        Ok(file) => {
            overwrite(&file, bytes)?;
            let becomes_executable = permissions & !old_permissions != 0;
            if becomes_executable {
                system::set_mode_bits(&file, permissions)?;
            }
            Ok(())
        }
        Err(refusal) if mode == Mode::Source => Err(refusal),
        // An executable cannot be opened for writing while it runs. Replace it with
        // a new file, as a linker would.
        Err(refusal) => {
            let draft = draft_beside(path, permissions).or(Err(refusal))?;
            write_and_rename(draft, path, bytes)
        }
    }
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = folder_of(&path).join(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether a path such as `/dev/fd/3` names a file that some process has open.
fn is_descriptor(path: &Path) -> bool {
    let folder = folder_of(path).canonicalize().unwrap_or_default();
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// An empty file, which is removed unless it is persisted. The umask applies.
fn draft_beside(path: &Path, permissions: u32) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(".shogimodan")
        .make_in(folder_of(path), |name| {
            system::create_new(name, permissions)
        })
}

fn write_and_rename(draft: NamedTempFile, path: &Path, bytes: &[u8]) -> io::Result<()> {
    draft.as_file().write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}

/// Makes the twin of the file at `path`, or returns `None` if there can be no twin.
fn twin_of(path: &Path, permissions: u32) -> Option<NamedTempFile> {
    if is_descriptor(path) {
        return None;
    }
    let draft = draft_beside(path, 0o600).ok()?;
    system::make_twin(&draft, path)?;
    system::set_mode_bits(draft.as_file(), permissions).ok()?;
    Some(draft)
}

/// Writes a file in place. The bytes that lie beyond the old length, or else the last
/// byte, are written first. So a full disk or `ulimit -f` is met before the rest is changed.
fn overwrite(file: &File, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let split = old_length.min(bytes.len().saturating_sub(1) as u64);
    let (start, end) = bytes.split_at(split as usize);
    let write_at = |mut file: &File, offset, bytes| {
        file.seek(SeekFrom::Start(offset))?;
        file.write_all(bytes)
    };
    if let Err(error) = write_at(file, split, end) {
        _ = file.set_len(old_length);
        return Err(error);
    }
    write_at(file, 0, start)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
