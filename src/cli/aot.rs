//! `--engine aot`: runs a freshly built executable from a temporary folder.

use std::io::{self, Write};
use std::process::{Child, Command};

use anyhow::{Context, Result, bail};

use super::watchdog::Deferral;
use super::{Status, system};

const FOR_OWNER_ONLY: u32 = 0o700;

pub(super) fn execute(executable: &[u8]) -> Result<Status> {
    let deferral = Deferral::for_temporary_files();
    let mut child = spawn(executable)
        .context("cannot run the program from a temporary folder; point TMPDIR at another")?;
    let status = deferral.wait_for(&mut child)?;
    match status.code() {
        Some(code) => Ok(Status(code as u8)),
        None => {
            let signal = system::fatal_signal(status).unwrap_or_default();
            bail!("the program was killed by signal {signal}")
        }
    }
}

/// Starts the executable. Its folder is removed as soon as it has started, so
/// nothing is left behind however the run ends.
fn spawn(executable: &[u8]) -> io::Result<Child> {
    let folder = system::private_folder(tempfile::Builder::new().prefix("shogimodan"))?;
    let path = folder.path().join("program");
    system::create_new(&path, FOR_OWNER_ONLY)?.write_all(executable)?;
    Command::new(path).spawn()
}
