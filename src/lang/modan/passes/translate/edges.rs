//! Writes the jump that ends a block, and the edges from it.
//!
//! Slots can stay in the frame only while the stack's height is known. A loop that pushes on
//! every turn has no one height, so its header wants the whole stack in memory. An edge to such
//! a block *spills*: it pushes the frame's slots for real.

use super::{Cursor, Translator};
use crate::lang::modan::blocks::Action;
use crate::lang::modan::ir::{
    Check, Edge, Instruction, Opcode, Relation, Terminator, Transfer, Value,
};
use crate::lang::modan::moves::Operation;
use crate::lang::modan::routines::{LocationSet, NodeId, NodeKind, Target};

impl Translator<'_> {
    pub(super) fn branch(
        &mut self,
        cursor: &mut Cursor,
        node: NodeId,
        targets: [Target; 2],
    ) -> Terminator {
        let jump = self.program.moves[cursor.at];
        // If both sides would spill, spill once before the branch.
        if targets.iter().all(|&target| self.spills(cursor, target)) {
            self.push_slots(cursor);
            let live = self.routines.live_after(node, self.code);
            self.checkpoint_at(cursor, cursor.at, live.before(&Action::Move(jump)));
        }
        let relation = match jump.operation {
            Operation::JumpIf => Relation::NotEqual,
            _ => Relation::GreaterOrEqual,
        };
        let operands = [cursor.read(jump.x), self.ir.literal(0)];
        let edges = targets.map(|target| self.edge(cursor, target)).into();
        Terminator::new(Transfer::Branch(relation), &operands, edges, cursor.at)
    }

    pub(super) fn switch(
        &mut self,
        cursor: &Cursor,
        kind: &NodeKind,
        arms: &[(i64, Target)],
    ) -> Terminator {
        let &NodeKind::Dispatcher { register, .. } = kind else {
            unreachable!("only a dispatcher switches");
        };
        let (labels, targets): (Vec<i64>, Vec<Target>) = arms.iter().copied().unzip();
        let targets = targets.into_iter().chain([Target::MissingLabel]);
        let edges = targets.map(|target| self.edge(cursor, target)).collect();
        let operands = [cursor.read(register)];
        Terminator::new(Transfer::Switch(labels), &operands, edges, cursor.at)
    }

    /// Continues in a new block, which shares the values of the current one.
    fn side_block(&mut self, cursor: &Cursor) -> Cursor {
        Cursor {
            block: self.new_block(cursor.at),
            ..cursor.clone()
        }
    }

    /// The edge to a target. If there is work to do on the way, the edge leads to a side block.
    pub(super) fn edge(&mut self, cursor: &Cursor, target: Target) -> Edge {
        if let Target::Node(node) = target
            && !self.spills(cursor, target)
            && !self.returns_from_memory(node)
        {
            return self.direct_edge(cursor, node);
        }
        let mut side = self.side_block(cursor);
        match target {
            Target::Node(node) if self.returns_from_memory(node) => self.check_return(&side, node),
            Target::Node(node) => self.spill(&mut side, node),
            Target::EndOfProgram => {
                let end = self.ir.literal(self.program.moves.len() as i64);
                let snapshot = self.snapshot(&side, end, LocationSet::default());
                self.finish(
                    &side,
                    Terminator::ending(Transfer::Leave(snapshot), side.at),
                );
            }
            Target::MissingLabel => {
                let guard = Instruction::guard(Check::Label, side.at);
                self.ir.blocks[side.block].instructions.push(guard);
            }
        }
        Edge::to(side.block)
    }

    pub(super) fn direct_edge(&mut self, cursor: &Cursor, node: NodeId) -> Edge {
        let (target, locations) = self.block_for(cursor.instance, node, cursor.at);
        let values = locations.iter().map(|&at| cursor.frame[at].value);
        let mut arguments: Vec<Value> = values.map(|value| value.expect("it is live")).collect();
        if let NodeKind::Dispatcher { .. } = self.routines.nodes[node].kind {
            arguments.push(self.taken_jump(cursor));
        }
        Edge { target, arguments }
    }

    fn returns_from_memory(&self, node: NodeId) -> bool {
        let node = &self.routines.nodes[node];
        node.kind == NodeKind::Return && self.routines.routines[node.routine].uses_memory
    }

    /// Ends a routine that uses the stack in memory. The compiler cannot prove that it has popped
    /// all that it pushed, or that the label it jumps to is its ticket. So a guard checks both.
    fn check_return(&mut self, cursor: &Cursor, node: NodeId) {
        let label = cursor.read(self.program.moves[cursor.at].y);
        let guard = Instruction::new(Opcode::Guard, &[label], &[], cursor.at);
        let instructions = &mut self.ir.blocks[cursor.block].instructions;
        instructions.push(guard.checking([Check::Fence]));
        let edge = self.direct_edge(cursor, node);
        self.finish(cursor, Terminator::goto(edge, cursor.at));
    }

    /// The [`next`](crate::lang::modan::ir::Snapshot::next) for a snapshot in the middle of
    /// the current jump.
    fn taken_jump(&mut self, cursor: &Cursor) -> Value {
        self.ir.literal(!(cursor.at as i64))
    }

    /// Whether a target wants the slots in memory.
    fn spills(&self, cursor: &Cursor, target: Target) -> bool {
        let depth = target
            .node()
            .map(|node| self.depth_at(cursor.instance, node));
        depth.is_some_and(|depth| depth < cursor.frame.slots.len())
    }

    fn push_slots(&mut self, cursor: &mut Cursor) {
        let slots = cursor.frame.slots.drain(..);
        let values: Vec<Value> = slots.map(|slot| slot.value.expect("it is live")).collect();
        self.emit(cursor, Opcode::Push, &values, &[]);
    }

    /// Writes the slots to memory, and goes on at `node`.
    fn spill(&mut self, cursor: &mut Cursor, node: NodeId) {
        self.push_slots(cursor);
        let next = match self.first_move(node) {
            Some(at) => self.ir.literal(at as i64),
            None => self.taken_jump(cursor),
        };
        self.checkpoint(cursor, next, self.routines.nodes[node].live);
        let edge = self.direct_edge(cursor, node);
        self.finish(cursor, Terminator::goto(edge, cursor.at));
    }
}
