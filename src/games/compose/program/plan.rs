//! A script and an opening, with all that the search can work out about them
//! before it starts.

use std::collections::BTreeMap;
use std::sync::Arc;

use shogi_core::{Color, PieceKind, Square};

use super::foresight::Content;
use super::opening::Opening;
use super::recipe::Recipe;
use super::register_set::RegisterSet;
use super::script::{Action, Operand, Script, Step};
use crate::games::compose::board::{Operands, Squares, attacks};
use crate::games::compose::weights::weights;
use crate::games::programs::piece_of;
use crate::lang::modan::flow::{BlockId, Jump};
use crate::lang::modan::program::{Operation, Register};

/// How many steps are looked at, the next one included.
const LOOKAHEAD: usize = 4;

/// What is expected of one step.
pub(super) struct Forecast {
    /// About how many moves it takes.
    pub moves: f32,
    /// How many of those go into building its operand.
    pub building: f32,
    /// The moves and rewards of all the steps before it, and its own moves.
    pub earned: f32,
    /// For its operand, if that is a constant.
    recipe: Option<Arc<Recipe>>,
    /// Where a loose piece will probably have to go.
    pub square: Option<Square>,
    /// For a label that only jumps from above reach, the first of them.
    pub first_jump: Option<usize>,
    /// The files on which a king could make the next print without a copy.
    pub print_files: RegisterSet,
    /// How much a king on each square is in the way of this and later steps.
    pub king_costs: [f32; Square::NUM],
    /// A bit for each kind of piece that this or a later step needs.
    needed_kinds: u16,
}

impl Forecast {
    /// How many operations turn a value into the step's constant.
    pub fn moves_from(&self, content: Content) -> Option<u8> {
        self.recipe.as_ref()?.moves_from(content.number?)
    }

    pub fn needs(&self, kind: PieceKind) -> bool {
        self.needed_kinds >> kind as u16 & 1 != 0
    }
}

pub(super) struct Plan {
    pub script: Script,
    pub opening: &'static Opening,
    /// One for each step.
    pub forecasts: Vec<Forecast>,
    /// The residents that the program never changes.
    pub lasting_residents: RegisterSet,
    /// No value is ever a Float, so `sub x x` is sure to give 0.
    pub only_integers: bool,
    /// Where pieces other than the fixtures may go.
    pub room_for_loose: Squares,
    /// How many lines of a beam may have the same registers and kings.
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
        let lasting = script.residents.iter().filter(never_changes);
        let mut plan = Self {
            lasting_residents: lasting.map(|&(x, _)| x).collect(),
            only_integers: !script.actions().any(divides) && !opening.numbers.0.contains(&None),
            forecasts: forecasts(&script),
            room_for_loose: Squares::ALL,
            variants: 1,
            script,
            opening,
        };
        plan.look_back();
        plan.find_first_jumps();
        plan
    }

    /// The next few steps.
    pub fn coming(&self, step: usize) -> impl Iterator<Item = (&Step, &Forecast)> {
        let steps = self.script.steps[step..].iter();
        steps.zip(&self.forecasts[step..]).take(LOOKAHEAD)
    }

    /// About how many moves the game takes after its opening.
    pub fn expected_moves(&self) -> usize {
        let moves = self.forecasts.iter().map(|forecast| forecast.moves);
        moves.sum::<f32>() as usize
    }

    /// The numbers that jumps name, and that must stay no label.
    pub fn missing_labels(&self) -> impl Iterator<Item = i64> {
        self.script
            .actions()
            .filter_map(|action| match action.target() {
                Jump::Missing(number) => Some(number),
                _ => None,
            })
    }

    /// Fills in what each forecast says about later steps.
    fn look_back(&mut self) {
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

/// The ranks that no king stands on or next to.
pub(super) const MIDDLE: Squares = Squares::ranks(4, 6);

/// Whether it is a jump that may have to be made near a king, because no
/// register of a middle rank is free to take its label.
pub(super) fn is_cramped_jump(step: &Step) -> bool {
    let Action::Jump { label, .. } = step.action else {
        return false;
    };
    let mut ranks = (!step.live).chain(label.variable());
    !ranks.any(|y| MIDDLE.contains(Square::of(y, y)))
}

/// What can be said of each step without the later ones.
fn forecasts(script: &Script) -> Vec<Forecast> {
    let mut recipes: BTreeMap<(i64, usize), Arc<Recipe>> = BTreeMap::new();
    let mut forecasts = Vec::new();
    let mut earned = 0.0;
    let mut previous_constant = None;
    let resident_values: Vec<i64> = script.residents.iter().map(|&(_, value)| value).collect();
    for (index, step) in script.steps.iter().enumerate() {
        let mut moves = match step.action {
            Action::Label(_) | Action::Set(_, Operand::Constant(_)) => 0.0,
            Action::Set(..) => weights().copy_moves,
            _ => weights().step_moves,
        };
        let mut recipe = None;
        let mut building = 0.0;
        if let Some(Operand::Constant(constant)) = step.action.operand() {
            // The first steps set the residents, each from those before it.
            let ready = &resident_values[..index.clamp(1, resident_values.len())];
            let new_recipe = || Arc::new(Recipe::new(constant, ready));
            let found = recipes
                .entry((constant, ready.len()))
                .or_insert_with(new_recipe);
            building = match step.action {
                Action::Set(..) => building_moves(found, ready, None),
                _ if ready.contains(&constant) => 0.0,
                _ => building_moves(found, ready, previous_constant.replace(constant)),
            };
            recipe = Some(found.clone());
        }
        match step.action {
            Action::Label(_) => previous_constant = None,
            Action::Jump {
                label: Operand::Place(_),
                ..
            } => building = weights().recipe_moves,
            _ => {}
        }
        moves += building;
        earned += moves;
        forecasts.push(Forecast {
            moves,
            building,
            earned,
            recipe,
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

/// About how many moves a constant takes, from a copy of a resident or from the
/// constant before it.
fn building_moves(recipe: &Recipe, residents: &[i64], previous: Option<i64>) -> f32 {
    let from = |number| Some(weights().recipe_moves * f32::from(recipe.moves_from(number)?));
    let from_copies = residents
        .iter()
        .filter_map(|&number| Some(weights().copy_moves + from(number)?));
    let ways = from_copies.chain(previous.and_then(from));
    ways.reduce(f32::min).unwrap_or(weights().copy_moves)
}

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
