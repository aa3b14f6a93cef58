//! A node of the search for a program, and the rules for the moves that may follow it.
//!
//! These rules and the abstract state are what makes a game do the same as its script. The
//! heuristic only chooses among the moves that they allow.

use shogi_core::PieceKind;

use super::abstract_state::{AbstractState, AbstractValue};
use super::pieces::{can_idle, is_idler, jumping_pieces};
use super::plan::Plan;
use super::script::{Action, Operand};
use crate::games::compose::board::{Operands, QuickBoard};
use crate::games::programs::piece_of;
use crate::games::shogi::Ply;
use crate::lang::modan::moves::Operation;

/// What a move is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The move is the script's next step.
    Step,
    /// The move runs, but the program cannot notice it.
    Auxiliary,
    /// The move never runs, because it stands between a jump that is always taken and the
    /// next label. So it can be any move.
    Skipped,
}

/// A game that has taken the first steps of a script.
#[derive(Clone)]
pub(super) struct ScriptNode {
    pub board: QuickBoard,
    pub state: AbstractState,
    /// The index of the next step.
    pub step: usize,
    /// Whether the next move may be [skipped](Role::Skipped). It may if no move has run
    /// since a jump that is always taken. Labels that the script has passed since then are
    /// written after the skipped moves.
    pub may_skip: bool,
}

impl ScriptNode {
    /// The node after the plan's opening.
    pub fn start(plan: &Plan) -> Self {
        let opening = plan.opening;
        let mut node = Self {
            board: opening.board.clone(),
            state: AbstractState::new(opening.numbers),
            step: 0,
            may_skip: opening.label.is_some(),
        };
        for number in plan.missing_labels().chain(opening.label) {
            node.state.reserve(number);
        }
        node.take_free_steps(plan);
        node
    }

    /// Whether this move is the next step: the right piece, on a square whose registers
    /// hold the step's operands.
    pub fn is_step(&self, plan: &Plan, ply: Ply) -> bool {
        let state = &self.state;
        let action = plan.script.steps[self.step].action;
        let (x, y) = (ply.to.x(), ply.to.y());
        let fits = match action {
            Action::Calculate(operation, variable, operand) => {
                ply.piece == piece_of(operation)
                    && x == variable
                    && !state.origins().contains(x)
                    && state.holds(y, operand)
            }
            Action::Push(operand) => ply.piece == PieceKind::ProRook && state.holds(x, operand),
            Action::Pop(variable) => ply.piece == PieceKind::ProBishop && x == variable,
            Action::Print(_, operand) => ply.piece == PieceKind::King && state.holds(x, operand),
            Action::Jump {
                operation,
                condition,
                label,
                ..
            } => {
                jumping_pieces(operation, condition).contains(&ply.piece)
                    && state.holds(x, condition)
                    && state.holds(y, label)
            }
            Action::Set(..) | Action::Label(_) => false,
        };
        fits && (state.pushed().is_empty() || !action.needs_tidy_stack())
    }

    /// The value that an auxiliary move of a loose piece leaves in X, or `None` if that move
    /// is not allowed. It may not overwrite a live register, unless that is borrowed.
    pub fn auxiliary_result(&self, plan: &Plan, ply: Ply) -> Option<AbstractValue> {
        // A knight (`div`) would make a Float, and the other pieces do not calculate.
        let operation = match ply.piece {
            PieceKind::ProPawn => Operation::Mov,
            PieceKind::Pawn => Operation::Add,
            PieceKind::Gold => Operation::Sub,
            PieceKind::Silver => Operation::Mul,
            PieceKind::Lance => Operation::Mod,
            _ => return None,
        };
        let x = ply.to.x();
        let live = plan.script.steps[self.step].live;
        if live.contains(x) && !self.state.origins().contains(x) {
            return None;
        }
        self.state.result(operation, ply.to, plan.only_integers)
    }

    /// The node after a pseudo-legal move, unless the move is illegal or is not safe as an
    /// auxiliary move. A move with the role `Step` must have passed [`Self::is_step`].
    pub fn play(&self, plan: &Plan, ply: Ply, role: Role) -> Option<Self> {
        let state = match role {
            Role::Step => self.state_after_step(plan, ply),
            Role::Auxiliary => self.state_after_auxiliary(plan, ply)?,
            Role::Skipped => self.state.clone(),
        };
        let board = self.board.after(ply);
        // A king cannot flee without printing. So a move may give check only if an idler
        // can answer it, which also rules out mate.
        if board.is_in_check(self.board.mover)
            || (board.is_in_check(board.mover) && !can_idle(&board))
        {
            return None;
        }
        let always_jumps = plan.script.steps[self.step].action.always_jumps();
        let mut next = Self {
            board,
            state,
            step: self.step + usize::from(role == Role::Step),
            may_skip: role == Role::Skipped || (role == Role::Step && always_jumps),
        };
        next.take_free_steps(plan);
        Some(next)
    }

    fn state_after_step(&self, plan: &Plan, ply: Ply) -> AbstractState {
        let mut state = self.state.clone();
        match plan.script.steps[self.step].action {
            Action::Calculate(_, x, _) | Action::Pop(x) => {
                state.write(x, AbstractValue::default(), self.step);
                state.define(x);
            }
            Action::Jump {
                label: Operand::Symbol(symbol),
                ..
            } => state.claim(ply.to.y(), symbol),
            _ => {}
        }
        state
    }

    fn state_after_auxiliary(&self, plan: &Plan, ply: Ply) -> Option<AbstractState> {
        let live = plan.script.steps[self.step].live;
        let x = ply.to.x();
        match ply.piece {
            PieceKind::ProRook => self.state.after_push(x, live),
            PieceKind::ProBishop => self.state.after_pop(x, live, self.step),
            kind if is_idler(kind) => Some(self.state.clone()),
            _ => {
                let value = self.auxiliary_result(plan, ply)?;
                let mut state = self.state.clone();
                state.write(x, value, self.step);
                Some(state)
            }
        }
    }

    /// Passes the steps that take no move: a label, and a `Set` whose value is already in
    /// its register.
    fn take_free_steps(&mut self, plan: &Plan) {
        let state = &mut self.state;
        while let Some(step) = plan.script.steps.get(self.step) {
            match step.action {
                Action::Label(_) if state.pushed().is_empty() => {
                    state.pass_label(step.live, plan.forecasts[self.step].first_jump);
                    for &(x, number) in &plan.script.pinned {
                        if (step.live & plan.always_pinned).contains(x) {
                            state.assume_number(x, number, self.step);
                        }
                    }
                }
                Action::Set(x, operand)
                    if state.holds(x, operand) && !state.origins().contains(x) =>
                {
                    state.define(x);
                }
                _ => break,
            }
            self.step += 1;
        }
    }
}
