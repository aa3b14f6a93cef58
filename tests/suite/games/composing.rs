//! `compose`. The searches here have little effort, so that they are quick.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use proptest::prelude::*;
use shogimodan::LoadOptions;
use shogimodan::games::{ComposeError, ComposeOptions, Format, Game, compose};

use super::file_name;
use crate::support::{CommandExt, Sandbox, cases, interpret, project_file};

fn quickly() -> ComposeOptions {
    let mut options = ComposeOptions::default();
    options.effort = 1;
    options
}

fn composed(text: &str, options: &ComposeOptions) -> Game {
    compose(text, options, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// Checks that the game is legal and prints the text, as USI has it.
fn assert_prints(game: &Game, text: &str) {
    let usi = game.text(Format::Usi);
    assert!(usi.starts_with("position startpos"));
    Game::load("a.usi", usi.as_bytes(), &LoadOptions::default()).unwrap();
    assert_eq!(interpret("a.usi", usi).text(), text);
}

#[test]
fn a_game_prints_its_text_in_every_format_and_is_short() {
    let text = "Hello, world!\n";
    let game = composed(text, &quickly());
    assert!(game.move_count() <= 46, "{} moves", game.move_count());
    for format in Format::all() {
        assert_eq!(
            interpret(&file_name(format), game.text(format)).text(),
            text
        );
    }
}

#[test]
fn the_game_depends_on_the_seed_and_not_on_the_threads() {
    let game_with = |seed, threads| {
        let mut options = quickly();
        options.seed = seed;
        options.threads = NonZeroUsize::new(threads);
        composed("Shogi", &options).text(Format::Usi)
    };
    let game = game_with(0, 1);
    assert_eq!(game_with(0, 5), game);
    assert_ne!(game_with(1, 5), game);
}

#[test]
fn extreme_texts_are_composed() {
    // A king that prints one character again and again must not repeat the
    // position.
    for text in ["", "\0\u{10FFFF}\u{1}", &"a".repeat(120)] {
        assert_prints(&composed(text, &quickly()), text);
    }
}

proptest! {
    #![proptest_config(cases(3))]

    #[test]
    fn random_texts_are_composed(characters in prop::collection::vec(any::<char>(), 1..6)) {
        let text = String::from_iter(characters);
        assert_prints(&composed(&text, &quickly()), &text);
    }
}

#[test]
fn progress_is_reported_and_can_cancel() {
    let mut seen = Vec::new();
    let result = compose("abcdef", &quickly(), &mut |progress| {
        seen.push((progress.moves, progress.total));
        if progress.printed < 2 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    assert_eq!(result.unwrap_err(), ComposeError::Cancelled);
    assert_eq!(seen[..3], [(0, 6), (1, 6), (2, 6)]);
}

#[test]
fn the_limit_counts_characters_but_not_a_last_line_end() {
    let attempt = |text: String| compose(&text, &quickly(), &mut |_| ControlFlow::Break(()));
    assert_eq!(
        attempt("歩".repeat(1000) + "\n").unwrap_err(),
        ComposeError::Cancelled
    );
    assert_eq!(
        attempt("歩".repeat(1001)).unwrap_err(),
        ComposeError::TooLong
    );
}

#[test]
fn the_command_adds_a_line_end_to_an_argument_but_not_to_its_input() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["compose", "--effort", "1", "Hi", "-o", "a.kif"])
        .text();
    assert_eq!(sandbox.run(&["a.kif"]).text(), "Hi\n");
    let mut from_input = sandbox.command(&["compose", "--effort", "1", "--to", "csa", "-"]);
    assert_eq!(
        interpret("a.csa", from_input.feed("Hi").text()).text(),
        "Hi"
    );
}

#[test]
fn the_command_refuses_what_it_cannot_do_before_it_searches() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["compose", &"a".repeat(1001)])
        .assert_says(1, &["limit"]);
    sandbox
        .command(&["compose", "-"])
        .feed("歩".repeat(2000))
        .assert_says(1, &["limit"]);
    sandbox
        .command(&["compose", "-"])
        .feed(b"\xFF")
        .assert_says(1, &["UTF-8"]);
    sandbox
        .run(&["compose", "a", "-o", "no/a.kif"])
        .assert_says(1, &["no such folder"]);
    sandbox
        .run(&["compose", "a", "--effort", "0"])
        .assert_says(2, &["--effort"]);
}

#[test]
fn the_legal_examples_are_legal() {
    let load = |name| {
        let source = std::fs::read(project_file("examples").join(name)).unwrap();
        Game::load(name, &source, &LoadOptions::default())
            .unwrap()
            .text(Format::Usi)
    };
    assert_eq!(load("shortest_hello.kif"), load("shortest_hello.modan"));
    for name in ["legal_hello.modan", "legal_countdown.modan"] {
        assert!(load(name).starts_with("position startpos"));
    }
}
