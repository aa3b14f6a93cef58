//! `auto` changes engine without losing or repeating a byte, wherever the change comes.

use std::io::{self, BufReader, Read};

use shogimodan::{Engine, Error, RunOptions};

use crate::support::{example, load, on_engine, run};

fn changing_after(instructions: u64) -> RunOptions {
    let mut options = on_engine(Engine::Auto);
    options.warm_up = Some(instructions);
    options
}

#[test]
fn at_many_points_of_the_same_programs() {
    let failing = "set r2 300\nagain:\nputn r2\nsub r2 r1\njump_if r2 again\npop r2";
    let programs = [
        ("fibonacci.modan", example("fibonacci.modan"), String::new()),
        ("failing.mdasm", failing.into(), String::new()),
        (
            "echo.bf",
            ",[.[-],]".into(),
            "a line of input\n".repeat(2000),
        ),
        (
            "guess.twn",
            example("guess.twn"),
            "1\n99\n".repeat(20) + "58\n",
        ),
        (
            "dump.twn",
            "PUSH 99 a: PUSH 2 SYSCALL SUBI 1 DUP JZ b JMZ a b:".into(),
            String::new(),
        ),
        (
            "count.bsm",
            "?かもアル中あついおいしーb?かもアル中ぷはーまたね".into(),
            String::new(),
        ),
    ];
    for (name, source, input) in programs {
        let program = load(name, source);
        let expected = run(&program, &on_engine(Engine::Interpreter), input.as_bytes());
        for point in (0..8).chain((2..13).map(|power| 3u64.pow(power))) {
            assert_eq!(
                run(&program, &changing_after(point), input.as_bytes()),
                expected,
                "{name} at {point}"
            );
        }
        match program.run(
            &changing_after(200),
            &mut input.as_bytes(),
            &mut io::sink(),
            &mut io::sink(),
        ) {
            Ok(outcome) => assert_eq!(outcome.engine, Engine::Jit, "{name}"),
            Err(error) => assert!(
                error.to_string().starts_with("failing.mdasm:6:1"),
                "{error}"
            ),
        }
    }
}

#[test]
fn a_program_that_prints_for_ever() {
    let program = load(
        "count.mdasm",
        "again:\nputn r2\nprint \"\\n\"\nadd r2 r1\njump again",
    );
    let expected: String = (2..100_000).map(|number| format!("{number}\n")).collect();
    for point in [10, 100_000, 400_000] {
        let mut output = vec![0; expected.len()];
        let result = program.run(
            &changing_after(point),
            &mut io::empty(),
            &mut &mut output[..],
            &mut io::sink(),
        );
        assert!(
            matches!(result, Err(Error::Output(_))) && output == expected.as_bytes(),
            "at {point}"
        );
    }
}

#[test]
fn a_few_moves_on_huge_integers_go_native() {
    let program = load(
        "squares.mdasm",
        format!(
            "putn r3\n{}set r9 1000\nmod r3 r9\nputn r3",
            "mul r3 r3\n".repeat(27)
        ),
    );
    let mut output = Vec::new();
    let outcome = program
        .run(
            &RunOptions::default(),
            &mut io::empty(),
            &mut output,
            &mut io::sink(),
        )
        .unwrap();
    let rest = (0..27).fold(3, |power, _| power * power % 1000);
    assert_eq!(
        (outcome.engine, output),
        (Engine::Jit, format!("3{rest}").into_bytes())
    );
}

#[test]
fn input_that_was_not_read_stays_with_the_caller() {
    let program = load("three.bf", ",.>-[>-[-.+-]<-]<,.,.");
    let mut input = BufReader::with_capacity(2, &b"abcdef"[..]);
    let outcome = program
        .run(
            &changing_after(50),
            &mut input,
            &mut io::sink(),
            &mut io::sink(),
        )
        .unwrap();
    let mut rest = String::new();
    input.read_to_string(&mut rest).unwrap();
    assert_eq!((outcome.engine, rest.as_str()), (Engine::Jit, "def"));
}
