//! The zip for Windows, used from outside as a person would use it, under Wine.
//! `scripts/test-windows` makes the zip and runs these.

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{CommandExt, Sandbox, project_file, wait};
use crate::terminal::Terminal;

const PRINTS_AND_SPINS: &str = "++++++++[>++++++++<-]>+.[]";
const PRINTS_FOR_EVER: &str = "+[.]";

/// Where the zip is unpacked.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("将棋 ソフト");
    _ = std::fs::remove_dir_all(&folder);
    let name = concat!("shogimodan-", env!("CARGO_PKG_VERSION"), "-windows");
    let zip = project_file(&format!("target/windows/{name}.zip"));
    let mut unzip = Command::new("unzip");
    unzip
        .arg("-q")
        .arg(zip)
        .arg("-d")
        .arg(&folder)
        .finish()
        .text();
    folder.join(name)
});

fn wine(sandbox: &Sandbox, arguments: &[&str]) -> Command {
    let mut command = sandbox.tool("wine");
    // Debian's Wine finds its server through a file in the temporary folder, so all the
    // tests need the same folder.
    command.env("TMPDIR", std::env::temp_dir());
    command.arg(FOLDER.join("shogimodan.exe")).args(arguments);
    command
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn the_zip_works_where_it_is_unpacked() {
    let sandbox = Sandbox::new();
    let mut hello = wine(&sandbox, &[r"examples\hello.modan"]);
    assert_eq!(
        hello.current_dir(&*FOLDER).finish().text(),
        "Hello, world!\n"
    );
    for (name, has) in [
        ("README.ja.md", "将棋"),
        ("docs/install.md", "Wine"),
        ("LICENSE", "MIT"),
        ("third-party-licences.txt", "windows-sys"),
        ("third-party-licences.txt", "mingw-w64"),
        ("shogimodan.html", "<script"),
    ] {
        let text = std::fs::read_to_string(FOLDER.join(name)).expect(name);
        assert!(text.contains(has), "{name}");
    }
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn composing_gives_the_same_game_as_on_linux() {
    let sandbox = Sandbox::with(
        "表 a.mdasm",
        "set r2 3\nagain: putn r2\nsub r2 r1\njump_if r2 again",
    );
    for task in [
        &["将棋ソ"][..],
        &["--free", "Hi"],
        &["--program", "表 a.mdasm"],
    ] {
        let compose = [&["compose", "--effort", "1"], task].concat();
        let on_linux = sandbox.run(&compose).text();
        let to_file = [&compose[..], &["-o", "対局 1.modan"]].concat();
        wine(&sandbox, &to_file).finish().text();
        assert_eq!(sandbox.read("対局 1.modan"), on_linux.as_bytes());
    }
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn input_and_output_are_exact_bytes() {
    let sandbox = Sandbox::with("a.bf", ",.".repeat(9));
    let bytes = b"\r\n\n\r\x1A\0\xFF\x1Az";
    let finished = wine(&sandbox, &["a.bf"]).feed(bytes);
    assert_eq!((finished.status, &finished.stdout[..]), (0, &bytes[..]));
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn a_console_shows_and_reads_japanese() {
    // The program prints a byte that is no text, and then echoes a line, a byte at a time.
    let sandbox = Sandbox::with("a.bf", "-.[,.]");
    let on_console =
        |arguments| Terminal::start(wine(&sandbox, arguments).under(&["setsid", "--ctty"]));
    sandbox.write("a.mdasm", "print \"将棋\"\npop r2");
    let mut terminal = on_console(&["a.mdasm"][..]);
    terminal.expect("将棋");
    terminal.expect("error");
    on_console(&["無い.modan"]).expect("無い.modan");

    let mut terminal = on_console(&["a.bf"]);
    terminal.expect("\u{FFFD}");
    write!(terminal.keyboard_and_screen, "王手\r").unwrap();
    // The console echoes the line, and then the program does.
    for character in ["王", "手", "王", "手"] {
        terminal.expect(character);
    }
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn ctrl_c_keeps_the_output_and_a_closed_pipe_is_quiet() {
    let sandbox = Sandbox::with("a.bf", format!(".,{PRINTS_AND_SPINS}"));
    let mut child = wine(&sandbox, &["a.bf"]).spawn_until_it_prints();
    child.stdin.as_mut().unwrap().write_all(&[0]).unwrap();
    // Wine turns SIGINT into Ctrl+C, and passes on the last byte of the status.
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let finished = wait(child);
    finished.assert_says(0x3A, &[]);
    assert_eq!(
        (&finished.stdout[..], &finished.stderr[..]),
        (&b"A"[..], "")
    );

    let arguments = ["--lang", "brainfuck", "-e", PRINTS_FOR_EVER];
    let mut child = wine(&sandbox, &arguments).spawn_until_it_prints();
    drop(child.stdout.take());
    wait(child).text();
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn the_three_limits_hold() {
    let sandbox = Sandbox::with("spins.bf", PRINTS_AND_SPINS);
    sandbox.write("prints.bf", PRINTS_FOR_EVER);
    sandbox.write("grows.bf", "+[>+]");
    sandbox.write("waits.bf", ".,");
    sandbox.write("a.modan", "▲７六銀 △同　王");
    let run = |arguments| wine(&sandbox, arguments).finish();

    run(&["--max-memory", "1M", "grows.bf"][..]).assert_says(1, &["memory limit"]);
    let finished = run(&["--max-output", "3", "prints.bf"]);
    finished.assert_says(1, &["output limit"]);
    assert_eq!(finished.stdout, [1; 3]);
    let finished = run(&["--time-limit", "1", "spins.bf", "spins.bf", "a.modan"]);
    finished.assert_says(1, &["spins.bf: error: time limit"]);
    assert_eq!(finished.stdout, b"AA42");

    // Each run is blocked: the first on input that never comes, and the others on output
    // or a trace that nobody reads.
    for blocked in [&["waits.bf"][..], &["prints.bf"], &["--trace", "prints.bf"]] {
        let arguments = [&["--time-limit", "1"], blocked].concat();
        let mut child = wine(&sandbox, &arguments).spawn_until_it_prints();
        let _open_input = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(1), "{blocked:?}");
    }
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn files_are_replaced_safely() {
    let sandbox = Sandbox::with("a.modan", "▲76歩");
    let run = |arguments| wine(&sandbox, arguments).finish();
    run(&["convert", "a.modan", "-o", r".\A.MODAN"][..]).assert_says(1, &["the source itself"]);
    run(&["convert", "a.modan", "-o", "NUL"]).text();
    run(&["convert", "a.modan", "-o", r"none\b.kif"]).assert_says(1, &["cannot write"]);
    assert_eq!(sandbox.files(), ["a.modan"]);

    std::fs::hard_link(sandbox.path("a.modan"), sandbox.path("same")).unwrap();
    run(&["fmt", "a.modan"]).text();
    assert_eq!(sandbox.read("same"), "▲７六歩".as_bytes());
    sandbox.write("b.usi", "a longer text than the one that takes its place");
    run(&["convert", "a.modan", "-o", "b.usi"]).text();
    assert_eq!(sandbox.read("b.usi"), b"position startpos moves 7g7f\n");
    assert_eq!(sandbox.files(), ["a.modan", "b.usi", "same"]);
}

#[test]
#[ignore = "needs scripts/test-windows"]
fn compiling_names_wsl() {
    let sandbox = Sandbox::with("a.modan", "▲７六歩");
    for arguments in [
        ["build", "a.modan"],
        ["-l", "a.modan"],
        ["--engine=jit", "a.modan"],
    ] {
        wine(&sandbox, &arguments)
            .finish()
            .assert_says(1, &["LLVM", "WSL"]);
    }
}
