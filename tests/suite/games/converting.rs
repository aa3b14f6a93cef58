//! `convert`: what each format looks like, and what survives the journey.

mod keeping;

use encoding_rs::SHIFT_JIS;
use shogimodan::games::{Format, Target, convert};
use shogimodan::{LoadOptions, Program};

use super::{complaint, converted, file_name, record, text_of};
use crate::support::{Sandbox, load};

#[test]
fn each_format_looks_as_shogi_software_expects() {
    let mut all = String::new();
    for name in ["handicap.kifu", "problem.ki2u"] {
        for format in Format::all() {
            let text = text_of(name, record(name), format);
            all += &format!("== {name} as {}\n{text}", format.name());
        }
    }
    insta::assert_snapshot!(all);
}

#[test]
fn suffixes_are_the_official_ones() {
    let cases = [
        // The direction comes first, then the side, then both.
        ("9/9/9/9/9/9/3G5/4G4/9 b - 1", "6g5g", "▲５七金寄"),
        ("9/9/9/9/9/9/9/3GGG3/9 b - 1", "5h5g", "▲５七金直"),
        ("9/9/9/9/9/9/9/3GGG3/9 b - 1", "4h5g", "▲５七金右"),
        ("9/9/9/9/9/3S5/9/3S1S3/9 b - 1", "6h5g", "▲５七銀左上"),
        ("9/9/9/9/9/3S5/9/3S1S3/9 b - 1", "6f5g", "▲５七銀引"),
        // White's right is Black's left.
        ("3g1g3/9/9/9/9/9/9/9/9 w - 1", "6a5b", "△５二金右"),
        // A dragon is never 直.
        ("9/9/9/9/9/9/9/4+R+R3/9 b - 1", "5h5g", "▲５七龍左"),
        ("9/9/9/9/3N1N3/9/9/9/9 b - 1", "4e5c", "▲５三桂右不成"),
        ("9/9/9/9/9/9/9/4G4/9 b G 1", "G*5g", "▲５七金打"),
        ("9/9/9/9/9/9/9/4G4/9 b G 1", "G*5f", "▲５六金"),
    ];
    for (position, usi, official) in cases {
        let ki2 = text_of("a.usi", format!("sfen {position} moves {usi}"), Format::Ki2);
        assert_eq!(ki2.lines().last(), Some(official));
    }
}

#[test]
fn a_square_is_written_out_where_the_original_would_take_another_for_same() {
    let usi = "sfen 4k4/4g4/9/4+S4/9/9/9/9/4K4 b - 1 moves 5i5h 5a4a 5d5c 5b5c";
    assert!(text_of("a.usi", usi, Format::Ki2).ends_with("▲５三成銀 △同　金\n"));
    let modan = text_of("a.usi", usi, Format::Modan);
    assert!(modan.ends_with("▲５三成銀 △５三金\n"));

    // ModanShogi skips the move of the promoted silver, so it takes that 同 for ４一. A record
    // of the game means ５三, and so is another program.
    let with_same = modan.replace("△５三金", "△同　金");
    let warnings = converted("a.modan", &with_same, Format::Kif).warnings;
    assert!(warnings[0].message().contains("the program has changed"));
    assert_eq!(text_of("a.modan", &with_same, Format::Modan), with_same);
}

#[test]
fn a_lost_label_or_ou_is_a_warning() {
    let warns = |source, format| {
        let warnings = converted("a.modan", source, format).warnings;
        warnings
            .iter()
            .any(|warning| warning.message().contains("the program has changed"))
    };
    let losing = |source| Vec::from_iter(Format::all().filter(|&format| warns(source, format)));
    assert_eq!(losing("*1 ▲５八玉"), [Format::Usi]);
    assert_eq!(losing("▲５八王"), [Format::Usi]);
}

#[test]
fn names_and_comments_stay_text() {
    let hostile = "▲５八王 *1 ＊２ ☗\u{FE0E}76歩,+2726FU\u{2028}1 ２六歩(27)";
    let source = format!("先手：{hostile}\n1 ７六歩(77)\n*{hostile}\n*7\u{1}\n");
    let expected = load("a.modan", "▲７六歩").disassemble().unwrap();
    for format in Format::all() {
        let text = text_of("a.kif", &source, format);
        let copy = load(&file_name(format), &text);
        assert_eq!(copy.disassemble().unwrap(), expected, "{text}");
        assert!(
            copy.warnings().is_empty() && !text.contains('\u{2028}'),
            "{text}"
        );
    }
}

#[test]
fn the_extension_chooses_the_format_and_the_encoding() {
    let sandbox = Sandbox::with("a.modan", "先手：甲\n▲７六歩");
    let to_file = |arguments: &[&str], name| {
        sandbox
            .run(&[&["convert", "a.modan", "-o", name], arguments].concat())
            .text();
        sandbox.read(name)
    };
    let ki2 = "手合割：平手\n先手：甲\n▲７六歩\n";
    assert_eq!(to_file(&[], "b.KI2"), *SHIFT_JIS.encode(ki2).0);
    assert_eq!(to_file(&[], "b.ki2u"), ki2.as_bytes());
    assert_eq!(to_file(&["--to", "ki2"], "b.txt"), ki2.as_bytes());
    assert!(to_file(&[], "b.kif").starts_with(b"#KIF version=2.0 encoding=Shift_JIS\n"));
    assert_eq!(to_file(&[], "b.sfen"), b"position startpos moves 7g7f\n");
}

#[test]
fn a_name_that_shift_jis_lacks_is_a_warning() {
    let sandbox = Sandbox::with("a.csa", "N+Zoë\n+7776FU");
    sandbox
        .run(&["convert", "a.csa", "-o", "a.kif"])
        .assert_says(0, &["a.csa:1:5", ".kifu"]);
    assert!(
        SHIFT_JIS
            .decode(&sandbox.read("a.kif"))
            .0
            .contains("先手：Zo〓\n")
    );
}

#[test]
fn shift_jis_keeps_the_signs_that_it_has_and_warns_of_those_that_change() {
    let to_kif = |comment: &str| {
        let source = format!("1 ７六歩(77)\n*{comment}");
        let target = Target::for_file("b.kif", None);
        convert("a.kifu", source.as_bytes(), &LoadOptions::default(), target).unwrap()
    };
    let kept = to_kif("1〜3‖¢£¬");
    assert!(
        kept.bytes
            .ends_with(b"*1\x81\x603\x81\x61\x81\x91\x81\x92\x81\xCA\n")
    );
    assert!(kept.warnings.is_empty());

    let changed = to_kif("¥‾−¥");
    assert!(changed.bytes.ends_with(b"*\\~\x81\x7C\\\n"));
    let places = changed
        .warnings
        .iter()
        .map(|warning| warning.position().unwrap().to_string());
    assert_eq!(Vec::from_iter(places), ["2:2", "2:3", "2:4"]);
}

#[test]
fn the_result_survives_each_format_that_holds_one() {
    let codes = [
        "TORYO",
        "CHUDAN",
        "SENNICHITE",
        "JISHOGI",
        "TSUMI",
        "FUZUMI",
        "TIME_UP",
        "ILLEGAL_MOVE",
        "+ILLEGAL_ACTION",
        "KACHI",
        "HIKIWAKE",
        "MAX_MOVES",
        "MATTA",
    ];
    for code in codes {
        let version = if code == "MAX_MOVES" { "3.0" } else { "2.2" };
        let csa = format!("'CSA encoding=UTF-8\nV{version}\nPI\n+\n+7776FU\n%{code}\n");
        for format in Format::all().filter(|&format| format != Format::Usi) {
            let copy = text_of("a.csa", &csa, format);
            assert_eq!(
                text_of(&file_name(format), &copy, Format::Csa),
                csa,
                "{copy}"
            );
        }
    }
    let remark = "'まで0手は定跡\n+7776FU\n'までが長い";
    assert!(text_of("a.csa", remark, Format::Ki2).ends_with("▲７六歩\n"));

    let sealed = "手合割：平手\n▲７六歩\nまで1手で封じ手\n";
    for format in [Format::Modan, Format::Kif, Format::Csa, Format::Jkf] {
        let copy = text_of("a.ki2", sealed, format);
        assert_eq!(text_of(&file_name(format), copy, Format::Ki2), sealed);
    }
}

#[test]
fn the_number_of_the_first_move_is_kept() {
    let usi = "position sfen 4k4/4P4/9/9/9/9/9/9/4K4 w - 42 moves 5a5b\n";
    assert!(text_of("a.usi", usi, Format::Kif).ends_with("  42 ５二玉(51)\n"));
    for format in Format::all() {
        let copy = text_of("a.usi", usi, format);
        assert_eq!(
            text_of(&file_name(format), &copy, Format::Usi),
            usi,
            "{copy}"
        );
    }
}

#[test]
fn a_text_with_no_game_is_an_error() {
    let sandbox = Sandbox::new();
    let cases = [
        ("a.txt", "a shopping list\n", "not a game"),
        ("a.modan", "", "not a game"),
        ("a.modan", "*1", "not a game"),
        ("a.kif", "先手：甲\n", "not a game"),
        ("a.modan", "手合割：平手\n1 ７六歩(77)\n", "--lang kif"),
    ];
    for (name, source, says) in cases {
        sandbox.write(name, source);
        for command in [
            &["convert"][..],
            &["convert", "--to", "csa"],
            &["check", "--legal"],
        ] {
            sandbox
                .run(&[command, &[name]].concat())
                .assert_says(1, &[says]);
        }
    }
    // A position is a game that has not begun.
    let modan = text_of("a.usi", "startpos", Format::Modan);
    let back = converted("a.modan", modan, Format::Usi);
    assert_eq!(back.bytes, b"position startpos\n");
    assert!(back.warnings.is_empty());
}

#[test]
fn a_name_that_promises_another_format_is_a_warning() {
    let sandbox = Sandbox::with("a.modan", "▲７六歩");
    sandbox
        .run(&["convert", "a.modan", "-o", "b.mdasm"])
        .assert_says(0, &["warning", "mnemonics"]);
    sandbox
        .run(&["convert", "a.modan", "-o", "b.kif", "--to", "csa"])
        .assert_says(0, &["warning", ".csa"]);
}

#[test]
fn only_modanshogi_can_do_without_a_board() {
    let source = "▲76銀 △同王";
    assert_eq!(text_of("a.modan", source, Format::Modan), "▲７六銀 △同　王");
    let options = LoadOptions::default();
    let to_kif = convert("a.modan", source.as_bytes(), &options, Format::Kif);
    assert!(complaint(to_kif).contains("cannot be followed"));
}

#[test]
fn an_illegal_move_runs_but_is_not_written_as_another() {
    let cases = [
        ("a.csa", "PI\n+\n+7776FU\n+2726FU", Format::Kif),
        ("a.csa", "PI\n+\n+7776FU\n+2726FU", Format::Usi),
        ("a.usi", "startpos moves 7g7e", Format::Ki2),
        ("a.usi", "startpos moves 6i7h+", Format::Csa),
    ];
    let options = LoadOptions::default();
    for (name, source, format) in cases {
        assert!(Program::load(name, source.as_bytes(), &options).is_ok());
        let said = complaint(convert(name, source.as_bytes(), &options, format));
        assert!(
            said.contains("cannot hold this illegal move"),
            "{source}: {said}"
        );
    }
}

#[test]
fn the_source_and_other_languages_are_refused() {
    let sandbox = Sandbox::with("a.kifu", record("handicap.kifu"));
    sandbox
        .run(&["convert", "a.kifu", "-o", "a.kifu"])
        .assert_says(1, &["source itself"]);
    sandbox.write("a.bf", "+");
    sandbox
        .run(&["convert", "a.bf"])
        .assert_says(1, &["not a game of shogi"]);
    sandbox
        .run(&["check", "--legal", "a.bf"])
        .assert_says(1, &["not a game of shogi"]);
}

#[test]
fn the_winner_that_a_record_names_is_kept() {
    for (written, kept) in [
        ("後手の不戦勝", "先手の不戦敗"),
        ("後手の不戦敗", "先手の不戦勝"),
        ("時間切れにより先手の勝ち", "時間切れにより先手の勝ち"),
        ("時間切れにより後手の勝ち", "時間切れにより後手の勝ち"),
        ("後手の入玉勝ち", "入玉宣言により後手の勝ち"),
        ("先手の入玉勝ち", "先手の入玉勝ち"),
    ] {
        let ki2 = format!("▲７六歩 △３四歩\nまで2手で{written}\n");
        let modan = text_of("a.ki2", ki2, Format::Modan);
        assert!(modan.ends_with(&format!("まで2手で{kept}\n")), "{modan}");
    }
}

#[test]
fn a_move_that_no_suffix_can_tell_apart_gets_its_origin() {
    let usi = "sfen k8/9/9/9/9/3+R+R+R3/9/9/8K b - 1 moves 5f5e";
    let ki2 = text_of("a.usi", usi, Format::Ki2);
    assert_eq!(ki2.lines().last(), Some("▲５五龍(56)"));
    assert!(text_of("a.ki2", ki2, Format::Usi).contains(usi));
}

#[test]
fn a_direction_before_the_side_does_not_hide_a_promotion() {
    for name in ["a.modan", "a.ki2"] {
        let usi = text_of(name, "▲７六歩 △３四歩 ▲２二角上左成", Format::Usi);
        assert!(usi.ends_with("8h2b+\n"), "{usi}");
    }
}

#[test]
fn what_follows_a_game_is_not_mixed_into_it_or_dropped_in_silence() {
    let csa = "N+A\nN-B\nPI\n+\n+7776FU\n%TORYO\nN+C\nN-D\n";
    assert_eq!(converted("a.csa", csa, Format::Modan).warnings.len(), 2);
    assert!(text_of("a.csa", csa, Format::Modan).contains("先手：A\n後手：B\n"));

    let diagram = text_of("a.usi", "sfen k8/9/9/9/9/9/9/9/8K b - 1", Format::Modan);
    let kif = format!("1 ７六歩(77)\n2 投了\n{diagram}");
    let warnings = converted("a.kif", kif, Format::Modan).warnings;
    assert!(warnings[0].message().contains("comes after the moves"));
}

#[test]
fn an_entry_of_jkf_may_have_a_move_and_an_ending() {
    let played = r#"{"from":{"x":7,"y":7},"to":{"x":7,"y":6},"piece":"FU","color":0}"#;
    let jkf = format!(r#"{{"header":{{}},"moves":[{{}},{{"move":{played},"special":"TORYO"}}]}}"#);
    assert!(text_of("a.jkf", jkf, Format::Modan).ends_with("まで1手で先手の勝ち\n"));
}
