//! A command that is ended while it links leaves no temporary files, however long removing
//! them takes. Dropping a [`Sandbox`] checks that its temporary folder is empty.

use crate::support::{CommandExt, Sandbox};

/// Shell code that fills the linker's folder, so that emptying it is slow, as it may be on a
/// busy machine. It stops when the folder is gone.
const FILL_FOLDER: &str = "i=0; while [ $i -lt 30000 ] && true > $i; do i=$((i + 1)); done";

#[test]
fn the_time_limit_waits_until_the_linkers_folder_is_removed() {
    let sandbox = Sandbox::with("a.bf", "+.");
    let has_linked = sandbox.path("has-linked");
    let script = format!("true > {has_linked:?}; {FILL_FOLDER}; exec sleep 600");
    let linker = sandbox.script("linker", &script);
    // The limit covers compiling, so a busy machine may need a longer one to reach the linker.
    let reaches_linker = ["1", "5", "25"].into_iter().any(|limit| {
        let mut run = sandbox.command(&["--engine", "aot", "--time-limit", limit, "a.bf"]);
        let finished = run.env("SHOGIMODAN_CLANG", &linker).finish();
        finished.assert_says(1, &["time limit"]);
        has_linked.exists()
    });
    assert!(reaches_linker);
}

#[test]
fn the_folder_is_removed_while_a_child_of_the_linker_still_writes_to_it() {
    let sandbox = Sandbox::with("a.bf", "+.");
    let script = format!("({FILL_FOLDER}) & kill -INT $PPID; exec sleep 600");
    let mut build = sandbox.command(&["build", "a.bf"]);
    build.env("SHOGIMODAN_CLANG", sandbox.script("linker", &script));
    assert_eq!(build.finish().status, -2);
}
