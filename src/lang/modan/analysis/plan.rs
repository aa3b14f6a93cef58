//! The plan that codegen follows: versions of blocks, each with what is known
//! at its start and how it ends.

use std::collections::BTreeMap;

use super::calls::Calls;
use super::facts::Fact;
use super::flow::{BlockId, Flow};
use super::frames::{FrameId, Frames};
use super::register_set::RegisterSet;
use super::state::State;
use super::tier::Tier;
use super::uses::Usage;
use super::walk::Walk;
use crate::lang::modan::program::{Move, Program, Register};

/// An index into [`Plan::versions`].
pub type VersionId = usize;

/// What a version is a version of. The order is that of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    Block(BlockId),
    /// A `switch` on a register, shared by the jumps that compute their label
    /// in it.
    Dispatcher(Register),
}

/// Where a taken jump goes.
#[derive(Clone, Debug)]
pub enum Target {
    Direct(VersionId),
    /// A version for each label number. Any other label is left to the stepper.
    Switch(Vec<(i64, VersionId)>),
    Dispatcher(VersionId),
}

impl Target {
    pub fn versions(&self) -> Vec<VersionId> {
        match self {
            Self::Direct(next) | Self::Dispatcher(next) => vec![*next],
            Self::Switch(cases) => cases.iter().map(|&(_, next)| next).collect(),
        }
    }
}

/// What a `pop` from memory is ready for. Anything else is left to the stepper.
#[derive(Clone, Debug)]
pub struct Pop {
    pub frames: Vec<(FrameId, VersionId)>,
    /// Tagged values, in the order to test them.
    pub values: Vec<(Fact, VersionId)>,
    /// The tier that is ready for more.
    pub fallback: Option<Tier>,
}

#[derive(Clone, Debug)]
pub enum Ending {
    /// The program ends.
    Halt,
    Next(VersionId),
    /// A `pop` of the newest held value.
    PopHeld(VersionId),
    Pop(Pop),
    /// A way that the jump never goes is `None`.
    Jump {
        taken: Option<Target>,
        not_taken: Option<VersionId>,
    },
}

impl Ending {
    pub fn successors(&self) -> Vec<VersionId> {
        match self {
            Self::Halt => Vec::new(),
            Self::Next(next) | Self::PopHeld(next) => vec![*next],
            Self::Pop(pop) => {
                let after_frames = pop.frames.iter().map(|&(_, next)| next);
                let after_values = pop.values.iter().map(|&(_, next)| next);
                after_frames.chain(after_values).collect()
            }
            Self::Jump { taken, not_taken } => {
                let mut successors = taken.as_ref().map_or(Vec::new(), Target::versions);
                successors.extend(not_taken);
                successors
            }
        }
    }
}

pub struct Version {
    pub node: Node,
    pub tier: Tier,
    /// What is known at its start.
    pub state: State,
    pub ending: Ending,
    /// The versions of later tiers that the stepper is expected to reach after
    /// a side exit from this one.
    pub detours: Vec<VersionId>,
    /// How many of its moves become code. This is our measure of the time that
    /// LLVM will take.
    pub size: usize,
}

pub struct Plan<'a> {
    pub program: &'a Program,
    pub flow: Flow,
    pub usage: Usage,
    /// The first is where the program starts. Some may have become unreachable.
    pub versions: Vec<Version>,
    pub calls: Calls,
    pub frames: Frames,
    /// If not, every register is always boxed, where a debugger can see it.
    pub specializes: bool,
    /// A label's number for each move that has one.
    labels: BTreeMap<usize, i64>,
}

impl<'a> Plan<'a> {
    /// A plan with no versions yet.
    pub(super) fn empty(program: &'a Program, specializes: bool) -> Self {
        let flow = Flow::new(program);
        let usage = if specializes {
            Usage::new(program, &flow)
        } else {
            Usage::everything_live(program)
        };
        let labels = program.small_labels.iter();
        Self {
            program,
            usage,
            versions: Vec::new(),
            frames: Frames::default(),
            specializes,
            calls: Calls::find(program, &flow),
            labels: labels.map(|(&number, &at)| (at, number)).collect(),
            flow,
        }
    }

    /// The indices of a node's moves.
    pub fn moves_of(&self, node: Node) -> std::ops::Range<usize> {
        match node {
            Node::Block(block) => self.flow.moves_of(block),
            Node::Dispatcher(_) => 0..0,
        }
    }

    pub fn instructions_of(&self, id: VersionId) -> &'a [Move] {
        &self.program.moves[self.moves_of(self.versions[id].node)]
    }

    /// The index of a version's first move.
    pub fn start_of(&self, id: VersionId) -> usize {
        self.moves_of(self.versions[id].node).start
    }

    /// What a version's block is called, in the IR and under `--debug`.
    pub fn name_of(&self, id: VersionId) -> String {
        if let Node::Dispatcher(register) = self.versions[id].node {
            return format!("jump_table.{}", register.name());
        }
        let at = self.start_of(id);
        match self.labels.get(&at) {
            Some(number) => format!("label{number}"),
            None => format!("move{}", at + 1),
        }
    }

    pub fn size(&self, versions: &[VersionId]) -> usize {
        versions.iter().map(|&id| self.versions[id].size).sum()
    }

    /// How each move of a version is to be made.
    pub fn walk(&self, id: VersionId) -> Walk {
        let version = &self.versions[id];
        Walk::new(self, version.node, version.tier, version.state.clone())
    }

    pub(super) fn live_at(&self, node: Node) -> RegisterSet {
        match node {
            Node::Block(_) => self.usage.live_before(self.moves_of(node).start),
            Node::Dispatcher(register) => {
                let mut live = self.usage.live_at_any_label;
                live.insert(register);
                live
            }
        }
    }
}
