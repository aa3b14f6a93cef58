//! JKF, whose files leave out more or less according to where they came from.

use shogimodan::games::Format;
use shogimodan::{LoadOptions, Program};

use super::{complaint, record, text_of};
use crate::support::load;

/// A game with these objects for its moves, each on a line from the second.
fn with_moves(start: &str, moves: &[&str]) -> String {
    let entries = Vec::from_iter(moves.iter().map(|played| format!(r#"{{"move":{played}}}"#)));
    format!("{{{start}\"moves\":[{{}},\n{}]}}", entries.join(",\n"))
}

#[test]
fn the_program_is_the_main_line_and_its_labels() {
    let program = load("a.jkf", record("problem.jkf"));
    let expected = load("a.modan", "▲６二銀 ▲４一玉 *4 ▲３一玉 ▲３二金");
    assert_eq!(
        program.disassemble().unwrap(),
        expected.disassemble().unwrap()
    );
    let ki2 = text_of("a.jkf", record("problem.jkf"), Format::Ki2);
    assert!(ki2.contains("先手：攻方\n後手：玉方\n") && ki2.ends_with("まで5手で詰み\n"));
}

#[test]
fn moves_may_be_described_as_in_ki2() {
    let moves = [
        r#"{"to":{"x":3,"y":4},"piece":"FU"}"#,
        r#"{"to":{"x":7,"y":6},"piece":"FU"}"#,
        r#"{"to":{"x":8,"y":8},"piece":"KA","promote":true}"#,
        r#"{"same":true,"piece":"GI"}"#,
        r#"{"to":{"x":5,"y":2},"piece":"KI","relative":"R"}"#,
        r#"{"to":{"x":4,"y":5},"piece":"KA","from":null}"#,
    ];
    let jkf = with_moves(r#""initial":{"preset":"KY"},"#, &moves);
    let usi = text_of("a.jkf", jkf, Format::Usi);
    assert!(
        usi.ends_with("w - 1 moves 3c3d 7g7f 2b8h+ 7i8h 6a5b B*4e\n"),
        "{usi}"
    );
}

#[test]
fn variations_may_be_nested_to_any_depth() {
    let (open, close) = (r#"{"forks":[["#.repeat(20_000), "]]}".repeat(20_000));
    let jkf = format!(r#"{{"initial":{{"preset":"HIRATE"}},"moves":[{open}{close}]}}"#);
    assert_eq!(text_of("a.jkf", jkf, Format::Usi), "position startpos\n");
}

#[test]
fn damage_is_an_error_that_points_at_it() {
    let one = |played| with_moves("", &[played]);
    let cases = [
        (
            "{\"先手\":1,\n\"後手\" 2}".into(),
            "2:6: this is not valid JSON",
        ),
        ("[]".into(), "1:1: this is not a game"),
        (
            r#"{"moves":[{"mvoe":1}]}"#.into(),
            "1:11: this is not a move or",
        ),
        (
            r#"{"initial":{"preset":"9"},"moves":[]}"#.into(),
            "1:12: this is not a starting",
        ),
        (
            record("problem.jkf").replace("\"FU\": 1", "\"FU\": 257"),
            "3:14: this is not a starting",
        ),
        (
            one(r#"{"to":{"x":7,"y":262},"piece":"FU"}"#),
            "2:9: this is not a move",
        ),
        (one(r#"{"piece":"FU"}"#), "2:9: this is not a move"),
        (
            one(r#"{"to":{"x":7,"y":4},"piece":"FU"}"#),
            "2:9: move 1 cannot be followed",
        ),
    ];
    for (source, expected) in cases {
        let said = complaint(Program::load(
            "a.jkf",
            source.as_bytes(),
            &LoadOptions::default(),
        ));
        assert!(said.starts_with(expected), "{source}: {said}");
    }
}
