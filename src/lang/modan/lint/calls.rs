//! Two mistakes with `call` and `ret`, which would otherwise end in a jump to nowhere:
//!
//! ```text
//!     call square                         square: push r3
//!     putn r2      ; no `halt`                    mul r2 r2
//! square: ...      ; so this runs again           ret         ; pops R3's value
//! ```
//!
//! A *routine* is the code at a label that some `call` names. It is *walked* from there,
//! counting what it has pushed. Where two ways into a block disagree about that, or a
//! routine reaches below what it has pushed, the count is unknown and nothing is said.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::span_of;
use crate::lang::modan::flow::{BlockId, Flow, Jump};
use crate::lang::modan::listing::{SCRATCH, StatementKind};
use crate::lang::modan::program::{Move, Operation, Program};
use crate::reason::reason;
use crate::source::{Report, Source};

/// The walks may visit each move about this often. Then they give up, in silence.
const VISITS_PER_MOVE: usize = 64;

/// What a call does to its caller. It only moves down this list as more is found.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    #[default]
    NeverReturns,
    KeepsStack,
    Unknown,
}

/// How many values a walk has pushed, if that is known.
type Pushed = Option<usize>;

/// What one walk has found.
#[derive(Default)]
struct Walk {
    effect: Effect,
    has_ret: bool,
    /// The moves of `ret`s that pop a value of the routine's own.
    bad_rets: BTreeSet<usize>,
    /// The routines that the start of the program runs into, with no label on the stack.
    fallen_into: BTreeSet<BlockId>,
}

pub(super) fn report_stack_mistakes(
    program: &Program,
    flow: &Flow,
    source: &Source,
    report: &mut Report,
) {
    let entry_of = |number| Some((flow.block_at(*program.small_labels.get(number)?), *number));
    let labels: BTreeMap<BlockId, i64> = program
        .listing
        .routines
        .iter()
        .filter_map(entry_of)
        .collect();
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
        report.warning(
            span_of(&program.moves[at], program, source),
            reason!(UnbalancedRet),
        );
    }
    for entry in main.fallen_into {
        if walker.routines[&entry].has_ret {
            let name = program.listing.describe_label(labels[&entry]);
            report.warning(
                span_of(
                    &program.moves[flow.blocks[entry].moves.start],
                    program,
                    source,
                ),
                reason!(FallsIntoRoutine, name),
            );
        }
    }
}

struct Walker<'a> {
    program: &'a Program,
    flow: &'a Flow,
    /// By the block that each starts with.
    routines: BTreeMap<BlockId, Walk>,
    visits_left: usize,
}

impl Walker<'_> {
    /// Walks the routines until their effects are settled, and then the program from
    /// its start. `None` if that is needless, or takes too long.
    fn walk_all(&mut self) -> Option<Walk> {
        let entries: Vec<BlockId> = self.routines.keys().rev().copied().collect();
        entries.first()?;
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
        let mut arrivals = vec![(entry, Some(0), true)];
        while let Some((id, arriving, has_fallen)) = arrivals.pop() {
            if is_main && self.routines.contains_key(&id) {
                if has_fallen && !self.may_be_label(arriving) {
                    walk.fallen_into.insert(id);
                }
                continue;
            }
            let before = on_entry.get(&id).copied();
            let pushed = before.map_or(arriving, |before| arriving.filter(|_| arriving == before));
            if before != Some(pushed) {
                on_entry.insert(id, pushed);
                self.visits_left = self.visits_left.checked_sub(self.flow.moves_of(id).len())?;
                arrivals.extend(
                    self.leave_block(id, pushed, &mut walk)
                        .into_iter()
                        .flatten(),
                );
            }
        }
        Some(walk)
    }

    /// The blocks that come next, each with the stack, and whether it is fallen into.
    fn leave_block(
        &self,
        id: BlockId,
        pushed: Pushed,
        walk: &mut Walk,
    ) -> [Option<(BlockId, Pushed, bool)>; 2] {
        let block = &self.flow.blocks[id];
        let moves = &self.program.moves[block.moves.clone()];
        let after = |pushed| {
            moves
                .iter()
                .try_fold(pushed, |pushed, mv| self.after(mv, pushed))
        };
        let pushed = pushed.and_then(after);
        let jump = moves.last().filter(|mv| mv.operation.is_jump());
        match (
            jump.and_then(|mv| self.program.listing.kind_of(mv)),
            block.jump,
        ) {
            (Some(StatementKind::Ret), _) => {
                self.note_ret(block.moves.end - 1, pushed, walk);
                [None, None]
            }
            (Some(StatementKind::Call), jump) => match self.effect_of_call(jump) {
                Effect::NeverReturns => [None, None],
                Effect::KeepsStack => [Some((id + 1, pushed, true)), None],
                Effect::Unknown => [Some((id + 1, None, true)), None],
            },
            (_, jump) => {
                let next = block.falls_through.then_some((id + 1, pushed, true));
                if jump == Jump::Computed {
                    walk.effect = Effect::Unknown;
                }
                match jump {
                    Jump::To(target) => [next, Some((target, pushed, false))],
                    _ => [next, None],
                }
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

    /// The count after a move. The labels of `call` and `ret` are not counted.
    fn after(&self, mv: &Move, count: usize) -> Pushed {
        // Those labels pass through R9, so no other move needs its statement looked up.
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

    /// A later visit of the same `ret` knows less, and so has the last word.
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
        // The callers of a routine with such a mistake are judged as if it were mended.
        walk.effect = walk.effect.max(Effect::KeepsStack);
    }
}
