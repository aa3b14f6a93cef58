//! Properties of `asm`, `disasm`, `fmt`, `set` and `print`.

use std::os::unix::fs::{MetadataExt, PermissionsExt};

use dashu_int::IBig;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{CommandExt, Sandbox, cases, interpret, project_file};

/// Pipes bytes through a subcommand.
fn filter(arguments: &[&str], input: impl AsRef<[u8]>) -> Vec<u8> {
    let finished = Sandbox::new()
        .command(&[arguments, &["-"]].concat())
        .feed(input);
    assert_eq!(finished.status, 0, "{finished:?}");
    finished.stdout
}

fn disassemble(record: impl AsRef<[u8]>) -> String {
    String::from_utf8(filter(&["disasm"], record)).unwrap()
}

/// Moves and labels in every spelling, each with the comment after it.
fn typed_record() -> impl Strategy<Value = Vec<(String, String)>> {
    let game_move = "[▲△☗☖▼▽]\u{FE0E}?([1-9１-９][1-9１-９一二三四五六七八九]|同[　 ]?)[と歩金銀桂香龍竜馬玉王飛角]";
    let token = prop_oneof![5 => game_move, 1 => "[*＊]([0-9]{1,25}|[０-９]{1,2})"];
    vec((token, "( |\n| 成 | 好手です | \\(0:03\\)\n)"), 0..20)
}

fn text_of(record: &[(String, String)]) -> String {
    record
        .iter()
        .fold("▲７六歩 ".into(), |text, (token, comment)| {
            text + token + comment
        })
}

fn integer() -> impl Strategy<Value = IBig> {
    let near_power =
        (0..200usize, -3..=3, any::<bool>()).prop_map(|(power, by, negative): (_, i32, _)| {
            ((IBig::ONE << power) + by) * if negative { -1 } else { 1 }
        });
    prop_oneof![
        (-300..70_000).prop_map(IBig::from),
        "-?[0-9]{1,60}".prop_map(|text| text.parse().unwrap()),
        near_power
    ]
}

/// Fills R2 to R9 and the stack, runs a statement, and prints what is then in
/// the stack and in R1 to R8.
fn around(statement: &str, registers: &[(IBig, bool)]) -> String {
    let fill = |(register, (value, is_float)): (u8, &(IBig, bool))| {
        format!(
            "set r{register} {value}\n{}",
            if *is_float {
                format!("div r{register} r1\n")
            } else {
                String::new()
            }
        )
    };
    let show: String = (1..=8)
        .map(|register| format!("print \"|\"\nputn r{register}\n"))
        .collect();
    let start: String = (2..).zip(registers).map(fill).collect();
    let source = format!("{start}push r2\n{statement}\npop r9\nputn r9\n{show}");
    interpret("a.modan", filter(&["asm"], source)).text()
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn asm_of_disasm_is_the_same_program(record in typed_record()) {
        let listing = disassemble(text_of(&record));
        prop_assert_eq!(listing.lines().count(), record.len() + 1);
        let assembled = String::from_utf8(filter(&["asm"], &listing)).unwrap();
        prop_assert_eq!(filter(&["disasm", "--strict"], &assembled), listing.as_bytes());
        let players = assembled.chars().filter(|c| "▲△".contains(*c));
        prop_assert!(players.zip("▲△".chars().cycle()).all(|(player, expected)| player == expected));
    }

    #[test]
    fn twn_asm_of_disasm_is_the_same_bytes(code in vec(prop_oneof![any::<u8>(), 0..0x42u8, select(vec![1, 0x20, 0x40])], 0..300)) {
        let bytecode = [b"\0TWN", &code[..]].concat();
        prop_assert_eq!(filter(&["asm", "--lang", "twn"], disassemble(&bytecode)), bytecode);
    }

    #[test]
    fn fmt_keeps_meaning_and_comments_and_settles(record in typed_record()) {
        let text = text_of(&record);
        let formatted = filter(&["fmt"], text_of(&record));
        prop_assert_eq!(filter(&["disasm", "--strict"], &formatted), disassemble(text).into_bytes());
        prop_assert_eq!(&filter(&["fmt"], &formatted), &formatted);
        let mut rest = str::from_utf8(&formatted).unwrap().strip_prefix("▲７六歩 ").unwrap();
        for (_, comment) in &record {
            rest = rest.trim_start_matches(|c| c != ' ' && c != '\n').strip_prefix(comment).unwrap();
        }
        prop_assert_eq!(rest, "");
    }

    #[test]
    fn set_changes_its_register_alone(target in 2..=8usize, value in integer(), registers in vec((integer(), any::<bool>()), 8)) {
        let mut expected: Vec<String> = around("", &registers).split('|').map(String::from).collect();
        expected[target] = value.to_string();
        prop_assert_eq!(around(&format!("set r{target} {value}"), &registers), expected.join("|"));
    }

    #[test]
    fn print_prints_and_changes_nothing(text in vec(any::<char>(), 0..12), registers in vec((integer(), any::<bool>()), 8)) {
        let escaped: String = text.iter().map(|&c| if c.is_control() || "\"\\".contains(c) { c.escape_default().to_string() } else { c.into() }).collect();
        prop_assert_eq!(around(&format!("print \"{escaped}\""), &registers), String::from_iter(text) + &around("", &registers));
    }
}

#[test]
fn asm_writes_beside_the_source() {
    let sandbox = Sandbox::with("a.mdasm", "add 7 r6\nputn 7");
    sandbox.write("b.twn", "start: push 0x41 JMZ START");
    assert_eq!(
        sandbox.run(&["asm", "a.mdasm"]).text() + &sandbox.run(&["asm", "b.twn"]).text(),
        ""
    );
    assert_eq!(sandbox.read("a.modan"), "▲７六歩 △同　王\n".as_bytes());
    assert_eq!(sandbox.read("b.twnd"), b"\0TWN\x01\x41\x21\x00");
    sandbox
        .run(&["asm", "b.twnd"])
        .assert_says(1, &["the source itself"]);
}

#[test]
fn fmt_replaces_the_file_whole_and_keeps_its_permissions() {
    let sandbox = Sandbox::with(
        "a.modan",
        encoding_rs::SHIFT_JIS.encode("題\r\n▲76歩 好手\r\n").0,
    );
    std::fs::set_permissions(sandbox.path("a.modan"), PermissionsExt::from_mode(0o640)).unwrap();
    let metadata = || std::fs::metadata(sandbox.path("a.modan")).unwrap();
    let before = metadata();
    let old_bytes = sandbox.read("a.modan");

    sandbox
        .run(&["fmt", "--check", "a.modan"])
        .assert_says(1, &["a.modan is not formatted"]);
    let without_room = sandbox
        .command(&["fmt", "a.modan"])
        .after("ulimit -f 0")
        .finish();
    without_room.assert_says(1, &["cannot write a.modan"]);
    assert_eq!(sandbox.read("a.modan"), old_bytes);

    sandbox.run(&["fmt", "a.modan"]).text();
    sandbox.run(&["fmt", "--check", "a.modan"]).text();
    assert_eq!(sandbox.read("a.modan"), "題\n▲７六歩 好手\n".as_bytes());
    assert!(metadata().ino() != before.ino() && metadata().mode() == before.mode());
    assert_eq!(sandbox.files(), ["a.modan"]);
}

const LOOSE: &str = "▲76歩";
const EXACT: &str = "▲７六歩";

#[test]
fn fmt_keeps_a_hard_link_and_loses_nothing_if_it_fails() {
    let sandbox = Sandbox::with("a.modan", LOOSE);
    std::fs::hard_link(sandbox.path("a.modan"), sandbox.path("same")).unwrap();
    let mut without_room = sandbox.command(&["fmt", "a.modan"]).after("ulimit -f 0");
    without_room
        .finish()
        .assert_says(1, &["cannot write a.modan"]);
    assert_eq!(sandbox.read("same"), LOOSE.as_bytes());
    sandbox.run(&["fmt", "a.modan"]).text();
    assert_eq!(sandbox.read("same"), EXACT.as_bytes());
}

#[test]
fn fmt_keeps_the_owner() {
    let sandbox = Sandbox::with("a.modan", LOOSE);
    let owner = || {
        let metadata = sandbox.path("a.modan").metadata().unwrap();
        (metadata.uid(), metadata.gid())
    };
    // Only root can give a file away. For any other user the file stays that user's.
    _ = std::os::unix::fs::chown(sandbox.path("a.modan"), Some(1234), Some(5678));
    let before = owner();
    sandbox.run(&["fmt", "a.modan"]).text();
    assert_eq!((owner(), sandbox.read("a.modan")), (before, EXACT.into()));
}

#[test]
fn fmt_tidies_mnemonics() {
    let loose =
        "  CONST  N = 6   ; six\r\n Again:\tMUL  R7,#N \r\nprint  \"A  ;, R7\"; text\r\n  ; note";
    let tidy = "const N = 6   ; six\nAgain: mul r7, #N\n    print \"A  ;, R7\" ; text\n  ; note\n";
    let sandbox = Sandbox::with("a.mdasm", loose);
    let check = || sandbox.run(&["fmt", "--check", "a.mdasm"]);
    check().assert_says(1, &["not formatted"]);
    sandbox.run(&["fmt", "a.mdasm"]).text();
    assert_eq!(String::from_utf8(sandbox.read("a.mdasm")).unwrap(), tidy);
    check().text();
}

#[test]
fn fmt_changes_the_meaning_of_no_mnemonics() {
    let options = shogimodan::LoadOptions::default();
    let assemble = |source: &[u8]| shogimodan::assemble("a.mdasm", source, &options);
    let format = |source: &[u8]| {
        shogimodan::format("a.mdasm", source, &options)
            .unwrap()
            .bytes
    };
    let mut tried = 0;
    for file in std::fs::read_dir(project_file("tests/conformance")).unwrap() {
        let cases = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for line in cases.lines().filter(|line| line.contains(".mdasm")) {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            let source = case["source"].as_str().unwrap_or_default().as_bytes();
            if let Ok(before) = assemble(source) {
                let tidy = format(source);
                assert_eq!(assemble(&tidy).unwrap().bytes, before.bytes, "{line}");
                assert_eq!(format(&tidy), tidy, "{line}");
                tried += 1;
            }
        }
    }
    assert!(tried > 5);
}

#[test]
fn fmt_leaves_mnemonics_whose_comment_it_could_not_keep() {
    let source = b"putn   r7 ; \xFF\xFF\n";
    let sandbox = Sandbox::with("a.mdasm", source);
    sandbox
        .run(&["fmt", "a.mdasm"])
        .assert_says(1, &["a.mdasm:1:"]);
    assert_eq!(sandbox.read("a.mdasm"), source);
}

#[test]
fn fmt_refuses_a_fifo() {
    let sandbox = Sandbox::new();
    sandbox.tool("mkfifo").arg("a.modan").finish().text();
    sandbox
        .run(&["fmt", "a.modan"])
        .assert_says(1, &["a.modan", "not a regular file"]);
}

#[test]
fn fmt_keeps_a_first_line_for_the_shell() {
    let line = "#!/usr/bin/env shogimodan *1\n";
    assert_eq!(
        filter(&["fmt"], [line, LOOSE].concat()),
        [line, EXACT].concat().as_bytes()
    );
}

#[test]
fn fmt_leaves_a_source_whose_result_would_pass_the_limit() {
    // In Shift_JIS this byte is a katakana, which takes three in UTF-8.
    let comment = vec![0xB1; shogimodan::MAX_SOURCE_BYTES / 3 + 1];
    let source = [b"*1 ", &comment[..]].concat();
    let sandbox = Sandbox::with("a.modan", &source);
    sandbox
        .run(&["fmt", "--encoding", "shift_jis", "a.modan"])
        .assert_says(1, &["a.modan", "the result would be over the limit"]);
    assert!(sandbox.read("a.modan") == source);
}

#[test]
fn an_output_keeps_the_permissions_owner_and_links_of_the_old_file() {
    let sandbox = Sandbox::with("a.mdasm", "add r7 r6");
    let mut cases = vec![("asm", 0o600, 0o600), ("asm", 0o4755, 0o755)];
    if cfg!(feature = "native") {
        cases.extend([("build", 0o640, 0o750), ("build", 0o744, 0o744)]);
    }
    let metadata = || sandbox.path("out").metadata().unwrap();
    for (subcommand, before, after) in cases {
        _ = std::fs::remove_file(sandbox.path("out"));
        sandbox.write("out", "old");
        // Only root can give a file away.
        _ = std::os::unix::fs::chown(sandbox.path("out"), Some(1234), Some(5678));
        std::fs::set_permissions(sandbox.path("out"), PermissionsExt::from_mode(before)).unwrap();
        let owner = (metadata().uid(), metadata().gid());
        sandbox.run(&[subcommand, "a.mdasm", "-o", "out"]).text();
        assert_ne!(sandbox.read("out"), b"old");
        assert_eq!(metadata().mode() & 0o7777, after, "{before:o}");
        assert_eq!((metadata().uid(), metadata().gid()), owner);
    }
    std::fs::hard_link(sandbox.path("out"), sandbox.path("same")).unwrap();
    sandbox.write("a.mdasm", "mul r7 r6");
    sandbox.run(&["asm", "a.mdasm", "-o", "out"]).text();
    assert_eq!(sandbox.read("same"), "▲７六銀\n".as_bytes());
}

#[test]
#[cfg(feature = "native")]
fn a_name_that_promises_another_kind_of_file_gets_a_warning() {
    let sandbox = Sandbox::with("a.bf", "+.");
    let build = |arguments: &[&str]| sandbox.run(&[&["build", "a.bf"], arguments].concat());
    build(&["-o", "a.exe"]).assert_says(0, &["warning: a.exe", "Linux executable", "Windows"]);
    assert_eq!(sandbox.tool(sandbox.path("a.exe")).finish().text(), "\x01");
    for (name, promise) in [
        ("a.WASM", "WebAssembly"),
        ("a.html", "web page"),
        ("a.o", "object file"),
    ] {
        build(&["--emit=ll", "-o", name]).assert_says(0, &["LLVM assembly", promise, ".ll"]);
    }
    for name in ["a.out", "a-1.2", "a.txt", "a.asm", "a.S"] {
        build(&["--emit=asm", "-o", name]).text();
    }
}
