//! Brainfuck's options, where a conformance case cannot show them.

use std::io;

use shogimodan::{Engine, LoadOptions, Program, RunOptions};

use crate::support::{Sandbox, load, on_engine};

#[test]
fn show_tape_logs_each_hash_on_every_engine() {
    let sandbox = Sandbox::with("a.bf", "++[>-#<-]\n<+>#");
    for engine in ["auto", "interp", "jit", "aot"] {
        let finished = sandbox.run(&["--show-tape", "--engine", engine, "a.bf"]);
        assert_eq!(
            finished.stderr,
            "a.bf:1:6: pointer 1, cells 0 to 9: 2 [255] 0 0 0 0 0 0 0 0\n\
             a.bf:1:6: pointer 1, cells 0 to 9: 1 [254] 0 0 0 0 0 0 0 0\n\
             a.bf:2:4: pointer 0, cells -1 to 8: 1 [0] 254 0 0 0 0 0 0 0\n"
        );
    }
    assert_eq!(sandbox.run(&["a.bf"]).stderr, "");
}

#[test]
fn show_tape_keeps_within_a_fixed_tape() {
    let sandbox = Sandbox::with("a.bf", "+#>>>>#>>>>>>>>#");
    let finished = sandbox.run(&["--show-tape", "--tape-size", "3", "a.bf"]);
    assert_eq!(
        finished.stderr,
        "a.bf:1:2: pointer 0, cells 0 to 2: [1] 0 0\n\
         a.bf:1:7: pointer 4, cells 0 to 2: 1 0 0\n\
         a.bf:1:16: pointer 12\n"
    );
}

#[test]
fn the_library_shows_the_tape_in_its_log() {
    let mut options = on_engine(Engine::Jit);
    options.show_tape = true;
    let mut log = Vec::new();
    let outcome = load("a.bf", "+#").run(&options, &mut io::empty(), &mut io::sink(), &mut log);
    assert_eq!(outcome.unwrap().engine, Engine::Interpreter);
    assert_eq!(
        log,
        b"a.bf:1:2: pointer 0, cells 0 to 8: [1] 0 0 0 0 0 0 0 0\n"
    );
}

#[test]
fn bang_leaves_the_callers_input_unread() {
    let mut options = LoadOptions::default();
    options.bang = true;
    let program = Program::load("a.bf", b",.,.,.!ab", &options).unwrap();
    let mut input = &b"rest"[..];
    let mut output = Vec::new();
    program
        .run(
            &RunOptions::default(),
            &mut input,
            &mut output,
            &mut io::sink(),
        )
        .unwrap();
    assert_eq!(output, b"abb");
    assert_eq!(input, b"rest");
}

#[test]
fn a_tape_of_no_cells_is_wrong_usage() {
    let finished = Sandbox::with("a.bf", "+").run(&["--tape-size", "0", "a.bf"]);
    assert_eq!(finished.status, 2);
    assert!(finished.stderr.contains("cells above 0"));
}
