//! Shares the effort among the approaches to a program.
//!
//! A short program is searched with many approaches and a narrow beam, and then again
//! with the best of them and wider beams.

use std::ops::ControlFlow;

use super::line::Role;
use super::strategy::{Approach, Strategist, Style};
use crate::games::compose::Settings;
use crate::games::compose::search::{Breadth, Failure, Goal, search};
use crate::games::compose::workers::Workers;
use crate::games::shogi::{Ply, mix};

/// How many lines are extended in all, roughly, for each unit of effort above
/// the first, which buys one narrow search.
const LINES_PER_EFFORT: usize = 10_000;
/// The width at which approaches are first compared, and the least of any search.
const NARROWEST: usize = 6;
/// A wider beam would take too much memory.
const WIDEST: usize = 50_000;
/// Each heat keeps one in this many approaches, and widens the beam as much.
const CULL: usize = 4;
/// The most heats that come before the final.
const MOST_HEATS: u32 = 3;
/// A search that is no heat gives up after this many retreats in a row.
const MOST_RETREATS: u32 = 10;
/// The cautious style has nothing to fall back on but a fresh start.
const MOST_CAUTIOUS_RETREATS: u32 = 100;

/// Is told the moves of the present search, and how much of all the work is
/// done, from 0 to 1.
pub type Progress<'a> = &'a mut dyn FnMut(usize, f32) -> ControlFlow<()>;

/// The moves that one approach found, after its opening.
pub(super) struct Finding {
    pub approach: Approach,
    pub moves: Vec<(Ply, Role)>,
}

impl Finding {
    pub fn length(&self) -> usize {
        self.approach.opening.plies.len() + self.moves.len()
    }
}

/// Gives the shortest game that any approach has found. Fails only if it is cancelled.
pub(super) fn hold(
    strategist: &Strategist,
    settings: &Settings,
    progress: Progress,
) -> Result<Finding, Failure> {
    let mut contest = Contest {
        strategist,
        settings,
        progress,
        best: None,
    };
    contest.run()
}

/// Lets approaches compete in *heats* and a *final*, which take equal time.
struct Contest<'a> {
    strategist: &'a Strategist<'a>,
    settings: &'a Settings,
    progress: Progress<'a>,
    best: Option<Finding>,
}

/// The part of all the work that one search or one heat stands for.
#[derive(Clone, Copy)]
struct Stretch {
    start: f32,
    length: f32,
}

impl Stretch {
    const WHOLE: Self = Self {
        start: 0.0,
        length: 1.0,
    };

    fn part(self, index: usize, count: usize) -> Self {
        let length = self.length / count.max(1) as f32;
        Self {
            start: self.start + length * index as f32,
            length,
        }
    }
}

impl Contest<'_> {
    fn run(&mut self) -> Result<Finding, Failure> {
        let Settings { effort, seed, .. } = *self.settings;
        let effort = effort as usize;
        let total_width = LINES_PER_EFFORT.saturating_mul(effort.saturating_sub(1))
            / self.strategist.expected_moves();
        let affords =
            |&heats: &u32| (heats as usize + 1) * NARROWEST * CULL.pow(heats) <= total_width;
        let heats = (1..=MOST_HEATS).take_while(affords).count();
        let width_of_round = total_width / (heats + 1);
        let last_width = width_of_round.max(NARROWEST + effort / 2).min(WIDEST);

        let entrants = if heats == 0 {
            1
        } else {
            last_width / NARROWEST
        };
        let mut approaches = self.strategist.approaches(entrants, seed);
        for heat in 0..heats {
            let width = NARROWEST * CULL.pow(heat as u32);
            approaches.truncate(last_width / width);
            approaches = self.heat(&approaches, width, Stretch::WHOLE.part(heat, heats + 1))?;
        }

        let stretch = Stretch::WHOLE.part(heats, heats + 1);
        let winner = self
            .best
            .as_ref()
            .map(|best| best.approach)
            .or(approaches.first().copied());
        let mut finalists = winner.into_iter().chain(self.strategist.fallbacks(seed));
        loop {
            let approach = finalists.next().expect("the fallbacks never end");
            let most_retreats = match approach.style {
                Style::Cautious => MOST_CAUTIOUS_RETREATS,
                _ => MOST_RETREATS,
            };
            let found = self.attempt(approach, last_width, most_retreats, stretch)?;
            self.consider(found);
            if let Some(best) = self.best.take() {
                return Ok(best);
            }
        }
    }

    /// Returns the approaches that found a game, the best first.
    fn heat(
        &mut self,
        approaches: &[Approach],
        width: usize,
        stretch: Stretch,
    ) -> Result<Vec<Approach>, Failure> {
        let mut findings = Vec::new();
        if width == NARROWEST {
            // So narrow a beam cannot be shared, so each thread takes an approach.
            let (strategist, threads) = (self.strategist, self.settings.threads.get());
            for (index, batch) in approaches.chunks(threads).enumerate() {
                let done = stretch.part(index * threads, approaches.len()).start;
                if (self.progress)(0, done).is_break() {
                    return Err(Failure::Cancelled);
                }
                let alone = |&approach| {
                    let carry_on = &mut |_, _| ControlFlow::Continue(());
                    find(strategist, approach, width, Workers(1), 0, carry_on).ok()
                };
                let shares = Workers(threads).share(batch.len(), 1, |share| {
                    batch[share].iter().filter_map(alone).collect::<Vec<_>>()
                });
                findings.extend(shares.into_iter().flatten());
            }
        } else {
            for (index, &approach) in approaches.iter().enumerate() {
                findings.extend(self.attempt(
                    approach,
                    width,
                    0,
                    stretch.part(index, approaches.len()),
                )?);
            }
        }
        findings.sort_by_key(Finding::length);
        let ranking = findings.iter().map(|finding| finding.approach).collect();
        self.consider(findings.into_iter().next());
        Ok(ranking)
    }

    /// Searches with every thread. A dead end is no error.
    fn attempt(
        &mut self,
        approach: Approach,
        width: usize,
        most_retreats: u32,
        stretch: Stretch,
    ) -> Result<Option<Finding>, Failure> {
        let workers = Workers(self.settings.threads.get());
        let opening = approach.opening.plies.len();
        let report = &mut |moves, done| {
            (self.progress)(opening + moves, stretch.start + stretch.length * done)
        };
        match find(
            self.strategist,
            approach,
            width,
            workers,
            most_retreats,
            report,
        ) {
            Ok(finding) => Ok(Some(finding)),
            Err(Failure::DeadEnd) => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    fn consider(&mut self, found: Option<Finding>) {
        let known = self.best.take();
        self.best = known.into_iter().chain(found).min_by_key(Finding::length);
    }
}

pub(super) fn find(
    strategist: &Strategist,
    approach: Approach,
    width: usize,
    workers: Workers,
    most_retreats: u32,
    progress: Progress,
) -> Result<Finding, Failure> {
    let plan = strategist.plan(approach, width);
    let breadth = Breadth {
        width,
        seed: mix(approach.seed, width as u64),
        workers,
        most_retreats,
    };
    let total = plan.total() as f32;
    let mut report = |moves, done| progress(moves, done as f32 / total);
    let moves = search(&plan, breadth, &mut report)?;
    Ok(Finding { approach, moves })
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::games::Format;
    use crate::games::compose::judge;
    use crate::games::compose::program::transcript;
    use crate::{Engine, RunOptions};

    fn load(name: &str, source: &str) -> crate::Program {
        crate::Program::load(name, source.as_bytes(), &Default::default()).unwrap()
    }

    fn output_of(program: &crate::Program) -> Vec<u8> {
        let options = RunOptions {
            engine: Engine::Interpreter,
            ..RunOptions::default()
        };
        let mut output = Vec::new();
        program
            .run(&options, &mut io::empty(), &mut output, &mut io::sink())
            .unwrap();
        output
    }

    /// Few programs need the later styles, so they are asked for here by name.
    #[test]
    fn the_slow_styles_play_beside_the_kings_with_every_register_live() {
        let hide = (1..=9).map(|x| format!("push r{x} \n pop r{x}"));
        let moves = [
            "jump_if r4 r1 \n putn r1 \n 1: jump_ifp r6 r9 \n putn r2 \n 9:",
            "mul r9 r9 \n mod r9 r8 \n div r1 r2 \n add r5 r1 \n sub r5 r9 \n mov r1 r9",
        ];
        let print = (1..=9).map(|x| format!("putn r{x}"));
        let lines: Vec<String> = hide.chain(moves.map(String::from)).chain(print).collect();
        let loaded = load("a.mdasm", &lines.join("\n"));
        let program = loaded.loaded.modan().unwrap();

        let strategist = Strategist::new(program, true);
        for style in [Style::Spilled, Style::Cautious] {
            let approach = strategist.thorough(style, 0);
            let carry_on = &mut |_, _| ControlFlow::Continue(());
            let found = find(
                &strategist,
                approach,
                NARROWEST,
                Workers(1),
                MOST_RETREATS,
                carry_on,
            );
            let plan = strategist.plan(approach, NARROWEST);
            let sheet = transcript::write(program, strategist.flow(), &plan, &found.unwrap().moves);
            let game = load(
                "a.modan",
                &judge(sheet, &Default::default())
                    .unwrap()
                    .text(Format::Modan),
            );
            assert_eq!(output_of(&game), output_of(&loaded), "{style:?}");
        }
    }
}
