//! `compose --program`. The searches here have the least effort, so that they are
//! quick.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use proptest::prelude::*;
use proptest::test_runner::TestRng;
use shogimodan::games::{
    ComposeError, ComposeOptions, Format, Game, MAX_PROGRAM_MOVES, compose_program,
};
use shogimodan::{Engine, Error, LoadOptions, Program};

use crate::examples::fizzbuzz;
use crate::support::{Sandbox, cases, example, load, on_engine};

fn quickly() -> ComposeOptions {
    let mut options = ComposeOptions::default();
    options.effort = 1;
    options.threads = NonZeroUsize::new(1);
    options
}

fn composed(program: &Program, options: &ComposeOptions) -> Game {
    compose_program(program, options, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// How a run ends. A composed game must end in the same way as its program.
#[derive(Debug, PartialEq)]
enum End {
    Success,
    /// It reached the limit on output.
    Stopped,
    /// The message, without the labels that it suggests.
    Fault(String),
    OutOfMemory,
}

/// The output, the end, and the line of a fault.
fn behaviour(program: &Program) -> (String, End, Option<usize>) {
    let mut options = on_engine(Engine::Interpreter);
    options.max_output = Some(2000);
    options.max_memory = 1 << 20;
    let mut output = Vec::new();
    let result = program.run(
        &options,
        &mut std::io::empty(),
        &mut output,
        &mut std::io::sink(),
    );
    let (end, position) = match result {
        Ok(_) => (End::Success, None),
        Err(Error::Fault(fault)) if fault.is_out_of_memory() => (End::OutOfMemory, fault.position),
        Err(Error::Fault(fault)) => {
            let cause = fault.message.split(';').next().unwrap();
            (End::Fault(cause.into()), fault.position)
        }
        Err(Error::OutputLimit { .. }) => (End::Stopped, None),
        Err(other) => panic!("{other}"),
    };
    let line = position.map(|position| position.line as usize);
    (String::from_utf8_lossy(&output).into(), end, line)
}

/// Composes a game from a program, and checks that it is legal and does what the program does.
/// The game is run as KIF, and as strict ModanShogi. Returns how the program ends.
fn assert_does_the_same(mnemonics: &str, options: &ComposeOptions) -> End {
    let program = load("a.mdasm", mnemonics);
    let game = composed(&program, options);
    assert!(!options.mate || game.legal_moves().is_empty());
    let (output, end, _) = behaviour(&program);
    let mut strictly = LoadOptions::default();
    strictly.strict = true;
    for (name, format) in [("a.kifu", Format::Kif), ("a.modan", Format::Modan)] {
        let source = game.text(format);
        let judged = Game::load(name, source.as_bytes(), &strictly).unwrap();
        assert!(judged.text(Format::Usi).starts_with("position startpos"));
        let loaded = Program::load(name, source.as_bytes(), &strictly).unwrap();
        if program.check().is_empty() && game.move_count() > 0 {
            let warnings = [loaded.warnings(), &loaded.check()].concat();
            assert!(warnings.is_empty(), "{mnemonics}\n{}", warnings[0]);
        }
        let played = behaviour(&loaded);
        assert_eq!(
            (&played.0, &played.1),
            (&output, &end),
            "{mnemonics}\n{source}"
        );
    }
    end
}

const OPERATIONS: [&str; 12] = [
    "mov", "add", "sub", "mul", "div", "mod", "jump_if", "jump_ifp", "push", "pop", "putc", "putn",
];

fn below(rng: &mut TestRng, limit: usize) -> usize {
    rng.next_u32() as usize % limit
}

/// Any operation on any square, unless it would write one of the registers in `kept`.
fn random_move(rng: &mut TestRng, kept: &[usize]) -> String {
    loop {
        let (index, x, y) = (below(rng, 12), below(rng, 9) + 1, below(rng, 9) + 1);
        let operation = OPERATIONS[index];
        if !(kept.contains(&x) && (index < 6 || operation == "pop")) {
            let rank = if index < 8 {
                format!(" r{y}")
            } else {
                String::new()
            };
            return format!("{operation} r{x}{rank}");
        }
    }
}

/// Half of these programs hide the first values from any analysis, so that their
/// jumps are computed. The others keep some registers constant, to be folded. All
/// nine registers are printed at the end, and so are live.
fn random_program(mut rng: TestRng) -> String {
    let rng = &mut rng;
    let is_hidden = below(rng, 2) == 0;
    let kept: Vec<usize> = (1..=9)
        .filter(|_| !is_hidden && below(rng, 3) > 0)
        .collect();
    let mut lines = Vec::new();
    for x in (1..=9).filter(|x| !kept.contains(x)) {
        lines.extend([format!("push r{x}"), format!("pop r{x}")]);
    }
    let mut body: Vec<String> = (0..5 + below(rng, 40))
        .map(|_| random_move(rng, &kept))
        .collect();
    for label in 0..10 {
        if below(rng, 3) > 0 {
            // Every loop prints, so the limit on output ends it.
            let print = format!("{label}: putn r{}", below(rng, 9) + 1);
            body.insert(below(rng, body.len() + 1), print);
        }
    }
    lines.extend(body);
    lines.extend((1..=9).map(|x| format!("putn r{x}")));

    // Most such programs would fail within a few moves, so the move that fails is replaced.
    let mut repairs = below(rng, 40);
    loop {
        let source = lines.join("\n");
        match behaviour(&load("a.mdasm", &source)) {
            (_, End::OutOfMemory, Some(line)) => lines[line - 1] = random_move(rng, &kept),
            (_, End::Fault(_), Some(line)) if repairs > 0 => {
                lines[line - 1] = random_move(rng, &kept);
                repairs -= 1;
            }
            _ => return source,
        }
    }
}

proptest! {
    #![proptest_config(cases(6))]

    #[test]
    fn random_programs_become_games(source in Just(()).prop_perturb(|(), rng| random_program(rng))) {
        assert_does_the_same(&source, &quickly());
    }
}

#[test]
fn a_mate_changes_nothing_that_the_program_does() {
    let mut options = quickly();
    options.mate = true;
    // The moves of the mate must not fail or run, though the stack is empty. The first program
    // leaves zeros that a move could divide by, and the second ends by a jump.
    let sources = [
        "sub r5 r5 \n sub r4 r4 \n putn r5",
        "putn r2 \n halt \n again: jump again",
    ];
    for source in sources {
        assert_eq!(assert_does_the_same(source, &options), End::Success);
    }
}

#[test]
fn a_jump_to_a_missing_label_still_fails() {
    // The composer adds labels of its own: 8 for its short openings, and other small numbers.
    // None of them may catch a jump that should miss.
    let sources = [
        "putn r2 \n jump_if r1 r8",
        "push r8 \n pop r2 \n putn r2 \n jump_if r1 r2",
        "9: putn r5 \n sub r5 r1 \n jump_if r5 r9 \n jump_if r1 r1",
    ];
    for source in sources {
        let end = assert_does_the_same(source, &quickly());
        assert!(matches!(end, End::Fault(cause) if cause.contains("label")));
    }
}

#[test]
fn a_step_that_can_only_fail_is_kept() {
    for source in ["pop r4", "sub r2 r2 \n mod r3 r2", "sub r2 r3 \n putc r2"] {
        assert!(matches!(
            assert_does_the_same(source, &quickly()),
            End::Fault(_)
        ));
    }
}

#[test]
fn extreme_programs_are_composed() {
    let sources = [
        "",
        "add r2 r3",
        "set r2 -9223372036854775808 \n putn r2",
        "div r2 r2 \n push r1 \n jump_if r2 r2 \n putn r9 \n 1: pop r3 \n putn r2",
    ];
    for source in sources {
        assert_eq!(assert_does_the_same(source, &quickly()), End::Success);
    }
    let endless = "again: putn r3 \n jump again";
    assert_eq!(assert_does_the_same(endless, &quickly()), End::Stopped);
}

#[test]
fn the_game_does_not_depend_on_the_threads() {
    let program = load("a.modan", example("legal_countdown.modan"));
    let game_with = |threads| {
        let mut options = ComposeOptions::default();
        options.effort = 2;
        options.threads = NonZeroUsize::new(threads);
        composed(&program, &options).text(Format::Kif)
    };
    assert_eq!(game_with(1), game_with(3));
}

#[test]
fn another_seed_gives_another_game() {
    let program = load("a.mdasm", example("primes.mdasm"));
    let game_with = |seed| {
        let mut options = quickly();
        options.seed = seed;
        composed(&program, &options).text(Format::Kif)
    };
    assert_ne!(game_with(0), game_with(1));
}

#[test]
fn progress_is_reported_and_can_cancel() {
    let program = load("a.mdasm", example("fizzbuzz.mdasm"));
    let result = compose_program(
        &program,
        &quickly(),
        &mut |progress| match 4 * progress.done < progress.total {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        },
    );
    assert_eq!(result.unwrap_err(), ComposeError::Cancelled);
}

#[test]
fn the_command_turns_fizzbuzz_into_a_game_to_show() {
    let sandbox = Sandbox::with("a.mdasm", example("fizzbuzz.mdasm"));
    compose_to(&sandbox, "a.kifu");
    assert_eq!(sandbox.run(&["a.kifu"]).text(), fizzbuzz());
    let game = Game::load("a.kifu", &sandbox.read("a.kifu"), &LoadOptions::default()).unwrap();
    assert!(game.move_count() <= 300, "{} moves", game.move_count());
    let record = String::from_utf8(sandbox.read("a.kifu")).unwrap();
    for piece in [
        "先手：shogimodan",
        "*Prints \"F\".",
        "*Prints the number in R",
        "投了",
    ] {
        assert!(record.contains(piece), "{record}");
    }
}

/// Composes with the least effort, and expects no warning.
fn compose_to(sandbox: &Sandbox, output: &str) {
    let run = sandbox.run(&[
        "compose",
        "--effort",
        "1",
        "--program",
        "a.mdasm",
        "-o",
        output,
    ]);
    assert_eq!(run.text(), "");
}

#[test]
fn every_format_but_usi_keeps_numbers_and_loops() {
    let source = "mul r7 r6 \n putn r7 \n again: putn r3 \n sub r3 r1 \n jump_if r3 again";
    let sandbox = Sandbox::with("a.mdasm", source);
    for output in ["b.csa", "b.jkf", "b.json", "b.kif", "b.ki2", "b.modan"] {
        compose_to(&sandbox, output);
        assert_eq!(sandbox.run(&[output]).text(), "42321", "{output}");
        assert_eq!(sandbox.run(&["check", output]).text(), "", "{output}");
    }
    assert_eq!(sandbox.read("b.json"), sandbox.read("b.jkf"));
}

#[test]
fn a_game_for_usi_needs_no_label_or_is_refused_before_the_search() {
    let sandbox = Sandbox::with("a.mdasm", "mul r7 r6 \n putc r7");
    compose_to(&sandbox, "b.usi");
    assert_eq!(sandbox.run(&["b.usi"]).text(), "*");

    let mut options = quickly();
    options.format = Format::Usi;
    for source in ["putn r7", "again: sub r3 r1 \n jump_if r3 again"] {
        let mut never = |_| panic!("the search has begun");
        let result = compose_program(&load("a.mdasm", source), &options, &mut never);
        assert_eq!(result.unwrap_err(), ComposeError::NotForUsi);
    }
}

#[test]
fn check_reports_unreachable_moves_unless_they_are_of_a_legal_game() {
    let findings = |source| load("a.modan", source).check().len();
    assert_eq!(findings("▲７八飛 △３四歩 *8 ▲５八王"), 0);
    assert_eq!(findings("▲７八飛 △３五歩 *8 ▲５八王"), 1);
}

#[test]
fn the_command_refuses_what_it_cannot_do_before_it_searches() {
    let sandbox = Sandbox::with("long.modan", "▲２二王".repeat(MAX_PROGRAM_MOVES + 1));
    sandbox.write("a.bf", "+.");
    sandbox.write("putn.modan", "▲２二王");
    let refusals: [(&[&str], i32, &str); 8] = [
        (&["--program", "putn.modan", "-o", "a.usi"], 1, "USI holds"),
        (&["--program", "long.modan"], 1, "limit"),
        (&["--program", "a.bf"], 1, "only ModanShogi"),
        (
            &["--program", "long.modan", "-o", "long.modan"],
            1,
            "long.modan",
        ),
        (&["--program", "long.modan", "text"], 2, "--program"),
        (&["--program", "long.modan", "--free"], 2, "--free"),
        (&["text", "--strict"], 2, "--strict"),
        (&[], 2, "TEXT"),
    ];
    for (arguments, status, piece) in refusals {
        sandbox
            .run(&[&["compose"], arguments].concat())
            .assert_says(status, &[piece]);
    }
}
