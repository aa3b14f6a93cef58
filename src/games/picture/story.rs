//! Chooses the frames of an animation, by running the game's program.

use std::io;
use std::ops::Range;
use std::time::Duration;

use crate::games::programs::instruction_of;
use crate::games::shogi::Game;
use crate::source::{Offset, Position};
use crate::watch::{Recording, Step};
use crate::{Engine, Error, Program, RunOptions};

/// In seconds: how long a person watches, and how long the start and the end are shown.
const LONGEST_WATCH: f32 = 90.0;
const START: f32 = 1.2;
const END: f32 = 5.0;
/// In seconds: how long a new move is shown, and one that is seen again or jumped over.
const LEISURELY: f32 = 0.7;
const HURRIED: f32 = 0.2;

/// A program that goes beyond any of these is shown as still running.
const MOST_STEPS: u64 = 30_000_000;
const MOST_OUTPUT: u64 = 1 << 20;
const MOST_MEMORY: u64 = 64 << 20;
/// Only arithmetic on huge Integers takes this long within the other limits.
const MOST_TIME: Duration = Duration::from_secs(10);

/// One moment of an animation.
#[derive(Clone)]
pub(super) struct Frame {
    /// How many moves of the game are on the board.
    pub played: usize,
    pub seconds: f32,
    pub registers: Vec<String>,
    /// The index of the register X, if the last move has just run.
    pub used: Option<usize>,
    /// How many bytes have been printed.
    pub printed: usize,
}

impl Frame {
    /// With the machine as it starts.
    pub fn after(played: usize) -> Self {
        Self {
            played,
            seconds: START,
            registers: (1..=9).map(|number| number.to_string()).collect(),
            used: None,
            printed: 0,
        }
    }

    fn of_step(step: &Step, positions: &[Position]) -> Self {
        let registers = step.state.registers.iter();
        Self {
            played: positions.partition_point(|&position| Some(position) <= step.position),
            seconds: END,
            registers: registers.map(|(_, value)| value.clone()).collect(),
            used: step.state.last_move.map(|last| usize::from(last.file) - 1),
            printed: step.printed as usize,
        }
    }
}

/// What the program did in all.
pub(super) struct Run {
    pub output: Vec<u8>,
    pub steps: u64,
    pub has_ended: bool,
}

pub(super) struct Story {
    /// The first is the start, and the last is the end.
    pub frames: Vec<Frame>,
    /// `None` if the game fails as a program.
    pub run: Option<Run>,
}

impl Story {
    /// `positions` has the place of each move in the program's source.
    pub fn of(game: &Game, program: &Program, positions: &[Position]) -> Self {
        let run = run_of(program);
        let mut teller = Teller::new(game, run.as_ref().map_or(0, |run| run.steps));
        let mut end = Frame::after(0);
        if let Some(run) = &run {
            let frames_of = |steps| {
                let steps = record(program, steps, &mut Vec::new()).steps;
                steps
                    .into_iter()
                    .map(|step| Frame::of_step(&step, positions))
            };
            frames_of(0..(LONGEST_WATCH / HURRIED) as u64).for_each(|frame| teller.step(frame));
            end = frames_of(run.steps.saturating_sub(1)..run.steps)
                .next()
                .unwrap_or(end);
            end.printed = run.output.len();
        }
        if run.as_ref().is_none_or(|run| run.has_ended) {
            teller.pass_to(game.moves.len(), run.is_some());
            end.played = game.moves.len();
        }
        end.seconds = END;
        end.used = None;
        teller.frames.push(end);
        Self {
            frames: teller.frames,
            run,
        }
    }
}

fn record(program: &Program, steps: Range<u64>, output: &mut Vec<u8>) -> Recording {
    let options = RunOptions {
        engine: Engine::Interpreter,
        max_memory: MOST_MEMORY,
        max_output: Some(MOST_OUTPUT),
        time_limit: Some(MOST_TIME),
        ..RunOptions::default()
    };
    program.record(steps, &options, &mut io::empty(), output)
}

fn run_of(program: &Program) -> Option<Run> {
    let mut output = Vec::new();
    let Recording { count, result, .. } = record(program, MOST_STEPS..MOST_STEPS, &mut output);
    match result {
        Some(Err(Error::Fault(fault))) if !fault.is_out_of_memory() => None,
        _ => Some(Run {
            output,
            steps: count,
            has_ended: matches!(result, Some(Ok(_))),
        }),
    }
}

/// Collects frames for as long as a person would watch.
struct Teller<'a> {
    game: &'a Game,
    frames: Vec<Frame>,
    /// How long a new move is shown. A long game is played faster, so as to fit.
    pace: f32,
    /// The most moves that have been on the board.
    furthest: usize,
    seconds: f32,
}

impl<'a> Teller<'a> {
    fn new(game: &'a Game, steps: u64) -> Self {
        // A game with a loop keeps most of the time for that.
        let has_loop = steps > game.moves.len() as u64;
        let for_new_moves = if has_loop {
            LONGEST_WATCH / 3.0
        } else {
            LONGEST_WATCH
        };
        Self {
            game,
            frames: vec![Frame::after(0)],
            pace: (for_new_moves / game.moves.len() as f32).clamp(HURRIED, LEISURELY),
            furthest: 0,
            seconds: 0.0,
        }
    }

    fn step(&mut self, frame: Frame) {
        self.pass_to(frame.played - 1, true);
        self.add(frame, self.pace);
    }

    /// Plays moves that do not run, until this many are on the board. If one of them is an
    /// instruction, a jump has passed over them. Those are shown only once, and quickly.
    fn pass_to(&mut self, played: usize, is_running: bool) {
        let last = self.frames[self.frames.len() - 1].clone();
        let passed = self.game.moves.get(last.played..played).unwrap_or_default();
        let is_instruction = |&passed| instruction_of(passed, Offset::default()).is_some();
        let (first, pace) = match is_running && passed.iter().any(is_instruction) {
            true => (self.furthest, HURRIED),
            false => (last.played, self.pace),
        };
        for played in first + 1..=played {
            let used = None;
            self.add(
                Frame {
                    played,
                    used,
                    ..last.clone()
                },
                pace,
            );
        }
    }

    fn add(&mut self, mut frame: Frame, pace: f32) {
        if self.seconds >= LONGEST_WATCH {
            return;
        }
        frame.seconds = if frame.played > self.furthest {
            pace
        } else {
            HURRIED
        };
        self.furthest = self.furthest.max(frame.played);
        self.seconds += frame.seconds;
        self.frames.push(frame);
    }
}
