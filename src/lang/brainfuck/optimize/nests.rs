//! Lets a loop that has inner loops, but only calculates, skip its remaining turns once
//! they would all do the same. A nest of counted loops then takes one turn at each
//! level.
//!
//! # The idea
//!
//! The loop `[>+++[>[-]<-]<-]` has no closed form in general, because `[2]` is cleared
//! only if `[1] + 3` is not zero. But once `[1]` and `[2]` are both zero, each turn
//! leaves them zero, and only counts `[0]` down. So the loop is kept, and at the end of
//! its body it tests whether it has reached that state:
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
//! - A loop is *steady* when certain cells hold values that every further turn will
//!   leave in them again. Those are the *assumed* cells and values: above, `[1] == 0`
//!   and `[2] == 0`.
//! - A loop's *shortcut* tests each assumed cell, and if all tests pass, runs the
//!   closed form of the remaining turns.
//! - To *follow* code is to execute it symbolically, with a polynomial for each cell's
//!   value.
//!
//! The assumed values are a guess, which [`Nests::find_shortcut`] makes. A loop that
//! never reaches them at run time only pays for the tests.

use std::collections::HashMap;
use std::ops::Range;

use super::editing::insert_all;
use super::linear_loops::all_turns;
use super::polynomial::{Effect, Polynomial};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, partners};

/// How many guesses a loop gets, and how many instructions are followed for each guess.
/// These limits keep the pass linear.
const MOST_GUESSES: usize = 8;
const MOST_STEPS: usize = 400;
/// A program's shortcuts may have this many tests in all, and one more for each of its
/// instructions. The limit keeps the code's size linear, since a nest of depth N needs
/// about N²/2 tests.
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
        for &(at, value) in others {
            code.push(on(at, Op::AndEqual(value)));
        }
        code.extend(&self.closed_form);
        code.push(on(first, Op::End));
        code
    }
}

struct Nests<'a> {
    instructions: &'a [Instruction],
    partners: Vec<u32>,
    /// The shortcuts found so far, by the index of each loop's header.
    shortcuts: HashMap<usize, Shortcut>,
    dialect: Dialect,
}

/// Why a turn could not be followed.
enum Obstacle {
    /// The turn could perhaps be followed if these cells started with these values.
    Needs(Assumptions),
    Hopeless,
}

impl Nests<'_> {
    fn body(&self, start: usize) -> Range<usize> {
        start + 1..self.partners[start] as usize
    }

    /// Searches for assumed values under which the loop at `start` is steady.
    ///
    /// The first guess assumes nothing. If a turn can be followed to its end, the
    /// constants that it leaves are the next guess. If an inner bracket is in the way,
    /// the values that would get past that bracket are added to the guess. The search
    /// succeeds when a turn ends with exactly the constants that it started with.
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

    /// Follows the instructions with these indices, and updates `effect`.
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

    /// Follows an `If`. When its cell is unknown, that is possible only if the body
    /// would change nothing were the cell zero. `if [0]; [1] += 2 * [0]; [0] = 0` is an
    /// example. Such an `If` is the same as running its body unconditionally.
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
            let assumed = || shortcut.assumed.iter();
            if value_of(counter) == Some(0) {
                return Ok(());
            }
            let is_steady = assumed().all(|&(cell, value)| value_of(cell) == Some(value));
            if is_steady {
                return self.apply(&shortcut.closed_form, effect);
            }
            // Ask for more assumptions if the number of turns is unknown, or if an
            // assumed cell still has its unknown starting value.
            if value_of(counter).is_none() || assumed().any(|&(cell, _)| effect.keeps(cell)) {
                return Err(guess(effect, &shortcut.assumed, counter));
            }
            self.follow(self.body(start), effect, steps_left)?;
        }
    }
}

/// Chooses assumptions that may let a turn be followed past a bracket. The first choice
/// is the `wanted` values of the cells that the turn has not changed yet. If there are
/// none, it assumes zero for each cell that the value of `tested` depends on.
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
