//! Standard input and output in bad surroundings, and signals, in every way of
//! running a program.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{CommandExt, INTERRUPTS, Sandbox, Way, wait, wait_until};

const COUNT_FOR_EVER: &str = "again:\nputn r2\nprint \"\\n\"\nadd r2 r1\njump again";

fn in_each_way(name: &str, source: &str, check: impl Fn(Command)) {
    let sandbox = Sandbox::with(name, source);
    for way in Way::all() {
        println!("by {way:?}");
        check(sandbox.runner(way, &[name]));
    }
}

fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    in_each_way("count.mdasm", COUNT_FOR_EVER, |mut command| {
        let mut child = command.spawn_piped();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "2");
        drop(lines);
        assert_eq!(wait(child).text(), "");
    });
}

#[test]
fn a_full_disk_is_an_error() {
    for source in ["putn r1", COUNT_FOR_EVER] {
        in_each_way("a.mdasm", source, |mut command| {
            let finished = command.stdout(File::create("/dev/full").unwrap()).finish();
            finished.assert_says(
                1,
                &["error: cannot write the output: No space left on device"],
            );
        });
    }
}

#[test]
fn a_file_size_limit_is_an_error_and_no_signal() {
    in_each_way("a.mdasm", COUNT_FOR_EVER, |command| {
        command
            .after("ulimit -f 2000; exec > out")
            .finish()
            .assert_says(1, &["cannot write the output: File too large"]);
    });
}

#[test]
fn unreadable_input_is_an_error() {
    in_each_way("a.bf", "+.,.", |mut command| {
        let finished = command.stdin(File::open("/").unwrap()).finish();
        finished.assert_says(1, &["error: cannot read the input: Is a directory"]);
        assert_eq!(finished.stdout, [1]);
    });
}

#[test]
fn output_comes_before_the_error() {
    in_each_way("a.modan", "▲７一王\n ▲７一馬", |command| {
        let both = command.after("exec 2>&1").finish();
        assert_eq!(
            (both.status, &both.stdout[..]),
            (
                1,
                &b"7a.modan:2:2: error: cannot pop: the stack is empty; push a value first\n"[..]
            )
        );
    });
}

/// There are two causes of a short write. A non-blocking pipe takes only the bytes
/// that it has room for, and SIGSTOP ends a blocked write early.
#[test]
fn short_and_interrupted_writes_lose_nothing() {
    let source = "set r2 200000\nagain:\nputn r2\nsub r2 r1\njump_if r2 again";
    let expected: String = (1..=200_000)
        .rev()
        .map(|number| number.to_string())
        .collect();
    for is_blocking in [false, true] {
        in_each_way("a.mdasm", source, |mut command| {
            let (mut reader, writer) = std::io::pipe().unwrap();
            rustix::io::ioctl_fionbio(&writer, !is_blocking).unwrap();
            let child = command.stdout(writer).spawn().unwrap();
            drop(command);
            let mut output = Vec::new();
            while reader.by_ref().take(5000).read_to_end(&mut output).unwrap() > 0 {
                signal(&child, Signal::STOP);
                signal(&child, Signal::CONT);
            }
            assert!(wait(child).status == 0 && output == expected.as_bytes());
        });
    }
}

#[test]
fn a_prompt_shows_before_a_read_and_an_interrupt_ends_the_wait() {
    in_each_way("a.bf", "+.,.,.", |mut command| {
        let mut child = command.spawn_piped();
        let mut byte = [0];
        let mut input = child.stdin.take().unwrap();
        let mut output = child.stdout.take().unwrap();
        output.read_exact(&mut byte).unwrap();
        assert_eq!(byte, [1]);
        input
            .write_all(b"x")
            .and_then(|()| output.read_exact(&mut byte))
            .unwrap();
        assert_eq!(&byte, b"x");
        signal(&child, Signal::INT);
        assert_eq!(wait(child).status, -Signal::INT.as_raw());
    });
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_interrupt_stays_ignored() {
    let sandbox = Sandbox::with("a.bf", "+.,[.,]");
    // lli puts its own handlers in place before the program starts.
    for way in Way::all()
        .into_iter()
        .filter(|way| !matches!(way, Way::Lli))
    {
        println!("by {way:?}");
        let runner = sandbox.runner(way, &["a.bf"]);
        let mut child = runner.after("trap '' INT TERM").spawn_until_it_prints();
        let mut input = child.stdin.take().unwrap();
        let mut output = child.stdout.take().unwrap();
        for which in INTERRUPTS.repeat(50) {
            signal(&child, which);
            input
                .write_all(b"x")
                .and_then(|()| output.read_exact(&mut [0]))
                .expect("the program still echoes");
        }
        input.write_all(&[0]).unwrap();
        assert_eq!(wait(child).status, 0);
    }
}

/// The processor time that a process and its running children have had, in
/// clock ticks.
fn ticks_spent(process: &str) -> u64 {
    let read =
        |file: &str| std::fs::read_to_string(format!("/proc/{process}/{file}")).unwrap_or_default();
    const USER_TIME_FIELD: usize = 13;
    let stat = read("stat");
    let own = stat.split(' ').nth(USER_TIME_FIELD).unwrap_or("0");
    let children = read(&format!("task/{process}/children"));
    let theirs: u64 = children.split_whitespace().map(ticks_spent).sum();
    own.parse::<u64>().unwrap() + theirs
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupt_still_flushes() {
    // System call 2 writes to standard error, which shows that the program has
    // begun. The `A` that it prints next stays in the output buffer.
    let source = "PUSH 2 SYSCALL PUSH 65 PUSH 1 SYSCALL spin: JMZ spin";
    for which in INTERRUPTS {
        in_each_way("a.twn", source, |mut command| {
            let mut child = command.spawn_piped();
            child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
            let process = child.id().to_string();
            let before = ticks_spent(&process);
            wait_until("it has spun for a while", || {
                ticks_spent(&process) > before + 20
            });
            signal(&child, which);
            let finished = wait(child);
            assert_eq!(
                (finished.status, &finished.stdout[..]),
                (-which.as_raw(), &b"A"[..])
            );
        });
    }
}

#[test]
fn a_closed_stream_counts_as_the_null_device() {
    in_each_way("a.bf", "+.,.", |command| {
        assert_eq!(command.after("exec >&-").finish().text(), "");
        assert_eq!(command.after("exec <&-").finish().text(), "\x01\x01");
    });
}

#[test]
fn an_interrupt_ends_a_write_to_a_reader_that_has_stalled() {
    let sandbox = Sandbox::with("a.bf", "+[.]");
    let start = |way| {
        let runner = sandbox.runner(way, &["a.bf"]);
        runner.after("trap '' ALRM").spawn_until_it_prints()
    };
    let children: Vec<Child> = Way::all().into_iter().map(start).collect();
    for child in &children {
        signal(child, Signal::TERM);
    }
    for mut child in children {
        assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    }
}

#[test]
#[cfg(feature = "native")]
fn a_built_program_does_not_outlive_the_command() {
    let sandbox = Sandbox::with("a.bf", "+.[]");
    for which in [Signal::HUP, Signal::KILL] {
        let mut runner = sandbox.runner(Way::Engine("aot"), &["a.bf"]);
        let child = runner.spawn_until_it_prints();
        sandbox.wait_until_temporary_files_are_gone();
        signal(&child, which);
        // A suite that is run under nohup ignores SIGHUP.
        signal(&child, Signal::KILL);
        // `wait` reads to the end of the output, so it would hang if the built
        // program were still running.
        assert!(wait(child).status < 0);
    }
}
