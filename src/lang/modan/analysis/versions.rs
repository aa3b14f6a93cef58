//! Basic block versioning (Chevalier-Boisvert and Feeley, 2015), done ahead of
//! time.
//!
//! A block gets a version for each combination of kinds that reaches it, so
//! that its code never has to ask what a register holds. Ranges do not make new
//! versions. They are merged into the state of the version that is there, which
//! is then evaluated again, until nothing changes.
//!
//! The versions of one block, in one tier and one context, form a *pool*. This
//! always ends because a pool has a cap, a state only ever gets weaker, and a
//! range that keeps growing is widened.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::Fact;
use super::plan::{Ending, Node, Plan, Version, VersionId};
use super::pushed::Pushed;
use super::range::Range;
use super::state::{Context, State};
use super::tier::Tier;
use super::walk::Walk;
use crate::lang::modan::program::Program;

/// How many versions a pool may have. Further combinations of kinds share one
/// more, the catch-all, which boxes the registers in which they differ.
const VERSION_CAP: usize = 4;
/// A short program can afford more in the tier that it is expected to run in.
const VERSION_CAP_IF_SHORT: usize = 12;
const SHORT_PROGRAM: usize = 3000;

/// How many moves may be copied into the contexts of their callers.
const INLINING_BUDGET: usize = 1200;

/// A version's ranges are widened once it has changed this often, through a
/// backward edge or any edge.
const LOOP_CHANGES_BEFORE_WIDENING: u32 = 3;
const CHANGES_BEFORE_WIDENING: u32 = 24;

pub fn plan_versions(program: &Program, specializes: bool) -> Plan<'_> {
    let mut planner = Planner {
        plan: Plan::empty(program, specializes),
        pushed: Pushed::default(),
        pops_from_memory: BTreeSet::new(),
        pools: BTreeMap::new(),
        pending: BTreeSet::new(),
        changes: Vec::new(),
        inlining_budget: INLINING_BUDGET,
    };
    let start = Source {
        version: 0,
        node: Node::Block(0),
        tier: Tier::Expected,
    };
    planner.reach(start, Node::Block(0), State::at_start());
    while let Some((_, _, id)) = planner.pending.pop_first() {
        planner.evaluate(id);
    }
    planner.plan
}

pub(super) struct Planner<'a> {
    pub plan: Plan<'a>,
    pub pushed: Pushed,
    /// The versions to evaluate again when something new is found to be pushed.
    pub pops_from_memory: BTreeSet<VersionId>,
    pools: BTreeMap<(Node, Tier, Context), Vec<VersionId>>,
    /// The versions that wait to be evaluated: likelier tiers first, and then
    /// in source order.
    pending: BTreeSet<(Tier, Node, VersionId)>,
    /// How often each version's state has been weakened.
    changes: Vec<u32>,
    inlining_budget: usize,
}

/// Where an edge comes from, and the tier that it leads into.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub version: VersionId,
    pub node: Node,
    pub tier: Tier,
}

impl Source {
    /// The same place, for an edge that the stepper takes into a later tier.
    pub fn falling_back_to(self, tier: Tier) -> Self {
        Self {
            tier: self.tier.max(tier),
            ..self
        }
    }
}

impl Planner<'_> {
    /// Finds out where a version leads, both when its guesses hold and when
    /// they fail.
    fn evaluate(&mut self, id: VersionId) {
        let version = &mut self.plan.versions[id];
        version.detours.clear();
        let source = Source {
            version: id,
            node: version.node,
            tier: version.tier,
        };
        let walk = self.plan.walk(id);
        self.plan.versions[id].ending = self.follow(source, &walk);
        let has_moves = !self.plan.moves_of(source.node).is_empty();
        let coded_steps = walk.steps.iter().filter(|step| step.makes_code());
        self.plan.versions[id].size = coded_steps.count() + usize::from(has_moves);

        let fallbacks = walk.steps.iter().filter_map(|step| step.checks.fallback);
        for tier in fallbacks.collect::<BTreeSet<Tier>>() {
            let state = self.plan.versions[id].state.carried_into(tier);
            let walk = Walk::new(&self.plan, source.node, tier, state);
            let ending = self.follow(source.falling_back_to(tier), &walk);
            self.plan.versions[id].detours.extend(ending.successors());
        }
    }

    /// Accounts for what a walk pushed, and then for its block's ending.
    fn follow(&mut self, source: Source, walk: &Walk) -> Ending {
        for push in walk.pushes() {
            if self.pushed.add(source.tier, push.value) {
                self.reconsider_pops();
            }
            self.write_out(source.tier, &push.written_out);
        }
        self.ending(source, walk)
    }

    fn write_out(&mut self, tier: Tier, values: &[Fact]) {
        if self.plan.frames.allow_for(tier, values) {
            self.reconsider_pops();
        }
    }

    fn reconsider_pops(&mut self) {
        for id in std::mem::take(&mut self.pops_from_memory) {
            self.schedule(id);
        }
    }

    /// Finds or makes a version of `node` that can serve `state`.
    pub fn reach(&mut self, source: Source, node: Node, mut state: State) -> VersionId {
        let tier = source.tier;
        if self.plan.specializes {
            state.keep_only(self.plan.live_at(node));
        } else {
            state = State::knowing_nothing();
        }
        let goes_on_holding = if state.context() == Context::default() {
            // What was pushed before a routine began should not get into its
            // frames.
            !matches!(node, Node::Block(block) if self.plan.calls.routines.contains(&block))
        } else {
            self.inlines(node, tier, &state)
        };
        if !goes_on_holding {
            let values = state.leave_context();
            self.write_out(tier, &values);
        }
        match self.reusable_version(node, tier, &state) {
            Some(id) => {
                self.weaken(id, &state, node <= source.node);
                id
            }
            None => self.add_version(node, tier, state),
        }
    }

    /// Whether `node` has, or may be given, a version for this state's context.
    fn inlines(&mut self, node: Node, tier: Tier, state: &State) -> bool {
        if self.version_with_same_kinds(node, tier, state).is_some() {
            return true;
        }
        let is_full = self.pool(node, tier, state.context()).len() >= VERSION_CAP;
        if is_full || matches!(node, Node::Dispatcher(_)) {
            return false;
        }
        let cost = self.plan.moves_of(node).len();
        let is_affordable = cost <= self.inlining_budget;
        if is_affordable {
            self.inlining_budget -= cost;
        }
        is_affordable
    }

    fn reusable_version(&self, node: Node, tier: Tier, state: &State) -> Option<VersionId> {
        // Big Integers often become small again. Go back to a fast version
        // then, but only if they fit its ranges as they stand: widening those
        // would slow down the runs that never overflow.
        if tier == Tier::Big
            && let Some(fast) = self.version_with_same_kinds(node, Tier::Expected, state)
            && self.plan.versions[fast].state.covers(state)
        {
            return Some(fast);
        }
        self.version_with_same_kinds(node, tier, state)
            .or_else(|| self.catch_all(node, tier, state.context()))
    }

    fn version_with_same_kinds(&self, node: Node, tier: Tier, state: &State) -> Option<VersionId> {
        let context = state.context();
        let matches = |known: &State| {
            // Outside a call, held values give way to a merge. Inside one they
            // are its context.
            let held_values_agree =
                context == Context::default() || known.held.has_shape_of(&state.held);
            known.kinds() == state.kinds() && held_values_agree
        };
        let mut pool = self.pool(node, tier, context).iter().copied();
        pool.find(|&id| matches(&self.plan.versions[id].state))
    }

    fn catch_all(&self, node: Node, tier: Tier, context: Context) -> Option<VersionId> {
        let is_short = self.plan.program.moves.len() <= SHORT_PROGRAM;
        let cap = if is_short && tier == Tier::Expected {
            VERSION_CAP_IF_SHORT
        } else {
            VERSION_CAP
        };
        self.pool(node, tier, context).get(cap).copied()
    }

    fn pool(&self, node: Node, tier: Tier, context: Context) -> &[VersionId] {
        self.pools
            .get(&(node, tier, context))
            .map_or(&[], Vec::as_slice)
    }

    fn add_version(&mut self, node: Node, tier: Tier, state: State) -> VersionId {
        let id = self.plan.versions.len();
        let pool = self.pools.entry((node, tier, state.context())).or_default();
        pool.push(id);
        self.plan.versions.push(Version {
            node,
            tier,
            state,
            ending: Ending::Halt,
            detours: Vec::new(),
            size: 0,
        });
        self.changes.push(0);
        self.schedule(id);
        id
    }

    /// Weakens a version's state so that it covers `state` too.
    fn weaken(&mut self, id: VersionId, state: &State, is_backward_edge: bool) {
        let changes_allowed = if is_backward_edge {
            LOOP_CHANGES_BEFORE_WIDENING
        } else {
            CHANGES_BEFORE_WIDENING
        };
        let merge = if self.changes[id] < changes_allowed {
            Range::union
        } else {
            Range::widened
        };
        let known = &mut self.plan.versions[id].state;
        let mut weakened = known.union(state, merge);
        // A loop that uses up room would use it all, given enough turns.
        if is_backward_edge && weakened.held.spare_words < known.held.spare_words {
            weakened.held.spare_words = 0;
        }
        if weakened != *known {
            *known = weakened;
            self.changes[id] += 1;
            self.schedule(id);
        }
    }

    fn schedule(&mut self, id: VersionId) {
        let version = &self.plan.versions[id];
        self.pending.insert((version.tier, version.node, id));
    }
}
