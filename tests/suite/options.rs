//! The command line's conventions for running and checking.

use serde_json::Value;

use crate::support::{CommandExt, Sandbox, Way, example};

const SEVEN: &str = "▲７一王";
const ONE_OF_EACH: [&str; 4] = ["hello.modan", "alphabet.bf", "guess.twn", "countdown.bsm"];

#[test]
fn the_source_may_be_standard_input() {
    let sandbox = Sandbox::new();
    for arguments in [&[][..], &["-"], &["run", "-"]] {
        assert_eq!(sandbox.command(arguments).feed(SEVEN).text(), "7");
    }
    assert_eq!(
        sandbox.command(&["--lang", "karakara"]).feed("!b").text(),
        "1\n"
    );
    sandbox
        .command(&[])
        .feed("▲１一馬")
        .assert_says(1, &["<stdin>:1:1"]);
}

#[test]
fn the_source_may_be_an_argument_and_leaves_the_input_to_the_program() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(&["-e", SEVEN]).text(), "7");
    let mut echo = sandbox.command(&["run", "--eval", "--,.", "--lang", "brainfuck"]);
    assert_eq!(echo.feed("x").text(), "x");
    sandbox
        .run(&["-e", "▲１一馬"])
        .assert_says(1, &["<eval>:1:1"]);
}

#[test]
fn several_files_share_the_input() {
    let sandbox = Sandbox::with("one.bf", ",.");
    for way in Way::all() {
        if let Way::Engine(_) = way {
            let command = sandbox.runner(way, &["one.bf"; 3]);
            assert_eq!(
                command.after("exec < <(printf abcd)").finish().text(),
                "abc"
            );
        }
    }
}

#[test]
fn several_files_each_get_a_fresh_machine_even_after_a_failure() {
    let sandbox = Sandbox::with("a.modan", "▲７七歩 △同　王 ▲同　龍");
    sandbox.write("b.modan", "▲１一馬");
    for way in Way::all()
        .into_iter()
        .filter(|way| matches!(way, Way::Engine(_)))
    {
        let finished = sandbox.run_by(way, &["a.modan", "b.modan", "a.modan"], b"");
        finished.assert_says(1, &["b.modan:1:1", "stack is empty"]);
        assert_eq!(finished.stdout, b"1414");
    }
}

#[test]
fn the_language_comes_from_the_flag_the_magic_or_the_extension() {
    let sandbox = Sandbox::with("A.BSM", "!b");
    sandbox.write("plain", SEVEN);
    sandbox.write("magic", b"\0TWN\x01A\x01\x01\x00");
    assert_eq!(sandbox.run(&["A.BSM", "plain", "magic"]).text(), "1\n7A");
    assert_eq!(sandbox.run(&["--lang", "brainfuck", "A.BSM"]).text(), "");
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let sandbox = Sandbox::with("file", SEVEN);
    std::fs::create_dir(sandbox.path("folder")).unwrap();
    std::os::unix::fs::symlink("loop", sandbox.path("loop")).unwrap();
    let causes = [
        ("missing", "No such file"),
        ("folder", "folder"),
        ("file/a", "Not a directory"),
        ("loop", "symbolic links"),
    ];
    for subcommand in ["run", "build", "check", "asm", "disasm", "fmt"] {
        for (name, cause) in causes {
            sandbox
                .run(&[subcommand, name])
                .assert_says(1, &[&format!("cannot read {name}"), cause]);
        }
    }
}

#[test]
fn wrong_usage_is_status_2() {
    let lines = [
        "--engine fast a",
        "--max-memory lots a",
        "--encoding klingon a",
        "--cell-bits 7 a",
        "--strict --eof zero a",
        "--lang c a",
        "--time-limit 0 a",
        "--max-output some a",
        "-e + a",
        "-l a b",
        "--no-runtime a",
        "build --no-runtime a",
        "build --no-runtime -o a.o a",
        "build",
        "build -O4 a",
        "completions dos",
    ];
    for line in lines {
        let finished = Sandbox::new().run(&line.split(' ').collect::<Vec<_>>());
        finished.assert_says(2, &["error:", "--help"]);
        assert!(finished.stdout.is_empty());
    }
}

#[test]
fn timings_debug_and_trace_work_for_every_language_and_engine() {
    for name in ONE_OF_EACH {
        let sandbox = Sandbox::with(name, example(name));
        let plain = sandbox.command(&[name]).feed("58\n").text();
        for way in Way::all() {
            let Way::Engine(engine) = way else { continue };
            let finished = sandbox.run_by(way, &["--debug", "--timings", name], b"58\n");
            assert_eq!(finished.stdout, plain.as_bytes());
            let places = ["=== AST ===\n", "=== ISEQ ===\n", "=== RUN ===\n"]
                .map(|title| finished.stderr.find(title).unwrap());
            assert!(places.is_sorted());

            let timings: Value =
                serde_json::from_str(finished.stderr.lines().last().unwrap()).unwrap();
            let [parse, compile, execute, total] =
                ["parse", "compile", "execute", "total"].map(|key| timings[key].as_f64().unwrap());
            assert!(
                parse > 0.0 && execute > 0.0 && parse + compile + execute <= total,
                "{timings}"
            );
            let finisher = timings["engine"].as_str().unwrap();
            match engine {
                "auto" => assert!(["interp", "jit"].contains(&finisher)),
                _ => assert_eq!(finisher, engine),
            }
            assert_eq!(compile > 0.0, finisher != "interp");

            let traced = sandbox.run_by(way, &["--trace", name], b"58\n");
            assert_eq!(traced.stdout, plain.as_bytes());
            assert!(
                traced.stderr.lines().count() > 20
                    && traced.stderr.lines().all(|line| line.starts_with(name))
            );
        }
    }
}

#[test]
fn debug_shows_kaguyas_instruction_sequence() {
    let debug = Sandbox::with("a.bf", ">>[<>[+-]]")
        .run(&["-d", "a.bf"])
        .stderr;
    let sequence = "forward,forward,branch_ifzero 8,backward,forward,branch_ifzero 4,increment,decrement,\
                    branch_unlesszero -2,branch_unlesszero -6,leave,";
    assert!(
        debug.contains(&format!(
            "=== ISEQ ===\n{}=== OPTIMISED ===",
            sequence.replace(',', "\n")
        )),
        "{debug}"
    );
}

#[test]
fn a_trace_shows_what_each_move_changed() {
    let trace = Sandbox::with("a.modan", "▲７六銀 △同　龍\n▲１二飛 *2")
        .run(&["--trace", "a.modan"])
        .stderr;
    let expected = "a.modan:1:1: mul r7 r6        r7 = 42\n\
                    a.modan:1:6: push r7          pushed 42  [depth 1, top 42]\n\
                    a.modan:2:1: jump_if r1 r2    to *2\n";
    assert_eq!(trace, expected);
}

#[test]
fn check_fails_on_a_warning_only_if_asked_to() {
    let sandbox = Sandbox::with("a.modan", "*1 *1 ▲７一王");
    sandbox
        .run(&["check", "a.modan"])
        .assert_says(0, &["warning", "a.modan:1:4"]);
    sandbox
        .run(&["check", "--deny-warnings", "a.modan"])
        .assert_says(1, &["--deny-warnings"]);
    assert!(sandbox.run(&["check", "a.modan"]).stdout.is_empty());
}

#[test]
fn odd_file_names_stay_text() {
    let names = [
        "-l.modan",
        "a\"b'c$(d)`e`.modan",
        "%s%n%d.modan",
        "a\\00b.modan",
        "\x1b[2J\n\u{202e}.modan",
    ];
    for (index, name) in names.into_iter().enumerate() {
        let sandbox = Sandbox::with(name, "▲７一王 ▲１一馬");
        let shown = name
            .replace('\x1b', "\\u{1b}")
            .replace('\n', "\\n")
            .replace('\u{202e}', "\\u{202e}");
        for way in Way::in_turn(index) {
            let finished = sandbox.run_by(way, &["--", name], b"");
            let expected =
                format!("{shown}:1:6: error: cannot pop: the stack is empty; push a value first\n");
            assert_eq!(
                (finished.status, &finished.stdout[..], finished.stderr),
                (1, &b"7"[..], expected),
                "{way:?}"
            );
        }
    }
}

#[test]
fn help_version_completions_and_the_man_page() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .run(&["--help"])
            .text()
            .contains("shogimodan build hello.modan -o hello")
    );
    let llvm = option_env!("SHOGIMODAN_LLVM_VERSION")
        .map_or("without LLVM".into(), |version| format!("LLVM {version}"));
    assert_eq!(
        sandbox.run(&["--version"]).text(),
        format!("shogimodan {} ({llvm})\n", env!("CARGO_PKG_VERSION"))
    );
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            sandbox
                .run(&["completions", shell])
                .text()
                .contains("deny-warnings")
        );
    }
    let page = sandbox.run(&["man"]).text();
    assert!(
        page.contains(".TH shogimodan 1") && page.contains(r"\-\-emit"),
        "{page}"
    );
}

#[test]
#[cfg(not(feature = "native"))]
fn without_llvm_compiling_says_what_is_needed() {
    let sandbox = Sandbox::with("a.modan", SEVEN);
    for arguments in [
        &["build", "a.modan"][..],
        &["-l", "a.modan"],
        &["--engine", "jit", "a.modan"],
    ] {
        sandbox
            .run(arguments)
            .assert_says(1, &["built without LLVM", "llvm-14-dev"]);
    }
    assert_eq!(sandbox.run(&["doctor"]).status, 1);
}

#[test]
#[cfg(feature = "native")]
fn debug_shows_the_ir_after_a_pass_that_it_names() {
    let sandbox = Sandbox::with("a.modan", "▲７六銀 △同　王");
    let finished = sandbox.run(&["--debug=lower", "a.modan"]);
    finished.assert_says(0, &["=== IR AFTER lower ===", "=== RUN ==="]);
    assert_eq!(finished.stdout, b"42");
    let unknown = sandbox.run(&["--debug=lowr", "a.modan"]);
    unknown.assert_says(1, &["no pass", "lower, "]);
}
