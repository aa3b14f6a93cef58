//! A block of the IR: its parameters, its instructions, and the jump that ends it.

use super::{BlockId, Instruction, Relation, SnapshotId, Value, Values};

#[derive(Clone)]
pub struct Block {
    /// The index of the move at which it starts.
    pub at: usize,
    pub opening: Opening,
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    pub entry: Option<Entry>,
    /// The number of the part that it is compiled in (see `passes/parts.rs`), or `None` if
    /// its moves are left to the stepper.
    pub part: Option<usize>,
}

/// Where the machine is when a block starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    /// Just before the move `at`. The stepper can enter only such a block.
    AtMove,
    /// In the middle of a computed jump: the jump is known to be taken, and the block's
    /// `switch` will find its label. The stepper never stops there, but another part may
    /// jump to such a block.
    AtDispatcher,
    /// In the middle of a routine's last jump, whether or not the routine is inlined.
    AtReturn,
    /// It is a *side block*, which only goes on with the work of its one predecessor. It
    /// uses that block's values, and has no snapshot of its own.
    Side,
}

/// What makes a block a place where the stepper can enter compiled code.
#[derive(Clone)]
pub struct Entry {
    pub snapshot: SnapshotId,
    /// The parameters that the block's loop never uses. The stepper may enter even if their
    /// preconditions fail: see `passes/bystanders.rs`.
    pub bystanders: Vec<Value>,
}

#[derive(Clone)]
pub struct Terminator {
    pub kind: Transfer,
    pub operands: Values,
    pub edges: Vec<Edge>,
    /// Set if this is a `Leave` from one part of main towards an entry of another. If that
    /// part is compiled, the run *hops* straight to the entry, and the stepper is not needed.
    pub landing: Option<BlockId>,
    pub at: usize,
}

#[derive(Clone, PartialEq)]
pub enum Transfer {
    Goto,
    /// Takes the first edge if its two operands are in this relation.
    Branch(Relation),
    /// Takes the edge for whichever of these labels its operand equals. One more edge, the
    /// last, is for any other value.
    Switch(Vec<i64>),
    Return(SnapshotId),
    /// Hands the run to the stepper although no check has failed, as at the program's end.
    Leave(SnapshotId),
    Unreachable,
}

#[derive(Clone)]
pub struct Edge {
    pub target: BlockId,
    pub arguments: Vec<Value>,
}

impl Block {
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        self.terminator.edges.iter().map(|edge| edge.target)
    }

    /// The snapshot of the machine at the block's start. Every block but a side block opens
    /// with one, until the pass `checkpoints` removes those that are not needed.
    pub fn first_snapshot(&self) -> Option<SnapshotId> {
        match self.instructions.first() {
            _ if self.opening == Opening::Side => None,
            Some(first) => first.snapshot(),
            None => self.terminator.snapshot(),
        }
    }

    /// Every snapshot that it mentions.
    pub fn snapshots(&self) -> impl Iterator<Item = SnapshotId> {
        let own = self.instructions.iter().filter_map(Instruction::snapshot);
        let entry = self.entry.as_ref().map(|entry| entry.snapshot);
        own.chain(entry).chain(self.terminator.snapshot())
    }

    /// The values that it reads, other than in snapshots.
    pub fn operands(&self) -> impl Iterator<Item = Value> {
        let own = self.instructions.iter().flat_map(|each| &each.operands);
        let arguments = self
            .terminator
            .edges
            .iter()
            .flat_map(|edge| &edge.arguments);
        own.chain(&self.terminator.operands)
            .chain(arguments)
            .copied()
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let instructions = self.instructions.iter_mut();
        let own = instructions.flat_map(|each| &mut each.operands);
        own.chain(self.terminator.values_mut())
    }

    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        let results = self.instructions.iter().flat_map(|each| &each.results);
        self.parameters.iter().chain(results).copied()
    }
}

impl Terminator {
    pub fn new(kind: Transfer, operands: &[Value], edges: Vec<Edge>, at: usize) -> Self {
        Self {
            kind,
            operands: operands.into(),
            edges,
            landing: None,
            at,
        }
    }

    pub fn goto(edge: Edge, at: usize) -> Self {
        Self::new(Transfer::Goto, &[], vec![edge], at)
    }

    /// A terminator without edges: `Return`, `Leave` or `Unreachable`.
    pub fn ending(kind: Transfer, at: usize) -> Self {
        Self::new(kind, &[], Vec::new(), at)
    }

    pub fn snapshot(&self) -> Option<SnapshotId> {
        match self.kind {
            Transfer::Return(snapshot) | Transfer::Leave(snapshot) => Some(snapshot),
            _ => None,
        }
    }

    /// Keeps only some arms, if this is a `switch`.
    pub fn retain_arms(&mut self, keep: impl Fn(i64, &Edge) -> bool) {
        if let Transfer::Switch(labels) = &mut self.kind {
            let otherwise = self.edges.pop();
            let arms = labels.drain(..).zip(self.edges.drain(..));
            (*labels, self.edges) = arms.filter(|(label, edge)| keep(*label, edge)).unzip();
            self.edges.extend(otherwise);
        }
    }

    /// Its operands, and the arguments of its edges.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let arguments = self.edges.iter_mut().flat_map(|edge| &mut edge.arguments);
        self.operands.iter_mut().chain(arguments)
    }
}

impl Edge {
    pub fn to(target: BlockId) -> Self {
        Self {
            target,
            arguments: Vec::new(),
        }
    }
}
