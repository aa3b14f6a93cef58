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

#[test]
fn computed_jumps_stay_in_compiled_code() {
    let arms = "10:, add r2 r1, jump next, 11:, add r2 r3, jump next, 12:, sub r2 r1";
    for choice in [
        // A table of known length, and one whose end has to be guessed.
        "mov r7 r8, mod r7 #3, add r7 #10",
        "add r6 r1, mov r7 r6, sub r7 #3, jump_negative r7 kept, set r6 0, kept:, \
         mov r7 r6, add r7 #10",
        // Nothing is known of this label.
        "mov r7 r8, mod r7 #3, add r7 #10, mul r7 r7, mov r6 r8, mod r6 #3, add r6 #10, div r7 r6",
    ] {
        let report = stats(&format!(
            "set r8 1000, again:, {choice}, jump_if r1 r7, {arms}, \
             next:, sub r8 r1, jump_if r8 again, putn r2"
        ));
        assert!(!report.contains("exits"), "{choice}: {report}");
        assert_eq!(count(&report, "slow moves"), 0, "{choice}");
    }
}

#[test]
fn a_routine_is_entered_again_at_its_loop() {
    let report = stats(
        "call grow, putn r2, call grow, putn r2, halt, \
         grow:, set r8 500, again:, mul r2 r3, sub r8 r1, jump_if r8 again, ret",
    );
    assert!(report.contains("most calls unwound: 1"), "{report}");
    assert!(count(&report, "slow moves") < 100, "{report}");
}

/// Fast code guesses that R3 stays small, and on that path R4 is never read after the call.
/// The routine still may not change R4's Integer in place: after a side exit, R4 is printed.
#[test]
fn a_big_argument_outlives_its_call_for_the_sake_of_an_exit() {
    let report = stats(&format!(
        "{} mov r2 r4, call grow, sub r3 #{}, jump_negative r3 end, putn r4, halt, \
         grow:, add r2 r1, putn r2, set r8 100, \
         again:, add r3 r3, sub r8 r1, jump_if r8 again, ret, end:",
        "mul r4 r4, ".repeat(7),
        1u128 << 70,
    ));
    assert!(report.contains("most calls unwound: 1"), "{report}");
}

#[test]
fn numbers_of_each_type_are_popped_by_compiled_code() {
    for conversion in ["mov r2 r2", "div r2 r3"] {
        let report = stats(&format!(
            "set r8 50, fill:, mov r2 r8, {conversion}, push r2, sub r8 r1, jump_if r8 fill, \
             set r8 50, drain:, pop r2, putn r2, sub r8 r1, jump_if r8 drain"
        ));
        assert!(!report.contains("exits"), "{report}");
    }
}

/// The two computed jumps share a `switch`. The stepper comes to the first of them
/// after an overflow, and must not enter that `switch`, since the jump is not taken.
#[test]
fn a_computed_jump_is_not_taken_by_entering_its_dispatcher() {
    let report = stats(
        "set r5 50, set r8 39, grow:, mul r2 r3, sub r8 r1, jump_if r8 grow, mul r2 r3, \
         mod r2 r3, mov r7 r2, mod r7 #2, add r7 #10, jump_if r2 r7, putn r1, halt, \
         10:, putn r3, \
         11:, sub r5 r1, mov r7 r5, mod r7 #2, add r7 #10, jump_if r5 r7",
    );
    assert!(report.contains("overflow; exits: 1"), "{report}");
}

#[test]
fn a_call_that_is_no_function_is_named_with_the_reason() {
    let report = stats(
        "call fill, add r8 r1, call fill, pop r2, putn r2, halt, \
         fill:, pop r7, mov r6 r8, more:, push r6, sub r6 r1, jump_if r6 more, jump r7",
    );
    let note = "a.mdasm:8:2: stats: calls of `fill` are plain jumps, because it ";
    assert!(report.contains(note), "{report}");
}

#[test]
fn the_move_where_big_integers_take_the_time_is_named() {
    let report = stats(
        "set r8 16, again:, mul r3 r3, add r3 r1, sub r8 r1, jump_if r8 again, putc #10, mod r3 #7, putn r3",
    );
    let line = report.lines().find(|line| line.contains("long numbers"));
    assert!(
        line.expect(&report).starts_with("a.mdasm:3:2: "),
        "{report}"
    );
}

#[test]
fn a_shared_array_is_said_to_be_copied() {
    let report = stats(
        "array a = r7 u8, array b = r6 u8, store a #100000 #1, set r8 200, again:, push a, \
         store a r8 r8, pop b, load r2 b r8, putn r2, sub r8 r1, jump_if r8 again, load r2 a #9, putn r2",
    );
    let line = report.lines().find(|line| line.contains("cop"));
    assert!(
        line.expect(&report).starts_with("a.mdasm:7:2: "),
        "{report}"
    );
}

#[test]
fn the_report_is_printed_when_a_limit_ends_the_run() {
    let sandbox = Sandbox::with("a.mdasm", "again:\npush r2\nputn r1\njump again");
    for way in [Way::Engine("jit"), Way::Executable] {
        for [option, limit] in [["--max-memory", "64K"], ["--max-output", "1K"]] {
            let mut runner = sandbox.runner(way, &["--stats", option, limit, "a.mdasm"]);
            let report = runner.finish().stderr;
            assert!(report.contains("slow moves"), "{way:?} {option}: {report}");
        }
    }
}

#[test]
fn the_report_is_printed_at_the_time_limit() {
    const ERROR: &str = "a.mdasm: error: time limit of 2 s reached; raise it with --time-limit\n";
    for source in ["again:\njump again", "spin: add r2 r1\njump spin"] {
        let sandbox = Sandbox::with("a.mdasm", source);
        let has_report = |way: Way| {
            let mut runner = sandbox.runner(way, &["--stats", "--time-limit", "2", "a.mdasm"]);
            let finished = runner.finish();
            finished.assert_says(1, &[ERROR]);
            finished.stderr.contains("stats:") && finished.stderr.contains("slow moves")
        };
        assert!(has_report(Way::Executable), "{source}");
        // The JIT gets only a moment to stop and report. On a busy machine it may miss that,
        // so it has several tries.
        assert!((0..5).any(|_| has_report(Way::Engine("jit"))), "{source}");
    }
}

#[test]
fn an_array_keeps_a_loop_in_fast_code() {
    let report = stats(
        "array a = r7 i32, set r8 1000000, again:, mov r2 r8, floor_div r2 #3, load r3 a r2, \
         sub r3 r2, store a r2 r3, sub r8 r1, jump_if r8 again, load r3 a #77, putn r3",
    );
    assert!(
        count(&report, "generic turns") + count(&report, "slow moves") < 1000,
        "{report}"
    );
}

#[test]
fn a_loop_that_is_cut_into_parts_never_asks_the_stepper() {
    let body = "mul r2 r3, mod r2 #1009, jump_zero r2 end,".repeat(1500);
    let report = stats(&format!(
        "set r8 500, again:, {body} sub r8 r1, jump_if r8 again, end:, putn r2"
    ));
    assert!(count(&report, "entries") < 10, "{report}");
}

#[test]
fn a_label_that_went_through_an_array_is_expected() {
    let report = stats(
        "array a = r7 u32, set r8 1000, jump again, odd:, add r2 r1, jump back, \
         even:, add r3 r1, jump back, again:, mov r4 r8, mod r4 #2, set r5 odd, \
         jump_if r4 chosen, set r5 even, chosen:, store a r8 r5, set r5 back, store a #0 r5, \
         load r5 a r8, jump r5, back:, sub r8 r1, jump_if r8 again, putn r2",
    );
    assert!(!report.contains("unexpected label"), "{report}");
}

/// The routine keeps a list on the stack in memory, so its caller marks the stack with a fence.
/// The routine's first part pushes nothing, but leaving that part must still allow for the fence.
#[test]
fn a_routine_with_a_list_may_leave_before_it_pushes() {
    let source = "set r2 5, push r2, call list, pop r2, putn r2, pop r2, halt, \
                  list:, putn r1, putn r3, jump_if r3 start, start:, push #-1, set r4 3, \
                  more:, push r4, sub r4 r1, jump_if r4 more, \
                  next:, pop r4, putn r4, jump_ifp r4 next, ret";
    let program = load("a.mdasm", source.replace(',', "\n"));
    let expected = run(&program, &on_engine(Engine::Interpreter), b"");
    for size in 1..12 {
        let mut options = on_engine(Engine::Jit);
        options.tuning = format!("largest_part={size}");
        assert_eq!(run(&program, &options, b""), expected, "parts of {size}");
    }
}

/// Two loops start at the label 201. Generic code may make only one turn here, so entering
/// those loops uses up the count before any move is made.
#[test]
fn a_run_goes_on_if_its_turns_are_used_up_at_its_entry() {
    let source = "set r8 7, again:, mov r6 r8, mod r6 #1, set r4 2, call first, putc #'0', \
                  push #301, set r2 121, push #771, set r4 40, set r7 18446744073709551616, \
                  sub r7 #18446744073709551415, jump r7, 301:, mul r5 #1000000, \
                  sub r8 r1, jump_if r8 again, putn r2, halt, \
                  first:, push r2, 200:, sub r4 r1, jump_if r4 *200, pop r3, \
                  jump_zero r6 one, mul r5 #99991, ret, one:, putn r1, ret, \
                  second:, push r2, 201:, pop r3, jump_zero r6 two, putn r5, putn r1, ret, \
                  two:, add r5 r1, ret";
    let program = load("a.mdasm", source.replace(',', "\n"));
    let mut options = on_engine(Engine::Jit);
    options.tuning = "largest_part=4 largest_loop_with_switch=0 most_generic_turns=1".into();
    assert_eq!(run(&program, &options, b"").text(), "10101010101010121");
}

/// Compiled code drops the copy of R2, and on odd turns the jump goes where it is needed.
#[test]
fn a_forgotten_slot_is_not_taken_for_the_register_that_it_came_from() {
    let source = "set r8 6, again:, set r4 30, call f, mul r2 #7, mod r2 #1009, \
                  push #5, push r2, add r2 r1, set r4 40, putc #'>', \
                  mov r7 r8, mod r7 #2, mul r7 r7, mul r7 #100, add r7 #100, jump r7, \
                  100:, pop r7, jump f, 5:, putn r3, sub r8 r1, jump_if r8 again, halt, \
                  f:, push r2, 200:, sub r4 r1, jump_if r4 *200, pop r3, ret";
    let program = load("a.mdasm", source.replace(',', "\n"));
    let mut options = on_engine(Engine::Jit);
    options.tuning = "largest_to_inline=0 largest_with_a_constant=0".into();
    let finished = run(&program, &options, b"");
    assert_eq!(finished.text(), ">15>105>743>156>91>637");
}
