//! Too much of anything is an error that says `limit`, and never an abort or a
//! signal.

use crate::support::{CommandExt, Sandbox, Way, example, interpret, sampled};

const RUNAWAYS: [(&str, &str); 12] = [
    (
        "array.mdasm",
        "array a = r7 u64\nagain:\nadd r2 #500\nstore a r2 r2\njump again",
    ),
    (
        "swap.mdasm",
        "push r2\npush r2\nagain:\npop r2\npop r3\npush r2\npush r3\nputn r1\npush r3\njump again",
    ),
    (
        "widen.mdasm",
        "push r2\nagain:\npop r2\ndiv r2 r3\npush r2\nputn r1\npush r3\njump again",
    ),
    ("stack.mdasm", "again:\npush r2\njump again"),
    ("floats.mdasm", "div r2 r3\nagain:\npush r2\njump again"),
    ("square.mdasm", "again:\nmul r3 r3\njump again"),
    (
        "bigs.mdasm",
        "set r2 99999999999999999999999\nagain:\nadd r2 r1\npush r2\njump again",
    ),
    ("right.bf", "+[>+]"),
    ("left.bf", "+[<+]"),
    (
        "stride.bf",
        "+[>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>+]",
    ),
    ("scan.bf", "+[[<<<<<<<<<]+]"),
    ("stack.bsm", "あついかも、ぷはーふう"),
];

#[test]
fn a_runaway_program_meets_max_memory() {
    for (index, (name, source)) in RUNAWAYS.into_iter().enumerate() {
        let sandbox = Sandbox::with(name, source);
        let on_interpreter = sandbox.run(&["--engine", "interp", "--max-memory", "1M", name]);
        on_interpreter.assert_says(
            1,
            &[
                &format!("{name}:"),
                "memory limit of 1048576 bytes",
                "--max-memory",
            ],
        );
        for way in Way::in_turn(index) {
            let finished = sandbox.run_by(way, &["--max-memory", "1M", name], b"");
            finished.assert_says(1, &["memory limit of"]);
            // Engines differ in the overhead that they count for a big Integer, so
            // `bigs.mdasm` may stop at its `add` or at its `push`.
            assert!(
                name == "bigs.mdasm" || finished == on_interpreter,
                "{name} by {way:?}: {}",
                finished.stderr
            );
        }
    }
}

#[test]
fn a_runaway_program_meets_the_systems_limit() {
    for (name, source) in sampled(RUNAWAYS, 2) {
        let sandbox = Sandbox::with(name, source);
        for way in Way::self_contained() {
            let limit = if way == Way::Executable {
                30_000
            } else {
                200_000
            };
            let finished = sandbox
                .runner(way, &[name])
                .after(&format!("ulimit -v {limit}"))
                .finish();
            finished.assert_says(
                1,
                &[
                    &format!("{name}:"),
                    "memory limit reached: the system refused",
                ],
            );
        }
    }
}

#[test]
fn small_programs_run_in_little_address_space() {
    for name in ["fibonacci.modan", "alphabet.bf", "countdown.bsm"] {
        let sandbox = Sandbox::with(name, example(name));
        for way in Way::self_contained() {
            let finished = sandbox
                .runner(way, &[name])
                .after("ulimit -v 200000")
                .finish();
            assert_eq!(
                finished,
                interpret(name, example(name)),
                "{name} by {way:?}"
            );
        }
    }
}

#[test]
fn making_and_dropping_big_integers_takes_constant_memory() {
    let body = "mov r4 r3\nmul r4 r2\npush r4\nmul r4 r4\npop r4\nmod r4 r3\nadd r4 r2\nsub r2 r1";
    let source = format!(
        "set r2 600000\nset r3 {}\nagain:\n{body}\njump_if r2 again\nputn r4",
        "9".repeat(400)
    );
    let sandbox = Sandbox::with("a.mdasm", source);
    for way in Way::all() {
        let mut runner = sandbox.runner(way, &["--max-memory", "8K", "a.mdasm"]);
        let finished = if way == Way::Executable {
            runner.after("ulimit -v 10000").finish()
        } else {
            runner.finish()
        };
        assert_eq!(finished.text(), "1", "{way:?}");
    }
}

#[test]
fn an_array_takes_about_a_byte_for_a_byte() {
    let source = "array a = r7 u8\nset r2 0\nagain:\nadd r2 #1000\nstore a r2 #7\n\
                  jump_lt r2 #100000000 again\nload r3 a r2\nputn r3";
    let sandbox = Sandbox::with("a.mdasm", source);
    for way in Way::all() {
        let enough = sandbox.run_by(way, &["--max-memory", "200M", "a.mdasm"], b"");
        assert_eq!(enough.text(), "7", "{way:?}");
        let too_little = sandbox.run_by(way, &["--max-memory", "90M", "a.mdasm"], b"");
        too_little.assert_says(1, &["a.mdasm:5:1", "memory limit"]);
    }
}

#[test]
fn an_oversized_or_endless_source_is_refused() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge.modan"))
        .unwrap()
        .set_len((64 << 20) + 1)
        .unwrap();
    for arguments in [
        &["huge.modan"][..],
        &["/dev/zero"],
        &["check", "/dev/zero"],
        &["fmt", "huge.modan"],
        &["-"],
    ] {
        for limit in ["200000", "unlimited"] {
            let mut command = sandbox
                .command(arguments)
                .after(&format!("ulimit -v {limit}; exec < /dev/zero"));
            command.finish().assert_says(1, &["limit"]);
        }
    }
}

#[test]
fn a_large_source_under_a_small_limit_is_refused() {
    for (name, text) in [
        ("a.bf", "[]"),
        ("a.modan", "*1"),
        ("a.mdasm", "a:\n"),
        ("a.twn", "1 "),
        ("a.bsm", "!"),
    ] {
        let sandbox = Sandbox::with(name, text.repeat(20_000_000 / text.len()));
        sandbox
            .command(&[name])
            .after("ulimit -v 200000")
            .finish()
            .assert_says(1, &[name, "limit"]);
    }
}

/// None of these commands works out beforehand how much memory it will need.
#[test]
fn any_command_that_is_refused_memory_says_so() {
    let sandbox = Sandbox::with("open.bf", "[".repeat(2_100_000));
    let run = |limit: &str, arguments: &[&str]| sandbox.command(arguments).after(limit).finish();
    let refusal = "error: memory limit reached";
    let checked = run("ulimit -v 200000", &["check", "open.bf"]);
    // Without LLVM the command is smaller, and may get as far as the brackets.
    let error = match cfg!(feature = "native") {
        true => refusal,
        false => "error",
    };
    checked.assert_says(1, &["open.bf", error]);

    // The file is no game, so there is an error even if it fits in memory.
    sandbox.write("labels.modan", "*1".repeat(400_000));
    run("ulimit -v 200000", &["check", "--legal", "labels.modan"]).assert_says(1, &["error"]);

    // This search would take minutes, so it is given very little memory. At some of these
    // limits, memory runs out just as one of its threads starts.
    for kibibytes in sampled((4000..8000).step_by(20), 20) {
        let limit = format!("ulimit -d {kibibytes}");
        run(&limit, &["compose", "hi", "--effort", "50"]).assert_says(1, &[refusal]);
    }
}

#[test]
fn a_million_nested_brackets() {
    let sandbox = Sandbox::with(
        "deep.bf",
        format!("+{}-{}+.", "[".repeat(1_000_000), "]".repeat(1_000_000)),
    );
    for way in Way::all() {
        assert_eq!(
            sandbox.run_by(way, &["deep.bf"], b"").text(),
            "\x01",
            "{way:?}"
        );
    }
    sandbox.write(
        "busy.bf",
        format!("+{}{}+.", "[>+".repeat(1_000_000), "<-]".repeat(1_000_000)),
    );
    assert_eq!(sandbox.run(&["busy.bf"]).text(), "\x01");
}

/// LLVM cannot survive being refused memory, so the program must not use it all up
/// while LLVM works.
#[test]
fn a_runaway_program_does_not_starve_the_compiler() {
    let source = "set r2 999999999999999999999999\nagain:\nadd r2 r1\npush r2\njump again";
    let sandbox = Sandbox::with("a.mdasm", source);
    for limit in sampled((100_000..=250_000).step_by(15_000), 3) {
        let mut command = sandbox
            .command(&["a.mdasm"])
            .after(&format!("ulimit -v {limit}"));
        command.finish().assert_says(1, &["memory limit"]);
    }
}

/// GMP takes working space from the heap even for short numbers. Each limit here
/// makes a different allocation fail, and some of those allocations are GMP's.
#[test]
#[cfg(feature = "native")]
fn memory_may_run_out_inside_gmp() {
    let number = "9".repeat(700);
    let source = format!("set r2 {number}\nagain:\nadd r2 r1\npush r2\nputn r2\njump again");
    let sandbox = Sandbox::with("a.mdasm", source);
    let built = sandbox.runner(Way::Executable, &["a.mdasm"]);
    for limit in (5000..5800).step_by(20) {
        let runner = sandbox.tool(built.get_program());
        let finished = runner.after(&format!("ulimit -v {limit}")).finish();
        finished.assert_says(1, &["a.mdasm:", "the system refused"]);
    }
}

#[test]
fn a_long_number_is_printed_on_a_small_stack() {
    let source = format!("set r2 10\n{}putn r2", "mul r2 r2\n".repeat(18));
    let sandbox = Sandbox::with("a.mdasm", source);
    for way in Way::self_contained() {
        for level in ["-O0", "-O2"] {
            let runner = sandbox.runner(way, &[level, "a.mdasm"]);
            let digits = runner.after("ulimit -s 64").finish().text();
            assert_eq!(digits, format!("1{}", "0".repeat(1 << 18)), "{way:?}");
        }
    }
}

#[test]
#[cfg(feature = "native")]
fn a_linker_that_is_short_of_memory_is_not_said_to_be_missing() {
    let sandbox = Sandbox::with("a.mdasm", "putn r2");
    let clang = sandbox.script("clang", "exit 127");
    let mut command = sandbox.command(&["--engine", "aot", "a.mdasm"]);
    command.env("SHOGIMODAN_CLANG", clang);
    let finished = command.after("ulimit -v 200000").finish();
    finished.assert_says(1, &["memory limit"]);
    assert!(!finished.stderr.contains("install"), "{}", finished.stderr);
}
