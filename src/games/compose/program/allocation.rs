//! Register allocation: chooses the constants to pin, and a register for each variable.
//!
//! A program already fits in nine registers, so allocation only permutes them. It matters
//! because a register is a file and a rank of the board, and those are not alike. A rank
//! near a king is hard to play on, and a file far from both kings is hard to print from.

use std::collections::{BTreeMap, BTreeSet};

use super::liveness::remove_dead_steps;
use super::opening::Opening;
use super::register_set::RegisterSet;
use super::script::{Action, Operand, Script, Step};
use crate::games::compose::random::Rng;
use crate::games::compose::tuning::program::{
    BITS_PER_MOVE, CHEAP_CONSTANTS, EDGE_COSTS, LEFT_UNPINNED, MOST_LARGE_CONSTANTS, MOST_PINNED,
    SMALL_NUMBERS,
};
use crate::games::compose::weights::weights;
use crate::lang::modan::moves::{Register, Registers};

/// The register that is spilled to the stack across a jump, to free a middle rank for the
/// jump's label.
pub(super) const SPILLED: Register = Register::R4;

/// How many constants a folded script has room to pin. If none, the script cannot be played.
///
/// A pinned constant needs a register that the script never writes. Each step that takes a
/// number also needs one more free register, to build that number in.
pub(super) fn room_to_pin(script: &Script) -> usize {
    let large = constants(script).filter(|number| !SMALL_NUMBERS.contains(number));
    if large.collect::<BTreeSet<_>>().len() > MOST_LARGE_CONSTANTS {
        return 0;
    }
    let is_number = |operand: Operand| operand.variable().is_none();
    let takes_number = |step: &&Step| step.action.operand().is_some_and(is_number);
    let steps = script.steps.iter().filter(takes_number);
    let rooms = steps.map(|step| (!step.live).len().saturating_sub(1));
    let most = spare_registers(script).len().min(MOST_PINNED);
    rooms.fold(most, usize::min)
}

/// The registers that no step writes.
fn spare_registers(script: &Script) -> RegisterSet {
    !RegisterSet::from_iter(script.actions().filter_map(Action::written))
}

fn constants(script: &Script) -> impl Iterator<Item = i64> {
    let operands = script.actions().filter_map(Action::operand);
    operands.filter_map(|operand| match operand {
        Operand::Constant(number) => Some(number),
        _ => None,
    })
}

/// Pins constants for a folded script, and adds the steps that set them. The first constant is 1.
/// The others are those that would save the most moves, with some noise in the choice.
pub(super) fn pin_constants(script: &mut Script, rng: &mut Rng) {
    let mut wanted: Vec<i64> = constants(script).collect();
    // A constant that is used twice in a row is built only once.
    wanted.dedup();
    let mut uses: BTreeMap<i64, f32> = CHEAP_CONSTANTS.map(|number| (number, 0.0)).collect();
    for number in wanted.into_iter().filter(|&number| number != 1) {
        *uses.entry(number).or_default() += 1.0;
    }
    let worth = |(number, uses): (i64, f32)| {
        let bits = (u64::BITS - number.unsigned_abs().leading_zeros()) as f32;
        let moves_to_build = weights().copy_moves + bits / BITS_PER_MOVE;
        // A pinned constant must still be built once, unless it is cheap.
        let builds_saved = uses - f32::from(!CHEAP_CONSTANTS.contains(&number));
        let noise = weights().pinning_noise * rng.fraction();
        (builds_saved * moves_to_build + noise, number)
    };
    let mut candidates: Vec<(f32, i64)> = uses.into_iter().map(worth).collect();
    candidates.sort_by(|one, other| other.0.total_cmp(&one.0));

    let room = room_to_pin(script);
    let count = room.saturating_sub(rng.pick(&LEFT_UNPINNED)).max(1);
    candidates.truncate(count - 1);
    let mut values = Vec::from_iter(candidates.iter().map(|&(_, number)| number));
    // Set the small constants first, since the larger ones are built from them.
    values.sort_by_key(|number| number.unsigned_abs());
    values.insert(0, 1);

    script.pinned = spare_registers(script).zip(values).collect();
    let set = |&(x, value): &(Register, i64)| Step::new(Action::Set(x, Operand::Constant(value)));
    script.steps.splice(..0, script.pinned.iter().map(set));
    remove_dead_steps(script);
}

/// For each register, a weighted count of the script's uses of it.
fn uses_in(script: &Script) -> Registers<f32> {
    let mut uses = Registers([0.0; 9]);
    for step in &script.steps {
        if let Some(x) = step.action.written() {
            uses[x] += weights().minor_use;
        }
        let Some(operand) = step.action.operand() else {
            continue;
        };
        let count = match step.action {
            Action::Calculate(..) | Action::Print(..) => 1.0,
            Action::Jump { .. } => weights().jump_use,
            _ => weights().minor_use,
        };
        if let Some(x) = script.register_of(operand) {
            uses[x] += count;
            continue;
        }
        // The number will be built from pinned constants, in one of the free registers.
        let free = !step.live;
        for x in free {
            uses[x] += (count + weights().building_use) / free.len() as f32;
        }
        for &(x, _) in &script.pinned {
            uses[x] += 1.0 / script.pinned.len() as f32;
        }
    }
    uses
}

/// Maps each register of the script to the register that the game will use for it.
///
/// This is an assignment problem, with a cost for each pair. The costs get some noise, so
/// that different seeds try different assignments.
pub(super) fn assign_registers(
    script: &Script,
    opening: &Opening,
    will_spill: bool,
    rng: &mut Rng,
) -> Registers<Register> {
    let uses = uses_in(script);
    let mut cost = |x, home: Register| {
        let noise = weights().allocation_noise * rng.fraction();
        uses[x] * EDGE_COSTS[home as usize] + noise
    };
    let mut costs = Registers::from_fn(|x| Registers::from_fn(|home| cost(x, home)));
    // Keep the conditions of jumps out of the spilled register, which is meant for their
    // labels.
    for action in script.actions().filter(|_| will_spill) {
        if let Action::Jump { condition, .. } = action
            && let Some(x) = condition.variable()
        {
            costs[x][SPILLED] += weights().jump_use;
        }
    }
    // Prefer a register in which the opening happens to leave the variable's first value.
    for action in script.actions() {
        let Action::Set(x, Operand::Constant(value)) = action else {
            break;
        };
        for home in RegisterSet::ALL.filter(|&home| opening.numbers[home] == Some(value)) {
            costs[x][home] -= weights().value_in_place;
        }
    }

    cheap_assignment(&costs)
}

/// A permutation with a low total of `costs[x][home]`, found by local search: it swaps
/// the homes of two registers for as long as that lowers the total.
fn cheap_assignment(costs: &Registers<Registers<f32>>) -> Registers<Register> {
    let mut assignment = Registers(Register::ALL);
    let pairs = || RegisterSet::ALL.flat_map(|a| RegisterSet::ALL.map(move |b| (a, b)));
    while let Some((a, b)) = pairs().find(|&(a, b)| {
        costs[a][assignment[b]] + costs[b][assignment[a]]
            < costs[a][assignment[a]] + costs[b][assignment[b]]
    }) {
        assignment.0.swap(a as usize, b as usize);
    }
    assignment
}
