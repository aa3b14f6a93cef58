//! `board`.

use crate::support::Sandbox;

fn board(source: &str, options: &[&str]) -> crate::support::Finished {
    Sandbox::with("a.modan", source).run(&[&["board", "a.modan"], options].concat())
}

const EXCHANGE: &str = "▲７六歩 △３四歩 ▲２二角成";

#[test]
fn it_draws_the_last_position_or_the_one_asked_for() {
    let last = board(EXCHANGE, &[]).text();
    assert!(last.contains("| ・v飛 ・ ・ ・ ・ ・ 馬 ・|二"), "{last}");
    assert!(last.contains("先手の持駒：角"), "{last}");
    let earlier = board(EXCHANGE, &["--move", "2"]).text();
    assert_eq!(earlier, board("▲７六歩 △３四歩", &[]).text());
    assert_ne!(earlier, last);
    board(EXCHANGE, &["--move", "4"]).assert_says(1, &["from 0 to 3"]);
}

#[test]
fn it_lists_the_legal_moves_with_their_instructions() {
    let listing = board("", &["--moves"]).text();
    let moves: Vec<&str> = listing
        .lines()
        .filter(|line| line.starts_with('▲'))
        .collect();
    assert_eq!(moves.len(), 30);
    assert!(moves.contains(&"▲７六歩        add r7 r6"), "{listing}");
    assert!(moves.contains(&"▲５八金右      sub r5 r8"), "{listing}");
    assert!(
        board(EXCHANGE, &["--moves"])
            .text()
            .contains("△同　銀        mul r2 r2")
    );
}

#[test]
fn an_illegal_game_can_be_drawn_up_to_its_foul() {
    let source = "▲７六歩 △８四歩 ▲２二角成";
    board(source, &[]).assert_says(1, &["illegal", "--move 2"]);
    assert!(
        board(source, &["--move", "2"])
            .text()
            .contains("先手の持駒：なし")
    );
}
