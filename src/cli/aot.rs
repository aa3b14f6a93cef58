//! `--engine aot`: runs a freshly built executable from a temporary folder.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use anyhow::{Context, Result, bail};

use super::Status;
use super::files::{self, Mode};
use crate::machine::interrupt;

pub(super) fn execute(executable: &[u8]) -> Result<Status> {
    let status = interrupt::defer_during(|| -> Result<_> {
        let mut child = spawn(executable)
            .context("cannot run the program from a temporary folder; point TMPDIR at another")?;
        Ok(interrupt::forward_during(child.id(), || child.wait())?)
    })?;
    interrupt::obey();
    match status.code() {
        Some(code) => Ok(Status(code as u8)),
        None => bail!(
            "the program was killed by signal {}",
            status.signal().unwrap_or_default()
        ),
    }
}

/// The folder is gone as soon as the program has started, so nothing is left however the run ends.
fn spawn(executable: &[u8]) -> Result<Child> {
    let folder = tempfile::Builder::new().prefix("shogimodan").tempdir()?;
    let path = folder.path().join("program");
    files::write(&path, executable, Mode::Executable)?;
    Ok(Command::new(path).spawn()?)
}
