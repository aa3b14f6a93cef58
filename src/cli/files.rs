//! Reads sources within the size limit, and writes results so that a failure leaves the old file whole.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::messages;
use super::stdio::{Stdio, print};
use crate::machine::interrupt;
use crate::source::{MAX_SOURCE_BYTES, oversized, printable_path};
use crate::{LoadOptions, Program};

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// What to call a source in messages.
pub(super) fn name_of(path: &Path) -> &Path {
    if is_standard_stream(path) {
        Path::new("<stdin>")
    } else {
        path
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    let name = name_of(path);
    let cannot_read = || format!("cannot read {}", printable_path(name));
    let reader: Box<dyn Read> = if is_standard_stream(path) {
        Box::new(Stdio(io::stdin()))
    } else {
        let file = File::open(path).with_context(cannot_read)?;
        let metadata = file.metadata().with_context(cannot_read)?;
        ensure!(
            !metadata.is_dir(),
            "{}: it is a folder; name a file in it",
            cannot_read()
        );
        ensure!(metadata.len() <= MAX_SOURCE_BYTES as u64, oversized(name));
        Box::new(file)
    };
    let mut bytes = Vec::new();
    match reader
        .take(MAX_SOURCE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
    {
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            bail!("{}: memory limit reached", cannot_read())
        }
        result => result.map(|_| bytes).with_context(cannot_read),
    }
}

/// Reads and parses a program, and shows its warnings.
pub(super) fn load(path: &Path, options: &LoadOptions) -> Result<Program> {
    let program = Program::load(name_of(path), &read(path)?, options)?;
    messages::show(program.warnings());
    Ok(program)
}

pub(super) fn refuse_to_overwrite(source: &Path, output: &Path) -> Result<()> {
    let identity = |path: &Path| {
        fs::metadata(path)
            .ok()
            .filter(|file| file.is_file())
            .map(|file| (file.dev(), file.ino()))
    };
    let source = identity(if is_standard_stream(source) {
        Path::new("/dev/stdin")
    } else {
        source
    });
    let is_source = !is_standard_stream(output) && source.is_some() && source == identity(output);
    ensure!(
        !is_source,
        "{} is the source itself, and will not be overwritten; choose another name with -o",
        printable_path(output)
    );
    Ok(())
}

/// Who may do what with a file that is written.
pub(super) enum Mode {
    Data,
    Executable,
    /// As for the file that it replaces.
    Unchanged,
}

pub(super) fn write(path: &Path, bytes: &[u8], mode: Mode) -> Result<()> {
    if is_standard_stream(path) {
        return print(bytes);
    }
    let written = match fs::metadata(path) {
        // A device or a pipe cannot be replaced, only written to.
        Ok(existing) if !existing.is_file() => fs::write(path, bytes),
        _ => interrupt::defer_during(|| {
            replace(
                &path.canonicalize().unwrap_or_else(|_| path.to_owned()),
                bytes,
                mode,
            )
        }),
    };
    written.with_context(|| format!("cannot write {}", printable_path(path)))
}

fn replace(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let before_umask = if matches!(mode, Mode::Executable) {
        0o777
    } else {
        0o666
    };
    let create = |name: &Path| {
        File::options()
            .write(true)
            .create_new(true)
            .mode(before_umask)
            .open(name)
    };
    let mut draft = tempfile::Builder::new()
        .prefix(".shogimodan")
        .make_in(folder, create)?;
    draft.as_file_mut().write_all(bytes)?;
    if let Mode::Unchanged = mode {
        let permissions: Permissions = fs::metadata(path)?.permissions();
        if permissions.mode() & 0o222 == 0 {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "it is read-only",
            ));
        }
        draft.as_file().set_permissions(permissions)?;
        // This is the only copy of somebody's source.
        draft.as_file().sync_all()?;
    }
    draft
        .persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}
