//! Plays a finished game on to checkmate, with moves that its program cannot notice.
//!
//! Both players work for the mate, as in a helpmate problem. The registers are of no
//! use any more, so any move will do that cannot print, jump or fail. That rules out
//! the kings, so the *victim's* king stays on its square throughout.
//!
//! The search aims at the plainest mate: a gold beside the king, on a *post* that
//! another piece supports. It takes any other mate that turns up on the way.

use std::collections::HashSet;

use shogi_core::{Color, PieceKind, Square};

use super::board::{KINDS, QuickBoard, SQUARES, Squares, attacks, opponent, promotions};
use super::score_sheet::ScoreSheet;
use super::search::{Breadth, Goal, Offer, Report, Temper, search};
use super::workers::Workers;
use super::{ComposeError, ComposeOptions};
use crate::games::shogi::Ply;

/// The beam's width for each unit of effort, which counts as at least 4 and at most 200.
const WIDTH_PER_EFFORT: usize = 15;
const MOST_RETREATS: u32 = 4;

/// The distance of a piece that will never get there.
const FAR: u8 = 12;

/// Adds the moves of the shorter of the two mates, one for each victim.
pub(super) fn play_to_mate(
    sheet: &mut ScoreSheet,
    options: &ComposeOptions,
    progress: Report,
) -> Result<(), ComposeError> {
    let breadth = Breadth {
        width: WIDTH_PER_EFFORT * options.effort.clamp(4, 200) as usize,
        seed: options.seed,
        workers: Workers::of(options),
        most_retreats: MOST_RETREATS,
    };
    let played = sheet.bare().moves.len();
    let mut report = |moves, done| progress(played + moves, done);
    let mut mates = Vec::new();
    for victim in Color::all() {
        let goal = Helpmate::new(sheet, victim);
        mates.extend(search(&goal, breadth, &mut report)?);
    }
    let shortest = mates.into_iter().min_by_key(Vec::len);
    for ply in shortest.ok_or_else(ComposeError::dead_end)? {
        sheet.add_move(ply, None);
    }
    Ok(())
}

/// A king prints, a rook and a bishop jump, and a lance and a horse may fail. A silver
/// could square a program's huge Integer until the memory runs out.
fn may_move(kind: PieceKind) -> bool {
    use PieceKind::{Bishop, King, Lance, ProBishop, Rook, Silver};
    !matches!(kind, King | Rook | Bishop | Lance | ProBishop | Silver)
}

/// By kind and square, how many moves a piece needs on an empty board.
type Distances = [[u8; Square::NUM]; KINDS];

/// A square from which a gold would give check.
struct Post {
    square: Square,
    /// To stand there, and move at least as a gold does.
    to_take: Distances,
    /// To attack it.
    to_support: Distances,
}

struct Helpmate {
    start: QuickBoard,
    victim: Color,
    /// The game's earlier positions, none of which is repeated.
    passed: HashSet<u64>,
    posts: Vec<Post>,
}

impl Helpmate {
    fn new(sheet: &ScoreSheet, victim: Color) -> Self {
        let mut goal = Self {
            start: sheet.boards().last().expect("a game has a start"),
            victim,
            passed: sheet.boards().map(|board| board.key).collect(),
            posts: Vec::new(),
        };
        let king = goal.start.king(victim);
        let reach = |kind, from| attacks(kind, opponent(victim), from, Squares::NONE);
        for square in attacks(PieceKind::Gold, victim, king, Squares::NONE) {
            let is_like_gold =
                |kind| (reach(PieceKind::Gold, square) & !reach(kind, square)).is_empty();
            goal.posts.push(Post {
                square,
                to_take: goal.distances(|kind, on| on == square && is_like_gold(kind)),
                to_support: goal.distances(|kind, on| reach(kind, on).contains(square)),
            });
        }
        goal
    }

    /// How far each of the winner's pieces is from having arrived.
    fn distances(&self, has_arrived: impl Fn(PieceKind, Square) -> bool) -> Distances {
        let side = opponent(self.victim);
        let mut distances = [[FAR; Square::NUM]; KINDS];
        let mut kinds = PieceKind::all().to_vec();
        kinds.retain(|&kind| may_move(kind));
        // Each round finds the pieces that are one more move away.
        for &kind in (0..FAR).flat_map(|_| &kinds) {
            for from in SQUARES {
                let steps = attacks(kind, side, from, Squares::NONE);
                let after = |kind: PieceKind, squares: Squares| {
                    let all = squares.map(|to| 1 + distances[kind as usize][to.array_index()]);
                    all.fold(FAR, u8::min)
                };
                let promoting = steps & promotions(kind, side, from);
                let promoted = after(kind.promote().unwrap_or(kind), promoting);
                let staying = if has_arrived(kind, from) { 0 } else { FAR };
                let least = staying.min(after(kind, steps)).min(promoted);
                distances[kind as usize][from.array_index()] = least;
            }
        }
        distances
    }

    /// About how many of its moves the winner still needs, by way of the best post.
    fn moves_left(&self, board: &QuickBoard) -> usize {
        let (victim, winner) = (self.victim, opponent(self.victim));
        let king = board.king(victim);
        let mut flights = board.destinations(PieceKind::King, victim, king);
        for (kind, from) in board.each_piece(board.of_side(winner)) {
            flights = flights & !attacks(kind, winner, from, board.occupied());
        }
        let by_way_of = |post: &Post| {
            let covered = attacks(PieceKind::Gold, winner, post.square, Squares::NONE);
            let open = flights & !covered & !Squares::only(post.square);
            let guards = board.attackers(victim, post.square) & !Squares::only(king);
            usize::from(self.moves_to_man(board, post)) + open.len() + guards.len()
        };
        self.posts.iter().map(by_way_of).min().unwrap_or(usize::MAX)
    }

    /// How many moves it takes for one piece to support a post, and another to take it.
    fn moves_to_man(&self, board: &QuickBoard, post: &Post) -> u8 {
        let winner = opponent(self.victim);
        let distance = |table: &Distances, (kind, on): (PieceKind, Square)| {
            table[kind as usize][on.array_index()].max(1)
        };
        let holds = |kind| board.in_hand(kind, winner);
        let (golds, mut others) = (holds(PieceKind::Gold), board.of_side(winner));
        let pieces = board.each_piece(others);
        let mut taking = 1;
        if golds == 0
            && let Some(nearest) = pieces.min_by_key(|&piece| distance(&post.to_take, piece))
        {
            taking = distance(&post.to_take, nearest);
            others.toggle(nearest.1);
        }
        let has_spare = golds > 1 || holds(PieceKind::Knight) > 0;
        let to_support = |piece| distance(&post.to_support, piece);
        let supporting = match board.attackers(winner, post.square) & others {
            Squares::NONE if has_spare => 1,
            Squares::NONE => board.each_piece(others).map(to_support).fold(FAR, u8::min),
            _ => 0,
        };
        taking + supporting
    }
}

impl Goal for Helpmate {
    type Line = QuickBoard;
    type Choice = Ply;

    const TEMPER: Temper = Temper {
        noise: 0.5,
        heat: 0.025,
        restlessness: 0.5,
        urgency: 0.0,
        patience: 40,
        retreat_lengths: 5,
        smallest_share: 16,
    };

    fn start(&self) -> QuickBoard {
        self.start.clone()
    }

    fn total(&self) -> usize {
        1
    }

    fn done(board: &QuickBoard) -> usize {
        usize::from(board.is_mate())
    }

    fn position_key(board: &QuickBoard) -> u64 {
        board.key
    }

    fn offer(
        &self,
        board: &QuickBoard,
        _: usize,
        _: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Offer<Ply>),
    ) {
        let room = |kind| Squares::all_if(may_move(kind));
        board.for_each_ply(room, |ply| {
            let Some(next) = self.after(board, ply) else {
                return;
            };
            // The victim has many ways to wait. They share a state, or they would fill the beam.
            let moves_left = self.moves_left(&next);
            let winners = next.of_side(opponent(self.victim));
            offer(Offer {
                chosen: ply,
                score: -(moves_left as f32),
                done: Self::done(&next),
                state: winners.hash(moves_left as u64),
            });
        });
    }

    fn after(&self, board: &QuickBoard, ply: Ply) -> Option<QuickBoard> {
        let next = board.legally_after(ply)?;
        (!self.passed.contains(&next.key)).then_some(next)
    }
}
