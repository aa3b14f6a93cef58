//! The rounds of the beam search: of all the ways to continue the lines so far,
//! keep the best, and repeat.

use std::ops::ControlFlow;

use shogi_core::Move;

use super::history::{Settled, Tail};
use super::line::{Line, Offer, Task};
use super::shortlist::{Candidate, Shortlist};
use super::workers::Workers;
use crate::games::shogi::mix;

/// Scores are blurred by up to this many bits, which is how a seed changes the
/// game.
const NOISE: f32 = 0.16;
/// What each move since the last character adds to that blur.
const HEAT: f32 = 0.02;
/// What each move since the last character adds to the reward for the next.
const URGENCY: f32 = 0.18;
/// A beam that has printed nothing for this many moves is at a dead end.
const MOST_IDLE_MOVES: usize = 200;
/// How many moves are taken back at a dead end. It doubles each time that the
/// search fails to get further.
const FIRST_RETREAT: usize = 16;
/// The search gives up if it fails to get further this many times in a row.
const MOST_RETREATS: u32 = 24;

/// Why a search ended without a game.
#[derive(Debug)]
pub(crate) enum Failure {
    DeadEnd,
    Cancelled,
}

/// Finds a game that prints the text, keeping up to `width` lines. `progress`
/// is told the moves and the characters so far.
pub(super) fn search(
    task: &Task,
    width: usize,
    seed: u64,
    workers: Workers,
    progress: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
) -> Result<Vec<Move>, Failure> {
    let mut beam = Beam {
        task,
        width,
        seed,
        workers,
        lines: vec![Line::start()],
        settled: Settled::new(),
        moves: 0,
        printed: 0,
        idle_moves: 0,
    };
    let mut furthest = 0;
    let mut retreats = 0;
    loop {
        if let Some(done) = beam
            .lines
            .iter()
            .find(|line| line.printed == task.text.len())
        {
            return Ok(beam.settled.game(&done.tail));
        }
        if progress(beam.moves, beam.printed).is_break() {
            return Err(Failure::Cancelled);
        }
        beam.advance();
        if beam.printed > furthest {
            furthest = beam.printed;
            retreats = 0;
        }
        // Every line may end in mate, or leave a player with nothing to move.
        if beam.lines.is_empty() || beam.idle_moves > MOST_IDLE_MOVES {
            if retreats == MOST_RETREATS {
                return Err(Failure::DeadEnd);
            }
            beam.retreat(FIRST_RETREAT << retreats);
            retreats += 1;
        }
    }
}

struct Beam<'a> {
    task: &'a Task<'a>,
    width: usize,
    seed: u64,
    workers: Workers,
    /// Best first.
    lines: Vec<Line>,
    settled: Settled,
    /// How many moves every line has.
    moves: usize,
    /// The most characters that the best line has had.
    printed: usize,
    /// How many moves ago that grew.
    idle_moves: usize,
}

impl Beam<'_> {
    /// Makes every line one move longer.
    fn advance(&mut self) {
        let candidates = self.best_candidates();
        self.take(&candidates);
    }

    /// Goes back to `distance` moves before the last character, or further, and
    /// changes the seed so as to go another way from there.
    fn retreat(&mut self, distance: usize) {
        let mut kept = self.settled.game(&Tail::EMPTY);
        kept.truncate(self.moves.saturating_sub(self.idle_moves + distance));
        *self = Self {
            seed: mix(self.seed, self.moves as u64),
            lines: vec![Line::start()],
            settled: Settled::new(),
            moves: 0,
            printed: 0,
            idle_moves: 0,
            ..*self
        };
        for chosen in kept {
            self.take(&[Candidate::only(chosen.into())]);
        }
    }

    /// Replaces the lines with those that the candidates lead to.
    fn take(&mut self, candidates: &[Candidate]) {
        self.lines = self.play(candidates);
        self.moves += 1;
        self.idle_moves += 1;
        let Some(best) = self.lines.first() else {
            return;
        };
        if best.printed > self.printed {
            self.printed = best.printed;
            self.idle_moves = 0;
        }
        if best.tail.is_full() {
            let leader = best.tail.clone();
            self.settled.settle(&leader);
            self.lines.retain_mut(|line| line.tail.follow(&leader));
        }
    }

    fn best_candidates(&self) -> Vec<Candidate> {
        let shares = self.workers.share(self.lines.len(), |share| {
            let mut shortlist = Shortlist::new(self.width);
            for parent in share {
                self.expand(parent, &mut shortlist);
            }
            shortlist.finish()
        });
        let mut best = Shortlist::new(self.width);
        for candidate in shares.into_iter().flatten() {
            best.offer(candidate);
        }
        best.finish()
    }

    /// Offers every move that could continue one line.
    fn expand(&self, parent: usize, shortlist: &mut Shortlist) {
        let line = &self.lines[parent];
        let line_seed = mix(line.position_key, self.seed);
        let mut consider = |offer: Offer| {
            shortlist.offer(Candidate {
                score: self.adjusted_score(&offer, line_seed),
                parent: parent as u32,
                chosen: offer.chosen.into(),
                state: offer.state,
            });
        };
        line.offer_prints(self.task, &self.settled, &mut consider);
        line.offer_calculations(self.task, &mut consider);
    }

    /// A beam can circle for ever around a score that leads nowhere. So the
    /// longer it prints nothing, the more printing pays, and the more it strays.
    fn adjusted_score(&self, offer: &Offer, line_seed: u64) -> f32 {
        if offer.printed == self.task.text.len() {
            return f32::INFINITY;
        }
        let idle_moves = self.idle_moves as f32;
        let lead = offer.printed as f32 - self.printed as f32;
        let random = f32::from(mix(line_seed, offer.state) as u16) / f32::from(u16::MAX);
        offer.score + lead * URGENCY * idle_moves + random * (NOISE + HEAT * idle_moves)
    }

    /// The lines that the legal candidates lead to, in their order.
    fn play(&self, candidates: &[Candidate]) -> Vec<Line> {
        let play = |candidate: &Candidate| {
            let parent = &self.lines[candidate.parent as usize];
            parent.after(candidate.chosen, &self.settled)
        };
        let shares = self.workers.share(candidates.len(), |share| {
            let mut lines = Vec::with_capacity(share.len());
            lines.extend(candidates[share].iter().filter_map(play));
            lines
        });
        let mut lines = Vec::with_capacity(candidates.len());
        lines.extend(shares.into_iter().flatten());
        lines
    }
}

#[cfg(test)]
mod tests {
    use shogi_core::PieceKind;

    use super::*;
    use crate::games::compose::beam::game_of;
    use crate::games::shogi::GameMove;

    #[test]
    fn a_beam_that_is_too_narrow_retreats_and_still_arrives() {
        let text: Vec<char> = "A narrow beam loses its way. ".repeat(8).chars().collect();
        let mut longest = 0;
        let mut has_retreated = false;
        let mut watch = |moves, _| {
            has_retreated |= moves < longest;
            longest = moves;
            ControlFlow::Continue(())
        };
        let moves = search(&Task::new(&text), 2, 0, Workers(1), &mut watch).unwrap();
        assert!(has_retreated);

        let game = game_of(&moves);
        let is_print = |played: &&GameMove| played.ply.piece == PieceKind::King;
        assert_eq!(game.moves.iter().filter(is_print).count(), text.len());
    }
}
