//! Finds the tools that linking needs, and says what to install when one is missing.

use std::env;
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::source::{closest, printable_path, quoted};

pub(crate) const LLVM_VERSION: &str = env!("SHOGIMODAN_LLVM_VERSION");

const CLANG_VARIABLE: &str = "SHOGIMODAN_CLANG";
const GMP_VARIABLE: &str = "SHOGIMODAN_GMP";

/// Any version will do, since it only links.
pub(crate) fn find_clang() -> Result<PathBuf, Error> {
    let major = LLVM_VERSION.split('.').next().unwrap_or_default();
    let (found, missing) = match env::var_os(CLANG_VARIABLE) {
        Some(named) => (
            which::which(&named),
            named_by(CLANG_VARIABLE, named.as_ref()),
        ),
        None => (
            which::which(format!("clang-{major}")).or_else(|_| which::which("clang")),
            "clang".into(),
        ),
    };
    found.map_err(|_| {
        Error::Toolchain(format!(
            "{missing} was not found, and linking an executable needs it. \
             Install clang (on Debian, `apt-get install clang-{major}`) or point {CLANG_VARIABLE} at one"
        ))
    })
}

pub(crate) fn find_static_gmp() -> Result<PathBuf, Error> {
    let (found, missing) = match env::var_os(GMP_VARIABLE).map(PathBuf::from) {
        Some(named) => (named.canonicalize().ok(), named_by(GMP_VARIABLE, &named)),
        None => (
            library_folders().find_map(|folder| folder.join("libgmp.a").canonicalize().ok()),
            "libgmp.a".into(),
        ),
    };
    found.ok_or_else(|| {
        Error::Toolchain(format!(
            "{missing} was not found, and an executable that may meet big Integers needs it. \
             Install GMP (on Debian, `apt-get install libgmp-dev`) or point {GMP_VARIABLE} at libgmp.a"
        ))
    })
}

fn named_by(variable: &str, path: &Path) -> String {
    format!("{}, which {variable} names,", printable_path(path))
}

fn library_folders() -> impl Iterator<Item = PathBuf> {
    let chosen: Vec<PathBuf> = env::var_os("LIBRARY_PATH")
        .iter()
        .flat_map(env::split_paths)
        .collect();
    let multiarch = format!("/usr/lib/{}-linux-gnu", env::consts::ARCH);
    let usual = [
        "/usr/local/lib",
        &multiarch,
        "/usr/lib64",
        "/usr/lib",
        "/opt/homebrew/lib",
    ]
    .map(PathBuf::from);
    chosen.into_iter().chain(usual)
}

/// Accepts the processor names that LLVM knows; it would abort on another.
pub(crate) fn check_cpu(name: &str) -> Result<String, String> {
    let known = || env!("SHOGIMODAN_CPUS").split(' ').chain(["native"]);
    if known().any(|cpu| cpu == name) {
        return Ok(name.into());
    }
    let advice = match closest(name, known()) {
        Some(likely) => format!("did you mean {likely}?"),
        None => format!("it knows {}", known().collect::<Vec<_>>().join(", ")),
    };
    Err(format!(
        "LLVM {LLVM_VERSION} knows no processor called {}; {advice}",
        quoted(name)
    ))
}
