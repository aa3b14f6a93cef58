//! Finds the *live* locations at each node: those whose values a move may still
//! calculate with, test or print.
//!
//! Copying a value is not reading it. A caller may save all its registers round a
//! call, and some hold leftovers of other code. Those stay dead through `push`,
//! the call and `pop`, so they cost nothing and cannot spoil anyone's types.
//!
//! A value that a routine only preserves is dead inside it too. It stays with the
//! caller, and the routine's ticket is mostly one of those.

use std::collections::BTreeSet;
use std::ops::BitOr;

use ethnum::U256;
use index_vec::{IndexVec, index_vec};

use super::labels::Choice;
use super::{Exit, NodeId, NodeKind, RoutineId, Routines, Target};
use crate::lang::modan::blocks::{Action, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::program::{Move, Operation, Register};

/// A bit for each location, by its number: 9 registers, and 247 slots. The thresholds
/// keep every frame within that.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct LocationSet(U256);

const REGISTERS: usize = Register::ALL.len();
const REGISTER_BITS: U256 = U256::new((1 << REGISTERS) - 1);

impl LocationSet {
    pub fn contains(self, location: Location) -> bool {
        self.0 & bit(location) != 0
    }

    fn set(&mut self, location: Location, is_member: bool) {
        self.0 &= !bit(location);
        if is_member {
            self.0 |= bit(location);
        }
    }

    fn with(self, register: Register) -> Self {
        Self(self.0 | bit(Location::Register(register)))
    }

    fn members(self) -> impl Iterator<Item = Location> {
        let deepest = (U256::BITS - self.0.leading_zeros()) as usize;
        let slots = (0..deepest.saturating_sub(REGISTERS)).map(Location::slot);
        let all = Register::ALL
            .map(Location::Register)
            .into_iter()
            .chain(slots);
        all.filter(move |&location| self.contains(location))
    }

    /// The same registers, and other slots.
    fn with_slots(self, change: impl FnOnce(U256) -> U256) -> Self {
        Self(self.0 & REGISTER_BITS | change(self.0 >> REGISTERS) << REGISTERS)
    }

    /// What is live before an action, if this is live after it. A jump's label is
    /// left to the edge that takes it.
    pub fn before(mut self, action: &Action) -> Self {
        match action {
            Action::Move(mv) => self.before_move(mv),
            Action::Intrinsic(kind) => {
                self.set(Location::Register(kind.written()), false);
                kind.read().fold(self.with(ONE), Self::with)
            }
        }
    }

    fn before_move(mut self, instruction: &Move) -> Self {
        let x = Location::Register(instruction.x);
        let is_x_live = self.contains(x);
        match instruction.operation {
            Operation::Mov | Operation::Pop => self.set(x, false),
            _ => {}
        }
        match instruction.operation {
            Operation::Mov if is_x_live => self.with(instruction.y),
            Operation::Mov => self,
            Operation::Pop => self.with_slots(|slots| slots << 1 | U256::from(is_x_live)),
            Operation::Push => {
                self.set(x, is_x_live || self.contains(Location::Slot(0)));
                self.with_slots(|slots| slots >> 1)
            }
            Operation::JumpIf | Operation::JumpIfp => self.with(instruction.x),
            _ => self.with(instruction.x).with(instruction.y),
        }
    }
}

fn bit(location: Location) -> U256 {
    U256::ONE
        .checked_shl(location.number() as u32)
        .unwrap_or(U256::ZERO)
}

fn first_bits(count: usize) -> U256 {
    (U256::ONE << count) - 1
}

impl BitOr for LocationSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) fn compute(routines: &mut Routines, blocks: &Blocks) {
    let all_nodes = routines.routines.iter().flat_map(|routine| &routine.nodes);
    let mut pending: BTreeSet<NodeId> = all_nodes.copied().collect();
    let ids = routines.routines.indices();
    let returns: IndexVec<RoutineId, _> = ids.map(|id| routines.return_of(id)).collect();
    let mut dependents = index_vec![Vec::new(); routines.nodes.len()];
    for &node in &pending {
        let exit = &routines.nodes[node].exit;
        for successor in exit.successors() {
            dependents[successor].push(node);
        }
        if let Exit::Call { callee, .. } = *exit {
            dependents[routines.routines[callee].nodes[0]].push(node);
        }
    }

    while let Some(node) = pending.pop_last() {
        let mut updates = vec![(node, routines.live_before(node, blocks))];
        if let Exit::Call { callee, .. } = routines.nodes[node].exit {
            let returning = returns[callee].expect("a callee returns");
            updates.push((returning, routines.live_round_call(node).results));
        }
        for (node, live) in updates {
            let old = routines.nodes[node].live;
            if old | live != old {
                routines.nodes[node].live = old | live;
                pending.extend(&dependents[node]);
            }
        }
    }
}

/// What a caller needs after a call.
pub struct LiveRoundCall {
    /// The values that the callee preserves, by where they are before the call.
    pub preserved: LocationSet,
    /// The other values, by where they are after it.
    pub results: LocationSet,
}

impl Routines {
    fn live_before(&self, node: NodeId, blocks: &Blocks) -> LocationSet {
        let live = self.live_after(node, blocks);
        match self.nodes[node].kind {
            NodeKind::Block { block, .. } => {
                let actions = blocks.actions(block).iter();
                actions.rev().fold(live, LocationSet::before)
            }
            // What a routine pops from under its own slots is no argument.
            NodeKind::Start => {
                let reach = self.routines[self.nodes[node].routine].reach;
                live.with_slots(|slots| slots & first_bits(reach))
            }
            // These guesses may well miss, so keep every register. If a dropped value is needed
            // all the same, the stepper has to run the program again.
            NodeKind::Dispatcher {
                choice: Choice::Anywhere | Choice::OpenTable(_),
                ..
            } => live | LocationSet(REGISTER_BITS),
            _ => live,
        }
    }

    /// What is live after the moves of a node, and before its call.
    pub fn live_after(&self, node: NodeId, blocks: &Blocks) -> LocationSet {
        let exit = &self.nodes[node].exit;
        if let Exit::Call { callee, .. } = *exit {
            let arguments = self.nodes[self.routines[callee].nodes[0]].live;
            return arguments | self.live_round_call(node).preserved;
        }
        let mut height = self.nodes[node].knowledge.height();
        let mut live = LocationSet::default();
        match self.nodes[node].kind {
            NodeKind::Block { block, .. } => {
                height = self.height_after(node, blocks.actions(block));
                live = self.label_of_jump(node, blocks.jump(block));
            }
            NodeKind::Dispatcher { register, .. } => live = live.with(register),
            _ => {}
        }
        let successors = exit.successors().into_iter();
        successors.fold(live, |live, next| live | self.live_on_edge(height, next))
    }

    /// The register that has the label of a block's jump, unless that is a return whose
    /// label needs no check.
    fn label_of_jump(&self, node: NodeId, jump: Option<&Move>) -> LocationSet {
        let is_checked = self.routines[self.nodes[node].routine].uses_memory;
        let returns = match self.nodes[node].exit {
            Exit::Goto(Target::Node(next))
            | Exit::Branch {
                taken: Target::Node(next),
                ..
            } => self.nodes[next].kind == NodeKind::Return,
            _ => false,
        };
        match jump {
            Some(jump) if is_checked || !returns => LocationSet::default().with(jump.y),
            _ => LocationSet::default(),
        }
    }

    fn height_after(&self, node: NodeId, actions: &[Action]) -> isize {
        let node = &self.nodes[node];
        let lowest = match self.routines[node.routine].uses_memory {
            true => -node.knowledge.taken().cast_signed(),
            false => isize::MIN,
        };
        let step = |height: isize, action: &Action| match action.operation() {
            Some(Operation::Push) => height + 1,
            Some(Operation::Pop) => lowest.max(height - 1),
            _ => height,
        };
        actions.iter().fold(node.knowledge.height(), step)
    }

    /// What is live on an edge that has `height` slots. Those that it writes to
    /// memory are all live, since nothing is known of who will pop them.
    fn live_on_edge(&self, height: isize, target: NodeId) -> LocationSet {
        let target = &self.nodes[target];
        match height == target.knowledge.height() {
            true => target.live,
            false => {
                let slots = target.knowledge.taken().strict_add_signed(height);
                target.live.with_slots(|_| first_bits(slots))
            }
        }
    }

    fn callee_and_next(&self, call: NodeId) -> (RoutineId, Target) {
        match self.nodes[call].exit {
            Exit::Call { callee, next, .. } => (callee, next),
            _ => unreachable!("the node is a call"),
        }
    }

    pub fn live_after_call(&self, call: NodeId) -> LocationSet {
        let (callee, Target::Node(next)) = self.callee_and_next(call) else {
            return LocationSet::default();
        };
        let summary = &self.summary_of(callee).knowledge;
        let reach = self.routines[callee].reach;
        let after = self.nodes[call].knowledge.after_call(summary, reach);
        self.live_on_edge(after.height(), next)
    }

    pub fn live_round_call(&self, call: NodeId) -> LiveRoundCall {
        let summary = self.summary_of(self.callee_and_next(call).0);
        let mut preserved = LocationSet::default();
        let mut results = LocationSet::default();
        preserved.set(summary.ticket.location, true);
        for location in self.live_after_call(call).members() {
            match summary.knowledge.at(location).origin {
                Some(origin) => preserved.set(origin, true),
                None => results.set(location, true),
            }
        }
        LiveRoundCall { preserved, results }
    }
}
