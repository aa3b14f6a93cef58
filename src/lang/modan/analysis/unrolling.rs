//! Chooses the *tight* loops, whose versions codegen writes out several times
//! over.
//!
//! In a loop of a few quick moves, the branches take as long as the moves do.
//! LLVM will not unroll a loop that has side exits, so we do. The copies make a
//! *round* of several turns. One test before each round stands in for two tests
//! in every turn: that the stack has room, and that the counter has not run
//! out. If it fails, one more copy makes a single turn with all its tests.
//!
//! Every copy of a version has the same state, so unrolling changes nothing
//! else in the plan.

use std::collections::BTreeSet;

use super::arithmetic::Method;
use super::facts::Kind;
use super::graph::Graph;
use super::plan::{Node, Plan, VersionId};
use super::walk::{Action, Step, Walk};
use crate::lang::modan::program::{Move, Operation, Register};

/// A round has as many turns as fit in this size, within these bounds.
const LARGEST_ROUND: usize = 24;
const FEWEST_TURNS: usize = 2;
const MOST_TURNS: usize = 4;

/// A round with a countdown is this many times as long. No test of the counter
/// comes between its turns, so LLVM can join their pushes into vector stores.
const COUNTDOWN_FACTOR: usize = 2;

pub struct TightLoop {
    /// The version at which each turn starts.
    pub head: VersionId,
    pub versions: BTreeSet<VersionId>,
    /// The turns of a round.
    pub turns: usize,
    /// How many words must be free on the stack for no `push` of a round to
    /// find it full. `None` if the loop never checks for room.
    pub words: Option<u32>,
    pub countdown: Option<Countdown>,
}

/// A register that a loop counts down. If it is above what a round can take from
/// it, it stays positive, and every jump that tests it in that round is taken.
pub struct Countdown {
    pub counter: Register,
    pub per_turn: i64,
}

/// The tight loops among some versions. No two of them overlap.
pub fn tight_loops(plan: &Plan, graph: &Graph, versions: &[VersionId]) -> Vec<TightLoop> {
    let mut candidates = Vec::new();
    for &head in versions {
        for &last in &graph.predecessors[head] {
            if graph.is_backward_edge(last, head) {
                candidates.extend(tight_loop(plan, head, graph.forward_paths(head, last)));
            }
        }
    }
    // Inner loops come first.
    candidates.sort_by_key(|candidate| candidate.versions.len());
    let mut free: BTreeSet<VersionId> = versions.iter().copied().collect();
    let mut chosen = Vec::new();
    for candidate in candidates {
        if candidate.versions.is_subset(&free) {
            free = &free - &candidate.versions;
            chosen.push(candidate);
        }
    }
    chosen
}

fn tight_loop(plan: &Plan, head: VersionId, versions: BTreeSet<VersionId>) -> Option<TightLoop> {
    let size: usize = versions.iter().map(|&id| plan.versions[id].size).sum();
    let mut turns = LARGEST_ROUND.checked_div(size)?.min(MOST_TURNS);
    let is_block = |&id: &VersionId| matches!(plan.versions[id].node, Node::Block(_));
    if turns < FEWEST_TURNS || !versions.iter().all(is_block) {
        return None;
    }
    let walks: Vec<Walk> = versions.iter().map(|&id| plan.walk(id)).collect();
    let steps: Vec<&Step> = walks.iter().flat_map(|walk| &walk.steps).collect();
    if !steps.iter().all(|step| is_quick(step)) {
        return None;
    }
    let blocks = versions.iter().map(|&id| plan.instructions_of(id));
    let moves: Vec<Move> = blocks.flatten().copied().collect();
    let countdown = countdown(plan, head, &moves, &steps).filter(|_| !makes_calls(&walks));
    if countdown.is_some() {
        turns *= COUNTDOWN_FACTOR;
    }
    Some(TightLoop {
        head,
        turns,
        words: words_for_round(plan, head, &walks, turns),
        countdown,
        versions,
    })
}

/// Within a round, the top rises at most by what was held at its start and by
/// what it pushes. The most demanding check has to pass even from there.
fn words_for_round(plan: &Plan, head: VersionId, walks: &[Walk], turns: usize) -> Option<u32> {
    let pushes = || walks.iter().flat_map(Walk::pushes);
    let checks = pushes().map(|push| push.words).filter(|&words| words > 0);
    let largest_check = checks.max()?;
    let held = plan.versions[head].state.held.most_words();
    let pushed_in_turn: u32 = pushes().map(|push| push.value.most_words()).sum();
    Some(held + pushed_in_turn * turns as u32 + largest_check)
}

/// Finds a register that the loop tests, and changes only by one subtraction.
fn countdown(plan: &Plan, head: VersionId, moves: &[Move], steps: &[&Step]) -> Option<Countdown> {
    let mut subtractions = steps.iter().filter_map(|step| as_countdown(plan, step));
    let registers = &plan.versions[head].state.registers;
    subtractions.find(|&Countdown { counter, .. }| {
        registers[counter].kind == Kind::Small && is_written_once_and_tested(counter, moves)
    })
}

fn is_written_once_and_tested(register: Register, moves: &[Move]) -> bool {
    let mut writes = 0;
    let mut is_tested = false;
    for instruction in moves.iter().filter(|instruction| instruction.x == register) {
        match instruction.operation {
            Operation::JumpIf | Operation::JumpIfp => is_tested = true,
            operation if operation.writes_x() => writes += 1,
            _ => {}
        }
    }
    writes == 1 && is_tested
}

/// A step that subtracts a small positive constant.
fn as_countdown(plan: &Plan, step: &Step) -> Option<Countdown> {
    let instruction = plan.program.moves[step.at];
    let Action::Calculate(calculation) = &step.action else {
        return None;
    };
    let amount = u32::try_from(calculation.y.constant()?).ok()?;
    let subtracts = instruction.operation == Operation::Sub && step.makes_code();
    (subtracts && amount > 0).then_some(Countdown {
        counter: instruction.x,
        per_turn: amount.into(),
    })
}

/// A recursion is seldom deep enough for a countdown to last a whole round.
fn makes_calls(walks: &[Walk]) -> bool {
    let mut pushes = walks.iter().flat_map(Walk::pushes);
    pushes.any(|push| push.value.return_label().is_some())
}

fn is_quick(step: &Step) -> bool {
    match &step.action {
        Action::Calculate(calculation) => matches!(
            calculation.method,
            Method::Constant | Method::Unchecked | Method::Checked(_)
        ),
        Action::Copy(value) => !value.kind.is_boxed(),
        Action::Push(push) => !push.value.kind.is_boxed(),
        Action::Print => false,
    }
}
