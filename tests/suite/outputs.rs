//! Which files a command may replace, and which it must leave alone.

use crate::support::{Sandbox, example, example_names};

#[track_caller]
fn assert_left_alone(sandbox: &Sandbox, arguments: &[&str], name: &str, says: &str) {
    let before = sandbox.read(name);
    sandbox.run(arguments).assert_says(1, &[name, says]);
    assert_eq!(sandbox.read(name), before, "{arguments:?}");
}

#[test]
#[cfg(feature = "native")]
fn build_replaces_only_its_own_work_unless_the_name_is_typed() {
    use crate::support::CommandExt;

    let sandbox = Sandbox::with("a.modan", "▲７六銀 △同　王");
    sandbox.write("a.modan.bak", "▲７一王");
    assert_left_alone(&sandbox, &["build", "a.modan.bak"], "a.modan", "-o");

    sandbox.write("a.c", "int main(void) { return 0; }");
    for (emit, name, flags) in [
        ("exe", "a", &[][..]),
        ("obj", "a.o", &["-c"]),
        ("asm", "a.s", &["-S"]),
        ("ll", "a.ll", &["-S", "-emit-llvm"]),
        ("bc", "a.bc", &["-c", "-emit-llvm"]),
    ] {
        let mut clang = sandbox.tool("clang");
        clang.args(["a.c", "-o", name]).args(flags).finish().text();
        let build = ["build", "a.modan", "--emit", emit];
        assert_left_alone(&sandbox, &build, name, "-o");
        sandbox.run(&[&build[..], &["-o", name]].concat()).text();
        sandbox.run(&build).text();
    }

    sandbox.tool("strip").arg("a").finish().text();
    sandbox.write("a.modan", "▲７一王");
    sandbox.run(&["build", "a.modan"]).text();
    assert_eq!(sandbox.tool(sandbox.path("a")).finish().text(), "7");
}

#[test]
fn asm_leaves_a_game_that_a_person_wrote() {
    let sandbox = Sandbox::new();
    for game in [
        "▲７六歩 △３四歩 a quiet start\n",
        "▲５八玉\n",
        "▲５八金右\n",
        "先手：甲\n▲７六歩\n",
    ] {
        sandbox.write("c.modan", game);
        sandbox.write("c.mdasm", sandbox.run(&["disasm", "c.modan"]).text());
        assert_left_alone(&sandbox, &["asm", "c.mdasm"], "c.modan", "-o");
        sandbox.run(&["asm", "c.mdasm", "-o", "c.modan"]).text();
        assert_ne!(sandbox.read("c.modan"), game.as_bytes());
    }
    sandbox.write("b.twn", "push 1");
    sandbox.write("b.twnd", "my notes");
    assert_left_alone(&sandbox, &["asm", "b.twn"], "b.twnd", "-o");
}

#[test]
fn asm_replaces_what_it_wrote_before_an_edit() {
    let names = example_names().into_iter();
    let mut tried = 0;
    for name in names.filter(|name| name.ends_with(".mdasm") || name.ends_with(".twn")) {
        let sandbox = Sandbox::with(&name, example(&name));
        sandbox.run(&["asm", &name]).text();
        sandbox.write(&name, "push 1");
        sandbox.run(&["asm", &name]).text();
        tried += 1;
    }
    assert!(tried > 5);
}

#[test]
fn asm_of_a_record_loses_no_comment() {
    let record = "先手：甲\n1 ５八王(59)\n*a bold start\n*3\n2 ３四歩(33)\n";
    let sandbox = Sandbox::with("a.kifu", record);
    sandbox.run(&["asm", "a.kifu"]).text();
    sandbox.write("a.kifu", format!("{record}3 投了\n"));
    sandbox.run(&["asm", "a.kifu"]).text();
    let assembled = String::from_utf8(sandbox.read("a.modan")).unwrap();
    assert!(assembled.ends_with("後手の勝ち\n"));

    for note in ["# my note\n", "my note\n"] {
        sandbox.write("a.modan", assembled.clone() + note);
        assert_left_alone(&sandbox, &["asm", "a.kifu"], "a.modan", "-o");
    }
}

#[test]
fn no_command_replaces_a_read_only_file() {
    let sandbox = Sandbox::with("a.mdasm", "add r7 r6");
    sandbox.write("a.modan", "▲７六歩\n");
    sandbox.write("loose.modan", "▲76歩\n");
    for name in ["a.modan", "loose.modan"] {
        let mut permissions = sandbox.path(name).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(sandbox.path(name), permissions).unwrap();
    }
    assert_left_alone(&sandbox, &["asm", "a.mdasm"], "a.modan", "read-only");
    assert_left_alone(
        &sandbox,
        &["fmt", "loose.modan"],
        "loose.modan",
        "read-only",
    );
    for command in [
        ["asm", "a.mdasm"],
        ["convert", "a.mdasm"],
        ["build", "a.mdasm"],
        ["compose", ""],
    ] {
        let arguments = [&command[..], &["-o", "loose.modan"]].concat();
        assert_left_alone(&sandbox, &arguments, "loose.modan", "read-only");
    }
}

#[test]
fn a_game_named_json_is_jkf() {
    let sandbox = Sandbox::with("a.modan", "▲７六歩");
    sandbox.run(&["convert", "a.modan", "-o", "x.JSON"]).text();
    let jkf = sandbox.run(&["convert", "a.modan", "--to", "jkf"]).text();
    assert_eq!(sandbox.read("x.JSON"), jkf.as_bytes());
    assert_eq!(sandbox.run(&["convert", "x.JSON"]).text(), "▲７六歩\n");
}
