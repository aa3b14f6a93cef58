//! Every arithmetic move on values at the edges of each kind, and the memory
//! limit on each way of filling the stack.

use shogimodan::Engine;

use crate::support::{Finished, load, on_engine, run, sampled};

/// Checks that the JIT prints what the interpreter prints, and returns that output.
pub fn agreed_output(text: &str) -> String {
    let program = load("edges.mdasm", text);
    let [interpreted, compiled] =
        [Engine::Interpreter, Engine::Jit].map(|e| run(&program, &on_engine(e), b"").text());
    assert_eq!(interpreted, compiled, "{text}");
    interpreted
}

/// Checks that the JIT ends as the interpreter does under a memory limit, and returns that
/// ending.
pub fn agreed_ending(text: &str, limit: u64) -> Finished {
    let program = load("limited.mdasm", text);
    let [interpreted, compiled] = [Engine::Interpreter, Engine::Jit].map(|engine| {
        let mut options = on_engine(engine);
        options.max_memory = limit;
        run(&program, &options, b"")
    });
    assert_eq!(interpreted, compiled, "with {limit} bytes:\n{text}");
    interpreted
}

/// Each memory limit stops the JIT just where it stops the interpreter.
fn assert_stops_alike(text: &str, limits: impl IntoIterator<Item = u64>) {
    for limit in sampled(limits, 3) {
        agreed_ending(text, limit).assert_says(1, &["memory limit"]);
    }
}

#[test]
fn a_label_number_is_built_before_its_jump_and_stays() {
    let jumping_on =
        |x| format!("sub 2 2\nsub 3 3\nmov 2 1\nadd 2 9\njump_if {x} 2\nputn 1\n10:\nputn 2\n");
    assert_eq!(agreed_output(&jumping_on(2)), "10");
    assert_eq!(agreed_output(&jumping_on(3)), "110");
}

/// Each arithmetic move on each pair of edge values, with each pair of signs.
/// The values come off the stack, so that nothing is folded.
#[test]
fn every_pair_of_edges() {
    let edges = [
        0,
        1,
        2,
        7,
        (1 << 53) + 1,
        (1 << 62) - 1,
        1 << 62,
        i64::MAX.into(),
        1 << 63,
        1 << 64,
        3 << 100,
        1 << 124,
        i128::MAX,
    ];
    let negate = |register| format!("sub r9 r9\nsub r9 {register}\nmov {register} r9\n");
    let push_pair = "push r2\npush r3\n";
    let with_each_sign =
        format!("{push_pair}{}{push_pair}{}", negate("r2"), negate("r3")).repeat(2);
    for operation in ["add", "sub", "mul", "div", "mod"] {
        let mut pushes = String::new();
        let mut pairs = 0;
        for y in edges.into_iter().filter(|&y| y != 0 || operation != "mod") {
            pushes += &format!("set r3 {y}\n");
            for x in edges {
                pushes += &format!("set r2 {x}\n{with_each_sign}");
                pairs += 4;
            }
        }
        for conversion in ["", "div r2 r1", "div r3 r1"] {
            let body =
                format!("pop r3\npop r2\n{conversion}\n{operation} r2 r3\nputn r2\nprint \" \"");
            let text =
                format!("{pushes}set r8 {pairs}\nagain:\n{body}\nsub r8 r1\njump_if r8 again");
            assert_eq!(agreed_output(&text).split_whitespace().count(), pairs);
        }
    }
}

/// A loop applies one move with a constant to a register that starts near each
/// edge in turn, and so counts across it.
#[test]
fn every_edge_with_constants() {
    let starts = [0, 1 << 32, 1 << 53, 1 << 62, 1 << 63, 1i128 << 64]
        .into_iter()
        .flat_map(|edge| [edge - 3, 3 - edge]);
    let calls: String = (0..)
        .zip(starts)
        .map(|(n, start)| format!("set r2 {start}\nset r5 back{n}\njump work\nback{n}:\n"))
        .collect();
    for operation in ["add", "sub", "mul", "mod"] {
        for constant in sampled([1, -1, 2, 7, -7, 1 << 40, i64::MAX], 2) {
            for conversion in ["", "div r2 r1"] {
                let turn = format!(
                    "{operation} r2 r3\nputn r2\npush r2\npop r4\nputn r4\nsub r8 r1\njump_if r8 turn"
                );
                let work = format!("work:\n{conversion}\nset r8 5\nturn:\n{turn}\njump_if r1 r5");
                agreed_output(&format!("set r3 {constant}\n{calls}jump end\n{work}\nend:"));
            }
        }
    }
}

#[test]
fn a_long_whole_float_has_an_exponent() {
    let halve = "mov r3 r2\nmov r7 r3\nmod r7 r4\nsub r3 r7\ndiv r3 r4";
    let body = format!("{halve}\nputn r3\nsub r6 r6\nsub r6 r3\nputn r6\nprint \" \"\nadd r2 r4");
    let text = format!(
        "set r2 1999999999999998\nset r4 2\nset r8 2\nagain:\n{body}\nsub r8 r1\njump_if r8 again"
    );
    assert_eq!(
        agreed_output(&text),
        "999999999999999.0-999999999999999.0 1.0e+15-1.0e+15 "
    );
}

#[test]
fn an_integer_division_by_a_constant_zero_is_an_error() {
    let divide = "set r9 0\nmov r7 r2\nmod r7 r9\nsub r2 r7\ndiv r2 r9";
    let program = load("zero.mdasm", format!("again:\n{divide}\njump_if r2 again"));
    let finished = run(&program, &on_engine(Engine::Jit), b"");
    finished.assert_says(1, &["zero.mdasm:4:1", "zero"]);
}

/// Each loop tests its counter in a different way. The range that the compiler finds for
/// the counter must hold for each of them.
#[test]
fn a_countdown_ends_on_the_right_turn() {
    let bodies = [
        "push r2\nsub r2 r3\njump_ifp r2 turn",
        "sub r2 r3\nadd r4 r2\njump_ifp r2 turn",
        "sub r2 r1\nadd r4 r2\njump_if r2 turn",
        "sub r2 r1\nsub r2 r3\nadd r4 r2\njump_ifp r2 turn",
        "jump_ifp r2 more\njump done\nmore:\nsub r2 r3\nadd r4 r1\njump turn",
    ];
    for body in bodies {
        for step in [1, 3] {
            let report = "done:\nputn r2\nputn r4\nprint \" \"";
            let text = format!(
                "set r3 {step}\nset r8 60\nagain:\nmov r2 r8\nturn:\n{body}\n{report}\nsub r8 r1\njump_if r8 again"
            );
            assert_eq!(agreed_output(&text).split_whitespace().count(), 60);
        }
    }
}

/// The error names the `push` that found the stack full.
#[test]
fn the_memory_limit_stops_a_loop_of_pushes_at_the_same_move() {
    for pushes in ["push r2\npush r8\npush r2", "push r3\npush r8\npush r4"] {
        let start = "set r8 100000\ndiv r3 r2\nset r4 4611686018427387000";
        let text = format!("{start}\nagain:\n{pushes}\nadd r4 r1\nsub r8 r1\njump_if r8 again");
        assert_stops_alike(&text, (40_000..40_200).step_by(8));
    }
}

/// Compiled code keeps the top of the stack in machine registers. Those slots count towards
/// the limit too.
#[test]
fn the_memory_limit_counts_the_slots_that_are_not_in_memory() {
    let block = |index| format!("push r3\nprint \".\"\njump next{index}\nnext{index}:\n");
    let blocks: String = (0..40).map(block).collect();
    let text = format!("div r3 r2\nagain:\n{blocks}jump again");
    assert_stops_alike(&text, (4000..4640).step_by(80));
}

/// Each program prints a dot for each turn, so its output tells how far it got.
#[test]
fn the_memory_limit_stops_every_engine_at_the_same_move() {
    let call = "set r9 back\npush r9\njump again\nback:\npop r2\npop r9\njump_if r1 r9";
    let hash =
        "set r9 18446744073709551557\nmul r2 r9\nadd r2 r1\nset r9 18446744073709551616\nmod r2 r9";
    let bodies = [
        format!("push r2\n{call}"),
        format!("div r3 r1\npush r3\npush r2\n{call}"),
        format!("set r9 3\ndiv r3 r9\npush r3\n{call}"),
        format!("set r9 2\nmul r2 r9\nset r9 9223372036854775783\nmod r2 r9\npush r2\n{call}"),
        format!("{hash}\npush r2\n{call}"),
        format!("{hash}\nmov r3 r2\nmul r3 r3\npush r3\njump again"),
        "push r2\npush r3\npush r4\npop r4\npop r3\njump again".into(),
    ];
    for body in bodies {
        let text = format!("again:\nprint \".\"\n{body}");
        assert_stops_alike(&text, [0, 8, 16, 24, 1000, 1008, 200_000]);
    }
}
