//! The timeline: a program's run and its game, as one numbered list of *moments*.
//!
//! Moment 0 is the start. Each step of the run is a moment, and so is an instruction that
//! fails. The run may also leave moves of the game out, by jumping over them or by failing
//! before them. Each such move gets a moment too, the first time that it is passed. So every
//! position of the game is on the timeline, even though this run fails at its second move:
//!
//! ```text
//! ▲７六歩   △５二飛     ▲２六歩
//! 1 step    2 failure   3 after the failure
//! ```
//!
//! Nothing is kept between requests. Each one *walks* the timeline from its start.

use std::ops::ControlFlow;

use serde::Serialize;
use serde_json::{Value, json};
use shogimodan::games::Move;
use shogimodan::watch::Glimpse;
use shogimodan::{Error, Position, Program};

use crate::boundary::{self, Channel, Outbox};
use crate::describe;
use crate::protocol::{Limits, Route};

/// The milliseconds between two reports of a long walk.
const REPORT_INTERVAL: f64 = 60.0;
/// Reading the clock costs more than a step does, so it is read only once in this many
/// steps.
const STEPS_PER_CLOCK_READING: u64 = 128;

/// What happens at a moment.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
enum Event {
    Start,
    Step,
    /// A move whose piece is no instruction.
    Idle,
    JumpedOver,
    Failure,
    /// A move of a game that goes on after its run has failed.
    AfterFailure,
    /// The end of a run that has no step.
    EmptyRun,
}

/// Where an instruction is in the source, and in the game.
#[derive(Clone, Copy)]
struct Place {
    position: Position,
    /// How many moves of the game are written up to here, counting this one.
    played: usize,
}

/// Walks as `route` says. `moves` are those of the program's game, if it has one.
pub fn walk(
    program: &Program,
    moves: Vec<Move>,
    mut input: &[u8],
    limits: Limits,
    route: &Route,
) -> Result<Value, Error> {
    let mut options = limits.run_options();
    options.trace_statements = true;
    let output = Outbox::new(Channel::Output, limits.output);
    let log = Outbox::new(Channel::Log, limits.output);
    let mut walker = Walker::new(route, moves);
    let mut last_report = boundary::now();

    let result = program.watch(&options, &mut input, &mut &output, &mut &log, |step| {
        walker.step(step)?;
        let reads_clock = route.reports && walker.number.is_multiple_of(STEPS_PER_CLOCK_READING);
        if reads_clock && boundary::now() - last_report > REPORT_INTERVAL {
            output.send();
            log.send();
            walker.report(step);
            last_report = boundary::now();
        }
        ControlFlow::Continue(())
    });
    let end = result.map(|result| walker.finish(result)).transpose()?;
    Ok(json!({ "moments": walker.described, "stoppedAt": walker.stopped_at, "end": end }))
}

struct Walker<'a> {
    route: &'a Route,
    moves: Vec<Move>,
    /// A cache of the place of each instruction that has run, indexed by its offset in
    /// the source.
    places: Vec<Option<Place>>,
    /// The greatest number of moves that has been on the board so far.
    furthest: usize,
    described: Vec<Value>,
    /// The moment at which the route ends, once the walk has come to it.
    stopped_at: Option<u64>,

    // The remaining fields describe the current moment.
    number: u64,
    event: Event,
    position: Option<Position>,
    played: usize,
    /// Whether a breakpoint on its line would stop here.
    enters_line: bool,
    /// Where the last step was.
    last_position: Option<Position>,
    /// The last step as JSON. It is kept up to date only near the moments that are
    /// described.
    last_step: Value,
}

impl<'a> Walker<'a> {
    fn new(route: &'a Route, moves: Vec<Move>) -> Self {
        let mut walker = Self {
            route,
            moves,
            places: Vec::new(),
            furthest: 0,
            described: Vec::new(),
            stopped_at: None,
            number: 0,
            event: Event::Start,
            position: None,
            played: 0,
            enters_line: false,
            last_position: None,
            last_step: Value::Null,
        };
        walker.visit();
        walker
    }

    fn step(&mut self, step: &Glimpse) -> ControlFlow<()> {
        let place = self.place_of(step);
        if let Some(place) = place {
            self.pass_moves(place.played, Some(place.position), Event::JumpedOver);
        }
        // A moment that is not a step shows the machine as the last step left it. A step
        // can be described only now, and describing every step would be slow. So describe
        // this step only if a wanted moment may have to show it. `reach` is the last
        // moment that could do so: after this step come at most the moves not yet on the
        // board, and a failure.
        let reach = self.number + 1 + (self.moves.len() - self.furthest) as u64 + 1;
        if self.route.describe_from.is_some_and(|first| reach >= first) {
            self.last_step = describe::step(&step.describe());
        }
        self.advance(Event::Step, place);
        self.last_position = self.position;
        match self.stopped_at {
            Some(_) => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        }
    }

    /// Adds the moments that follow the last step, and describes how the run has ended.
    fn finish(&mut self, result: Result<u8, Error>) -> Result<Value, Error> {
        let mut rest = Event::JumpedOver;
        if let Err(error) = &result {
            let place = match error {
                Error::Fault(fault) => fault.position.map(|position| self.place_at(position)),
                _ => None,
            };
            if let Some(place) = place {
                self.pass_moves(place.played, Some(place.position), Event::JumpedOver);
            }
            self.advance(Event::Failure, place);
            rest = Event::AfterFailure;
        } else if self.number == 0 {
            self.pass_moves(self.moves.len(), None, rest);
            if self.number == 0 {
                self.advance(Event::EmptyRun, None);
            }
        }
        let number = self.number;
        self.pass_moves(self.moves.len(), None, rest);
        Ok(json!({ "number": number, "last": self.number, "ending": describe::ending(result)? }))
    }

    /// Adds a moment for each of the game's first `count` moves that has not been on the
    /// board yet. The move at `running` is left out, because it gets its moment as a step
    /// or a failure.
    fn pass_moves(&mut self, count: usize, running: Option<Position>, why: Event) {
        for index in self.furthest..count {
            let passed = &self.moves[index];
            if Some(passed.position) == running {
                break;
            }
            let is_idle = passed.instruction.is_none() && why != Event::AfterFailure;
            let place = Place {
                position: passed.position,
                played: index + 1,
            };
            self.advance(if is_idle { Event::Idle } else { why }, Some(place));
        }
    }

    fn advance(&mut self, event: Event, place: Option<Place>) {
        self.number += 1;
        self.event = event;
        self.position = place.map(|place| place.position);
        self.played = place.map_or(self.played, |place| place.played);
        self.furthest = self.furthest.max(self.played);
        // Moving forwards within a line does not enter it. Jumping back within it does,
        // so a breakpoint on a one-line loop stops at each turn.
        let goes_along_line = (self.last_position.zip(self.position))
            .is_some_and(|(last, this)| last.line == this.line && last < this);
        self.enters_line = event == Event::Step && !goes_along_line;
        self.visit();
    }

    /// Does what the route asks for at this moment.
    fn visit(&mut self) {
        if self.stopped_at.is_some() {
            return;
        }
        let route = self.route;
        let is_wanted = |first| self.number >= first;
        if route.describe_from.is_some_and(is_wanted) {
            self.described.push(self.moment(&self.last_step));
        }
        let has_breakpoint = |position: Position| route.breakpoints.contains(&position.line);
        let breaks = self.enters_line
            && self.number > route.after
            && self.position.is_some_and(has_breakpoint);
        if breaks || route.until == Some(self.number) || route.until_played == Some(self.played) {
            self.stopped_at = Some(self.number);
        }
    }

    fn report(&self, step: &Glimpse) {
        let moment = self.moment(&describe::step(&step.describe()));
        let report = json!({ "kind": "moment", "moment": moment });
        Channel::Progress.send(report.to_string().as_bytes());
    }

    fn moment(&self, step: &Value) -> Value {
        json!({
            "number": self.number,
            "event": self.event,
            "position": self.position.map(describe::position),
            "entersLine": self.enters_line,
            "played": self.played,
            "step": step,
        })
    }

    fn place_of(&mut self, step: &Glimpse) -> Option<Place> {
        let offset = step.offset()?;
        if offset >= self.places.len() {
            self.places.resize(offset + 1, None);
        }
        if self.places[offset].is_none() {
            self.places[offset] = Some(self.place_at(step.position()?));
        }
        self.places[offset]
    }

    fn place_at(&self, position: Position) -> Place {
        let played = self
            .moves
            .partition_point(|played| played.position <= position);
        Place { position, played }
    }
}
