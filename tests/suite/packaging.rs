//! The repository can be installed as cargo's users expect, and what it makes can
//! be passed on as `docs/install.md` says.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::project_file;

/// The packages with binaries that `cargo install --git` would find. It does not
/// look in hidden folders, and a fresh clone has no `target` or `node_modules`.
fn packages_with_binaries(folder: &Path) -> Vec<PathBuf> {
    let mut packages = Vec::new();
    if let Ok(manifest) = fs::read_to_string(folder.join("Cargo.toml")) {
        let has_main = folder.join("src/main.rs").exists();
        if has_main || folder.join("src/bin").exists() || manifest.contains("[[bin]]") {
            packages.push(folder.to_owned());
        }
    }
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_skipped = name.starts_with('.') || name == "target" || name == "node_modules";
        if entry.file_type().unwrap().is_dir() && !is_skipped {
            packages.extend(packages_with_binaries(&entry.path()));
        }
    }
    packages
}

#[test]
fn cargo_install_finds_one_package_with_binaries() {
    let root = project_file("");
    assert_eq!(packages_with_binaries(&root), [root.as_path()]);
}

#[test]
#[cfg(all(feature = "native", target_os = "linux"))]
fn gmp_can_be_linked_dynamically() {
    use crate::support::{CommandExt, Sandbox, example, interpret};

    let name = "fibonacci.modan";
    let sandbox = Sandbox::with(name, example(name));
    let build = sandbox.command(&["build", name, "-o", "a"]);
    let shared = "export SHOGIMODAN_GMP=$(clang -print-file-name=libgmp.so)";
    build.after(shared).finish().text();
    let printed = sandbox.tool(sandbox.path("a")).finish();
    assert_eq!(printed, interpret(name, example(name)));

    let symbols = |which| sandbox.tool("llvm-nm").args([which, "a"]).finish().text();
    assert!(symbols("--undefined-only").contains("__gmpn_mul"));
    assert!(!symbols("--defined-only").contains("__gmp"));
}

#[test]
#[cfg(feature = "llvm14")]
fn the_notices_have_a_text_for_each_work() {
    use crate::support::{CommandExt, Sandbox, skip};

    let sandbox = Sandbox::new();
    if sandbox.tool("python3").arg("--version").output().is_err() {
        return skip("there is no python3");
    }
    let mut script = sandbox.tool("python3");
    script.arg(project_file("scripts/notices.py")).arg("llvm14");
    let finished = script.finish();
    finished.assert_says(0, &[]);
    let notices = String::from_utf8(finished.stdout).unwrap();
    let works: Vec<(&str, &str)> = notices
        .split("===== ")
        .filter_map(|entry| entry.split_once(" =====\n"))
        .collect();
    for (work, text) in &works {
        assert!(!text.trim().is_empty(), "{work}");
    }
    // This crate ships no licence file.
    for name in ["shogi_core", "Rust's standard library"] {
        let found = works.iter().find(|(work, _)| work.starts_with(name));
        assert!(found.expect(name).1.contains("MIT License"), "{name}");
    }
}
