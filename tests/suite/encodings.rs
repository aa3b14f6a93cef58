//! An example of each language, saved as people save files, gives the clean result.

use encoding_rs::{EUC_JP, ISO_2022_JP, SHIFT_JIS};

use crate::support::{CommandExt, Sandbox, example, sampled};

/// The text in each encoding, with the name that `--encoding` knows it by.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let mut savings = Vec::new();
    for text in [text.to_owned(), format!("\u{FEFF}{text}")] {
        savings.push((
            "utf-16le",
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ));
        savings.push((
            "utf-16be",
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ));
        savings.push(("utf-8", text.into_bytes()));
    }
    for (name, encoding) in [
        ("cp932", SHIFT_JIS),
        ("euc-jp", EUC_JP),
        ("iso-2022-jp", ISO_2022_JP),
    ] {
        let (bytes, _, has_lost_characters) = encoding.encode(text);
        assert!(!has_lost_characters);
        savings.push((name, bytes.into()));
    }
    savings
}

#[test]
fn every_encoding_and_line_end_with_a_title_and_an_awkward_name() {
    for clean in [
        "fizzbuzz.modan",
        "fizzbuzz.mdasm",
        "alphabet.bf",
        "guess.twn",
        "countdown.bsm",
    ] {
        let sandbox = Sandbox::with(clean, example(clean));
        let name = format!("私の 対局 {clean}");
        let expected = sandbox.command(&[clean]).feed("58\n").text();
        for (index, line_end) in ["\n", "\r\n", "\r"].into_iter().enumerate() {
            // In Shift_JIS, ー ends in the byte of `[`, and 表 in that of a
            // backslash.
            let text = format!("; 第一局 ゲーム表\n\n\n{}", example(clean)).replace('\n', line_end);
            // The quick run tries each encoding with one of the three line ends.
            let mut savings = savings(&text);
            savings.rotate_left(index);
            for (encoding, bytes) in sampled(savings, 3) {
                sandbox.write(&name, bytes);
                for flags in [&[][..], &["--encoding", encoding]] {
                    let finished = sandbox.command(&[flags, &[&name]].concat()).feed("58\n");
                    assert_eq!(
                        finished.text(),
                        expected,
                        "{clean} in {encoding} with {line_end:?} and {flags:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn positions_count_characters_in_every_encoding() {
    for (encoding, bytes) in savings("題\r\n\r\n先手 ▲１一馬") {
        let finished = Sandbox::with("a.modan", bytes).run(&["a.modan"]);
        assert!(
            finished.stderr.starts_with("a.modan:3:4: "),
            "{encoding}: {finished:?}"
        );
    }
}

#[test]
fn the_wrong_encoding_is_an_error_that_names_the_option() {
    let sandbox = Sandbox::with("a.modan", SHIFT_JIS.encode("▲７六歩").0);
    sandbox
        .run(&["--encoding", "utf-8", "a.modan"])
        .assert_says(1, &["a.modan:1:1", "UTF-8", "--encoding"]);
}

#[test]
fn a_stray_byte_is_harmless_in_a_comment_and_nowhere_else() {
    let sandbox = Sandbox::with("a.mdasm", b"; \xFF\nprint \"\xE6\xAD\xA9;\" ; caf\xE9\n");
    sandbox.write("b.twn", b"PUSH 65 ; caf\xE9\nPUSH 1 SYSCALL ; \x81");
    assert_eq!(sandbox.run(&["a.mdasm", "b.twn"]).text(), "歩;A");
    sandbox.write("c.mdasm", b"print \";\xFF\"");
    sandbox
        .run(&["c.mdasm"])
        .assert_says(1, &["c.mdasm:1:9", "not valid"]);
}

#[test]
fn an_invalid_byte_is_told_from_a_real_replacement_character() {
    let source = ["\u{FFFD} ▲７一王\r\n ".as_bytes(), b"\xFF"].concat();
    let sandbox = Sandbox::with("a.modan", source);
    sandbox
        .run(&["a.modan"])
        .assert_says(1, &["a.modan:2:2", "not valid UTF-8"]);
}

#[test]
fn a_byte_order_mark_that_overrules_the_option_gets_a_warning() {
    let sandbox = Sandbox::with("a.modan", "\u{FEFF}▲７一王");
    let finished = sandbox.run(&["--encoding", "shift_jis", "a.modan"]);
    finished.assert_says(0, &["warning", "byte-order mark of UTF-8", "Shift_JIS"]);
    assert_eq!(finished.stdout, b"7");
}
