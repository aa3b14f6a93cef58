//! The heuristic for a program: about how many moves a node still needs. It may overestimate,
//! since beam search only uses it to rank nodes. [The parent module](super) defines the terms.
//!
//! The next step is costed with care. The heuristic finds the cheapest square for it,
//! counting the moves that get the operand into that square's register, and a piece onto
//! the square. The few steps after it are costed roughly. Then come the pops that will undo
//! auxiliary pushes, and a penalty for an untidy board.

use shogi_core::{PieceKind, Square};

use super::abstract_state::{AbstractState, AbstractValue};
use super::costs::CostModel;
use super::node::ScriptNode;
use super::pieces::jumping_pieces;
use super::plan::{Forecast, Plan};
use super::register_set::RegisterSet;
use super::script::{Action, Operand, Step};
use crate::games::compose::board::Operands;
use crate::games::compose::tuning::program::{CHEAP_JUMP, NEVER, UNKNOWN_SQUARE_MOVES};
use crate::games::compose::weights::weights;
use crate::games::programs::piece_of;
use crate::lang::modan::moves::{Operation, Register, Registers};

/// The operations that build numbers, and their pieces.
const BUILDERS: [(Operation, PieceKind); 3] = [
    (Operation::Add, PieceKind::Pawn),
    (Operation::Sub, PieceKind::Gold),
    (Operation::Mul, PieceKind::Silver),
];

/// The heuristic's value, where lower is better. It is off by a constant, so only the
/// differences between nodes have a meaning. `waited` is the number of moves since the beam
/// last took a step.
pub(super) fn moves_left(plan: &Plan, node: &ScriptNode, waited: usize) -> f32 {
    let mut coming = plan.coming(node.step);
    let Some((step, forecast)) = coming.next() else {
        return 0.0;
    };
    let estimator = Estimator::new(plan, node, step, waited);
    let costs = &estimator.costs;
    let (next, scratch) = estimator.next_step(forecast);
    let urgent = next.min(forecast.moves + weights().worst_step)
        + estimator.pending_pops()
        + costs.stranded_pieces(forecast)
        - forecast.earned;

    // These costs matter less, and they fade while the beam waits for the next step.
    let mut rest = costs.kings(forecast);
    let mut weight = 1.0;
    // The registers whose numbers will still be known at a later step. The next step
    // overwrites its scratch register, and a label forgets all but the pinned constants.
    let mut lasting = scratch.map_or(RegisterSet::ALL, |x| RegisterSet::ALL.without(x));
    for (later, forecast) in coming {
        weight *= weights().decay;
        if let Action::Label(_) = later.action {
            lasting = plan.always_pinned;
        }
        let cost = estimator.later_step(later, forecast, lasting);
        rest += weight * (cost - forecast.moves).min(weights().worst_later_step);
    }
    let to_earn = plan.forecasts.last().map_or(0.0, |last| last.earned) - forecast.earned;
    let board_weight = (to_earn / weights().endgame).min(1.0);
    rest += board_weight * costs.board_penalty(node.step);
    urgent + rest / (1.0 + weights().impatience * waited as f32)
}

/// Costs the coming steps of one node.
struct Estimator<'a> {
    plan: &'a Plan,
    costs: CostModel<'a>,
    state: &'a AbstractState,
    /// The next step.
    step: &'a Step,
    /// The bound for [`Self::soften`].
    worst_operation: f32,
}

impl<'a> Estimator<'a> {
    fn new(plan: &'a Plan, node: &'a ScriptNode, step: &'a Step, waited: usize) -> Self {
        Self {
            plan,
            costs: CostModel::new(plan, &node.board, waited),
            state: &node.state,
            step,
            worst_operation: weights().worst_operation
                + weights().worst_operation_per_wait * waited as f32,
        }
    }

    /// The cost of popping all that auxiliary moves have pushed.
    fn pending_pops(&self) -> f32 {
        let pushed = self.state.pushed().iter();
        pushed
            .map(|pushed| self.costs.pop(pushed.origin, false))
            .sum()
    }

    /// The cost of turning a value into a step's operand in the same register, without
    /// looking at the board.
    fn convert(&self, value: AbstractValue, operand: Operand, forecast: &Forecast) -> f32 {
        match operand {
            _ if self.state.serves(value, operand) => 0.0,
            Operand::Constant(_) => {
                // `sub x x` turns any Integer into 0, from which the constant may be
                // nearer.
                let zero = AbstractValue::of_number(self.plan.only_integers.then_some(0));
                let through_zero = forecast.moves_from(zero).map(|moves| moves + 1);
                let moves = forecast
                    .moves_from(value)
                    .into_iter()
                    .chain(through_zero)
                    .min();
                moves.map_or(NEVER, |moves| weights().operation_moves * f32::from(moves))
            }
            Operand::Symbol(_) if value.number.is_some() => weights().fresh_label,
            Operand::Symbol(_) if self.plan.only_integers => {
                weights().fresh_label + weights().operation_moves
            }
            _ => NEVER,
        }
    }

    /// The cost of turning the value in X into the next step's operand. Unlike
    /// [`Self::convert`], this tries each first operation, and costs it on the board.
    fn build(&self, x: Register, operand: Operand, forecast: &Forecast) -> f32 {
        let rough = self.convert(self.state.registers[x], operand, forecast);
        if rough == 0.0 || operand.variable().is_some() {
            return rough.min(self.copy_by_arithmetic(x, operand));
        }
        let mut best = rough + self.soften(NEVER) - weights().operation_moves;
        let is_known = |&y: &Register| y == x || self.state.registers[y].number.is_some();
        for y in RegisterSet::ALL.filter(is_known) {
            let square = Square::of(x, y);
            for (operation, kind) in BUILDERS {
                let result = self
                    .state
                    .result(operation, square, self.plan.only_integers);
                let rest = result.map_or(NEVER, |result| self.convert(result, operand, forecast));
                // A move costs at least 1, so the slow look at the board can often be left
                // out.
                if rest + self.soften(1.0) < best {
                    best = best.min(rest + self.soften(self.costs.place(kind, square, true)));
                }
            }
        }
        best
    }

    /// Squeezes a cost into the range below `worst_operation`. With a bound of 3.6, the
    /// cost 1 stays 1, and 5 becomes 2.4.
    ///
    /// Of the operations that build a constant, only the first is costed on the board.
    /// Without this bound, a good move after which the next operation is awkward would look
    /// like a step backward.
    fn soften(&self, cost: f32) -> f32 {
        self.worst_operation * cost / (cost + self.worst_operation - 1.0)
    }

    /// For each register, the cost of getting the next step's operand into it. The operand
    /// can be built there, popped from the top of the stack, or copied from another
    /// register by a push and a pop. A live register has to be borrowed first.
    fn fetches(&self, operand: Operand, forecast: &Forecast) -> [f32; 9] {
        let (state, costs) = (self.state, &self.costs);
        let Step { action, live } = *self.step;
        let is_borrowed = |x| live.contains(x) && !state.holds(x, Operand::Variable(x));
        let convert = |value| self.convert(value, operand, forecast);
        // The cost of making the operand in each register. A borrowed register gets its
        // variable back by a pop that `pending_pops` already counts.
        let in_place = Registers::from_fn(|x| match operand == Operand::Variable(x) {
            true => 0.0,
            false => convert(state.registers[x]),
        });
        // The cheapest way to get the operand onto the stack, for a copy.
        let pushes = RegisterSet::ALL.map(|x| costs.push(x, false) + in_place[x]);
        let push = pushes.fold(NEVER, f32::min);

        // The operand may be on top of the stack already. The pop that fetches it then
        // replaces a pending pop. `saved` holds the registers that stay borrowed, and so
        // may be written.
        let mut saved = state.origins();
        let mut from_top = NEVER;
        if let Some((top, below)) = state.pushed().split_last()
            && !is_borrowed(top.origin)
            && convert(top.value) < push
        {
            from_top = convert(top.value) - costs.pop(top.origin, false);
            saved = below.iter().map(|pushed| pushed.origin).collect();
        }
        // If the step needs a borrowed register back, everything must be popped before it,
        // and no register stays borrowed.
        let mut needed = action
            .written()
            .into_iter()
            .chain(operand.variable().filter(|&y| is_borrowed(y)));
        if action.needs_tidy_stack() || needed.any(|x| saved.contains(x)) {
            saved = RegisterSet::NONE;
        }

        Register::ALL.map(|x| {
            let copy = push + costs.pop(x, false);
            if operand == Operand::Variable(x) {
                0.0
            } else if !live.contains(x) || saved.contains(x) {
                // X may be overwritten.
                let without_top = self.build(x, operand, forecast).min(copy);
                without_top.min(from_top + costs.pop(x, true))
            } else if !is_borrowed(x) && state.holds(x, operand) {
                0.0
            } else if action.needs_tidy_stack() || action.written() == Some(x) {
                // X is live, and cannot be borrowed during this step.
                NEVER
            } else {
                let borrow = costs.push(x, false) + costs.pop(x, false) + weights().wait;
                let fill = match is_borrowed(x) {
                    true => copy,
                    false => copy.min(in_place[x]),
                };
                borrow + fill
            }
        })
    }

    /// The cost of copying a variable into X by adding it to a 0, or multiplying a 1 by it.
    fn copy_by_arithmetic(&self, x: Register, operand: Operand) -> f32 {
        let kind = match self.state.registers[x].number {
            Some(0) if self.plan.only_integers => PieceKind::Pawn,
            Some(1) => PieceKind::Silver,
            _ => return NEVER,
        };
        let source = operand.variable().filter(|&y| self.state.holds(y, operand));
        source.map_or(NEVER, |y| self.costs.place(kind, Square::of(x, y), true))
    }

    /// The least cost of fetching the next step's operand into a register and playing the
    /// step from there, and that register. `using` gives the cost of playing the step, from
    /// the register and whether the operand is already in it.
    fn cheapest(
        &self,
        operand: Operand,
        forecast: &Forecast,
        using: impl Fn(Register, bool) -> f32,
    ) -> (f32, Option<Register>) {
        let state = self.state;
        let mut best = (NEVER, None);
        let consider = |best: &mut (f32, _), x, fetch: f32| {
            if fetch + 1.0 < best.0 {
                let cost = fetch + using(x, fetch == 0.0);
                if cost < best.0 {
                    *best = (cost, Some(x));
                }
            }
        };
        // Most of the time the operand is ready, and no copy could do better.
        if state.pushed().is_empty() {
            for x in RegisterSet::ALL.filter(|&x| state.holds(x, operand)) {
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

    /// The cost of the next step, and the register that it will use for its operand.
    fn next_step(&self, forecast: &Forecast) -> (f32, Option<Register>) {
        match self.step.action {
            Action::Set(x, operand) => (self.fetches(operand, forecast)[x as usize], Some(x)),
            Action::Calculate(operation, x, operand) => {
                self.cheapest(operand, forecast, |y, at_once| {
                    self.costs
                        .place(piece_of(operation), Square::of(x, y), at_once)
                })
            }
            Action::Push(operand) => {
                self.cheapest(operand, forecast, |x, at_once| self.costs.push(x, at_once))
            }
            Action::Pop(x) => (self.costs.pop(x, true), Some(x)),
            Action::Print(_, operand) => {
                self.cheapest(operand, forecast, |x, at_once| self.costs.print(x, at_once))
            }
            Action::Jump { label, .. } => self.cheapest(label, forecast, |y, at_once| {
                self.jump(self.step.action, y, at_once)
            }),
            Action::Label(_) => (0.0, None),
        }
    }

    /// The cost of playing a jump whose label is in Y, on the file of any register that
    /// holds its condition.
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
            let is_borrowed = (self.state.origins() & self.step.live).contains(x);
            let has_copy = !is_borrowed && self.state.holds(x, condition);
            if has_copy || condition == Operand::Variable(x) {
                for &kind in jumping_pieces(operation, condition) {
                    best = best.min(self.costs.place(kind, Square::of(x, y), at_once));
                }
            }
            if best < CHEAP_JUMP {
                break;
            }
        }
        best
    }

    /// A rough cost for a step after the next. Its operand may be built from what the
    /// `lasting` registers hold now.
    fn later_step(&self, step: &Step, forecast: &Forecast, lasting: RegisterSet) -> f32 {
        let on_square = |kind| {
            forecast.square.map_or(UNKNOWN_SQUARE_MOVES, |square| {
                self.costs.place(kind, square, false)
            })
        };
        let using = match step.action {
            Action::Set(x, Operand::Variable(y)) => {
                self.costs.push(y, false) + self.costs.pop(x, false)
            }
            Action::Set(..) | Action::Label(_) => 0.0,
            Action::Calculate(operation, ..) | Action::Jump { operation, .. } => {
                on_square(piece_of(operation))
            }
            Action::Push(Operand::Variable(x)) => self.costs.push(x, false),
            Action::Pop(x) => self.costs.pop(x, false),
            Action::Print(_, Operand::Variable(x)) => self.costs.print(x, false),
            Action::Push(_) | Action::Print(..) => UNKNOWN_SQUARE_MOVES,
        };
        let Some(operand @ (Operand::Constant(_) | Operand::Symbol(_))) = step.action.operand()
        else {
            return using;
        };
        let usable = match step.action {
            Action::Set(x, _) => RegisterSet::only(x),
            _ => RegisterSet::ALL,
        };
        let building = (usable & lasting).map(|x| {
            let value = self.state.registers[x];
            match self.state.serves(value, operand) {
                true => 0.0,
                false if step.live.contains(x) => NEVER,
                false => self.convert(value, operand, forecast),
            }
        });
        using + building.fold(forecast.building, f32::min)
    }
}
