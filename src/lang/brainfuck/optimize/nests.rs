//! Gives a shortcut to a loop that has inner loops, and yet does only
//! arithmetic. A nest of them then takes one turn at each level, at any depth.
//!
//! # The idea
//!
//! Below, `[1]` is the cell at offset 1. The loop `[>+++[>[-]<-]<-]` has no closed
//! form in general, since `[2]` is cleared only if `[1] + 3` is not zero. But once
//! `[1]` and `[2]` are both zero, each turn leaves them so, and only counts `[0]`
//! down. So the loop stays, and tests at the end of its body whether it has got there:
//!
//! ```text
//! while [0]
//!   ...
//!   if [1] == 0
//!     and [2] == 0
//!     [0] = 0        all the turns that are left
//! ```
//!
//! # Terms
//!
//! - A loop is *steady* when some of its cells, the *assumed* ones, hold values
//!   that a turn gives them again.
//! - Its *shortcut* is the closed form of steady turns, behind a test of each
//!   assumed cell.
//!
//! The assumed values are guessed, by following a turn in terms of polynomials
//! and trying what it ends with. The test makes a poor guess harmless.

use std::collections::HashMap;
use std::ops::Range;

use super::editing::insert_all;
use super::linear_loops::all_turns;
use super::polynomial::{Effect, Polynomial};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, partners};

/// How many guesses a loop gets, and how many instructions are followed for
/// each. Both keep the pass linear.
const MOST_GUESSES: usize = 8;
const MOST_STEPS: usize = 400;
/// A nest of depth N has about N²/2 tests. A program may have this many in all,
/// and one more for each of its instructions.
const FREE_TESTS: usize = 100_000;

/// Cells with their values.
type Assumptions = Vec<(Cell, i64)>;

pub(super) fn add_shortcuts(instructions: Vec<Instruction>, dialect: Dialect) -> Vec<Instruction> {
    let mut nests = Nests {
        instructions: &instructions,
        partners: partners(&instructions),
        shortcuts: HashMap::new(),
        dialect,
    };
    let mut tests_left = FREE_TESTS + instructions.len();
    let mut insertions = Vec::new();
    for (index, &instruction) in instructions.iter().enumerate() {
        let start = nests.partners[index] as usize;
        if instruction.op == Op::End
            && instructions[start].op == Op::Loop
            && let Some(shortcut) = nests.find_shortcut(start)
            && shortcut.assumed.len() <= tests_left
        {
            tests_left -= shortcut.assumed.len();
            let code = shortcut.code(instructions[start]);
            insertions.extend(code.into_iter().map(|step| (index, step)));
            nests.shortcuts.insert(start, shortcut);
        }
    }
    insert_all(instructions, &insertions)
}

struct Shortcut {
    assumed: Assumptions,
    closed_form: Vec<Instruction>,
}

impl Shortcut {
    fn code(&self, header: Instruction) -> Vec<Instruction> {
        let on = |at: Cell, op: Op| Instruction { op, at, ..header };
        let Some((&(first, value), others)) = self.assumed.split_first() else {
            return self.closed_form.clone();
        };
        let mut code = vec![on(first, Op::IfEqual(value))];
        code.extend(
            others
                .iter()
                .map(|&(at, value)| on(at, Op::AndEqual(value))),
        );
        code.extend(&self.closed_form);
        code.push(on(first, Op::End));
        code
    }
}

struct Nests<'a> {
    instructions: &'a [Instruction],
    partners: Vec<u32>,
    /// By the index of each loop's opening bracket.
    shortcuts: HashMap<usize, Shortcut>,
    dialect: Dialect,
}

/// Why a turn could not be followed.
enum Obstacle {
    /// It might be, if these cells started with these values.
    Needs(Assumptions),
    Hopeless,
}

impl Nests<'_> {
    fn body(&self, start: usize) -> Range<usize> {
        start + 1..self.partners[start] as usize
    }

    /// Looks for assumed values that a turn gives back. It follows a turn with none,
    /// and then again with the constants that the turn ended with, or with the values
    /// that an inner bracket needs, until the start and the end agree.
    fn find_shortcut(&self, start: usize) -> Option<Shortcut> {
        let header = self.instructions[start];
        let mut assumed = Assumptions::new();
        for _ in 0..MOST_GUESSES {
            let mut turn = Effect::starting_with(&assumed);
            let mut steps_left = MOST_STEPS;
            match self.follow(self.body(start), &mut turn, &mut steps_left) {
                Ok(()) if turn.constants() == assumed => {
                    let closed_form = all_turns(header, &turn, &assumed, self.dialect)?;
                    return Some(Shortcut {
                        assumed,
                        closed_form,
                    });
                }
                Ok(()) => assumed = turn.constants(),
                Err(Obstacle::Needs(more)) => assumed.extend(more),
                Err(Obstacle::Hopeless) => return None,
            }
        }
        None
    }

    /// Adds what some instructions do to `effect`.
    fn follow(
        &self,
        mut code: Range<usize>,
        effect: &mut Effect,
        steps_left: &mut usize,
    ) -> Result<(), Obstacle> {
        while let Some(index) = code.next() {
            *steps_left = steps_left.checked_sub(1).ok_or(Obstacle::Hopeless)?;
            let instruction = self.instructions[index];
            match instruction.op {
                Op::If => self.follow_if(index, effect, steps_left)?,
                Op::Loop => self.follow_loop(index, effect, steps_left)?,
                _ => self.apply(&[instruction], effect)?,
            }
            // This skips a bracket's body. Any other instruction is its own partner.
            code.start = self.partners[index] as usize + 1;
        }
        Ok(())
    }

    fn apply(&self, code: &[Instruction], effect: &mut Effect) -> Result<(), Obstacle> {
        effect.apply(code, self.dialect).ok_or(Obstacle::Hopeless)
    }

    /// An `If` on an unknown cell can be followed if its body would do nothing
    /// when that cell is zero. Then it does not matter whether the body runs.
    fn follow_if(
        &self,
        start: usize,
        effect: &mut Effect,
        steps_left: &mut usize,
    ) -> Result<(), Obstacle> {
        let tested = self.instructions[start].at;
        match effect.value(tested).as_constant() {
            Some(0) => return Ok(()),
            Some(_) => {}
            None => {
                let mut skipped = effect.clone();
                skipped.set(tested, Polynomial::default());
                let mut entered = skipped.clone();
                self.follow(self.body(start), &mut entered, steps_left)?;
                if !entered.agrees_with(&skipped) {
                    return Err(guess(effect, &entered.constants(), tested));
                }
            }
        }
        self.follow(self.body(start), effect, steps_left)
    }

    /// Follows an inner loop turn by turn, until it ends or becomes steady.
    fn follow_loop(
        &self,
        start: usize,
        effect: &mut Effect,
        steps_left: &mut usize,
    ) -> Result<(), Obstacle> {
        let counter = self.instructions[start].at;
        let shortcut = self.shortcuts.get(&start).ok_or(Obstacle::Hopeless)?;
        loop {
            let value_of = |cell: Cell| effect.value(cell).as_constant();
            let mut assumed = shortcut.assumed.iter();
            if value_of(counter) == Some(0) {
                return Ok(());
            }
            if assumed
                .clone()
                .all(|&(cell, value)| value_of(cell) == Some(value))
            {
                return self.apply(&shortcut.closed_form, effect);
            }
            // Ask for more assumptions if the number of turns is unknown, or if an
            // assumed cell still has its unknown starting value.
            if value_of(counter).is_none() || assumed.any(|&(cell, _)| effect.keeps(cell)) {
                return Err(guess(effect, &shortcut.assumed, counter));
            }
            self.follow(self.body(start), effect, steps_left)?;
        }
    }
}

/// What to assume so as to get past a bracket: the `wanted` values, for cells
/// that the turn has not changed yet. Failing that, zero for whatever the
/// `tested` cell is made of.
fn guess(effect: &Effect, wanted: &[(Cell, i64)], tested: Cell) -> Obstacle {
    let untouched = wanted
        .iter()
        .filter(|&&(cell, _)| cell != tested && effect.keeps(cell));
    let mut guesses: Assumptions = untouched.copied().collect();
    if guesses.is_empty() {
        guesses.extend(effect.value(tested).cells().map(|cell| (cell, 0)));
    }
    Obstacle::Needs(guesses)
}
