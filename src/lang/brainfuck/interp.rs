//! Interprets the optimised form, with a copy of the loop for each width of cell.

use super::dialect::{CELL_OVERFLOW, Dialect, LEFT_OF_START};
use super::ir::{Cell, Cells, Instruction, Op, Optimized, Term, partners};
use super::tape::Tape;
use crate::machine::{Host, Stop};

pub(super) fn run(program: &Optimized, dialect: Dialect, host: &mut Host) -> Result<(), Stop> {
    match dialect.cell_bits {
        8 => run_with::<u8>(program, dialect, host),
        16 => run_with::<u16>(program, dialect, host),
        32 => run_with::<u32>(program, dialect, host),
        _ => run_with::<u64>(program, dialect, host),
    }
}

/// What a cell holds. Arithmetic is done in 64 bits, and narrowed.
trait Word: Copy + Default + PartialEq {
    fn narrow(value: i64) -> Self;
    fn widen(self) -> i64;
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

/// The common instructions, decoded so that one `match` tells all. They have the same indices.
#[derive(Clone, Copy)]
enum Step<C> {
    Add { at: Cell, amount: C },
    Set { at: Cell, value: C },
    AddMultiple { at: Cell, of: Cell, factor: C },
    Skip { at: Cell, to: u32 },
    Repeat { at: Cell, to: u32 },
    Move { by: i32 },
    Scan { at: Cell, stride: i32 },
    Grow { leftward: bool },
    Nothing,
    Other,
}

fn decode<C: Word>(instructions: &[Instruction], dialect: Dialect) -> Vec<Step<C>> {
    let step = |(&Instruction { op, at, .. }, partner): (&Instruction, u32)| match op {
        Op::Add(_) if dialect.is_strict => Step::Other,
        Op::Add(Term { factor, cells: Cells::None }) => Step::Add { at, amount: C::narrow(factor) },
        Op::Add(Term { factor, cells: Cells::One(of) }) => Step::AddMultiple { at, of, factor: C::narrow(factor) },
        Op::Set(Term { factor, cells: Cells::None }) => Step::Set { at, value: C::narrow(factor) },
        Op::Loop | Op::If => Step::Skip { at, to: partner + 1 },
        Op::End if instructions[partner as usize].op == Op::If => Step::Nothing,
        Op::End => Step::Repeat { at, to: partner + 1 },
        Op::Move(by) => Step::Move { by },
        Op::Scan(stride) => Step::Scan { at, stride },
        Op::Grow(stride) => Step::Grow { leftward: stride < 0 },
        _ => Step::Other,
    };
    instructions.iter().zip(partners(instructions)).map(step).collect()
}

#[inline(always)]
fn place(base: isize, at: Cell) -> usize {
    (base + at as isize) as usize
}

fn run_with<C: Word>(program: &Optimized, dialect: Dialect, host: &mut Host) -> Result<(), Stop> {
    let steps = decode::<C>(&program.instructions, dialect);
    let mut tape = Tape::<C>::new(program.margin, host)?;
    let (mut base, mut next, mut fuel, zero) = (program.margin as isize, 0, host.fuel(), C::default());
    let mut cells = &mut tape.cells[..];
    while let Some(&step) = steps.get(next) {
        next += 1;
        match step {
            Step::Add { at, amount } => {
                let cell = &mut cells[place(base, at)];
                *cell = C::narrow(cell.widen().wrapping_add(amount.widen()));
            }
            Step::Set { at, value } => cells[place(base, at)] = value,
            Step::AddMultiple { at, of, factor } => {
                let amount = cells[place(base, of)].widen().wrapping_mul(factor.widen());
                let cell = &mut cells[place(base, at)];
                *cell = C::narrow(cell.widen().wrapping_add(amount));
            }
            Step::Skip { at, to } if cells[place(base, at)] == zero => next = to as usize,
            Step::Repeat { at, to } if cells[place(base, at)] != zero => {
                fuel.burn(next - to as usize, host)?;
                next = to as usize;
            }
            Step::Skip { .. } | Step::Repeat { .. } | Step::Nothing => {}
            Step::Move { by } => base += by as isize,
            Step::Scan { at, stride } => {
                let start = base;
                while cells[place(base, at)] != zero {
                    base += stride as isize;
                }
                fuel.burn(base.abs_diff(start) / 16, host)?;
            }
            Step::Grow { leftward } => {
                base = tape.cover(base, leftward, program.instructions[next - 1].site, host)?;
                cells = &mut tape.cells[..];
            }
            Step::Other => run_other(&program.instructions[next - 1], cells, base, program.margin, dialect, host)?,
        }
    }
    Ok(())
}

#[inline(never)]
fn run_other<C: Word>(
    instruction: &Instruction,
    cells: &mut [C],
    base: isize,
    first_cell: usize,
    dialect: Dialect,
    host: &mut Host,
) -> Result<(), Stop> {
    let Instruction { op, at, site } = *instruction;
    if op == Op::CheckLeftEnd {
        return if base + (at as isize) < first_cell as isize { Err(host.fault(site, LEFT_OF_START)) } else { Ok(()) };
    }
    let old = cells[place(base, at)].widen();
    let mut operands = instruction.operands().map(|cell| cells[place(base, cell)].widen());
    let new = match op {
        Op::Add(term) if dialect.is_strict => {
            operands.try_fold(term.factor, i64::checked_mul).and_then(|amount| old.checked_add(amount))
        }
        Op::Add(term) => Some(old.wrapping_add(operands.fold(term.factor, i64::wrapping_mul))),
        Op::Set(term) => Some(operands.fold(term.factor, i64::wrapping_mul)),
        Op::CheckReachesZero(step) => Some(old).filter(|old| old.signum() != i64::from(step)),
        Op::Read => Some(dialect.read(site, host)?.unwrap_or(old)),
        _ => return dialect.write(old, site, host),
    };
    cells[place(base, at)] = C::narrow(new.ok_or_else(|| host.fault(site, CELL_OVERFLOW))?);
    Ok(())
}
