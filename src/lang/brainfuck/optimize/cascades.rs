//! Replaces a cascade of `If`s by arithmetic.
//!
//! Brainfuck cannot compare numbers. To ask whether a digit has passed 9, a program
//! counts the digit down through nine nested brackets. We call such a nest a *cascade*,
//! and each of its brackets a *level*.
//!
//! A cascade is slow, because the processor cannot predict which level is the last to
//! run. But all levels do the same, and the number of levels that run is the smaller of
//! the counter and the number of levels. So their additions can be multiplied out. The
//! example has two levels for brevity.
//!
//! ```text
//! if [0]                      [1] += 1 * min([0], 2)
//!   [0] += -1                 [0] += -1 * min([0], 2)
//!   [1] += 1                  if [0]
//!   if [0]                      ...
//!     [0] += -1         =>    end
//!     [1] += 1
//!     if [0]
//!       ...
//! ```

use super::editing::remove_marked;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Instruction, Op, partners};

/// A shorter cascade is as quick as the arithmetic.
const FEWEST_LEVELS: usize = 3;

pub(super) fn flatten(mut instructions: Vec<Instruction>, _: Dialect) -> Vec<Instruction> {
    let partners = partners(&instructions);
    let mut is_removed = vec![false; instructions.len()];
    let mut start = 0;
    while start < instructions.len() {
        let Some((level, count)) = cascade(&instructions, &partners, start) else {
            start += 1;
            continue;
        };
        let code = closed_form(level, count);
        // The closed form replaces the `If` and the additions of every level, and their
        // `End`s go too. The bracket inside the last level, at `inner`, stays.
        let inner = start + level.len() * usize::from(count);
        let end = partners[start] as usize;
        is_removed[start + code.len()..inner].fill(true);
        is_removed[partners[inner] as usize + 1..=end].fill(true);
        instructions[start..start + code.len()].copy_from_slice(&code);
        start = inner;
    }
    remove_marked(instructions, is_removed)
}

/// If a cascade starts at this index, returns its first level and its number of levels.
fn cascade<'a>(
    instructions: &'a [Instruction],
    partners: &[u32],
    start: usize,
) -> Option<(&'a [Instruction], u8)> {
    let first = level(instructions, partners, start)?;
    let does_the_same = |other: &[Instruction]| {
        let work = |step: &Instruction| (step.op, step.at);
        other.iter().map(work).eq(first.iter().map(work))
    };
    let starts = (start..).step_by(first.len()).take(u8::MAX.into());
    let levels = starts.map_while(|start| level(instructions, partners, start));
    let count = levels.take_while(|other| does_the_same(other)).count();
    (count >= FEWEST_LEVELS).then_some((first, count as u8))
}

/// If a level starts at this index, returns its `If` and its additions.
///
/// A level is an `If` whose body has only additions of constants, and then one inner
/// bracket on the same cell. The additions must take exactly one off that cell.
fn level<'a>(
    instructions: &'a [Instruction],
    partners: &[u32],
    start: usize,
) -> Option<&'a [Instruction]> {
    let header = instructions[start];
    if header.op != Op::If {
        return None;
    }
    let body = &instructions[start + 1..];
    let adds_no_constant = |step: &Instruction| step.added_constant().is_none();
    let additions = &body[..body.iter().position(adds_no_constant)?];
    let inner = start + 1 + additions.len();
    let has_one_inner = matches!(instructions[inner].op, Op::If | Op::Loop)
        && instructions[inner].at == header.at
        && partners[inner] + 1 == partners[start];
    let on_counter = additions.iter().filter(|step| step.at == header.at);
    let counts_down = on_counter.map(Instruction::added_constant).eq([Some(-1)]);
    (has_one_inner && counts_down).then(|| &instructions[start..inner])
}

/// Code that has the effect of a cascade of `cap` copies of this level.
fn closed_form(level: &[Instruction], cap: u8) -> Vec<Instruction> {
    let of = level[0].at;
    let mut code = Vec::new();
    for step in level {
        if let Some(factor) = step.added_constant() {
            code.push(step.with_op(Op::AddCapped { factor, of, cap }));
        }
    }
    // The counter is changed last, because the other additions read its old value.
    code.sort_by_key(|step| step.at == of);
    code
}
