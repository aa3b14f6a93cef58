//! Writes a plan out for `--debug`: each function, its versions, their facts
//! and their side exits.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};

use super::arithmetic::{Checks, Method};
use super::facts::{Fact, Kind};
use super::plan::{Ending, Node, Plan, Pop, Target, VersionId};
use super::regions::{Region, choose_regions};
use super::tier::Tier;
use super::versions::plan_versions;
use super::walk::{Action, Step};
use crate::lang::modan::program::{Move, Program};

pub fn dump(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let plan = &plan_versions(program, true);
    let regions = &choose_regions(plan);
    // The planner's own numbers have gaps, where versions became unreachable.
    let compiled = regions.iter().flat_map(|region| &region.versions);
    let mut printer = Printer {
        plan,
        numbers: compiled.copied().zip(0..).collect(),
        out,
    };
    for region in regions {
        writeln!(printer.out, "function {}", region.name(plan))?;
        for &id in &region.versions {
            printer.version(region, id)?;
        }
    }
    for (number, frame) in plan.frames.all.iter().enumerate() {
        let mut contents: Vec<String> = frame.values.iter().map(Fact::to_string).collect();
        contents.push(frame.label_as_fact().to_string());
        writeln!(printer.out, "frame {number}: {}", contents.join(", "))?;
    }
    printer.moves_left_to_stepper()
}

struct Printer<'a> {
    plan: &'a Plan<'a>,
    /// The number under which each version that is in some region is printed.
    numbers: HashMap<VersionId, usize>,
    out: &'a mut dyn Write,
}

impl Printer<'_> {
    fn version(&mut self, region: &Region, id: VersionId) -> io::Result<()> {
        write!(self.out, "  {}", self.name(id))?;
        if region.entries.contains(&id) {
            write!(self.out, ", an entry")?;
        }
        if let Some(tight) = region.tight_loop_around(id) {
            write!(self.out, ", unrolled {} times", tight.turns)?;
            if let Some(countdown) = &tight.countdown {
                write!(self.out, ", counting down {}", countdown.counter.name())?;
            }
        }
        writeln!(self.out)?;
        for (place, fact) in region.places(self.plan, id) {
            if fact.kind != Kind::Dead {
                writeln!(self.out, "    | {}: {fact}", place.name())?;
            }
        }
        let steps = self.plan.walk(id).steps;
        let moves = &self.plan.program.moves;
        for run in steps.chunk_by(|a, b| build_same_constant(moves, a, b)) {
            self.steps(run)?;
        }
        self.ending(id)
    }

    /// One step, or a run of them that builds a constant.
    fn steps(&mut self, run: &[Step]) -> io::Result<()> {
        let step = &run[run.len() - 1];
        let instruction = self.plan.program.moves[step.at];
        let text = match run.len() {
            1 => instruction.to_string(),
            count => format!("{count} moves on {}", instruction.x.name()),
        };
        let effect = match &step.action {
            Action::Copy(value) => value.to_string(),
            Action::Calculate(calculation) => match calculation.method {
                Method::QuotientOf(_) => format!("{}, by integer division", calculation.result),
                Method::Boxed => format!("{}, by the runtime", calculation.result),
                _ => calculation.result.to_string(),
            },
            Action::Push(push) if push.value.kind.is_boxed() => "to memory".into(),
            Action::Push(push) if push.written_out.is_empty() => "held".into(),
            Action::Push(push) => format!("held, after writing out {}", push.written_out.len()),
            Action::Print => String::new(),
        };
        self.line(&text, &effect)?;
        self.side_exits(&step.checks)
    }

    fn side_exits(&mut self, checks: &Checks) -> io::Result<()> {
        if checks.list.is_empty() {
            return Ok(());
        }
        let names: Vec<&str> = checks.list.iter().map(|check| check.name()).collect();
        self.side_exit(&names.join(", "), checks.fallback)
    }

    fn side_exit(&mut self, reason: &str, fallback: Option<Tier>) -> io::Result<()> {
        match fallback {
            Some(tier) => self.line("", &format!("side exit: {reason}; then the {tier} tier")),
            None => self.line("", &format!("side exit: {reason}")),
        }
    }

    fn ending(&mut self, id: VersionId) -> io::Result<()> {
        let last = self.plan.instructions_of(id).last();
        let text = last.map_or(String::new(), ToString::to_string);
        match &self.plan.versions[id].ending {
            Ending::Halt => self.line("the end", ""),
            Ending::Next(next) => self.line("", &format!("on to {}", self.name(*next))),
            Ending::PopHeld(next) => self.line(&text, &format!("held: to {}", self.name(*next))),
            Ending::Pop(pop) => self.pop(&text, pop),
            Ending::Jump { taken, not_taken } => {
                let mut ways = taken
                    .as_ref()
                    .map_or(Vec::new(), |target| self.ways_to(target));
                if let Some(next) = not_taken {
                    ways.push(format!("not taken: to {}", self.name(*next)));
                }
                self.lines(&text, &ways)
            }
        }
    }

    fn ways_to(&self, target: &Target) -> Vec<String> {
        match target {
            Target::Direct(next) | Target::Dispatcher(next) => {
                vec![format!("taken: to {}", self.name(*next))]
            }
            Target::Switch(cases) => {
                let case = |&(number, next): &(i64, VersionId)| {
                    format!("{number}: to {}", self.name(next))
                };
                let mut ways: Vec<String> = cases.iter().map(case).collect();
                ways.push("side exit: other_label".into());
                ways
            }
        }
    }

    fn pop(&mut self, text: &str, pop: &Pop) -> io::Result<()> {
        let mut ways = Vec::new();
        for &(frame, next) in &pop.frames {
            ways.push(format!("frame {frame}: to {}", self.name(next)));
        }
        for &(value, next) in &pop.values {
            ways.push(format!("{value}: to {}", self.name(next)));
        }
        self.lines(text, &ways)?;
        self.side_exit("other_value", pop.fallback)
    }

    fn lines(&mut self, text: &str, effects: &[String]) -> io::Result<()> {
        self.line(text, effects.first().map_or("", String::as_str))?;
        effects
            .iter()
            .skip(1)
            .try_for_each(|effect| self.line("", effect))
    }

    fn line(&mut self, text: &str, effect: &str) -> io::Result<()> {
        writeln!(
            self.out,
            "{}",
            format!("    {text:<17} {effect}").trim_end()
        )
    }

    fn name(&self, id: VersionId) -> String {
        let block = self.plan.name_of(id);
        match self.numbers.get(&id) {
            Some(number) => format!("v{number} of {block}"),
            None if matches!(self.plan.versions[id].node, Node::Dispatcher(_)) => block,
            None => format!("{block} in the stepper"),
        }
    }

    fn moves_left_to_stepper(&mut self) -> io::Result<()> {
        let moves_of = |&id: &VersionId| self.plan.moves_of(self.plan.versions[id].node);
        let compiled: BTreeSet<usize> = self.numbers.keys().flat_map(moves_of).collect();
        let all = 0..self.plan.program.moves.len();
        let left: Vec<usize> = all.filter(|at| !compiled.contains(at)).collect();
        let mut spans = Vec::new();
        for run in left.chunk_by(|at, next| at + 1 == *next) {
            spans.push(format!(
                "moves {} to {}",
                run[0] + 1,
                run[run.len() - 1] + 1
            ));
        }
        spans.push("what follows a side exit".into());
        writeln!(self.out, "left to the stepper: {}", spans.join(", "))
    }
}

/// A constant takes a move or two for each of its bits, and only the end result
/// is of interest.
fn build_same_constant(moves: &[Move], first: &Step, second: &Step) -> bool {
    let gives_constant = |step: &Step| match &step.action {
        Action::Copy(value) => value.constant().is_some(),
        Action::Calculate(calculation) => calculation.method == Method::Constant,
        Action::Push(_) | Action::Print => false,
    };
    gives_constant(first) && gives_constant(second) && moves[first.at].x == moves[second.at].x
}
