//! Snapshots of what `check` says. Review changes with `cargo insta review`, or
//! accept them with `INSTA_UPDATE=always`.

use crate::support::Sandbox;

fn check(cases: &[(&str, &[u8])]) -> String {
    let show = |&(name, source): &(&str, &[u8])| {
        let finished = Sandbox::with(name, source).run(&["check", name]);
        format!(
            "$ check {name}\n{}status {}\n\n",
            finished.stderr, finished.status
        )
    };
    cases.iter().map(show).collect()
}

fn check_texts(cases: &[(&str, &str)]) -> String {
    check(
        &cases
            .iter()
            .map(|&(name, text)| (name, text.as_bytes()))
            .collect::<Vec<_>>(),
    )
}

#[test]
fn game_records() {
    let report = check_texts(&[
        ("same.modan", "初手から ▲同　歩"),
        ("row.modan", "▲７六歩 △３　金"),
        ("loose.modan", "▲７六歩\n△34歩 ▲同歩"),
        ("piece.modan", "▲７六歩 △３四成銀"),
        ("label.modan", "*7 ▲７六歩 *007"),
        ("miss.modan", "*1 ▲７六歩 *5 △１三飛"),
        ("unreachable.modan", "▲１二飛 △７六歩 ▲同　王 *2"),
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn other_formats() {
    let report = check_texts(&[
        (
            "kif.modan",
            "手数----指手---------消費時間--\n   1 ７六歩(77)\n",
        ),
        ("csa.modan", "V2.2\nPI\n+\n+7776FU\n"),
        ("ki2.modan", "手合割：平手\n先手：甲\n"),
        ("prose.modan", "++[->+<]"),
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn mnemonics() {
    let report = check_texts(&[
        (
            "words.mdasm",
            "ad r2 r3\nadd r2\nadd r2 12\nset r2 1.5.2\nprint \"a\\q\"\n",
        ),
        (
            "labels.mdasm",
            "again:\nagain:\njump agian\njump_if r9 again\n",
        ),
        ("one.mdasm", "set r2 5\nadd r1 r2\n"),
        (
            "operands.mdasm",
            "const N = 5\nadd r2 N\nadd #2 r2\nputc #'ab'\nset r2 1e999\n",
        ),
        (
            "routines.mdasm",
            "getc r2\ncall r9\n4: jump 4\nret r2\njz r2 4\n",
        ),
        (
            "names.mdasm",
            "const A = B\nconst B = A\nalias n = r2\nconst n = 3\nalias m r3\n\
             alias total = 12\nconst C = r2\nadd m #A\nputn totl\n",
        ),
        ("traps.mdasm", "set r9 5\nprint \"a\"\nputn r9\nadd r2 5\n"),
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn other_languages() {
    let report = check_texts(&[
        ("a.bf", "足す +]\n\t[-"),
        ("a.twn", "loop: PUSH 256 0xZZ JMZ lop"),
        ("a.twnd", "PUSH 1"),
        ("a.bsm", "あかも"),
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn long_lines_are_cut_and_repeats_capped() {
    let long = format!("{0}▲同　歩{0}", "長い前置き".repeat(100));
    let report = check_texts(&[("long.modan", &long), ("many.bf", &"]\n".repeat(1000))]);
    insta::assert_snapshot!(report);
}

#[test]
fn bad_bytes() {
    let report = check(&[
        (
            "damaged.modan",
            &[
                "▲７六歩 △３".as_bytes(),
                b"\xE5\x9B",
                "歩 ▲７六王".as_bytes(),
            ]
            .concat(),
        ),
        ("utf32.modan", b"\xFF\xFE\0\0"),
        ("escape.bf", b"\x1b]0;title\x07\x1bc\xC2\x9B"),
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn a_missing_label_lists_the_nearest() {
    let finished = Sandbox::with("a.modan", "*1 *9 *30 ▲５五歩 △１五飛").run(&["a.modan"]);
    assert_eq!(
        finished.stderr,
        "a.modan:1:16: error: there is no label 10 to jump to; define it, or jump to another (nearest: *9, *30)\n"
    );
}
