//! Finds where a block leads: the targets of its jump, or what its `pop` may
//! find.

use std::ops::RangeInclusive;

use super::facts::{Fact, Kind, Role};
use super::flow::{BlockId, Jump};
use super::frames::FrameId;
use super::plan::{Ending, Node, Pop, Target, VersionId};
use super::range::Range;
use super::state::State;
use super::tier::Tier;
use super::versions::{Planner, Source};
use super::walk::Walk;
use crate::lang::modan::program::{Move, Operation, Register};

/// A jump with more targets than this shares a dispatcher, so that edges stay
/// linear in number.
const MOST_TARGETS_IN_PLACE: usize = 16;

impl Planner<'_> {
    pub(super) fn ending(&mut self, source: Source, walk: &Walk) -> Ending {
        let state = &walk.state;
        let block = match source.node {
            Node::Block(block) => block,
            Node::Dispatcher(register) => {
                return Ending::Jump {
                    taken: Some(self.switch(source, state, register, usize::MAX)),
                    not_taken: None,
                };
            }
        };
        let Some(at) = self.plan.moves_of(source.node).last() else {
            return Ending::Halt;
        };
        let last = self.plan.program.moves[at];
        let next = Node::Block(block + 1);
        match last.operation {
            Operation::JumpIf | Operation::JumpIfp => self.jump(source, block, &last, walk),
            Operation::Pop => self.pop(source, next, at, state.clone()),
            _ => Ending::Next(self.reach(source, next, state.clone())),
        }
    }

    fn jump(&mut self, source: Source, block: BlockId, jump: &Move, walk: &Walk) -> Ending {
        let mut not_taken = None;
        if self.plan.flow.blocks[block].falls_through
            && let Some(state) = walk.assuming(jump, false)
        {
            not_taken = Some(self.reach(source, Node::Block(block + 1), state));
        }
        let taken = match (self.plan.flow.blocks[block].jump, walk.assuming(jump, true)) {
            (Jump::Never, _) | (_, None) => None,
            (Jump::To(target), Some(state)) => Some(Target::Direct(self.reach(
                source,
                Node::Block(target),
                state,
            ))),
            (Jump::Missing(_), Some(_)) => Some(Target::Switch(Vec::new())),
            (Jump::Computed, Some(state)) => {
                Some(self.switch(source, &state, jump.y, MOST_TARGETS_IN_PLACE))
            }
        };
        Ending::Jump { taken, not_taken }
    }

    /// The targets of a jump whose label is in `register`: those in its range,
    /// or just the likely returns.
    fn switch(
        &mut self,
        source: Source,
        state: &State,
        register: Register,
        most_targets: usize,
    ) -> Target {
        let label = state.registers[register];
        let Some(candidates) = label_numbers_in(label.range) else {
            return Target::Switch(Vec::new());
        };
        let labels = &self.plan.program.small_labels;
        let returns = &self.plan.calls.return_labels;
        let is_return = label.role == Role::Popped
            && label.constant().is_none()
            && source.tier != Tier::Stray
            && !returns.is_empty();
        let may_stray = is_return && returns.len() < labels.len();

        let enough = most_targets.saturating_add(1);
        let numbers: Vec<i64> = if is_return {
            returns.range(candidates).take(enough).copied().collect()
        } else {
            let numbers = labels.range(candidates).map(|(&number, _)| number);
            numbers.take(enough).collect()
        };
        let dispatcher = Node::Dispatcher(register);
        if numbers.len() > most_targets {
            return Target::Dispatcher(self.reach(source, dispatcher, state.clone()));
        }
        if may_stray {
            self.detour(source, dispatcher, Tier::Stray, state);
        }
        let mut cases = Vec::new();
        for number in numbers {
            cases.push((number, self.reach_label(source, state, register, number)));
        }
        match cases[..] {
            [(_, only)] if label.constant().is_some() => Target::Direct(only),
            _ => Target::Switch(cases),
        }
    }

    fn reach_label(
        &mut self,
        source: Source,
        state: &State,
        register: Register,
        number: i64,
    ) -> VersionId {
        let label = state.registers[register];
        let known = label.narrowed(Range::exactly(number)).unwrap_or(label);
        let block = self
            .plan
            .flow
            .block_at(self.plan.program.small_labels[&number]);
        self.reach(
            source,
            Node::Block(block),
            state.with(register, known.in_role(Role::Data)),
        )
    }

    fn pop(&mut self, source: Source, next: Node, at: usize, mut state: State) -> Ending {
        let x = self.plan.program.moves[at].x;
        if let Some(value) = state.held.values.pop() {
            return Ending::PopHeld(self.reach(source, next, after_pop(&state, x, value)));
        }
        self.pops_from_memory.insert(source.version);

        let mut frames = Vec::new();
        if self.plan.usage.after(at).as_label.contains(x) {
            frames = self.returns_through_frames(source, next, x, &state);
        }
        let mut values = Vec::new();
        for value in self.expected_values(source.tier) {
            values.push((value, self.reach(source, next, after_pop(&state, x, value))));
        }
        let fallback = self.pushed.fallback(source.tier);
        if let Some(tier) = fallback {
            for value in self.expected_values(tier) {
                self.detour(source, next, tier, &after_pop(&state, x, value));
            }
        }
        Ending::Pop(Pop {
            frames,
            values,
            fallback,
        })
    }

    fn expected_values(&self, tier: Tier) -> Vec<Fact> {
        if self.plan.specializes {
            self.pushed.expected(tier)
        } else {
            vec![Fact::of(Kind::Any)]
        }
    }

    /// Popping a frame's mark gives its label, and leaves the values under it
    /// held.
    fn returns_through_frames(
        &mut self,
        source: Source,
        next: Node,
        x: Register,
        state: &State,
    ) -> Vec<(FrameId, VersionId)> {
        let mut returns = Vec::new();
        for id in 0..self.plan.frames.all.len() {
            let frame = &self.plan.frames.all[id];
            if frame.tier == source.tier {
                let mut state = state.clone();
                state.held.values = frame.values.clone();
                let state = after_pop(&state, x, frame.label_as_fact());
                returns.push((id, self.reach(source, next, state)));
            }
        }
        returns
    }

    /// Prepares a version for the stepper to reach after a side exit.
    fn detour(&mut self, source: Source, node: Node, tier: Tier, state: &State) {
        let target = self.reach(source.falling_back_to(tier), node, state.carried_into(tier));
        self.plan.versions[source.version].detours.push(target);
    }
}

fn after_pop(state: &State, x: Register, mut value: Fact) -> State {
    if value.role == Role::Data {
        value.role = Role::Popped;
    }
    let mut state = state.with(x, value);
    state.held.note_popped(value);
    state
}

/// The numbers in a range that compiled code can switch on.
fn label_numbers_in(range: Range) -> Option<RangeInclusive<i64>> {
    let numbers = range.intersection(Range::I64)?;
    Some(numbers.least.as_i64()..=numbers.most.as_i64())
}
