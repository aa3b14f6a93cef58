//! Puts bytes in a file, so that a failure leaves the old file whole.
//!
//! The usual way is to write a *draft* beside the file, and rename it over the
//! file. A file that is already there keeps its owner, permissions and links, so
//! its draft has to be its *twin*. Where there can be no twin, the file is written
//! in place: it may have a hard link, be a mount point, or be in a folder that we
//! cannot write to.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::watchdog::Deferral;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// What kind of file is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Data,
    /// Whoever may read it may also run it.
    Executable,
    /// A source that is rewritten, and so cannot be made again.
    Source,
}

impl Mode {
    /// The permissions for a file that had `old`. New contents do not inherit
    /// set-user-ID and the like.
    fn permissions_after(self, old: &Metadata) -> Permissions {
        const OWNER_MAY_RUN: u32 = 0o100;
        let bits = old.mode() & 0o777;
        Permissions::from_mode(match self {
            // Each `r` brings an `x`: 0o640 becomes 0o750.
            Self::Executable if bits & OWNER_MAY_RUN == 0 => bits | (bits & 0o444) >> 2,
            Self::Executable | Self::Data => bits,
            Self::Source => old.mode(),
        })
    }
}

pub(super) fn save(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, only written to.
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return fs::write(path, bytes);
    }
    let _deferral = Deferral::begin();
    let path = follow_links(path)?;
    match existing {
        Some(old) => save_over(&path, bytes, mode, &old),
        None if mode == Mode::Executable => finish(draft_beside(&path, 0o777)?, &path, bytes),
        None => finish(draft_beside(&path, 0o666)?, &path, bytes),
    }
}

/// Fails where [`save`] would, as far as that can be told without writing.
pub(super) fn check(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(found) if found.is_file() => refuse_if_read_only(path, &found),
        // Opening a pipe would wait for its reader.
        Ok(_) => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        Err(_) => {
            let path = follow_links(path)?;
            if !folder_of(&path).is_dir() {
                return Err(io::Error::other("there is no such folder"));
            }
            let _deferral = Deferral::begin();
            draft_beside(&path, 0o600).map(drop)
        }
    }
}

/// Renaming a draft over a file needs no right to the file, so we ask for one.
/// The system lets root write anything, so the file's mode counts too.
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
    let permissions = mode.permissions_after(old);
    if let Some(twin) = twin_of(path, old, &permissions) {
        twin.as_file().write_all(bytes)?;
        if mode == Mode::Source {
            // This is about to be the only copy of somebody's work.
            twin.as_file().sync_all()?;
        }
        // This fails on a file that is mounted from the same disk.
        if twin.persist(path).is_ok() {
            return Ok(());
        }
    }
    match File::options().write(true).open(path) {
        Ok(file) => {
            overwrite(&file, bytes)?;
            let becomes_executable = permissions.mode() & !old.mode() != 0;
            if becomes_executable {
                file.set_permissions(permissions)?;
            }
            Ok(())
        }
        Err(refusal) if mode == Mode::Source => Err(refusal),
        // An old output may be running. It gives way to a new file, as it would
        // with any linker.
        Err(refusal) => {
            let draft = draft_beside(path, permissions.mode()).or(Err(refusal))?;
            finish(draft, path, bytes)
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
    Err(rustix::io::Errno::LOOP.into())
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
    let mut options = File::options();
    options.write(true).create_new(true).mode(permissions);
    tempfile::Builder::new()
        .prefix(".shogimodan")
        .make_in(folder_of(path), |name| options.open(name))
}

fn finish(draft: NamedTempFile, path: &Path, bytes: &[u8]) -> io::Result<()> {
    draft.as_file().write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}

/// A draft that could take a file's place unnoticed, if there can be one.
fn twin_of(path: &Path, old: &Metadata, permissions: &Permissions) -> Option<NamedTempFile> {
    if old.nlink() > 1 || is_descriptor(path) || has_access_list(path) {
        return None;
    }
    let draft = draft_beside(path, 0o600).ok()?;
    // A file may be mounted from another disk, and the folder's may be full.
    if draft.as_file().metadata().ok()?.dev() != old.dev() {
        return None;
    }
    fchown(&draft, Some(old.uid()), Some(old.gid())).ok()?;
    draft.as_file().set_permissions(permissions.clone()).ok()?;
    // The folder may give each new file a list.
    (!has_access_list(draft.path())).then_some(draft)
}

/// Whether `setfacl` has given a file permissions that its mode does not show.
fn has_access_list(path: &Path) -> bool {
    let no_room: &mut [u8] = &mut [];
    rustix::fs::getxattr(path, "system.posix_acl_access", no_room).is_ok()
}

/// Writes a file in place. The end goes first, so that a full disk or a limit on
/// size is met before any old byte is lost.
fn overwrite(file: &File, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let split = old_length.min(bytes.len().saturating_sub(1) as u64);
    let (start, end) = bytes.split_at(split as usize);
    if let Err(error) = file.write_all_at(end, split) {
        _ = file.set_len(old_length);
        return Err(error);
    }
    file.write_all_at(start, 0)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
