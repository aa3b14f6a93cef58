//! The ways in which a program can be approached, from the one that gives the
//! shortest games to the one that always arrives.

use super::dice::Dice;
use super::liveness::prune;
use super::opening::Opening;
use super::plan::{MIDDLE, Plan, is_cramped_jump};
use super::registers::{SPILLED, add_residents, choose_homes, room_for_residents};
use super::script::{Action, Operand, Script, Step};
use super::translate;
use crate::games::shogi::mix;
use crate::lang::modan::flow::{Flow, Jump};
use crate::lang::modan::program::{Operation, Program, Register};

/// What a jump near a king is expected to cost, with the risk of a dead end.
const CRAMPED_JUMP_MOVES: usize = 12;
/// A style is tried if it expects at most this many moves for each 100 of the best.
const CONTENDERS_MOVES: usize = 120;
/// A game that expects more moves than this always gets the longest opening.
const LONG_GAME: usize = 400;
/// One in this many lines of a beam may be a variant of the same line.
const LINES_PER_VARIANT: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// The search builds the constants, and picks the labels if it may. That needs
    /// a register to spare.
    Folded,
    /// Each instruction is played as it is.
    Literal,
    /// As `Literal`, but one variable is on the stack during every jump.
    Spilled,
    /// Two variables are, so every instruction can be moved to the middle ranks,
    /// and the loose pieces stay there. None is then ever beside a king or in a
    /// corner, and an idler can always capture it. So no move does lasting harm, and a search
    /// that keeps trying gets through.
    Cautious,
}

#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub style: Style,
    pub opening: &'static Opening,
    /// Chooses the residents and the registers.
    pub seed: u64,
}

pub(super) struct Strategist<'a> {
    program: &'a Program,
    pub flow: Flow,
    /// Whether the game may have a label of its own, to skip its opening.
    may_label: bool,
    folded: Script,
    literal: Script,
    /// Each style that can be used, but for `Cautious`, with the moves that it
    /// expects. The best is first.
    styles: Vec<(usize, Style)>,
}

impl<'a> Strategist<'a> {
    pub fn new(program: &'a Program, may_label: bool) -> Self {
        let flow = Flow::new(program);
        let mut strategist = Self {
            folded: translate::folded(program, &flow),
            literal: translate::literal(program, &flow),
            styles: Vec::new(),
            program,
            flow,
            may_label,
        };
        prune(&mut strategist.folded);
        prune(&mut strategist.literal);
        let can_fold = room_for_residents(&strategist.folded) > 0;
        let styles = [Style::Folded, Style::Literal, Style::Spilled];
        for style in styles.into_iter().skip(usize::from(!can_fold)) {
            let plan = strategist.plan(strategist.thorough(style, 0), 1);
            let steps = plan.script.steps.iter();
            let cramped = steps.filter(|step| is_cramped_jump(step));
            let moves = plan.expected_moves() + CRAMPED_JUMP_MOVES * cramped.count();
            strategist.styles.push((moves, style));
        }
        strategist.styles.sort_by_key(|&(moves, _)| moves);
        strategist
    }

    pub fn needs_label_or_ou(&self) -> bool {
        let needs = |action| matches!(action, Action::Label(_) | Action::Print(Operation::Putn, _));
        self.literal.actions().any(needs)
    }

    /// About how many moves a search makes. Even the shortest takes some time.
    pub fn expected_moves(&self) -> usize {
        self.styles[0].0 + 30
    }

    /// Approaches that are worth a try. The first is the safest.
    pub fn approaches(&self, count: usize, seed: u64) -> Vec<Approach> {
        let (fewest, best) = self.styles[0];
        let contenders = self
            .styles
            .iter()
            .filter(|(moves, _)| 100 * moves <= CONTENDERS_MOVES * fewest);
        let styles: Vec<Style> = contenders.map(|&(_, style)| style).chain([best]).collect();
        let mut dice = Dice(seed);
        let mut approaches = vec![self.thorough(best, mix(seed, 0))];
        for number in 1..count {
            let mut approach = self.thorough(dice.pick(&styles), mix(seed, number as u64));
            if fewest <= LONG_GAME {
                approach.opening = dice.pick(&self.openings_for(approach.style));
            }
            approaches.push(approach);
        }
        approaches
    }

    /// What to try if those find nothing. It never ends.
    pub fn fallbacks(&self, seed: u64) -> impl Iterator<Item = Approach> {
        let hopeful = self.styles.iter().map(|&(_, style)| style);
        let styles = hopeful.chain(std::iter::repeat(Style::Cautious));
        styles
            .zip(0..)
            .map(move |(style, number)| self.thorough(style, mix(!seed, number)))
    }

    /// An approach with the longest opening.
    pub fn thorough(&self, style: Style, seed: u64) -> Approach {
        let longest = self.openings_for(style).pop();
        Approach {
            style,
            opening: longest.expect("the book has both kinds"),
            seed,
        }
    }

    /// The skipped openings, which are shorter, unless the program might notice
    /// their label.
    fn openings_for(&self, style: Style) -> Vec<&'static Opening> {
        let keeps_labels = style != Style::Folded || self.folded.places.is_empty();
        let is_free = |label: i64| {
            let may_name_it = |jump| jump == Jump::Computed || jump == Jump::Missing(label);
            let may_be_named = self.flow.blocks.iter().any(|block| may_name_it(block.jump));
            let is_defined = keeps_labels && self.program.small_labels.contains_key(&label);
            self.may_label && !may_be_named && !is_defined
        };
        let all = || Opening::all().iter();
        let skipped: Vec<_> = all()
            .filter(|opening| opening.label.is_some_and(is_free))
            .collect();
        match skipped.is_empty() {
            true => all().filter(|opening| opening.label.is_none()).collect(),
            false => skipped,
        }
    }

    /// Makes ready for a search of this width.
    pub fn plan(&self, approach: Approach, width: usize) -> Plan {
        let mut plan = Plan::new(self.script(approach), approach.opening);
        plan.variants = width.div_ceil(LINES_PER_VARIANT) as u64;
        if approach.style == Style::Cautious {
            plan.room_for_loose = MIDDLE;
        }
        plan
    }

    fn script(&self, approach: Approach) -> Script {
        let (style, opening) = (approach.style, approach.opening);
        let dice = &mut Dice(approach.seed);
        let mut script = match style {
            Style::Folded => self.folded.clone(),
            Style::Literal => self.literal.clone(),
            // A spill reads variables that are otherwise dead, so it starts from
            // a script that still has all their steps.
            Style::Spilled => translate::literal(self.program, &self.flow),
            Style::Cautious => translate::spelled_out(self.program, &self.flow),
        };
        match style {
            Style::Folded => {
                add_residents(&mut script, dice);
                script.rename(&choose_homes(&script, opening, false, dice));
            }
            Style::Literal => script.rename(&choose_homes(&script, opening, false, dice)),
            Style::Spilled => {
                script.rename(&choose_homes(&self.literal, opening, true, dice));
                spill(&mut script, &[SPILLED]);
            }
            Style::Cautious => spill(&mut script, &[SPILLED, Register::R6]),
        }
        script
    }
}

/// Saves the variables in these registers on the stack across every jump, which
/// frees the registers for the jump's operands.
fn spill(script: &mut Script, spilled: &[Register]) {
    let pushes = spilled.iter().map(|&x| Action::Push(Operand::Variable(x)));
    let pops = spilled.iter().rev().map(|&x| Action::Pop(x));
    let mut actions = Vec::new();
    let mut is_reached = true;
    for action in script.actions() {
        if !matches!(action, Action::Jump { .. } | Action::Label(_)) {
            actions.push(action);
            continue;
        }
        if is_reached {
            actions.extend(pushes.clone());
        }
        actions.push(action);
        is_reached = !action.always_jumps();
        if is_reached {
            actions.extend(pops.clone());
        }
    }
    script.steps = actions.into_iter().map(Step::new).collect();
    prune(script);
}
