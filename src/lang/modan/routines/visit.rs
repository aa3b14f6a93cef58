//! Visits one node: takes its abstract state through its moves, decides what kind of exit it
//! has, and passes the state on along each edge. The [parent module](super) defines the terms.
//!
//! A jump has two registers. X is its condition: `jump_if` jumps if X is not 0, and `jump_ifp` if X
//! is 0 or more. Y holds its label. What the jump becomes depends on what is known of them:
//!
//! ```text
//! jump_if r2 r9
//!
//! R2 is a constant                  only one of the two edges is followed
//! R9 is a constant                  an edge to that label, which may be a call
//! R9 or R2 is the routine's ticket  a return
//! R9 is anything else               an edge to a dispatcher, which switches over guessed labels
//! ```

use super::explorer::{Explorer, Restructured};
use super::graph::{Choice, Exit, MAIN, Node, NodeId, NodeKind, Target};
use super::knowledge::Knowledge;
use crate::lang::modan::blocks::BlockId;

impl Explorer<'_> {
    /// Follows all the edges of a node, and returns them as its exit.
    pub fn visit(&mut self, node: NodeId) -> Result<Exit, Restructured> {
        let routine = self.nodes[node].routine;
        let knowledge = self.nodes[node].knowledge.clone();
        self.work += 1;
        self.guesses.forget_direct_jump(node);
        match self.nodes[node].kind.clone() {
            NodeKind::Start => {
                let block = self.routines[routine].first_block;
                Ok(Exit::Goto(self.enter_block(node, block, &knowledge)?))
            }
            NodeKind::Block { block, .. } => self.visit_block(node, block, knowledge),
            NodeKind::Arrival { callee, .. } => self.visit_arrival(node, callee, &knowledge),
            NodeKind::Dispatcher { choice, .. } => self.visit_dispatcher(node, &choice, &knowledge),
            NodeKind::Return => {
                self.publish_summary(routine, knowledge);
                Ok(Exit::None)
            }
        }
    }

    fn visit_block(
        &mut self,
        node: NodeId,
        block: BlockId,
        mut knowledge: Knowledge,
    ) -> Result<Exit, Restructured> {
        for action in self.blocks.actions(block) {
            // A constant that is stored in an array may be a return label. Compilers that target
            // this language keep their call stacks in arrays.
            for label in knowledge.stored_by(action) {
                self.expect_jump_to(label);
            }
            knowledge.make(action);
        }
        self.note_reach(node, knowledge.taken())?;
        let Some(jump) = self.blocks.jump(block) else {
            return Ok(Exit::Goto(self.go_to(node, block + 1, &knowledge)?));
        };
        let condition = knowledge.frame.registers[jump.x].constant();
        match condition.map(|x| jump.operation.jumps_on(x)) {
            Some(true) => Ok(Exit::Goto(self.take_jump(node, block, &knowledge)?)),
            Some(false) => Ok(Exit::Goto(self.go_to(node, block + 1, &knowledge)?)),
            None => self.branch(node, block, knowledge),
        }
    }

    /// Follows the jump at the end of `block`, whose condition is unknown.
    fn branch(
        &mut self,
        node: NodeId,
        block: BlockId,
        mut knowledge: Knowledge,
    ) -> Result<Exit, Restructured> {
        if let Some(returning) = self.return_by_test(node, block, &knowledge)? {
            return Ok(Exit::Goto(returning));
        }
        let taken = self.take_jump(node, block, &knowledge)?;
        // A loop that pushes on every turn spills its slots on the edge back. Spill on the edge
        // out of the loop too, so that one write to memory before the branch serves both edges.
        if self.closes_spilled_loop(block, taken) {
            self.spill(&mut knowledge);
        }
        let not_taken = self.go_to(node, block + 1, &knowledge)?;
        Ok(Exit::Branch { taken, not_taken })
    }

    /// Whether an edge from `source` goes backwards, to a block that has its slots in memory.
    fn closes_spilled_loop(&self, source: BlockId, target: Target) -> bool {
        target.node().is_some_and(|node| {
            let Node { routine, kind, .. } = &self.nodes[node];
            matches!(*kind, NodeKind::Block { block, .. }
                if block <= source && self.spilled.contains(&(*routine, block)))
        })
    }

    /// Follows the edge on which the jump at the end of `block` is taken.
    fn take_jump(
        &mut self,
        node: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        let routine = self.nodes[node].routine;
        let label = &knowledge.frame.registers[self.jump_of(block).y];
        let Some(number) = label.constant() else {
            return self.take_computed_jump(node, block, knowledge);
        };
        let Some(target) = self.blocks.of_label(number) else {
            return Ok(Target::MissingLabel);
        };
        self.trials[routine].constant_labels.extend(label.origin);
        self.propose_if_call(routine, block, target, knowledge)?;
        self.guesses.note_direct_jump(node, target);
        self.go_to(node, target, knowledge)
    }

    /// Follows a jump whose label is no constant. It is a return, or else goes to a dispatcher.
    fn take_computed_jump(
        &mut self,
        node: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        let routine = self.nodes[node].routine;
        let register = self.jump_of(block).y;
        let label = &knowledge.frame.registers[register];
        let choice = self.choice_for(label);
        // A full table, such as `x % 3 + 10`, is a plain `switch` even if x was given to the
        // routine. All its labels are known without asking the callers.
        if !matches!(choice, Choice::FullTable(_)) {
            if let Some(returning) = self.return_by_label(node, block, knowledge)? {
                return Ok(returning);
            }
            self.propose_where_constants_met(routine, label)?;
        }
        self.note_pointer(routine, &choice);
        if choice == Choice::Anywhere && routine != MAIN {
            return self.return_from_memory(node, knowledge);
        }
        let mut knowledge = self.state_for_edge(node, knowledge)?;
        // Jumps that may go anywhere come at many stack heights. With the slots in memory, these
        // jumps all have the same height, and can share their targets.
        if choice == Choice::Anywhere {
            self.spill(&mut knowledge);
        }
        let kind = NodeKind::Dispatcher {
            register,
            choice,
            height: knowledge.height(),
        };
        Ok(self.connect(node, kind, &knowledge))
    }

    /// Follows an edge for each guessed label that the dispatcher has no arm for yet.
    fn visit_dispatcher(
        &mut self,
        node: NodeId,
        choice: &Choice,
        knowledge: &Knowledge,
    ) -> Result<Exit, Restructured> {
        let mut arms = match std::mem::replace(&mut self.nodes[node].exit, Exit::None) {
            Exit::Switch(followed) => followed,
            _ => Vec::new(),
        };
        let new_labels = self.labels_of(node, choice)[arms.len()..].to_vec();
        for number in new_labels {
            let block = self.blocks.of_label(number).expect("a guess is a label");
            self.guesses.arms.insert(block);
            arms.push((number, self.go_to(node, block, knowledge)?));
        }
        Ok(Exit::Switch(arms))
    }
}
