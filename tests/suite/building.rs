//! `build`: its outputs, what it does to files, and what it says when a tool is
//! missing.

use crate::support::{CommandExt, Sandbox, Way, example, interpret, sampled};

fn with_example(name: &str) -> (Sandbox, String) {
    (
        Sandbox::with(name, example(name)),
        interpret(name, example(name)).text(),
    )
}

#[test]
fn every_kind_of_output_is_a_whole_program() {
    let names = ["fibonacci.modan", "alphabet.bf", "countdown.bsm", "a.twn"];
    for name in sampled(names, 3) {
        let source = if name == "a.twn" {
            "PUSH 65 PUSH 1 SYSCALL".into()
        } else {
            example(name)
        };
        let sandbox = Sandbox::with(name, &source);
        let expected = interpret(name, &source).text();
        for (emit, extension) in [("ll", "ll"), ("bc", "bc"), ("obj", "o"), ("asm", "s")] {
            let usual = format!("{}.{extension}", name.split('.').next().unwrap());
            let guessed = format!("out.{extension}");
            sandbox.run(&["build", name, "--emit", emit]).text();
            sandbox.run(&["build", name, "-o", &guessed]).text();
            assert!(sandbox.read(&usual) == sandbox.read(&guessed));
            assert!(
                sandbox.read(&usual)
                    == sandbox
                        .run(&["build", name, "--emit", emit, "-o", "-"])
                        .stdout
            );
            sandbox
                .tool("clang")
                .args([&usual, "-o", "linked"])
                .finish()
                .text();
            assert_eq!(
                sandbox.tool(sandbox.path("linked")).finish().text(),
                expected,
                "{name} as {emit}"
            );
        }
    }
}

#[test]
fn every_level_and_processor_gives_the_same_answer() {
    let (sandbox, expected) = with_example("mandelbrot.modan");
    for flags in [
        &["-O0"][..],
        &["-O1"],
        &["-O3"],
        &["-O3", "--cpu", "native"],
        &["-g", "-O2"],
    ] {
        assert_eq!(
            sandbox
                .run_by(
                    Way::Executable,
                    &[flags, &["mandelbrot.modan"]].concat(),
                    b""
                )
                .text(),
            expected
        );
    }
    sandbox
        .run(&["build", "--cpu", "nativ", "mandelbrot.modan"])
        .assert_says(2, &["did you mean native?"]);
}

#[test]
#[cfg(target_os = "linux")]
fn an_executable_needs_only_the_c_library() {
    let (sandbox, expected) = with_example("fibonacci.modan");
    sandbox.run(&["build", "fibonacci.modan"]).text();
    let headers = sandbox
        .tool("llvm-readelf")
        .args(["--dynamic", "fibonacci"])
        .finish()
        .text();
    let needed: Vec<&str> = headers
        .lines()
        .filter(|line| line.contains("NEEDED"))
        .collect();
    assert!(
        needed.len() == 1 && needed[0].contains("libc.so"),
        "{needed:?}"
    );
    assert_eq!(
        without_shared_gmp(&sandbox, sandbox.tool(sandbox.path("fibonacci"))).text(),
        expected
    );
}

/// Runs a command that cannot load GMP: an empty file of that name comes first in the search.
#[cfg(target_os = "linux")]
fn without_shared_gmp(
    sandbox: &Sandbox,
    mut command: std::process::Command,
) -> crate::support::Finished {
    sandbox.write("libgmp.so.10", "");
    command.env("LD_LIBRARY_PATH", sandbox.path("")).finish()
}

#[test]
#[cfg(target_os = "linux")]
fn without_shared_gmp_the_jit_and_lli_say_so_and_auto_goes_on() {
    let beyond_128_bits = "9".repeat(40);
    let countdown = "set r2 3000000\nagain:\nsub r2 r1\njump_if r2 again";
    let source = format!("{countdown}\nputn r1\nset r2 {beyond_128_bits}\nputn r2");
    let sandbox = Sandbox::with("a.mdasm", source);
    for way in [Way::Engine("jit"), Way::Lli] {
        let finished = without_shared_gmp(&sandbox, sandbox.runner(way, &["a.mdasm"]));
        finished.assert_says(1, &["a.mdasm:7:1", "GMP", "libgmp10"]);
        assert_eq!(finished.stdout, b"1");
    }
    assert_eq!(
        without_shared_gmp(&sandbox, sandbox.command(&["a.mdasm"])).text(),
        format!("1{beyond_128_bits}")
    );
}

#[test]
fn the_ir_names_blocks_after_labels_and_values_after_registers() {
    let (sandbox, _) = with_example("primes.modan");
    let ir = sandbox.run(&["primes.modan", "-l"]).text();
    assert!(ir.contains("\nlabel2:") && ir.contains("%r3 = phi i64"));
    sandbox.write(
        "a.mdasm",
        "set r3 3\n0: 1: add r2 r2\n2: mov r4 r2\nadd r2 r1\nmod r4 r3\nputn r4\njump_if r1 r4",
    );
    assert!(
        sandbox
            .run(&["-l", "-O0", "a.mdasm"])
            .text()
            .contains("switch i64 %label")
    );
}

#[test]
fn no_runtime_leaves_only_the_programs_own_code() {
    let sandbox = Sandbox::with("a.bf", "+.");
    let ir = sandbox.run(&["-l", "--no-runtime", "a.bf"]).text();
    assert!(ir.contains("i32 @sm_program() #"), "{ir}");
    assert!(ir.contains("declare void @sm_put_byte("), "{ir}");
    assert!(!ir.contains("sm_get_byte"), "{ir}");

    for emit in ["ll", "bc", "asm"] {
        let build = ["build", "a.bf", "--emit", emit, "-o", "-"];
        let whole = sandbox.run(&build).text();
        let bare = sandbox.command(&build).arg("--no-runtime").finish().text();
        assert!(bare.contains("sm_program") && !bare.contains("vsnprintf"));
        assert!(whole.contains("vsnprintf"));
    }
}

#[test]
fn two_builds_are_the_same_bytes() {
    let large = ",[>,[.>]<[<.]>-]".repeat(600);
    let sources = [
        "fibonacci.modan",
        "alphabet.bf",
        "guess.twn",
        "countdown.bsm",
    ]
    .map(|name| (name, example(name)));
    for (name, source) in sources.into_iter().chain([("large.bf", large)]) {
        for emit in ["exe", "bc"] {
            let build = || {
                Sandbox::with(name, &source)
                    .run(&["build", name, "--emit", emit, "-o", "-"])
                    .stdout
            };
            let first = build();
            assert!(first.len() > 1000 && first == build(), "{name} as {emit}");
        }
    }
}

#[test]
fn the_source_is_never_overwritten() {
    let sandbox = Sandbox::with("a", "▲７一王");
    std::os::unix::fs::symlink("a", sandbox.path("soft")).unwrap();
    std::fs::hard_link(sandbox.path("a"), sandbox.path("hard")).unwrap();
    for out in [&[][..], &["-o", "./a"], &["-o", "soft"], &["-o", "hard"]] {
        sandbox
            .run(&[&["build", "a"], out].concat())
            .assert_says(1, &["the source itself"]);
    }
    sandbox
        .command(&["build", "-", "-o", "a"])
        .after("exec < a")
        .finish()
        .assert_says(1, &["the source itself"]);
    assert_eq!(sandbox.read("a"), "▲７一王".as_bytes());
}

#[test]
fn an_unwritable_output_is_named() {
    let (sandbox, _) = with_example("hello.modan");
    for out in ["missing/a", "hello.modan/a", ".", "/dev/full"] {
        sandbox
            .run(&["build", "hello.modan", "-o", out])
            .assert_says(1, &[&format!("cannot write {out}")]);
    }
    assert_eq!(sandbox.files(), ["hello.modan"]);
}

#[test]
fn a_program_with_no_loop_to_compile_builds() {
    let sandbox = Sandbox::with("a.mdasm", "div r2 r1\nputn r2\n".repeat(400));
    let finished = sandbox.runner(Way::Executable, &["a.mdasm"]).finish();
    assert_eq!(finished.text(), "2.0".repeat(400));
}

#[test]
fn a_failed_build_leaves_the_old_output_and_no_litter() {
    let (sandbox, _) = with_example("fibonacci.modan");
    sandbox.write("out", "old");
    sandbox.write("bad.bf", "[");
    let failing = sandbox.script("failing", "echo 'no such linker' >&2; exit 3");
    let build = || sandbox.command(&["build", "fibonacci.modan", "-o", "out"]);

    sandbox
        .run(&["build", "bad.bf", "-o", "out"])
        .assert_says(1, &["unmatched"]);
    build()
        .env("PATH", "/nowhere")
        .finish()
        .assert_says(1, &["clang was not found", "apt-get install clang-"]);
    build()
        .env("SHOGIMODAN_CLANG", failing)
        .finish()
        .assert_says(1, &["could not link", "no such linker"]);
    build()
        .env("SHOGIMODAN_GMP", "/nowhere")
        .finish()
        .assert_says(1, &["apt-get install libgmp-dev"]);
    build()
        .env("TMPDIR", "/nowhere")
        .finish()
        .assert_says(1, &["TMPDIR"]);
    build()
        .args(["--emit", "ll"])
        .after("ulimit -f 1")
        .finish()
        .assert_says(1, &["cannot write out: File too large"]);
    assert_eq!(sandbox.read("out"), b"old");
    assert_eq!(
        sandbox.files(),
        ["bad.bf", "failing", "fibonacci.modan", "out"]
    );
}

#[test]
fn an_interrupted_build_leaves_no_litter() {
    let (sandbox, _) = with_example("hello.modan");
    let interrupting = sandbox.script("interrupting", "kill -INT $PPID; sleep 0.2");
    let finished = sandbox
        .command(&["build", "hello.modan"])
        .env("SHOGIMODAN_CLANG", interrupting)
        .finish();
    assert_eq!(
        (finished.status, sandbox.files()),
        (-2, vec!["hello.modan".into(), "interrupting".into()])
    );
}

#[test]
fn the_jit_needs_no_clang_and_doctor_says_what_is_missing() {
    let (sandbox, expected) = with_example("fibonacci.modan");
    let without_clang =
        |arguments: &[&str]| sandbox.command(arguments).env("PATH", "/nowhere").finish();
    assert_eq!(
        without_clang(&["--engine", "jit", "fibonacci.modan"]).text(),
        expected
    );
    assert_eq!(
        sandbox
            .run(&["doctor"])
            .text()
            .lines()
            .filter(|line| line.starts_with("ok "))
            .count(),
        4
    );
    let doctor = without_clang(&["doctor"]);
    assert!(
        doctor.status == 1 && String::from_utf8_lossy(&doctor.stdout).contains("missing  clang: "),
        "{doctor:?}"
    );
}

#[test]
fn an_output_that_is_a_link_is_written_through() {
    let (sandbox, expected) = with_example("hello.modan");
    std::os::unix::fs::symlink("target", sandbox.path("dangling")).unwrap();
    sandbox
        .run(&["build", "hello.modan", "-o", "dangling"])
        .text();
    assert!(sandbox.path("dangling").is_symlink());
    assert_eq!(
        sandbox.tool(sandbox.path("target")).finish().text(),
        expected
    );

    // `same` is a hard link to the open file. It gets the executable only if `build` writes
    // into that file, and does not replace it.
    let build = sandbox.command(&["build", "hello.modan", "-o", "/dev/fd/3"]);
    build.after("exec 3> open; ln open same").finish().text();
    assert_eq!(sandbox.tool(sandbox.path("same")).finish().text(), expected);
}

#[test]
fn temporary_folders_are_private() {
    let (sandbox, _) = with_example("hello.modan");
    let mut build = sandbox.command(&["build", "hello.modan"]);
    build.env(
        "SHOGIMODAN_CLANG",
        sandbox.script("spy", "ls -ld . >&2; exit 1"),
    );
    build
        .after("umask 0")
        .finish()
        .assert_says(1, &["drwx------"]);
}
