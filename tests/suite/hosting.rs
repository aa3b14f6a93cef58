//! A host that runs other people's programs through the library survives, whatever
//! those programs do.

use std::io::{self, BufReader, Read, Write};
use std::panic::{self, AssertUnwindSafe, RefUnwindSafe, UnwindSafe};
use std::thread;
use std::time::Duration;

use shogimodan::{BuildOptions, Cancellation, Error, LoadOptions, Program, RunOptions};

use crate::support::{engines, load, on_engine, run};

/// Each program prints `A`, and then never ends.
const ENDLESS: [(&str, &str); 6] = [
    ("empty.bf", "++++++++[>++++++++<-]>+.[]"),
    ("busy.bf", "++++++++[>++++++++<-]>+.[>+[>+<-]<]"),
    ("empty.mdasm", "print \"A\"\nspin: jump spin"),
    (
        "big.mdasm",
        "print \"A\"\nset r2 99999999999999999999\nagain:\nadd r2 r2\njump again",
    ),
    ("empty.twn", "PUSH 65 PUSH 1 SYSCALL spin: JMZ spin"),
    (
        "squares.mdasm",
        "print \"A\"\nagain:\nmul r3 r3\njump again",
    ),
];

/// A stream that calls a function in place of reading or writing.
struct Calling<F>(F);

impl<F: FnMut()> Write for Calling<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0)();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<F: FnMut()> Read for Calling<F> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        (self.0)();
        Ok(0)
    }
}

#[test]
fn a_time_limit_ends_any_program() {
    let limit = Duration::from_millis(200);
    for (name, source) in ENDLESS {
        for engine in engines() {
            let mut options = on_engine(engine);
            options.time_limit = Some(limit);
            let input = &mut io::empty();
            let log = &mut io::sink();
            let result = load(name, source).run(&options, input, &mut io::sink(), log);
            assert!(
                matches!(result, Err(Error::TimeLimit(l)) if l == limit),
                "{name}: {result:?}"
            );
        }
    }
}

/// The cancellation comes with the first output, so the program is under way.
#[test]
fn a_cancellation_ends_any_program() {
    for (name, source) in ENDLESS {
        for engine in engines() {
            let cancellation = Cancellation::new();
            let mut options = on_engine(engine);
            options.cancellation = Some(cancellation.clone());
            options.warm_up = Some(0);
            let mut output = Calling(|| cancellation.cancel());
            let program = load(name, source);
            let report = program.run_live(&options, &mut io::empty(), &mut output, &mut io::sink());
            assert!(
                matches!(report.result, Err(Error::Cancelled)),
                "{name}: {report:?}"
            );
        }
    }
}

#[test]
fn limits_that_are_not_reached_change_nothing() {
    let source = "set r2 300000\nagain:\nputn r2\nsub r2 r1\njump_if r2 again";
    let program = load("a.mdasm", source);
    let expected = run(&program, &RunOptions::default(), b"");
    for engine in engines() {
        let mut options = on_engine(engine);
        options.time_limit = Some(Duration::MAX);
        options.max_output = Some(expected.stdout.len() as u64);
        options.cancellation = Some(Cancellation::new());
        assert_eq!(run(&program, &options, b""), expected);
    }
}

/// A second thread passes output on while the program runs. The pauses in the program make
/// that thread find many buffers that are only half full.
#[test]
fn live_output_has_each_byte_once() {
    let source = "set r2 30000\nagain:\nputn r2\nset r3 150\n\
                  pause:\nmul r4 r5\nmod r4 r7\nsub r3 r1\njump_if r3 pause\n\
                  sub r2 r1\njump_if r2 again";
    let program = load("a.mdasm", source);
    let expected: String = (1..=30_000).rev().map(|n| n.to_string()).collect();
    for engine in engines() {
        let mut output = Vec::new();
        let options = on_engine(engine);
        let report = program.run_live(&options, &mut io::empty(), &mut output, &mut io::sink());
        assert!(
            report.result.is_ok() && output == expected.as_bytes(),
            "{engine:?}"
        );
    }
}

#[test]
fn a_panic_in_a_stream_reaches_the_caller() {
    let throw = || panic::resume_unwind(Box::new("ours"));
    for engine in engines() {
        let mut options = on_engine(engine);
        options.cancellation = Some(Cancellation::new());
        let log = &mut io::sink();
        let assert_panics = |attempt: &mut dyn FnMut()| {
            let payload = panic::catch_unwind(AssertUnwindSafe(attempt)).unwrap_err();
            assert_eq!(payload.downcast_ref(), Some(&"ours"));
        };
        assert_panics(&mut || {
            let mut input = BufReader::new(Calling(throw));
            _ = load("a.bf", ",").run(&options, &mut input, &mut io::sink(), log);
        });
        assert_panics(&mut || {
            _ = load("a.bf", "+[.]").run(&options, &mut io::empty(), &mut Calling(throw), log);
        });
        assert_panics(&mut || {
            load("a.bf", "+.[]").run_live(&options, &mut io::empty(), &mut Calling(throw), log);
        });
    }
}

#[test]
fn a_thread_with_a_small_stack_can_run_any_engine() {
    let program = load("a.modan", crate::support::example("fizzbuzz.modan"));
    let expected = run(&program, &RunOptions::default(), b"");
    for engine in engines() {
        let program = program.clone();
        let small = thread::Builder::new().stack_size(32 << 10);
        let finished = small.spawn(move || run(&program, &on_engine(engine), b""));
        assert_eq!(finished.unwrap().join().unwrap(), expected);
    }
}

#[test]
fn options_can_cross_threads_and_unwinding() {
    fn assert_traits<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn assert_shareable<T: Send + Sync>() {}
    assert_traits::<(LoadOptions, RunOptions, BuildOptions)>();
    assert_shareable::<(Program, Error)>();
}

#[cfg(feature = "native")]
mod native {
    use shogimodan::{Engine, Stage};

    use super::*;
    use crate::support::{CommandExt, Sandbox, slow_to_compile};

    #[test]
    fn a_compilation_can_be_cancelled() {
        let cancellation = Cancellation::new();
        let mut options = BuildOptions::default();
        options.cancellation = Some(cancellation.clone());
        let mut stages = Vec::new();
        let program = load("a.bf", slow_to_compile());
        let result = program.compile_with_progress(&options, |progress| {
            stages.push(progress.stage);
            cancellation.cancel();
        });
        assert!(matches!(result, Err(Error::Cancelled)));
        assert!(stages[0] == Stage::Translating && !stages.contains(&Stage::Linking));
    }

    /// Runs one test of this module in a process of its own.
    fn run_alone(test: &str) {
        let mut suite = Sandbox::new().tool(std::env::current_exe().unwrap());
        let name = format!("hosting::native::{test}");
        suite.current_dir("/").args(["--ignored", "--exact", &name]);
        assert!(suite.finish().text().contains("1 passed"));
    }

    fn status_field(name: &str) -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let value = status.lines().find_map(|line| line.strip_prefix(name));
        value
            .unwrap()
            .trim_end_matches("kB")
            .trim()
            .parse()
            .unwrap()
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn memory_stays_flat_over_many_runs() {
        run_alone("many_runs");
    }

    /// A leak makes every batch of runs grow, so this judges the median batch. The total would
    /// not do: if a compiler's thread starts before the last one has quite ended, glibc opens
    /// another heap for it. That adds up to 2 MB, once, at a moment that the scheduler picks.
    #[test]
    #[ignore = "memory_stays_flat_over_many_runs runs it alone"]
    fn many_runs() {
        const BATCHES: usize = 11;
        const RUNS_IN_A_BATCH: u64 = 50;
        const MOST_KILOBYTES_PER_RUN: u64 = 2;

        let program = load("a.modan", "▲７六銀 △同　王");
        let growth_in_a_batch = |_| {
            let before = status_field("RssAnon:");
            for _ in 0..RUNS_IN_A_BATCH {
                assert_eq!(run(&program, &on_engine(Engine::Jit), b"").text(), "42");
            }
            status_field("RssAnon:").saturating_sub(before)
        };
        let mut growths: [u64; BATCHES] = std::array::from_fn(growth_in_a_batch);
        growths.sort_unstable();
        let median = growths[BATCHES / 2];
        assert!(
            median < RUNS_IN_A_BATCH * MOST_KILOBYTES_PER_RUN,
            "the batches grew by {growths:?} KB"
        );
    }

    /// The process must also exit cleanly while the compiler is still at work.
    #[test]
    #[cfg(target_os = "linux")]
    fn a_run_does_not_wait_for_a_compiler_that_it_no_longer_needs() {
        run_alone("abandoned_compilation");
    }

    #[test]
    #[ignore = "a_run_does_not_wait_for_a_compiler_that_it_no_longer_needs runs it alone"]
    fn abandoned_compilation() {
        let threads = status_field("Threads:");
        let mut options = on_engine(Engine::Jit);
        options.time_limit = Some(Duration::from_millis(100));
        let program = load("a.bf", slow_to_compile());
        // An abandoned compiler stops at the end of its step. That may be just as the limit
        // passes, so the run has several tries.
        let leaves_a_thread = |_| {
            run(&program, &options, b"").assert_says(1, &["time limit"]);
            status_field("Threads:") > threads
        };
        assert!((0..5).any(leaves_a_thread));
    }
}
