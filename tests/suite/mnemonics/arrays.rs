//! What arrays promise besides their values: literals, errors, limits, and how they are shown.

use std::io;
use std::time::Duration;

use shogimodan::{Engine, LoadOptions, RunOptions};

use super::error_of;
use crate::support::{Sandbox, example, interpret, load, on_engine, project_file, run};

fn assemble(source: &str) -> Vec<u8> {
    let record = shogimodan::assemble("a.mdasm", source.as_bytes(), &LoadOptions::default());
    record.unwrap_or_else(|error| panic!("{error}")).bytes
}

fn disassemble(record: &[u8]) -> String {
    Sandbox::with("a.modan", record)
        .run(&["disasm", "a.modan"])
        .text()
}

#[test]
fn a_literal_has_its_cells() {
    let items: Vec<i64> = (0..20_000).map(|n| (n * 7919) % 4001 - 2000).collect();
    let source = format!(
        "array a = r7 i13\nset a {items:?}\nset r2 0\n\
         again: load r3 a r2\nputn r3\nadd r2 #1\njump_le r2 #20000 again"
    );
    let expected: String = items.iter().map(i64::to_string).collect();
    assert_eq!(
        interpret("a.modan", assemble(&source)).text(),
        expected + "0"
    );
    let table = "array a = r7 u8\nconst N = 2\nset a['[' N,there]\nputn a\nthere:";
    assert_eq!(interpret("a.mdasm", table).text(), 0x01_02_5B.to_string());
}

#[test]
fn what_must_fail_is_refused_before_the_run() {
    for (statement, error) in [
        ("load r2 a #-1", "the index #-1 is not"),
        ("store a #1.0 r2", "the index #1.0 is not"),
        ("store a r2 #256", "from 0 to 255"),
        ("set a [1, -1]", "-1 does not fit"),
        ("set a \"王\"", "'王' (29579) does not fit"),
        ("set a [1, 2", "square brackets"),
        ("set r7 [1]", "`r7` is not the name of an array"),
        ("load r2 b r3", "there is no array `b`"),
        ("load r1 a r3", "relies on R1"),
        ("array b = r9 u8", "cannot hold an array"),
        ("array b = r6 i1", "not a type of cell"),
        ("array b = r6 u65", "not a type of cell"),
    ] {
        let message = error_of(&format!("array a = r7 u8\n{statement}"));
        assert!(
            message.contains(error) && message.contains("a.mdasm:2:"),
            "{message}"
        );
    }
}

#[test]
fn an_array_counts_towards_the_memory_limit() {
    let mut options = on_engine(Engine::Interpreter);
    options.max_memory = 1_100_000;
    let ending = |statements: &str| {
        let source = format!("array a = r7 u8\nstore a #1000000 #1\n{statements}\nputn r2");
        run(&load("a.mdasm", source), &options, b"")
    };
    for fits in [
        "store a #1090000 #1",
        "store a #0x10000000000000000 #0",
        "mov r6 a",
        "set a []\nstore a #1000000 #1",
    ] {
        assert_eq!(ending(fits).text(), "2");
    }
    for too_much in [
        "store a #1200000 #1",
        "store a #0x10000000000000000 #1",
        "push a\nstore a #0 #1",
    ] {
        assert!(ending(too_much).stderr.contains("memory limit of 1100000"));
    }
}

#[test]
fn copying_an_array_for_ever_meets_the_time_limit() {
    let mut options = on_engine(Engine::Interpreter);
    options.time_limit = Some(Duration::from_millis(50));
    let source = "array a = r7 u64\nstore a #4000000 #1\nagain: mov r6 a\nadd r2 #1\nstore a #0 r2\njump again";
    assert!(
        run(&load("a.mdasm", source), &options, b"")
            .stderr
            .contains("time limit")
    );
}

#[test]
fn disasm_shows_the_statements_and_assembles_to_the_same_record() {
    for name in ["life", "sort", "brainfuck", "pi"] {
        let source = example(&format!("{name}.mdasm"));
        let record = assemble(&source);
        let text = disassemble(&record);
        for statement in ["\narray ", "  load ", "  store ", "  floor_div "] {
            let count = |text: &str| format!("\n{text}").matches(statement).count();
            assert_eq!(count(&text), count(&source), "{statement} in {name}");
        }
        assert!(assemble(&text) == record, "{name}");
    }
    // Without the label 1, the assembler would number the expansion's own labels differently.
    // So `disasm` has to show the moves, and names the statement only in a comment.
    let record = assemble("1: floor_div r2 r3");
    let record = String::from_utf8(record).unwrap().replace("*1", "");
    let text = disassemble(record.as_bytes());
    assert!(
        text.starts_with("    ; the next 35 moves are `floor_div r2 r3`\n    push r4"),
        "{text}"
    );
}

#[test]
fn recorded_steps_take_an_access_at_once_and_show_cells() {
    let source = "array a = r7 i8\nstore a r2 r3\nload r4 a r2";
    let programs = [load("a.mdasm", source), load("a.modan", assemble(source))];
    for program in programs {
        let record = |options| {
            program
                .record(0..9, &options, &mut io::empty(), &mut vec![])
                .steps
        };
        let steps = record(RunOptions::default());
        let [_, store, load] = &steps[..] else {
            panic!("{steps:?}");
        };
        assert_eq!(store.instruction, "store r7 r2 r3");
        assert_eq!(store.effect, "r7[2] = 3  [0, 0, 3]");
        assert_eq!(load.state.registers[6].1, "[0, 0, 3]");
    }
    let trace = Sandbox::with("a.mdasm", source).run(&["--trace=moves", "a.mdasm"]);
    assert!(trace.stderr.lines().count() > 100);
}

/// Assembles the moves that the manual lists for each statement, and checks that `disasm`
/// recognises them as that statement.
#[test]
fn the_manual_has_the_very_moves() {
    let manual = std::fs::read_to_string(project_file("docs/arrays.md")).unwrap();
    let listing = |title: &str| {
        let after = manual.split_once(&format!("\n`{title}")).unwrap().1;
        after
            .split("```")
            .nth(1)
            .unwrap()
            .strip_prefix("text")
            .unwrap()
            .to_owned()
    };
    let names = "alias x = r2\nalias y = r3\nalias array = r3\nalias value = r2\nalias index = r4\n\
                 alias a = r5\nalias b = r6\nalias c = r7\nalias d = r8\nalias e = r9\nconst BASE = 256\n";
    for (title, shown) in [
        ("floor_div x", "floor_div r2 r3"),
        ("load x", "load r2 r3 r4"),
        ("store array", "store r3 r4 r2"),
    ] {
        let mut moves = listing(title).replace("signed", "");
        for piece in ["BEGIN", "FLOAT_TEST", "WEIGHT"] {
            moves = moves.replace(piece, &listing(piece));
        }
        let text = disassemble(&assemble(&(names.to_owned() + &moves.replace(", ", "\n"))));
        assert!(
            text.lines()
                .next()
                .unwrap()
                .ends_with(&format!("are `{shown}`")),
            "{text}"
        );
    }
}
