//! Chooses the frames of an animation, by running the game's program. A *step* is one
//! instruction that the program executes. The program runs three times: once to count its steps
//! and collect its output, once to record the first steps, and once to record the last.

use std::io;
use std::ops::Range;
use std::time::Duration;

use crate::games::programs::instruction_of;
use crate::games::shogi::Game;
use crate::source::{Offset, Position};
use crate::watch::{Recording, Step};
use crate::{Engine, Error, Program, RunOptions};

/// In seconds: how long the run is followed, and how long the first and the last frame are
/// shown.
const LONGEST_WATCH: f32 = 90.0;
const START_SECONDS: f32 = 1.2;
const END_SECONDS: f32 = 5.0;
/// In seconds: the longest that a new move is shown, and how long a move is shown that is seen
/// again or jumped over.
const SLOW_SECONDS: f32 = 0.7;
const QUICK_SECONDS: f32 = 0.2;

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
    /// The index of the last move's register X, if that move has just run.
    pub used: Option<usize>,
    /// How many bytes have been printed.
    pub printed: usize,
}

impl Frame {
    /// The frame after this many moves, with the registers as they start and nothing printed.
    pub fn after(played: usize) -> Self {
        Self {
            played,
            seconds: START_SECONDS,
            registers: (1..=9).map(|number| number.to_string()).collect(),
            used: None,
            printed: 0,
        }
    }

    /// The frame after a step. The step's position in the source tells which move it was.
    fn of_step(step: &Step, positions: &[Position]) -> Self {
        let registers = step.state.registers.iter();
        Self {
            played: positions.partition_point(|&position| Some(position) <= step.position),
            seconds: END_SECONDS,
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

/// The frames of an animation, and the run that they come from.
pub(super) struct Story {
    /// The first frame is the start, and the last is the end.
    pub frames: Vec<Frame>,
    /// `None` if the game fails as a program.
    pub run: Option<Run>,
}

impl Story {
    /// `positions` has the place of each move in the program's source.
    pub fn of(game: &Game, program: &Program, positions: &[Position]) -> Self {
        let run = run_of(program);
        let mut collector = FrameCollector::new(game, run.as_ref().map_or(0, |run| run.steps));
        let mut end = Frame::after(0);
        if let Some(run) = &run {
            let frames_of = |steps| {
                let steps = record(program, steps, &mut Vec::new()).steps;
                steps
                    .into_iter()
                    .map(|step| Frame::of_step(&step, positions))
            };
            let most_frames = (LONGEST_WATCH / QUICK_SECONDS) as u64;
            for frame in frames_of(0..most_frames) {
                collector.step(frame);
            }
            let last_step = run.steps.saturating_sub(1)..run.steps;
            end = frames_of(last_step).next().unwrap_or(end);
            end.printed = run.output.len();
        }
        if run.as_ref().is_none_or(|run| run.has_ended) {
            collector.play_up_to(game.moves.len(), run.is_some());
            end.played = game.moves.len();
        }
        end.seconds = END_SECONDS;
        end.used = None;
        collector.frames.push(end);
        Self {
            frames: collector.frames,
            run,
        }
    }
}

/// Runs the program within the limits above, and records this range of its steps.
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

/// Runs the program to its end or to a limit. Gives `None` if it fails.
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
struct FrameCollector<'a> {
    game: &'a Game,
    frames: Vec<Frame>,
    /// How long a new move is shown. A long game is played faster, so as to fit.
    pace: f32,
    /// The most moves that have been on the board.
    furthest: usize,
    seconds: f32,
}

impl<'a> FrameCollector<'a> {
    fn new(game: &'a Game, steps: u64) -> Self {
        // If the program loops, give the new moves a third of the time, and leave the rest for
        // the loop.
        let has_loop = steps > game.moves.len() as u64;
        let for_new_moves = if has_loop {
            LONGEST_WATCH / 3.0
        } else {
            LONGEST_WATCH
        };
        Self {
            game,
            frames: vec![Frame::after(0)],
            pace: (for_new_moves / game.moves.len() as f32).clamp(QUICK_SECONDS, SLOW_SECONDS),
            furthest: 0,
            seconds: 0.0,
        }
    }

    /// Adds the frame of a step, after those of any moves before it that did not run.
    fn step(&mut self, frame: Frame) {
        self.play_up_to(frame.played - 1, true);
        self.add(frame, self.pace);
    }

    /// Adds frames for moves that do not run, until `played` moves are on the board.
    ///
    /// Moves with no instruction never run, and are shown at the usual pace. But if the program
    /// `is_running` and one of the moves has an instruction, a jump has skipped them. Then they
    /// are shown quickly, and only if they have not been shown before.
    fn play_up_to(&mut self, played: usize, is_running: bool) {
        let last = self.frames[self.frames.len() - 1].clone();
        let passed = self.game.moves.get(last.played..played).unwrap_or_default();
        let is_instruction = |&passed| instruction_of(passed, Offset::default()).is_some();
        let (first, pace) = match is_running && passed.iter().any(is_instruction) {
            true => (self.furthest, QUICK_SECONDS),
            false => (last.played, self.pace),
        };
        for played in first + 1..=played {
            let frame = Frame {
                played,
                used: None,
                ..last.clone()
            };
            self.add(frame, pace);
        }
    }

    /// Adds a frame, unless the time is used up. A new move lasts for `pace`, and a move that
    /// has been seen is quick.
    fn add(&mut self, mut frame: Frame, pace: f32) {
        if self.seconds >= LONGEST_WATCH {
            return;
        }
        frame.seconds = if frame.played > self.furthest {
            pace
        } else {
            QUICK_SECONDS
        };
        self.furthest = self.furthest.max(frame.played);
        self.seconds += frame.seconds;
        self.frames.push(frame);
    }
}
