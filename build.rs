//! Finds LLVM and links it, and compiles `runtime-c/` with the matching clang into files that the crate embeds.
//! Without an LLVM feature there is nothing to do.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail, ensure};

const LLVM_VERSIONS: [u32; 3] = [14, 19, 22];
const LLVM_COMPONENTS: [&str; 8] = [
    "core",
    "bitreader",
    "bitwriter",
    "linker",
    "passes",
    "orcjit",
    "native",
    "analysis",
];
const C_FLAGS: [&str; 7] = [
    "-std=gnu11",
    "-O2",
    "-Wall",
    "-Wextra",
    "-fPIC",
    "-ffp-contract=off",
    "-fno-stack-protector",
];
const AS_BITCODE: &[&str] = &["-emit-llvm", "-fno-discard-value-names"];
/// The linker drops the sections that are not used. The JIT does not, and is quicker with few.
const IN_SECTIONS: &[&str] = &["-ffunction-sections", "-fdata-sections"];

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    if let Err(error) = build() {
        format!("{error:#}")
            .lines()
            .for_each(|line| println!("cargo::error={line}"));
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn build() -> Result<()> {
    if env::var_os("CARGO_FEATURE_NATIVE").is_none() {
        return Ok(());
    }
    let llvm = Llvm::find(chosen_version()?)?;
    let clang = llvm.find_clang()?;
    llvm.link()?;
    compile_runtime(&clang)?;
    println!(
        "cargo::rustc-env=SHOGIMODAN_LLVM_VERSION={}",
        llvm.config(&["--version"])?
    );
    println!(
        "cargo::rustc-env=SHOGIMODAN_LLVM_BIN={}",
        llvm.config(&["--bindir"])?
    );
    println!("cargo::rustc-env=SHOGIMODAN_CPUS={}", known_cpus(&clang)?);
    Ok(())
}

fn chosen_version() -> Result<u32> {
    let is_chosen = |version: &u32| env::var_os(format!("CARGO_FEATURE_LLVM{version}")).is_some();
    match LLVM_VERSIONS
        .into_iter()
        .filter(is_chosen)
        .collect::<Vec<u32>>()[..]
    {
        [version] => Ok(version),
        _ => bail!(
            "choose exactly one of llvm14, llvm19 and llvm22, as in `--no-default-features --features llvm19`"
        ),
    }
}

fn output_of(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The first of `candidates` that runs and has the right major version.
fn find_tool(candidates: &[PathBuf], version_flag: &str, major: u32) -> Option<PathBuf> {
    candidates
        .iter()
        .filter_map(|name| which::which(name).ok())
        .find(|tool| {
            output_of(Command::new(tool).arg(version_flag))
                .is_ok_and(|version| version.starts_with(&format!("{major}.")))
        })
}

struct Llvm {
    major: u32,
    llvm_config: PathBuf,
}

impl Llvm {
    fn find(major: u32) -> Result<Self> {
        println!("cargo::rerun-if-env-changed=LLVM_CONFIG");
        let candidates: Vec<PathBuf> = match env::var_os("LLVM_CONFIG") {
            Some(named) => vec![named.into()],
            None => vec![
                format!("llvm-config-{major}").into(),
                format!("/opt/homebrew/opt/llvm@{major}/bin/llvm-config").into(),
                "llvm-config".into(),
            ],
        };
        let llvm_config = find_tool(&candidates, "--version", major).with_context(|| {
            format!(
                "LLVM {major} was not found: none of {candidates:?} has that version.\n\
                 Install it (on Debian, `apt-get install llvm-{major}-dev`) or point LLVM_CONFIG at its llvm-config.\n\
                 `--no-default-features` builds the interpreters alone, with no LLVM."
            )
        })?;
        Ok(Self { major, llvm_config })
    }

    fn config(&self, arguments: &[&str]) -> Result<String> {
        output_of(Command::new(&self.llvm_config).args(arguments))
    }

    fn find_clang(&self) -> Result<PathBuf> {
        let major = self.major;
        let beside_llvm = Path::new(&self.config(&["--bindir"])?).join("clang");
        find_tool(
            &[beside_llvm, format!("clang-{major}").into(), "clang".into()],
            "-dumpversion",
            major,
        )
        .with_context(|| {
            format!(
                "clang {major} was not found, and the runtime needs the clang that matches LLVM.\n\
                 Install it (on Debian, `apt-get install clang-{major}`)."
            )
        })
    }

    /// Links statically: loading the shared library would triple the time that a short run takes.
    fn link(&self) -> Result<()> {
        let Ok(libraries) =
            self.config(&[&["--link-static", "--libs"], &LLVM_COMPONENTS[..]].concat())
        else {
            // llvm-config's own complaint has a line for each library, and would bury this.
            bail!(
                "LLVM's static libraries are missing from {}.\n\
                 Install them (on Debian, `apt-get install llvm-{}-dev`).",
                self.config(&["--libdir"])?,
                self.major
            );
        };
        println!(
            "cargo::rustc-link-search=native={}",
            self.config(&["--libdir"])?
        );
        for library in libraries
            .split_whitespace()
            .filter_map(|flag| flag.strip_prefix("-l"))
        {
            println!("cargo::rustc-link-lib=static:-bundle={library}");
        }
        // These serve parts of LLVM that we never link.
        let unused = ["xml2"];
        let system = self.config(&["--link-static", "--system-libs"])?;
        for library in system
            .split_whitespace()
            .filter_map(|flag| flag.strip_prefix("-l"))
        {
            if !unused.contains(&library) {
                println!("cargo::rustc-link-lib={library}");
            }
        }
        if env::var("CARGO_CFG_TARGET_OS")? == "macos" {
            println!("cargo::rustc-link-lib=c++");
        } else {
            println!("cargo::rustc-link-lib=stdc++");
        }
        Ok(())
    }
}

fn compile_runtime(clang: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed=runtime-c");
    output_of(Command::new(clang).args(["-fsyntax-only", "runtime-c/modan/gmp_table.h"]))
        .context("GMP's header is missing. Install it (on Debian, `apt-get install libgmp-dev`)")?;
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    for (source, product, flags) in [
        ("prelude.c", "prelude.bc", AS_BITCODE),
        ("runtime.c", "runtime.bc", AS_BITCODE),
        ("runtime.c", "runtime.o", IN_SECTIONS),
        ("runtime.c", "runtime_for_jit.o", &[]),
        ("modan/gmp_static.c", "gmp_static.o", IN_SECTIONS),
    ] {
        let (source, product) = (Path::new("runtime-c").join(source), folder.join(product));
        output_of(
            Command::new(clang)
                .args(C_FLAGS)
                .args(flags)
                .arg("-c")
                .arg(source)
                .arg("-o")
                .arg(product),
        )?;
    }
    Ok(())
}

/// The names that `--cpu` takes. LLVM aborts on others and cannot list these, but clang does when it refuses one.
fn known_cpus(clang: &Path) -> Result<String> {
    let arguments = [
        "-Xclang",
        "-target-cpu",
        "-Xclang",
        "?",
        "-fsyntax-only",
        "-x",
        "c",
        "/dev/null",
    ];
    let complaint = String::from_utf8(Command::new(clang).args(arguments).output()?.stderr)?;
    let list = complaint
        .lines()
        .find_map(|line| line.split_once("values are: "))
        .context("clang lists no CPUs")?
        .1;
    Ok(list.replace(',', ""))
}
