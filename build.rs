//! Finds LLVM and links it, and compiles `runtime-c/` with the matching clang
//! into files that the crate embeds. Without an LLVM feature there is nothing
//! to do.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

const LLVM_VERSIONS: [u32; 3] = [14, 19, 22];
const LLVM_COMPONENTS: [&str; 9] = [
    "core",
    "bitreader",
    "bitwriter",
    "linker",
    "passes",
    "orcjit",
    "x86",
    "aarch64",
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
/// Gives each function and variable a section of its own, so that the linker can
/// drop the unused ones.
const IN_SECTIONS: &[&str] = &["-ffunction-sections", "-fdata-sections"];
/// The system's headers that `runtime-c/foreign.h` stands in for.
const FOREIGN_HEADERS: &str = "dlfcn.h errno.h fcntl.h gmp.h math.h poll.h setjmp.h signal.h \
                               stdio.h stdlib.h string.h sys/resource.h sys/time.h time.h \
                               ucontext.h unistd.h";

/// A file that is made from `runtime-c/`: its source, its name and its flags.
type Product = (&'static str, &'static str, &'static [&'static str]);
const PRODUCTS: [Product; 4] = [
    ("prelude.c", "prelude.bc", AS_BITCODE),
    ("runtime.c", "runtime.bc", AS_BITCODE),
    ("runtime.c", "runtime.o", IN_SECTIONS),
    ("modan/gmp_static.c", "gmp_static.o", IN_SECTIONS),
];
/// The JIT drops no sections, and loads an object faster if it has few.
const PRODUCT_FOR_JIT: Product = ("runtime.c", "runtime_for_jit.o", &[]);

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
    shorten_start_up()?;
    compile_runtime(&clang)?;
    println!(
        "cargo::rustc-env=SHOGIMODAN_LLVM_VERSION={}",
        llvm.config(&["--version"])?
    );
    println!(
        "cargo::rustc-env=SHOGIMODAN_LLVM_BIN={}",
        llvm.config(&["--bindir"])?
    );
    println!(
        "cargo::rustc-env=SHOGIMODAN_RUNTIME_CLANG={}",
        clang.display()
    );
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

    /// Links statically: loading the shared library would triple the time that
    /// a short run takes.
    fn link(&self) -> Result<()> {
        let Ok(libraries) =
            self.config(&[&["--link-static", "--libs"], &LLVM_COMPONENTS[..]].concat())
        else {
            // llvm-config's own complaint has a line for each library, and
            // would bury this.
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
        // Only components of LLVM that we never link need these libraries.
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

/// Makes the command start faster. Every run would otherwise load the shared
/// libraries that LLVM needs, even if it never calls LLVM, so they are linked
/// statically. This affects only our binary: a program that uses this crate as a
/// library is linked as its author chooses.
fn shorten_start_up() -> Result<()> {
    let target = env::var("TARGET")?;
    if !target.ends_with("linux-gnu") {
        return Ok(());
    }
    // Given both, the linker prefers a shared library to an archive. So the
    // archives are copied to a folder of their own, which it searches first.
    let folder = PathBuf::from(env::var("OUT_DIR")?).join("archives");
    _ = fs::remove_dir_all(&folder);
    fs::create_dir(&folder)?;
    let mut names = vec!["libstdc++.a"];
    // A distribution wants these shared, so that its security updates reach them.
    println!("cargo::rerun-if-env-changed=SHOGIMODAN_SHARED_LIBRARIES");
    if env::var_os("SHOGIMODAN_SHARED_LIBRARIES").is_none() {
        names.extend(["libtinfo.a", "libz.a", "libzstd.a"]);
    }
    for name in names {
        let found = output_of(Command::new("cc").arg(format!("-print-file-name={name}")));
        let archive = PathBuf::from(found.unwrap_or_default());
        if archive.is_absolute() {
            fs::copy(archive, folder.join(name))?;
        }
    }
    println!("cargo::rustc-link-arg-bins=-L{}", folder.display());

    // LLVM has hundreds of static constructors, which run at every start. If their
    // code is kept together, they touch few pages. GNU ld does that by itself, but
    // on x86-64 Rust links with lld, which has to be asked.
    if target.starts_with("x86_64") {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,keep-text-section-prefix");
        // The loader reads LLVM's 150,000 relocations at every start. They take
        // megabytes unless they are packed.
        if target == env::var("HOST")? && loader_reads_packed_relocations() {
            println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
        }
    }
    Ok(())
}

/// glibc's loader reads packed relocations from version 2.36 on.
fn loader_reads_packed_relocations() -> bool {
    let version = output_of(Command::new("getconf").arg("GNU_LIBC_VERSION")).unwrap_or_default();
    let minor = version.split('.').nth(1).map(str::parse::<u32>);
    matches!(minor, Some(Ok(36..)))
}

fn compile_runtime(clang: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed=runtime-c");
    output_of(Command::new(clang).args(["-fsyntax-only", "runtime-c/modan/gmp_table.h"]))
        .context("GMP's header is missing. Install it (on Debian, `apt-get install libgmp-dev`)")?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let foreign_flags = foreign_flags(&out.join("include"))?;
    let compile = |destination: &str, target_flags: &[String], (source, name, flags): Product| {
        fs::create_dir_all(out.join(destination))?;
        let mut command = Command::new(clang);
        command.args(C_FLAGS).args(target_flags).args(flags);
        command.arg("-c").arg(Path::new("runtime-c").join(source));
        output_of(command.arg("-o").arg(out.join(destination).join(name)))
    };
    for product in PRODUCTS {
        compile("host", &[], product)?;
        compile("foreign", &foreign_flags, product)?;
    }
    compile("host", &[], PRODUCT_FOR_JIT)?;

    let host_cpus = known_cpus(clang, &[])?;
    let foreign_cpus = known_cpus(clang, &foreign_flags)?;
    println!("cargo::rustc-env=SHOGIMODAN_HOST_CPUS={host_cpus}");
    println!("cargo::rustc-env=SHOGIMODAN_FOREIGN_CPUS={foreign_cpus}");
    Ok(())
}

/// The flags that compile for Linux on the other architecture, with none of that
/// system's headers. `foreign.h` declares what the runtime needs from them, and empty
/// files in `include` satisfy the `#include` lines.
fn foreign_flags(include: &Path) -> Result<Vec<String>> {
    fs::create_dir_all(include.join("sys"))?;
    for header in FOREIGN_HEADERS.split(' ') {
        fs::write(include.join(header), "")?;
    }
    let architecture = match env::var("CARGO_CFG_TARGET_ARCH")?.as_str() {
        "aarch64" => "x86_64",
        _ => "aarch64",
    };
    Ok(vec![
        format!("--target={architecture}-linux-gnu"),
        format!("-isystem{}", include.display()),
        "-nostdlibinc".into(),
        "--include=runtime-c/foreign.h".into(),
        "-Werror=implicit-function-declaration".into(),
    ])
}

/// The names that `--cpu` takes, with spaces between them. LLVM aborts on others.
///
/// LLVM's C interface cannot list them, and `clang --print-supported-cpus`
/// includes 32-bit processors, on which LLVM aborts too. But clang lists exactly
/// the right names when it refuses an unknown one. That message may change in a new
/// version, so the build fails unless it has the shape that we know.
fn known_cpus(clang: &Path, target_flags: &[String]) -> Result<String> {
    let refusal = Command::new(clang)
        .args(target_flags)
        .args(["-Xclang", "-target-cpu", "-Xclang", "?"])
        .args(["-fsyntax-only", "-x", "c", "/dev/null"])
        .output()?;
    let complaint = String::from_utf8_lossy(&refusal.stderr);
    let (_, list) = complaint.split_once("values are: ").unwrap_or_default();
    let names: Vec<&str> = list.trim_end().split(", ").collect();

    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    let are_names = names.iter().all(|name| name.chars().all(is_in_name));
    // For each architecture, a name from early in its list and a name from late in it.
    let has_landmarks = [["core2", "x86-64"], ["cortex-a53", "a64fx"]]
        .iter()
        .any(|landmarks| landmarks.iter().all(|name| names.contains(name)));
    ensure!(
        are_names && has_landmarks,
        "{} no longer lists processors as `known_cpus` in build.rs expects. It said:\n{complaint}",
        clang.display()
    );
    Ok(names.join(" "))
}
