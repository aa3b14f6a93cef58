//! A plan is the input of one search: a script, an opening, and all that can be worked out
//! about them before the search starts. Most of that is a *forecast* for each step, which
//! does not depend on the board.

use std::collections::BTreeMap;
use std::sync::Arc;

use shogi_core::{Color, PieceKind, Square};

use super::abstract_state::AbstractValue;
use super::distance_table::DistanceTable;
use super::opening::Opening;
use super::pieces::MIDDLE;
use super::register_set::RegisterSet;
use super::script::{Action, Operand, Script, Step};
use crate::games::compose::board::{Operands, Squares, attacks};
use crate::games::compose::tuning::program::LOOKAHEAD;
use crate::games::compose::weights::weights;
use crate::games::programs::piece_of;
use crate::lang::modan::flow::{BlockId, Jump};
use crate::lang::modan::moves::{Operation, Register};

/// What is expected of one step.
pub(super) struct Forecast {
    /// About how many moves the step takes.
    pub moves: f32,
    /// How many of those moves go into building its operand.
    pub building: f32,
    /// The credit of a node that is at this step: the forecast moves and the rewards of all
    /// earlier steps, plus this step's moves. The heuristic subtracts it, so that nodes at
    /// different steps can be compared.
    pub earned: f32,
    /// The distances to the step's operand, if that is a constant.
    table: Option<Arc<DistanceTable>>,
    /// The square on which the step will probably be played, if it needs a loose piece.
    pub square: Option<Square>,
    /// For a label that is reached only by earlier steps, the index of the first jump to
    /// it.
    pub first_jump: Option<usize>,
    /// The files on which a king could make the next print without a copy.
    pub print_files: RegisterSet,
    /// For each square, how much a king there is in the way of this and later steps.
    pub king_costs: [f32; Square::NUM],
    /// A bit for each kind of piece that this or a later step needs.
    needed_kinds: u16,
}

impl Forecast {
    /// How many operations turn a value into the step's constant.
    pub fn moves_from(&self, value: AbstractValue) -> Option<u8> {
        self.table.as_ref()?.moves_from(value.number?)
    }

    /// Whether this or a later step needs a piece of this kind.
    pub fn needs(&self, kind: PieceKind) -> bool {
        self.needed_kinds >> kind as u16 & 1 != 0
    }
}

pub(super) struct Plan {
    pub script: Script,
    pub opening: &'static Opening,
    /// One for each step.
    pub forecasts: Vec<Forecast>,
    /// The registers of the pinned constants that the script never overwrites.
    pub always_pinned: RegisterSet,
    /// No value is ever a Float, so `sub x x` is sure to give 0.
    pub only_integers: bool,
    /// The squares to which loose pieces may go.
    pub room_for_loose: Squares,
    /// How many nodes of a beam may have the same step, abstract state and kings.
    pub variants: u64,
}

impl Plan {
    pub fn new(script: Script, opening: &'static Opening) -> Self {
        let divides = |action| matches!(action, Action::Calculate(Operation::Div, ..));
        let never_changes = |&&(x, value): &&(Register, i64)| {
            let is_write = |action: &Action| action.written() == Some(x);
            let setting = Action::Set(x, Operand::Constant(value));
            script.actions().filter(is_write).all(|it| it == setting)
        };
        let lasting = script.pinned.iter().filter(never_changes);
        let mut plan = Self {
            always_pinned: lasting.map(|&(x, _)| x).collect(),
            only_integers: !script.actions().any(divides) && !opening.numbers.0.contains(&None),
            forecasts: forecasts(&script),
            room_for_loose: Squares::ALL,
            variants: 1,
            script,
            opening,
        };
        plan.propagate_backward();
        plan.find_first_jumps();
        plan
    }

    /// The next few steps with their forecasts, starting with the index `step`.
    pub fn coming(&self, step: usize) -> impl Iterator<Item = (&Step, &Forecast)> {
        let steps = self.script.steps[step..].iter();
        steps.zip(&self.forecasts[step..]).take(LOOKAHEAD)
    }

    /// About how many moves the game takes after its opening.
    pub fn expected_moves(&self) -> usize {
        let moves = self.forecasts.iter().map(|forecast| forecast.moves);
        moves.sum::<f32>() as usize
    }

    /// The numbers that the program jumps to but never defines. Those jumps must still
    /// fail, so the game must not use these numbers as labels.
    pub fn missing_labels(&self) -> impl Iterator<Item = i64> {
        self.script
            .actions()
            .filter_map(|action| match action.target() {
                Jump::Missing(number) => Some(number),
                _ => None,
            })
    }

    /// Fills in what each forecast says about later steps, in one pass from the last step.
    fn propagate_backward(&mut self) {
        let mut print_files = RegisterSet::ALL;
        let mut king_costs = [0.0; Square::NUM];
        let mut needed_kinds = 0;
        for (step, forecast) in self.script.steps.iter().zip(&mut self.forecasts).rev() {
            let mut decay = weights().king_decay;
            if let Action::Print(_, operand) = step.action {
                print_files = operand.variable().map_or(!step.live, RegisterSet::only);
                decay = weights().king_decay_at_print;
            }
            king_costs = king_costs.map(|cost| cost * decay);
            if let Some(square) = forecast.square {
                let cost = if is_cramped_jump(step) {
                    weights().king_on_jump
                } else {
                    weights().king_on_step
                };
                king_costs[square.array_index()] += cost;
                for beside in attacks(PieceKind::King, Color::Black, square, Squares::NONE) {
                    king_costs[beside.array_index()] += weights().king_beside * cost;
                }
            }
            needed_kinds |= forecast.needed_kinds;
            forecast.print_files = print_files;
            forecast.king_costs = king_costs;
            forecast.needed_kinds = needed_kinds;
        }
    }

    /// Fills in `first_jump`. A computed jump may reach any label, so nothing is known if the
    /// script has a computed jump.
    fn find_first_jumps(&mut self) {
        let targets = || self.script.actions().map(Action::target);
        if targets().any(|target| target == Jump::Computed) {
            return;
        }
        let mut first_and_last: BTreeMap<BlockId, (usize, usize)> = BTreeMap::new();
        for (index, target) in targets().enumerate() {
            if let Jump::To(block) = target {
                first_and_last.entry(block).or_insert((index, index)).1 = index;
            }
        }
        for (index, action) in self.script.actions().enumerate() {
            if let Action::Label(block) = action
                && let Some(&(first, last)) = first_and_last.get(&block)
            {
                self.forecasts[index].first_jump = (last < index).then_some(first);
            }
        }
    }
}

/// Whether a step is a *cramped jump*: a jump whose label is not in a register of a middle rank,
/// and cannot be put in such a register because R4, R5 and R6 are all live. It may have to be
/// played beside a king.
pub(super) fn is_cramped_jump(step: &Step) -> bool {
    let Action::Jump { label, .. } = step.action else {
        return false;
    };
    let mut ranks = (!step.live).chain(label.variable());
    !ranks.any(|y| MIDDLE.contains(Square::of(y, y)))
}

/// The forecast for each step, without the fields that depend on later steps.
fn forecasts(script: &Script) -> Vec<Forecast> {
    let mut tables: BTreeMap<(i64, usize), Arc<DistanceTable>> = BTreeMap::new();
    let mut forecasts = Vec::new();
    let mut earned = 0.0;
    let mut previous_constant = None;
    let pinned_values: Vec<i64> = script.pinned.iter().map(|&(_, value)| value).collect();
    for (index, step) in script.steps.iter().enumerate() {
        let mut moves = match step.action {
            Action::Label(_) | Action::Set(_, Operand::Constant(_)) => 0.0,
            Action::Set(..) => weights().copy_moves,
            _ => weights().step_moves,
        };
        let mut table = None;
        let mut building = 0.0;
        if let Some(Operand::Constant(constant)) = step.action.operand() {
            // The first steps set the pinned constants, so each can use only those before
            // it.
            let ready = &pinned_values[..index.clamp(1, pinned_values.len())];
            let new_table = || Arc::new(DistanceTable::new(constant, ready));
            let found = tables
                .entry((constant, ready.len()))
                .or_insert_with(new_table);
            building = match step.action {
                Action::Set(..) => building_moves(found, ready, None),
                _ if ready.contains(&constant) => 0.0,
                _ => building_moves(found, ready, previous_constant.replace(constant)),
            };
            table = Some(found.clone());
        }
        match step.action {
            Action::Label(_) => previous_constant = None,
            Action::Jump {
                label: Operand::Symbol(_),
                ..
            } => building = weights().operation_moves,
            _ => {}
        }
        moves += building;
        earned += moves;
        forecasts.push(Forecast {
            moves,
            building,
            earned,
            table,
            square: likely_square(script, step),
            first_jump: None,
            print_files: RegisterSet::ALL,
            king_costs: [0.0; Square::NUM],
            needed_kinds: kinds_for(step.action),
        });
        earned += weights().reward;
    }
    forecasts
}

/// About how many moves it takes to build a constant, either from a copy of a pinned
/// constant, or in place from the previous constant.
fn building_moves(table: &DistanceTable, pinned: &[i64], previous: Option<i64>) -> f32 {
    let from = |number| Some(weights().operation_moves * f32::from(table.moves_from(number)?));
    let from_copies = pinned
        .iter()
        .filter_map(|&number| Some(weights().copy_moves + from(number)?));
    let ways = from_copies.chain(previous.and_then(from));
    ways.reduce(f32::min).unwrap_or(weights().copy_moves)
}

/// The square on which a calculation or a jump will probably be played. An operand that has
/// no register yet is expected on the middle rank.
fn likely_square(script: &Script, step: &Step) -> Option<Square> {
    let (x, y) = match step.action {
        Action::Calculate(_, x, operand) => (x, operand),
        Action::Jump {
            condition, label, ..
        } => (condition.variable()?, label),
        _ => return None,
    };
    Some(Square::of(x, script.register_of(y).unwrap_or(Register::R5)))
}

/// A bit for each kind of loose piece that an action needs, including those that build its
/// constant.
fn kinds_for(action: Action) -> u16 {
    let bit = |operation| 1 << piece_of(operation) as u16;
    let own = match action {
        Action::Calculate(operation, ..) | Action::Jump { operation, .. } => bit(operation),
        _ => 0,
    };
    match action.operand() {
        Some(Operand::Constant(_)) => {
            own | bit(Operation::Add) | bit(Operation::Sub) | bit(Operation::Mul)
        }
        _ => own,
    }
}
