//! `auto` changes engine without losing or repeating a byte, wherever the
//! change comes.

use std::io::{self, BufReader, Read};
use std::num::NonZeroU64;
use std::time::Duration;

use shogimodan::{Engine, Error, LoadOptions, Outcome, Program, RunOptions};

use crate::support::{CommandExt, Sandbox, example, load, on_engine, run, sampled};

fn changing_after(instructions: u64) -> RunOptions {
    let mut options = on_engine(Engine::Auto);
    options.warm_up = Some(instructions);
    options
}

fn run_silently(program: &Program, options: &RunOptions, input: &str) -> Result<Outcome, Error> {
    program.run(
        options,
        &mut input.as_bytes(),
        &mut io::sink(),
        &mut io::sink(),
    )
}

/// Checks that `auto` does as the interpreter does, when it changes to compiled code after
/// each of many counts of instructions.
fn agrees_wherever_it_changes(program: &Program, input: &str) {
    let expected = run(program, &on_engine(Engine::Interpreter), input.as_bytes());
    let moments = (0..8).chain((2..13).map(|power| 3u64.pow(power)));
    for moment in sampled(moments, 3) {
        let actual = run(program, &changing_after(moment), input.as_bytes());
        assert_eq!(actual, expected, "after {moment} instructions");
    }
}

/// As [`agrees_wherever_it_changes`], for a program that native code must
/// finish.
fn goes_native(name: &str, source: &str, input: &str) {
    let program = load(name, source);
    agrees_wherever_it_changes(&program, input);
    let outcome = run_silently(&program, &changing_after(200), input).unwrap();
    assert_eq!(outcome.engine, Engine::Jit);
}

#[test]
fn modanshogi() {
    goes_native("fibonacci.modan", &example("fibonacci.modan"), "");
}

#[test]
fn twn() {
    let guesses = "1\n99\n".repeat(20) + "58\n";
    goes_native("guess.twn", &example("guess.twn"), &guesses);
    let logging = "PUSH 99 a: PUSH 2 SYSCALL SUBI 1 DUP JZ b JMZ a b:";
    goes_native("dump.twn", logging, "");
}

#[test]
fn karakara() {
    let counting = "?かもアル中あついおいしーb?かもアル中ぷはーまたね";
    goes_native("count.bsm", counting, "");
}

#[test]
fn a_program_that_fails() {
    let source = "set r2 300\nagain:\nputn r2\nsub r2 r1\njump_if r2 again\npop r2";
    let program = load("failing.mdasm", source);
    agrees_wherever_it_changes(&program, "");
    let error = run_silently(&program, &changing_after(200), "").unwrap_err();
    assert!(
        error.to_string().starts_with("failing.mdasm:6:1"),
        "{error}"
    );
}

#[test]
fn a_program_that_prints_for_ever() {
    let source = "again:\nputn r2\nprint \"\\n\"\nadd r2 r1\njump again";
    let program = load("count.mdasm", source);
    let expected: String = (2..100_000).map(|number| format!("{number}\n")).collect();
    for moment in [10, 100_000, 400_000] {
        // Writing fails when this is full, and that ends the run.
        let mut output = vec![0; expected.len()];
        let mut room = &mut output[..];
        let options = changing_after(moment);
        let result = program.run(&options, &mut io::empty(), &mut room, &mut io::sink());
        assert!(matches!(result, Err(Error::Output(_))), "after {moment}");
        assert!(output == expected.as_bytes(), "after {moment}");
    }
}

#[test]
fn a_few_moves_on_huge_integers_go_native() {
    let squarings = "mul r3 r3\n".repeat(27);
    let source = format!("putn r3\n{squarings}set r9 1000\nmod r3 r9\nputn r3");
    let program = load("squares.mdasm", source);
    let mut output = Vec::new();
    let options = RunOptions::default();
    let result = program.run(&options, &mut io::empty(), &mut output, &mut io::sink());

    let rest = (0..27).fold(3, |power, _| power * power % 1000);
    assert_eq!(output, format!("3{rest}").as_bytes());
    assert_eq!(result.unwrap().engine, Engine::Jit);
}

/// The interpreter is done with this program long before LLVM could be.
#[test]
fn a_limit_on_address_space_does_not_make_the_run_wait_for_llvm() {
    let small_loop = |n: usize| {
        format!("mov r8 r7\nloop{n}:\nadd r2 r8\nmod r2 r6\nsub r8 r1\njump_if r8 loop{n}\n")
    };
    let loops: String = (0..1000).map(small_loop).collect();
    let sandbox = Sandbox::with("a.mdasm", format!("set r7 3000\n{loops}putn r2"));
    let command = sandbox.command(&["--timings", "a.mdasm"]);
    let report = command.after("ulimit -v 6000000").finish().stderr;
    assert!(report.contains(r#""engine":"interp""#), "{report}");
}

#[test]
fn input_that_was_not_read_stays_with_the_caller() {
    let read = "PUSH 0 SYSCALL";
    let wait = "PUSH 99 a: SUBI 1 DUP JZ b JMZ a b:";
    let programs = [
        load("three.bf", ",.>-[>-[-.+-]<-]<,.,."),
        load("three.twn", format!("{read} {wait} {read} {read}")),
    ];
    for program in programs {
        let mut input = BufReader::with_capacity(2, &b"abcdef"[..]);
        let options = changing_after(50);
        let result = program.run(&options, &mut input, &mut io::sink(), &mut io::sink());
        assert_eq!(result.unwrap().engine, Engine::Jit);
        let mut rest = String::new();
        input.read_to_string(&mut rest).unwrap();
        assert_eq!(rest, "def");
    }
}

/// Brainfuck runs in the quick tier.
mod quick_tier {
    use super::*;

    #[test]
    fn input_and_output_pass_several_buffers() {
        goes_native("echo.bf", ",[.[-],]", &"a line of input\n".repeat(2000));
    }

    #[test]
    fn input_that_came_with_the_source() {
        let mut options = LoadOptions::default();
        options.bang = true;
        let program = Program::load("echo.bf", b",[.[-],]!embedded", &options).unwrap();
        let finished = run(&program, &on_engine(Engine::Auto), b"outer");
        assert_eq!(finished.stdout, b"embedded");
    }

    #[test]
    fn errors_are_the_interpreters() {
        let plain = LoadOptions::default();
        let mut short = plain.clone();
        short.tape_size = NonZeroU64::new(9000);
        let mut strict = plain.clone();
        strict.strict = true;
        for (source, dialect, complaint) in [
            ("+[.>+]", &plain, "memory limit"),
            ("+[<<<+]", &plain, "memory limit"),
            ("+[>+]", &short, "right of the last"),
            (">>>+[<+]", &strict, "left of the first"),
            ("+[.+]", &strict, "only 0 to 255"),
            ("+[[->+++<]>]", &strict, "64 bits"),
        ] {
            let program = Program::load("a.bf", source.as_bytes(), dialect).unwrap();
            let run_in_little_memory = |mut options: RunOptions| {
                options.max_memory = 100_000;
                run(&program, &options, b"")
            };
            let expected = run_in_little_memory(on_engine(Engine::Interpreter));
            assert!(expected.stderr.contains(complaint), "{}", expected.stderr);
            let actual = run_in_little_memory(on_engine(Engine::Auto));
            assert!(actual == expected, "{source}: {}", actual.stderr);
        }
    }

    #[test]
    fn limits_on_time_and_output() {
        let mut options = on_engine(Engine::Auto);
        options.max_output = Some(5000);
        let finished = run(&load("a.bf", "+[.]"), &options, b"");
        assert_eq!(finished.stdout, [1; 5000]);
        assert!(finished.stderr.contains("output limit"));

        options.time_limit = Some(Duration::from_millis(300));
        for endless in ["+[]", ">+>+>+[[<]>[>]<]", ">+>+>+[[-<]>+>+>+]"] {
            let result = run_silently(&load("a.bf", endless), &options, "");
            assert!(matches!(result, Err(Error::TimeLimit(_))), "{endless}");
        }
    }

    /// Looks at the process's memory each time that the program's output
    /// reaches it.
    #[cfg(target_os = "linux")]
    struct Inspector(Vec<String>);

    #[cfg(target_os = "linux")]
    impl io::Write for Inspector {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.push(std::fs::read_to_string("/proc/self/maps")?);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn no_memory_is_both_writable_and_executable() {
        // The output fills several buffers, so it arrives in mid-run.
        let program = load("a.bf", "++++++++[>-[>-[.-]<-]<-]");
        let mut inspector = Inspector(Vec::new());
        let options = on_engine(Engine::Auto);
        let result = program.run(&options, &mut io::empty(), &mut inspector, &mut io::sink());
        result.unwrap();
        assert!(inspector.0.len() > 2);
        assert!(inspector.0.iter().all(|maps| !maps.contains(" rwx")));
    }
}

/// A recursion this deep is compiled a second time, without native calls.
#[test]
fn a_deep_recursion_prints_each_byte_once() {
    let source = "set r2 3000000\nputn r2\ncall down\nputn r2\nhalt\n\
                  down:\njump_zero r2 done\nmov r3 r2\nmod r3 #500000\njump_if r3 quiet\nputn r2\n\
                  quiet:\nsub r2 r1\ncall down\nadd r2 r1\ndone:\nret";
    let program = load("a.mdasm", source);
    let expected = run(&program, &on_engine(Engine::Interpreter), b"");
    for moment in [0, 1000, 1_000_000] {
        assert_eq!(run(&program, &changing_after(moment), b""), expected);
    }
}
