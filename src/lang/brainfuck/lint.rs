//! The warnings that only `check` gives: loops that are never entered, and uses of a
//! cell beyond an end of the tape. Each finding holds in every run that reaches the
//! command, so there are no false alarms.
//!
//! The linter goes through the tokens once, and tracks the pointer's position and the
//! cells' values where those are certain. At a loop, it forgets the values of the cells
//! that the loop can change. After a loop that ends at another cell than it began at,
//! such as `[>]`, the linter no longer knows the pointer's position either. Such a loop
//! is *unbalanced*.

use std::collections::HashMap;

use super::dialect::{Dialect, Side};
use super::syntax::{Command, Token, partners};
use crate::reason::reason;
use crate::source::Report;

/// A longer loop is assumed to change every cell. Searching each body of a deep nest
/// would take quadratic time.
const LONGEST_LOOP: usize = 500;

pub(super) fn lint(tokens: &[Token], dialect: Dialect, report: &mut Report) {
    let partners = partners(tokens.iter().map(|token| token.command.bracket()));
    let mut linter = Linter {
        tokens,
        is_balanced: balanced_loops(tokens),
        partners: &partners,
        dialect,
        report,
        pointer: 0,
        knows_position: true,
        cells: HashMap::new(),
        rest_is_zero: true,
        open: Vec::new(),
    };
    let mut next = leading_comments(tokens, &partners);
    while next < tokens.len() {
        next = linter.follow(next);
    }
}

/// How many tokens are in the loops that a program starts with. By custom those hold
/// comments, since the first cell is zero.
fn leading_comments(tokens: &[Token], partners: &[u32]) -> usize {
    let mut next = 0;
    while tokens.get(next).map(|token| token.command) == Some(Command::Open) {
        next = partners[next] as usize + 1;
    }
    next
}

struct Linter<'a, 'source> {
    tokens: &'a [Token],
    partners: &'a [u32],
    is_balanced: Vec<bool>,
    dialect: Dialect,
    report: &'a mut Report<'source>,
    /// The number of the current cell, if `knows_position`. Otherwise this number is
    /// only good for telling the cells apart, since it is off by an unknown distance.
    pointer: i64,
    knows_position: bool,
    /// The cells' values, by their numbers. `None` is an unknown value.
    cells: HashMap<i64, Option<i64>>,
    /// Whether every other cell is still zero, as at the start.
    rest_is_zero: bool,
    /// For each open loop, whether `knows_position` still holds after it.
    open: Vec<bool>,
}

impl Linter<'_, '_> {
    /// Follows the token with this index, and returns the index of the next.
    fn follow(&mut self, index: usize) -> usize {
        let token = self.tokens[index];
        self.pointer += distance(token);
        if distance(token) == 0 {
            self.check_position(token);
        }
        let count = i64::from(token.count);
        match token.command {
            Command::Increment => self.add(count),
            Command::Decrement => self.add(-count),
            Command::Input => self.set(None),
            Command::Open if self.value() == Some(0) => {
                let end = self.partners[index] as usize;
                self.report_dead_loop(token, self.tokens[end]);
                return end + 1;
            }
            Command::Open => {
                // In an unbalanced loop, the position is known only for the first turn.
                // An inner loop may not be entered until a later turn, so the position
                // is unknown inside it.
                self.knows_position &= self.open.last() != Some(&false);
                let knows_position_after = self.knows_position && self.is_balanced[index];
                self.open.push(knows_position_after);
                self.forget_what_changes(index);
                self.set(None);
            }
            Command::Close => {
                self.knows_position = self.open.pop().expect("brackets match");
                self.forget_what_changes(self.partners[index] as usize);
                self.set(Some(0));
            }
            _ => {}
        }
        index + 1
    }

    fn value(&self) -> Option<i64> {
        let otherwise = self.rest_is_zero.then_some(0);
        self.cells.get(&self.pointer).copied().unwrap_or(otherwise)
    }

    fn set(&mut self, value: Option<i64>) {
        self.cells.insert(self.pointer, value);
    }

    fn add(&mut self, amount: i64) {
        self.set(self.value().map(|value| self.dialect.wrap(value + amount)));
    }

    /// Keeps only what holds however often the loop that opens at `start` has run.
    /// The pointer is at one of its brackets.
    fn forget_what_changes(&mut self, start: usize) {
        let body = &self.tokens[start + 1..self.partners[start] as usize];
        if !self.is_balanced[start] || body.len() > LONGEST_LOOP {
            self.cells = HashMap::new();
            self.rest_is_zero = false;
            return;
        }
        let mut pointer = self.pointer;
        for &token in body {
            pointer += distance(token);
            // Forget the cells of inner brackets too. The linter noted values for them
            // which need not hold if the body is skipped.
            if distance(token) == 0 && token.command != Command::Output {
                self.cells.insert(pointer, None);
            }
        }
    }

    /// Reports the token, which uses the current cell, if that lies off the tape.
    fn check_position(&mut self, token: Token) {
        let side = self.dialect.passed_end(self.pointer);
        let Some(side) = side.filter(|_| self.knows_position) else {
            return;
        };
        let reason = match (side, self.dialect.end(side)) {
            (Side::Right, Some(last)) => reason!(CellAfterTape, self.pointer, last),
            _ => reason!(CellBeforeTape, self.pointer),
        };
        let span = token.site.index()..token.site.index() + 1;
        self.report.warning(span, reason);
        // A run fails at this command, so further reports of this kind would be noise.
        self.knows_position = false;
    }

    fn report_dead_loop(&mut self, opening: Token, closing: Token) {
        let span = opening.site.index()..closing.site.index() + 1;
        self.report.warning(span, reason!(DeadLoop));
    }
}

/// How far the token moves the pointer.
fn distance(token: Token) -> i64 {
    match token.command {
        Command::Forward => token.count.into(),
        Command::Backward => -i64::from(token.count),
        _ => 0,
    }
}

/// For each `[`, whether its loop is balanced: each turn ends at the cell where it
/// began, and so does each turn of its inner loops.
fn balanced_loops(tokens: &[Token]) -> Vec<bool> {
    let mut is_balanced = vec![true; tokens.len()];
    let mut open: Vec<(usize, i64)> = Vec::new();
    let mut pointer = 0;
    for (index, &token) in tokens.iter().enumerate() {
        pointer += distance(token);
        if token.command == Command::Open {
            open.push((index, pointer));
        } else if token.command == Command::Close {
            let (start, pointer_at_start) = open.pop().expect("brackets match");
            is_balanced[start] &= pointer == pointer_at_start;
            if let Some(&(outer, _)) = open.last() {
                is_balanced[outer] &= is_balanced[start];
            }
        }
    }
    is_balanced
}
