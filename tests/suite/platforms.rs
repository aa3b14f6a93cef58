//! Building for other machines: `--static` and `--target`.

use crate::support::{CommandExt, Sandbox, example, interpret, project_file};

const AARCH64: &str = "--target=aarch64-linux-gnu";
/// This program prints big Integers, and so needs GMP.
const PROGRAM: &str = "fibonacci.modan";

fn with_program() -> (Sandbox, String) {
    let expected = interpret(PROGRAM, example(PROGRAM)).text();
    (Sandbox::with(PROGRAM, example(PROGRAM)), expected)
}

fn describe(sandbox: &Sandbox, file: &str) -> String {
    let mut readelf = sandbox.tool("llvm-readelf");
    readelf
        .args(["--file-header", "--program-headers", file])
        .finish()
        .text()
}

#[test]
fn a_static_executable_loads_no_library() {
    let (sandbox, expected) = with_program();
    for target in ["x86_64-linux-gnu", "x86_64-unknown-linux-gnu"] {
        sandbox
            .run(&["build", "--static", "--target", target, PROGRAM, "-o", "a"])
            .text();
        let headers = describe(&sandbox, "a");
        assert!(
            !headers.contains("INTERP") && !headers.contains("DYNAMIC"),
            "{headers}"
        );
        assert_eq!(sandbox.tool(sandbox.path("a")).finish().text(), expected);
    }
}

#[test]
fn only_linking_needs_the_cross_tools() {
    let (sandbox, _) = with_program();
    let build = |output: &str| {
        let mut command = sandbox.command(&["build", AARCH64, PROGRAM, "-o", output]);
        command.env("PATH", "/nowhere").finish().text();
        sandbox.read(output)
    };
    let has = |file: Vec<u8>, text: &str| String::from_utf8_lossy(&file).contains(text);
    assert!(has(
        build("a.ll"),
        "target triple = \"aarch64-unknown-linux-gnu\""
    ));
    assert!(has(build("a.bc"), "aarch64-unknown-linux-gnu"));
    assert!(has(build("a.s"), "adrp"));
    build("a.o");
    assert!(describe(&sandbox, "a.o").contains("AArch64"));
}

#[test]
fn wrong_usage_names_the_choices() {
    let (sandbox, _) = with_program();
    let build = |flags: &[&str]| sandbox.run(&[&["build", PROGRAM], flags].concat());
    build(&["--target", "riscv64"]).assert_says(2, &["x86_64-linux-gnu", "aarch64-linux-gnu"]);
    build(&[AARCH64, "--cpu", "native"]).assert_says(2, &["cortex-a72"]);
    build(&["--static", "--emit", "obj"]).assert_says(2, &["--emit exe"]);
    build(&[AARCH64, "--cpu", "cortex-a72", "--emit", "obj"]).text();
}

#[test]
fn a_missing_cross_tool_is_named_with_its_package() {
    let (sandbox, _) = with_program();
    // This clang fails to link, and finds no file that it is asked for.
    let clang = sandbox.script("clang", "exit 1");
    let build = |gmp: &str| {
        let mut command = sandbox.command(&["build", AARCH64, PROGRAM]);
        command.env("PATH", clang.parent().unwrap());
        command.env("SHOGIMODAN_GMP_CROSS", gmp).finish()
    };
    build("/nowhere").assert_says(1, &["apt-get install lld-"]);
    sandbox.script("ld.lld", "exit 1");
    build("/nowhere").assert_says(1, &["apt-get install libgmp-dev:arm64"]);
    build("/dev/null").assert_says(1, &["apt-get install libc6-dev-arm64-cross"]);
}

/// Checks that the runtime compiles to the same assembly with `foreign.h` as with the system's
/// headers.
fn assert_headers_agree(target: &str) {
    let sandbox = Sandbox::new();
    let assembly = |flags: &[&str]| {
        let mut clang = sandbox.tool("clang");
        clang.args([target, "-O2", "-S", "-o", "-"]).args(flags);
        clang
            .arg(project_file("runtime-c/runtime.c"))
            .finish()
            .text()
    };
    let empty_headers = concat!("-isystem", env!("OUT_DIR"), "/include");
    let ours = format!(
        "--include={}",
        project_file("runtime-c/foreign.h").display()
    );
    assert!(assembly(&[]) == assembly(&["-nostdlibinc", empty_headers, &ours]));
}

#[test]
fn our_declarations_agree_with_the_systems_headers() {
    assert_headers_agree("--target=x86_64-linux-gnu");
}

#[test]
#[ignore = "needs scripts/setup --cross"]
fn our_declarations_agree_with_the_headers_on_aarch64() {
    assert_headers_agree(AARCH64);
}

#[test]
#[ignore = "needs scripts/setup --cross"]
fn an_ordinary_executable_runs_on_aarch64_at_every_level() {
    let sandbox = Sandbox::new();
    for name in [PROGRAM, "mandelbrot.modan", "alphabet.bf"] {
        sandbox.write(name, example(name));
        let expected = interpret(name, example(name));
        for level in ["-g", "-O1", "-O2", "-O3"] {
            sandbox
                .run(&["build", AARCH64, level, name, "-o", "a"])
                .text();
            assert_eq!(sandbox.tool("qemu-aarch64").arg("a").finish(), expected);
        }
    }
    let doctor = sandbox.run(&["doctor"]).text();
    assert!(
        doctor.contains("aarch64-linux-gnu") && !doctor.contains("not found"),
        "{doctor}"
    );
}
