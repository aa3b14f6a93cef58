//! Groups versions into functions of bounded size, and decides which are worth
//! compiling at all.
//!
//! Each outermost loop is a region of its own, so that its registers stay in
//! the processor. What is in no region is run by the runtime's stepper, which
//! also carries the run from one region to the next.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use super::facts::{Fact, Kind};
use super::graph::Graph;
use super::plan::{Node, Plan, VersionId};
use super::register_set::RegisterSet;
use super::tier::Tier;
use super::unrolling::{TightLoop, tight_loops};
use crate::lang::modan::program::{Operation, Register};

// Sizes count the moves that become code.

/// LLVM's time grows faster than a function does, so a large program is cut
/// into regions of this size.
const LARGEST_REGION: usize = 300;
/// A program with no more than this in its expected loops can afford to have
/// none of them cut.
const LARGEST_UNCUT_PROGRAM: usize = 2000;
/// Without optimisation, LLVM's time grows hardly faster than a function does.
const LARGEST_UNOPTIMIZED_REGION: usize = 4000;

/// Unrolling a loop makes LLVM take longer over it, which only a small program
/// can afford.
const LARGEST_UNROLLED_PROGRAM: usize = 300;

/// Beyond this many regions, small ones share a function, up to this size.
const MOST_SEPARATE_REGIONS: usize = 100;
const LARGEST_SHARED_REGION: usize = 80;

/// Code that runs once is compiled only if there is little of it, since the
/// stepper is quicker than LLVM.
const RUN_ONCE_BUDGET: usize = 1000;
const EXPECTED_LOOPS_BUDGET: usize = 130_000;
const FALLBACK_LOOPS_BUDGET: usize = 2000;

/// Somewhere that compiled code keeps a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Register(Register),
    /// A held value, counting from the oldest.
    Held(usize),
}

impl Place {
    pub fn name(self) -> &'static str {
        match self {
            Self::Register(register) => register.name(),
            Self::Held(_) => "held",
        }
    }
}

/// Something that the stepper must find true before it enters compiled code.
#[derive(Clone, Copy)]
pub struct Guard {
    pub place: Place,
    pub fact: Fact,
}

impl Guard {
    fn admits(&self, other: &Self) -> bool {
        self.place == other.place
            && self.fact.kind == other.fact.kind
            && other.fact.range.fits(self.fact.range)
    }
}

/// What becomes one function.
pub struct Region {
    /// Versions of blocks, in source order. A dispatcher is copied into each
    /// region that uses it.
    pub versions: Vec<VersionId>,
    /// The versions at which the stepper may come in.
    pub entries: Vec<VersionId>,
    pub loops: bool,
    pub tight_loops: Vec<TightLoop>,
    /// The other registers stay in memory and may hold anything, so a big
    /// Integer there costs nothing.
    pub used: RegisterSet,
    pub written: RegisterSet,
    /// If not, the whole stack stays in memory, whatever the states say is
    /// held.
    pub uses_stack: bool,
}

impl Region {
    fn new(plan: &Plan, versions: Vec<VersionId>, entries: Vec<VersionId>, loops: bool) -> Self {
        let mut used = RegisterSet::default();
        let mut written = RegisterSet::default();
        let mut uses_stack = false;
        for instruction in versions.iter().flat_map(|&id| plan.instructions_of(id)) {
            used.insert(instruction.x);
            used.insert(instruction.y);
            if instruction.operation.writes_x() {
                written.insert(instruction.x);
            }
            uses_stack |= matches!(instruction.operation, Operation::Push | Operation::Pop);
        }
        Self {
            versions,
            entries,
            loops,
            tight_loops: Vec::new(),
            used,
            written,
            uses_stack,
        }
    }

    pub fn tight_loop_around(&self, id: VersionId) -> Option<&TightLoop> {
        self.tight_loops
            .iter()
            .find(|tight| tight.versions.contains(&id))
    }

    /// How many times a version is written out: once, and in a tight loop once
    /// more for each turn of a round.
    pub fn copies_of(&self, id: VersionId) -> usize {
        1 + self.tight_loop_around(id).map_or(0, |tight| tight.turns)
    }

    /// Whether it pushes, and does so only in tight loops that count down and
    /// never pop.
    pub fn pushes_in_bulk(&self, plan: &Plan) -> bool {
        let has = |id: VersionId, operation: Operation| {
            let mut instructions = plan.instructions_of(id).iter();
            instructions.any(|instruction| instruction.operation == operation)
        };
        let only_fills = |tight: &TightLoop| {
            let pops = tight.versions.iter().any(|&id| has(id, Operation::Pop));
            tight.countdown.is_some() && !pops
        };
        let mut pushing = self.versions.clone();
        pushing.retain(|&id| has(id, Operation::Push));
        let is_in_bulk = |&id: &VersionId| self.tight_loop_around(id).is_some_and(only_fills);
        !pushing.is_empty() && pushing.iter().all(is_in_bulk)
    }

    pub fn is_all_in(&self, tier: Tier, plan: &Plan) -> bool {
        let mut versions = self.versions.iter();
        versions.all(|&id| plan.versions[id].tier == tier)
    }

    /// The name of its function.
    pub fn name(&self, plan: &Plan) -> String {
        let first = self.versions[0];
        let prefix = if self.loops { "loop" } else { "from" };
        match plan.versions[first].tier {
            Tier::Expected => format!("{prefix}.{}", plan.name_of(first)),
            tier => format!("{prefix}.{}.{tier}", plan.name_of(first)),
        }
    }

    /// The places that the region keeps track of at the start of a version,
    /// with their facts.
    pub fn places(&self, plan: &Plan, id: VersionId) -> Vec<(Place, Fact)> {
        let state = &plan.versions[id].state;
        let mut places = Vec::new();
        for register in self.used.iter() {
            places.push((Place::Register(register), state.registers[register]));
        }
        if self.uses_stack {
            places.extend(
                (0..)
                    .map(Place::Held)
                    .zip(state.held.values.iter().copied()),
            );
        }
        places
    }

    /// What must be true for the stepper to come in at a version.
    pub fn guards(&self, plan: &Plan, entry: VersionId) -> Vec<Guard> {
        let places = self.places(plan, entry).into_iter();
        places
            .filter(|(_, fact)| !matches!(fact.kind, Kind::Dead | Kind::Any))
            .map(|(place, fact)| Guard { place, fact })
            .collect()
    }

    fn absorb(&mut self, other: Self) {
        self.versions.extend(other.versions);
        self.entries.extend(other.entries);
        self.written = self.written | other.written;
    }
}

pub fn choose_regions(plan: &Plan) -> Vec<Region> {
    let graph = Graph::new(plan);
    let mut chooser = Chooser {
        plan,
        graph: &graph,
        regions: Vec::new(),
        loop_entries: HashMap::new(),
        fallbacks: BTreeSet::new(),
    };
    if !plan.specializes {
        chooser.add_straight_code(graph.reachable.clone(), LARGEST_UNOPTIMIZED_REGION);
        return chooser.regions;
    }
    let loops = graph.loops();
    let looping: BTreeSet<VersionId> = loops.iter().flatten().copied().collect();
    let mut run_once = graph.reachable.clone();
    run_once.retain(|id| plan.versions[*id].tier == Tier::Expected && !looping.contains(id));
    if plan.size(&run_once) <= RUN_ONCE_BUDGET {
        chooser.add_straight_code(run_once, LARGEST_REGION);
    }
    chooser.add_loops(loops);
    unroll_if_affordable(plan, &graph, &mut chooser.regions);
    share_functions(plan, chooser.regions)
}

fn unroll_if_affordable(plan: &Plan, graph: &Graph, regions: &mut [Region]) {
    let is_hot = |region: &&mut Region| {
        region.loops && plan.versions[region.versions[0]].tier == Tier::Expected
    };
    let hot: Vec<&mut Region> = regions.iter_mut().filter(is_hot).collect();
    let size: usize = hot.iter().map(|region| plan.size(&region.versions)).sum();
    if size <= LARGEST_UNROLLED_PROGRAM {
        for region in hot {
            region.tight_loops = tight_loops(plan, graph, &region.versions);
        }
    }
}

/// LLVM spends as long on any function as on twenty moves. So in a program of
/// very many loops, those that use the same registers share one. Their guards
/// stay as they were.
fn share_functions(plan: &Plan, regions: Vec<Region>) -> Vec<Region> {
    if regions.len() <= MOST_SEPARATE_REGIONS {
        return regions;
    }
    let mut shared: Vec<Region> = Vec::new();
    let mut latest_alike: HashMap<_, usize> = HashMap::new();
    for region in regions {
        let likeness = (region.used, region.uses_stack, region.loops);
        if let Some(&index) = latest_alike.get(&likeness)
            && plan.size(&shared[index].versions) + plan.size(&region.versions)
                <= LARGEST_SHARED_REGION
        {
            shared[index].absorb(region);
        } else {
            latest_alike.insert(likeness, shared.len());
            shared.push(region);
        }
    }
    shared
}

/// A loop, or a part of one that was too large.
struct Piece {
    versions: Vec<VersionId>,
    tier: Tier,
    is_whole_loop: bool,
}

struct Chooser<'a> {
    plan: &'a Plan<'a>,
    graph: &'a Graph<'a>,
    regions: Vec<Region>,
    /// For each move, the guards of the ways into loops that start there.
    loop_entries: HashMap<usize, Vec<Vec<Guard>>>,
    /// The versions that the side exits of the loops so far lead to.
    fallbacks: BTreeSet<VersionId>,
}

impl Chooser<'_> {
    fn add_straight_code(&mut self, versions: Vec<VersionId>, largest: usize) {
        for piece in self.graph.cut(versions, largest) {
            let entries = self.entries(&piece, false);
            if !entries.is_empty() {
                self.regions
                    .push(Region::new(self.plan, piece, entries, false));
            }
        }
    }

    /// Spends the budgets on the loops that are likeliest to be hot, and of
    /// equal ones on the cheapest.
    fn add_loops(&mut self, loops: Vec<Vec<VersionId>>) {
        let mut pieces = self.cut_loops(loops);
        pieces.sort_by_cached_key(|piece| {
            let heat = self.graph.heat(&piece.versions);
            let size = self.plan.size(&piece.versions);
            (piece.tier, Reverse(heat), size, piece.versions[0])
        });
        let mut expected_budget = EXPECTED_LOOPS_BUDGET;
        let mut fallback_budget = FALLBACK_LOOPS_BUDGET;
        for piece in pieces {
            let budget = match piece.tier {
                Tier::Expected => &mut expected_budget,
                _ => &mut fallback_budget,
            };
            let size = self.plan.size(&piece.versions);
            if size <= *budget && self.add_loop(piece) {
                *budget -= size;
            }
        }
    }

    fn cut_loops(&self, loops: Vec<Vec<VersionId>>) -> Vec<Piece> {
        let tier_of = |versions: &[VersionId]| self.plan.versions[versions[0]].tier;
        let expected = loops
            .iter()
            .filter(|versions| tier_of(versions) == Tier::Expected);
        let expected_size: usize = expected.map(|versions| self.plan.size(versions)).sum();
        let largest = if expected_size <= LARGEST_UNCUT_PROGRAM {
            LARGEST_UNCUT_PROGRAM
        } else {
            LARGEST_REGION
        };
        let mut pieces = Vec::new();
        for versions in loops {
            let tier = tier_of(&versions);
            let parts = self.graph.cut(versions, largest);
            let is_whole_loop = parts.len() == 1;
            pieces.extend(parts.into_iter().map(|versions| Piece {
                versions,
                tier,
                is_whole_loop,
            }));
        }
        pieces
    }

    /// Adds a region for a loop, unless the stepper would never enter it. Says
    /// whether it did.
    fn add_loop(&mut self, piece: Piece) -> bool {
        let plan = self.plan;
        let entries = self.entries(&piece.versions, piece.is_whole_loop);
        let region = Region::new(plan, piece.versions, entries, true);
        let is_fallback = region.versions.iter().any(|id| self.fallbacks.contains(id));
        let is_useful = |&entry: &VersionId| is_fallback || !self.has_other_way_in(&region, entry);
        if !region.entries.iter().any(is_useful) {
            return false;
        }
        for &entry in &region.entries {
            let ways_in = self.loop_entries.entry(plan.start_of(entry)).or_default();
            ways_in.push(region.guards(plan, entry));
        }
        for &id in &region.versions {
            self.fallbacks.extend(&plan.versions[id].detours);
        }
        self.regions.push(region);
        true
    }

    /// Whether a loop that was chosen earlier admits everything that this entry
    /// does.
    fn has_other_way_in(&self, region: &Region, entry: VersionId) -> bool {
        let guards = region.guards(self.plan, entry);
        let admits_all = |others: &Vec<Guard>| {
            let mut pairs = others.iter().zip(&guards);
            others.len() == guards.len() && pairs.all(|(other, own)| other.admits(own))
        };
        let ways_in = self.loop_entries.get(&self.plan.start_of(entry));
        ways_in.is_some_and(|ways_in| ways_in.iter().any(admits_all))
    }

    /// A whole loop is entered only where its backward edges lead. The stepper
    /// can walk there, and LLVM optimises best when a loop has few ways in.
    fn entries(&self, versions: &[VersionId], is_whole_loop: bool) -> Vec<VersionId> {
        let plan = self.plan;
        let members: BTreeSet<VersionId> = versions.iter().copied().collect();
        let is_inside = |id: VersionId| {
            members.contains(&id) || matches!(plan.versions[id].node, Node::Dispatcher(_))
        };
        let is_entry = |&id: &VersionId| {
            let sources = &self.graph.predecessors[id];
            let closes_loop =
                |&from: &VersionId| is_inside(from) && self.graph.is_backward_edge(from, id);
            let is_loop_head = sources.iter().any(closes_loop);
            let is_reached_from_outside =
                id == 0 || sources.is_empty() || sources.iter().any(|from| !members.contains(from));
            !plan.specializes || is_loop_head || (is_reached_from_outside && !is_whole_loop)
        };
        let with_moves = versions
            .iter()
            .copied()
            .filter(|&id| plan.versions[id].size > 0);
        with_moves.filter(is_entry).collect()
    }
}
