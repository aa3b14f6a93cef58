//! What changes on a terminal, seen through a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::support::{CommandExt, Sandbox, Way, example};

pub struct Terminal {
    pub keyboard_and_screen: File,
    child: Child,
    unread: Vec<u8>,
}

impl Terminal {
    pub fn start(mut command: Command) -> Self {
        let ours = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&ours)
            .and_then(|()| pty::unlockpt(&ours))
            .unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let theirs = || {
            rustix::fs::open(
                pty::ptsname(&ours, Vec::new()).unwrap(),
                flags,
                Mode::empty(),
            )
            .unwrap()
        };
        let child = command
            .stdin(theirs())
            .stdout(theirs())
            .stderr(theirs())
            .env("TERM", "xterm")
            .spawn()
            .unwrap();
        Self {
            keyboard_and_screen: ours.into(),
            child,
            unread: Vec::new(),
        }
    }

    /// Waits until `text` is shown. Returns all that has been shown since the last call, up
    /// to the end of `text`.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = memchr::memmem::find(&self.unread, text.as_bytes()) {
                return String::from_utf8(self.unread.drain(..start + text.len()).collect())
                    .unwrap();
            }
            let patience = Timespec {
                tv_sec: 120,
                tv_nsec: 0,
            };
            let is_ready = poll(
                &mut [PollFd::new(&self.keyboard_and_screen, PollFlags::IN)],
                Some(&patience),
            ) == Ok(1);
            let mut buffer = [0; 4096];
            let count = if is_ready {
                self.keyboard_and_screen.read(&mut buffer).unwrap_or(0)
            } else {
                0
            };
            assert!(
                count > 0,
                "{text:?} never came after {:?}",
                String::from_utf8_lossy(&self.unread)
            );
            self.unread.extend(&buffer[..count]);
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // SIGTERM, unlike SIGKILL, is passed on to a built program and leaves no litter.
        if self.child.try_wait().unwrap().is_none() {
            _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
        }
        _ = self.child.wait();
    }
}

/// Runs a program with only its input and output on the terminal. On a busy machine `aot`
/// takes long enough to show its progress, which would get mixed into the output.
fn run_on_terminal(sandbox: &Sandbox, way: Way, name: &str) -> Terminal {
    Terminal::start(sandbox.runner(way, &[name]).after("exec 2> /dev/null"))
}

#[test]
fn the_guessing_game_is_playable() {
    let sandbox = Sandbox::with("guess.twn", example("guess.twn"));
    for way in Way::all() {
        let mut terminal = run_on_terminal(&sandbox, way, "guess.twn");
        for (guess, answer) in [(50, "Higher"), (75, "Lower"), (58, "Yes!")] {
            assert_eq!(terminal.expect("Guess: "), "Guess: ");
            writeln!(terminal.keyboard_and_screen, "{guess}").unwrap();
            terminal.expect(&format!("{guess}\r\n{answer}\r\n"));
        }
        assert!(terminal.child.wait().unwrap().success(), "{way:?}");
    }
}

#[test]
fn each_line_shows_as_it_ends() {
    let programs = [
        ("a.mdasm", "print \"A\\n\"\nspin: jump spin"),
        ("a.bf", "+++++++++++++[->+++++<]>.<++++++++++.[]"),
    ];
    for (name, source) in programs {
        let sandbox = Sandbox::with(name, source);
        for way in Way::all() {
            assert_eq!(
                run_on_terminal(&sandbox, way, name).expect("\n"),
                "A\r\n",
                "{way:?}"
            );
        }
    }
}

#[test]
fn output_with_no_line_end_shows_while_the_program_goes_on() {
    let programs = [
        ("a.bf", "++++++++[>++++++++<-]>+.[]"),
        ("a.mdasm", "print \"A\"\nspin: jump spin"),
    ];
    for (name, source) in programs {
        let sandbox = Sandbox::with(name, source);
        for way in Way::all() {
            let mut terminal = run_on_terminal(&sandbox, way, name);
            assert_eq!(terminal.expect("A"), "A", "{way:?}");
        }
    }
}

#[test]
#[cfg(feature = "native")]
fn an_alarm_ends_an_executable_on_a_terminal() {
    use std::os::unix::process::ExitStatusExt;

    let sandbox = Sandbox::with("a.bf", "++++++++[>++++++++<-]>+.,");
    let mut terminal = Terminal::start(sandbox.runner(Way::Executable, &["a.bf"]));
    terminal.expect("A");
    kill_process(Pid::from_child(&terminal.child), Signal::ALARM).unwrap();
    // If the program survived the signal, this line ends it, so the test fails and does
    // not hang.
    _ = writeln!(terminal.keyboard_and_screen);
    let status = terminal.child.wait().unwrap();
    assert_eq!(status.signal(), Some(Signal::ALARM.as_raw()));
}

#[test]
fn composing_shows_its_progress() {
    let sandbox = Sandbox::new();
    let command = sandbox.command(&["compose", "Hi", "--effort", "1", "-o", "a.kif"]);
    let mut terminal = Terminal::start(command);
    terminal.expect("0 of 3 characters");
    terminal.expect("composed ");
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn no_arguments_show_the_help() {
    let sandbox = Sandbox::new();
    assert!(
        Terminal::start(sandbox.command(&[]))
            .expect("Examples:")
            .contains("Usage: shogimodan")
    );
}

#[test]
fn diagnostics_have_colour_unless_it_is_refused() {
    let sandbox = Sandbox::with("a.bf", "[");
    for (no_color, has_colour) in [("", true), ("1", false)] {
        let mut command = sandbox.command(&["a.bf"]);
        command.env("NO_COLOR", no_color);
        assert_eq!(
            Terminal::start(command)
                .expect("comments too")
                .contains('\x1b'),
            has_colour
        );
    }
    assert!(!sandbox.run(&["a.bf"]).stderr.contains('\x1b'));
}

#[test]
#[cfg(feature = "native")]
fn a_slow_build_shows_its_progress() {
    let sandbox = Sandbox::with("a.modan", "▲１一王");
    let mut command = sandbox.command(&["build", "a.modan"]);
    command.env(
        "SHOGIMODAN_CLANG",
        sandbox.script("slow", "sleep 2; exec clang \"$@\""),
    );
    let mut terminal = Terminal::start(command);
    terminal.expect("[4/4] linking");
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
#[cfg(feature = "native")]
fn an_executable_is_not_written_to_the_screen() {
    let sandbox = Sandbox::with("a.modan", "▲１一王");
    let mut terminal = Terminal::start(sandbox.command(&["build", "a.modan", "-o", "-"]));
    assert!(terminal.expect("\n").contains("not text"));
}
