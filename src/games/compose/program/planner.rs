//! Proposes configurations for a program, and turns each into a plan.
//!
//! The main choice is the [`Style`]. The styles range from one that gives short games but
//! may come to a dead end, to one that gives long games but can always go on.

use super::allocation::{SPILLED, assign_registers, pin_constants, room_to_pin};
use super::liveness::remove_dead_steps;
use super::opening::Opening;
use super::pieces::MIDDLE;
use super::plan::{Plan, is_cramped_jump};
use super::script::{Action, Operand, Script, Step};
use super::translate;
use crate::games::compose::random::Rng;
use crate::games::compose::tuning::program::{
    CONTENDER_PERCENT, CRAMPED_JUMP_MOVES, LONG_GAME, NODES_PER_VARIANT, SPARE_MOVES,
};
use crate::games::shogi::mix;
use crate::lang::modan::flow::{Flow, Jump};
use crate::lang::modan::moves::{Operation, Register};
use crate::lang::modan::program::Program;

/// How a program is turned into a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// Constants are folded, and the search builds them in its own way. It also numbers the
    /// labels, if it may. This needs registers to spare.
    Folded,
    /// Each instruction is played as it is.
    Literal,
    /// As `Literal`, but one register is spilled to the stack across every jump and label.
    /// That frees a middle rank for the jump.
    Spilled,
    /// Two registers are spilled, so every instruction can be moved to the middle ranks,
    /// and loose pieces may go nowhere else. A piece there is never beside a king or in a
    /// corner, so an idler can always capture it. No move then does lasting harm, and a
    /// search that keeps trying gets through.
    Cautious,
}

/// The choices that are made before a search.
#[derive(Clone, Copy)]
pub(super) struct Config {
    pub style: Style,
    pub opening: &'static Opening,
    /// The seed for choosing the pinned constants and the registers, and for the search.
    pub seed: u64,
}

pub(super) struct Planner<'a> {
    program: &'a Program,
    pub flow: Flow,
    /// Whether the game may have a label of its own, to skip its opening.
    may_label: bool,
    folded: Script,
    literal: Script,
    /// Each usable style other than `Cautious`, with the number of moves that it is
    /// expected to take. The best is first.
    styles: Vec<(usize, Style)>,
}

impl<'a> Planner<'a> {
    pub fn new(program: &'a Program, may_label: bool) -> Self {
        let flow = Flow::new(program);
        let mut planner = Self {
            folded: translate::folded(program, &flow),
            literal: translate::literal(program, &flow),
            styles: Vec::new(),
            program,
            flow,
            may_label,
        };
        remove_dead_steps(&mut planner.folded);
        remove_dead_steps(&mut planner.literal);
        let can_fold = room_to_pin(&planner.folded) > 0;
        for style in [Style::Folded, Style::Literal, Style::Spilled] {
            if style == Style::Folded && !can_fold {
                continue;
            }
            let plan = planner.plan(planner.with_longest_opening(style, 0), 1);
            let steps = plan.script.steps.iter();
            let cramped = steps.filter(|step| is_cramped_jump(step));
            let moves = plan.expected_moves() + CRAMPED_JUMP_MOVES * cramped.count();
            planner.styles.push((moves, style));
        }
        planner.styles.sort_by_key(|&(moves, _)| moves);
        planner
    }

    /// Whether any game for the program needs a label or a 王, which USI cannot hold.
    pub fn needs_label_or_ou(&self) -> bool {
        let needs = |action| matches!(action, Action::Label(_) | Action::Print(Operation::Putn, _));
        self.literal.actions().any(needs)
    }

    /// About how many moves a search will make, for sharing out the effort.
    pub fn expected_moves(&self) -> usize {
        self.styles[0].0 + SPARE_MOVES
    }

    /// Proposes `count` configurations. The first of them has the best style and the longest
    /// opening, and so is the safest. The others are drawn at random from the styles that come
    /// close to the best. The best style is twice as likely as any other.
    pub fn configs(&self, count: usize, seed: u64) -> Vec<Config> {
        let (fewest, best) = self.styles[0];
        let contenders = self
            .styles
            .iter()
            .filter(|(moves, _)| 100 * moves <= CONTENDER_PERCENT * fewest);
        let styles: Vec<Style> = contenders.map(|&(_, style)| style).chain([best]).collect();
        let mut rng = Rng(seed);
        let mut configs = vec![self.with_longest_opening(best, mix(seed, 0))];
        for number in 1..count {
            let mut config = self.with_longest_opening(rng.pick(&styles), mix(seed, number as u64));
            if fewest <= LONG_GAME {
                config.opening = rng.pick(&self.openings_for(config.style));
            }
            configs.push(config);
        }
        configs
    }

    /// The configurations to try if those find nothing: each style once, and then
    /// `Cautious` with one seed after another, for ever.
    pub fn fallbacks(&self, seed: u64) -> impl Iterator<Item = Config> {
        let quicker = self.styles.iter().map(|&(_, style)| style);
        let styles = quicker.chain(std::iter::repeat(Style::Cautious));
        styles
            .zip(0..)
            .map(move |(style, number)| self.with_longest_opening(style, mix(!seed, number)))
    }

    /// A configuration with the longest opening that the style can use.
    pub fn with_longest_opening(&self, style: Style, seed: u64) -> Config {
        let longest = self.openings_for(style).pop();
        Config {
            style,
            opening: longest.expect("the book has both kinds"),
            seed,
        }
    }

    /// The openings that a style can use, from the shortest to the longest. Skipped
    /// openings do more in fewer moves, so they are used unless their label is not allowed,
    /// or the program might jump to it or defines it.
    fn openings_for(&self, style: Style) -> Vec<&'static Opening> {
        let keeps_labels = style != Style::Folded || self.folded.symbols.is_empty();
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

    /// The plan for a search with this configuration and this width.
    pub fn plan(&self, config: Config, width: usize) -> Plan {
        let mut plan = Plan::new(self.script(config), config.opening);
        plan.variants = width.div_ceil(NODES_PER_VARIANT) as u64;
        if config.style == Style::Cautious {
            plan.room_for_loose = MIDDLE;
        }
        plan
    }

    /// The script for a configuration, with its registers allocated.
    fn script(&self, config: Config) -> Script {
        let (style, opening) = (config.style, config.opening);
        let rng = &mut Rng(config.seed);
        let mut script = match style {
            Style::Folded => self.folded.clone(),
            Style::Literal => self.literal.clone(),
            // Spilling reads variables that are otherwise dead. So it starts from a fresh
            // script, which still has the steps that set them.
            Style::Spilled => translate::literal(self.program, &self.flow),
            Style::Cautious => translate::spelled_out(self.program, &self.flow),
        };
        match style {
            Style::Folded => {
                pin_constants(&mut script, rng);
                script.rename(&assign_registers(&script, opening, false, rng));
            }
            Style::Literal => script.rename(&assign_registers(&script, opening, false, rng)),
            Style::Spilled => {
                script.rename(&assign_registers(&self.literal, opening, true, rng));
                spill(&mut script, &[SPILLED]);
            }
            Style::Cautious => spill(&mut script, &[SPILLED, Register::R6]),
        }
        script
    }
}

/// Pushes these registers before every jump and label, and pops them after it. That frees
/// them for the jump's operands. Every path into a label then has the same values on the
/// stack, whether it jumps there or falls through.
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
    remove_dead_steps(script);
}
