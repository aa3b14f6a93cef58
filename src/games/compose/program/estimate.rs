//! Scores a line by about how many moves it still needs.
//!
//! The next step is priced with care: the cheapest square for it, with what it
//! takes to get the operand into that square's register and a piece onto the
//! square. The few steps after it are priced roughly. To that come the pops
//! that the line owes, and the captures that will tidy its board.

use shogi_core::{PieceKind, Square};

use super::foresight::{Content, Foresight};
use super::line::{ScriptLine, jumping_pieces};
use super::plan::{Forecast, Plan};
use super::prices::{NEVER, Prices};
use super::register_set::RegisterSet;
use super::script::{Action, Operand, Step};
use crate::games::compose::board::Operands;
use crate::games::compose::weights::weights;
use crate::games::programs::piece_of;
use crate::lang::modan::program::{Operation, Register, Registers};

/// The operations that build numbers, and their pieces.
const BUILDERS: [(Operation, PieceKind); 3] = [
    (Operation::Add, PieceKind::Pawn),
    (Operation::Sub, PieceKind::Gold),
    (Operation::Mul, PieceKind::Silver),
];

/// Only the differences between lines have a meaning. `waited` is the number of
/// moves since the beam last took a step.
pub(super) fn moves_left(plan: &Plan, line: &ScriptLine, waited: usize) -> f32 {
    let mut coming = plan.coming(line.step);
    let Some((step, forecast)) = coming.next() else {
        return 0.0;
    };
    let estimator = Estimator::new(plan, line, step, waited);
    let prices = &estimator.prices;
    let (next, workplace) = estimator.next_step(forecast);
    let urgent = next.min(forecast.moves + weights().worst_step)
        + estimator.debts()
        + prices.strandings(forecast)
        - forecast.earned;

    let mut rest = prices.kings(forecast);
    let mut weight = 1.0;
    // The registers whose numbers will still be known at a later step.
    let mut lasting = workplace.map_or(RegisterSet::ALL, |x| RegisterSet::ALL.without(x));
    for (later, forecast) in coming {
        weight *= weights().decay;
        if let Action::Label(_) = later.action {
            lasting = plan.lasting_residents;
        }
        let price = estimator.later_step(later, forecast, lasting);
        rest += weight * (price - forecast.moves).min(weights().worst_later_step);
    }
    let to_earn = plan.forecasts.last().map_or(0.0, |last| last.earned) - forecast.earned;
    let board_weight = (to_earn / weights().endgame).min(1.0);
    rest += board_weight * prices.disorder(line.step);
    urgent + rest / (1.0 + weights().impatience * waited as f32)
}

/// Prices the steps of one line.
struct Estimator<'a> {
    plan: &'a Plan,
    prices: Prices<'a>,
    foresight: &'a Foresight,
    step: &'a Step,
    worst_operation: f32,
}

impl<'a> Estimator<'a> {
    fn new(plan: &'a Plan, line: &'a ScriptLine, step: &'a Step, waited: usize) -> Self {
        Self {
            plan,
            prices: Prices::new(plan, &line.board, waited),
            foresight: &line.foresight,
            step,
            worst_operation: weights().worst_operation + weights().relent * waited as f32,
        }
    }

    /// The price of popping all that asides have pushed.
    fn debts(&self) -> f32 {
        let pushed = self.foresight.pushed().iter();
        pushed
            .map(|pushed| self.prices.pop(pushed.origin, false))
            .sum()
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
                moves.map_or(NEVER, |moves| weights().recipe_moves * f32::from(moves))
            }
            Operand::Place(_) if content.number.is_some() => weights().fresh_label,
            Operand::Place(_) if self.plan.only_integers => {
                weights().fresh_label + weights().recipe_moves
            }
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
        let mut best = rough + self.soften(NEVER) - weights().recipe_moves;
        let is_known = |&y: &Register| y == x || self.foresight.registers[y].number.is_some();
        for y in RegisterSet::ALL.filter(is_known) {
            let square = Square::of(x, y);
            for (operation, kind) in BUILDERS {
                let result = self
                    .foresight
                    .result(operation, square, self.plan.only_integers);
                let rest = result.map_or(NEVER, |result| self.convert(result, operand, forecast));
                if rest + self.soften(1.0) < best {
                    best = best.min(rest + self.soften(self.prices.place(kind, square, true)));
                }
            }
        }
        best
    }

    /// Squeezes a price into the range below `worst_operation`. With a worst of 3.6, the
    /// price 1 stays 1, and 5 becomes 2.4.
    ///
    /// Only the next operation is priced on the real board. Without this bound, a move
    /// that uncovers an awkward one would look like a step backward.
    fn soften(&self, price: f32) -> f32 {
        self.worst_operation * price / (price + self.worst_operation - 1.0)
    }

    /// For each register, the price of getting the next step's operand into it.
    fn fetches(&self, operand: Operand, forecast: &Forecast) -> [f32; 9] {
        let (foresight, prices) = (self.foresight, &self.prices);
        let Step { action, live } = *self.step;
        let is_borrowed = |x| live.contains(x) && !foresight.holds(x, Operand::Variable(x));
        let convert = |content| self.convert(content, operand, forecast);
        // A borrowed register has its variable again once the debts are paid.
        let in_place = Registers::from_fn(|x| match operand == Operand::Variable(x) {
            true => 0.0,
            false => convert(foresight.registers[x]),
        });
        let pushes = RegisterSet::ALL.map(|x| prices.push(x, false) + in_place[x]);
        let push = pushes.fold(NEVER, f32::min);

        // The operand may be on the stack already. Popping it also pays its debt.
        let mut saved = foresight.origins();
        let mut from_top = NEVER;
        if let Some((top, below)) = foresight.pushed().split_last()
            && !is_borrowed(top.origin)
            && convert(top.content) < push
        {
            from_top = convert(top.content) - prices.pop(top.origin, false);
            saved = below.iter().map(|pushed| pushed.origin).collect();
        }
        // If the step needs a saved variable back, all above it are popped first.
        let mut needed = action
            .written()
            .into_iter()
            .chain(operand.variable().filter(|&y| is_borrowed(y)));
        if action.needs_tidy_stack() || needed.any(|x| saved.contains(x)) {
            saved = RegisterSet::NONE;
        }

        Register::ALL.map(|x| {
            let copy = push + prices.pop(x, false);
            if operand == Operand::Variable(x) {
                0.0
            } else if !live.contains(x) || saved.contains(x) {
                let without_top = self.build(x, operand, forecast).min(copy);
                without_top.min(from_top + prices.pop(x, true))
            } else if !is_borrowed(x) && foresight.holds(x, operand) {
                0.0
            } else if action.needs_tidy_stack() || action.written() == Some(x) {
                NEVER
            } else {
                let borrow = prices.push(x, false) + prices.pop(x, false) + weights().wait;
                borrow
                    + if is_borrowed(x) {
                        copy
                    } else {
                        copy.min(in_place[x])
                    }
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
        source.map_or(NEVER, |y| self.prices.place(kind, Square::of(x, y), true))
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
            if best.0 <= weights().copy_moves {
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
                    self.prices
                        .place(piece_of(operation), Square::of(x, y), at_once)
                })
            }
            Action::Push(operand) => {
                self.cheapest(operand, forecast, |x, at_once| self.prices.push(x, at_once))
            }
            Action::Pop(x) => (self.prices.pop(x, true), Some(x)),
            Action::Print(_, operand) => self.cheapest(operand, forecast, |x, at_once| {
                self.prices.print(x, at_once)
            }),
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
            let is_borrowed = (self.foresight.origins() & self.step.live).contains(x);
            let has_copy = !is_borrowed && self.foresight.holds(x, condition);
            if has_copy || condition == Operand::Variable(x) {
                for &kind in jumping_pieces(operation, condition) {
                    best = best.min(self.prices.place(kind, Square::of(x, y), at_once));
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
        let on_square = |kind| {
            forecast
                .square
                .map_or(2.0, |square| self.prices.place(kind, square, false))
        };
        let using = match step.action {
            Action::Set(x, Operand::Variable(y)) => {
                self.prices.push(y, false) + self.prices.pop(x, false)
            }
            Action::Set(..) | Action::Label(_) => 0.0,
            Action::Calculate(operation, ..) | Action::Jump { operation, .. } => {
                on_square(piece_of(operation))
            }
            Action::Push(Operand::Variable(x)) => self.prices.push(x, false),
            Action::Pop(x) => self.prices.pop(x, false),
            Action::Print(_, Operand::Variable(x)) => self.prices.print(x, false),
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
}
