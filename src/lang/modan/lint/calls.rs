//! Finds two mistakes with `call` and `ret`, each of which ends in a jump to the wrong
//! place:
//!
//! ```text
//!     call square                         square: push r3
//!     putn r2      ; no `halt`                    mul r2 r2
//! square: ...      ; so this runs again           ret         ; pops R3's value
//! ```
//!
//! A *routine* here is the code at a label that some `call` names. A *walk* follows every
//! way from that label, and counts the values that the routine has pushed. The count
//! becomes unknown if two ways into a block disagree about it, or if the routine pops more
//! than it has pushed. No warning is given where the count is unknown.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::span_of;
use crate::lang::modan::flow::{BlockId, Flow, Jump};
use crate::lang::modan::listing::{SCRATCH, StatementKind};
use crate::lang::modan::moves::{Move, Operation};
use crate::lang::modan::program::Program;
use crate::reason::reason;
use crate::source::{Report, Source};

/// All walks together may visit each move this often, on average. After that the search
/// gives up, and warns of nothing.
const VISITS_PER_MOVE: usize = 64;

/// What a call of a routine does to its caller's stack. Each routine's effect starts as
/// `NeverReturns`, and can only change to a later variant, so repeating the walks comes
/// to an end.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    #[default]
    NeverReturns,
    KeepsStack,
    Unknown,
}

/// How many values a walk has pushed, if that is known.
type Pushed = Option<usize>;

/// One way into a block.
struct Arrival {
    block: BlockId,
    pushed: Pushed,
    /// Whether control falls in from the block above, and does not come by a jump.
    has_fallen: bool,
}

/// What one walk has found.
#[derive(Default)]
struct Walk {
    effect: Effect,
    has_ret: bool,
    /// The `ret`s that would pop a value that the routine has pushed. Each is given by
    /// the index of its last move, the jump.
    bad_rets: BTreeSet<usize>,
    /// The routines that the main program runs into from above, with no label on the
    /// stack for their `ret`.
    fallen_into: BTreeSet<BlockId>,
}

pub(super) fn report_stack_mistakes(
    program: &Program,
    flow: &Flow,
    source: &Source,
    report: &mut Report,
) {
    let entry_of = |number| Some((flow.block_at(*program.small_labels.get(number)?), *number));
    let called = program.listing.routines.iter();
    let labels: BTreeMap<BlockId, i64> = called.filter_map(entry_of).collect();
    if labels.is_empty() {
        return;
    }
    let mut walker = Walker {
        program,
        flow,
        routines: labels
            .keys()
            .map(|&entry| (entry, Walk::default()))
            .collect(),
        visits_left: VISITS_PER_MOVE * program.moves.len(),
    };
    let Some(main) = walker.walk_all() else {
        return;
    };
    let bad_rets = walker.routines.values().flat_map(|walk| &walk.bad_rets);
    for &at in bad_rets.collect::<BTreeSet<_>>() {
        let span = span_of(&program.moves[at], program, source);
        report.warning(span, reason!(UnbalancedRet));
    }
    for entry in main.fallen_into {
        if walker.routines[&entry].has_ret {
            let name = program.listing.describe_label(labels[&entry]);
            let first_move = &program.moves[flow.blocks[entry].moves.start];
            let span = span_of(first_move, program, source);
            report.warning(span, reason!(FallsIntoRoutine, name));
        }
    }
}

struct Walker<'a> {
    program: &'a Program,
    flow: &'a Flow,
    /// The latest walk of each routine, by the routine's first block.
    routines: BTreeMap<BlockId, Walk>,
    visits_left: usize,
}

impl Walker<'_> {
    /// Walks the routines until their effects stop changing, and then walks the main
    /// program from its start. `None` if that takes too long.
    fn walk_all(&mut self) -> Option<Walk> {
        let entries: Vec<BlockId> = self.routines.keys().rev().copied().collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &entry in &entries {
                let mut walk = self.walk(entry, false)?;
                let before = self.routines[&entry].effect;
                walk.effect = walk.effect.max(before);
                has_changed |= walk.effect != before;
                self.routines.insert(entry, walk);
            }
        }
        self.walk(0, true)
    }

    fn walk(&mut self, entry: BlockId, is_main: bool) -> Option<Walk> {
        let mut walk = Walk::default();
        let mut on_entry = HashMap::new();
        let mut arrivals = vec![Arrival {
            block: entry,
            pushed: Some(0),
            has_fallen: true,
        }];
        while let Some(arrival) = arrivals.pop() {
            let id = arrival.block;
            if is_main && self.routines.contains_key(&id) {
                if arrival.has_fallen && !self.may_be_label(arrival.pushed) {
                    walk.fallen_into.insert(id);
                }
                continue;
            }
            let before = on_entry.get(&id).copied();
            let disagrees = before.is_some_and(|before| before != arrival.pushed);
            let pushed = if disagrees { None } else { arrival.pushed };
            if before != Some(pushed) {
                on_entry.insert(id, pushed);
                self.visits_left = self.visits_left.checked_sub(self.flow.moves_of(id).len())?;
                let successors = self.leave_block(id, pushed, &mut walk);
                arrivals.extend(successors.into_iter().flatten());
            }
        }
        Some(walk)
    }

    /// Follows the moves of a block, and returns the ways on from its end.
    fn leave_block(&self, id: BlockId, pushed: Pushed, walk: &mut Walk) -> [Option<Arrival>; 2] {
        let block = &self.flow.blocks[id];
        let moves = &self.program.moves[block.moves.clone()];
        let pushed = moves
            .iter()
            .fold(pushed, |pushed, mv| self.after(mv, pushed?));
        let fall = |pushed| Arrival {
            block: id + 1,
            pushed,
            has_fallen: true,
        };
        let jump = moves.last().filter(|mv| mv.operation.is_jump());
        match jump.and_then(|mv| self.program.listing.kind_of(mv)) {
            Some(StatementKind::Ret) => {
                self.note_ret(block.moves.end - 1, pushed, walk);
                [None, None]
            }
            Some(StatementKind::Call) => match self.effect_of_call(block.jump) {
                Effect::NeverReturns => [None, None],
                Effect::KeepsStack => [Some(fall(pushed)), None],
                Effect::Unknown => [Some(fall(None)), None],
            },
            _ => {
                if block.jump == Jump::Computed {
                    walk.effect = Effect::Unknown;
                }
                let taken = match block.jump {
                    Jump::To(target) => Some(Arrival {
                        block: target,
                        pushed,
                        has_fallen: false,
                    }),
                    _ => None,
                };
                [block.falls_through.then(|| fall(pushed)), taken]
            }
        }
    }

    fn effect_of_call(&self, jump: Jump) -> Effect {
        match jump {
            Jump::To(entry) => self
                .routines
                .get(&entry)
                .map_or(Effect::Unknown, |walk| walk.effect),
            _ => Effect::Unknown,
        }
    }

    /// The count after a move. The label that `call` pushes and `ret` pops is not counted.
    fn after(&self, mv: &Move, count: usize) -> Pushed {
        // That label passes through R9, so only a move whose X is R9 needs its
        // statement looked up.
        let kind = || (mv.x == SCRATCH).then(|| self.program.listing.kind_of(mv))?;
        match mv.operation {
            Operation::Push if kind() != Some(StatementKind::Call) => Some(count + 1),
            Operation::Pop if kind() != Some(StatementKind::Ret) => count.checked_sub(1),
            _ => Some(count),
        }
    }

    /// Whether a `ret` might be meant to pop what the walk has pushed, as it is in
    /// `push #there`, `ret`.
    fn may_be_label(&self, pushed: Pushed) -> bool {
        pushed != Some(0) && self.program.listing.has_labels_as_values
    }

    /// Judges the `ret` whose jump is move `at`. This replaces the verdict of any earlier
    /// visit, because a later visit has taken more ways to the `ret` into account.
    fn note_ret(&self, at: usize, pushed: Pushed, walk: &mut Walk) {
        walk.has_ret = true;
        walk.bad_rets.remove(&at);
        if pushed.is_none() || self.may_be_label(pushed) {
            walk.effect = Effect::Unknown;
            return;
        }
        if pushed != Some(0) {
            walk.bad_rets.insert(at);
        }
        // The callers of a routine with this mistake are judged as if it were mended, so
        // that one mistake gets one warning.
        walk.effect = walk.effect.max(Effect::KeepsStack);
    }
}
