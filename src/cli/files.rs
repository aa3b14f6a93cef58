//! Reads the sources that a command names, and writes its results.

use std::ffi::OsStr;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, ensure};
use same_file::Handle;
use shogimodan::{Code, LoadOptions, MAX_SOURCE_BYTES, Program, Reason, printable};

pub(super) use super::save::Mode;
use super::stdio::{Stdio, print};
use super::{messages, save};

/// Where a program's source is.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    /// `-` is standard input.
    File(&'a Path),
    /// The argument of `-e`.
    Argument(&'a OsStr),
}

impl Origin<'_> {
    fn name(&self) -> &Path {
        match self {
            Self::File(path) => name_of(path),
            Self::Argument(_) => Path::new("<eval>"),
        }
    }

    pub fn shown_name(self) -> String {
        printable_path(self.name())
    }

    /// Reads and parses the program, and shows its warnings.
    pub fn load(self, options: &LoadOptions) -> Result<Program> {
        let source = match self {
            Self::File(path) => read(path)?,
            Self::Argument(source) => source.as_encoded_bytes().to_vec(),
        };
        let program = Program::load(self.name(), &source, options)?;
        messages::show(program.warnings());
        Ok(program)
    }
}

pub(super) fn printable_path(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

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
    let name = printable_path(name_of(path));
    messages::prepare_memory_error(Some(&name));
    let cannot_read = |cause: io::Error| Code::CannotRead.with(&[&name, &cause]);
    let reader: Box<dyn Read> = if is_standard_stream(path) {
        Box::new(Stdio(io::stdin()))
    } else {
        ensure!(!path.is_dir(), Code::IsAFolder.with(&[&name]));
        Box::new(File::open(path).map_err(cannot_read)?)
    };
    // One byte too many is enough for the library to refuse the source.
    let mut reader = reader.take(MAX_SOURCE_BYTES as u64 + 1);
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map_err(cannot_read)?;
    Ok(bytes)
}

/// Reads and parses a program, and shows its warnings.
pub(super) fn load(path: &Path, options: &LoadOptions) -> Result<Program> {
    Origin::File(path).load(options)
}

/// Fails if the output is the source itself, under any name.
pub(super) fn refuse_to_overwrite(source: &Path, output: &Path) -> Result<()> {
    if is_standard_stream(output) {
        return Ok(());
    }
    ensure!(
        !are_same_file(source, output),
        Code::OutputIsSource.with(&[&printable_path(output)])
    );
    Ok(())
}

/// Protects an output whose name the user did not type, such as the `a.modan` of
/// `asm a.mdasm`. An existing file is replaced only if `is_ours` finds that `subcommand` could
/// have written it. Anything else may be the only copy of somebody's work.
pub(super) fn refuse_to_replace_other_work(
    output: &Path,
    subcommand: &str,
    is_ours: impl FnOnce(&[u8]) -> bool,
) -> Result<()> {
    if is_standard_stream(output) || !output.exists() {
        return Ok(());
    }
    let name = printable_path(output);
    ensure!(
        output.is_file() && fs::read(output).is_ok_and(|old| is_ours(&old)),
        Code::OutputIsOtherWork.with(&[&name, &subcommand])
    );
    Ok(())
}

fn are_same_file(source: &Path, output: &Path) -> bool {
    // Opening a pipe would wait for its other end.
    let open = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok())?;
    let source = match is_standard_stream(source) {
        true => Handle::stdin().ok(),
        false => open(source),
    };
    source.is_some() && source == open(output)
}

/// Fails if the file cannot be written. Call this before long work, so that the work is not lost.
pub(super) fn check_writable(path: &Path) -> Result<()> {
    if is_standard_stream(path) {
        return Ok(());
    }
    Ok(save::check(path).map_err(|cause| cannot_write(path, cause))?)
}

pub(super) fn write(path: &Path, bytes: &[u8], mode: Mode) -> Result<()> {
    if is_standard_stream(path) {
        return print(bytes);
    }
    Ok(save::save(path, bytes, mode).map_err(|cause| cannot_write(path, cause))?)
}

fn cannot_write(path: &Path, cause: impl Display) -> Reason {
    Code::CannotWrite.with(&[&printable_path(path), &format!("{cause:#}")])
}
