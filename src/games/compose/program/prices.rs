//! What it takes to make a move on one board, and what that board's faults will
//! cost later.
//!
//! Every number here is a guess at a number of moves. The weights were fitted on
//! the examples and on random programs.

use std::cell::OnceCell;

use shogi_core::PieceKind;

use super::board::{QuickBoard, is_idler};
use super::geometry::{Distances, attacks, footing};
use super::line::KINGS_RANKS;
use super::plan::{Forecast, Plan};
use super::register_set::RegisterSet;
use super::spots::{Side, Spot, Spots};
use crate::lang::modan::program::Register;

/// The price of what cannot be done as things stand.
pub(super) const NEVER: f32 = 200.0;

/// For a move that has to wait for the other player's.
pub(super) const WAIT: f32 = 0.6;
/// For each move that an idler makes toward a piece. The other player moves too.
const WALK: f32 = 1.5;
/// For getting an idler off a square, or the dragon or the horse.
const MOVE_IDLER: f32 = 1.5;
const MOVE_SLIDER: f32 = 3.0;
/// For a piece that no idler can capture without giving check.
const SHELTERED: f32 = 8.0;
/// For putting a scarce piece where its own king may come to shelter it.
const RISKY: f32 = 2.0;
/// For having left a scarce piece so.
const STRANDED: f32 = 10.0;
/// For a move of the dragon, the horse or a king that another piece hinders, or
/// that takes two.
const HINDERED: f32 = 2.8;
const OUT_OF_RANGE: f32 = 4.2;
/// What each move with no step adds to those, as the hindrance may never go away.
const DOUBT: f32 = 0.2;

/// For each loose piece on the board, and for each move between it and an idler.
const CLUTTER: f32 = 0.42;
const CLUTTER_PER_MOVE: f32 = 0.16;
/// How much more that is for a piece that is needed, and of which there are few.
const SCARCE: f32 = 1.6;
/// How much less it is for a piece that is not needed.
const UNNEEDED: f32 = 0.6;
/// For each pawn that a player's hand lacks of three.
const FEW_PAWNS: f32 = 0.4;
/// For each move between the idlers and the squares of coming steps.
const COVERAGE: f32 = 0.15;
/// For each file that the dragon or the horse cannot reach.
const CRAMPED: f32 = 0.1;
/// For each file between the kings' reach and the next print.
const FAR_PRINT: f32 = 1.0;
/// For a king that stands in the way of coming steps.
const KING_IN_THE_WAY: f32 = 0.4;
/// What each idler saves.
const IDLER: f32 = 2.2;

/// Where the dragon, the horse or a king can move.
#[derive(Clone, Copy)]
struct Reach {
    side: Side,
    now: Spots,
    on_empty_board: Spots,
}

pub(super) struct Prices<'a> {
    plan: &'a Plan,
    board: &'a QuickBoard,
    /// By side, how far the nearest idler is from each square.
    walks: [Distances; 2],
    /// By side, the squares that an enemy idler cannot reach without giving check.
    shelters: [Spots; 2],
    dragon: Reach,
    horse: Reach,
    kings: OnceCell<[Reach; 2]>,
    doubt: f32,
}

impl<'a> Prices<'a> {
    pub fn new(plan: &'a Plan, board: &'a QuickBoard, waited: usize) -> Self {
        let shelter = |side| {
            let around = |kind| attacks(kind, side, board.king(side), Spots::NONE);
            around(PieceKind::Gold) | around(PieceKind::King) & Spots::CORNERS
        };
        Self {
            plan,
            board,
            walks: Side::BOTH.map(|side| board.walks(side)),
            shelters: Side::BOTH.map(shelter),
            dragon: slider_reach(board, PieceKind::ProRook),
            horse: slider_reach(board, PieceKind::ProBishop),
            kings: OnceCell::new(),
            doubt: DOUBT * waited as f32,
        }
    }

    fn wait(&self, side: Side) -> f32 {
        if side == self.board.mover { 0.0 } else { WAIT }
    }

    fn walk(&self, side: Side, to: Spot) -> f32 {
        f32::from(self.walks[side as usize][to.index()])
    }

    fn is_sheltered(&self, side: Side, spot: Spot) -> bool {
        self.shelters[side as usize].contains(spot)
    }

    /// The price of having an idler capture a loose piece.
    fn capture(&self, piece: Spot) -> f32 {
        let owner = self.board.owner(piece);
        match self.is_sheltered(owner, piece) {
            true => SHELTERED,
            false => WALK * self.walk(owner.other(), piece) - 0.5,
        }
    }

    /// The price of emptying a square.
    fn vacate(&self, spot: Spot) -> f32 {
        match self.board.kind_at(spot) {
            None => 0.0,
            Some(PieceKind::King) => NEVER,
            Some(PieceKind::ProRook | PieceKind::ProBishop) => MOVE_SLIDER,
            Some(kind) if is_idler(kind) => MOVE_IDLER,
            Some(_) => self.capture(spot) + MOVE_IDLER,
        }
    }

    /// The price of a move or a drop of a loose piece of this kind. Whose turn it
    /// is counts only if the move could be made `at_once`.
    pub fn place(&self, kind: PieceKind, to: Spot, at_once: bool) -> f32 {
        if !self.plan.room_for_loose.contains(to) {
            return NEVER;
        }
        let board = self.board;
        let occupied = board.occupied();
        let vacate = self.vacate(to);
        let mut best = NEVER;
        for side in Side::BOTH {
            if !footing(kind, side).contains(to) {
                continue;
            }
            let enemy = side.other();
            let mut price = self.drop(kind, side, to) + vacate;
            let own = board.pieces(kind, side);
            if !own.is_empty() && !(attacks(kind, enemy, to, occupied) & own).is_empty() {
                let captures = (board.of_side(enemy) & !board.fixtures()).contains(to);
                price = if captures { 0.0 } else { vacate };
            }
            if price >= best {
                continue;
            }
            if at_once && price == 0.0 {
                price = self.wait(side);
            }
            if self.is_sheltered(side, to) {
                price += SHELTERED;
            } else if is_scarce(kind) && KINGS_RANKS[side as usize].contains(to) {
                price += RISKY;
            }
            if attacks(kind, side, to, occupied).contains(board.king(enemy)) {
                price += WALK * (self.walk(enemy, to) - 1.0).max(0.0);
            }
            best = best.min(price);
        }
        1.0 + best
    }

    /// The price of getting ready for a drop, apart from emptying its square.
    fn drop(&self, kind: PieceKind, side: Side, to: Spot) -> f32 {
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
                .pieces(kind, side.other())
                .map(capture)
                .fold(NEVER, f32::min),
        };
        if kind == PieceKind::Pawn {
            let on_file = board.pieces(kind, side) & Spots::file(to.x());
            price += on_file.first().map_or(0.0, capture);
        }
        price
    }

    fn reach(&self, reach: Reach, x: Register, at_once: bool) -> f32 {
        match (reach.now.touches(x), reach.on_empty_board.touches(x)) {
            (true, _) if at_once => 1.0 + self.wait(reach.side),
            (true, _) => 1.0 + WAIT / 2.0,
            (_, true) => HINDERED + self.doubt,
            _ => OUT_OF_RANGE + self.doubt,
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
            .get_or_init(|| Side::BOTH.map(|side| king_reach(self.board, side)));
        let in_range = kings.iter().filter(|king| king.on_empty_board.touches(x));
        in_range
            .map(|&king| self.reach(king, x, at_once))
            .fold(NEVER, f32::min)
    }

    /// The price of the state of the board.
    pub fn disorder(&self, step: usize) -> f32 {
        let board = self.board;
        let forecasts = &self.plan.forecasts[step..];
        let mut price = -IDLER * board.idlers().count() as f32;
        for piece in board.occupied() & !board.fixtures() {
            let kind = board.kind_at(piece).expect("a piece stands there");
            let weight = match kind {
                _ if !forecasts[0].needs(kind) => UNNEEDED,
                _ if is_scarce(kind) => SCARCE,
                _ => 1.0,
            };
            price += weight * (CLUTTER + CLUTTER_PER_MOVE * self.capture(piece));
        }
        let mut weight = COVERAGE;
        for forecast in forecasts.iter().take(8) {
            let walks = |spot| Side::BOTH.map(|side| self.walk(side, spot).max(1.0));
            price += weight * (forecast.spot.map_or(4.0, |spot| walks(spot).iter().sum()) - 4.0);
            weight *= 0.85;
        }
        for side in Side::BOTH {
            price +=
                FEW_PAWNS * f32::from(3_u8.saturating_sub(board.in_hand(PieceKind::Pawn, side)));
        }
        for reach in [self.dragon, self.horse] {
            price += CRAMPED * RegisterSet::ALL.filter(|&x| !reach.now.touches(x)).count() as f32;
        }
        price
    }

    /// The price of the scarce pieces that cannot be had back until a king moves.
    pub fn strandings(&self, forecast: &Forecast) -> f32 {
        let board = self.board;
        let [black, white] =
            Side::BOTH.map(|side| self.shelters[side as usize] & board.of_side(side));
        let kinds = ((black | white) & !board.fixtures()).filter_map(|piece| board.kind_at(piece));
        STRANDED
            * kinds
                .filter(|&kind| is_scarce(kind) && forecast.needs(kind))
                .count() as f32
    }

    /// The price of where the kings stand.
    pub fn kings(&self, forecast: &Forecast) -> f32 {
        let kings = Side::BOTH.map(|side| self.board.king(side));
        let distance = |x: Register| kings.map(|king| (king.x() as u8).abs_diff(x as u8));
        let nearest = forecast.print_files.flat_map(distance).min().unwrap_or(0);
        let in_the_way: f32 = kings
            .iter()
            .map(|king| forecast.king_costs[king.index()])
            .sum();
        FAR_PRINT * f32::from(nearest.saturating_sub(1).min(2)) + KING_IN_THE_WAY * in_the_way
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
    let checks = attacks(kind, side, board.king(side.other()), board.occupied());
    Reach {
        side,
        now: board.destinations(kind, side, from) & !checks,
        on_empty_board: attacks(kind, side, from, Spots::NONE),
    }
}

fn king_reach(board: &QuickBoard, side: Side) -> Reach {
    let (kind, from) = (PieceKind::King, board.king(side));
    let steps = board.destinations(kind, side, from) & KINGS_RANKS[side as usize];
    Reach {
        side,
        now: steps.filter(|&to| !board.is_attacked(side, to)).collect(),
        on_empty_board: attacks(kind, side, from, Spots::NONE),
    }
}
