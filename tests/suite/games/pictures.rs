//! Pictures: `board -o a.svg`, and the animations of `convert` and `compose`.

use shogimodan::LoadOptions;
use shogimodan::games::{Game, animate};

use super::complaint;
use crate::support::{Sandbox, project_file};

fn animation(name: &str, source: impl AsRef<[u8]>) -> String {
    let picture = animate(name, source.as_ref(), &LoadOptions::default()).unwrap();
    String::from_utf8(picture.bytes).unwrap()
}

fn animation_of_example(name: &str) -> String {
    animation(
        name,
        std::fs::read(project_file("examples").join(name)).unwrap(),
    )
}

/// What follows `start`, up to `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text.split_once(start).unwrap();
    rest.split_once(end).unwrap().0
}

/// Each different text that the terminal shows, in order, with a `|` after each line.
fn screens(picture: &str) -> Vec<String> {
    let text_of = |screen: &str| {
        let lines = between(screen, ">", "</text>").split("<tspan x").skip(1);
        lines
            .map(|line| format!("{}|", between(line, ">", "<")))
            .collect()
    };
    picture
        .split("<text class=\"screen\"")
        .skip(1)
        .map(text_of)
        .collect()
}

fn seconds(picture: &str) -> f32 {
    between(picture, "animation:a0 ", "s").parse().unwrap()
}

#[test]
fn a_position_shows_each_piece_where_it_stands() {
    let source = "▲７六歩 △３四歩 ▲２二角成";
    let game = Game::load("a.modan", source.as_bytes(), &LoadOptions::default()).unwrap();
    let picture = game.picture();
    assert_eq!(picture.matches("<use ").count(), 40);
    // The horse is in the eighth column and the second row, and the bishop is on the stand.
    assert!(picture.contains("translate(350,140)\"><use href=\"#BlackProBishop\""));
    assert!(picture.contains("scale(0.7)\"><use href=\"#BlackBishop\""));
    assert!(!picture.contains("@keyframes"));

    let sandbox = Sandbox::with("a.modan", format!("{source} △同　銀"));
    sandbox
        .run(&["board", "a.modan", "--move", "3", "-o", "a.svg"])
        .text();
    assert_eq!(sandbox.read("a.svg"), picture.as_bytes());
    let with_moves = sandbox.run(&["board", "a.modan", "--moves", "-o", "b.svg"]);
    with_moves.assert_says(1, &["--moves"]);
}

#[test]
fn a_greeting_appears_letter_by_letter_in_a_small_file() {
    let picture = animation_of_example("shortest_hello.kif");
    let screens = screens(&picture);
    assert_eq!(screens[..3], ["|", "H|", "He|"]);
    assert_eq!(screens[13..], ["Hello, world!|", "Hello, world!||"]);
    assert!(picture.len() < 100_000);
    assert!(!picture.contains("<script") && picture.matches("http").count() == 1);
}

#[test]
fn a_long_run_is_followed_for_a_while_and_then_shows_its_end() {
    let picture = animation_of_example("fizzbuzz.kif");
    let screens = screens(&picture);
    assert!(screens.contains(&"1|2|Fizz|4|Buzz||".into()));
    assert!(screens.last().unwrap().ends_with("98|Fizz|Buzz||"));
    assert!(seconds(&picture) < 100.0 && picture.contains("ended after"));
}

#[test]
fn a_run_that_never_ends_says_so() {
    // It prints in each turn, and so soon reaches the limit on output.
    let source = "▲５六歩 △５四歩 ▲５五歩 *8 △５二王 ▲７八飛";
    assert!(animation("a.modan", source).contains("still running after"));
}

#[test]
fn a_game_that_fails_as_a_program_is_played_through() {
    // The bishop jumps to a label that does not exist.
    let picture = animation("a.usi", "startpos moves 7g7f 3c3d 8h2b+ 3a2b B*4e");
    assert!(picture.contains("▲４五角") && !picture.contains("OUTPUT"));
    // The start, five moves and the end.
    assert_eq!(seconds(&picture), 9.7);
}

#[test]
fn a_game_need_not_be_legal_but_must_be_followable() {
    let dropped_from_nowhere = animation("a.kif", "1 ５五金打");
    assert!(dropped_from_nowhere.contains("sub r5 r5"));
    let lost = animate("a.kif", "1 ５四金(55)".as_bytes(), &LoadOptions::default());
    assert!(complaint(lost).starts_with("1:"));
}

#[test]
fn names_and_output_stay_text() {
    let sandbox = Sandbox::new();
    let (text, name) = ("<&\u{1}\u{FFFF}", "</title><script>");
    let arguments = [
        "compose", text, "--effort", "1", "--black", name, "--to", "svg",
    ];
    let picture = sandbox.run(&arguments).text();
    assert_eq!(screens(&picture).last().unwrap(), "&lt;&amp;␁\u{FFFD}||");
    assert!(picture.contains("&lt;/title&gt;&lt;script&gt;") && !picture.contains("<script"));
}
