//! Writes down the game that the search found, with its labels.

use std::collections::BTreeMap;

use super::line::{Role, ScriptLine};
use super::plan::Plan;
use super::script::{Action, Operand};
use crate::games::compose::board::Operands;
use crate::games::compose::score_sheet::{Printed, ScoreSheet};
use crate::games::compose::search::Goal;
use crate::games::shogi::Ply;
use crate::lang::modan::flow::{BlockId, Flow};
use crate::lang::modan::program::{Operation, Program};

pub(super) fn write(
    program: &Program,
    flow: &Flow,
    plan: &Plan,
    moves: &[(Ply, Role)],
) -> ScoreSheet {
    let mut sheet = ScoreSheet::default();
    let after = |line: &ScriptLine, chosen| {
        plan.after(line, chosen)
            .expect("the search has made this move")
    };
    let end = moves
        .iter()
        .fold(plan.start(), |line, &chosen| after(&line, chosen));
    let labels = match plan.script.places.is_empty() {
        true => own_labels(program, flow),
        false => claimed_labels(plan, &end),
    };
    let labels_in = |steps: std::ops::Range<usize>| {
        let numbers = plan.script.steps[steps]
            .iter()
            .filter_map(|step| match step.action {
                Action::Label(block) => labels.get(&block),
                _ => None,
            });
        numbers.flatten().cloned()
    };
    // A program that does nothing needs no opening.
    if moves.is_empty() {
        return sheet;
    }

    for &ply in &plan.opening.plies {
        sheet.add_move(ply, None);
    }
    let mut line = plan.start();
    // A label is written as late as it can be, after the moves that are skipped.
    let mut passed = Vec::from_iter(plan.opening.label.map(|number| number.to_string()));
    passed.extend(labels_in(0..line.step));
    for &(ply, role) in moves {
        if role != Role::Skipped {
            passed.drain(..).for_each(|number| sheet.add_label(number));
        }
        let printed = match plan.script.steps[line.step].action {
            Action::Print(operation, operand) if role == Role::Step => {
                Some(printed(operation, operand, ply))
            }
            _ => None,
        };
        sheet.add_move(ply, printed);
        let next = after(&line, (ply, role));
        passed.extend(labels_in(line.step..next.step));
        line = next;
    }
    passed
        .into_iter()
        .for_each(|number| sheet.add_label(number));
    sheet
}

/// The numbers that the program gives each block.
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

/// The numbers that the game's jumps have used for each block.
fn claimed_labels(plan: &Plan, end: &ScriptLine) -> BTreeMap<BlockId, Vec<String>> {
    let labels = |place| end.foresight.labels_of(place);
    let numbers = |place| labels(place).map(|number| number.to_string());
    let places = (0..).zip(&plan.script.places);
    places
        .map(|(place, &block)| (block, numbers(place).collect()))
        .collect()
}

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
