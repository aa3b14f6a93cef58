//! A program that prints a text, and need not be a legal game.
//!
//! With no board, a line is just its registers. It may also use 王, which prints
//! a whole number in one move.

use std::array;

use super::estimate::Outlook;
use super::line::LegalText;
use super::task::{Task, calculate, state_of};
use crate::games::compose::search::{Goal, Offer, Temper};
use crate::games::programs::piece_of;
use crate::games::shogi::mix;
use crate::lang::modan::program::{Operation, Register};

/// A longer number takes more moves to build than to print in two parts.
const MOST_DIGITS: usize = 4;

/// An operation, X and Y.
type FreeMove = (Operation, Register, Register);

/// What one move of a king prints.
#[derive(Clone, Copy)]
pub(super) struct Word {
    operation: Operation,
    code: u32,
    /// How many characters it is.
    pub length: usize,
}

/// Cuts a text into characters and, if `with_numbers`, numbers.
pub(super) fn words(mut text: &[char], with_numbers: bool) -> Vec<Word> {
    let mut words = Vec::new();
    while let Some(&first) = text.first() {
        // No number but 0 starts with 0.
        let most = if first == '0' { 1 } else { MOST_DIGITS };
        let digits = text.iter().take(most).map_while(|digit| digit.to_digit(10));
        let word = match digits.clone().count() {
            length @ 1.. if with_numbers => Word {
                operation: Operation::Putn,
                code: digits.fold(0, |number, digit| 10 * number + digit),
                length,
            },
            _ => Word {
                operation: Operation::Putc,
                code: first.into(),
                length: 1,
            },
        };
        words.push(word);
        text = &text[word.length..];
    }
    words
}

pub(super) struct FreeText {
    pub task: Task,
    pub words: Vec<Word>,
    /// `div` gives a Float, which 王 would print with a point.
    may_divide: bool,
}

impl FreeText {
    pub fn new(words: Vec<Word>) -> Self {
        Self {
            task: Task::new(words.iter().map(|word| word.code).collect()),
            may_divide: words.iter().all(|word| word.operation == Operation::Putc),
            words,
        }
    }

    fn offer_print(&self, line: &FreeLine, offer: &mut impl FnMut(Offer<FreeMove>)) -> bool {
        let word = self.words[line.printed];
        let code = f64::from(word.code);
        // Printing drops a fraction.
        let holds_it = |&x: &Register| (code..code + 1.0).contains(&line.registers[x as usize]);
        let Some(x) = Register::ALL.into_iter().find(holds_it) else {
            return false;
        };
        let done = line.printed + 1;
        offer(Offer {
            chosen: (word.operation, x, x),
            score: Outlook::without_board(&self.task.aims[done], &line.registers).score(),
            done,
            state: state_of(&[0.0; 9], done) ^ line.values_key(),
        });
        true
    }
}

#[derive(Clone)]
pub(super) struct FreeLine {
    registers: [f64; 9],
    printed: usize,
}

impl FreeLine {
    /// A hash of the values, whichever registers they are in.
    fn values_key(&self) -> u64 {
        let hashes = self.registers.into_iter().map(value_hash);
        hashes.fold(0, u64::wrapping_add)
    }
}

fn value_hash(value: f64) -> u64 {
    mix(mix(0, value.to_bits()), 0)
}

impl Goal for FreeText {
    type Line = FreeLine;
    type Choice = FreeMove;

    const TEMPER: Temper = Temper {
        smallest_share: 32,
        ..LegalText::TEMPER
    };

    fn start(&self) -> FreeLine {
        FreeLine {
            registers: array::from_fn(|index| index as f64 + 1.0),
            printed: 0,
        }
    }

    fn total(&self) -> usize {
        self.words.len()
    }

    fn done(line: &FreeLine) -> usize {
        line.printed
    }

    fn position_key(line: &FreeLine) -> u64 {
        state_of(&line.registers, line.printed)
    }

    fn offer(
        &self,
        line: &FreeLine,
        _: usize,
        _: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Offer<FreeMove>),
    ) {
        use Operation::{Add, Div, Mod, Mov, Mul, Sub};
        // Nothing is gained by putting off a print.
        if self.offer_print(line, &mut offer) {
            return;
        }
        let outlook = Outlook::without_board(&self.task.aims[line.printed], &line.registers);
        let chances_without = outlook.chances_without_each();
        let (done_key, values_key) = (state_of(&[0.0; 9], line.printed), line.values_key());
        for operation in [Mov, Add, Sub, Mul, Mod, Div] {
            if operation == Div && !self.may_divide {
                continue;
            }
            for (x, old) in Register::ALL.into_iter().zip(line.registers) {
                let others_key = values_key.wrapping_sub(value_hash(old));
                for (y, operand) in Register::ALL.into_iter().zip(line.registers) {
                    let new = calculate(piece_of(operation), old, operand);
                    if new == old || !self.task.admits(new) {
                        continue;
                    }
                    let others = chances_without[x as usize];
                    offer(Offer {
                        chosen: (operation, x, y),
                        score: outlook.score_with(x as usize, new, others, 0.0),
                        done: line.printed,
                        state: done_key ^ others_key.wrapping_add(value_hash(new)),
                    });
                }
            }
        }
    }

    fn after(&self, line: &FreeLine, (operation, x, y): FreeMove) -> Option<FreeLine> {
        let (x, y) = (x as usize, y as usize);
        let mut next = line.clone();
        next.registers[x] = calculate(piece_of(operation), line.registers[x], line.registers[y]);
        next.printed += usize::from(!operation.writes_x());
        Some(next)
    }
}
