//! Selects the best successors, which become the next beam.
//!
//! Many moves leave the same registers, and differ only on the board. They would fill the
//! beam with copies of one idea. So of the candidates with the same transposition key only
//! the best is kept, as with a transposition table that lasts for one round.
//!
//! Of two equal scores, the candidate from the earlier node wins, and within a node the one
//! that was offered first. So the selection does not depend on how the nodes were shared
//! among threads.

use std::cmp::Ordering;
use std::collections::HashSet;

/// A scored move that may get a place in the next beam.
#[derive(Clone, Copy)]
pub(super) struct Candidate<Choice> {
    pub score: f32,
    /// The index in the beam of the node that the move follows.
    pub parent: u32,
    pub chosen: Choice,
    /// The hash by which transpositions are merged.
    pub transposition_key: u64,
}

impl<Choice: Copy> Candidate<Choice> {
    /// A move that is replayed in a beam of one node, and so needs no score or key.
    pub fn only(chosen: Choice) -> Self {
        Self {
            score: 0.0,
            parent: 0,
            chosen,
            transposition_key: 0,
        }
    }

    fn best_first(&self, other: &Self) -> Ordering {
        let by_score = other.score.total_cmp(&self.score);
        by_score.then_with(|| self.parent.cmp(&other.parent))
    }
}

/// Keeps the best `size` candidates whose keys differ. It collects up to twice as many, and
/// then sorts them and drops the worse half.
pub(super) struct TopK<Choice> {
    size: usize,
    candidates: Vec<Candidate<Choice>>,
    /// A candidate with a lower score cannot be selected, because `size` different keys
    /// already have this score or more.
    floor: f32,
}

impl<Choice: Copy> TopK<Choice> {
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
        // The sort must be stable, for ties. It is quick on the half that is already
        // sorted.
        self.candidates.sort_by(Candidate::best_first);
        let mut keys = HashSet::with_capacity(self.candidates.len());
        self.candidates
            .retain(|candidate| keys.insert(candidate.transposition_key));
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
