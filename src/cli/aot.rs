//! `--engine aot`, for *ahead of time*: runs a freshly built executable from a temporary
//! folder. Building needs Linux, so on Windows nothing here is reached.

use std::io::{self, Write};
use std::process::{Child, Command};

use anyhow::{Context, Result, bail};

use super::watchdog::Deferral;
use super::{Status, system};

const FOR_OWNER_ONLY: u32 = 0o700;

pub(super) fn execute(executable: &[u8]) -> Result<Status> {
    // Until the folder is gone, Ctrl+C or the time limit must not end this process. The
    // deferral makes them wait: see `watchdog.rs`.
    let deferral = Deferral::for_temporary_files();
    let mut child = spawn(executable)
        .context("cannot run the program from a temporary folder; point TMPDIR at another")?;
    let status = deferral.wait_for(&mut child)?;
    if let Some(signal) = system::fatal_signal(status) {
        bail!("the program was killed by signal {signal}");
    }
    let code = status.code().expect("a child exits unless it is killed");
    Ok(Status(code as u8))
}

/// Starts the executable. Dropping `folder` on return deletes the file, which Linux allows
/// while the program runs. From then on, not even SIGKILL can leave anything behind.
fn spawn(executable: &[u8]) -> io::Result<Child> {
    let folder = system::private_folder(tempfile::Builder::new().prefix("shogimodan"))?;
    let path = folder.path().join("program");
    system::create_new(&path, FOR_OWNER_ONLY)?.write_all(executable)?;
    Command::new(path).spawn()
}
