//! What it takes to make a move on one board, and what that board's faults will
//! cost later.
//!
//! Every price is a guess at a number of moves.

use std::cell::OnceCell;

use shogi_core::{Color, PieceKind, Square};

use super::idlers::{Distances, fixtures, is_idler, walks};
use super::line::KINGS_RANKS;
use super::plan::{Forecast, Plan};
use super::register_set::RegisterSet;
use crate::games::compose::board::{Operands, QuickBoard, Squares, attacks, footing, opponent};
use crate::games::compose::weights::weights;
use crate::lang::modan::program::Register;

/// The price of what cannot be done as things stand.
pub(super) const NEVER: f32 = 200.0;

/// Where the dragon, the horse or a king can move.
#[derive(Clone, Copy)]
struct Reach {
    side: Color,
    now: Squares,
    on_empty_board: Squares,
}

pub(super) struct Prices<'a> {
    plan: &'a Plan,
    board: &'a QuickBoard,
    /// By side, how far the nearest idler is from each square.
    walks: [Distances; 2],
    /// By side, the squares that an enemy idler cannot reach without giving check.
    shelters: [Squares; 2],
    dragon: Reach,
    horse: Reach,
    kings: OnceCell<[Reach; 2]>,
    doubt: f32,
}

impl<'a> Prices<'a> {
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
            doubt: weights().doubt * waited as f32,
        }
    }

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

    /// The price of having an idler capture a loose piece.
    fn capture(&self, piece: Square) -> f32 {
        let owner = self.board.owner(piece);
        match self.is_sheltered(owner, piece) {
            true => weights().sheltered,
            false => weights().walk * self.walk(opponent(owner), piece) - 0.5,
        }
    }

    /// The price of emptying a square.
    fn vacate(&self, square: Square) -> f32 {
        match self.board.kind_at(square) {
            None => 0.0,
            Some(PieceKind::King) => NEVER,
            Some(PieceKind::ProRook | PieceKind::ProBishop) => weights().move_slider,
            Some(kind) if is_idler(kind) => weights().move_idler,
            Some(_) => self.capture(square) + weights().move_idler,
        }
    }

    /// The price of a move or a drop of a loose piece of this kind. Whose turn it
    /// is counts only if the move could be made `at_once`.
    pub fn place(&self, kind: PieceKind, to: Square, at_once: bool) -> f32 {
        if !self.plan.room_for_loose.contains(to) {
            return NEVER;
        }
        let board = self.board;
        let occupied = board.occupied();
        let vacate = self.vacate(to);
        let mut best = NEVER;
        for side in Color::all() {
            if !footing(kind, side).contains(to) {
                continue;
            }
            let enemy = opponent(side);
            let mut price = self.drop(kind, side, to) + vacate;
            let own = board.pieces(kind, side);
            if !own.is_empty() && !(attacks(kind, enemy, to, occupied) & own).is_empty() {
                let captures = (board.of_side(enemy) & !fixtures(board)).contains(to);
                price = if captures { 0.0 } else { vacate };
            }
            if price >= best {
                continue;
            }
            if at_once && price == 0.0 {
                price = self.wait(side);
            }
            if self.is_sheltered(side, to) {
                price += weights().sheltered;
            } else if is_scarce(kind) && KINGS_RANKS[side.array_index()].contains(to) {
                price += weights().risky;
            }
            if attacks(kind, side, to, occupied).contains(board.king(enemy)) {
                price += weights().walk * (self.walk(enemy, to) - 1.0).max(0.0);
            }
            best = best.min(price);
        }
        1.0 + best
    }

    /// The price of getting ready for a drop, apart from emptying its square.
    fn drop(&self, kind: PieceKind, side: Color, to: Square) -> f32 {
        let board = self.board;
        let capture = |piece| {
            if piece == to {
                0.0
            } else {
                self.capture(piece)
            }
        };
        let mut price = match kind {
            PieceKind::ProPawn => return NEVER,
            _ if board.in_hand(kind, side) > 0 => 0.0,
            _ => board
                .pieces(kind, opponent(side))
                .map(capture)
                .fold(NEVER, f32::min),
        };
        if kind == PieceKind::Pawn {
            let on_file = board.pieces(kind, side) & Squares::file(to.x());
            price += on_file.first().map_or(0.0, capture);
        }
        price
    }

    fn reach(&self, reach: Reach, x: Register, at_once: bool) -> f32 {
        match (reach.now.touches(x), reach.on_empty_board.touches(x)) {
            (true, _) if at_once => 1.0 + self.wait(reach.side),
            (true, _) => 1.0 + weights().wait / 2.0,
            (_, true) => weights().hindered + self.doubt,
            _ => weights().out_of_range + self.doubt,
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

    /// The price of the state of the board.
    pub fn disorder(&self, step: usize) -> f32 {
        let board = self.board;
        let forecasts = &self.plan.forecasts[step..];
        let mut price = -weights().idler * board.idlers().len() as f32;
        for (kind, piece) in board.each_piece(board.occupied() & !fixtures(board)) {
            let weight = match kind {
                _ if !forecasts[0].needs(kind) => weights().unneeded,
                _ if is_scarce(kind) => weights().scarce,
                _ => 1.0,
            };
            price +=
                weight * (weights().clutter + weights().clutter_per_move * self.capture(piece));
        }
        let mut weight = weights().coverage;
        for forecast in forecasts.iter().take(8) {
            let walks = |square| Color::all().map(|side| self.walk(side, square).max(1.0));
            price += weight
                * (forecast
                    .square
                    .map_or(4.0, |square| walks(square).iter().sum())
                    - 4.0);
            weight *= 0.85;
        }
        for side in Color::all() {
            let lacking = 3_u8.saturating_sub(board.in_hand(PieceKind::Pawn, side));
            price += weights().few_pawns * f32::from(lacking);
        }
        for reach in [self.dragon, self.horse] {
            let out_of_reach = RegisterSet::ALL.filter(|&x| !reach.now.touches(x));
            price += weights().cramped * out_of_reach.count() as f32;
        }
        price
    }

    /// The price of the scarce pieces that cannot be had back until a king moves.
    pub fn strandings(&self, forecast: &Forecast) -> f32 {
        let board = self.board;
        let [black, white] =
            Color::all().map(|side| self.shelters[side.array_index()] & board.of_side(side));
        let kinds = ((black | white) & !fixtures(board)).filter_map(|piece| board.kind_at(piece));
        weights().stranded
            * kinds
                .filter(|&kind| is_scarce(kind) && forecast.needs(kind))
                .count() as f32
    }

    /// The price of where the kings stand.
    pub fn kings(&self, forecast: &Forecast) -> f32 {
        let kings = Color::all().map(|side| self.board.king(side));
        let distance = |x: Register| kings.map(|king| (king.x() as u8).abs_diff(x as u8));
        let nearest = forecast.print_files.flat_map(distance).min().unwrap_or(0);
        let [black, white] = kings.map(|king| forecast.king_costs[king.array_index()]);
        black + white + weights().far_print * f32::from(nearest.saturating_sub(1).min(2))
    }
}

/// Whether there may be only one such piece that has not promoted.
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
