//! The interpreter's paths, which are its optimised runs of moves, against the literal machine,
//! which makes each move as it is written. The programs loop and call, and
//! their values overflow and change type, so that side paths and exits are taken.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use shogimodan::{Engine, RunOptions};

use crate::support::{load, on_engine, run, try_random};

/// R7 is an array, and R8 counts the turns. Half of the programs then swap the two.
fn register() -> impl Strategy<Value = String> + Clone {
    (2..=6).prop_map(|number| format!("r{number}"))
}

fn operand() -> impl Strategy<Value = String> + Clone {
    let edges = "#0 #1 #-1 #2 #7 #-5 #256 #2.0 #-0.5 #0x4000000000000000 #0x7FFFFFFFFFFFFFFE \
                 #0x10000000000000000 r1 r8 r8 r8 r8 cells";
    let edges = select(edges.split_whitespace().collect::<Vec<_>>());
    prop_oneof![register(), edges.prop_map(String::from)]
}

/// `@` stands for a number that no other statement has.
fn simple() -> impl Strategy<Value = String> + Clone {
    let forms = vec![
        "mov X Y",
        "mov X r8\nmod X #3",
        "add X Y",
        "sub X Y",
        "mul X Y\nmod X #0x400000000000000003",
        "mul X Y\nmod X #1009",
        "div X Y",
        "jump_zero Y z@\nmod X Y\nz@:",
        "jump_zero Y z@\nfloor_div X Y\nz@:",
        "push X\npush Z\npop X\npop Z",
        "push Y",
        "push Y\npop X\npop Z\npush r8",
        "putn Y",
        "mov X r8\nadd X #40\nputc X",
        "load X cells r8",
        "mov X r8\nmod X #2\nload X cells X",
        "mov X r8\nmod X #2\nstore cells r8 X",
        "push cells\nstore cells #3 #1\nload X cells #3\npop cells",
        "push cells\nmov cells r8\nadd X cells\npop cells",
        "push cells\nmov cells r8\nputn cells\npop cells",
        "push cells\nmov cells r8\npop X\nputn cells\nmov cells X",
        "push cells\nadd cells r8\nload X cells #0\npop cells",
        "push X\npush X\nmov X Y\nmul X Z\npop Z\nputn X\npop X",
        "push X\nset X 0x9E3779B97F4A7C15F39CC0605CEDC8341082276B\nadd Z X\npop X",
        "push X\nmov X r8\nstore cells X r1\npop X",
        "mov X r8\nmod X #2\nadd X #a@\njump X\na@: add Z #1\nb@:",
    ];
    (select(forms), register(), operand(), register())
        .prop_map(|(form, x, y, z)| form.replace('X', &x).replace('Y', &y).replace('Z', &z))
}

fn statements() -> impl Strategy<Value = String> {
    let block = vec(simple(), 1..4).prop_map(|lines| lines.join("\n").replace('@', "?"));
    let forms = vec![
        "B",
        "jump_lt X Y skip@\nB\nskip@:",
        "jump_eq X Y skip@\nB\nskip@:",
        "jump_ge X Y skip@\nB\nskip@:",
        "mov X r8\nmod X #5\njump_if X skip@\nB\nskip@:",
        "push X\ncall down\npop X",
    ];
    let one = (select(forms), register(), operand(), block).prop_map(|(form, x, y, block)| {
        form.replace('X', &x).replace('Y', &y).replace('B', &block)
    });
    vec(one, 1..8).prop_map(|statements| {
        let mut text = String::new();
        let mut serial = 0;
        for (number, statement) in statements.iter().enumerate() {
            for line in statement.replace('@', &number.to_string()).lines() {
                // A `?` stands for the number of a simple statement's labels. Each new number is
                // first used in a `jump_zero` or an `add`.
                serial += usize::from(line.starts_with("jump_zero") || line.contains("#a?"));
                text += &(line.replace('?', &serial.to_string()) + "\n");
            }
        }
        text
    })
}

/// Comparisons push R8, use it and pop it. So this makes them borrow the array's register.
fn with_r7_and_r8_swapped(source: &str) -> String {
    let pieces = source.split("r7").map(|piece| piece.replace("r8", "r7"));
    pieces.collect::<Vec<_>>().join("r8")
}

#[test]
fn paths_do_what_the_moves_do() {
    let cells = select(vec!["u1", "i5", "u8", "u64"]);
    let programs = (statements(), cells, any::<bool>());
    try_random(300, programs, |(body, cell, swaps)| {
        let mut source = format!(
            "array cells = r7 {cell}\nset r8 40\npush r2\nturn:\n{body}sub r8 #1\njump_if r8 turn\n\
             putn r2\nputn r3\nputn r4\nputn r5\nputn r6\nputn r7\npop r2\nputn r2\nhalt\n\
             down: mov r2 r8\nmod r2 #4\n\
             .deeper: jump_zero r2 .done\nsub r2 #1\npush r3\nmov r3 r2\ncall .deeper\npop r3\n.done: ret"
        );
        if swaps {
            source = with_r7_and_r8_swapped(&source);
        }
        let program = load("a.mdasm", &source);
        let mut literally = RunOptions::default();
        literally.literal = true;
        let plain = run(&program, &literally, b"");
        let fast = run(&program, &on_engine(Engine::Interpreter), b"");
        prop_assert_eq!(
            (fast.status, fast.stdout),
            (plain.status, plain.stdout),
            "{}",
            source
        );
        Ok(())
    });
}

/// Each turn moves an array of 1 MB to the stack and back, and then writes to it. If a path
/// left the array in its old register too, the `store` would copy it and pass the limit.
#[test]
fn an_array_that_has_left_its_register_is_not_shared() {
    let source = "array first = r6 u8\narray second = r7 u8\n\
                  store first #1000000 #1\nset r2 100\n\
                  turn:\npush first\nset first 0\npop second\nstore second r2 r2\n\
                  push second\nset second 0\npop first\nstore first #0 r2\n\
                  sub r2 #1\njump_if r2 turn\nload r2 first #77\nputn r2";
    let mut options = on_engine(Engine::Interpreter);
    options.max_memory = 1_800_000;
    assert_eq!(run(&load("a.mdasm", source), &options, b"").text(), "77");
}
