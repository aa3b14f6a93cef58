//! A subcommand's help and its section of the man page show only the flags that matter to it.

use crate::support::Sandbox;

const BRAINFUCK: [&str; 4] = ["--cell-bits", "--eof", "--tape-size", "--bang"];
const OTHERS: [&str; 2] = ["--encoding", "--game"];

/// Each subcommand, with those of the flags above that it leaves out.
const HIDDEN: [(&str, &[&str]); 10] = [
    ("run", &[]),
    ("build", &[]),
    ("check", &["--eof"]),
    ("convert", &BRAINFUCK),
    ("compose", &BRAINFUCK),
    ("board", &BRAINFUCK),
    ("asm", &BRAINFUCK),
    ("disasm", &BRAINFUCK),
    (
        "fmt",
        &["--cell-bits", "--eof", "--tape-size", "--bang", "--game"],
    ),
    ("lsp", &["--eof", "--encoding"]),
];

fn flags_missing_from(text: &str) -> Vec<&'static str> {
    let flags = BRAINFUCK.into_iter().chain(OTHERS);
    flags.filter(|flag| !text.contains(flag)).collect()
}

#[test]
fn the_help_leaves_out_flags_that_have_no_effect() {
    let sandbox = Sandbox::new();
    for (subcommand, hidden) in HIDDEN {
        for flag in ["-h", "--help"] {
            let help = sandbox.run(&[subcommand, flag]).text();
            assert_eq!(flags_missing_from(&help), hidden, "{subcommand} {flag}");
        }
    }
}

#[test]
fn the_man_page_leaves_out_the_same_flags() {
    let page = Sandbox::new().run(&["man"]).text().replace(r"\-", "-");
    for (subcommand, hidden) in HIDDEN {
        let title = format!("\"shogimodan {subcommand}\"");
        let mut sections = page.split(".SH ");
        let section = sections.find(|text| text.starts_with(&title)).unwrap();
        assert_eq!(flags_missing_from(section), hidden, "{subcommand}");
    }
}

#[test]
fn a_hidden_flag_is_still_accepted_and_changes_nothing() {
    let sandbox = Sandbox::with("a.modan", "▲７六歩 △３四歩\n");
    sandbox.write("a.mdasm", "putn r2\n");
    let flags = "--cell-bits 16 --eof zero --tape-size 10 --bang --game 1";
    for command in [
        "board a.modan",
        "convert a.modan --to usi",
        "compose --program a.mdasm --effort 1",
        "asm a.mdasm -o -",
        "disasm a.modan",
        "fmt --check a.modan",
        "check a.mdasm",
    ] {
        let run = |line: &str| sandbox.run(&line.split(' ').collect::<Vec<_>>());
        let plain = run(command);
        assert_eq!(plain.status, 0, "{command}: {plain:?}");
        assert_eq!(run(&format!("{command} {flags}")), plain, "{command}");
    }
}

#[test]
fn the_format_of_messages_is_not_listed_as_a_way_of_reading() {
    let help = Sandbox::new().run(&["board", "-h"]).text();
    let (general, _) = help.split_once("Reading the source:").unwrap();
    assert!(general.contains("--message-format"), "{help}");
}
