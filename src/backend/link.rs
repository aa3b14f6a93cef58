//! Links an object with the runtime into an executable, by running clang in a temporary folder.

use std::fs;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use super::{Object, runtime, toolchain};
use crate::error::Error;
use crate::machine::interrupt;
use crate::source::{printable, printable_path};

const DROP_UNUSED_CODE: &str = if cfg!(target_os = "macos") {
    "-Wl,-dead_strip"
} else {
    "-Wl,--gc-sections"
};

/// Returns the executable's bytes. No name that the user chose reaches clang's command line.
pub(crate) fn link(clang: &Path, object: &Object) -> Result<Vec<u8>, Error> {
    let gmp = object
        .needs_gmp
        .then(toolchain::find_static_gmp)
        .transpose()?;
    let linked =
        interrupt::defer_during(|| link_in_temporary_folder(clang, &object.files, gmp.as_deref()));
    interrupt::obey();
    linked
}

fn link_in_temporary_folder(
    clang: &Path,
    program: &[Vec<u8>],
    gmp: Option<&Path>,
) -> Result<Vec<u8>, Error> {
    let no_room = |error: io::Error| {
        let cause = printable(&error.to_string()).into_owned();
        Error::Toolchain(format!(
            "cannot use a temporary folder: {cause}; point TMPDIR at a writable one"
        ))
    };
    let folder = tempfile::Builder::new()
        .prefix("shogimodan")
        .tempdir()
        .map_err(no_room)?;
    let mut objects: Vec<(String, &[u8])> = program
        .iter()
        .enumerate()
        .map(|(unit, file)| (format!("program{unit}.o"), &file[..]))
        .collect();
    objects.push(("runtime.o".into(), runtime::OBJECT));
    objects.extend(gmp.map(|_| ("gmp_static.o".into(), runtime::STATIC_GMP_OBJECT)));

    let mut command = Command::new(std::path::absolute(clang).map_err(no_room)?);
    for (name, bytes) in objects {
        fs::write(folder.path().join(&name), bytes).map_err(no_room)?;
        command.arg(name);
    }
    command
        .args(gmp)
        .args([DROP_UNUSED_CODE, "-o", "program"])
        .current_dir(folder.path())
        .stdin(Stdio::null());

    let failed = |how: String| {
        Error::Toolchain(format!(
            "{} could not link the program: {how}\nCheck that it can link a C program (on Debian, \
             `apt-get install clang libc6-dev`); `shogimodan doctor` shows what was found",
            printable_path(clang)
        ))
    };
    let output = command
        .output()
        .map_err(|error| failed(error.to_string()))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        let lines: String = complaint
            .lines()
            .take(20)
            .map(|line| format!("\n  {}", printable(line)))
            .collect();
        return Err(failed(format!("{}{lines}", output.status)));
    }
    fs::read(folder.path().join("program"))
        .map_err(|error| failed(format!("it left no executable: {error}")))
}
