//! `--engine aot`: runs a freshly built executable from a temporary folder.

use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use anyhow::{Context, Result, bail};

use super::Status;
use super::watchdog::Deferral;

const FOR_OWNER_ONLY: u32 = 0o700;

pub(super) fn execute(executable: &[u8]) -> Result<Status> {
    let deferral = Deferral::begin();
    let mut child = spawn(executable)
        .context("cannot run the program from a temporary folder; point TMPDIR at another")?;
    let status = deferral.wait_for(child.id(), || child.wait())?;
    match status.code() {
        Some(code) => Ok(Status(code as u8)),
        None => {
            let signal = status.signal().unwrap_or_default();
            bail!("the program was killed by signal {signal}")
        }
    }
}

/// The folder is gone as soon as the program has started, so nothing is left
/// however the run ends.
fn spawn(executable: &[u8]) -> io::Result<Child> {
    let folder = tempfile::Builder::new()
        .prefix("shogimodan")
        .permissions(Permissions::from_mode(FOR_OWNER_ONLY))
        .tempdir()?;
    let path = folder.path().join("program");
    File::options()
        .write(true)
        .create_new(true)
        .mode(FOR_OWNER_ONLY)
        .open(&path)?
        .write_all(executable)?;
    Command::new(path).spawn()
}
