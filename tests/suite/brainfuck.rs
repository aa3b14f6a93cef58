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

/// The line and the column of each warning that `check` gives, with its message.
fn warnings(source: &str, flags: &[&str]) -> Vec<String> {
    let finished = Sandbox::with("a.bf", source).run(&[&["check", "a.bf"], flags].concat());
    assert_eq!(finished.status, 0);
    let after = |prefix| {
        finished
            .stderr
            .lines()
            .filter_map(move |line| line.strip_prefix(prefix))
    };
    let found = after(" --> a.bf:").zip(after("warning: "));
    found
        .map(|(place, message)| format!("{place}: {message}"))
        .collect()
}

#[test]
fn check_warns_of_a_loop_that_is_never_entered() {
    let at = |place| {
        vec![format!(
            "{place}: this loop is never entered: its cell is always zero here"
        )]
    };
    assert_eq!(warnings(",[.,][-]", &[]), at("1:6"));
    assert_eq!(warnings("[a comment.][another]+>[-[.]]", &[]), at("1:24"));
    assert_eq!(warnings(",[>+<-]>>[.]", &[]), at("1:10"));
    let wraps = "+".repeat(256) + "\n[-]";
    assert_eq!(warnings(&wraps, &[]), at("2:1"));
    assert!(warnings(&wraps, &["--cell-bits=16"]).is_empty());
    for entered in [
        ",[>[.-]+<-]",
        ",[>+<-]>[.-]",
        ",[>]<[.-]",
        "+>,[<[-]>-]<[.-]",
    ] {
        assert!(warnings(entered, &[]).is_empty(), "{entered}");
    }
    assert_eq!(Sandbox::with("a.bf", "+[-][-]").run(&["a.bf"]).stderr, "");
}

#[test]
fn check_warns_of_a_cell_that_is_surely_off_the_tape() {
    let short = ["--tape-size=3"];
    assert_eq!(
        warnings(",[>+<-]>>>+>+", &short),
        ["1:11: this uses cell 3, which is off the right end of the tape"]
    );
    assert_eq!(
        warnings(",[<]", &["--strict"]),
        ["1:4: this uses cell -1, which is off the left end of the tape"]
    );
    assert!(warnings("<+", &[]).is_empty());
    // In the last program, the inner loop would be off the tape only in a turn that does not
    // enter that loop.
    for within in ["<<>>+", ",[>]<<+", "+>>+<<[>[<<+>>-]]"] {
        assert!(warnings(within, &short).is_empty(), "{within}");
    }
}

/// A glide, such as `[->+]`, searches the tape a vector at a time. It has to stop at the end
/// of the tape's memory, so that the tape can grow or meet the limit.
#[test]
fn a_glide_that_finds_nothing_reaches_the_memory_limit() {
    for source in ["+[->+]", "+[-<<+]"] {
        let sandbox = Sandbox::with("a.bf", source);
        let jit = cfg!(feature = "native").then_some("jit");
        for engine in ["auto", "interp"].into_iter().chain(jit) {
            let finished = sandbox.run(&["--engine", engine, "--max-memory=100K", "a.bf"]);
            let place = format!("a.bf:1:{}", source.len());
            finished.assert_says(1, &[&place, "memory limit"]);
        }
    }
}

/// Run as written, these loops would make 23^12 turns. So the test ends in time only if the
/// compiler works out the result of the nest.
#[test]
#[cfg(feature = "native")]
fn a_deep_nest_ends_at_once_when_compiled() {
    let (depth, count) = (12, "+".repeat(23));
    let opening = format!(">{count}[").repeat(depth);
    let closing = "-]<".repeat(depth);
    let there = ">".repeat(depth + 1);
    let source = format!("{opening}>+>[-]--<<{closing}{there}.");
    let sandbox = Sandbox::with("a.bf", source);
    for bits in ["--cell-bits=8", "--cell-bits=64"] {
        let finished = sandbox.run(&["--engine=jit", "--time-limit=60", bits, "a.bf"]);
        assert_eq!(finished.stdout, [23_u8.wrapping_pow(depth as u32)]);
    }
}
