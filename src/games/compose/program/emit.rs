//! Writes down the game that the search found, with its labels. The search returns only
//! moves, so this replays them to learn where each label goes and what each print prints.

use std::collections::BTreeMap;
use std::ops::Range;

use super::node::{Role, ScriptNode};
use super::plan::Plan;
use super::script::{Action, Operand, Step};
use crate::games::compose::board::Operands;
use crate::games::compose::record::{GameRecord, Printed};
use crate::games::compose::search::Problem;
use crate::games::shogi::Ply;
use crate::lang::modan::flow::{BlockId, Flow};
use crate::lang::modan::moves::Operation;
use crate::lang::modan::program::Program;

/// The whole game: the plan's opening, and then `moves`.
pub(super) fn write(
    program: &Program,
    flow: &Flow,
    plan: &Plan,
    moves: &[(Ply, Role)],
) -> GameRecord {
    let mut record = GameRecord::default();
    let after = |node: &ScriptNode, chosen| {
        plan.after(node, chosen)
            .expect("the search has made this move")
    };
    let end = moves
        .iter()
        .fold(plan.start(), |node, &chosen| after(&node, chosen));
    let labels = match plan.script.symbols.is_empty() {
        true => own_labels(program, flow),
        false => claimed_labels(plan, &end),
    };
    let labels_in = |steps: Range<usize>| {
        let numbers_of = |step: &Step| match step.action {
            Action::Label(block) => labels.get(&block),
            _ => None,
        };
        let steps = plan.script.steps[steps].iter();
        steps.filter_map(numbers_of).flatten().cloned()
    };
    // A program that does nothing needs no opening.
    if moves.is_empty() {
        return record;
    }

    for &ply in &plan.opening.plies {
        record.add_move(ply, None);
    }
    let mut node = plan.start();
    // The labels that the script has passed, and that are not written yet. Each is written
    // just before the next move that runs, so that jumps to it pass over the skipped moves.
    let mut passed = Vec::from_iter(plan.opening.label.map(|number| number.to_string()));
    passed.extend(labels_in(0..node.step));
    for &(ply, role) in moves {
        if role != Role::Skipped {
            passed.drain(..).for_each(|number| record.add_label(number));
        }
        let printed = match plan.script.steps[node.step].action {
            Action::Print(operation, operand) if role == Role::Step => {
                Some(printed(operation, operand, ply))
            }
            _ => None,
        };
        record.add_move(ply, printed);
        let next = after(&node, (ply, role));
        passed.extend(labels_in(node.step..next.step));
        node = next;
    }
    for number in passed {
        record.add_label(number);
    }
    record
}

/// The program's own label numbers for each block.
fn own_labels(program: &Program, flow: &Flow) -> BTreeMap<BlockId, Vec<String>> {
    let (small, big) = (program.small_labels.iter(), program.big_labels.iter());
    let small = small.map(|(number, &at)| (number.to_string(), at));
    let big = big.map(|(number, &at)| (number.to_string(), at));
    let mut labels: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (number, at) in small.chain(big) {
        labels.entry(flow.block_at(at)).or_default().push(number);
    }
    labels
}

/// The label numbers that the game's jumps have claimed for each symbol's block.
fn claimed_labels(plan: &Plan, end: &ScriptNode) -> BTreeMap<BlockId, Vec<String>> {
    let labels = |symbol| end.state.labels_of(symbol);
    let numbers = |symbol| labels(symbol).map(|number| number.to_string());
    let symbols = (0..).zip(&plan.script.symbols);
    symbols
        .map(|(symbol, &block)| (block, numbers(symbol).collect()))
        .collect()
}

/// What a print step prints, for the comment on its move.
fn printed(operation: Operation, operand: Operand, ply: Ply) -> Printed {
    let character = |code| char::from_u32(u32::try_from(code).ok()?);
    match (operation, operand) {
        (Operation::Putn, Operand::Constant(number)) => Printed::Number(number),
        (Operation::Putn, _) => Printed::NumberIn(ply.to.x()),
        (_, Operand::Constant(code)) if let Some(known) = character(code) => {
            Printed::Character(known)
        }
        _ => Printed::CharacterIn(ply.to.x()),
    }
}
