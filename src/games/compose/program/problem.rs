//! A plan as a problem for the beam search. Its units of work are the script's steps. This
//! file chooses which moves are worth trying, and scores them with the heuristic.

use shogi_core::{Color, PieceKind};

use super::abstract_state::AbstractValue;
use super::heuristic::moves_left;
use super::node::{Role, ScriptNode};
use super::pieces::{KINGS_RANKS, fixtures, is_idler, may_promote};
use super::plan::Plan;
use super::script::{Action, Operand};
use crate::games::compose::board::{Operands, Squares};
use crate::games::compose::search::{Problem, Successor};
use crate::games::compose::tuning::Policy;
use crate::games::compose::tuning::program::{GRACE_FACTOR, MOVES_PER_VARIANT, POLICY};
use crate::games::shogi::{Ply, mix};

impl Problem for Plan {
    type Node = ScriptNode;
    type Choice = (Ply, Role);

    const POLICY: Policy = POLICY;

    fn start(&self) -> ScriptNode {
        ScriptNode::start(self)
    }

    fn total(&self) -> usize {
        self.script.steps.len()
    }

    fn done(node: &ScriptNode) -> usize {
        node.step
    }

    fn grace(&self, done: usize) -> usize {
        let forecast = self.forecasts.get(done);
        forecast.map_or(0, |forecast| GRACE_FACTOR * forecast.moves as usize)
    }

    fn position_key(node: &ScriptNode) -> u64 {
        node.board.key
    }

    fn successors(
        &self,
        node: &ScriptNode,
        waited: usize,
        may_occur: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Successor<Self::Choice>),
    ) {
        let variants = self.variants + (waited / MOVES_PER_VARIANT) as u64;
        let mut consider = |ply, role| {
            let Some(next) = node.play(self, ply, role) else {
                return;
            };
            if !may_occur(next.board.key) {
                return;
            }
            offer(Successor {
                chosen: (ply, role),
                score: -moves_left(self, &next, waited),
                done: next.step,
                transposition_key: transposition_key(&next, variants),
            });
        };
        let (board, without_fixture) = (&node.board, !fixtures(&node.board));
        let room = |kind| room_for(self, kind, board.mover) & without_fixture;
        board.for_each_ply(room, |ply| {
            if ply.promotes && !may_promote(board, ply.piece) {
                return;
            }
            if node.may_skip && ply.from.is_some() {
                consider(ply, Role::Skipped);
            }
            if node.is_step(self, ply) {
                consider(ply, Role::Step);
            }
            if is_useful_auxiliary(self, node, ply) {
                consider(ply, Role::Auxiliary);
            }
        });
    }

    fn after(&self, node: &ScriptNode, (ply, role): Self::Choice) -> Option<ScriptNode> {
        let next = node.play(self, ply, role)?;
        // The search counts repetitions only among its own moves, so it must not return to
        // a position of the opening.
        (!self.opening.has_passed(&next.board)).then_some(next)
    }
}

/// A hash of a node's step, abstract state and kings.
///
/// Nodes that differ only in where the other pieces stand are *variants* of each other, and
/// would crowd all else out of the beam. So the rest of the board only picks one of
/// `variants` buckets, and the beam keeps the best node of each bucket.
fn transposition_key(node: &ScriptNode, variants: u64) -> u64 {
    let kings = Color::all().map(|side| node.board.king(side).array_index() as u64);
    let key = kings.into_iter().fold(node.state.key(), mix);
    let bucket = node.board.key % variants;
    mix(mix(key, node.step as u64), bucket)
}

/// The squares to which the search lets a piece go.
fn room_for(plan: &Plan, kind: PieceKind, side: Color) -> Squares {
    match kind {
        PieceKind::King => KINGS_RANKS[side.array_index()],
        PieceKind::ProRook | PieceKind::ProBishop => Squares::ALL,
        _ if is_idler(kind) => Squares::ALL,
        _ => plan.room_for_loose,
    }
}

/// Whether a move is worth trying as an auxiliary move.
///
/// A move on the board is, because it may capture or get out of the way. A drop adds a
/// piece that must be captured again, so it has to bring a coming step's operand nearer.
fn is_useful_auxiliary(plan: &Plan, node: &ScriptNode, ply: Ply) -> bool {
    if ply.from.is_some() {
        // An idler's move that can be skipped gains nothing by running.
        return !(node.may_skip && is_idler(ply.piece));
    }
    let Some(new) = node.auxiliary_result(plan, ply) else {
        return false;
    };
    let x = ply.to.x();
    let old = node.state.registers[x];
    plan.coming(node.step).any(|(step, forecast)| {
        let operand = match step.action {
            // From 0 or 1, a single `add` or `mul` makes a copy of any variable.
            Action::Set(variable, Operand::Variable(_)) if variable == x => {
                if old.number != new.number && matches!(new.number, Some(0 | 1)) {
                    return true;
                }
                step.action.operand()
            }
            Action::Set(variable, _) if variable != x => None,
            action => action.operand(),
        };
        let distance = |value: AbstractValue| match operand {
            Some(operand) if node.state.serves(value, operand) => 0,
            Some(Operand::Constant(_)) => forecast.moves_from(value).unwrap_or(u8::MAX),
            Some(Operand::Symbol(_)) if value.number.is_some() => 1,
            _ => u8::MAX,
        };
        distance(new) < distance(old)
    })
}
