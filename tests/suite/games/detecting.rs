//! Knowing a record by its content, and leaving ModanShogi alone.

use encoding_rs::SHIFT_JIS;
use shogimodan::games::Format;
use shogimodan::{Language, LoadOptions, Program};

use super::{converted, record, text_of};
use crate::support::{CommandExt, Sandbox, load};

/// Lines that would make a text a record, if it had no other moves.
const LINES_OF_RECORDS: [(&str, Format); 10] = [
    ("   1 ７六歩(77)   ( 0:01/00:00:01)", Format::Kif),
    ("1 ５五角打", Format::Kif),
    ("手数----指手---------消費時間--", Format::Kif),
    ("| ・ ・ ・ ・v玉 ・ ・ ・ ・|一", Format::Kif),
    ("V2.2,PI,+,+7776FU", Format::Csa),
    ("PI82HI", Format::Csa),
    ("position startpos moves 7g7f", Format::Usi),
    ("moves 7g7f", Format::Usi),
    ("4k4/9/9/9/9/9/9/9/4K4 b - 1", Format::Usi),
    (r#"{"moves": [{}]}"#, Format::Jkf),
];

#[test]
fn a_record_is_known_under_any_name_and_in_any_encoding() {
    for name in [
        "handicap.kifu",
        "rook_odds.csa",
        "problem.usi",
        "problem.jkf",
    ] {
        let text = record(name);
        let expected = text_of(name, &text, Format::Kif);
        let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let copies: [Vec<u8>; 3] = [text.clone().into(), SHIFT_JIS.encode(&text).0.into(), utf16];
        for copy in copies {
            assert_eq!(text_of("game.txt", &copy, Format::Kif), expected, "{name}");
            assert_eq!(Language::detect("game", &copy), Language::detect(name, b""));
        }
    }
}

#[test]
fn a_record_is_known_in_a_pipe_and_in_an_argument() {
    let sandbox = Sandbox::new();
    let kif = "手合割：平手\n1 ４六歩(47)\n*▲７六王ではない\n2 ４二王(51)\n";
    assert_eq!(sandbox.command(&[]).feed(kif.as_bytes()).text(), "10");
    assert_eq!(
        sandbox.run(&["-e", "+4746FU,-5142OU,'△４二王"]).text(),
        "\n"
    );
    let ki2 = sandbox
        .command(&["convert", "-", "--to", "ki2"])
        .feed(kif.as_bytes());
    assert_eq!(
        ki2.text(),
        "手合割：平手\n▲４六歩\n*▲７六王ではない\n△４二王\n"
    );
}

#[test]
fn plain_moves_stay_modanshogi_whatever_their_comments_say() {
    for (line, format) in LINES_OF_RECORDS {
        assert_eq!(Format::detect(line), Some(format), "{line}");
        for program in ["▲７六銀 △同　王", "*1 ▲７六銀 △同　王", "1 ▲76銀\n2 △同王"]
        {
            for source in [format!("{line}\n{program}"), format!("{program}\n{line}")] {
                assert_eq!(
                    load("a.txt", &source).language().name(),
                    "modan",
                    "{source}"
                );
            }
        }
    }
    for prose in [
        "position of the pieces",
        "PIECES",
        "1 apple",
        r#"{"moves": "▲７六銀"}"#,
    ] {
        assert_eq!(Format::detect(prose), None, "{prose}");
    }
}

#[test]
fn a_name_or_an_option_overrules_the_content() {
    let mut strict = LoadOptions::default();
    strict.strict = true;
    let mut as_modan = LoadOptions::default();
    as_modan.language = Language::named("modan");
    let cases = [
        ("a.modan", &LoadOptions::default()),
        ("a", &strict),
        ("a", &as_modan),
    ];
    for (line, format) in LINES_OF_RECORDS {
        for (name, options) in cases {
            let program = Program::load(name, line.as_bytes(), options).unwrap();
            assert_eq!(program.language().name(), "modan");
            let advice = format!("--lang {}", format.name());
            assert!(program.warnings()[0].help().contains(&advice), "{line}");
        }
    }
}

#[test]
fn converting_a_mixture_warns_of_the_moves_that_are_skipped() {
    let source = "1 ２六歩(27)\n▲７六歩もあった";
    let warnings = converted("a.txt", source, Format::Csa).warnings;
    assert!(warnings[0].help().contains("--lang kif"));
}
