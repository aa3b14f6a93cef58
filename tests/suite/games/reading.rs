//! Records as programs: what each format's files mean, and how damage is
//! reported.

use std::num::NonZeroUsize;

use encoding_rs::{EUC_JP, ISO_2022_JP, SHIFT_JIS};
use shogimodan::games::{Format, convert};
use shogimodan::{LoadOptions, Program};

use super::{complaint, converted, file_name, record, text_of};
use crate::support::{Sandbox, load};

/// Each sample, and its game as USI.
const SAMPLES: [(&str, &str); 5] = [
    (
        "handicap.kifu",
        "lnsgkgsn1/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1 \
         moves 3c3d 7g7f 2b8h+ 7i8h B*4e 4i5h",
    ),
    (
        "problem.ki2u",
        "4k4/9/3SPS3/9/9/9/9/9/8+n b 2GP2r2b2g2s3n4l16p 1 moves 6c6b+ 5a4a 6b5b 4a3a G*3b",
    ),
    (
        "rook_odds.csa",
        "lnsgkgsnl/7b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1 \
         moves 3c3d 7g7f 2b8h+ 7i8h B*4e",
    ),
    (
        "problem.jkf",
        "4k4/9/3SPS3/9/9/9/9/9/8+n b 2GP2r 1 moves 6c6b+ 5a4a 6b5b 4a3a G*3b",
    ),
    (
        "problem.usi",
        "4k4/9/3SPS3/9/9/9/9/9/8+n b 2GP2r 1 moves 6c6b+ 5a4a 6b5b 4a3a G*3b",
    ),
];

#[test]
fn samples_are_read_in_every_encoding_and_however_they_are_spaced() {
    for (name, game) in SAMPLES {
        let text = record(name);
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let copies: [Vec<u8>; 9] = [
            text.clone().into(),
            SHIFT_JIS.encode(&text).0.into(),
            EUC_JP.encode(&text).0.into(),
            ISO_2022_JP.encode(&text).0.into(),
            utf16(&text),
            utf16(&format!("\u{FEFF}{text}")),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \r\n\r\n\t").into(),
            text.trim_end().into(),
        ];
        for (index, copy) in copies.iter().enumerate() {
            let expected = format!("position sfen {game}\n");
            assert_eq!(
                text_of(name, copy, Format::Usi),
                expected,
                "{name}, copy {index}"
            );
            assert!(
                load(name, copy).warnings().is_empty(),
                "{name}, copy {index}"
            );
        }
    }
}

#[test]
fn the_program_is_the_main_line_and_its_labels() {
    let same = |name, modan: &str| {
        let from_record = load(name, record(name)).disassemble().unwrap();
        assert_eq!(from_record, load("a.modan", modan).disassemble().unwrap());
    };
    same(
        "handicap.kifu",
        "▲３四歩 ▲７六歩 ▲８八角 ▲８八銀 *12 ▲４五角 ▲５八金",
    );
    same("problem.ki2u", "▲６二銀 ▲４一玉 ▲３一玉 ▲３二金");
    same(
        "rook_odds.csa",
        "▲３四歩 ▲７六歩 *3 ▲８八角 ▲８八銀 ▲４五角",
    );
}

#[test]
fn dialects_mean_the_same() {
    let dialects = [
        (
            "a.kif",
            "1 ７六歩(77) (00:00/00:00:00)\n2 ３四歩(33)\n3 ２二角成(88)\n4 同銀(31)",
        ),
        (
            "a.kif",
            "1 ▲7六歩(77)\n2 △3四歩(33)\n3 ▲2二角成(88)\n4 △同　銀(31)\n5 Time-up",
        ),
        ("a.kif", "▲７六歩 △３四歩 ▲２二角成 △同銀"),
        ("a.ki2", "☗76歩☖34歩☗22角成☖22同銀☗投了"),
        ("a.csa", "+7776FU,-3334FU,+8822UM,-3122GI\n%TORYO\n/"),
        ("a.usi", "startpos moves 7g7f 3c3d\n8h2b+ 3a2b resign"),
        ("a.usi", "moves 7g7f 3c3d 8h2b+ 3a2b"),
        ("a.usi", "7g7f 3c3d 8h2b+ 3a2b"),
        (
            "a.usi",
            "usinewgame\nposition startpos\nmoves 7g7f 3c3d 8h2b+ 3a2b\ngo btime 0",
        ),
        (
            "a.ki2",
            "変化：2手\n▲７六歩△３四歩▲２二角成△同じく銀まで4手",
        ),
        (
            "a.csa",
            "V3.0,N+a,-b,$NOTE:+120,-35,+7776FU\nPI,+,+7776FU,-3334FU,+8822UM,-3122GI\n-----\nPowered by us",
        ),
        (
            "a.sfen",
            "lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b - \
             moves 7g7f 3c3d 8h2b+ 3a2b",
        ),
    ];
    for (name, source) in dialects {
        let usi = text_of(name, source, Format::Usi);
        assert_eq!(
            usi, "position startpos moves 7g7f 3c3d 8h2b+ 3a2b\n",
            "{source}"
        );
    }
}

#[test]
fn a_diagram_may_come_from_the_middle_of_a_game() {
    let diagram = text_of("a.usi", "sfen 4k4/4P4/9/9/9/9/9/9/4K4 w - 1", Format::Ki2);
    let source = format!("{diagram}手数＝41  ▲５二歩打  まで\n42 同　玉(51)\nまで42手で中断");
    assert!(text_of("a.kif", &source, Format::Usi).ends_with("moves 5a5b\n"));
    assert!(load("a.kif", source).warnings().is_empty());
}

#[test]
fn damage_is_an_error_that_points_at_it() {
    let diagram = record("problem.ki2u");
    let short_row = diagram.replacen(" 銀 歩", " 銀", 1);
    let lost_row = diagram.replace("| ・ ・ ・ ・ ・ ・ ・ ・v圭|九\n", "");
    let cases = [
        (
            "a.kif",
            "1 ７六歩(77)\n3 ２六歩(27)",
            "2:1: move 2 was expected",
        ),
        ("a.kif", "1 ７六歩(77)\n2 ３四", "2:3: this is not a move"),
        ("a.kif", "1 ７六歩(77)\n2 ３四歩", "2:3: this is not a move"),
        (
            "a.kif",
            "1 ７六歩(77) 2 ３四歩(33)",
            "1:11: this is not part",
        ),
        (
            "a.kif",
            "1 ７六歩(77)\nx ３四歩(33) (0:01/0:01)",
            "2:1: this line is not",
        ),
        (
            "a.kif",
            "1 ７六歩(77)\nx ３四?(33) (0:01/0:01)",
            "2:1: this line is not",
        ),
        (
            "a.kif",
            "1 ７六歩(77)\n2 投了\n3 ２六歩(27)",
            "3:3: this move follows the end",
        ),
        (
            "a.kif",
            "1 ７六銀(77)",
            "1:3: move 1 cannot be followed on the board: the piece on ７七",
        ),
        (
            "a.kif",
            "1 同　歩(77)",
            "1:3: move 1 cannot be followed on the board: 同",
        ),
        ("a.kif", "手合割：百枚落ち", "1:5: this is not the name"),
        ("a.kif", "先手の持駒：玉", "1:7: these are not pieces"),
        ("a.ki2", "▲７六歩 ３四歩", "1:6: this is not a move"),
        ("a.ki2", "７六歩 △３四歩", "1:1: this line is not"),
        ("a.ki2", "▲７六歩 △３四 ▲２六歩", "1:6: this is not a move"),
        ("a.ki2", "▲５五銀", "1:1: move 1 cannot be followed"),
        ("a.ki2", &short_row, "7:1: this cannot be row 3"),
        ("a.ki2", &lost_row, "5:1: this diagram has 8"),
        ("a.csa", "PI\n+\n+7776FU,-3334F", "3:9: this is not a move"),
        ("a.csa", "PI\n+\n7776FU", "3:1: this is not a statement"),
        ("a.csa", "PI\n+\n+7776KI", "3:1: move 1 cannot be followed"),
        ("a.csa", "PI82KA", "1:1: this is not a position"),
        (
            "a.csa",
            "P1 *  *  *  * -OU *  *  *  * ",
            "1:1: this position lacks P2",
        ),
        (
            "a.csa",
            "P+59OU58OU",
            "1:1: in this position a player has more than one king",
        ),
        (
            "a.csa",
            "+7776FU\n%MATTA\n+2726FU",
            "3:1: this move follows the end",
        ),
        ("a.usi", "startpos 7g7f", "1:10: `moves` was expected"),
        (
            "a.usi",
            "startpos moves 7g7f 3c3",
            "1:21: this is not a move",
        ),
        (
            "a.usi",
            "sfen 9/9/9/9/9/9/9/9/8 b - 1",
            "1:6: this is not a position",
        ),
        ("a.usi", "start moves 7g7f", "1:1: this is not the start"),
        ("a.usi", "moves 7g7f\n----\n3c3d", "2:1: this is not a move"),
        (
            "a.usi",
            "sfen 9/9/9/9/9/9/9/9/9 b 20P",
            "1:26: these are not pieces",
        ),
        (
            "a.usi",
            "sfen 9/9/9/9/9/9/9/9/9 b 99P99P58P",
            "1:26: these are not pieces",
        ),
        (
            "a.usi",
            "sfen 9/9/9/9/9/9/9/9/9 b 10p9p",
            "1:26: these are not pieces",
        ),
        (
            "a.usi",
            "sfen 9/9/9/9/9/9/9/9/9 b k",
            "1:26: these are not pieces",
        ),
        // Text that is skipped after the last move is an error between two moves.
        (
            "a.kif",
            "1 ７六歩(77)\n2 休憩\n3 ２六歩(27)",
            "2:3: this is not a move",
        ),
        (
            "a.kif",
            "1 ７六歩(77)\n----\n2 ３四歩(33)",
            "2:1: this line is not",
        ),
        ("a.ki2", "▲７六歩 △休憩\n▲２六歩", "1:6: this is not a move"),
        (
            "a.csa",
            "+7776FU\nREST\n+2726FU",
            "2:1: this is not a statement",
        ),
        // A damaged last move is not mistaken for an ending or a credit.
        (
            "a.kif",
            "1 ７六歩(77)\n2 ?四歩(33)",
            "2:3: this is not a move",
        ),
        ("a.kif", "1 ７六歩(77)\n2 ３", "2:3: this is not a move"),
        ("a.kif", "1 ７六歩(77)\n2 同　?", "2:3: this is not a move"),
        ("a.kif", "1 ７六歩(77)\n4 投了", "2:1: move 2 was expected"),
        ("a.ki2", "▲７六歩\n３四?", "2:1: this line is not"),
        ("a.csa", "+7776FU\n3334FU", "2:1: this is not a statement"),
    ];
    for (name, source, expected) in cases {
        let said = complaint(Program::load(
            name,
            source.as_bytes(),
            &LoadOptions::default(),
        ));
        assert!(said.starts_with(expected), "{source}: {said}");
    }
}

#[test]
fn what_hides_no_move_is_only_a_warning() {
    let cases = [
        ("A fine game\n▲７六歩", "is skipped"),
        ("▲７六歩\n--------\n  written by 某ソフト", "is skipped"),
        ("1 ７六歩(77)\n2026 将棋倶楽部24", "is skipped"),
        (
            "2026 詰将棋選手権\n手合割：平手\n1 ７六歩(77)",
            "is skipped",
        ),
        ("▲７六歩\nまで1手で中断\n▲作者の言葉", "is skipped"),
        (
            "▲７六歩\nまで3手で中断",
            "there are 3 moves, but there are 1",
        ),
        ("先手：甲", "no moves"),
    ];
    for (source, expected) in cases {
        let program = load("a.ki2", source);
        assert!(
            program.warnings()[0].message().contains(expected),
            "{source}"
        );
    }
}

#[test]
fn several_games_are_counted() {
    let samples = SAMPLES.map(|(name, _)| (name, record(name)));
    let others = [
        ("a.kif", "1 ７六歩(77)\n".into()),
        ("a.ki2", "▲７六歩\nまで1手で中断\n".into()),
        ("a.ki2", "▲７六歩 まで1手で中断\n".into()),
        ("a.usi", "moves 7g7f\n".into()),
        ("a.bod", diagram("4k4/9/9/9/9/9/9/9/9 b G")),
        ("a.csa", "+7776FU\n/\n".into()),
    ];
    for (name, one) in samples.into_iter().chain(others) {
        let said = complaint(Program::load(
            name,
            one.repeat(3).as_bytes(),
            &LoadOptions::default(),
        ));
        assert!(said.contains("has 3 games"), "{name}: {said}");
    }
}

#[test]
fn one_of_several_games_is_picked_by_its_number() {
    let games =
        ["7g7f", "2g2f 8c8d", "5g5f"].map(|moves| format!("position startpos moves {moves}\n"));
    for format in Format::all().filter(|&format| format != Format::Modan) {
        let name = file_name(format);
        let texts = games.each_ref().map(|game| text_of("a.usi", game, format));
        let pick = |number| {
            let mut options = LoadOptions::default();
            options.game = NonZeroUsize::new(number);
            convert(&name, texts.concat().as_bytes(), &options, Format::Usi)
        };
        for (number, game) in (1..).zip(&games) {
            assert_eq!(pick(number).unwrap().bytes, game.as_bytes(), "{name}");
        }
        assert!(complaint(pick(4)).contains("no game 4: this file has 3 games"));
    }

    let sandbox = Sandbox::with("a.csa", "N+a\nPI\n+7776FU\nN+b\nPI\n+2726FU\n-5152KI");
    let first = sandbox.run(&["convert", "a.csa", "--game", "1"]).text();
    assert_eq!(first, "手合割：平手\n先手：a\n▲７六歩\n");
    sandbox.run(&["a.csa"]).assert_says(1, &["--game N"]);
    sandbox
        .run(&["a.csa", "--game", "2"])
        .assert_says(1, &["a.csa:7:1"]);
    sandbox
        .run(&["-e", "▲７六歩", "--game", "2"])
        .assert_says(1, &["no game 2"]);
}

/// A position as a KIF diagram that does not say whose turn it is.
fn diagram(sfen: &str) -> String {
    text_of("a.usi", format!("sfen {sfen}"), Format::Ki2).replace("先手番\n", "")
}

#[test]
fn a_caption_is_no_move() {
    let source = diagram("4k4/9/4P4/9/9/9/9/9/9 b G") + "手数＝41  ▲５三歩  まで\n";
    for name in ["a.bod", "a.txt"] {
        assert_eq!(load(name, &source).disassemble().unwrap(), "");
        let usi = text_of(name, &source, Format::Usi);
        assert_eq!(usi, "position sfen 4k4/9/4P4/9/9/9/9/9/9 w G 42\n");
    }
}

#[test]
fn the_first_move_says_who_begins_where_a_diagram_does_not() {
    let even = diagram("4k4/9/9/9/9/9/9/9/4K4 b Gs");
    let handicap = even.replace("後手", "上手").replace("先手", "下手");
    let cases = [
        ("1 ５八玉(59)", "+\n+5958OU\n"),
        ("1 ５二玉(51)", "-\n-5152OU\n"),
        ("1 ５五金打", "+\n+0055KI\n"),
        ("1 ５五銀打", "-\n-0055GI\n"),
        ("▲５八玉", "+\n+5958OU\n"),
        ("△５二玉", "-\n-5152OU\n"),
        ("1 ５五玉(59)", "+\n+5955OU\n"),
    ];
    for (first, expected) in cases {
        for header in [&even, &handicap] {
            let csa = text_of("a.kif", format!("{header}{first}"), Format::Csa);
            assert!(csa.ends_with(expected), "{first}: {csa}");
        }
    }
    assert!(text_of("a.kif", &handicap, Format::Csa).ends_with("\n-\n"));
}

#[test]
fn handicaps_are_known_by_name() {
    // White's three ranks, and the hands.
    let cases = [
        ("飛落", "", "lnsgkgsnl/7b1/ppppppppp", "-"),
        ("九枚落ち", "", "4kg3/9/ppppppppp", "-"),
        ("歩三兵", "", "4k4/9/9", "3p"),
        ("トンボ+香", "", "l3k3l/1r5b1/ppppppppp", "-"),
        ("太閤将棋", "", "lnsgkgsnl/1r5b1/p1ppppppp", "-"),
        ("飛香得", "", "lnsgkgsn1/7b1/ppppppppp", "RL"),
        ("三枚得", "", "1nsgkgsnl/9/ppppppppp", "RBL"),
        // The moves choose between the meanings of a name.
        ("三枚落ち", "", "lnsgkgsn1/9/ppppppppp", "-"),
        ("三枚落ち", "場所：lishogi", "1nsgkgsnl/9/ppppppppp", "-"),
        ("三枚落ち", "1 ９二香(91)", "lnsgkgsn1/9/ppppppppp", "-"),
        ("三枚落ち", "1 １二香(11)", "1nsgkgsnl/9/ppppppppp", "-"),
        (
            "三枚落ち",
            "△１四歩 ▲７六歩 △１三香",
            "1nsgkgsnl/9/ppppppppp",
            "-",
        ),
        ("七枚落ち", "1 ７二銀(71)", "2sgkg3/9/ppppppppp", "-"),
    ];
    for (name, moves, white, hands) in cases {
        let usi = text_of("a.kif", format!("手合割：{name}\n{moves}"), Format::Usi);
        let start = format!("position sfen {white}/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w {hands} 1");
        assert!(usi.starts_with(&start), "{name}: {usi}");
    }
}

#[test]
fn a_game_may_end_in_any_words() {
    let cases = [
        (
            "1 ７六歩(77)\n2 勝ち宣言 ( 0:12/00:00:12)",
            "後手の入玉勝ち",
        ),
        ("1 ７六歩(77)\n2 引分け", "引き分け"),
        ("1 ７六歩(77)\n2 通信障害 ( 0:12/00:00:12)", "通信障害"),
        ("1 ７六歩(77)\n2 詰み\n3 投了", "詰み"),
        ("1 ７六歩(77) ( 0:01/00:00:01) まで1手で中断", "中断"),
        ("▲７六歩 まで、1手で後手の勝ち", "後手の勝ち"),
        ("▲７六歩まで1手で先手の反則負け", "後手の反則勝ち"),
        ("▲７六歩 △投了", "先手の勝ち"),
        ("▲７六歩 △封じ手", "封じ手"),
    ];
    for (source, result) in cases {
        let ki2 = converted("a.kif", source, Format::Ki2);
        let expected = format!("手合割：平手\n▲７六歩\nまで1手で{result}\n");
        assert_eq!(String::from_utf8(ki2.bytes).unwrap(), expected);
        assert!(load("a.kif", source).warnings().is_empty(), "{source}");
    }
}

#[test]
fn every_command_takes_a_record_but_fmt() {
    let sandbox = Sandbox::with("a.KIFU", "先手：甲\n1 ４六歩(47)\n2 ４二王(51)\n");
    sandbox.write("game.csa", "startpos moves 4g4f 5a4b");
    assert_eq!(sandbox.run(&["--lang", "usi", "game.csa"]).text(), "\n");
    assert_eq!(
        sandbox.run(&["disasm", "a.KIFU"]).text(),
        "    add r4 r6\n    putn r4\n"
    );
    sandbox
        .run(&["--trace", "a.KIFU"])
        .assert_says(0, &["2:3", "3:3"]);
    sandbox.run(&["asm", "a.KIFU"]).text();
    assert_eq!(sandbox.run(&["a.modan"]).text(), "10");
    sandbox.run(&["fmt", "a.KIFU"]).assert_says(1, &["convert"]);
}

#[test]
fn modanshogi_may_move_a_piece_with_no_instruction_once_it_has_promoted_one() {
    assert!(
        load("a.modan", "▲２三銀右成 △８四歩 ▲３三成銀")
            .warnings()
            .is_empty()
    );
    let slip = load("a.modan", "▲２三銀不成 △８七桂成 ▲３三成銀");
    assert!(slip.warnings()[0].message().contains("no instruction"));
}

#[test]
fn a_record_may_have_moves_that_never_run() {
    let source = "▲７八飛 △３四歩\n*8\n▲７六歩";
    assert!(load("a.ki2", source).check().is_empty());
    let no_game = load("a.modan", source.replace("７六", "７五"));
    assert!(no_game.check()[0].message().contains("never be reached"));
}
