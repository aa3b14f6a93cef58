//! Takes a state through the moves of one block, and decides how to make each.
//!
//! The planner walks a block to learn where it leads. Codegen and `--debug`
//! walk it again from the final state, and follow the same decisions, so the
//! three cannot disagree.

use super::arithmetic::{Arithmetic, Calculation, Check, Checks, Method};
use super::calls::Linkage;
use super::facts::{Fact, Kind};
use super::held::CHECKED_WORDS;
use super::plan::{Node, Plan};
use super::range::Range;
use super::relations::Relations;
use super::state::State;
use super::tier::Tier;
use crate::lang::modan::program::{Move, Operation};

/// Every code below the surrogates is a character.
const SURE_CHARACTERS: Range = Range::between(0, 0xD7FF);

/// How to make one move. A `pop` or a jump has no step, because it is its
/// block's ending.
pub struct Step {
    /// The index of the move.
    pub at: usize,
    pub action: Action,
    pub checks: Checks,
}

pub enum Action {
    /// A `mov`, of a value with this fact.
    Copy(Fact),
    Calculate(Calculation),
    Push(Push),
    /// A `putc` or a `putn`.
    Print,
}

pub struct Push {
    pub value: Fact,
    /// The held values to write out first.
    pub written_out: Vec<Fact>,
    /// For [`Check::StackFull`]: how many words must be free.
    pub words: u32,
}

impl Step {
    /// What the block of one of its side exits is called in the IR.
    pub fn exit_name(&self, check: Check) -> String {
        let subject = match &self.action {
            Action::Calculate(calculation) => match calculation.method {
                Method::Checked(kind) => kind.name(),
                Method::Modulo => "modulo",
                Method::ExactDivision => "division",
                Method::QuotientOf(_) => "quotient",
                Method::Truncation => "truncation",
                _ => calculation.result.kind.name(),
            },
            Action::Push(_) => "push",
            Action::Copy(_) => "mov",
            Action::Print => "putc",
        };
        format!("{subject}.{}", check.name())
    }

    /// Many moves only build constants or rename values, and so cost LLVM
    /// nothing.
    pub fn makes_code(&self) -> bool {
        match &self.action {
            Action::Copy(value) => value.kind.is_boxed(),
            Action::Calculate(calculation) => calculation.method != Method::Constant,
            Action::Push(_) | Action::Print => true,
        }
    }
}

pub struct Walk {
    pub steps: Vec<Step>,
    /// The state after the steps.
    pub state: State,
    relations: Relations,
    tier: Tier,
    /// How the block passes its return label, if it ends in a call that is
    /// followed.
    linkage: Option<Linkage>,
}

impl Walk {
    pub fn new(plan: &Plan, node: Node, tier: Tier, state: State) -> Self {
        let held_words = state.held.most_words();
        let linkage = match node {
            Node::Block(block) if tier.follows_calls() => plan.calls.linkages.get(&block).copied(),
            _ => None,
        };
        let mut walk = Self {
            linkage,
            steps: Vec::new(),
            relations: Relations::at_start_of_block(&state.registers),
            state,
            tier,
        };
        for at in plan.moves_of(node) {
            let instruction = &plan.program.moves[at];
            let (action, checks) = match instruction.operation {
                Operation::Pop | Operation::JumpIf | Operation::JumpIfp => break,
                Operation::Mov => walk.copy(instruction),
                Operation::Push => walk.push(plan, at),
                Operation::Putc | Operation::Putn => walk.print(instruction),
                _ => walk.calculate(plan, at),
            };
            walk.steps.push(Step { at, action, checks });
        }
        walk.check_room_once(held_words);
        if let Some(Linkage::InRegister(register)) = linkage {
            let label = &mut walk.state.registers[register];
            *label = label.as_return_label();
        }
        walk
    }

    fn copy(&mut self, instruction: &Move) -> (Action, Checks) {
        let value = self.state.registers[instruction.y];
        self.relations.copy(instruction);
        self.state.registers[instruction.x] = value;
        (Action::Copy(value), Checks::default())
    }

    fn calculate(&mut self, plan: &Plan, at: usize) -> (Action, Checks) {
        let instruction = &plan.program.moves[at];
        let facts = &mut self.state.registers;
        let uses = plan.usage.after(at);
        let arithmetic = Arithmetic {
            operation: instruction.operation,
            x: facts[instruction.x],
            y: facts[instruction.y],
            link: self.relations.link(instruction, facts[instruction.x]),
            tier: self.tier,
            is_reduced: uses.live.contains(instruction.x)
                && !uses.unreduced.contains(instruction.x),
            is_used_as_whole: uses.as_whole.contains(instruction.x)
                && !uses.as_fraction.contains(instruction.x),
        };
        let (calculation, checks) = if plan.specializes {
            arithmetic.choose()
        } else {
            arithmetic.boxed()
        };
        self.relations
            .calculate(at, instruction, facts, calculation.result);
        facts[instruction.x] = calculation.result;
        (Action::Calculate(calculation), checks)
    }

    fn push(&mut self, plan: &Plan, at: usize) -> (Action, Checks) {
        let mut value = self.state.registers[plan.program.moves[at].x];
        let mut checks = Checks::default();
        if value.kind.is_wide() {
            // A longer Integer would need an allocation to be written out.
            value = match checks.restrict(value.range, Range::TWO_WORDS, Tier::Big) {
                Some(range) => Fact::integer(range),
                None => {
                    checks = Checks::default();
                    Fact::of(Kind::Integer)
                }
            };
        }
        if self.linkage == Some(Linkage::Pushed(at)) {
            value = value.as_return_label();
        }
        let held = &mut self.state.held;
        let written_out = held.write_out(held.obstacles_to(value));
        if !value.kind.is_boxed() {
            held.push(value);
        }
        let push = Push {
            value,
            written_out,
            words: 0,
        };
        (Action::Push(push), checks)
    }

    fn print(&self, instruction: &Move) -> (Action, Checks) {
        let code = self.state.registers[instruction.x];
        let mut checks = Checks::default();
        let is_one_word = matches!(code.kind, Kind::Small | Kind::Whole);
        if instruction.operation == Operation::Putc
            && is_one_word
            && !code.range.fits(SURE_CHARACTERS)
        {
            checks.add(Check::NoCharacter);
        }
        (Action::Print, checks)
    }

    /// Makes the block's first `push` check the room for all of them, unless it
    /// is known to be there.
    fn check_room_once(&mut self, held_words: u32) {
        let pushed_words: u32 = self.pushes().map(|push| push.value.most_words()).sum();
        let spare_words = &mut self.state.held.spare_words;
        if pushed_words <= *spare_words {
            *spare_words -= pushed_words;
            return;
        }
        let needed = held_words + pushed_words;
        *spare_words = CHECKED_WORDS.saturating_sub(needed);
        for step in &mut self.steps {
            if let Action::Push(push) = &mut step.action {
                push.words = needed.max(CHECKED_WORDS);
                step.checks.add(Check::StackFull);
                return;
            }
        }
    }

    pub fn pushes(&self) -> impl Iterator<Item = &Push> {
        self.steps.iter().filter_map(|step| match &step.action {
            Action::Push(push) => Some(push),
            _ => None,
        })
    }

    /// The state if the jump that ends the block is taken, or if it is not.
    /// `None` if that cannot happen.
    pub fn assuming(&self, jump: &Move, is_taken: bool) -> Option<State> {
        let mut state = self.state.clone();
        let tested = state.registers[jump.x];
        if !tested.kind.has_range() {
            return Some(state);
        }
        let range = match (jump.operation, is_taken) {
            (Operation::JumpIf, true) => tested.range.without_zero(),
            (Operation::JumpIf, false) => tested.range.intersection(Range::exactly(0)),
            (_, true) => tested.range.intersection(Range::NONNEGATIVE),
            (_, false) => tested.range.intersection(Range::NEGATIVE),
        };
        self.relations
            .assume(&mut state.registers, jump.x, range?)?;
        Some(state)
    }
}
