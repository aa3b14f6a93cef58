//! The plan that codegen follows: versions of blocks, each with what is known at its start and how it ends.

use super::facts::Fact;
use super::flow::{BlockId, Flow};
use super::liveness::{Liveness, RegisterSet};
use super::state::State;
use crate::lang::modan::program::{Program, Register};

/// An index into [`Plan::versions`].
pub(in crate::lang::modan) type VersionId = usize;

/// What a version is a version of. The order is that of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::lang::modan) enum Node {
    Block(BlockId),
    /// A `switch` on a register, shared by the jumps that compute their label in it.
    Dispatcher(Register),
}

/// How likely a version is to run. Tiers are kept apart, so that a rare path costs the usual one nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::lang::modan) enum Tier {
    Expected,
    /// After an Integer has grown big.
    Overflowed,
    /// After a return to a label that was never pushed as a constant.
    Stray,
}

/// Where a taken jump goes. Whatever is not listed is left to the runtime's stepper.
#[derive(Clone, Debug)]
pub(in crate::lang::modan) enum Target {
    Direct(VersionId),
    Switch(Vec<(i64, VersionId)>),
    Dispatcher(VersionId),
}

#[derive(Clone, Debug)]
pub(in crate::lang::modan) enum Ending {
    /// The program ends.
    Halt,
    Next(VersionId),
    /// The values that the `pop` is ready for, in the order to test them.
    Pop(Vec<(Fact, VersionId)>),
    Jump {
        taken: Option<Target>,
        not_taken: Option<VersionId>,
    },
}

impl Ending {
    pub fn successors(&self) -> Vec<VersionId> {
        match self {
            Self::Halt => Vec::new(),
            Self::Next(next) => vec![*next],
            Self::Pop(arms) => arms.iter().map(|&(_, next)| next).collect(),
            Self::Jump { taken, not_taken } => {
                let taken = match taken {
                    None => Vec::new(),
                    Some(Target::Direct(next) | Target::Dispatcher(next)) => vec![*next],
                    Some(Target::Switch(cases)) => cases.iter().map(|&(_, next)| next).collect(),
                };
                taken.into_iter().chain(*not_taken).collect()
            }
        }
    }
}

pub(in crate::lang::modan) struct Version {
    pub node: Node,
    pub tier: Tier,
    pub state: State,
    pub ending: Ending,
    /// Versions that the stepper is expected to reach after this one has left for it.
    pub detours: Vec<VersionId>,
    /// How often its state has been weakened.
    pub(super) changes: u32,
}

pub(in crate::lang::modan) struct Plan<'a> {
    pub program: &'a Program,
    pub flow: Flow,
    pub liveness: Liveness,
    /// The first is where the program starts. Some may have become unreachable.
    pub versions: Vec<Version>,
    /// If not, every register is always boxed, where a debugger can see it.
    pub specializes: bool,
}

impl Plan<'_> {
    /// The indices of a node's moves.
    pub fn moves_of(&self, node: Node) -> std::ops::Range<usize> {
        match node {
            Node::Block(block) => self.flow.blocks[block].moves.clone(),
            Node::Dispatcher(_) => 0..0,
        }
    }

    /// How many moves some versions have.
    pub fn size(&self, versions: &[VersionId]) -> usize {
        versions
            .iter()
            .map(|&id| self.moves_of(self.versions[id].node).len())
            .sum()
    }

    pub(super) fn live_at(&self, node: Node) -> RegisterSet {
        match node {
            Node::Block(_) => self.liveness.before(self.moves_of(node).start),
            Node::Dispatcher(register) => self.liveness.at_any_label.with(register),
        }
    }
}
