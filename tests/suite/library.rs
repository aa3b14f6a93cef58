//! The public library, as a host program uses it.

use std::io;

use shogimodan::{Error, Language, Position};

use crate::support::{engines, example, interpret, load, on_engine, run};

#[test]
fn a_failing_program_returns_an_error_and_others_run_after_it() {
    let failing = load("a.modan", "▲７一王 ▲１一馬");
    let working = load("b.modan", example("fibonacci.modan"));
    for engine in engines().repeat(2) {
        let mut output = Vec::new();
        let Err(Error::Fault(fault)) = failing.run(
            &on_engine(engine),
            &mut io::empty(),
            &mut output,
            &mut io::sink(),
        ) else {
            panic!("the stack is empty");
        };
        assert_eq!(
            (output, fault.position),
            (b"7".to_vec(), Some(Position { line: 1, column: 6 }))
        );
        assert_eq!(
            run(&working, &on_engine(engine), b""),
            interpret("b.modan", example("fibonacci.modan"))
        );
    }
}

#[test]
fn one_program_runs_on_many_threads_at_once() {
    let program = &load("reverse.bf", example("reverse.bf"));
    std::thread::scope(|scope| {
        for (number, engine) in (1..).zip(engines().repeat(3)) {
            let input: Vec<u8> = (number..200).cycle().take(50_000).collect();
            let reversed: Vec<u8> = input.iter().rev().copied().collect();
            scope.spawn(move || {
                assert!(run(program, &on_engine(engine), &input).stdout == reversed)
            });
        }
    });
}

#[test]
fn the_callers_stream_errors_come_back() {
    for engine in engines() {
        let result = load("a.bf", "+[.]").run(
            &on_engine(engine),
            &mut io::empty(),
            &mut &mut [0; 9][..],
            &mut io::sink(),
        );
        assert!(
            matches!(result, Err(Error::Output(cause)) if cause.kind() == io::ErrorKind::WriteZero)
        );
    }
}

#[test]
fn languages_have_names() {
    assert_eq!(
        Language::all().map(Language::name).collect::<Vec<_>>(),
        [
            "modan",
            "brainfuck",
            "twn",
            "karakara",
            "kif",
            "ki2",
            "csa",
            "usi",
            "mdasm",
            "jkf"
        ]
    );
    assert_eq!(
        Some(load("a.B", "").language()),
        Language::named("brainfuck")
    );
}
