//! Selects the moves that make the next beam.
//!
//! Many moves leave the same registers, and differ only on the board. They would
//! fill the beam with one idea, so only the best of them is kept.
//!
//! Of two equal scores the earlier line wins, and within a line the earlier offer.
//! So the same moves are selected however the lines were shared among threads.

use std::cmp::Ordering;
use std::collections::HashSet;

/// A move that might continue a line.
#[derive(Clone, Copy)]
pub(super) struct Candidate<Choice> {
    pub score: f32,
    /// The line's index in the beam.
    pub parent: u32,
    pub chosen: Choice,
    /// See [`Offer::state`](super::search::Offer::state).
    pub state: u64,
}

impl<Choice: Copy> Candidate<Choice> {
    /// A move for a beam of one line, with no rival.
    pub fn only(chosen: Choice) -> Self {
        Self {
            score: 0.0,
            parent: 0,
            chosen,
            state: 0,
        }
    }

    fn best_first(&self, other: &Self) -> Ordering {
        let by_score = other.score.total_cmp(&self.score);
        by_score.then_with(|| self.parent.cmp(&other.parent))
    }
}

/// Keeps the best `size` candidates whose states differ, in room for twice as
/// many.
pub(super) struct Shortlist<Choice> {
    size: usize,
    candidates: Vec<Candidate<Choice>>,
    /// At least `size` states have a candidate with this score or more.
    floor: f32,
}

impl<Choice: Copy> Shortlist<Choice> {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            candidates: Vec::new(),
            floor: f32::NEG_INFINITY,
        }
    }

    pub fn offer(&mut self, candidate: Candidate<Choice>) {
        if candidate.score < self.floor {
            return;
        }
        self.candidates.push(candidate);
        if self.candidates.len() == 2 * self.size {
            self.prune();
        }
    }

    fn prune(&mut self) {
        // The stable sort is quick on the part that is already sorted.
        self.candidates.sort_by(Candidate::best_first);
        let mut states = HashSet::with_capacity(self.candidates.len());
        self.candidates
            .retain(|candidate| states.insert(candidate.state));
        self.candidates.truncate(self.size);
        if let Some(last) = self.candidates.get(self.size - 1) {
            self.floor = last.score;
        }
    }

    /// The selected candidates, best first.
    pub fn finish(mut self) -> Vec<Candidate<Choice>> {
        self.prune();
        self.candidates
    }
}
