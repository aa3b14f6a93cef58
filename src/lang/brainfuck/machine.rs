//! The state of a run of the optimised IR, and a simple implementation of each
//! instruction. The interpreter and the quick tier have faster code for the common
//! cases, and call this *machine* for all others, including every error.

use std::ops::{BitAnd, BitOr};

use super::Program;
use super::dialect::Dialect;
use super::io::Io;
use super::ir::{Instruction, Op, Term, tests_of};
use super::tape::Tape;
use crate::machine::{Exhausted, Host, Stop};
use crate::reason::reason;

/// The integer type of a cell. Arithmetic widens its operands to 64 bits, and narrows
/// the result again.
pub(super) trait Word:
    Copy + Default + Ord + BitAnd<Output = Self> + BitOr<Output = Self>
{
    fn narrow(value: i64) -> Self;
    fn widen(self) -> i64;

    fn increase(&mut self, amount: Self) {
        *self = Self::narrow(self.widen().wrapping_add(amount.widen()));
    }

    fn at_most(self, cap: u8) -> Self {
        self.min(Self::narrow(cap.into()))
    }

    fn times(self, factor: Self) -> Self {
        Self::narrow(self.widen().wrapping_mul(factor.widen()))
    }
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            fn narrow(value: i64) -> Self {
                value as Self
            }

            fn widen(self) -> i64 {
                self as i64
            }
        }
    )*};
}
words!(u8, u16, u32, u64);

pub(super) struct TapeMachine<'program, C> {
    pub tape: Tape<C>,
    dialect: Dialect,
    pub io: Io<'program>,
}

impl<'program, C: Word> TapeMachine<'program, C> {
    pub fn new(program: &'program Program) -> Result<Self, Exhausted> {
        Ok(Self {
            tape: Tape::new(program.optimized.margin)?,
            dialect: program.dialect,
            io: program.io(),
        })
    }

    /// Executes an instruction that neither jumps nor moves the base pointer.
    #[inline]
    pub fn execute(&mut self, instruction: &Instruction, host: &mut Host) -> Result<(), Stop> {
        let Instruction { op, at, site } = *instruction;
        match op {
            Op::Write => self.io.write(self.tape[at].widen(), site, host)?,
            Op::Read => {
                if let Some(value) = self.io.read(site, host)? {
                    self.tape[at] = C::narrow(value);
                }
            }
            Op::Add(term) | Op::Set(term) => {
                let old = match op {
                    Op::Add(_) => self.tape[at].widen(),
                    _ => 0,
                };
                let Some(new) = self.sum(old, term) else {
                    return Err(host.fault(site, reason!(CellOverflow)));
                };
                self.tape[at] = C::narrow(new);
            }
            Op::AddCapped { factor, of, cap } => {
                let amount = self.tape[of].at_most(cap).times(C::narrow(factor));
                self.tape[at].increase(amount);
            }
            Op::Grow(side) => self.tape.grow_to(at, side, site, host)?,
            Op::CheckEnd(side) => {
                if self.dialect.is_off_tape(self.tape.number_of(at), side) {
                    return Err(host.fault(site, self.dialect.off_tape(side)));
                }
            }
            Op::CheckReachesZero(step) => {
                if self.tape[at].widen().signum() == i64::from(step) {
                    return Err(host.fault(site, reason!(CellOverflow)));
                }
            }
            Op::Move(_)
            | Op::Scan(_)
            | Op::Loop
            | Op::If
            | Op::IfEqual(_)
            | Op::AndEqual(_)
            | Op::End => {
                unreachable!("each engine moves and jumps by itself")
            }
        }
        Ok(())
    }

    /// Whether the `IfEqual` that `code` starts with runs its body.
    pub fn finds_all_equal(&self, code: &[Instruction]) -> bool {
        let holds = |test: &Instruction| self.tape[test.at] == C::narrow(test.expected_value());
        tests_of(code).iter().all(holds)
    }

    /// `old + term`, unless that overflows a strict cell.
    fn sum(&self, old: i64, term: Term) -> Option<i64> {
        let mut operands = term.cells.iter().map(|cell| self.tape[cell].widen());
        if self.dialect.is_strict {
            old.checked_add(operands.try_fold(term.factor, i64::checked_mul)?)
        } else {
            Some(old.wrapping_add(operands.fold(term.factor, i64::wrapping_mul)))
        }
    }
}
