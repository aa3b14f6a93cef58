//! Runs what the manual shows. In a `console` block each `$` line is a command, followed by what it prints;
//! a line `...` stands for any lines. A block whose info string names a file, as in `text a.modan`, writes it.
//! A `gdb` block is a session, which shows some of the lines that gdb prints.

use crate::support::{CommandExt, Sandbox, project_file};

fn matches(expected: &str, printed: &str) -> bool {
    match expected.split_once("...\n") {
        None => expected.trim_end() == printed.trim_end(),
        Some((start, end)) => {
            printed.starts_with(start) && printed.trim_end().ends_with(end.trim_end())
        }
    }
}

fn follow_gdb(session: &str, sandbox: &Sandbox) {
    let (start, session) = session.split_once('\n').unwrap();
    let mut gdb = sandbox.tool("gdb");
    gdb.args(["-batch", "-nx"]).args(start.split(' ').skip(2));
    for command in session
        .lines()
        .filter_map(|line| line.strip_prefix("(gdb) "))
    {
        gdb.args(["-ex", command]);
    }
    let finished = gdb.finish();
    let transcript = String::from_utf8_lossy(&finished.stdout).into_owned() + &finished.stderr;
    let mut printed = transcript.lines();
    for shown in session.lines().filter(|line| !line.starts_with("(gdb) ")) {
        assert!(
            printed.any(|line| line == shown),
            "no `{shown}` in:\n{transcript}"
        );
    }
}

/// Runs the blocks of a page in order, and returns the folder that they ran in.
fn follow(document: &str) -> Sandbox {
    let (text, sandbox, mut commands) = (
        std::fs::read_to_string(project_file(document)).unwrap(),
        Sandbox::new(),
        0,
    );
    std::os::unix::fs::symlink(project_file("examples"), sandbox.path("examples")).unwrap();
    for block in text.split("```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        if let Some((_, file)) = info.split_once(' ') {
            sandbox.write(file, body);
        }
        if info == "gdb" {
            follow_gdb(body, &sandbox);
        }
        for step in format!("\n{body}")
            .split("\n$ ")
            .skip(1)
            .filter(|_| info == "console")
        {
            let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
            let printed = sandbox
                .tool("bash")
                .args(["-c", &format!("exec 2>&1; {command}")])
                .finish()
                .stdout;
            let printed = String::from_utf8(printed).unwrap();
            assert!(
                matches(&format!("{expected}\n"), &printed),
                "{document}: `{command}` printed:\n{printed}"
            );
            commands += 1;
        }
    }
    assert!(commands > 0, "{document} shows no command");
    sandbox
}

#[test]
fn the_tutorial_gives_a_built_fizzbuzz() {
    let sandbox = follow("docs/tutorial.md");
    assert_eq!(
        sandbox.tool(sandbox.path("fizzbuzz")).finish().text(),
        crate::examples::fizzbuzz()
    );
}

#[test]
fn the_other_pages() {
    for page in [
        "README",
        "README.ja",
        "docs/architecture",
        "docs/modanshogi",
        "docs/arrays",
        "docs/games",
        "docs/composing",
        "docs/brainfuck",
        "docs/twn",
        "docs/karakara",
        "docs/messages",
    ] {
        follow(&format!("{page}.md"));
    }
}
