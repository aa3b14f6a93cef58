//! The search problem of a program that prints a text, and need not be a legal game.
//!
//! There is no board, so a node is just the registers, and any instruction can come next. The
//! program may also use 王 (`putn`), which prints a whole number in one move.

use super::evaluation::Evaluator;
use super::task::{START_REGISTERS, Task, calculate, registers_key};
use crate::games::compose::search::{Problem, Successor};
use crate::games::compose::tuning::Policy;
use crate::games::compose::tuning::text::{FREE_POLICY, MOST_DIGITS};
use crate::games::programs::piece_of;
use crate::games::shogi::mix;
use crate::lang::modan::moves::{Operation, Register};

/// An operation, X and Y.
type FreeMove = (Operation, Register, Register);

/// What one move of a king prints: a character, or the digits of a number.
#[derive(Clone, Copy)]
pub(super) struct Word {
    operation: Operation,
    code: u32,
    /// How many characters of the text it covers.
    pub length: usize,
}

/// Cuts a text into words. With `with_numbers`, "x42" is the character `x` and the number
/// 42. Without it, each character is a word.
pub(super) fn words(mut text: &[char], with_numbers: bool) -> Vec<Word> {
    let mut words = Vec::new();
    while let Some(&first) = text.first() {
        // A printed number has no leading zeros, so a 0 at the start is a word by itself.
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
    /// False if any word is a number, because `div` gives a Float, which 王 would print with
    /// a decimal point.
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

    /// Offers to print the next word, if a register holds it. Returns whether one does.
    fn offer_print(&self, node: &FreeNode, offer: &mut impl FnMut(Successor<FreeMove>)) -> bool {
        let word = self.words[node.printed];
        let holds_it = |&x: &Register| self.task.prints(node.registers[x as usize], node.printed);
        let Some(x) = Register::ALL.into_iter().find(holds_it) else {
            return false;
        };
        let done = node.printed + 1;
        offer(Successor {
            chosen: (word.operation, x, x),
            score: Evaluator::without_board(&self.task.targets[done], &node.registers).score(),
            done,
            transposition_key: printed_key(done) ^ node.values_key(),
        });
        true
    }
}

#[derive(Clone)]
pub(super) struct FreeNode {
    registers: [f64; 9],
    printed: usize,
}

impl FreeNode {
    /// A hash of the values that ignores which register holds which. Without a board all
    /// registers are alike, so nodes that differ only in that way are transpositions.
    fn values_key(&self) -> u64 {
        let hashes = self.registers.into_iter().map(value_hash);
        hashes.fold(0, u64::wrapping_add)
    }
}

fn value_hash(value: f64) -> u64 {
    mix(mix(0, value.to_bits()), 0)
}

/// A hash of the number of words printed, and of nothing else.
fn printed_key(printed: usize) -> u64 {
    registers_key(&[0.0; 9], printed)
}

impl Problem for FreeText {
    type Node = FreeNode;
    type Choice = FreeMove;

    const POLICY: Policy = FREE_POLICY;

    fn start(&self) -> FreeNode {
        FreeNode {
            registers: START_REGISTERS,
            printed: 0,
        }
    }

    fn total(&self) -> usize {
        self.words.len()
    }

    fn done(node: &FreeNode) -> usize {
        node.printed
    }

    fn position_key(node: &FreeNode) -> u64 {
        registers_key(&node.registers, node.printed)
    }

    fn successors(
        &self,
        node: &FreeNode,
        _: usize,
        _: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Successor<FreeMove>),
    ) {
        use Operation::{Add, Div, Mod, Mov, Mul, Sub};
        // Nothing is gained by putting off a print.
        if self.offer_print(node, &mut offer) {
            return;
        }
        let evaluator = Evaluator::without_board(&self.task.targets[node.printed], &node.registers);
        let chances_without = evaluator.chances_without_each();
        let (done_key, values_key) = (printed_key(node.printed), node.values_key());
        for operation in [Mov, Add, Sub, Mul, Mod, Div] {
            if operation == Div && !self.may_divide {
                continue;
            }
            for (x, old) in Register::ALL.into_iter().zip(node.registers) {
                let others_key = values_key.wrapping_sub(value_hash(old));
                for (y, operand) in Register::ALL.into_iter().zip(node.registers) {
                    let new = calculate(piece_of(operation), old, operand);
                    if new == old || !self.task.admits(new) {
                        continue;
                    }
                    let others = chances_without[x as usize];
                    offer(Successor {
                        chosen: (operation, x, y),
                        score: evaluator.score_with(x as usize, new, others, 0.0),
                        done: node.printed,
                        transposition_key: done_key ^ others_key.wrapping_add(value_hash(new)),
                    });
                }
            }
        }
    }

    fn after(&self, node: &FreeNode, (operation, x, y): FreeMove) -> Option<FreeNode> {
        let (x, y) = (x as usize, y as usize);
        let mut next = node.clone();
        next.registers[x] = calculate(piece_of(operation), node.registers[x], node.registers[y]);
        next.printed += usize::from(!operation.writes_x());
        Some(next)
    }
}
