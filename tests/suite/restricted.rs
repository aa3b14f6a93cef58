//! Hosts that allow less than usual: containers, hardened services and judges.
//!
//! Each test makes its own namespace or restriction. Where the system does not
//! let it, the test says so and passes.

use std::os::unix::fs::{MetadataExt, PermissionsExt};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{CommandExt, INTERRUPTS, Sandbox, Way, skip, wait};

const LOOSE: &str = "▲76歩";
const EXACT: &str = "▲７六歩";
const MNEMONICS: &str = "add r7 r6";
const ASSEMBLED: &str = "▲７六歩\n";

/// The command that runs its arguments as root of some new namespaces.
fn unshare<'a>(sandbox: &Sandbox, namespaces: &[&'a str]) -> Option<Vec<&'a str>> {
    let works = |wrapper: &Vec<&str>| {
        let trial = sandbox.tool("true").under(wrapper).output();
        trial.is_ok_and(|trial| trial.status.success())
    };
    let wrappers = [&["unshare"][..], &["unshare", "--map-root-user"]];
    let mut wrappers = wrappers.iter().map(|start| [start, namespaces].concat());
    let found = wrappers.find(works);
    if found.is_none() {
        skip("this user cannot make namespaces");
    }
    found
}

#[test]
fn an_interrupt_ends_process_1_with_the_shells_status() {
    let sandbox = Sandbox::with("a.bf", "+.,[]");
    let Some(unshare) = unshare(&sandbox, &["--pid", "--fork", "--kill-child"]) else {
        return;
    };
    for way in Way::all() {
        let runner = sandbox.runner(way, &["a.bf"]);
        for signal in INTERRUPTS {
            let child = runner.under(&unshare).spawn_until_it_prints();
            let children = format!("/proc/{0}/task/{0}/children", child.id());
            let process_1 = std::fs::read_to_string(children).unwrap();
            let process_1 = Pid::from_raw(process_1.trim().parse().unwrap()).unwrap();
            kill_process(process_1, signal).unwrap();
            let finished = wait(child);
            assert_eq!(
                (finished.status, &finished.stderr[..]),
                (128 + signal.as_raw(), ""),
                "{way:?}"
            );
        }
    }
}

#[test]
fn a_file_that_is_a_mount_point_is_written_in_place() {
    let sandbox = Sandbox::with("a.mdasm", MNEMONICS);
    let Some(unshare) = unshare(&sandbox, &["--mount"]) else {
        return;
    };
    std::fs::create_dir(sandbox.path("box")).unwrap();
    sandbox.write("box/a.modan", "");
    let mount = "mount --bind outside box/a.modan";
    let in_read_only_folder = format!("mount --bind -o ro box box && {mount}");
    let fill = "mount -t tmpfs -o size=1 none box && echo > box/a.modan";
    let in_full_folder = format!("{fill} && {mount}");
    for mounts in [mount, &in_read_only_folder, &in_full_folder] {
        let run = |arguments: &[&str]| {
            let command = sandbox.command(arguments);
            let mut command = command.after(&format!("{mounts} || exit")).under(&unshare);
            command.finish().text();
            sandbox.read("outside")
        };
        sandbox.write("outside", LOOSE);
        assert_eq!(run(&["fmt", "box/a.modan"]), EXACT.as_bytes());
        sandbox.write("outside", LOOSE.repeat(9));
        let assembled = run(&["asm", "a.mdasm", "-o", "box/a.modan"]);
        assert_eq!(assembled, ASSEMBLED.as_bytes());
        assert_eq!(std::fs::read_dir(sandbox.path("box")).unwrap().count(), 1);
    }
}

#[test]
fn a_file_in_a_folder_that_cannot_be_written_is_written_in_place() {
    let sandbox = Sandbox::with("a.mdasm", MNEMONICS);
    // Root may write anywhere, until it gives up its capabilities.
    let as_ordinary_user: &[&str] = match rustix::process::geteuid().is_root() {
        true => &["setpriv", "--bounding-set=-all", "--inh-caps=-all"],
        false => &["env"],
    };
    let trial = sandbox.tool("true").under(as_ordinary_user).output();
    if !trial.is_ok_and(|trial| trial.status.success()) {
        return skip("root cannot give up its capabilities");
    }
    let run = |arguments: &[&str]| sandbox.command(arguments).under(as_ordinary_user).finish();
    let set_mode = |name, mode| {
        std::fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap();
    };
    sandbox.write("a.modan", LOOSE);
    sandbox.write("out", LOOSE.repeat(9));
    sandbox.write("locked", "old");
    set_mode("out", 0o600);
    set_mode("locked", 0o460);
    set_mode("", 0o500);

    run(&["fmt", "a.modan"]).text();
    assert_eq!(sandbox.read("a.modan"), EXACT.as_bytes());
    run(&["asm", "a.mdasm", "-o", "out"]).text();
    assert_eq!(sandbox.read("out"), ASSEMBLED.as_bytes());
    if cfg!(feature = "native") {
        run(&["build", "a.modan", "-o", "out"]).text();
        assert_eq!(
            sandbox.path("out").metadata().unwrap().mode() & 0o777,
            0o700
        );
        sandbox.tool(sandbox.path("out")).finish().text();
    }
    run(&["asm", "a.mdasm", "-o", "new"]).assert_says(1, &["new", "Permission denied"]);
    set_mode("", 0o700);

    // Only the group may write this file. The folder would let us replace it, but the
    // command must respect the file's own mode.
    run(&["asm", "a.mdasm", "-o", "locked"]).assert_says(1, &["locked", "read-only"]);
    assert_eq!(sandbox.read("locked"), b"old");
}

#[test]
fn a_callers_alarm_ends_the_program() {
    let sandbox = Sandbox::with("a.bf", "+.,+[]");
    let killed = -Signal::ALARM.as_raw();
    for way in Way::all() {
        let mut runner = sandbox.runner(way, &["--time-limit", "300", "a.bf"]);
        let child = runner.spawn_until_it_prints();
        sandbox.wait_until_temporary_files_are_gone();
        kill_process(Pid::from_child(&child), Signal::ALARM).unwrap();
        assert_eq!(wait(child).status, killed, "{way:?}");
    }
}

#[cfg(feature = "native")]
mod native {
    use std::io;
    use std::os::unix::process::CommandExt as _;
    use std::process::Command;

    use super::*;
    use crate::support::Finished;

    /// Makes a system call in the child, just before it starts its program.
    #[allow(unsafe_code)]
    fn prepared(mut command: Command, call: fn() -> bool) -> io::Result<Finished> {
        let prepare = move || match call() {
            true => Ok(()),
            false => Err(io::Error::last_os_error()),
        };
        // SAFETY: a bare system call neither locks nor allocates.
        unsafe { command.pre_exec(prepare) };
        Ok(command.output()?.into())
    }

    #[allow(unsafe_code)]
    fn refuse_executable_memory() -> bool {
        let refusal = libc::c_ulong::from(libc::PR_MDWE_REFUSE_EXEC_GAIN);
        // SAFETY: this call takes only numbers.
        unsafe { libc::prctl(libc::PR_SET_MDWE, refusal, 0_u64, 0_u64, 0_u64) == 0 }
    }

    #[test]
    fn without_executable_memory_only_the_jit_fails() {
        let sandbox = Sandbox::new();
        if prepared(sandbox.tool("true"), refuse_executable_memory).is_err() {
            return skip("PR_SET_MDWE needs Linux 6.3");
        }
        let run = |command| prepared(command, refuse_executable_memory).unwrap();
        // Both programs run long enough for `auto` to call LLVM. Under a limit on memory it
        // then waits for the result, and so is sure to meet the refusal.
        let waiting = |command: Command| command.after("ulimit -v 3000000");
        let countdown = "set r2 20000000\nagain:\nsub r2 r1\njump_if r2 again\nputn r1";
        let loops = "-[>-[>-[>+>[-]+[>]<<<-]<-]<-]+++++++[>+++++++<-]>.";
        for (name, source) in [("a.mdasm", countdown), ("a.bf", loops)] {
            sandbox.write(name, source);
            let jit = run(sandbox.command(&["--engine", "jit", name]));
            jit.assert_says(1, &["executable memory", "--engine interp"]);
            assert_eq!(jit.stderr.lines().count(), 1);
            for engine in ["auto", "aot"] {
                let command = sandbox.command(&["--engine", engine, name]);
                assert_eq!(run(waiting(command)).text(), "1", "{name} by {engine}");
            }
        }
    }

    #[test]
    fn an_alarm_that_was_set_before_the_start_ends_an_executable() {
        #[allow(unsafe_code)]
        fn set_alarm() -> bool {
            // SAFETY: this call takes only a number.
            unsafe { libc::alarm(1) == 0 }
        }
        let sandbox = Sandbox::with("a.bf", "+.,");
        let mut runner = sandbox.runner(Way::Executable, &["--time-limit", "30", "a.bf"]);
        let (silent_input, _keeps_it_open) = io::pipe().unwrap();
        runner.stdin(silent_input);
        let finished = prepared(runner, set_alarm).unwrap();
        assert_eq!(finished.status, -Signal::ALARM.as_raw(), "{finished:?}");
    }

    #[test]
    fn an_executable_keeps_its_time_limit_when_it_is_given_no_timer() {
        let sandbox = Sandbox::with("a.bf", "+.[]");
        let runner = sandbox.runner(Way::Executable, &["--time-limit", "0.05", "a.bf"]);
        let finished = runner.after("ulimit -i 0").finish();
        finished.assert_says(1, &["time limit"]);
    }
}
