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

use super::Settings;
use super::board::{KINDS, QuickBoard, SQUARES, Squares, attacks, opponent, promotions};
use super::score_sheet::ScoreSheet;
use super::search::{Breadth, Failure, Goal, Offer, Report, Temper, search};
use super::workers::Workers;
use crate::games::shogi::{Ply, mix};

/// The beam's width for each unit of effort, and its limits.
const WIDTH_PER_EFFORT: usize = 15;
const WIDTHS: (usize, usize) = (60, 3000);
const MOST_RETREATS: u32 = 4;

/// The distance of a piece that will never get there.
const FAR: u8 = 12;

/// Adds the moves. Without `may_multiply` no silver moves, since squaring a program's
/// huge Integer a few times could exhaust the memory.
pub(super) fn play_to_mate(
    sheet: &mut ScoreSheet,
    may_multiply: bool,
    settings: &Settings,
    progress: Report,
) -> Result<(), Failure> {
    let passed: HashSet<u64> = sheet.boards().map(|board| board.key).collect();
    let start = sheet.boards().last().expect("a game has a start");
    let breadth = Breadth {
        width: WIDTH_PER_EFFORT
            .saturating_mul(settings.effort as usize)
            .clamp(WIDTHS.0, WIDTHS.1),
        seed: settings.seed,
        workers: Workers(settings.threads.get()),
        most_retreats: MOST_RETREATS,
    };
    let mut mates = Vec::new();
    for victim in Color::all() {
        match search(
            &Helpmate::new(&start, victim, may_multiply, &passed),
            breadth,
            progress,
        ) {
            Ok(plies) => mates.push(plies),
            Err(Failure::DeadEnd) => {}
            Err(failure) => return Err(failure),
        }
    }
    for ply in mates
        .into_iter()
        .min_by_key(Vec::len)
        .ok_or(Failure::DeadEnd)?
    {
        sheet.add_move(ply, None);
    }
    Ok(())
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

struct Helpmate<'a> {
    start: &'a QuickBoard,
    victim: Color,
    may_multiply: bool,
    /// The game's earlier positions, none of which is repeated.
    passed: &'a HashSet<u64>,
    posts: Vec<Post>,
}

impl<'a> Helpmate<'a> {
    fn new(
        start: &'a QuickBoard,
        victim: Color,
        may_multiply: bool,
        passed: &'a HashSet<u64>,
    ) -> Self {
        let mut goal = Self {
            start,
            victim,
            may_multiply,
            passed,
            posts: Vec::new(),
        };
        let reach = |kind, from| attacks(kind, opponent(victim), from, Squares::NONE);
        for square in attacks(PieceKind::Gold, victim, start.king(victim), Squares::NONE) {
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

    /// A king prints, a rook and a bishop jump, and a lance and a horse may fail.
    fn may_move(&self, kind: PieceKind) -> bool {
        use PieceKind::*;
        !matches!(kind, King | Rook | Bishop | Lance | ProBishop)
            && (kind != Silver || self.may_multiply)
    }

    /// How far each of the winner's pieces is from having arrived.
    fn distances(&self, has_arrived: impl Fn(PieceKind, Square) -> bool) -> Distances {
        let side = opponent(self.victim);
        let mut distances = [[FAR; Square::NUM]; KINDS];
        let kinds = PieceKind::all()
            .into_iter()
            .filter(|&kind| self.may_move(kind));
        // Each round finds the pieces that are one more move away.
        for kind in (0..FAR).flat_map(|_| kinds.clone()) {
            for from in SQUARES {
                let steps = attacks(kind, side, from, Squares::NONE);
                let nearest = |kind: PieceKind, squares: Squares| {
                    let all = squares.map(|to| distances[kind as usize][to.array_index()]);
                    all.fold(FAR - 1, u8::min)
                };
                let promoted = kind.promote().unwrap_or(kind);
                let after = nearest(kind, steps)
                    .min(nearest(promoted, steps & promotions(kind, side, from)));
                distances[kind as usize][from.array_index()] = if has_arrived(kind, from) {
                    0
                } else {
                    after + 1
                };
            }
        }
        distances
    }

    /// About how many moves the mate still takes, by way of the best post.
    fn moves_left(&self, board: &QuickBoard) -> u32 {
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
            // The winner has only every other move, but either player can close a flight.
            2 * u32::from(self.moves_to_man(board, post)) + 2 * open.len() + 2 * guards.len()
        };
        self.posts.iter().map(by_way_of).min().unwrap_or(u32::MAX)
    }

    /// How many moves it takes for one piece to support a post, and another to take it.
    fn moves_to_man(&self, board: &QuickBoard, post: &Post) -> u8 {
        let winner = opponent(self.victim);
        let distance = |table: &Distances, (kind, on): (PieceKind, Square)| {
            table[kind as usize][on.array_index()].max(1)
        };
        let holds = |kind| u8::from(self.may_move(kind)) * board.in_hand(kind, winner);
        let mut spare =
            holds(PieceKind::Gold) + holds(PieceKind::Silver) + holds(PieceKind::Knight);
        let mut others = board.of_side(winner);
        let mut taking = 1;
        if holds(PieceKind::Gold) > 0 {
            spare -= 1;
        } else if let Some(nearest) = board
            .each_piece(others)
            .min_by_key(|&piece| distance(&post.to_take, piece))
        {
            taking = distance(&post.to_take, nearest);
            others.toggle(nearest.1);
        }
        let supporting = match board.attackers(winner, post.square) & others {
            Squares::NONE if spare > 0 => 1,
            Squares::NONE => board
                .each_piece(others)
                .map(|piece| distance(&post.to_support, piece))
                .fold(FAR, u8::min),
            _ => 0,
        };
        taking + supporting
    }
}

impl Goal for Helpmate<'_> {
    type Line = QuickBoard;
    type Choice = Ply;

    const TEMPER: Temper = Temper {
        noise: 1.0,
        heat: 0.05,
        restlessness: 1.0,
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
        let room = |kind| {
            if self.may_move(kind) {
                Squares::ALL
            } else {
                Squares::NONE
            }
        };
        board.for_each_ply(room, |ply| {
            let Some(next) = self.after(board, ply) else {
                return;
            };
            // The victim has many ways to wait. They share a state, or they would fill the beam.
            let moves_left = self.moves_left(&next);
            let Squares(winners) = next.of_side(opponent(self.victim));
            offer(Offer {
                chosen: ply,
                score: -(moves_left as f32),
                done: Self::done(&next),
                state: mix(
                    mix(moves_left.into(), winners as u64),
                    (winners >> 64) as u64,
                ),
            });
        });
    }

    fn after(&self, board: &QuickBoard, ply: Ply) -> Option<QuickBoard> {
        let next = board.legally_after(ply)?;
        (!self.passed.contains(&next.key)).then_some(next)
    }
}
