//! Interprets the optimised form, with a copy of the loop for each width of cell.

mod steps;

use self::steps::{Step, Word, decode};
use super::dialect::{CELL_OVERFLOW, Dialect, LEFT_OF_START};
use super::ir::{Cell, Instruction, Op, Optimized};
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

#[inline(always)]
fn place(base: isize, at: Cell) -> usize {
    (base + at as isize) as usize
}

fn run_with<C: Word>(program: &Optimized, dialect: Dialect, host: &mut Host) -> Result<(), Stop> {
    let steps = decode::<C>(&program.instructions, dialect);
    let mut tape = Tape::<C>::new(program.margin, host)?;
    let (low, zero) = (program.margin as isize, C::default());
    let (mut base, mut next, mut fuel) = (low, 0, host.fuel());
    let mut cells = &mut tape.cells[..];
    while let Some(step) = steps.get(next) {
        next += 1;
        // Growing may move the cells, so they are borrowed afresh.
        macro_rules! cover {
            ($leftward:expr, $site:expr) => {
                if base < low || base + low > cells.len() as isize {
                    base = tape.cover(base, $leftward, $site, host)?;
                    cells = &mut tape.cells[..];
                }
            };
        }
        match *step {
            Step::Add { at, amount } => cells[place(base, at)].increase(amount),
            Step::Set { at, value } => cells[place(base, at)] = value,
            Step::AddMultiple { at, of, factor } => {
                let amount = cells[place(base, of)].times(factor);
                cells[place(base, at)].increase(amount);
            }
            Step::SetMultiple { at, of, factor } => {
                cells[place(base, at)] = cells[place(base, of)].times(factor)
            }
            Step::Transfer { at, of, factor } => {
                let amount = cells[place(base, of)].times(factor);
                cells[place(base, at)].increase(amount);
                cells[place(base, of)] = zero;
            }
            Step::Skip { at, to } if cells[place(base, at)] == zero => next = to as usize,
            Step::Repeat { at, to } if cells[place(base, at)] != zero => {
                fuel.burn(next - to as usize, host)?;
                next = to as usize;
            }
            Step::Skip { .. } | Step::Repeat { .. } => {}
            Step::MoveAndRepeat { by, at, to } => {
                base += by as isize;
                if cells[place(base, at)] != zero {
                    fuel.burn(next - to as usize, host)?;
                    next = to as usize;
                }
            }
            Step::Move { by } => base += by as isize,
            Step::MoveAndGrow { by, site } => {
                base += by as isize;
                cover!(by < 0, site);
            }
            Step::ScanAndGrow { at, stride, site } => {
                let start = base;
                while cells[place(base, at)] != zero {
                    base += stride as isize;
                }
                fuel.burn(base.abs_diff(start) / 16, host)?;
                cover!(stride < 0, site);
            }
            Step::Grow { leftward, site } => cover!(leftward, site),
            Step::Other(index) => {
                run_other(
                    &program.instructions[index as usize],
                    cells,
                    base,
                    program.margin,
                    dialect,
                    host,
                )?;
            }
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
        return if base + (at as isize) < first_cell as isize {
            Err(host.fault(site, LEFT_OF_START))
        } else {
            Ok(())
        };
    }
    let old = cells[place(base, at)].widen();
    let mut operands = instruction
        .operands()
        .map(|cell| cells[place(base, cell)].widen());
    let new = match op {
        Op::Add(term) if dialect.is_strict => operands
            .try_fold(term.factor, i64::checked_mul)
            .and_then(|amount| old.checked_add(amount)),
        Op::Add(term) => Some(old.wrapping_add(operands.fold(term.factor, i64::wrapping_mul))),
        Op::Set(term) => Some(operands.fold(term.factor, i64::wrapping_mul)),
        Op::CheckReachesZero(step) => Some(old).filter(|old| old.signum() != i64::from(step)),
        Op::Read => Some(dialect.read(site, host)?.unwrap_or(old)),
        _ => return dialect.write(old, site, host),
    };
    cells[place(base, at)] = C::narrow(new.ok_or_else(|| host.fault(site, CELL_OVERFLOW))?);
    Ok(())
}
