//! Fits the weights, and tells what each is worth.
//!
//! Fitting is by SPSA, simultaneous perturbation stochastic approximation, as for a chess
//! engine. Each round nudges every weight up or down at random, and composes the corpus
//! with those weights and with the opposite ones. Then all weights move toward the side
//! that gave shorter games.

use std::{env, fs};

use super::corpus::{Corpus, mean, mean_size, project_file, setting};
use crate::games::compose::weights::{FITTED, Group, ON_TRIAL, Weights};
use crate::games::shogi::mix;

const SOURCE: &str = "src/games/compose/weights.rs";

/// How far a round nudges each weight, as a natural logarithm.
const NUDGE: f32 = 0.2;
/// How far each weight then moves for each 1% by which the two sides differ.
const STEP: f32 = 0.012;
/// No game's difference in size counts for more than this. A search that meets a dead end
/// by chance says little about the weights.
const LARGEST_DIFFERENCE: f64 = 12.0;

/// The weights of one group, and what they are tried on.
struct Trial {
    group: Group,
    corpus: Corpus,
}

impl Trial {
    fn of(group: Group) -> Self {
        let corpus = match group {
            Group::Text => Corpus::texts(),
            Group::Program => Corpus::programs(),
        };
        Self { group, corpus }
    }

    fn sizes(&self, weights: Weights, seed: u64) -> Vec<f64> {
        ON_TRIAL.set(weights);
        self.corpus.sizes(seed)
    }

    fn mean_size(&self, weights: Weights) -> f64 {
        mean_size(|seed| self.sizes(weights, seed))
    }

    /// Multiplies each weight by `e` to the power of plus or minus `distance`. The signs
    /// are random, but the same in every call for one round.
    fn nudged(&self, mut weights: Weights, round: u64, distance: f32) -> Weights {
        for (index, (_, weight)) in (0..).zip(weights.of(self.group)) {
            let is_up = mix(mix(round, index), 0) >> 63 == 1;
            *weight *= if is_up { distance } else { -distance }.exp();
        }
        weights
    }

    /// Rewrites `weights.rs`, if the fitted weights give shorter games.
    fn fit(&self) {
        let mut weights = FITTED;
        for round in 0..setting("ROUNDS", 200) {
            let [ahead, behind] = [NUDGE, -NUDGE]
                .map(|distance| self.sizes(self.nudged(weights, round, distance), round));
            let gain_of = |(ahead, behind): (f64, f64)| {
                (behind - ahead).clamp(-LARGEST_DIFFERENCE, LARGEST_DIFFERENCE)
            };
            let gain = mean(&Vec::from_iter(ahead.into_iter().zip(behind).map(gain_of)));
            weights = self.nudged(weights, round, STEP * gain as f32);
        }
        let source = self.rounded_into_source(&mut weights);
        let change = self.mean_size(weights) - self.mean_size(FITTED);
        println!(
            "{:?}: the fitted weights change the games' length by {change:+.1}%",
            self.group
        );
        if change < 0.0 {
            fs::write(project_file(SOURCE), source).unwrap();
        }
    }

    /// Rounds the weights to two digits, and returns `weights.rs` with them in it.
    fn rounded_into_source(&self, weights: &mut Weights) -> String {
        let source = fs::read_to_string(project_file(SOURCE)).unwrap();
        let mut lines: Vec<String> = source.lines().map(String::from).collect();
        for (name, weight) in weights.of(self.group) {
            *weight = format!("{weight:.1e}").parse().unwrap();
            let start = format!("        {name}: ");
            let line = lines.iter_mut().find(|line| line.starts_with(&start));
            *line.expect("each weight has a line") = format!("{start}{weight:?},");
        }
        lines.join("\n") + "\n"
    }

    /// Prints how much longer the games get when each weight in turn is zero. If `TRY` is
    /// set, it tries those changes instead. `wait=0.3 walk=1,idler=0` is two trials, and
    /// the second changes two weights.
    fn weigh(&self) {
        let mut fitted = FITTED;
        let zeroes = fitted
            .of(self.group)
            .into_iter()
            .map(|(name, _)| format!("{name}=0 "));
        let trials = env::var("TRY").unwrap_or(zeroes.collect());
        let usual = self.mean_size(FITTED);
        println!("{:?}: {:.1} moves", self.group, (usual / 100.0).exp());
        for trial in trials.split_whitespace() {
            let mut weights = FITTED;
            for change in trial.split(',') {
                let (name, value) = change.split_once('=').expect("NAME=VALUE");
                let found = weights
                    .of(self.group)
                    .into_iter()
                    .find(|(known, _)| *known == name);
                *found.expect("the name of a weight").1 = value.parse().expect("a number");
            }
            println!("{:+6.1}%  {trial}", self.mean_size(weights) - usual);
        }
    }
}

#[test]
#[ignore = "a tool"]
fn fit_text_weights() {
    Trial::of(Group::Text).fit();
}

#[test]
#[ignore = "a tool"]
fn fit_program_weights() {
    Trial::of(Group::Program).fit();
}

#[test]
#[ignore = "a tool"]
fn weigh_text_weights() {
    Trial::of(Group::Text).weigh();
}

#[test]
#[ignore = "a tool"]
fn weigh_program_weights() {
    Trial::of(Group::Program).weigh();
}
