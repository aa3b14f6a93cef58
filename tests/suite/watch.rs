//! Recording the steps of a run.

use std::io;
use std::ops::{ControlFlow, Range};

use shogimodan::watch::{PlacedPiece, Recording};
use shogimodan::{Error, RunOptions};

use crate::support::{example, load, run};

fn record(name: &str, source: &str, steps: Range<u64>) -> (Recording, Vec<u8>) {
    let mut output = Vec::new();
    let options = RunOptions::default();
    let recording = load(name, source).record(steps, &options, &mut &b"58\n"[..], &mut output);
    (recording, output)
}

#[test]
fn the_steps_are_those_of_the_trace_in_every_language() {
    for name in [
        "fibonacci.modan",
        "alphabet.bf",
        "guess.twn",
        "countdown.bsm",
    ] {
        let source = example(name);
        let mut options = RunOptions::default();
        options.trace = true;
        let traced = run(&load(name, &source), &options, b"58\n");
        let (whole, output) = record(name, &source, 0..u64::MAX);
        assert_eq!(output, traced.stdout);
        assert!(matches!(whole.result, Some(Ok(0))));

        assert_eq!(whole.steps.len(), traced.stderr.lines().count());
        for (step, line) in whole.steps.iter().zip(traced.stderr.lines()) {
            let start = format!("{name}:{}: {}", step.position.unwrap(), step.instruction);
            assert!(
                line.starts_with(&start) && line.ends_with(&step.effect),
                "{line}"
            );
        }

        assert_eq!(whole.count, whole.steps.len() as u64);

        let (window, output) = record(name, &source, 20..30);
        assert_eq!(window.steps, whole.steps[20..30]);
        assert_eq!(output, traced.stdout[..window.steps[9].printed as usize]);
        assert!(window.result.is_none());
    }
}

#[test]
fn a_move_keeps_its_square_and_a_failing_one_is_no_step() {
    let (recording, _) = record("a.modan", "▲７六王 △３四馬", 0..10);
    let [step] = &recording.steps[..] else {
        panic!("{recording:?}");
    };
    let king = PlacedPiece {
        file: 7,
        rank: 6,
        piece: '王',
    };
    assert_eq!(step.state.last_move, Some(king));
    assert_eq!(step.printed, 1);
    assert!(matches!(recording.result, Some(Err(Error::Fault(_)))));
}

#[test]
fn a_jump_to_a_missing_label_is_no_step() {
    let (recording, _) = record("a.modan", "▲７六歩 △５八飛", 0..2);
    assert_eq!(recording.count, 1);
    assert!(matches!(recording.result, Some(Err(Error::Fault(_)))));
}

#[test]
fn a_watcher_stops_the_run_where_it_likes() {
    let program = load("a.bf", "+++[.-]");
    let (mut output, mut offsets) = (Vec::new(), Vec::new());
    let options = RunOptions::default();
    let (input, log) = (&mut io::empty(), &mut io::sink());
    let result = program.watch(&options, input, &mut output, log, |step| {
        offsets.extend(step.offset());
        match step.describe().printed {
            2 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    });
    assert!(result.is_none());
    assert_eq!(offsets, [0, 1, 2, 3, 4, 5, 6, 4]);
    assert_eq!(output, [3, 2]);
}

#[test]
fn an_array_is_given_as_its_first_cells() {
    let source = "array cells = r7 u8\nstore cells #1 #5\nstore cells #999 #6";
    let (recording, _) = record("a.mdasm", source, 0..u64::MAX);
    let [array] = &recording.steps.last().unwrap().state.arrays[..] else {
        panic!("{recording:?}");
    };
    assert_eq!((array.register, array.length), ("r7", 1000));
    assert_eq!(array.cells.len(), 256);
    assert_eq!(array.cells[..3], ["0", "5", "0"]);
}

#[test]
fn only_the_top_of_a_deep_stack_is_shown() {
    let source = "
        div r3 r2
        set r4 100000000000000000000000000000000000000000
        set r5 100000000000000000000
    again:
        push r2
        push r3
        push r4
        push r5
        jump again";
    let (recording, _) = record("a.mdasm", source, 0..5000);
    let last = recording
        .steps
        .iter()
        .rfind(|step| step.instruction == "push r5");
    let state = &last.unwrap().state;
    let turn = [
        format!("1{:020}", 0),
        format!("1{:041}", 0),
        "1.5".into(),
        "2".into(),
    ];
    assert_eq!(state.stack, [&turn[..]; 8].concat());
    assert!(state.has_deeper_stack);
}

#[test]
fn the_log_is_kept_up_to_the_output_limit() {
    let program = load("a.twn", "PUSH 2 SYSCALL PUSH 2 SYSCALL");
    let mut options = RunOptions::default();
    let logged = run(&program, &options, b"").stderr;
    let whole = program.record(0..10, &options, &mut &b""[..], &mut Vec::new());
    assert_eq!(whole.log, logged);
    assert_eq!(whole.steps[0].logged, 0);
    assert_eq!(whole.steps[3].logged, logged.len() as u64);

    options.max_output = Some(5);
    let cut = program.record(0..10, &options, &mut &b""[..], &mut Vec::new());
    assert_eq!(cut.log, logged[..5]);
}

#[test]
fn twn_shows_its_open_calls() {
    let (recording, _) = record("a.twn", "CALL outer outer: CALL inner inner: FIN", 1..2);
    assert_eq!(recording.steps[0].state.calls, ["0x04", "0x02"]);
}
