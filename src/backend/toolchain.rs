//! Finds the tools that linking needs, and says what to install when one is
//! missing.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Destination;
use crate::error::Error;
use crate::source::{closest, printable_path, quoted};

pub(crate) const LLVM_VERSION: &str = env!("SHOGIMODAN_LLVM_VERSION");

const CLANG_VARIABLE: &str = "SHOGIMODAN_CLANG";

/// The programs that link an executable for one machine.
pub(crate) struct Linker {
    pub destination: Destination,
    pub clang: PathBuf,
    /// The linker for clang to run, if its usual one will not do.
    pub ld: Option<PathBuf>,
}

impl Linker {
    pub fn find(destination: Destination) -> Result<Self, Error> {
        let clang = find_clang()?;
        let ld = match destination {
            Destination::Host => None,
            Destination::Foreign => Some(find_foreign_ld()?),
        };
        Ok(Self {
            destination,
            clang,
            ld,
        })
    }

    /// A clang command that is aimed at the destination.
    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.clang);
        if let Some(ld) = &self.ld {
            command.arg(format!("--target={}", self.destination.platform()));
            command.arg(format!("--ld-path={}", ld.display()));
        }
        command
    }

    /// Checks that clang finds the C library and GCC's start-up files for the
    /// other architecture.
    pub fn check_foreign_c_library(&self) -> Result<(), Error> {
        let platform = self.destination.platform();
        let architecture = self.destination.debian_name();
        for (file, package) in [("libc.a", "libc6-dev"), ("libgcc.a", "libgcc-12-dev")] {
            // clang prints a path if it finds the file, and else the bare name.
            let answer = self
                .command()
                .arg(format!("-print-file-name={file}"))
                .output();
            let answer = answer.map(|output| output.stdout).unwrap_or_default();
            if !String::from_utf8_lossy(&answer).contains(platform.triple()) {
                return Err(Error::Toolchain(format!(
                    "{file} for {platform} was not found, and linking needs it. \
                     Install it (on Debian, `apt-get install {package}-{architecture}-cross`)"
                )));
            }
        }
        Ok(())
    }
}

fn llvm_major() -> &'static str {
    LLVM_VERSION.split('.').next().unwrap_or_default()
}

/// The first of these programs that is on the `PATH`.
fn find_any(names: &[String]) -> Option<PathBuf> {
    let found = names.iter().find_map(|name| which::which(name).ok())?;
    std::path::absolute(found).ok()
}

/// Any version of clang will do, since we use it only to link.
fn find_clang() -> Result<PathBuf, Error> {
    let major = llvm_major();
    let named = env::var_os(CLANG_VARIABLE).map(PathBuf::from);
    let found = match &named {
        Some(named) => which::which(named)
            .ok()
            .and_then(|path| std::path::absolute(path).ok()),
        None => find_any(&[format!("clang-{major}"), "clang".into()]),
    };
    found.ok_or_else(|| {
        let missing = named.map_or("clang".into(), |named| named_by(CLANG_VARIABLE, &named));
        Error::Toolchain(format!(
            "{missing} was not found, and linking an executable needs it. Install clang \
             (on Debian, `apt-get install clang-{major}`) or point {CLANG_VARIABLE} at one"
        ))
    })
}

fn find_foreign_ld() -> Result<PathBuf, Error> {
    let major = llvm_major();
    let platform = Destination::Foreign.platform();
    let names = [
        format!("ld.lld-{major}"),
        "ld.lld".into(),
        format!("{platform}-ld"),
    ];
    find_any(&names).ok_or_else(|| {
        Error::Toolchain(format!(
            "a linker for {platform} was not found. \
             Install lld (on Debian, `apt-get install lld-{major}`)"
        ))
    })
}

/// The subject of a "was not found" message, for a path that an environment variable gave.
pub(super) fn named_by(variable: &str, path: &Path) -> String {
    format!("{}, which {variable} names,", printable_path(path))
}

/// Accepts the processor names that LLVM knows. LLVM would abort on any other name.
pub(crate) fn check_cpu(name: &str, destination: Destination) -> Result<(), Error> {
    let known = match destination {
        Destination::Host => concat!(env!("SHOGIMODAN_HOST_CPUS"), " native"),
        Destination::Foreign => env!("SHOGIMODAN_FOREIGN_CPUS"),
    };
    if known.split(' ').any(|cpu| cpu == name) {
        return Ok(());
    }
    let advice = match closest(name, known.split(' ')) {
        Some(likely) => format!("did you mean {likely}?"),
        None => format!("it knows {}", known.replace(' ', ", ")),
    };
    Err(Error::Toolchain(format!(
        "LLVM {LLVM_VERSION} knows no processor called {} for this target; {advice}",
        quoted(name)
    )))
}
