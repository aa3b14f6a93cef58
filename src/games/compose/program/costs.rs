//! The cost model: about how many moves it takes to play an instruction on one given board,
//! and how many moves that board's flaws will cost later.
//!
//! [The parent module](super) defines *idler*, *loose* and *fixture*. Two more terms are used
//! here:
//!
//! - A loose piece is *sheltered* if it stands so near its own king that an enemy idler
//!   cannot capture it without giving check, or cannot get at it in a corner.
//! - A kind of piece is *scarce* if only one of it may be left unpromoted. If that one is
//!   sheltered, its instruction cannot be played until the king moves.

use std::cell::OnceCell;

use shogi_core::{Color, PieceKind, Square};

use super::pieces::{Distances, KINGS_RANKS, fixtures, is_idler, walks};
use super::plan::{Forecast, Plan};
use super::register_set::RegisterSet;
use crate::games::compose::board::{
    Operands, QuickBoard, Squares, allowed_squares, attacks, opponent,
};
use crate::games::compose::tuning::program::{
    CAPTURE_DISCOUNT, COVERAGE_DECAY, COVERED_STEPS, MOST_FILES_TO_PRINT, NEUTRAL_COVERAGE, NEVER,
    WANTED_PAWNS,
};
use crate::games::compose::weights::weights;
use crate::lang::modan::moves::Register;

/// Where the dragon, the horse or a king can move.
#[derive(Clone, Copy)]
struct Reach {
    side: Color,
    now: Squares,
    on_empty_board: Squares,
}

/// The costs of moves on one board.
///
/// Several methods take `at_once`. It says that the move's operands are ready, so that it
/// could be the very next move, and then it matters whose turn it is.
pub(super) struct CostModel<'a> {
    plan: &'a Plan,
    board: &'a QuickBoard,
    /// By side, how far the nearest idler is from each square.
    walks: [Distances; 2],
    /// By side, the squares on which its pieces are sheltered.
    shelters: [Squares; 2],
    dragon: Reach,
    horse: Reach,
    /// By side, the king's reach. It is computed only if a print is costed.
    kings: OnceCell<[Reach; 2]>,
    /// Added to the cost of a blocked move. It grows while the beam makes no progress.
    blocked_penalty: f32,
}

impl<'a> CostModel<'a> {
    pub fn new(plan: &'a Plan, board: &'a QuickBoard, waited: usize) -> Self {
        let shelter = |side| {
            let around = |kind| attacks(kind, side, board.king(side), Squares::NONE);
            around(PieceKind::Gold) | around(PieceKind::King) & Squares::CORNERS
        };
        Self {
            plan,
            board,
            walks: Color::all().map(|side| walks(board, side)),
            shelters: Color::all().map(shelter),
            dragon: slider_reach(board, PieceKind::ProRook),
            horse: slider_reach(board, PieceKind::ProBishop),
            kings: OnceCell::new(),
            blocked_penalty: weights().blocked_per_wait * waited as f32,
        }
    }

    /// The cost of waiting for this side's turn.
    fn wait(&self, side: Color) -> f32 {
        if side == self.board.mover {
            0.0
        } else {
            weights().wait
        }
    }

    fn walk(&self, side: Color, to: Square) -> f32 {
        f32::from(self.walks[side.array_index()][to.array_index()])
    }

    fn is_sheltered(&self, side: Color, square: Square) -> bool {
        self.shelters[side.array_index()].contains(square)
    }

    /// The cost of having an idler capture a loose piece.
    fn capture(&self, piece: Square) -> f32 {
        let owner = self.board.owner(piece);
        match self.is_sheltered(owner, piece) {
            true => weights().sheltered,
            false => weights().walk * self.walk(opponent(owner), piece) - CAPTURE_DISCOUNT,
        }
    }

    /// The cost of emptying a square.
    fn vacate(&self, square: Square) -> f32 {
        match self.board.kind_at(square) {
            None => 0.0,
            Some(PieceKind::King) => NEVER,
            Some(PieceKind::ProRook | PieceKind::ProBishop) => weights().move_slider,
            Some(kind) if is_idler(kind) => weights().move_idler,
            Some(_) => self.capture(square) + weights().move_idler,
        }
    }

    /// The cost of playing a loose piece of this kind on a square, by a move or a drop of
    /// whichever side can do it more cheaply.
    pub fn place(&self, kind: PieceKind, to: Square, at_once: bool) -> f32 {
        if !self.plan.room_for_loose.contains(to) {
            return NEVER;
        }
        let board = self.board;
        let occupied = board.occupied();
        let vacate = self.vacate(to);
        let mut best = NEVER;
        for side in Color::all() {
            if !allowed_squares(kind, side).contains(to) {
                continue;
            }
            let enemy = opponent(side);
            let mut cost = self.drop(kind, side, to) + vacate;
            // A piece that is on the board may be able to move there, and needs no drop.
            let own = board.pieces(kind, side);
            if !own.is_empty() && !(attacks(kind, enemy, to, occupied) & own).is_empty() {
                let captures = (board.of_side(enemy) & !fixtures(board)).contains(to);
                cost = if captures { 0.0 } else { vacate };
            }
            if cost >= best {
                continue;
            }
            if at_once && cost == 0.0 {
                cost = self.wait(side);
            }
            if self.is_sheltered(side, to) {
                cost += weights().sheltered;
            } else if is_scarce(kind) && KINGS_RANKS[side.array_index()].contains(to) {
                cost += weights().risky;
            }
            // The piece would give check, so an enemy idler must come near enough to
            // capture it.
            if attacks(kind, side, to, occupied).contains(board.king(enemy)) {
                cost += weights().walk * (self.walk(enemy, to) - 1.0).max(0.0);
            }
            best = best.min(cost);
        }
        1.0 + best
    }

    /// The cost of getting ready for a drop, apart from emptying its square. The piece must be
    /// captured if it is not in hand. Before a pawn is dropped, the same side's pawn on that file
    /// must be captured too, since the rules allow a side only one pawn on a file.
    fn drop(&self, kind: PieceKind, side: Color, to: Square) -> f32 {
        let board = self.board;
        let capture = |piece| {
            if piece == to {
                0.0
            } else {
                self.capture(piece)
            }
        };
        let mut cost = match kind {
            // A captured piece loses its promotion, so a promoted pawn cannot be dropped.
            PieceKind::ProPawn => return NEVER,
            _ if board.in_hand(kind, side) > 0 => 0.0,
            _ => board
                .pieces(kind, opponent(side))
                .map(capture)
                .fold(NEVER, f32::min),
        };
        if kind == PieceKind::Pawn {
            let on_file = board.pieces(kind, side) & Squares::file(to.x());
            cost += on_file.first().map_or(0.0, capture);
        }
        cost
    }

    /// The cost of moving the dragon, the horse or a king to the file of register X.
    fn reach(&self, reach: Reach, x: Register, at_once: bool) -> f32 {
        match (reach.now.touches(x), reach.on_empty_board.touches(x)) {
            (true, _) if at_once => 1.0 + self.wait(reach.side),
            (true, _) => 1.0 + weights().wait / 2.0,
            (_, true) => weights().hindered + self.blocked_penalty,
            _ => weights().out_of_range + self.blocked_penalty,
        }
    }

    pub fn push(&self, x: Register, at_once: bool) -> f32 {
        self.reach(self.dragon, x, at_once)
    }

    pub fn pop(&self, x: Register, at_once: bool) -> f32 {
        self.reach(self.horse, x, at_once)
    }

    pub fn print(&self, x: Register, at_once: bool) -> f32 {
        let kings = self
            .kings
            .get_or_init(|| Color::all().map(|side| king_reach(self.board, side)));
        let in_range = kings.iter().filter(|king| king.on_empty_board.touches(x));
        in_range
            .map(|&king| self.reach(king, x, at_once))
            .fold(NEVER, f32::min)
    }

    /// The cost of an untidy board, which later steps will have to pay.
    pub fn board_penalty(&self, step: usize) -> f32 {
        let board = self.board;
        let forecasts = &self.plan.forecasts[step..];
        let mut cost = -weights().idler * board.idlers().len() as f32;

        // Loose pieces are in the way, and must be captured before they can be dropped.
        for (kind, piece) in board.each_piece(board.occupied() & !fixtures(board)) {
            let weight = match kind {
                _ if !forecasts[0].needs(kind) => weights().unneeded,
                _ if is_scarce(kind) => weights().scarce,
                _ => 1.0,
            };
            let clutter = weights().clutter + weights().clutter_per_move * self.capture(piece);
            cost += weight * clutter;
        }

        // Each side should have an idler near the squares of the coming steps.
        let mut weight = weights().coverage;
        for forecast in forecasts.iter().take(COVERED_STEPS) {
            let distance = forecast.square.map_or(NEUTRAL_COVERAGE, |square| {
                let [black, white] = Color::all().map(|side| self.walk(side, square).max(1.0));
                black + white
            });
            cost += weight * (distance - NEUTRAL_COVERAGE);
            weight *= COVERAGE_DECAY;
        }

        for side in Color::all() {
            let lacking = WANTED_PAWNS.saturating_sub(board.in_hand(PieceKind::Pawn, side));
            cost += weights().few_pawns * f32::from(lacking);
        }
        for reach in [self.dragon, self.horse] {
            let out_of_reach = RegisterSet::ALL.filter(|&x| !reach.now.touches(x));
            cost += weights().unreachable_file * out_of_reach.count() as f32;
        }
        cost
    }

    /// The cost of the scarce pieces that are sheltered, and that a later step needs.
    pub fn stranded_pieces(&self, forecast: &Forecast) -> f32 {
        let board = self.board;
        let [black, white] =
            Color::all().map(|side| self.shelters[side.array_index()] & board.of_side(side));
        let sheltered = (black | white) & !fixtures(board);
        let kinds = sheltered.filter_map(|piece| board.kind_at(piece));
        let stranded = kinds.filter(|&kind| is_scarce(kind) && forecast.needs(kind));
        weights().stranded * stranded.count() as f32
    }

    /// The cost of kings that stand in the way of coming steps, or far from the next print.
    pub fn kings(&self, forecast: &Forecast) -> f32 {
        let kings = Color::all().map(|side| self.board.king(side));
        let distance = |x: Register| kings.map(|king| (king.x() as u8).abs_diff(x as u8));
        let nearest = forecast.print_files.flat_map(distance).min().unwrap_or(0);
        let [black, white] = kings.map(|king| forecast.king_costs[king.array_index()]);
        let files_to_go = nearest.saturating_sub(1).min(MOST_FILES_TO_PRINT);
        black + white + weights().far_print * f32::from(files_to_go)
    }
}

/// Whether only one piece of this kind may be left unpromoted. Pawns are many, and golds
/// cannot promote.
fn is_scarce(kind: PieceKind) -> bool {
    !matches!(kind, PieceKind::Pawn | PieceKind::ProPawn | PieceKind::Gold)
}

/// Where the dragon or the horse can go without giving check.
fn slider_reach(board: &QuickBoard, kind: PieceKind) -> Reach {
    let from = board
        .of_kind(kind)
        .first()
        .expect("every opening makes both");
    let side = board.owner(from);
    let checks = attacks(kind, side, board.king(opponent(side)), board.occupied());
    Reach {
        side,
        now: board.destinations(kind, side, from) & !fixtures(board) & !checks,
        on_empty_board: attacks(kind, side, from, Squares::NONE),
    }
}

/// Where a king can step without leaving its ranks or walking into check.
fn king_reach(board: &QuickBoard, side: Color) -> Reach {
    let (kind, from) = (PieceKind::King, board.king(side));
    let steps =
        board.destinations(kind, side, from) & !fixtures(board) & KINGS_RANKS[side.array_index()];
    Reach {
        side,
        now: steps
            .filter(|&to| board.attackers(opponent(side), to).is_empty())
            .collect(),
        on_empty_board: attacks(kind, side, from, Squares::NONE),
    }
}
