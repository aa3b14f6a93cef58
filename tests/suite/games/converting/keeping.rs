//! What `convert` keeps of a record beside its moves: the result, the headers and 王.

use shogimodan::games::Format;
use shogimodan::{LoadOptions, Program};

use crate::games::{complaint, converted, file_name, record, text_of};
use crate::support::load;

const KIF: &str = "1 ７六歩(77)\n2 ３四歩(33)\n";
const CSA: &str = "V2\nN+aa\nN-bb\nPI\n+\n+7776FU\n-3334FU\n";

fn all_but_usi() -> impl Iterator<Item = Format> {
    Format::all().filter(|&format| format != Format::Usi)
}

/// Checks a record's summary in KI2, directly and by way of each format.
#[track_caller]
fn assert_result(name: &str, source: &str, expected: &str) {
    let ki2 = text_of(name, source, Format::Ki2);
    let (_, result) = ki2.trim_end().rsplit_once("手で").expect(source);
    assert_eq!(result, expected, "{source}");
    for format in all_but_usi() {
        let copy = text_of(name, source, format);
        assert_eq!(
            text_of(&file_name(format), &copy, Format::Ki2),
            ki2,
            "{copy}"
        );
    }
}

#[test]
fn a_servers_ruling_is_the_result() {
    for (lines, result) in [
        (
            "%KACHI\n'summary:illegal kachi:aa lose:bb win",
            "先手の反則負け",
        ),
        ("%KACHI\n#ILLEGAL_MOVE\n#LOSE", "先手の反則負け"),
        ("%KACHI\n#JISHOGI\n#WIN", "先手の入玉勝ち"),
        ("%KACHI\n'summary:kachi:aa win:bb lose", "先手の入玉勝ち"),
        ("'summary:illegal move:aa lose:bb win", "先手の反則負け"),
        ("'summary:uchifuzume:aa win:bb lose", "先手の反則勝ち"),
        ("'summary:oute_kaihimore:bb lose:aa win", "先手の反則勝ち"),
        (
            "%SENNICHITE\n'summary:oute_sennichite:aa win:bb lose",
            "先手の反則勝ち",
        ),
        (
            "'summary:time up:aa lose:bb win",
            "時間切れにより後手の勝ち",
        ),
        (
            "'summary:time up:aa win:bb lose",
            "時間切れにより先手の勝ち",
        ),
        ("'summary:sennichite:aa draw:bb draw", "千日手"),
        ("'summary:max_moves:aa draw:bb draw", "最大手数"),
        ("%TORYO\n'summary:abnormal:aa lose:bb win", "後手の勝ち"),
        (
            "%TORYO\n'summary:abnormal:aa win:bb lose",
            "投了により先手の勝ち",
        ),
        (
            "'summary:abnormal:aa win:bb lose",
            "abnormalにより先手の勝ち",
        ),
        ("#TIME_UP", "時間切れにより後手の勝ち"),
        ("#DISCONNECT\n#SENTE_WIN", "DISCONNECTにより先手の勝ち"),
        ("'まで2手で封じ手", "封じ手"),
    ] {
        assert_result("a.csa", &format!("{CSA}{lines}\n"), result);
    }
    let usi = "position startpos moves 7g7f 3c3d\ngo\nbestmove resign";
    assert_result("a.usi", usi, "後手の勝ち");
}

#[test]
fn words_are_understood_whole_or_kept_as_they_are() {
    for (lines, result) in [
        ("3 王手連続千日手", "先手の反則勝ち"),
        ("3 連続王手千日手反則負け", "先手の反則負け"),
        (
            "3 千日手\nまで2手で連続王手の千日手により後手の勝ち",
            "先手の反則負け",
        ),
        ("まで2手で後手の連続王手の千日手", "先手の反則勝ち"),
        ("3 時間切れ勝ち", "時間切れにより先手の勝ち"),
        (
            "3 投了\nまで2手で後手の時間切れ負け",
            "時間切れにより先手の勝ち",
        ),
        ("3 持将棋\nまで2手で先手の勝ち", "持将棋により先手の勝ち"),
        (
            "3 通信障害\nまで2手で後手の勝ち",
            "通信障害により後手の勝ち",
        ),
        ("まで2手で後手投了", "投了により先手の勝ち"),
        ("まで2手で千日手成立", "千日手"),
        ("3 打ち歩詰め", "打ち歩詰め"),
        ("3 入玉宣言失敗", "入玉宣言失敗"),
        ("3 詰めろ", "詰めろ"),
        ("3 反則勝ち(二歩) ( 0:01/00:00:01)", "反則勝ち(二歩)"),
        ("まで2手で先手の勝ち筋", "先手の勝ち筋"),
    ] {
        assert_result("a.kif", &format!("{KIF}{lines}\n"), result);
    }
}

#[test]
fn whoever_gave_a_perpetual_check_loses_whichever_move_was_last() {
    let start = "sfen 4k4/9/9/9/9/9/9/9/K4R3 b - 1 moves 4i5i";
    for (escape, result) in [("", "後手の反則勝ち"), (" 5a4a", "先手の反則負け")] {
        let ki2 = text_of("a.usi", format!("{start}{escape}"), Format::Ki2);
        assert_result("a.ki2", &format!("{ki2}まで連続王手の千日手"), result);
    }
}

#[test]
fn headers_are_kept_where_the_format_has_a_place() {
    let header = "棋戦：練習\n開始日時：2026/1/2(金) 9:05\n持ち時間：各5分\n作者：甲\n";
    let source = format!("{header}{KIF}");
    for format in [Format::Modan, Format::Kif, Format::Ki2, Format::Jkf] {
        let copy = converted("a.kif", &source, format);
        assert!(copy.warnings.is_empty());
        assert!(text_of(&file_name(format), copy.bytes, Format::Ki2).starts_with(header));
    }
    let csa = text_of("a.kif", &source, Format::Csa);
    assert!(csa.contains("V2.2\n$EVENT:練習\n$START_TIME:2026/01/02 09:05:00\nPI\n"));
    let csa = "$SITE:a, b\n$TIME_LIMIT:00:25+30\n$MAX_MOVES:256\nPI\n+\n";
    let kif = text_of("a.csa", csa, Format::Kif);
    assert!(kif.contains("場所：a, b\n") && text_of("a.kif", kif, Format::Csa).ends_with(csa));
}

#[test]
fn a_header_never_becomes_a_move_a_label_or_the_start() {
    let header =
        r#"{"▲７六歩":"a","*1":"b","先手の持駒":"飛","棋戦":"▲２六歩 *2\n1 ２六歩(27),+2726FU"}"#;
    let jkf = format!(r#"{{"header":{header},"initial":{{"preset":"3"}},"moves":[{{}}]}}"#);
    for source in [jkf.clone(), jkf.replace("▲２六歩", "lishogi")] {
        let expected = text_of("a.jkf", &source, Format::Usi);
        for format in all_but_usi() {
            let (name, copy) = (file_name(format), text_of("a.jkf", &source, format));
            assert_eq!(text_of(&name, &copy, Format::Usi), expected, "{copy}");
            assert_eq!(load(&name, &copy).disassemble().unwrap(), "", "{copy}");
        }
    }
}

#[test]
fn one_warning_counts_what_is_left_out() {
    for (name, format, counts) in [
        ("handicap.kifu", Format::Modan, "6 times, 1 variation"),
        (
            "handicap.kifu",
            Format::Csa,
            "1 header, 6 times, 1 variation",
        ),
        ("rook_odds.csa", Format::Kif, "5 times"),
        ("problem.jkf", Format::Ki2, "1 time, 1 variation"),
        ("problem.ki2u", Format::Usi, "1 header, 1 variation"),
    ] {
        let warnings = converted(name, record(name), format).warnings;
        let messages = Vec::from_iter(warnings.iter().map(|warning| warning.message()));
        assert_eq!(messages, [format!("the result leaves out {counts}")]);
    }
}

#[test]
fn a_position_with_more_pieces_than_a_set_is_kept() {
    let usi = "position sfen 4k4/9/9/9/9/9/9/9/4K4 b 3R10P9p 1 moves R*1e\n";
    for format in Format::all() {
        let copy = converted("a.usi", usi, format);
        assert_eq!(text_of(&file_name(format), copy.bytes, Format::Usi), usi);
    }
}

#[test]
fn ou_is_kept_and_no_comment_is_taken_for_it() {
    let ki2 = "手合割：平手\n*手数＝3\n▲５八王\n*7\n△５二玉\n*putn\n* putn\n*まで2手で中断\n";
    for format in [Format::Csa, Format::Jkf] {
        let copy = converted("a.ki2", ki2, format);
        assert!(copy.warnings.is_empty());
        assert_eq!(text_of(&file_name(format), copy.bytes, Format::Ki2), ki2);
    }
}

#[test]
fn other_programs_lines_are_read() {
    let jkf = r#"{"moves":[{"comment":"a"},
        {"move":{"to":{"x":7,"y":6},"piece":"FU"},"comment":["b"]},
        {"move":{"to":{"x":3,"y":4},"piece":"FU"}}]}"#;
    assert!(text_of("a.jkf", jkf, Format::Ki2).ends_with("*a\n▲７六歩\n*b\n△３四歩\n"));
    for source in [
        CSA.replace("PI", "To_Move:+\nI+1200,10,x\nI-900,3,y\nPI"),
        "usi\nposition startpos moves 7g7f 3c3d\ngo\ninfo pv 2g2f\nbestmove 2g2f ponder 8c8d"
            .into(),
        format!("*読み筋 +2726FU,-8384FU\n{KIF}"),
        format!("URL：a,+2726FU\n{KIF}"),
        format!("*4k4/9/9/9/9/9/9/9/4K4 b - 1\n{KIF}"),
        format!("'4k4/9/9/9/9/9/9/9/4K4 b - 1\n{CSA}"),
    ] {
        let usi = text_of("a.txt", &source, Format::Usi);
        assert_eq!(usi, "position startpos moves 7g7f 3c3d\n", "{source}");
        assert!(load("a.txt", &source).warnings().is_empty(), "{source}");
    }
}

#[test]
fn an_empty_square_has_many_spellings() {
    let usi = "position sfen 4k4/9/9/9/9/9/9/9/4G4 b G 1 moves G*5h\n";
    let csa = text_of("a.usi", usi, Format::Csa);
    for cell in ["   ", " . ", "...", " _ ", "・", " ＊"] {
        assert_eq!(text_of("a.csa", csa.replace(" * ", cell), Format::Usi), usi);
    }
    // The drop has no 打 here, and the gold on the board could make the move.
    let jkf = text_of("a.usi", usi, Format::Jkf).replace(r#","relative":"H""#, "");
    let (start, moves) = jkf.split_once("\"board\"").unwrap();
    let (board, moves) = moves.split_once("\"moves\"").unwrap();
    for cell in ["{}", "null", r#"{"color":null,"kind":null}"#] {
        let source = format!(
            "{start}\"board\"{}\"moves\"{moves}",
            board.replace("{}", cell)
        );
        assert_eq!(text_of("a.jkf", source, Format::Usi), usi);
    }
}

#[test]
fn what_shogi_does_not_have_is_named() {
    let same = r#"{"moves":[{"move":{"to":{"x":7,"y":6},"piece":"FU"}},
        {"move":{"to":{"x":3,"y":4},"same":true,"piece":"FU"}}]}"#;
    for (name, source, says) in [
        (
            "a.kif",
            "1 ７六歩(77)\n2 パス ( 0:01/00:00:01)",
            "2:3: this is a pass",
        ),
        (
            "a.kif",
            "1 ７六歩(77)\n2 パス\n3 ２六歩(27)",
            "2:3: this is a pass",
        ),
        ("a.ki2", "▲７六歩 △パス ▲２六歩", "1:6: this is a pass"),
        ("a.csa", "+7776FU\n%PASS", "2:1: this is a pass"),
        ("a.csa", "+7776FU\n-0000OU", "2:1: this is a pass"),
        ("a.usi", "startpos moves 7g7f pass", "1:21: this is a pass"),
        (
            "a.jkf",
            r#"{"moves":[{"special":"PASS"}]}"#,
            "1:22: this is a pass",
        ),
        (
            "a.ki2",
            "▲７六歩 △３四歩 ▲２六同歩",
            "1:11: this move goes to ２六, but its 同 means ３四",
        ),
        (
            "a.kif",
            "1 ７六歩(77)\n2 ３四同歩(33)",
            "2:3: this move goes to ３四",
        ),
        ("a.jkf", same, "2:17: this move goes to ３四"),
        ("a.kif", "先手の持駒：歩十九", "1:7: these are not pieces"),
        (
            "a.usi",
            "sfen 9/9/9/9/9/9/9/9/9 b 19P",
            "1:26: these are not pieces",
        ),
        ("a.csa", "P1-KY-KE", "1:1: this is not a position"),
        (
            "a.csa",
            "P1 KY *  *  *  *  *  *  *  * ",
            "1:1: this is not a position",
        ),
    ] {
        let said = complaint(Program::load(
            name,
            source.as_bytes(),
            &LoadOptions::default(),
        ));
        assert!(said.starts_with(says), "{source}: {said}");
    }
}
