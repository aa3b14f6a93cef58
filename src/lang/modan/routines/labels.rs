//! Guesses which labels a *computed jump* may go to: a jump whose label is no constant, and which
//! is no return. Such a jump leads to a *dispatcher*, a node that switches over the guessed labels.
//! The [parent module](super) defines the other terms.
//!
//! If a run jumps to a label that was not guessed, the run leaves compiled code, which is slow. But
//! guessing every label would add edges that no run takes, into other routines and at other stack
//! heights, and those edges would spoil what is known there. So a guess starts with the labels that
//! there is evidence for, according to its [`Choice`]:
//!
//! ```text
//! mod r4 #3; add r4 #10; jump r4      10, 11 and 12, if all three are labels
//! add r4 #10; jump r4                 10, and then 11, 12... while no direct jump goes there
//! call r8, in a routine               the labels that the routine's callers pass in R8
//! pop r4; jump r4, from memory        the return labels that were seen to go into memory
//! ```
//!
//! When nothing else is left to explore, the open-ended guesses of main grow by *orphans*: labels
//! that no known jump goes to. A program has no reason to define such a label unless a computed
//! jump goes there.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::explorer::{Explorer, Strategy};
use super::graph::{Choice, MAIN, NodeId, NodeKind, RoutineId};
use super::knowledge::Knowledge;
use super::known::Known;
use super::number::{Number, Progression};
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::frame::Location;
use crate::lang::modan::listing::ONE;

impl Explorer<'_> {
    /// Classifies a label that is no constant.
    pub fn choice_for(&mut self, label: &Known) -> Choice {
        if self.strategy == Strategy::SpillEverywhere {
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
                Choice::Pointer(origin)
            }
            _ => Choice::Anywhere,
        }
    }

    /// If `choice` is a new pointer of the routine, has the routine's callers pass their labels.
    pub fn note_pointer(&mut self, routine: RoutineId, choice: &Choice) {
        if let Choice::Pointer(location) = *choice
            && self.trials[routine].pointers.insert(location)
        {
            self.enqueue_arrivals(routine);
        }
    }

    /// The jump table that a label seems to come from: the label's progression, if that starts with
    /// the number of an existing label.
    pub fn table_of(&self, label: &Known) -> Option<Progression> {
        match label.number {
            Number::Progression(table) => self.blocks.of_label(table.first).and(Some(table)),
            _ => None,
        }
    }

    /// Whether a table has a known length, and a label for each of its numbers. The answer
    /// is kept, since thousands of jumps may share one table of thousands of labels.
    fn is_full(&mut self, table: Progression) -> bool {
        *self.guesses.full_tables.entry(table).or_insert_with(|| {
            let is_label = |number: &i64| self.blocks.labels.contains_key(number);
            let labels = table.numbers().take_while(is_label);
            let count = table.count.map_or(0, |_| labels.count());
            // Looking up a label is far cheaper than a visit, so it counts as a fraction of one.
            self.work += count / 64;
            table.count == Some(count as i64)
        })
    }

    /// Registers a dispatcher, and returns the labels that have been guessed for it so far.
    pub fn labels_of(&mut self, dispatcher: NodeId, choice: &Choice) -> &[i64] {
        self.guesses.dispatchers.insert(dispatcher);
        self.guess(self.nodes[dispatcher].routine, choice)
    }

    /// The list of labels for a choice. The first use makes the list.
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
            Choice::Anywhere if self.strategy == Strategy::SpillEverywhere => {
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

    /// The dispatchers that have not been discarded, each with its routine and its choice.
    fn current_dispatchers(&mut self) -> Vec<(NodeId, RoutineId, Choice)> {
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

    /// Adds a label to a guess, and says whether the label is new there. If so, the dispatchers
    /// that use the guess go on the worklist.
    fn add_label(&mut self, routine: RoutineId, choice: &Choice, label: i64) -> bool {
        let labels = self.guess(routine, choice);
        if labels.contains(&label) {
            return false;
        }
        labels.push(label);
        for (node, owner, own_choice) in self.current_dispatchers() {
            if (owner, &own_choice) == (routine, choice) {
                self.enqueue_keeping_arms(node);
            }
        }
        true
    }

    /// Notes a label that may come out of memory again, such as the return label of a call of a
    /// rejected routine. Main's jumps to unknown labels will have an arm for it.
    pub fn expect_jump_to(&mut self, label: i64) {
        if self.strategy != Strategy::SpillEverywhere
            && self.blocks.of_label(label).is_some()
            && self.guesses.expected.insert(label)
        {
            self.add_label(MAIN, &Choice::Anywhere, label);
        }
    }

    /// Expects jumps to the constants in slots that are being spilled. Pushed data may equal a
    /// label by chance, so this leaves out the labels that some block jumps to directly.
    pub fn expect_returns_among(&mut self, slots: &[Known]) {
        let constants = slots.iter().filter_map(|slot| slot.number.constants());
        for number in constants.flatten() {
            if !self.guesses.uses.jumped_to.contains(&number) {
                self.expect_jump_to(number);
            }
        }
    }

    /// Adds the labels that an arrival passes as pointers to the guesses of `callee`.
    ///
    /// Returns false if the arrival has to be a plain jump. That happens if the labels of a pointer
    /// are unknown, or if a pointer is the caller's own ticket, since the callee would then return
    /// on the caller's behalf.
    pub fn pass_pointers(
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
                None => self.choice_for(&argument),
            };
            self.note_pointer(caller, &choice);
            if let Choice::OpenTable(_) | Choice::Anywhere = choice {
                return false;
            }
            let mut has_grown = false;
            for label in self.guess(caller, &choice).clone() {
                self.work += 1;
                has_grown |= self.add_label(callee, &Choice::Pointer(location), label);
            }
            // The callee may pass the pointer on to its own callees, which need the new labels
            // too.
            if has_grown {
                for node in self.routines[callee].nodes.clone() {
                    self.enqueue(node);
                }
            }
        }
        true
    }

    /// Gives each open table its next label, and says whether any table grew. A table is taken
    /// to end at a number that is no label, or at a label that a direct jump goes to.
    pub fn extend_open_tables(&mut self) -> bool {
        let mut tables = Vec::new();
        for (_, routine, choice) in self.current_dispatchers() {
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

    /// Adds the first remaining orphan to each guess of main that could include that label, and
    /// says whether any guess grew. It adds one orphan at a time, because the code after that label
    /// may jump directly to the others.
    pub fn add_an_orphan(&mut self) -> bool {
        if self.strategy == Strategy::SpillEverywhere {
            return false;
        }
        let mut choices: Vec<Choice> = Vec::new();
        for (_, routine, choice) in self.current_dispatchers() {
            if let (MAIN, Choice::OpenTable(_) | Choice::Anywhere) = (routine, &choice) {
                choices.push(choice);
            }
        }
        while !choices.is_empty()
            && let Some(label) = self.next_orphan()
        {
            let mut is_added = false;
            for choice in &choices {
                // An open table takes only its own numbers. `Anywhere` takes every label.
                if !matches!(choice, Choice::OpenTable(table) if !table.contains(label)) {
                    is_added |= self.add_label(MAIN, choice, label);
                }
            }
            if is_added {
                return true;
            }
        }
        false
    }

    /// The next label in source order that nothing explored so far accounts for.
    fn next_orphan(&mut self) -> Option<i64> {
        loop {
            let label = self.guesses.possible_orphans.pop()?;
            let block = self.blocks.of_label(label)?;
            // A label that explored code falls into may be unused, as a label at the start of a
            // program often is. We assume so only if some labels are expected out of memory,
            // since those are enough to explain why the program has computed jumps.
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

    /// Whether a run may go on from `block` to the next. R1 usually holds 1, so a jump on R1 is
    /// taken to be unconditional.
    fn may_fall_through(&self, block: BlockId) -> bool {
        self.blocks.jump(block).is_none_or(|jump| jump.x != ONE)
    }

    fn is_explored(&self, block: BlockId) -> bool {
        let mut routines = self.routines.indices();
        routines.any(|routine| self.node_of_block(routine, block).is_some())
    }
}
