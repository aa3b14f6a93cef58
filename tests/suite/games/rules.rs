//! `check --legal`: each rule, and the moves that only look as if they broke one.

use shogimodan::LoadOptions;
use shogimodan::games::{Format, Game, Player, Violation};

use super::{complaint, text_of};
use crate::support::Sandbox;

const SHUFFLE: &str = "2h3h 8b7b 3h2h 7b8b ";

fn verdict(name: &str, source: &str) -> String {
    complaint(Game::load(name, source.as_bytes(), &LoadOptions::default()))
}

#[test]
fn each_rule_is_named_at_the_move_that_breaks_it() {
    let repeated = format!("startpos moves {}7g7f", SHUFFLE.repeat(3));
    let cases = [
        ("startpos moves 3c3d", "belongs to the other player"),
        ("startpos moves 5e5d", "no piece on ５五"),
        ("startpos moves 7g7e", "cannot reach"),
        ("startpos moves 8h2b", "cannot reach"),
        ("startpos moves 2h2g", "own piece"),
        ("startpos moves 7g7f+", "outside the promotion zone"),
        ("startpos moves P*5e", "not in hand"),
        (
            "sfen 4k4/4R4/9/9/9/9/9/9/9 b - 1 moves 5b5a",
            "captures a king",
        ),
        (
            "sfen 9/G8/9/9/9/9/9/9/9 b - 1 moves 9b9a+",
            "cannot promote",
        ),
        ("sfen 9/P8/9/9/9/9/9/9/9 b - 1 moves 9b9a", "must promote"),
        ("sfen 9/9/9/9/9/n8/9/9/9 w - 1 moves 9f8h", "must promote"),
        ("sfen 9/9/9/9/4p4/9/9/9/9 b G 1 moves G*5e", "occupied"),
        (
            "sfen 9/9/9/9/9/9/9/9/9 b L 1 moves L*5a",
            "could never move",
        ),
        ("sfen 9/9/9/9/4P4/9/9/9/9 b P 1 moves P*5g", "two pawns"),
        (
            "sfen 7nk/9/7G1/9/9/9/9/9/9 b P 1 moves P*1b",
            "mate by a dropped pawn",
        ),
        (
            "sfen 4r4/9/9/9/9/9/9/4G4/4K4 b - 1 moves 5h4h",
            "king in check",
        ),
        (
            "sfen 4k4/9/4P4/9/9/9/9/9/9 b G 1 moves G*5b 5a4a",
            "ended in mate",
        ),
        (&repeated, "repetition"),
    ];
    for (source, rule) in cases {
        let column = source.rfind(' ').unwrap() + 2;
        let said = verdict("a.usi", source);
        assert!(
            said.starts_with(&format!("1:{column}: move ")),
            "{source}: {said}"
        );
        assert!(
            said.contains("is illegal") && said.contains(rule),
            "{source}: {said}"
        );
    }
}

#[test]
fn near_misses_are_legal() {
    let cases = [
        // The game may end with the fourth occurrence.
        &format!("startpos moves {}", SHUFFLE.repeat(3)),
        // A promoted pawn does not count as one.
        "sfen 9/9/9/9/4+P4/9/9/9/9 b P 1 moves P*5g",
        // A dropped pawn may give check, and a pushed pawn may mate.
        "sfen 8k/9/7G1/9/9/9/9/9/9 b P 1 moves P*1b",
        "sfen 7nk/9/7GP/9/9/9/9/9/9 b - 1 moves 1c1b",
        // A move out of the zone may promote.
        "sfen 9/9/S8/9/9/9/9/9/9 b - 1 moves 9c8d+",
    ];
    for source in cases {
        assert_eq!(verdict("a.usi", source), "accepted", "{source}");
    }
}

#[test]
fn the_first_broken_rule_is_reported_even_if_a_later_move_cannot_be_followed() {
    let sandbox = Sandbox::with("a.usi", "startpos moves 7g7e 5e5d");
    let finished = sandbox.run(&["check", "--legal", "a.usi"]);
    finished.assert_says(
        1,
        &["a.usi:1:16", "illegal", "|v歩v歩v歩v歩v歩v歩v歩v歩v歩|三"],
    );
}

#[test]
fn modanshogi_is_judged_with_its_players_and_suffixes() {
    let cases = [
        ("△３四歩", "other player's turn"),
        ("▲５八金", "▲５八金右 or ▲５八金左"),
        ("▲５八金直", "no 金直"),
        ("▲７六歩打", "not in hand"),
        ("▲５　玉", "no row"),
        ("▲５八金左 *1 △５二金右", "accepted"),
        ("手合割：角落ち\n△２二銀", "accepted"),
    ];
    for (source, expected) in cases {
        let said = verdict("a.modan", source);
        assert!(said.contains(expected), "{source}: {said}");
    }
    assert_eq!(verdict("a.mdasm", "add r7 r6\nadd r3 r4"), "accepted");
    assert!(verdict("a.mdasm", "add r7 r5").contains("illegal"));
}

#[test]
fn a_promoted_silver_is_a_move_of_the_game_and_no_cause_for_a_warning() {
    let usi = "sfen 4k4/9/9/4+S4/9/9/9/9/4K4 b - 1 moves 5d5c 5a4a";
    let sandbox = Sandbox::with("a.modan", text_of("a.usi", usi, Format::Modan));
    sandbox
        .run(&["check", "--legal", "--deny-warnings", "a.modan"])
        .text();
}

#[test]
fn a_pinned_piece_makes_no_move_ambiguous() {
    let diagram = text_of(
        "a.usi",
        "sfen 4r4/9/9/9/9/9/9/2G1G4/4K4 b - 1",
        Format::Modan,
    );
    let usi = text_of("a.modan", diagram + "▲６八金", Format::Usi);
    assert!(usi.ends_with("moves 7h6h\n"), "{usi}");
}

#[test]
fn a_legal_game_gives_its_moves_and_boards() {
    let source = "▲７六歩 △３四歩\n▲22角成 △22銀 ▲４五角";
    let game = Game::load("a.modan", source.as_bytes(), &LoadOptions::default()).unwrap();
    let moves: Vec<_> = game.moves().collect();
    assert_eq!((moves[3].from, moves[3].to), (Some((3, 1)), (2, 2)));
    assert_eq!(moves[3].notation, "△同　銀");
    assert_eq!(moves[3].position.to_string(), "2:7");
    assert_eq!((moves[4].player, moves[4].from), (Player::Black, None));

    let boards: Vec<_> = game.boards().collect();
    assert_eq!(boards.len(), game.move_count() + 1);
    assert!(boards[3].piece_at(2, 2).unwrap().is_promoted);
    assert_eq!(boards[4].piece_at(2, 2).unwrap().owner, Player::White);
    assert_eq!(boards[5].hand(Player::White), [("角", 1)]);
    assert_eq!(boards[5].hand(Player::Black), []);
    assert_eq!(boards[5].to_move(), Player::White);
}

#[test]
fn a_record_is_judged_as_a_game_and_not_as_a_program() {
    // The rook's move is a jump to a label that is not there.
    let sandbox = Sandbox::with("a.usi", "startpos moves 2h7h 3c3d");
    sandbox.run(&["check", "a.usi"]).assert_says(0, &["label"]);
    sandbox
        .run(&["check", "--legal", "--deny-warnings", "a.usi"])
        .text();
}

#[test]
fn a_replay_keeps_the_moves_before_the_first_foul() {
    let source = "手合割：香落ち\n△３四歩 ▲７六歩\n△５五角打 ▲２六歩";
    let (mut game, foul) = Game::replay("a.ki2", source.as_bytes(), &Default::default()).unwrap();
    let foul = foul.unwrap();
    assert_eq!(foul.violation, Violation::NotInHand);
    assert_eq!((&foul.text[..], foul.position.line), ("△５五角打", 3));
    assert_eq!(game.move_count(), 2);

    game.truncate(1);
    assert_eq!(
        game.boards().last().unwrap().sfen(),
        "lnsgkgsn1/1r5b1/pppppp1pp/6p2/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b - 2"
    );
}

#[test]
fn the_legal_moves_are_listed_with_their_spellings_and_instructions() {
    let after = |usi: &str| {
        let (game, _) = Game::replay("a.usi", usi.as_bytes(), &Default::default()).unwrap();
        game.legal_moves()
    };
    assert_eq!(after("").len(), 30);
    // No position is known to have more.
    assert_eq!(
        after("R8/2K1S1SSk/4B4/9/9/9/9/9/1L1L1L3 b RBGSNLP3g3n17p").len(),
        593
    );
    assert_eq!(after("4k4/4G4/4P4/9/9/9/9/9/9 w -"), []);
    assert_eq!(after(&"5i5h 5a5b 5h5i 5b5a ".repeat(3)), []);

    let moves = after("7g7f 3c3d 8h2b+");
    let capture = moves
        .iter()
        .find(|next| next.notation == "△同　銀")
        .unwrap();
    assert_eq!((capture.from, capture.to), (Some((3, 1)), (2, 2)));
    assert_eq!(capture.instruction.as_deref(), Some("mul r2 r2"));
}
