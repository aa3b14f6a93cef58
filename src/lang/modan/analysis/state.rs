//! What is known at one point of a program, and how each move and each jump changes it.

use super::facts::{Fact, Hint, Kind};
use super::liveness::RegisterSet;
use super::range::{Overflow, Range};
use crate::lang::modan::program::{Move, Operation, Register, Registers};

/// How many values at the top of the stack have hints.
const HINT_DEPTH: usize = 4;

/// Which way to assume that a plausible overflow goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outlook {
    StaysSmall,
    Overflows,
}

/// A register that holds another plus something. The language compares by copying and subtracting,
/// so a jump on the first tells about the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Comparison {
    copy: Register,
    original: Register,
    added: Range,
}

impl Comparison {
    /// What remains of `before` after a move that writes X, or the comparison that it begins.
    fn after(before: Option<Self>, step: &Move, y: Fact) -> Option<Self> {
        let has_small_operand = y.kind == Kind::Small && step.x != step.y;
        if step.operation == Operation::Mov && has_small_operand && y.constant().is_none() {
            return Some(Self {
                copy: step.x,
                original: step.y,
                added: Range::exactly(0),
            });
        }
        let old = before.filter(|old| old.original != step.x)?;
        match step.operation {
            _ if step.x != old.copy => Some(old),
            Operation::Add | Operation::Sub if has_small_operand => {
                let (added, overflow) =
                    Range::calculate(step.operation, old.added, y.range, false)?;
                (overflow == Overflow::Impossible).then_some(Self { added, ..old })
            }
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang::modan) struct State {
    pub registers: Registers<Fact>,
    /// The top of the stack first.
    hints: [Option<Hint>; HINT_DEPTH],
    /// How many words are sure to fit on the stack, because they have just been popped.
    pub room: u8,
    /// Known only within a block.
    comparison: Option<Comparison>,
}

impl State {
    pub(super) fn at_start() -> Self {
        Self {
            registers: Registers::from_fn(|r| Fact::small(Range::exactly(r.number()))),
            ..Self::knowing_nothing()
        }
    }

    pub(super) fn knowing_nothing() -> Self {
        Self {
            registers: Registers::from_fn(|_| Fact::of(Kind::Any)),
            hints: [None; _],
            room: 0,
            comparison: None,
        }
    }

    pub(super) fn kinds(&self) -> Registers<Kind> {
        Registers::from_fn(|register| self.registers[register].kind)
    }

    pub(super) fn has_ranges_within(&self, other: &Self) -> bool {
        Register::ALL.into_iter().all(|register| {
            self.registers[register]
                .range
                .fits(other.registers[register].range)
        })
    }

    pub(super) fn with(mut self, register: Register, fact: Fact) -> Self {
        self.registers[register] = fact;
        self
    }

    /// What is passed on to another block.
    pub(super) fn keeping(mut self, live: RegisterSet) -> Self {
        self.comparison = None;
        self.registers = Registers::from_fn(|r| {
            if live.contains(r) {
                self.registers[r]
            } else {
                Fact::of(Kind::Dead)
            }
        });
        self
    }

    /// Accounts for a move other than a `pop` or a jump, and returns what it pushes.
    pub(super) fn make(&mut self, step: &Move, outlook: Outlook) -> Option<Hint> {
        let (x, overflows) = (self.registers[step.x], outlook == Outlook::Overflows);
        if step.operation == Operation::Push {
            let mut hint = Hint::of(x);
            hint.big |= overflows && x.kind == Kind::Small && !x.range.fits(Range::ONE_WORD);
            self.room = self.room.saturating_sub(x.kind.most_words());
            self.hints.rotate_right(1);
            self.hints[0] = Some(hint);
            return Some(hint);
        }
        if step.operation.writes_x() {
            self.comparison = Comparison::after(self.comparison, step, self.registers[step.y]);
            self.registers[step.x] = match Fact::after(step, x, self.registers[step.y]) {
                (_, Overflow::Plausible) if overflows => Fact::of(Kind::Integer),
                (fact, _) => fact,
            };
        }
        None
    }

    /// Accounts for a `pop`, and returns what it is expected to find.
    pub(super) fn pop(&mut self) -> Option<Hint> {
        self.room = (self.room + 1).min(HINT_DEPTH as u8);
        let top = self.hints[0].take();
        self.hints.rotate_left(1);
        top
    }

    /// The state when a jump is taken, or when it is not; `None` if that cannot happen.
    pub(super) fn assuming(mut self, jump: &Move, is_taken: bool) -> Option<Self> {
        let x = &mut self.registers[jump.x];
        if x.kind != Kind::Small {
            return Some(self);
        }
        x.range = match (jump.operation, is_taken) {
            (Operation::JumpIf, true) => x.range.without_zero(),
            (Operation::JumpIf, false) => x.range.intersection(Range::exactly(0)),
            (_, true) => x.range.intersection(Range::NONNEGATIVE),
            (_, false) => x.range.intersection(Range::NEGATIVE),
        }?;
        if let Some(Comparison {
            original, added, ..
        }) = self.comparison.filter(|known| known.copy == jump.x)
        {
            let (possible, _) = Range::calculate(Operation::Sub, x.range, added, false)?;
            self.registers[original].range =
                self.registers[original].range.intersection(possible)?;
        }
        Some(self)
    }

    /// A state that holds whenever either does.
    pub(super) fn union(&self, other: &Self, widen: bool) -> Self {
        let registers = Registers::from_fn(|register| {
            let (old, new) = (self.registers[register], other.registers[register]);
            let range = if widen {
                old.range.widened(new.range)
            } else {
                old.range.union(new.range)
            };
            Fact {
                kind: old.kind.union(new.kind),
                range,
                was_popped: old.was_popped || new.was_popped,
            }
        });
        let hints =
            std::array::from_fn(|depth| Some(self.hints[depth]?.union(other.hints[depth]?)));
        Self {
            registers,
            hints,
            room: self.room.min(other.room),
            comparison: None,
        }
    }
}
