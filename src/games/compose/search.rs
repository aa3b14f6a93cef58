//! Beam search, for any [`Problem`].
//!
//! A *node* is a game in progress. The *beam* holds the most promising nodes that have the
//! same number of moves. Each round tries every move in every node, scores the results with
//! the problem's evaluation function, and keeps the best of them, up to the beam's *width*.
//! The first node to solve the problem ends the search.
//!
//! Two things are added to the textbook algorithm. Successors that are much alike are
//! merged, which [`top_k`](super::top_k) does. And a beam that stops making progress gets
//! more noise in its scores, and at last backtracks, as its [`Policy`] says.

use std::ops::ControlFlow;

use super::error::ComposeError;
use super::history::{Prefix, Tail};
use super::top_k::{Candidate, TopK};
use super::tuning::Policy;
use super::tuning::search::{FIRST_BACKTRACK, MOVES_PER_THREAD};
use super::workers::Workers;
use crate::games::shogi::mix;

/// What to search for: the nodes, their successors and their scores.
///
/// A problem consists of *units of work* that a game does in order, such as the characters
/// of a text. A node that has done them all is a solution.
pub(super) trait Problem: Sync {
    type Node: Send + Sync;
    /// A move, with all that is needed to make it again.
    type Choice: Copy + Eq + Send + Sync;

    const POLICY: Policy;

    fn start(&self) -> Self::Node;

    /// How many units of work there are.
    fn total(&self) -> usize;

    /// How many units of work a node has done.
    fn done(node: &Self::Node) -> usize;

    /// How many moves the next unit of work may take before the beam counts as stalled.
    fn grace(&self, _done: usize) -> usize {
        0
    }

    /// A hash of the position. A game ends when a position occurs for the fourth time, so
    /// the search allows each key only three times in a game.
    fn position_key(node: &Self::Node) -> u64;

    /// Scores each move that could follow a node, and passes it to `offer`.
    ///
    /// `waited` is the number of moves since the beam last made progress. `may_occur` tells
    /// whether a position key may occur once more. Calling it is optional, but keeps a move
    /// that will be rejected from taking a place in the beam.
    fn successors(
        &self,
        node: &Self::Node,
        waited: usize,
        may_occur: impl Fn(u64) -> bool,
        offer: impl FnMut(Successor<Self::Choice>),
    );

    /// The node after a move that was offered, or `None` if the move proves to be illegal.
    fn after(&self, node: &Self::Node, chosen: Self::Choice) -> Option<Self::Node>;
}

/// A move that could follow a node, and what the search needs to know of its result.
/// The new node itself is built only if the move is selected.
pub(super) struct Successor<Choice> {
    pub chosen: Choice,
    /// The value of the evaluation function. Higher is better.
    pub score: f32,
    /// How many units of work the new node has done.
    pub done: usize,
    /// A hash of what matters most about the new node. Successors with the same key count
    /// as transpositions of each other, and the beam keeps only the best of them.
    pub transposition_key: u64,
}

/// The size, the seed and the limits of one search.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// The most nodes in the beam.
    pub width: usize,
    pub seed: u64,
    pub workers: Workers,
    /// The search gives up after this many backtracks that get it no further than before.
    pub most_backtracks: u32,
}

/// A callback that is given the moves and the units of work so far, and may stop the search.
pub(super) type Report<'a> = &'a mut dyn FnMut(usize, usize) -> ControlFlow<()>;

/// Finds moves that solve a problem, or `None` if it gives up at a dead end. It fails only
/// if it is cancelled.
pub(super) fn search<P: Problem>(
    problem: &P,
    settings: Settings,
    progress: Report,
) -> Result<Option<Vec<P::Choice>>, ComposeError> {
    let mut beam = Beam::new(problem, settings);
    let mut furthest = 0;
    loop {
        let is_solution = |(node, _): &&(P::Node, _)| P::done(node) == problem.total();
        if let Some((_, tail)) = beam.nodes.iter().find(is_solution) {
            return Ok(Some(beam.prefix.game(tail)));
        }
        if progress(beam.moves, beam.done).is_break() {
            return Err(ComposeError::Cancelled);
        }
        beam.advance(&beam.best_candidates());
        if beam.done > furthest {
            furthest = beam.done;
            beam.backtracks = 0;
        }
        // The beam is empty if every node was a mate, or left a player with no usable move.
        if beam.nodes.is_empty() || beam.stalled_moves() > P::POLICY.most_stalled_moves {
            if beam.backtracks == settings.most_backtracks {
                return Ok(None);
            }
            beam.backtrack();
        }
    }
}

struct Beam<'a, P: Problem> {
    problem: &'a P,
    settings: Settings,
    /// Each node with its latest moves. The best node is first.
    nodes: Vec<(P::Node, Tail<P::Choice>)>,
    /// The earlier moves, which all nodes share.
    prefix: Prefix<P::Choice>,
    /// How many moves lead to each node.
    moves: usize,
    /// The most units of work that the best node of any round has done. The beam makes
    /// *progress* when this grows.
    done: usize,
    moves_since_progress: usize,
    /// How often the search has backtracked since it last got further than ever before.
    backtracks: u32,
}

impl<'a, P: Problem> Beam<'a, P> {
    fn new(problem: &'a P, settings: Settings) -> Self {
        let start = problem.start();
        Self {
            problem,
            settings,
            done: P::done(&start),
            nodes: vec![(start, Tail::EMPTY)],
            prefix: Prefix::new(),
            moves: 0,
            moves_since_progress: 0,
            backtracks: 0,
        }
    }

    /// The moves without progress, beyond those that the next unit of work is allowed.
    fn stalled_moves(&self) -> usize {
        let grace = self.problem.grace(self.done);
        self.moves_since_progress.saturating_sub(grace)
    }

    /// How many backtracks the present [cycle](Policy::backtrack_cycle) has had.
    fn backtracks_in_cycle(&self) -> u32 {
        self.backtracks % P::POLICY.backtrack_cycle
    }

    /// Goes back to some moves before the last progress, and changes the seed so that the
    /// search takes another way from there. Old nodes are not stored, so this replays the
    /// shared prefix from the start.
    fn backtrack(&mut self) {
        let before_progress = FIRST_BACKTRACK << self.backtracks_in_cycle();
        let distance = self.moves_since_progress + before_progress;
        let mut kept = self.prefix.game(&Tail::EMPTY);
        kept.truncate(self.moves.saturating_sub(distance));
        let settings = Settings {
            seed: mix(self.settings.seed, self.moves as u64),
            ..self.settings
        };
        *self = Self {
            backtracks: self.backtracks + 1,
            ..Self::new(self.problem, settings)
        };
        for chosen in kept {
            self.advance(&[Candidate::only(chosen)]);
        }
    }

    /// Replaces the nodes with those that the candidates lead to.
    fn advance(&mut self, candidates: &[Candidate<P::Choice>]) {
        self.nodes = self.play(candidates);
        self.moves += 1;
        self.moves_since_progress += 1;
        let Some((best, tail)) = self.nodes.first() else {
            return;
        };
        if P::done(best) > self.done {
            self.done = P::done(best);
            self.moves_since_progress = 0;
        }
        // Commit to the best node's oldest moves, and drop the nodes that began otherwise.
        if tail.is_full() {
            let leader = tail.clone();
            self.prefix.commit(&leader);
            self.nodes.retain_mut(|(_, tail)| tail.follow(&leader));
        }
    }

    /// Expands every node, and selects the best successors. Each thread selects from its
    /// own share of the nodes, and then their selections are merged.
    fn best_candidates(&self) -> Vec<Candidate<P::Choice>> {
        let Settings { width, workers, .. } = self.settings;
        let shares = workers.share(self.nodes.len(), P::POLICY.nodes_per_thread, |share| {
            let mut best = TopK::new(width);
            for parent in share {
                self.expand(parent, &mut best);
            }
            best.finish()
        });
        let mut best = TopK::new(width);
        for candidate in shares.into_iter().flatten() {
            best.offer(candidate);
        }
        best.finish()
    }

    /// Offers every successor of the node with the index `parent`.
    fn expand(&self, parent: usize, best: &mut TopK<P::Choice>) {
        let (node, tail) = &self.nodes[parent];
        let node_seed = mix(P::position_key(node), self.settings.seed);
        let may_occur = |key| self.prefix.allows(tail, key);
        let waited = self.moves_since_progress;
        self.problem
            .successors(node, waited, may_occur, |successor| {
                best.offer(Candidate {
                    score: self.adjusted_score(&successor, node_seed),
                    parent: parent as u32,
                    chosen: successor.chosen,
                    transposition_key: successor.transposition_key,
                });
            });
    }

    /// A successor's score with the reward and the noise that the [`Policy`] adds.
    /// A solution beats every other successor.
    fn adjusted_score(&self, successor: &Successor<P::Choice>, node_seed: u64) -> f32 {
        if successor.done == self.problem.total() {
            return f32::INFINITY;
        }
        let policy = P::POLICY;
        let stalled = self.stalled_moves() as f32;
        let lead = successor.done as f32 - self.done as f32;
        let reward = lead * policy.reward_per_stall * stalled;

        // The noise is a hash, so it does not depend on which thread asks for it, or when.
        let hash = mix(node_seed, successor.transposition_key);
        let fraction = f32::from(hash as u16) / f32::from(u16::MAX);
        let most_noise = policy.noise
            + policy.noise_per_stall * stalled
            + policy.noise_per_backtrack * self.backtracks_in_cycle() as f32;
        successor.score + reward + fraction * most_noise
    }

    /// The nodes that the candidates lead to, in the same order. A candidate is left out if
    /// its move is illegal, or repeats a position too often.
    fn play(&self, candidates: &[Candidate<P::Choice>]) -> Vec<(P::Node, Tail<P::Choice>)> {
        let play = |candidate: &Candidate<P::Choice>| {
            let (parent, tail) = &self.nodes[candidate.parent as usize];
            let node = self.problem.after(parent, candidate.chosen)?;
            let mut tail = tail.clone();
            tail.push(P::position_key(parent), candidate.chosen);
            let is_allowed = self.prefix.allows(&tail, P::position_key(&node));
            is_allowed.then_some((node, tail))
        };
        let workers = self.settings.workers;
        let shares = workers.share(candidates.len(), MOVES_PER_THREAD, |share| {
            let mut nodes = Vec::with_capacity(share.len());
            nodes.extend(candidates[share].iter().filter_map(play));
            nodes
        });
        let mut nodes = Vec::with_capacity(candidates.len());
        nodes.extend(shares.into_iter().flatten());
        nodes
    }
}
