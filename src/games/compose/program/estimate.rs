//! Scores a line by about how many moves it still needs.
//!
//! The next step is priced with care: the cheapest square for it, with what it
//! takes to get the operand into that square's register and a piece onto the
//! square. The few steps after it are priced roughly. To that come the pops
//! that the line owes, and the captures that will tidy its board.
//!
//! Every number here is in moves. The weights were fitted on the examples and on
//! random programs.

use std::cell::OnceCell;

use shogi_core::PieceKind;

use super::board::{Distances, QuickBoard, Side, Spot, Spots, attacks, footing, is_idler};
use super::foresight::{Content, Foresight};
use super::line::{KINGS_RANKS, ScriptLine, jumping_pieces};
use super::plan::{COPY_MOVES, Forecast, Plan, RECIPE_MOVES};
use super::register_set::RegisterSet;
use super::script::{Action, Operand, Step};
use crate::games::programs::piece_of;
use crate::lang::modan::program::{Operation, Register};

/// The price of what cannot be done as things stand.
const NEVER: f32 = 200.0;
/// No step is priced at more than this above its forecast, or this if it is not
/// the next.
const WORST_STEP: f32 = 25.0;
const WORST_LATER_STEP: f32 = 4.0;
/// How much each step counts, against the one before it.
const DECAY: f32 = 0.6;

/// For a move that has to wait for the other player's.
const WAIT: f32 = 0.6;
/// For each move that an idler makes toward a piece. The other player moves too.
const WALK: f32 = 1.5;
/// For getting an idler off a square, or the dragon or the horse.
const MOVE_IDLER: f32 = 1.2;
const MOVE_SLIDER: f32 = 3.0;
/// For a piece that no idler can capture without giving check.
const SHELTERED: f32 = 8.0;
/// For having left a scarce piece so.
const STRANDED: f32 = 10.0;
/// For a move of the dragon, the horse or a king that another piece hinders, or
/// that takes two.
const HINDERED: f32 = 2.8;
const OUT_OF_RANGE: f32 = 4.5;
/// For a number that can be a label, from one that cannot.
const FRESH_LABEL: f32 = 2.0;

/// The most that the next operation of a recipe is priced at.
const WORST_OPERATION: f32 = 4.0;

/// The operations that build numbers, and their pieces.
const BUILDERS: [(Operation, PieceKind); 3] = [
    (Operation::Add, PieceKind::Pawn),
    (Operation::Sub, PieceKind::Gold),
    (Operation::Mul, PieceKind::Silver),
];

/// For each loose piece on the board, and for each move between it and an idler.
const CLUTTER: f32 = 0.6;
const CLUTTER_PER_MOVE: f32 = 0.22;
/// How much more that is for a piece that is needed, and of which there are few.
const SCARCE: f32 = 1.6;
/// How much less it is for a piece that is not needed.
const UNNEEDED: f32 = 0.6;
/// For each pawn that a player's hand lacks of three.
const FEW_PAWNS: f32 = 0.4;
/// For each move between the idlers and the squares of coming steps.
const COVERAGE: f32 = 0.15;
/// For each file that the dragon or the horse cannot reach.
const CRAMPED: f32 = 0.08;
/// For each file between the kings' reach and the next print.
const FAR_PRINT: f32 = 1.0;
/// For a king that stands in the way of coming steps.
const KING_IN_THE_WAY: f32 = 0.6;
/// What each idler saves.
const IDLER: f32 = 3.0;
/// The state of the board matters less and less in this many last moves.
const ENDGAME: f32 = 50.0;

/// What each move with no step adds to the weight of the next step, against all
/// else. Without it a line could put off a step for ever, to keep its board tidy.
const IMPATIENCE: f32 = 0.15;

/// Only the differences between lines have a meaning. `waited` is the number of
/// moves since the beam last took a step.
pub(super) fn moves_left(plan: &Plan, line: &ScriptLine, waited: usize) -> f32 {
    let mut coming = plan.coming(line.step);
    let Some((step, forecast)) = coming.next() else {
        return 0.0;
    };
    let prices = Prices::new(plan, line, step);
    let (next, workplace) = prices.next_step(forecast);
    let urgent =
        next.min(forecast.moves + WORST_STEP) + prices.debts() + prices.strandings(forecast)
            - forecast.earned;

    let mut rest = prices.kings(forecast);
    let mut weight = 1.0;
    // The registers whose numbers will still be known at a later step.
    let mut lasting = workplace.map_or(RegisterSet::ALL, |x| RegisterSet::ALL.without(x));
    for (later, forecast) in coming {
        weight *= DECAY;
        if let Action::Label(_) = later.action {
            lasting = plan.lasting_residents;
        }
        let price = prices.later_step(later, forecast, lasting);
        rest += weight * (price - forecast.moves).min(WORST_LATER_STEP);
    }
    let to_earn = plan.forecasts.last().map_or(0.0, |last| last.earned) - forecast.earned;
    let board_weight = (to_earn / ENDGAME).min(1.0);
    rest += board_weight * prices.disorder(line.step);
    urgent + rest / (1.0 + IMPATIENCE * waited as f32)
}

/// The files that the dragon, the horse or a king can move to.
#[derive(Clone, Copy)]
struct Reach {
    side: Side,
    now: Spots,
    on_empty_board: Spots,
}

struct Prices<'a> {
    plan: &'a Plan,
    board: &'a QuickBoard,
    foresight: &'a Foresight,
    step: &'a Step,
    /// By side, how far the nearest idler is from each square.
    walks: [Distances; 2],
    /// By side, the squares that an enemy idler cannot reach without giving check.
    shelters: [Spots; 2],
    dragon: Reach,
    horse: Reach,
    kings: OnceCell<[Reach; 2]>,
}

impl<'a> Prices<'a> {
    fn new(plan: &'a Plan, line: &'a ScriptLine, step: &'a Step) -> Self {
        let board = &line.board;
        let shelter = |side| {
            let around = |kind| attacks(kind, side, board.king(side), Spots::NONE);
            around(PieceKind::Gold) | around(PieceKind::King) & Spots::CORNERS
        };
        Self {
            plan,
            board,
            foresight: &line.foresight,
            step,
            walks: Side::BOTH.map(|side| board.walks(side)),
            shelters: Side::BOTH.map(shelter),
            dragon: slider_reach(board, PieceKind::ProRook),
            horse: slider_reach(board, PieceKind::ProBishop),
            kings: OnceCell::new(),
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
    fn place(&self, kind: PieceKind, to: Spot, at_once: bool) -> f32 {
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
            (_, true) => HINDERED,
            _ => OUT_OF_RANGE,
        }
    }

    fn push(&self, x: Register, at_once: bool) -> f32 {
        self.reach(self.dragon, x, at_once)
    }

    fn pop(&self, x: Register, at_once: bool) -> f32 {
        self.reach(self.horse, x, at_once)
    }

    fn print(&self, x: Register, at_once: bool) -> f32 {
        let kings = self
            .kings
            .get_or_init(|| Side::BOTH.map(|side| king_reach(self.board, side)));
        let in_range = kings.iter().filter(|king| king.on_empty_board.touches(x));
        in_range
            .map(|&king| self.reach(king, x, at_once))
            .fold(NEVER, f32::min)
    }

    /// The price of popping all that asides have pushed.
    fn debts(&self) -> f32 {
        let pushed = self.foresight.pushed().iter();
        pushed.map(|pushed| self.pop(pushed.origin, false)).sum()
    }

    /// The price of turning a value into the next step's operand, in place.
    fn convert(&self, content: Content, operand: Operand, forecast: &Forecast) -> f32 {
        match operand {
            _ if self.foresight.serves(content, operand) => 0.0,
            Operand::Constant(_) => {
                let zero = Content::of_number(self.plan.only_integers.then_some(0));
                let through_zero = forecast.moves_from(zero).map(|moves| moves + 1);
                let moves = forecast
                    .moves_from(content)
                    .into_iter()
                    .chain(through_zero)
                    .min();
                moves.map_or(NEVER, |moves| RECIPE_MOVES * f32::from(moves))
            }
            Operand::Place(_) if content.number.is_some() => FRESH_LABEL,
            Operand::Place(_) if self.plan.only_integers => FRESH_LABEL + RECIPE_MOVES,
            _ => NEVER,
        }
    }

    /// The price of turning what is in X into the next step's operand. Unlike
    /// [`Self::convert`], this looks at how the first operation can be played.
    fn build(&self, x: Register, operand: Operand, forecast: &Forecast) -> f32 {
        let rough = self.convert(self.foresight.registers[x], operand, forecast);
        if rough == 0.0 || operand.variable().is_some() {
            return rough.min(self.copy_by_arithmetic(x, operand));
        }
        let mut best = rough + soften(NEVER) - RECIPE_MOVES;
        let is_known = |&y: &Register| y == x || self.foresight.registers[y].number.is_some();
        for y in RegisterSet::ALL.filter(is_known) {
            let spot = Spot::new(x, y);
            for (operation, kind) in BUILDERS {
                let result = self
                    .foresight
                    .result(operation, spot, self.plan.only_integers);
                let rest = result.map_or(NEVER, |result| self.convert(result, operand, forecast));
                if rest < rough && rest + soften(1.0) < best {
                    best = best.min(rest + soften(self.place(kind, spot, true)));
                }
            }
        }
        best
    }

    /// For each register, the price of getting the next step's operand into it.
    fn fetches(&self, operand: Operand, forecast: &Forecast) -> [f32; 9] {
        let foresight = self.foresight;
        let (action, live) = (self.step.action, self.step.live);
        let convert = |content| self.convert(content, operand, forecast);
        let in_place = foresight.registers.0.map(convert);
        let copy_of = |x: Register| self.push(x, false) + in_place[x as usize];
        let by_copy = RegisterSet::ALL
            .filter(|&x| in_place[x as usize] < NEVER)
            .map(copy_of);
        let by_copy = by_copy.fold(NEVER, f32::min);
        // Popping the top into the register also pays its debt.
        let top = foresight.pushed().last();
        let from_top = top.map_or(NEVER, |top| {
            convert(top.content) - self.pop(top.origin, false)
        });

        // What was pushed above the variable that is written must be popped first.
        let mut below_top = foresight
            .pushed()
            .iter()
            .rev()
            .skip(usize::from(from_top < by_copy));
        let must_unwind = below_top.any(|pushed| Some(pushed.origin) == action.written());
        let saved = if must_unwind {
            RegisterSet::NONE
        } else {
            foresight.origins()
        };

        Register::ALL.map(|x| {
            let is_at_home = foresight.holds(x, Operand::Variable(x));
            let from_register = by_copy + self.pop(x, false);
            let is_top_saved_here = top.is_some_and(|top| top.origin == x) && live.contains(x);
            if !live.contains(x) || (saved.contains(x) && !action.needs_tidy_stack()) {
                let from_top = if is_top_saved_here && !is_at_home {
                    NEVER
                } else {
                    from_top
                };
                let price = self.build(x, operand, forecast).min(from_register);
                price.min(from_top + self.pop(x, true))
            } else if operand == Operand::Variable(x) || (is_at_home && foresight.holds(x, operand))
            {
                0.0
            } else if action.needs_tidy_stack() || action.written() == Some(x) {
                NEVER
            } else {
                let borrow = self.push(x, false) + self.pop(x, false);
                borrow + in_place[x as usize].min(from_register) + WAIT
            }
        })
    }

    /// The price of copying a variable by adding it to 0, or multiplying 1 by it.
    fn copy_by_arithmetic(&self, x: Register, operand: Operand) -> f32 {
        let kind = match self.foresight.registers[x].number {
            Some(0) if self.plan.only_integers => PieceKind::Pawn,
            Some(1) => PieceKind::Silver,
            _ => return NEVER,
        };
        let source = operand
            .variable()
            .filter(|&y| self.foresight.holds(y, operand));
        source.map_or(NEVER, |y| self.place(kind, Spot::new(x, y), true))
    }

    /// The least price of fetching the next step's operand into a register, and
    /// of `using` it there. With it comes that register.
    fn cheapest(
        &self,
        operand: Operand,
        forecast: &Forecast,
        using: impl Fn(Register, bool) -> f32,
    ) -> (f32, Option<Register>) {
        let foresight = self.foresight;
        let mut best = (NEVER, None);
        let consider = |best: &mut (f32, _), x, fetch: f32| {
            if fetch + 1.0 < best.0 {
                let price = fetch + using(x, fetch == 0.0);
                if price < best.0 {
                    *best = (price, Some(x));
                }
            }
        };
        // Most of the time the operand is ready, and no copy could do better.
        if foresight.pushed().is_empty() {
            for x in RegisterSet::ALL.filter(|&x| foresight.holds(x, operand)) {
                consider(&mut best, x, 0.0);
            }
            if best.0 <= COPY_MOVES {
                return best;
            }
        }
        for (x, fetch) in RegisterSet::ALL.zip(self.fetches(operand, forecast)) {
            consider(&mut best, x, fetch);
        }
        best
    }

    /// Its price, and the register that its operand is expected in.
    fn next_step(&self, forecast: &Forecast) -> (f32, Option<Register>) {
        match self.step.action {
            Action::Set(x, operand) => (self.fetches(operand, forecast)[x as usize], Some(x)),
            Action::Calculate(operation, x, operand) => {
                self.cheapest(operand, forecast, |y, at_once| {
                    self.place(piece_of(operation), Spot::new(x, y), at_once)
                })
            }
            Action::Push(operand) => {
                self.cheapest(operand, forecast, |x, at_once| self.push(x, at_once))
            }
            Action::Pop(x) => (self.pop(x, true), Some(x)),
            Action::Print(_, operand) => {
                self.cheapest(operand, forecast, |x, at_once| self.print(x, at_once))
            }
            Action::Jump { label, .. } => self.cheapest(label, forecast, |y, at_once| {
                self.jump(self.step.action, y, at_once)
            }),
            Action::Label(_) => (0.0, None),
        }
    }

    /// The price of a jump whose label is in Y.
    fn jump(&self, jump: Action, y: Register, at_once: bool) -> f32 {
        let Action::Jump {
            operation,
            condition,
            ..
        } = jump
        else {
            return NEVER;
        };
        let mut best = NEVER;
        for x in RegisterSet::ALL {
            if condition == Operand::Variable(x) || self.foresight.holds(x, condition) {
                for &kind in jumping_pieces(operation, condition) {
                    best = best.min(self.place(kind, Spot::new(x, y), at_once));
                }
            }
            if best < 2.0 {
                break;
            }
        }
        best
    }

    /// A rough price for a step after the next. Its operand may be built from
    /// the `lasting` registers.
    fn later_step(&self, step: &Step, forecast: &Forecast, lasting: RegisterSet) -> f32 {
        let on_spot = |kind| {
            forecast
                .spot
                .map_or(2.0, |spot| self.place(kind, spot, false))
        };
        let using = match step.action {
            Action::Set(x, Operand::Variable(y)) => self.push(y, false) + self.pop(x, false),
            Action::Set(..) | Action::Label(_) => 0.0,
            Action::Calculate(operation, ..) | Action::Jump { operation, .. } => {
                on_spot(piece_of(operation))
            }
            Action::Push(Operand::Variable(x)) => self.push(x, false),
            Action::Pop(x) => self.pop(x, false),
            Action::Print(_, Operand::Variable(x)) => self.print(x, false),
            Action::Push(_) | Action::Print(..) => 2.0,
        };
        let Some(operand @ (Operand::Constant(_) | Operand::Place(_))) = step.action.operand()
        else {
            return using;
        };
        let usable = match step.action {
            Action::Set(x, _) => RegisterSet::NONE.with(x),
            _ => RegisterSet::ALL,
        };
        let building = (usable & lasting).map(|x| {
            let content = self.foresight.registers[x];
            match self.foresight.serves(content, operand) {
                true => 0.0,
                false if step.live.contains(x) => NEVER,
                false => self.convert(content, operand, forecast),
            }
        });
        using + building.fold(forecast.building, f32::min)
    }

    /// The price of the state of the board.
    fn disorder(&self, step: usize) -> f32 {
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
    fn strandings(&self, forecast: &Forecast) -> f32 {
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
    fn kings(&self, forecast: &Forecast) -> f32 {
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

/// Keeps the price of an operation below [`WORST_OPERATION`], and 1 at 1. If the
/// next could cost far more than the rough price, no line would make this one.
fn soften(price: f32) -> f32 {
    WORST_OPERATION * price / (price + WORST_OPERATION - 1.0)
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
