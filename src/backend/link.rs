//! Links a program with the runtime into an executable, by running clang in a
//! temporary folder.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};
use std::time::Duration;

use tempfile::TempDir;

use super::thread::address_space_is_limited;
use super::toolchain::Linker;
use super::{Destination, Object, runtime};
use crate::error::Error;
use crate::machine::Deadline;
use crate::options::BuildOptions;
use crate::source::{printable, printable_path};

const DROP_UNUSED_CODE: &str = if cfg!(target_os = "macos") {
    "-Wl,-dead_strip"
} else {
    "-Wl,--gc-sections"
};
const EXECUTABLE_NAME: &str = "program";
const MESSAGES_NAME: &str = "messages";
const POLLING_PERIOD: Duration = Duration::from_millis(1);
/// How many lines of a failed linker's messages are passed on.
const LONGEST_COMPLAINT: usize = 20;

/// A private temporary folder, which is removed when this is dropped.
struct WorkFolder(TempDir);

impl WorkFolder {
    fn new() -> io::Result<Self> {
        tempfile::Builder::new()
            .prefix("shogimodan")
            .permissions(Permissions::from_mode(0o700))
            .tempdir()
            .map(Self)
    }

    fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for WorkFolder {
    /// Killing clang does not kill the `ld` that it has started, and `ld` may create its output
    /// while the folder is being emptied. So try again. Once the folder is gone, nothing
    /// more can be created in it.
    fn drop(&mut self) {
        const MOST_ATTEMPTS: usize = 10_000;
        for _ in 0..MOST_ATTEMPTS {
            match fs::remove_dir_all(self.path()) {
                Err(error) if error.kind() == io::ErrorKind::DirectoryNotEmpty => {
                    std::thread::sleep(POLLING_PERIOD);
                }
                _ => return,
            }
        }
    }
}

/// Returns the executable's bytes. No name that the user chose reaches clang's
/// command line.
pub(crate) fn link(
    linker: &Linker,
    object: &Object,
    options: &BuildOptions,
    deadline: &Deadline,
) -> Result<Vec<u8>, Error> {
    let destination = linker.destination;
    let mut objects: Vec<(String, &[u8])> = Vec::new();
    for (unit, file) in object.files.iter().enumerate() {
        objects.push((format!("program{unit}.o"), file));
    }
    objects.push(("runtime.o".into(), runtime::OBJECT.bytes(destination)));
    let mut archives = Vec::new();
    for library in &object.libraries {
        let binding = library.archive_binding.bytes(destination);
        objects.push((format!("{}.o", library.name), binding));
        archives.push(library.find_archive(destination)?);
    }

    let folder = WorkFolder::new().map_err(no_room)?;
    for (name, bytes) in &objects {
        fs::write(folder.path().join(name), bytes).map_err(no_room)?;
    }

    let failed = |how: String| link_failure(&linker.clang, &how);
    let messages = folder.path().join(MESSAGES_NAME);
    let mut clang = linker
        .command()
        .args(objects.iter().map(|(name, _)| name))
        .args(archives)
        .args(options.link_statically.then_some("-static"))
        .args([DROP_UNUSED_CODE, "-o", EXECUTABLE_NAME])
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(File::create(&messages).map_err(no_room)?)
        .spawn()
        .map_err(|error| failed(error.to_string()))?;
    let status = wait(&mut clang, deadline)?.map_err(|error| failed(error.to_string()))?;
    if !status.success() {
        if destination == Destination::Foreign {
            linker.check_foreign_c_library()?;
        }
        let messages = fs::read(messages).unwrap_or_default();
        return Err(failed(complaint(status, &messages)));
    }
    fs::read(folder.path().join(EXECUTABLE_NAME))
        .map_err(|error| failed(format!("it left no executable: {error}")))
}

/// Waits for a child, or kills it at the deadline. The outer error is the deadline's, and the
/// inner one is a failure to wait.
fn wait(child: &mut Child, deadline: &Deadline) -> Result<io::Result<ExitStatus>, Error> {
    while deadline.can_pass() && matches!(child.try_wait(), Ok(None)) {
        if let Err(error) = deadline.check() {
            _ = child.kill();
            _ = child.wait();
            return Err(error);
        }
        std::thread::sleep(POLLING_PERIOD);
    }
    Ok(child.wait())
}

fn complaint(status: ExitStatus, messages: &[u8]) -> String {
    let mut complaint = status.to_string();
    let messages = String::from_utf8_lossy(messages);
    for line in messages.lines().take(LONGEST_COMPLAINT) {
        complaint += &format!("\n  {}", printable(line));
    }
    complaint
}

fn no_room(cause: io::Error) -> Error {
    Error::Toolchain(format!(
        "cannot use a temporary folder: {}; point TMPDIR at a writable one",
        printable(&cause.to_string())
    ))
}

fn link_failure(clang: &Path, how: &str) -> Error {
    // clang alone maps over 200 MB, and has many ways to fail when it is refused that.
    let advice = if address_space_is_limited() {
        "It may have reached the system's memory limit (`ulimit -v` or `-d`); \
         raise that, or run the program with --engine jit"
    } else {
        "Check that it can link a C program (on Debian, `apt-get install clang libc6-dev`); \
         `shogimodan doctor` shows what was found"
    };
    Error::Toolchain(format!(
        "{} could not link the program: {how}\n{advice}",
        printable_path(clang)
    ))
}
