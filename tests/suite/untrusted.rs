//! `--time-limit` and `--max-output`, in every way of running a program.

use std::process::{Command, Stdio};

use crate::support::{CommandExt, Finished, Sandbox, Way};

const PRINT_A: &str = "++++++++[>++++++++<-]>+.";

/// Runs a program that prints and then never ends, and checks the error.
///
/// The limit covers compiling, so on a busy machine it may pass before the program has
/// printed. This function then tries again with a longer limit.
fn run_out_of_time(name: &str, source: &str, way: Way, adapt: fn(Command) -> Command) -> Finished {
    let sandbox = Sandbox::with(name, source);
    for limit in ["0.3", "1.5", "8", "40"] {
        let mut command = adapt(sandbox.runner(way, &["--time-limit", limit, name]));
        let (silent_input, _keeps_it_open) = std::io::pipe().unwrap();
        let finished = command.stdin(silent_input).finish();
        let message =
            format!("{name}: error: time limit of {limit} s reached; raise it with --time-limit\n");
        assert_eq!(
            (finished.status, &finished.stderr),
            (1, &message),
            "{way:?}"
        );
        if !finished.stdout.is_empty() {
            return finished;
        }
    }
    panic!("the output was lost by {way:?}");
}

fn assert_prints_a_and_runs_out_of_time(name: &str, source: &str) {
    for way in Way::all() {
        let finished = run_out_of_time(name, source, way, |command| command);
        assert_eq!(finished.stdout, b"A", "{way:?}");
    }
}

#[test]
fn the_time_limit_ends_an_empty_loop() {
    assert_prints_a_and_runs_out_of_time("a.bf", &format!("{PRINT_A}[]"));
}

#[test]
fn the_time_limit_ends_a_blocked_read() {
    assert_prints_a_and_runs_out_of_time("a.bf", &format!("{PRINT_A},."));
}

#[test]
fn the_time_limit_ends_repeated_squaring() {
    assert_prints_a_and_runs_out_of_time("a.mdasm", "print \"A\"\nagain:\nmul r3 r3\njump again");
}

#[test]
fn the_time_limit_does_not_depend_on_the_callers_signals() {
    for way in Way::all() {
        let ignoring = |command: Command| command.after("trap '' ALRM URG INT TERM");
        let finished = run_out_of_time("a.bf", &format!("{PRINT_A}[]"), way, ignoring);
        assert_eq!(finished.stdout, b"A", "{way:?}");
    }
}

#[test]
fn the_time_limit_ends_a_blocked_write() {
    let sandbox = Sandbox::with("a.bf", "+[.]");
    for way in Way::all() {
        let (_never_read, output) = std::io::pipe().unwrap();
        let mut command = sandbox.runner(way, &["--time-limit", "0.5", "a.bf"]);
        command.stdout(output.try_clone().unwrap());
        command.finish().assert_says(1, &["time limit"]);
        // Now the pipe is full, and there is no room for the message either.
        command.stderr(output).stdin(Stdio::null());
        assert_eq!(command.status().unwrap().code(), Some(1), "{way:?}");
    }
}

#[test]
#[cfg(feature = "native")]
fn the_time_limit_ends_a_long_compilation() {
    let sandbox = Sandbox::with("long.bf", crate::support::slow_to_compile());
    for engine in ["jit", "aot"] {
        let finished = sandbox.run(&["--engine", engine, "--time-limit", "0.1", "long.bf"]);
        finished.assert_says(1, &["time limit"]);
        assert_eq!(finished.stdout, b"");
    }
    sandbox.write("a.bf", PRINT_A);
    sandbox
        .command(&["--engine", "aot", "--time-limit", "1", "a.bf"])
        .env(
            "SHOGIMODAN_CLANG",
            sandbox.script("stuck", "exec sleep 600"),
        )
        .finish()
        .assert_says(1, &["time limit"]);
}

#[test]
fn each_file_has_its_own_time_and_the_rest_still_run() {
    let sandbox = Sandbox::with("a.bf", PRINT_A);
    sandbox.write("spin.bf", "+[]");
    sandbox.write("exit.twn", "PUSH 7 PUSH 3 SYSCALL");
    let files = ["exit.twn", "spin.bf", "a.bf", "spin.bf", "a.bf"];
    let finished = sandbox.run(&[&["--timings", "--time-limit", "0.5"], &files[..]].concat());
    assert_eq!((finished.status, &finished.stdout[..]), (7, &b"AA"[..]));
    let lines: Vec<&str> = finished.stderr.lines().collect();
    let [first, second, timings] = lines[..] else {
        panic!("{finished:?}");
    };
    assert!(first.starts_with("spin.bf: error: time limit") && second == first);
    let timings: serde_json::Value = serde_json::from_str(timings).unwrap();
    assert!(timings["total"].as_f64().unwrap() >= 1.0, "{timings}");
}

#[test]
fn the_environment_cannot_skip_a_file() {
    let sandbox = Sandbox::with("a.bf", PRINT_A);
    sandbox.write("spin.bf", "+[]");
    let run = |arguments: &[&str]| {
        let mut command = sandbox.command(arguments);
        command.env("SHOGIMODAN_RESUME", "[1,0,[[0.0,0.0,0.0],0.0]]");
        command.finish()
    };
    assert_eq!(run(&["a.bf"]).text(), "A");
    let finished = run(&["run", "--time-limit=0.5", "--", "a.bf", "spin.bf", "a.bf"]);
    assert_eq!((finished.status, &finished.stdout[..]), (1, &b"AA"[..]));
}

#[test]
fn the_output_is_cut_exactly_at_its_limit() {
    let count = "again:\nputn r2\nprint \"歩\"\nadd r2 r1\njump again";
    let counted: String = (2..30_000).map(|number| format!("{number}歩")).collect();
    let huge = format!("set r2 {}\nputn r2\nputn r2", "7".repeat(70));
    let cases = [
        ("a.mdasm", count, 0, counted.as_bytes()),
        ("a.mdasm", count, 6, counted.as_bytes()),
        ("a.mdasm", count, 131_073, counted.as_bytes()),
        ("a.mdasm", &huge, 100, &[b'7'; 100]),
        // The limit is reported at once, even if the program would go on to fail, or to
        // loop for ever without printing.
        ("a.mdasm", "putn r7\nputn r7\npop r2", 1, b"7"),
        ("a.bf", "+...[]", 2, &[1, 1]),
    ];
    for (index, (name, source, limit, output)) in cases.into_iter().enumerate() {
        let sandbox = Sandbox::with(name, source);
        let expected = Finished {
            status: 1,
            stdout: output[..limit].to_vec(),
            stderr: format!(
                "{name}: error: output limit of {limit} bytes reached; raise it with --max-output\n"
            ),
        };
        for way in Way::in_turn(index) {
            let finished = sandbox.run_by(way, &["--max-output", &limit.to_string(), name], b"");
            assert_eq!(finished, expected, "{way:?}");
        }
    }
}
