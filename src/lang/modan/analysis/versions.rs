//! Basic block versioning (Chevalier-Boisvert and Feeley, 2015), ahead of time: a block gets a version for
//! each combination of types that reaches it, up to a cap, and ranges are propagated between the versions.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::{Fact, Hint, Kind};
use super::flow::{BlockId, Flow, Jump};
use super::liveness::Liveness;
use super::plan::{Ending, Node, Plan, Target, Tier, Version, VersionId};
use super::range::Range;
use super::state::{Outlook, State};
use crate::lang::modan::program::{Move, Operation, Program, Register};

/// The versions of one block in one tier. Further combinations of types share one more, which boxes where they differ.
const VERSION_CAP: usize = 4;
/// A jump with more targets than this shares a dispatcher, so that edges stay linear in number.
const MOST_TARGETS_IN_PLACE: usize = 16;
/// A version's ranges are widened after this many changes through a backward edge, or through any.
const CHANGES_BEFORE_WIDENING: (u32, u32) = (3, 24);

pub(in crate::lang::modan) fn plan_versions(program: &Program, specializes: bool) -> Plan<'_> {
    let flow = Flow::new(program);
    let liveness = if specializes {
        Liveness::new(program, &flow)
    } else {
        Liveness::everything(program)
    };
    let plan = Plan {
        program,
        flow,
        liveness,
        versions: Vec::new(),
        specializes,
    };
    let mut planner = Planner {
        plan,
        pools: BTreeMap::new(),
        pending: BTreeSet::new(),
        pushed: Hint::default(),
        guessing_pops: BTreeSet::new(),
    };
    planner.reach(
        Node::Block(0),
        Node::Block(0),
        Tier::Expected,
        State::at_start(),
    );
    while let Some((_, _, id)) = planner.pending.pop_first() {
        planner.evaluate(id);
    }
    planner.plan
}

struct Planner<'a> {
    plan: Plan<'a>,
    pools: BTreeMap<(Node, Tier), Vec<VersionId>>,
    /// Likelier versions first, so that they get the places under the cap; then in source order.
    pending: BTreeSet<(Tier, Node, VersionId)>,
    /// Everything that is pushed anywhere, and the versions whose `pop` has no better hint.
    pushed: Hint,
    guessing_pops: BTreeSet<VersionId>,
}

/// One way through a version that is being evaluated.
struct Path {
    version: VersionId,
    node: Node,
    tier: Tier,
}

impl Planner<'_> {
    fn evaluate(&mut self, id: VersionId) {
        let Version {
            node, tier, state, ..
        } = self.plan.versions[id];
        self.plan.versions[id].detours.clear();
        let path = Path {
            version: id,
            node,
            tier,
        };
        let ending = match node {
            Node::Dispatcher(register) => Ending::Jump {
                taken: Some(self.switch(&path, state, register, usize::MAX)),
                not_taken: None,
            },
            Node::Block(block) => {
                let (usual, overflowed) = (
                    self.run(node, state, Outlook::StaysSmall),
                    self.run(node, state, Outlook::Overflows),
                );
                let ending = self.end_block(&path, block, usual);
                if overflowed != usual {
                    let ending = self.end_block(
                        &Path {
                            tier: tier.max(Tier::Overflowed),
                            ..path
                        },
                        block,
                        overflowed,
                    );
                    self.plan.versions[id].detours.extend(ending.successors());
                }
                ending
            }
        };
        self.plan.versions[id].ending = ending;
    }

    /// The state after a block's moves, other than a `pop` or a jump at its end.
    fn run(&mut self, node: Node, mut state: State, outlook: Outlook) -> State {
        let before = self.pushed;
        for step in self.plan.program.moves[self.plan.moves_of(node)]
            .iter()
            .filter(|step| step.operation != Operation::Pop)
        {
            self.pushed = state
                .make(step, outlook)
                .map_or(self.pushed, |hint| self.pushed.union(hint));
            if !self.plan.specializes {
                state = State::knowing_nothing();
            }
        }
        if self.pushed != before {
            std::mem::take(&mut self.guessing_pops)
                .into_iter()
                .for_each(|id| self.schedule(id));
        }
        state
    }

    fn end_block(&mut self, path: &Path, block: BlockId, state: State) -> Ending {
        let next = Node::Block(block + 1);
        match self.plan.program.moves[self.plan.moves_of(path.node)].last() {
            None => Ending::Halt,
            Some(step) if step.operation == Operation::Pop => self.pop(path, next, step, state),
            Some(step) if step.operation.is_jump() => {
                let not_taken = state
                    .assuming(step, false)
                    .filter(|_| self.plan.flow.blocks[block].falls_through);
                let not_taken =
                    not_taken.map(|state| self.reach(path.node, next, path.tier, state));
                let taken = state
                    .assuming(step, true)
                    .and_then(|state| self.jump(path, block, step.y, state));
                Ending::Jump { taken, not_taken }
            }
            Some(_) => Ending::Next(self.reach(path.node, next, path.tier, state)),
        }
    }

    fn pop(&mut self, path: &Path, next: Node, step: &Move, mut state: State) -> Ending {
        let hint = state.pop().unwrap_or_else(|| {
            self.guessing_pops.insert(path.version);
            self.pushed
        });
        let small = Fact::small(hint.constant.map_or(Range::ONE_WORD, Range::exactly));
        let expected = match self.plan.specializes {
            true => vec![
                (hint.small, small),
                (hint.float, Fact::of(Kind::Float)),
                (hint.big && !hint.small, Fact::of(Kind::Integer)),
            ],
            false => vec![(true, Fact::of(Kind::Any))],
        };
        let mut reach = |tier: Tier, fact: Fact| {
            self.reach(
                path.node,
                next,
                tier,
                state.with(
                    step.x,
                    Fact {
                        was_popped: true,
                        ..fact
                    },
                ),
            )
        };
        let arms = expected
            .into_iter()
            .filter(|&(is_expected, _)| is_expected)
            .map(|(_, fact)| (fact, reach(path.tier, fact)))
            .collect();
        if hint.big && hint.small && self.plan.specializes {
            let big = Fact {
                was_popped: true,
                ..Fact::of(Kind::Integer)
            };
            self.detour(path, next, Tier::Overflowed, state.with(step.x, big));
        }
        Ending::Pop(arms)
    }

    fn jump(
        &mut self,
        path: &Path,
        block: BlockId,
        register: Register,
        state: State,
    ) -> Option<Target> {
        match self.plan.flow.blocks[block].jump {
            Jump::Never => None,
            Jump::To(target) => Some(Target::Direct(self.reach(
                path.node,
                Node::Block(target),
                path.tier,
                state,
            ))),
            Jump::Missing(_) => Some(Target::Switch(Vec::new())),
            Jump::Computed => Some(self.switch(path, state, register, MOST_TARGETS_IN_PLACE)),
        }
    }

    /// The targets of a jump whose label is in `register`: those in its range, or just the likely returns.
    fn switch(
        &mut self,
        path: &Path,
        state: State,
        register: Register,
        most_targets: usize,
    ) -> Target {
        let (fact, labels, returns) = (
            state.registers[register],
            &self.plan.program.small_labels,
            &self.plan.flow.pushed_labels,
        );
        let range = fact.range.least..=fact.range.most;
        let is_return = fact.was_popped
            && fact.constant().is_none()
            && path.tier != Tier::Stray
            && !returns.is_empty();
        let enough = most_targets.saturating_add(1);
        let numbers: Vec<i64> = match is_return {
            true => returns.range(range).take(enough).copied().collect(),
            false => labels
                .range(range)
                .take(enough)
                .map(|(&number, _)| number)
                .collect(),
        };
        if numbers.len() > most_targets {
            return Target::Dispatcher(self.reach(
                path.node,
                Node::Dispatcher(register),
                path.tier,
                state,
            ));
        }
        if is_return && returns.len() < labels.len() {
            self.detour(path, Node::Dispatcher(register), Tier::Stray, state);
        }
        let case = |number: i64| {
            let state = if fact.kind == Kind::Small {
                state.with(register, Fact::small(Range::exactly(number)))
            } else {
                state
            };
            (
                number,
                self.reach(
                    path.node,
                    Node::Block(self.plan.flow.block_at(labels[&number])),
                    path.tier,
                    state,
                ),
            )
        };
        match numbers.into_iter().map(case).collect::<Vec<_>>() {
            cases if cases.len() == 1 && fact.constant().is_some() => Target::Direct(cases[0].1),
            cases => Target::Switch(cases),
        }
    }

    fn detour(&mut self, path: &Path, to: Node, tier: Tier, state: State) {
        let target = self.reach(path.node, to, path.tier.max(tier), state);
        self.plan.versions[path.version].detours.push(target);
    }

    /// Finds or makes the version of `to` for a state, and weakens its facts to allow for that state.
    fn reach(&mut self, from: Node, to: Node, tier: Tier, state: State) -> VersionId {
        let state = if self.plan.specializes {
            state.keeping(self.plan.live_at(to))
        } else {
            State::knowing_nothing()
        };
        let Some(id) = self.existing_version(to, tier, &state) else {
            let id = self.plan.versions.len();
            self.plan.versions.push(Version {
                node: to,
                tier,
                state,
                ending: Ending::Halt,
                detours: Vec::new(),
                changes: 0,
            });
            self.pools.entry((to, tier)).or_default().push(id);
            self.schedule(id);
            return id;
        };
        let version = &mut self.plan.versions[id];
        let patience = if to <= from {
            CHANGES_BEFORE_WIDENING.0
        } else {
            CHANGES_BEFORE_WIDENING.1
        };
        let weakened = version.state.union(&state, version.changes >= patience);
        if weakened != version.state {
            version.state = weakened;
            version.changes += 1;
            self.schedule(id);
        }
        id
    }

    fn existing_version(&self, node: Node, tier: Tier, state: &State) -> Option<VersionId> {
        let pool = |tier: Tier| self.pools.get(&(node, tier)).map_or(&[][..], Vec::as_slice);
        // Once the big Integers are gone the expected code will do again, but it is never weakened for that.
        let expected = if tier == Tier::Overflowed {
            pool(Tier::Expected)
        } else {
            &[]
        };
        let recovered = expected
            .iter()
            .filter(|&&id| state.has_ranges_within(&self.plan.versions[id].state));
        let same_types = recovered
            .chain(pool(tier))
            .find(|&&id| self.plan.versions[id].state.kinds() == state.kinds());
        same_types.or(pool(tier).get(VERSION_CAP)).copied()
    }

    fn schedule(&mut self, id: VersionId) {
        let version = &self.plan.versions[id];
        self.pending.insert((version.tier, version.node, id));
    }
}
