//! Puts bytes in a file, so that a failure leaves the old file whole.
//!
//! The usual way is to write a draft beside the file, and rename it over the
//! file. Where a new file would not be the same to its users, because of a hard
//! link, an owner or an open descriptor, the old one is written in place.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::watchdog::Deferral;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Who may do what with a file that is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Data,
    Executable,
    /// It stays the file that it was: its permissions, owner and links are kept.
    Unchanged,
}

pub(super) fn save(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    // A device or a pipe cannot be replaced, only written to.
    if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes);
    }
    let _deferral = Deferral::begin();
    let path = follow_links(path)?;
    if is_descriptor(&path) {
        overwrite(&path, bytes)?;
        return match mode {
            Mode::Executable => make_executable(&path),
            _ => Ok(()),
        };
    }
    let draft = match mode {
        Mode::Data => draft_beside(&path, 0o666)?,
        Mode::Executable => draft_beside(&path, 0o777)?,
        Mode::Unchanged => match twin_of(&path)? {
            Some(twin) => twin,
            None => return overwrite(&path, bytes),
        },
    };
    draft.as_file().write_all(bytes)?;
    if mode == Mode::Unchanged {
        // This is about to be the only copy of somebody's source.
        draft.as_file().sync_all()?;
    }
    draft.persist(path)?;
    Ok(())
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

/// A draft that could take a file's place unnoticed, if there can be one.
fn twin_of(path: &Path) -> io::Result<Option<NamedTempFile>> {
    let original = fs::metadata(path)?;
    if original.permissions().readonly() {
        return Err(io::Error::new(
            ErrorKind::PermissionDenied,
            "it is read-only",
        ));
    }
    if original.nlink() > 1 {
        return Ok(None);
    }
    match draft_beside(path, 0o600).and_then(|draft| imitate(draft, &original)) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(None),
        twin => twin.map(Some),
    }
}

fn imitate(draft: NamedTempFile, original: &Metadata) -> io::Result<NamedTempFile> {
    fchown(&draft, Some(original.uid()), Some(original.gid()))?;
    draft.as_file().set_permissions(original.permissions())?;
    Ok(draft)
}

/// Writes a file in place. The end goes first, so that a full disk or a limit on
/// size is met before any old byte is lost.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let file = File::options().write(true).open(path)?;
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

/// Lets those who may read a file run it.
fn make_executable(path: &Path) -> io::Result<()> {
    let bits = fs::metadata(path)?.mode();
    let may_read = bits & 0o444;
    fs::set_permissions(path, Permissions::from_mode(bits | may_read >> 2))
}
