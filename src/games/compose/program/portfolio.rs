//! Shares the effort among a portfolio of configurations.
//!
//! Which configuration gives the shortest game is hard to foresee, so they compete in
//! *rounds*, as in successive halving. The first round searches many configurations with a
//! narrow beam. Each later round keeps the best quarter, and makes the beam four times as
//! wide. A final search gives the winner the widest beam.
//!
//! For example, the effort may allow 64 configurations at width 6, then 16 at width 24,
//! then 4 at width 96, and the winner at width 384. A long program, or a low effort, leaves
//! time only for the final search.

use std::ops::ControlFlow;

use super::node::Role;
use super::planner::{Config, Planner, Style};
use crate::games::compose::error::ComposeError;
use crate::games::compose::options::ComposeOptions;
use crate::games::compose::search::{Problem, Settings, search};
use crate::games::compose::tuning::program::{
    MOST_BACKTRACKS, MOST_CAUTIOUS_BACKTRACKS, MOST_ROUNDS, NARROWEST, NODES_PER_EFFORT, REDUCTION,
    WIDEST,
};
use crate::games::compose::workers::Workers;
use crate::games::shogi::{Ply, mix};

/// A callback that is given the moves of the present search, and the fraction of the whole
/// work that is done. It may stop the search.
pub type Progress<'a> = &'a mut dyn FnMut(usize, f32) -> ControlFlow<()>;

/// A configuration, and the moves that its search found after the opening.
pub(super) struct Solution {
    pub config: Config,
    pub moves: Vec<(Ply, Role)>,
}

impl Solution {
    /// The number of moves in the whole game.
    pub fn length(&self) -> usize {
        self.config.opening.plies.len() + self.moves.len()
    }
}

/// How many rounds an effort pays for, and how wide the final search is. Each round
/// expands about as many nodes as the final search.
fn budget(effort: usize, expected_moves: usize) -> (usize, usize) {
    let nodes = NODES_PER_EFFORT.saturating_mul(effort.saturating_sub(1));
    let total_width = nodes / expected_moves;
    let is_affordable = |&rounds: &u32| {
        let least_final_width = NARROWEST * REDUCTION.pow(rounds);
        (rounds as usize + 1) * least_final_width <= total_width
    };
    let rounds = (1..=MOST_ROUNDS).take_while(is_affordable).count();
    // Even the longest program gets a wider beam for more effort.
    let least_width = NARROWEST + effort / 2;
    let final_width = (total_width / (rounds + 1)).max(least_width);
    (rounds, final_width.min(WIDEST))
}

/// Runs the rounds and the final search, and returns the shortest game that any of them
/// found. It fails only if it is cancelled.
pub(super) fn solve(
    planner: &Planner,
    options: &ComposeOptions,
    progress: Progress,
) -> Result<Solution, ComposeError> {
    let workers = Workers::of(options);
    let (rounds, final_width) = budget(options.effort as usize, planner.expected_moves());
    let mut report =
        |round, moves, done| progress(moves, (round as f32 + done) / (rounds + 1) as f32);

    let count = match rounds {
        0 => 1,
        _ => final_width / NARROWEST,
    };
    let mut configs = planner.configs(count, options.seed);
    let mut best: Option<Solution> = None;
    for round in 0..rounds {
        let width = NARROWEST * REDUCTION.pow(round as u32);
        configs.truncate(final_width / width);
        let report = &mut |moves, done| report(round, moves, done);
        let solutions = run_round(planner, &configs, width, workers, report)?;
        configs = solutions.iter().map(|solution| solution.config).collect();
        best = best
            .into_iter()
            .chain(solutions)
            .min_by_key(Solution::length);
    }

    // The fallbacks are reached only for as long as no search has found a game.
    let winner = best.as_ref().map(|best| best.config).or(configs.pop());
    for config in winner.into_iter().chain(planner.fallbacks(options.seed)) {
        let backtracks = match config.style {
            Style::Cautious => MOST_CAUTIOUS_BACKTRACKS,
            _ => MOST_BACKTRACKS,
        };
        let report = &mut |moves, done| report(rounds, moves, done);
        let found = find(planner, config, final_width, workers, backtracks, report)?;
        let solutions = best.take().into_iter().chain(found);
        if let Some(shortest) = solutions.min_by_key(Solution::length) {
            return Ok(shortest);
        }
    }
    unreachable!("the fallbacks never end")
}

/// Searches each configuration without backtracking, and returns the games that were found,
/// the shortest first.
///
/// A narrow beam is hard to share among threads, so each thread takes a configuration of
/// its own. If a batch has fewer configurations than there are threads, each search gets
/// several threads.
fn run_round(
    planner: &Planner,
    configs: &[Config],
    width: usize,
    workers: Workers,
    progress: Progress,
) -> Result<Vec<Solution>, ComposeError> {
    let mut solutions = Vec::new();
    for (index, batch) in configs.chunks(workers.0).enumerate() {
        if progress(0, (index * workers.0) as f32 / configs.len() as f32).is_break() {
            return Err(ComposeError::Cancelled);
        }
        let each = Workers(workers.0 / batch.len());
        solutions.extend(workers.share(batch.len(), 1, |share| {
            let carry_on = &mut |_, _| ControlFlow::Continue(());
            find(planner, batch[share.start], width, each, 0, carry_on).ok()?
        }));
    }
    let mut solutions = Vec::from_iter(solutions.into_iter().flatten());
    solutions.sort_by_key(Solution::length);
    Ok(solutions)
}

/// Runs one search with one configuration. It returns `None` at a dead end.
pub(super) fn find(
    planner: &Planner,
    config: Config,
    width: usize,
    workers: Workers,
    most_backtracks: u32,
    progress: Progress,
) -> Result<Option<Solution>, ComposeError> {
    let plan = planner.plan(config, width);
    let settings = Settings {
        width,
        seed: mix(config.seed, width as u64),
        workers,
        most_backtracks,
    };
    let (opening, total) = (config.opening.plies.len(), plan.total() as f32);
    let mut report = |moves, done| progress(opening + moves, done as f32 / total);
    let moves = search(&plan, settings, &mut report)?;
    Ok(moves.map(|moves| Solution { config, moves }))
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::games::Format;
    use crate::games::compose::program::emit;
    use crate::games::compose::verify::judge;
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

    /// Few programs need the slow styles, so this test asks for them by name.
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

        let planner = Planner::new(program, true);
        for style in [Style::Spilled, Style::Cautious] {
            let config = planner.with_longest_opening(style, 0);
            let carry_on = &mut |_, _| ControlFlow::Continue(());
            let found = find(&planner, config, 6, Workers(1), 10, carry_on);
            let moves = found.unwrap().unwrap().moves;
            let plan = planner.plan(config, 6);
            let record = emit::write(program, &planner.flow, &plan, &moves);
            let game = load(
                "a.modan",
                &judge(record, &Default::default())
                    .unwrap()
                    .text(Format::Modan),
            );
            assert_eq!(output_of(&game), output_of(&loaded), "{style:?}");
        }
    }
}
