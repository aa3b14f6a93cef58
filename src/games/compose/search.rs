//! The beam search: of all the ways to continue the lines so far, keep the best,
//! and repeat.
//!
//! A *line* is a game in progress. The *beam* holds the most promising lines of
//! one length. Each round tries every move in every line, scores the results,
//! and keeps the best of them, up to the beam's *width*. The first line to
//! finish wins. What a line is, and what it has to do, is up to the [`Goal`].

use std::ops::ControlFlow;

use super::ComposeError;
use super::history::{Settled, Tail};
use super::shortlist::{Candidate, Shortlist};
use super::workers::Workers;
use crate::games::shogi::mix;

/// How many moves are taken back at a dead end. It doubles each time that the
/// search fails to get further.
const FIRST_RETREAT: usize = 16;

/// Work that a game does in order: characters to print, or steps to take.
pub(super) trait Goal: Sync {
    type Line: Send + Sync;
    /// A move, with all that it takes to make it again.
    type Choice: Copy + Eq + Send + Sync;

    const TEMPER: Temper;

    fn start(&self) -> Self::Line;

    /// How many pieces of work there are.
    fn total(&self) -> usize;

    /// How many of them a line has done.
    fn done(line: &Self::Line) -> usize;

    /// How many moves the next piece of work may take before the beam counts as
    /// idle.
    fn grace(&self, _done: usize) -> usize {
        0
    }

    /// A hash of the position, which may not occur a fourth time.
    fn position_key(line: &Self::Line) -> u64;

    /// Offers each move that could continue a line. The beam has `waited` so many
    /// moves since its last work. `may_occur` tells whether the position with a key
    /// is still allowed.
    fn offer(
        &self,
        line: &Self::Line,
        waited: usize,
        may_occur: impl Fn(u64) -> bool,
        offer: impl FnMut(Offer<Self::Choice>),
    );

    /// The line after a move that was offered, unless it proves to be illegal.
    fn after(&self, line: &Self::Line, chosen: Self::Choice) -> Option<Self::Line>;
}

/// How a search behaves, in the units of its goal's scores.
///
/// A beam can circle for ever around a score that leads nowhere. So the longer
/// it is *idle*, with no work done, the more work pays and the more it strays.
pub(super) struct Temper {
    /// Scores are blurred by up to this, which is how a seed changes the game.
    pub noise: f32,
    /// What each idle move adds to that blur.
    pub heat: f32,
    /// What each retreat adds to it, until the search gets further than before.
    pub restlessness: f32,
    /// What each idle move adds to the reward for the next piece of work.
    pub urgency: f32,
    /// A beam that is idle for more moves than this is at a dead end.
    pub patience: usize,
    /// Retreats in a row grow longer this many times, and then start short again.
    pub retreat_lengths: u32,
    /// Fewer lines than this are not worth a thread.
    pub smallest_share: usize,
}

/// A move that could continue a line.
pub(super) struct Offer<Choice> {
    pub chosen: Choice,
    /// Higher is better.
    pub score: f32,
    /// How much work the line would have done.
    pub done: usize,
    /// A hash of what matters most about the line after the move. Of the moves
    /// that share it, the beam keeps one.
    pub state: u64,
}

/// How hard one search tries.
#[derive(Clone, Copy)]
pub(super) struct Breadth {
    pub width: usize,
    pub seed: u64,
    pub workers: Workers,
    /// It gives up if it fails to get further this many times in a row.
    pub most_retreats: u32,
}

/// Is told the moves and the work so far, and may stop the search.
pub(super) type Report<'a> = &'a mut dyn FnMut(usize, usize) -> ControlFlow<()>;

/// Finds moves that do all the goal's work. It gives `None` at a dead end, and fails only
/// if it is cancelled.
pub(super) fn search<G: Goal>(
    goal: &G,
    breadth: Breadth,
    progress: Report,
) -> Result<Option<Vec<G::Choice>>, ComposeError> {
    let mut beam = Beam::new(goal, breadth);
    let mut furthest = 0;
    loop {
        let is_finished = |(line, _): &&(G::Line, _)| G::done(line) == goal.total();
        if let Some((_, tail)) = beam.lines.iter().find(is_finished) {
            return Ok(Some(beam.settled.game(tail)));
        }
        if progress(beam.moves, beam.done).is_break() {
            return Err(ComposeError::Cancelled);
        }
        beam.take(&beam.best_candidates());
        if beam.done > furthest {
            furthest = beam.done;
            beam.retreats = 0;
        }
        // Every line may end in mate, or leave a player with nothing to move.
        if beam.lines.is_empty() || beam.idle_moves() > G::TEMPER.patience {
            if beam.retreats == breadth.most_retreats {
                return Ok(None);
            }
            beam.retreat();
        }
    }
}

struct Beam<'a, G: Goal> {
    goal: &'a G,
    breadth: Breadth,
    /// Best first.
    lines: Vec<(G::Line, Tail<G::Choice>)>,
    settled: Settled<G::Choice>,
    /// How many moves every line has.
    moves: usize,
    /// The most work that the best line has had done.
    done: usize,
    /// How many moves ago that grew.
    moves_since_work: usize,
    /// How often it has gone back since it last got further than before.
    retreats: u32,
}

impl<'a, G: Goal> Beam<'a, G> {
    fn new(goal: &'a G, breadth: Breadth) -> Self {
        let start = goal.start();
        Self {
            goal,
            breadth,
            done: G::done(&start),
            lines: vec![(start, Tail::EMPTY)],
            settled: Settled::new(),
            moves: 0,
            moves_since_work: 0,
            retreats: 0,
        }
    }

    fn idle_moves(&self) -> usize {
        self.moves_since_work
            .saturating_sub(self.goal.grace(self.done))
    }

    /// The retreats in a row, counted in a cycle. Each goes back twice as far as the one
    /// before, until the cycle starts again.
    fn setbacks(&self) -> u32 {
        self.retreats % G::TEMPER.retreat_lengths
    }

    /// Goes back to some moves before the last work, and changes the seed so as
    /// to go another way from there.
    fn retreat(&mut self) {
        let distance = self.moves_since_work + (FIRST_RETREAT << self.setbacks());
        let mut kept = self.settled.game(&Tail::EMPTY);
        kept.truncate(self.moves.saturating_sub(distance));
        let breadth = Breadth {
            seed: mix(self.breadth.seed, self.moves as u64),
            ..self.breadth
        };
        *self = Self {
            retreats: self.retreats + 1,
            ..Self::new(self.goal, breadth)
        };
        for chosen in kept {
            self.take(&[Candidate::only(chosen)]);
        }
    }

    /// Replaces the lines with those that the candidates lead to.
    fn take(&mut self, candidates: &[Candidate<G::Choice>]) {
        self.lines = self.play(candidates);
        self.moves += 1;
        self.moves_since_work += 1;
        let Some((best, tail)) = self.lines.first() else {
            return;
        };
        if G::done(best) > self.done {
            self.done = G::done(best);
            self.moves_since_work = 0;
        }
        if tail.is_full() {
            let leader = tail.clone();
            self.settled.settle(&leader);
            self.lines.retain_mut(|(_, tail)| tail.follow(&leader));
        }
    }

    fn best_candidates(&self) -> Vec<Candidate<G::Choice>> {
        let Breadth { width, workers, .. } = self.breadth;
        let shares = workers.share(self.lines.len(), G::TEMPER.smallest_share, |share| {
            let mut shortlist = Shortlist::new(width);
            for parent in share {
                self.expand(parent, &mut shortlist);
            }
            shortlist.finish()
        });
        let mut best = Shortlist::new(width);
        for candidate in shares.into_iter().flatten() {
            best.offer(candidate);
        }
        best.finish()
    }

    /// Offers every move that could continue one line.
    fn expand(&self, parent: usize, shortlist: &mut Shortlist<G::Choice>) {
        let (line, tail) = &self.lines[parent];
        let line_seed = mix(G::position_key(line), self.breadth.seed);
        let may_occur = |key| self.settled.allows(tail, key);
        self.goal
            .offer(line, self.moves_since_work, may_occur, |offer| {
                shortlist.offer(Candidate {
                    score: self.adjusted_score(&offer, line_seed),
                    parent: parent as u32,
                    chosen: offer.chosen,
                    state: offer.state,
                });
            });
    }

    fn adjusted_score(&self, offer: &Offer<G::Choice>, line_seed: u64) -> f32 {
        if offer.done == self.goal.total() {
            return f32::INFINITY;
        }
        let temper = G::TEMPER;
        let idle_moves = self.idle_moves() as f32;
        let lead = offer.done as f32 - self.done as f32;
        let random = f32::from(mix(line_seed, offer.state) as u16) / f32::from(u16::MAX);
        let blur =
            temper.noise + temper.heat * idle_moves + temper.restlessness * self.setbacks() as f32;
        offer.score + lead * temper.urgency * idle_moves + random * blur
    }

    /// The lines that the legal candidates lead to, in their order.
    fn play(&self, candidates: &[Candidate<G::Choice>]) -> Vec<(G::Line, Tail<G::Choice>)> {
        /// Making a move takes far less time than finding one.
        const SMALLEST_SHARE: usize = 256;
        let play = |candidate: &Candidate<G::Choice>| {
            let (parent, tail) = &self.lines[candidate.parent as usize];
            let line = self.goal.after(parent, candidate.chosen)?;
            let mut tail = tail.clone();
            tail.push(G::position_key(parent), candidate.chosen);
            let is_allowed = self.settled.allows(&tail, G::position_key(&line));
            is_allowed.then_some((line, tail))
        };
        let workers = self.breadth.workers;
        let shares = workers.share(candidates.len(), SMALLEST_SHARE, |share| {
            let mut lines = Vec::with_capacity(share.len());
            lines.extend(candidates[share].iter().filter_map(play));
            lines
        });
        let mut lines = Vec::with_capacity(candidates.len());
        lines.extend(shares.into_iter().flatten());
        lines
    }
}
