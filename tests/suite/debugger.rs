//! Drives gdb on programs built with `-g`.

use crate::support::{CommandExt, Sandbox};

/// What gdb prints for some commands, after stopping at line 2.
fn debug(name: &str, source: &str, commands: &[&str]) -> String {
    let sandbox = Sandbox::with(name, source);
    sandbox.run(&["build", "-g", name, "-o", "built"]).text();
    let mut gdb = sandbox.tool("gdb");
    for command in [&format!("break {name}:2"), "run"].iter().chain(commands) {
        gdb.args(["-ex", command]);
    }
    let finished = gdb.args(["-batch", "-nx", "./built"]).finish();
    String::from_utf8_lossy(&finished.stdout).into_owned() + &finished.stderr
}

#[test]
fn break_and_next_follow_the_lines_of_every_language() {
    let programs = [
        (
            "prog.modan",
            ["▲７六銀", "△７一歩 ▲同　王", "△２三桂", "▲２二王"],
        ),
        (
            "prog.mdasm",
            ["set r2 40", "add r2 r3", "putn r2", "print \"!\""],
        ),
        ("prog.csa", ["+7776FU", "-3334FU", "+5958OU", "-5152OU"]),
        ("prog.bf", ["+++", ">++", "<.", ">."]),
        ("prog.twn", ["PUSH 60", "ADDI 5", "PUSH 1", "SYSCALL"]),
        ("prog.bsm", ["!!", "かも", "!", "b"]),
    ];
    for (name, lines) in programs {
        let transcript = debug(name, &lines.join("\n"), &["next", "next"]);
        let stops: Vec<&str> = transcript
            .lines()
            .filter(|line| line.get(1..2) == Some("\t"))
            .collect();
        assert_eq!(
            stops,
            [2, 3, 4].map(|number| format!("{number}\t{}", lines[number - 1])),
            "{transcript}"
        );
    }
}

#[test]
fn registers_can_be_printed() {
    let transcript = debug(
        "prog.modan",
        "▲７六銀\n△３二桂\n▲３三王",
        &["print r7.integer", "next", "print r3.type", "print r3.real"],
    );
    assert!(
        ["$1 = 42", "$2 = Float", "$3 = 1.5"]
            .iter()
            .all(|value| transcript.contains(value)),
        "{transcript}"
    );
}

#[test]
fn labels_aliases_big_integers_and_the_stack_can_be_seen() {
    let big = format!("-{}", "1234567890".repeat(6));
    // `exit` is also a function of the C library.
    let source = format!(
        "alias total = r3\nset total {big}\npush total\npush #0x10000000000000000\npush #1.5\n\
         call exit\npop r2\npop r2\npop r2\nputn r2\nhalt\nexit:\nmul total total\nret"
    );
    let commands = [
        "break exit",
        "continue",
        "print total.big",
        "call show_stack()",
        "call show_registers()",
        "delete",
        "continue",
    ];
    let transcript = debug("prog.mdasm", &source, &commands);
    for expected in [
        "exit () at prog.mdasm:12".into(),
        format!("$1 = {big}\n"),
        format!("2  (as a label: after_line_6)\n1.5\n18446744073709551616\n{big}\n[depth 4]\n"),
        format!("r2 = 2\nr3 = {big}\nr4 = 4\n"),
        // The program still prints the right value, so `show_stack` has changed nothing.
        format!("{big}[Inferior 1"),
    ] {
        assert!(transcript.contains(&expected), "{expected}\n{transcript}");
    }
}

#[test]
fn next_follows_calls_and_returns_in_a_long_program() {
    let long_print = format!("print \"{}\"", "a ".repeat(100));
    let lines = [
        "mov r2 r2",
        "call first",
        "call second",
        "halt",
        "first:",
        &long_print,
        "ret",
        "second:",
        "ret",
    ];
    let transcript = debug("prog.mdasm", &lines.join("\n"), &["next"; 5]);
    let stops = transcript.lines().filter_map(|line| line.split_once('\t'));
    let stops: Vec<&str> = stops.map(|(number, _)| number).collect();
    assert_eq!(stops, ["2", "6", "7", "3", "9", "4"], "{transcript}");
}
