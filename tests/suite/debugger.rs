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
