//! Decides which numbers are kept at hand, and which register each variable gets.
//!
//! A register is a file and a rank of the board, and they are not alike. A rank
//! near a king is hard to play on, and a file far from both kings is hard to
//! print from.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::dice::Dice;
use super::liveness::prune;
use super::opening::Opening;
use super::recipe::SMALL_NUMBERS;
use super::register_set::RegisterSet;
use super::script::{Action, Operand, Script, Step};
use crate::games::compose::weights::weights;
use crate::lang::modan::program::{Register, Registers};

/// The recipe for a large constant may take a third of a megabyte.
const MOST_LARGE_CONSTANTS: usize = 400;
/// With more residents, there is little room to build other numbers.
const MOST_RESIDENTS: usize = 5;

/// These are cheap to set, and help to build other numbers.
const SMALL_RESIDENTS: RangeInclusive<i64> = 2..=9;

/// By register, how hard it is to play on its rank, or to print from its file.
const EDGE_COSTS: Registers<f32> = Registers([2.0, 1.2, 0.4, 0.0, 0.0, 0.0, 0.4, 1.2, 2.0]);

/// The register that is saved on the stack to free a middle rank for a jump.
pub(super) const SPILLED: Register = Register::R4;

/// How many residents a folded script has room for. If none, it cannot be played.
///
/// A resident needs a register that is no variable, and each step that takes a
/// number needs one more to build it in.
pub(super) fn room_for_residents(script: &Script) -> usize {
    let large = constants(script).filter(|number| !SMALL_NUMBERS.contains(number));
    if large.collect::<BTreeSet<_>>().len() > MOST_LARGE_CONSTANTS {
        return 0;
    }
    let is_number = |operand: Operand| operand.variable().is_none();
    let takes_number = |step: &&Step| step.action.operand().is_some_and(is_number);
    let steps = script.steps.iter().filter(takes_number);
    let rooms = steps.map(|step| (!step.live).len().saturating_sub(1));
    let most = spare_registers(script).len().min(MOST_RESIDENTS);
    rooms.fold(most, usize::min)
}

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

/// Gives a folded script its residents: 1, and then the constants that it would
/// build most often, or else small numbers.
pub(super) fn add_residents(script: &mut Script, dice: &mut Dice) {
    let mut wanted: Vec<i64> = constants(script).collect();
    // A number that has just been built is still there.
    wanted.dedup();
    let mut uses: BTreeMap<i64, f32> = SMALL_RESIDENTS.map(|number| (number, 0.0)).collect();
    for number in wanted.into_iter().filter(|&number| number != 1) {
        *uses.entry(number).or_default() += 1.0;
    }
    let worth = |(number, uses): (i64, f32)| {
        let bits = (u64::BITS - number.unsigned_abs().leading_zeros()) as f32;
        let setting = f32::from(!SMALL_RESIDENTS.contains(&number));
        let saved = (uses - setting) * (weights().copy_moves + bits / 4.0);
        (saved + weights().residents_luck * dice.fraction(), number)
    };
    let mut candidates: Vec<(f32, i64)> = uses.into_iter().map(worth).collect();
    candidates.sort_by(|one, other| other.0.total_cmp(&one.0));

    let room = room_for_residents(script);
    let count = room.saturating_sub(dice.pick(&[0, 1, 1, 2])).max(1);
    candidates.truncate(count - 1);
    let mut values = Vec::from_iter(candidates.iter().map(|&(_, number)| number));
    values.sort_by_key(|number| number.unsigned_abs());
    values.insert(0, 1);

    script.residents = spare_registers(script).zip(values).collect();
    let set = |&(x, value): &(Register, i64)| Step::new(Action::Set(x, Operand::Constant(value)));
    script.steps.splice(..0, script.residents.iter().map(set));
    prune(script);
}

/// How much each register of a script is used as a rank, or as the file of a print.
fn uses_in(script: &Script) -> Registers<f32> {
    let mut uses = Registers([0.0; 9]);
    for step in &script.steps {
        if let Some(x) = step.action.written() {
            uses[x] += weights().touch;
        }
        let Some(operand) = step.action.operand() else {
            continue;
        };
        let count = match step.action {
            Action::Calculate(..) | Action::Print(..) => 1.0,
            Action::Jump { .. } => weights().jump,
            _ => weights().touch,
        };
        if let Some(x) = script.register_of(operand) {
            uses[x] += count;
            continue;
        }
        // The number will be built from residents, in one of the free registers.
        let free = !step.live;
        for x in free {
            uses[x] += (count + weights().building) / free.len() as f32;
        }
        for &(x, _) in &script.residents {
            uses[x] += 1.0 / script.residents.len() as f32;
        }
    }
    uses
}

/// A register for each variable that suits it, with some luck in the choice.
pub(super) fn choose_homes(
    script: &Script,
    opening: &Opening,
    will_spill: bool,
    dice: &mut Dice,
) -> Registers<Register> {
    let uses = uses_in(script);
    let mut cost = |x, home| uses[x] * EDGE_COSTS[home] + weights().luck * dice.fraction();
    let mut costs = Registers::from_fn(|x| Registers::from_fn(|home| cost(x, home)));
    // A jump's condition would be in the way in the register that is freed for its label.
    for action in script.actions().filter(|_| will_spill) {
        if let Action::Jump { condition, .. } = action
            && let Some(x) = condition.variable()
        {
            costs[x][SPILLED] += weights().jump;
        }
    }
    for action in script.actions() {
        let Action::Set(x, Operand::Constant(value)) = action else {
            break;
        };
        for home in RegisterSet::ALL.filter(|&home| opening.numbers[home] == Some(value)) {
            costs[x][home] -= weights().ready_made;
        }
    }

    // Swap two homes for as long as that helps.
    let mut homes = Registers(Register::ALL);
    let pairs = || RegisterSet::ALL.flat_map(|a| RegisterSet::ALL.map(move |b| (a, b)));
    while let Some((a, b)) = pairs().find(|&(a, b)| {
        costs[a][homes[b]] + costs[b][homes[a]] < costs[a][homes[a]] + costs[b][homes[b]]
    }) {
        homes.0.swap(a as usize, b as usize);
    }
    homes
}
