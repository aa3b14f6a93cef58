//! Asks about LLVM and the other tools that compiling needs.

#[cfg(feature = "native")]
use crate::backend::{Destination, Library, toolchain};
use crate::error::Error;
use crate::platform::Platform;

/// A tool or library that compiling may need.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its name, and what it is for.
    pub tool: String,
    /// The platform that the tool is for, if the tool is needed only to build for another machine.
    pub target: Option<Platform>,
    /// What was found, or an error that says how to get it.
    pub state: Result<String, Error>,
}

/// Looks for each tool and library, as `shogimodan doctor` does.
pub fn diagnose() -> Vec<Finding> {
    #[cfg(feature = "native")]
    return [host_findings(), foreign_findings()]
        .into_iter()
        .flatten()
        .collect();
    #[cfg(not(feature = "native"))]
    vec![Finding::new("LLVM", Err(crate::engine::needs_llvm()))]
}

impl Finding {
    fn new(tool: impl Into<String>, state: Result<String, Error>) -> Self {
        Self {
            tool: tool.into(),
            target: None,
            state,
        }
    }
}

#[cfg(feature = "native")]
fn host_findings() -> Vec<Finding> {
    let linker = toolchain::Linker::find(Destination::Host);
    let mut findings = vec![
        Finding::new(
            "LLVM",
            Ok(format!("{}, linked in", toolchain::LLVM_VERSION)),
        ),
        Finding::new(
            "clang",
            linker.map(|linker| linker.clang.display().to_string()),
        ),
    ];
    for library in libraries() {
        findings.push(archive_finding(library, Destination::Host));
        let tool = format!("{} for the JIT and lli", library.name);
        findings.push(Finding::new(tool, library.load_shared()));
    }
    findings
}

#[cfg(feature = "native")]
fn foreign_findings() -> Vec<Finding> {
    let linker = toolchain::Linker::find(Destination::Foreign).and_then(|linker| {
        linker.check_foreign_c_library()?;
        Ok(linker.ld.unwrap_or_default().display().to_string())
    });
    let mut findings = vec![Finding::new("linker and C library", linker)];
    findings.extend(libraries().map(|library| archive_finding(library, Destination::Foreign)));
    for finding in &mut findings {
        finding.target = Some(Destination::Foreign.platform());
    }
    findings
}

/// The libraries that the languages need, each listed once.
#[cfg(feature = "native")]
fn libraries() -> impl Iterator<Item = &'static Library> {
    let languages = crate::lang::Language::all();
    let needed = languages.flat_map(|language| language.frontend().libraries);
    let mut seen = std::collections::HashSet::new();
    needed
        .copied()
        .filter(move |library| seen.insert(library.name))
}

#[cfg(feature = "native")]
fn archive_finding(library: &Library, destination: Destination) -> Finding {
    let archive = library.find_archive(destination);
    let tool = format!("{} for executables", library.name);
    Finding::new(tool, archive.map(|path| path.display().to_string()))
}

/// Checks a name for [`BuildOptions::cpu`](crate::BuildOptions::cpu) against a
/// [`target`](crate::BuildOptions::target). Without LLVM, any name passes.
///
/// # Errors
///
/// [`Error::Toolchain`], which suggests a name that LLVM knows.
#[cfg_attr(not(feature = "native"), expect(unused_variables))]
pub fn check_cpu(name: &str, target: Option<Platform>) -> Result<(), Error> {
    #[cfg(feature = "native")]
    toolchain::check_cpu(name, Destination::of(target)?)?;
    Ok(())
}
