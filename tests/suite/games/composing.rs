//! `compose` and `compose --free`. The searches here have little effort, so that they are quick.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use proptest::prelude::*;
use shogimodan::LoadOptions;
use shogimodan::games::{
    ComposeError, ComposeOptions, Format, Game, Player, compose, compose_free,
};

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

/// Checks that the game is legal and prints the text when it is written as USI, which
/// has neither labels nor 王.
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
fn an_output_that_cannot_be_written_is_refused_before_the_search() {
    let sandbox = Sandbox::with("kept.kif", "mine");
    let kept = sandbox.path("kept.kif");
    let mut permissions = kept.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(kept, permissions).unwrap();
    for output in ["kept.kif", ".", "kept.kif/a.kif"] {
        // A search with this effort would take days.
        let run = sandbox.run(&["compose", "a", "--effort", "99999999", "-o", output]);
        run.assert_says(1, &["cannot write"]);
    }
    assert_eq!(sandbox.read("kept.kif"), b"mine");
}

#[test]
fn with_mate_the_game_goes_on_in_silence_to_checkmate() {
    let mut options = quickly();
    for text in ["", "Hi\n"] {
        options.mate = false;
        let plain = composed(text, &options);
        options.mate = true;
        let mated = composed(text, &options);
        assert_prints(&mated, text);
        assert!(mated.legal_moves().is_empty());
        assert!(mated.text(Format::Kif).ends_with("詰み\n"));
        assert!(mated.move_count() <= plain.move_count() + 21);
    }
}

#[test]
fn the_players_can_be_named_and_their_names_stay_text() {
    let mut options = quickly();
    options.black = Some("羽生 <&>".into());
    options.white = Some("▲５二玉\n*1".into());
    let game = composed("\n", &options);
    for format in Format::all().filter(|&format| format != Format::Usi) {
        let (name, text) = (file_name(format), game.text(format));
        assert_eq!(interpret(&name, &text).text(), "\n");
        let read = Game::load(name, text.as_bytes(), &LoadOptions::default()).unwrap();
        assert_eq!(read.name(Player::Black), "羽生 <&>");
    }

    let arguments = [
        "compose", "", "--effort", "1", "--black", "José", "-o", "a.kif",
    ];
    let run = Sandbox::new().run(&arguments);
    run.assert_says(0, &["Shift_JIS lacks é"]);
}

#[test]
fn the_command_notes_that_its_text_is_the_name_of_a_file() {
    let sandbox = Sandbox::with("a", "▲２二王");
    let run = sandbox.run(&["compose", "--effort", "1", "a"]);
    run.assert_says(0, &["a is a file", "--program a"]);
    assert_eq!(interpret("a.modan", run.stdout).text(), "a\n");
}

#[test]
fn a_record_has_names_an_ending_and_a_comment_on_each_print() {
    // None of these comments may become a label or a move, or be lost in Shift_JIS.
    let text = "7▲é\n";
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["compose", "--effort", "1", "-", "-o", "a.kif"]);
    command.feed(text).text();
    assert_eq!(sandbox.run(&["a.kif"]).text(), text);
    let record = sandbox.run(&["convert", "a.kif", "--to", "kif"]).text();
    let comments: Vec<&str> = record
        .lines()
        .filter_map(|line| line.strip_prefix("*Prints "))
        .collect();
    assert_eq!(comments, ["\"7\".", "\"▲\".", "U+00E9.", "a line end."]);
    assert!(record.contains("後手：ModanShogi") && record.contains("投了"));
}

#[test]
fn a_free_program_prints_its_text_and_is_short() {
    let moves_for = |text| {
        let modan = compose_free(text, &quickly(), &mut |_| ControlFlow::Continue(())).unwrap();
        assert_eq!(interpret("a.modan", &modan).stdout, text.as_bytes());
        modan.matches(['▲', '△']).count()
    };
    assert!(moves_for("Hello, world!\n") < 30);
    assert_eq!(moves_for(""), 0);
    // Four characters in fewer moves show that the search uses 王, which prints a whole number.
    assert!(moves_for("6561") < 4);
    assert!(moves_for("007 \u{10FFFF}") < 30);
}

#[test]
fn the_command_writes_a_free_program_only_as_modanshogi() {
    let sandbox = Sandbox::new();
    let modan = sandbox
        .run(&["compose", "--free", "--effort", "1", "Hi"])
        .text();
    assert_eq!(interpret("a.modan", modan).text(), "Hi\n");
    sandbox
        .run(&["compose", "--free", "Hi", "-o", "a.kif"])
        .assert_says(1, &["ModanShogi"]);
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
    for name in ["legal_hello.modan", "legal_countdown.modan", "fizzbuzz.kif"] {
        assert!(load(name).starts_with("position startpos"));
    }
}
