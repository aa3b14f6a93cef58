//! `--stats` counts what a benchmark would time: how often compiled code is left,
//! and how much then runs slowly.

use shogimodan::Engine;

use crate::support::{CommandExt, Sandbox, Way, load, on_engine, run};

/// The report of a run on the JIT, whose output must be the interpreter's. Commas
/// separate statements.
fn stats(statements: &str) -> String {
    let program = load("a.mdasm", statements.replace(',', "\n"));
    let mut options = on_engine(Engine::Jit);
    options.stats = true;
    let compiled = run(&program, &options, b"");
    let interpreted = run(&program, &on_engine(Engine::Interpreter), b"");
    assert_eq!(compiled.status, interpreted.status);
    assert_eq!(compiled.stdout, interpreted.stdout);
    compiled.stderr
}

fn count(report: &str, name: &str) -> u64 {
    let (_, rest) = report.split_once(&format!("{name}: ")).expect(report);
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next();
    digits.unwrap().parse().unwrap()
}

const GROWING: &str = "set r8 100\nagain:\nmul r2 r3\nsub r8 r1\njump_if r8 again\nputn r2\n";

#[test]
fn an_exit_has_its_position_reason_and_count_on_every_native_engine() {
    let sandbox = Sandbox::with("a.mdasm", GROWING);
    for way in [Way::Engine("jit"), Way::Executable, Way::Lli] {
        let report = sandbox.runner(way, &["--stats", "a.mdasm"]).finish().stderr;
        assert!(
            report.contains("a.mdasm:3:1: stats: overflow; exits: 1;"),
            "{report}"
        );
        assert_eq!(count(&report, "into generic code"), 1);
    }
}

#[test]
fn an_interpreted_run_says_that_it_was() {
    let sandbox = Sandbox::with("a.mdasm", GROWING);
    let report = sandbox.command(&["--stats", "a.mdasm"]).finish().stderr;
    assert!(report.contains("interpreted to the end"), "{report}");
}

#[test]
fn a_recursive_program_never_leaves_fast_code() {
    let report = stats(
        "set r2 25, set r3 0, call fib, putn r3, halt, \
         fib:, mov r4 r2, sub r4 #2, jump_ifp r4 deeper, add r3 r2, ret, \
         deeper:, push r4, sub r2 r1, call fib, pop r2, call fib, ret",
    );
    assert!(!report.contains("exits"), "{report}");
    assert_eq!(count(&report, "slow moves"), 0);
}

#[test]
fn an_overflow_does_not_slow_a_loop_that_never_uses_the_value() {
    let report = stats(
        "set r7 100, outer:, mul r2 #1000003, set r8 100000, \
         inner:, mul r3 r5, mod r3 #1009, sub r8 r1, jump_if r8 inner, \
         sub r7 r1, jump_if r7 outer, putn r2, putn r3",
    );
    // The inner loop makes ten million turns.
    assert!(count(&report, "without bystanders") > 90, "{report}");
    assert!(count(&report, "generic turns") + count(&report, "slow moves") < 200_000);
}

#[test]
fn fast_code_takes_over_again_after_a_rare_big_number() {
    let report = stats(
        "set r8 3000000, again:, mov r4 r8, mod r4 #100000, jump_if r4 usual, \
         mul r2 #123456789012345678901234567890, putn r2, usual:, mul r2 r3, mod r2 #1009, \
         sub r8 r1, jump_if r8 again, putn r2",
    );
    assert!(count(&report, "generic turns") + count(&report, "slow moves") < 100_000);
}

/// Ten million calls would overflow any usual native stack.
#[test]
fn recursion_may_be_as_deep_as_the_memory_limit_allows() {
    let report = stats(
        "set r2 10000000, call down, putn r2, halt, \
         down:, jump_zero r2 done, sub r2 r1, call down, add r2 r1, done:, ret",
    );
    assert!(count(&report, "deep recursion; exits") < 20, "{report}");
}
