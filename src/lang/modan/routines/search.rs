//! Runs the search for routines: visits the nodes on the worklist until no abstract state
//! changes any more. The [parent module](super) explains the method and its terms.
//!
//! At first there is only main, and other routines are [proposed](super::proposals) on the way.
//! Each proposal can make the search discard nodes and explore them again, so a tangled program
//! could take very long. The search therefore has a budget. When the budget runs out, the search
//! starts again with a cheaper [`Strategy`].

use rustc_hash::FxHashSet;

use super::explorer::{Explorer, Restructured, Strategy};
use super::graph::{Exit, MAIN, NodeId, NodeKind, Rejection, Routines};
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::thresholds::Thresholds;

pub(super) fn search(blocks: &Blocks, thresholds: Thresholds) -> Routines {
    let budget = thresholds.spare_work + thresholds.work_per_block * blocks.count();
    if thresholds.finds_routines != 0
        && let Some(routines) = find_routines(blocks, thresholds, budget)
    {
        return routines;
    }
    let attempt = |strategy, budget| Explorer::new(blocks, thresholds, strategy).run(budget);
    attempt(Strategy::MainOnly, budget)
        .or_else(|| attempt(Strategy::SpillEverywhere, usize::MAX))
        .expect("the last strategy has no budget")
}

/// Makes the full search, and a second one if the first has rejected a routine.
///
/// A jump may look like a call by chance, as when a saved register happens to equal the next
/// label. Trying the jump's target as a routine can then get true routines rejected too. So the
/// second search does not propose a rejected block merely because a jump to it looks like a call.
fn find_routines(blocks: &Blocks, thresholds: Thresholds, budget: usize) -> Option<Routines> {
    let new_explorer = || Explorer::new(blocks, thresholds, Strategy::FindRoutines);
    let first = new_explorer().run(budget)?;
    if first.rejections.is_empty() {
        return Some(first);
    }
    let mut explorer = new_explorer();
    explorer.rejected_before = first.rejections.iter().map(|&(block, _)| block).collect();
    match explorer.run(budget) {
        Some(second) if is_better(&second, &first) => Some(second),
        _ => Some(first),
    }
}

/// Whether `new` has more routines than `old` that keep all their slots in the processor, and no
/// more routines that use memory. Routines that use memory count against a result, since their
/// returns are only guessed.
fn is_better(new: &Routines, old: &Routines) -> bool {
    let count = |all: &Routines, uses_memory: bool| {
        let found = all.routines.iter().filter(|each| !each.nodes.is_empty());
        found.filter(|each| each.uses_memory == uses_memory).count()
    };
    count(new, false) > count(old, false) && count(new, true) <= count(old, true)
}

impl Explorer<'_> {
    /// Returns `None` if the fixed point is not reached within `budget`.
    fn run(mut self, budget: usize) -> Option<Routines> {
        while self.work < budget {
            match self.dequeue() {
                Some(node) if self.is_current(node) => match self.visit(node) {
                    Ok(exit) => self.nodes[node].exit = exit,
                    Err(Restructured) => self.enqueue(node),
                },
                Some(_discarded) => {}
                None if self.find_more_work() => {}
                None => return Some(self.finish()),
            }
        }
        None
    }

    /// Takes one of the steps that have to wait until the worklist is empty, because they rest
    /// on something not having been found. Says whether there was such a step to take.
    fn find_more_work(&mut self) -> bool {
        self.extend_open_tables() || self.give_up_one_that_never_returns() || self.add_an_orphan()
    }

    fn finish(mut self) -> Routines {
        let reachable = self.reachable_nodes();
        for routine in &mut self.routines {
            routine.nodes.retain(|node| reachable.contains(node));
        }
        Routines {
            rejections: self.rejections_to_report(),
            is_complete: self.strategy == Strategy::FindRoutines,
            routines: self.routines,
            nodes: self.nodes,
        }
    }

    /// The nodes that the start of main still leads to, by edges and by calls.
    fn reachable_nodes(&self) -> FxHashSet<NodeId> {
        let mut reached = FxHashSet::default();
        let mut pending = vec![self.routines[MAIN].start()];
        while let Some(node) = pending.pop() {
            if reached.insert(node) {
                let exit = &self.nodes[node].exit;
                pending.extend(exit.successors());
                if let Exit::Call { callee, .. } = *exit {
                    pending.push(self.routines[callee].start());
                    pending.push(self.node_of[&(callee, NodeKind::Return)]);
                }
            }
        }
        reached
    }

    /// The rejected blocks that the programmer probably meant as routines: some jump to them
    /// looks like a call, and they were not rejected for never returning.
    fn rejections_to_report(&self) -> Vec<(BlockId, Rejection)> {
        let mut rejections = Vec::new();
        for (trial, routine) in self.trials.iter().zip(&self.routines) {
            if let Some(why) = trial.rejection
                && why != Rejection::NeverReturns
                && trial.is_called_though_rejected
            {
                rejections.push((routine.first_block, why));
            }
        }
        rejections
    }
}
