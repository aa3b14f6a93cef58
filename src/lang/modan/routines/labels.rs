//! Guesses which labels a computed jump may go to.
//!
//! Too few would send the run to the stepper. Too many would add edges that no run
//! takes, into other routines and at other stack heights, and spoil those. So a
//! guess starts with the labels that there is evidence for. It then grows by
//! *orphans*: labels that no known jump goes to. A program has no reason to define one
//! unless a computed jump goes there.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::{Explorer, Search};
use super::knowledge::{Known, Number, Progression};
use super::{Knowledge, MAIN, NodeId, NodeKind, RoutineId};
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::program::Register;

/// What is known of a computed jump's label.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Choice {
    /// One of these, as after `set r8 a` on one path and `set r8 b` on another.
    OneOf(Rc<BTreeSet<i64>>),
    /// A jump table of known length, such as `x % 3 + 10` if 10, 11 and 12 are labels.
    FullTable(Progression),
    /// A jump table whose end is unknown, such as `x + 10`. The guess starts with its
    /// first label, and [`Explorer::extend_tables`] adds more.
    OpenTable(Progression),
    /// A *pointer*: a label that the routine's callers pass in this location, as in
    /// `set r8 square; call map`.
    Pointer(Location),
    /// Nothing is known, as of a label that was popped from memory.
    Anywhere,
}

#[derive(Default)]
pub(super) struct Guesses {
    uses: Uses,
    /// The labels of each choice. A list only grows, and only at its end.
    labels: FxHashMap<(RoutineId, Choice), Vec<i64>>,
    /// What [`Explorer::is_full`] has found so far.
    full_tables: FxHashMap<Progression, bool>,
    dispatchers: BTreeSet<NodeId>,
    /// The block that each node last jumped or returned to, and how many nodes
    /// do so to each block.
    jumps: FxHashMap<NodeId, BlockId>,
    jump_counts: FxHashMap<BlockId, usize>,
    /// The blocks that some dispatcher goes to.
    arms: FxHashSet<BlockId>,
    /// The labels that may come out of memory.
    expected: FxHashSet<i64>,
    /// The labels that have not yet been looked at as orphans, the first in the
    /// source last.
    candidates: Option<Vec<i64>>,
}

impl Guesses {
    pub fn new(blocks: &Blocks) -> Self {
        Self {
            uses: Uses::of(blocks),
            ..Self::default()
        }
    }

    pub fn note_jump(&mut self, node: NodeId, target: BlockId) {
        self.forget_jump(node);
        self.jumps.insert(node, target);
        *self.jump_counts.entry(target).or_default() += 1;
    }

    pub fn forget_jump(&mut self, node: NodeId) {
        if let Some(old) = self.jumps.remove(&node) {
            *self.jump_counts.entry(old).or_default() -= 1;
        }
    }

    pub fn note_arm(&mut self, target: BlockId) {
        self.arms.insert(target);
    }

    /// Whether a jump to a constant label, or a return from a call, goes to `block`.
    fn has_direct_jump(&self, block: BlockId) -> bool {
        self.jump_counts.get(&block).is_some_and(|&count| count > 0)
    }
}

impl Explorer<'_> {
    pub(super) fn choice_for(&mut self, routine: RoutineId, label: &Known) -> Choice {
        if self.search == Search::Plain {
            return Choice::Anywhere;
        }
        if let Some(table) = self.table_of(label) {
            return match self.is_full(table) {
                true => Choice::FullTable(table),
                false => Choice::OpenTable(table),
            };
        }
        match (&label.number, label.origin) {
            (Number::OneOf(constants), _) => Choice::OneOf(Rc::clone(constants)),
            (_, Some(origin)) if origin < Location::slot(self.thresholds.deepest_reach) => {
                if self.trials[routine].pointers.insert(origin) {
                    self.revisit_arrivals(routine);
                }
                Choice::Pointer(origin)
            }
            _ => Choice::Anywhere,
        }
    }

    /// The jump table that a value is a label of, if its first number is one.
    pub(super) fn table_of(&self, label: &Known) -> Option<Progression> {
        match label.number {
            Number::Progression(table) => self.blocks.of_label(table.first).and(Some(table)),
            _ => None,
        }
    }

    /// Whether a table has a known length, and a label for each of its numbers. The answer
    /// is kept, since thousands of jumps may share one table of thousands of labels.
    pub(super) fn is_full(&mut self, table: Progression) -> bool {
        *self.guesses.full_tables.entry(table).or_insert_with(|| {
            let is_label = |number: &i64| self.blocks.labels.contains_key(number);
            let labels = table.numbers().take_while(is_label);
            let count = table.count.map_or(0, |_| labels.count());
            self.work += count / 64;
            table.count == Some(count as i64)
        })
    }

    /// The labels that a dispatcher has so far.
    pub(super) fn labels_of(&mut self, dispatcher: NodeId, choice: &Choice) -> &[i64] {
        self.guesses.dispatchers.insert(dispatcher);
        self.guess(self.nodes[dispatcher].routine, choice)
    }

    fn guess(&mut self, routine: RoutineId, choice: &Choice) -> &mut Vec<i64> {
        let labels = &self.blocks.labels;
        let first_guess = || match choice {
            Choice::OneOf(constants) => {
                let constants = constants.iter().copied();
                constants
                    .filter(|label| labels.contains_key(label))
                    .collect()
            }
            Choice::FullTable(table) => table.numbers().collect(),
            Choice::OpenTable(table) => vec![table.first],
            Choice::Anywhere if self.search == Search::Plain => {
                let uses = &self.guesses.uses;
                labels
                    .keys()
                    .copied()
                    .filter(|&label| uses.is_likely_target(label))
                    .collect()
            }
            Choice::Anywhere | Choice::Pointer(_) => Vec::new(),
        };
        let key = (routine, choice.clone());
        self.guesses.labels.entry(key).or_insert_with(first_guess)
    }

    /// The dispatchers that are still in a graph.
    fn dispatchers(&mut self) -> Vec<(NodeId, RoutineId, Choice)> {
        let mut dispatchers = std::mem::take(&mut self.guesses.dispatchers);
        dispatchers.retain(|&node| self.is_current(node));
        self.work += dispatchers.len() / 8;
        let describe = |&node: &NodeId| match &self.nodes[node].kind {
            NodeKind::Dispatcher { choice, .. } => (node, self.nodes[node].routine, choice.clone()),
            _ => unreachable!("only dispatchers are listed"),
        };
        let described = dispatchers.iter().map(describe).collect();
        self.guesses.dispatchers = dispatchers;
        described
    }

    /// Adds a label to a guess, and says whether it is new there.
    fn add_label(&mut self, routine: RoutineId, choice: &Choice, label: i64) -> bool {
        let labels = self.guess(routine, choice);
        if labels.contains(&label) {
            return false;
        }
        labels.push(label);
        for (node, owner, own_choice) in self.dispatchers() {
            if (owner, &own_choice) == (routine, choice) {
                self.enqueue_for_new_arms(node);
            }
        }
        true
    }

    /// Notes a label that may come out of memory again, such as the return label of a call
    /// of a rejected routine.
    pub(super) fn expect_jump_to(&mut self, label: i64) {
        if self.search != Search::Plain
            && self.blocks.of_label(label).is_some()
            && self.guesses.expected.insert(label)
        {
            self.add_label(MAIN, &Choice::Anywhere, label);
        }
    }

    /// The same for some slots that go to memory. A small number may equal a label by chance,
    /// so those that have a direct jump are left out.
    pub(super) fn expect_returns_among(&mut self, slots: &[Known]) {
        for number in slots
            .iter()
            .filter_map(|slot| slot.number.constants())
            .flatten()
        {
            if !self.guesses.uses.jumped_to.contains(&number) {
                self.expect_jump_to(number);
            }
        }
    }

    /// Tells `callee` which labels an arrival passes as its pointers. Returns false,
    /// which makes the arrival a plain jump, if they are unknown. So it does if one is
    /// the caller's own return label, since the callee would then return for the caller.
    pub(super) fn pass_pointers(
        &mut self,
        arrival: NodeId,
        callee: RoutineId,
        knowledge: &Knowledge,
    ) -> bool {
        let caller = self.nodes[arrival].routine;
        for location in self.trials[callee].pointers.clone() {
            let argument = knowledge.at(location);
            if self.trials[caller].may_be_ticket(&argument) {
                return false;
            }
            let choice = match argument.constant() {
                Some(label) => Choice::OneOf(Rc::new([label].into())),
                None => self.choice_for(caller, &argument),
            };
            if let Choice::OpenTable(_) | Choice::Anywhere = choice {
                return false;
            }
            let mut has_grown = false;
            for label in self.guess(caller, &choice).clone() {
                self.work += 1;
                has_grown |= self.add_label(callee, &Choice::Pointer(location), label);
            }
            // The callee may pass the pointer on.
            if has_grown {
                for node in self.routines[callee].nodes.clone() {
                    self.enqueue(node);
                }
            }
        }
        true
    }

    /// Gives each open table its next label, if that has no direct jump. Says
    /// whether any table grew.
    pub(super) fn extend_tables(&mut self) -> bool {
        let mut tables = Vec::new();
        for (_, routine, choice) in self.dispatchers() {
            if let Choice::OpenTable(table) = choice
                && let known = FxHashSet::from_iter(self.guess(routine, &choice).iter().copied())
                && let Some(next) = table.numbers().find(|number| !known.contains(number))
                && let Some(block) = self.blocks.of_label(next)
                && !self.guesses.has_direct_jump(block)
            {
                tables.push((routine, choice, next));
            }
        }
        let mut has_grown = false;
        for (routine, choice, next) in tables {
            has_grown |= self.add_label(routine, &choice, next);
        }
        has_grown
    }

    /// Gives the first remaining orphan to each jump of main that could go to it.
    /// It takes one at a time, because the code after it may jump to the others.
    pub(super) fn adopt_an_orphan(&mut self) -> bool {
        if self.search == Search::Plain {
            return false;
        }
        let mut choices: Vec<Choice> = Vec::new();
        for (_, routine, choice) in self.dispatchers() {
            if let (MAIN, Choice::OpenTable(_) | Choice::Anywhere) = (routine, &choice) {
                choices.push(choice);
            }
        }
        while !choices.is_empty()
            && let Some(label) = self.next_orphan()
        {
            let mut is_adopted = false;
            for choice in &choices {
                // An open table takes only its own numbers. `Anywhere` takes every label.
                if !matches!(choice, Choice::OpenTable(table) if !table.contains(label)) {
                    is_adopted |= self.add_label(MAIN, choice, label);
                }
            }
            if is_adopted {
                return true;
            }
        }
        false
    }

    fn next_orphan(&mut self) -> Option<i64> {
        let labels = &self.blocks.labels;
        loop {
            let candidates = self.guesses.candidates.get_or_insert_with(|| {
                let mut numbers: Vec<i64> = labels.keys().copied().collect();
                numbers.sort_by_key(|number| std::cmp::Reverse(labels[number]));
                numbers
            });
            let label = candidates.pop()?;
            let block = self.blocks.of_label(label)?;
            // A label that explored code falls into may need no jump at all, as one
            // at the start of a program often does not. We assume so only if some
            // returns are expected, since those explain the computed jumps already.
            let is_fallen_into = block == 0 || self.may_fall_through(block - 1);
            let has_evidence = !self.guesses.expected.is_empty();
            let is_explained = self.guesses.has_direct_jump(block)
                || self.guesses.arms.contains(&block)
                || (has_evidence && is_fallen_into && self.is_explored(block));
            if !is_explained {
                return Some(label);
            }
        }
    }

    /// A jump on R1 is how programs jump always.
    fn may_fall_through(&self, block: BlockId) -> bool {
        self.blocks.jump(block).is_none_or(|jump| jump.x != ONE)
    }

    fn is_explored(&self, block: BlockId) -> bool {
        let mut routines = self.routines.indices();
        routines.any(|routine| self.node_of_block(routine, block).is_some())
    }
}

/// What a program does with the numbers that it builds, from one look at each block by itself.
#[derive(Default)]
struct Uses {
    /// The block jumps to them.
    jumped_to: FxHashSet<i64>,
    /// The block leaves them somewhere.
    kept: FxHashSet<i64>,
}

impl Uses {
    fn of(blocks: &Blocks) -> Self {
        let mut start = Knowledge::at_start_of_program();
        for &register in Register::ALL.iter().filter(|&&register| register != ONE) {
            start.forget(register);
        }
        let mut uses = Self::default();
        for block in 0..blocks.count() {
            let mut knowledge = start.clone();
            for action in blocks.actions(block) {
                uses.kept.extend(knowledge.stored_by(action));
                knowledge.make(action);
            }
            let label = blocks.jump(block).map(|jump| Location::Register(jump.y));
            for (location, known) in knowledge.frame.iter() {
                match Some(location) == label {
                    true => uses.jumped_to.extend(known.constant()),
                    false => uses.kept.extend(known.constant()),
                }
            }
        }
        uses
    }

    /// Any label is, unless its number is built only to be jumped to at once.
    fn is_likely_target(&self, label: i64) -> bool {
        self.kept.contains(&label) || !self.jumped_to.contains(&label)
    }
}
