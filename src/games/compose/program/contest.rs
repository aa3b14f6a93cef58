//! Shares the effort among the approaches to a program.
//!
//! A short program is searched with many approaches and a narrow beam, and then again
//! with the best of them and wider beams.

use std::ops::ControlFlow;

use super::line::Role;
use super::strategy::{Approach, Strategist, Style};
use crate::games::compose::search::{Breadth, Goal, search};
use crate::games::compose::workers::Workers;
use crate::games::shogi::{Ply, mix};
use crate::games::{ComposeError, ComposeOptions};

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

/// Lets approaches compete in *heats* and a *final*, which take equal time, and gives the
/// shortest game that any has found. Fails only if it is cancelled.
pub(super) fn hold(
    strategist: &Strategist,
    options: &ComposeOptions,
    progress: Progress,
) -> Result<Finding, ComposeError> {
    let (effort, workers) = (options.effort as usize, Workers::of(options));
    let lines = LINES_PER_EFFORT.saturating_mul(effort.saturating_sub(1));
    let total_width = lines / strategist.expected_moves();
    let affords = |&heats: &u32| (heats as usize + 1) * NARROWEST * CULL.pow(heats) <= total_width;
    let heats = (1..=MOST_HEATS).take_while(affords).count();
    let last_width = (total_width / (heats + 1))
        .max(NARROWEST + effort / 2)
        .min(WIDEST);
    let mut report =
        |round, moves, done| progress(moves, (round as f32 + done) / (heats + 1) as f32);

    let entrants = if heats == 0 {
        1
    } else {
        last_width / NARROWEST
    };
    let mut approaches = strategist.approaches(entrants, options.seed);
    let mut best: Option<Finding> = None;
    for round in 0..heats {
        let width = NARROWEST * CULL.pow(round as u32);
        approaches.truncate(last_width / width);
        let report = &mut |moves, done| report(round, moves, done);
        let findings = heat(strategist, &approaches, width, workers, report)?;
        approaches = findings.iter().map(|finding| finding.approach).collect();
        best = best.into_iter().chain(findings).min_by_key(Finding::length);
    }

    let winner = best.as_ref().map(|best| best.approach).or(approaches.pop());
    for approach in winner.into_iter().chain(strategist.fallbacks(options.seed)) {
        let retreats = match approach.style {
            Style::Cautious => MOST_CAUTIOUS_RETREATS,
            _ => MOST_RETREATS,
        };
        let report = &mut |moves, done| report(heats, moves, done);
        let found = find(strategist, approach, last_width, workers, retreats, report)?;
        if let Some(best) = best
            .take()
            .into_iter()
            .chain(found)
            .min_by_key(Finding::length)
        {
            return Ok(best);
        }
    }
    unreachable!("the fallbacks never end")
}

/// The games that these approaches find, the shortest first. A narrow beam is hard to
/// share, so the threads take an approach each, as far as the approaches go round.
fn heat(
    strategist: &Strategist,
    approaches: &[Approach],
    width: usize,
    workers: Workers,
    progress: Progress,
) -> Result<Vec<Finding>, ComposeError> {
    let mut findings = Vec::new();
    for (index, batch) in approaches.chunks(workers.0).enumerate() {
        if progress(0, (index * workers.0) as f32 / approaches.len() as f32).is_break() {
            return Err(ComposeError::Cancelled);
        }
        let each = Workers(workers.0 / batch.len());
        findings.extend(workers.share(batch.len(), 1, |share| {
            let carry_on = &mut |_, _| ControlFlow::Continue(());
            find(strategist, batch[share.start], width, each, 0, carry_on).ok()?
        }));
    }
    let mut findings = Vec::from_iter(findings.into_iter().flatten());
    findings.sort_by_key(Finding::length);
    Ok(findings)
}

/// One search. It gives `None` at a dead end.
pub(super) fn find(
    strategist: &Strategist,
    approach: Approach,
    width: usize,
    workers: Workers,
    most_retreats: u32,
    progress: Progress,
) -> Result<Option<Finding>, ComposeError> {
    let plan = strategist.plan(approach, width);
    let breadth = Breadth {
        width,
        seed: mix(approach.seed, width as u64),
        workers,
        most_retreats,
    };
    let (opening, total) = (approach.opening.plies.len(), plan.total() as f32);
    let mut report = |moves, done| progress(opening + moves, done as f32 / total);
    let moves = search(&plan, breadth, &mut report)?;
    Ok(moves.map(|moves| Finding { approach, moves }))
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
        let program = loaded.loaded.code.as_modan().unwrap();

        let strategist = Strategist::new(program, true);
        for style in [Style::Spilled, Style::Cautious] {
            let approach = strategist.thorough(style, 0);
            let carry_on = &mut |_, _| ControlFlow::Continue(());
            let found = find(&strategist, approach, 6, Workers(1), 10, carry_on);
            let moves = found.unwrap().unwrap().moves;
            let plan = strategist.plan(approach, 6);
            let sheet = transcript::write(program, &strategist.flow, &plan, &moves);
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
