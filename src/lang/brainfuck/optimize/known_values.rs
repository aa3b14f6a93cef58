//! Follows which cells hold known values: folds them into arithmetic, and drops loops that are never entered.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Cells, Instruction, Op, Term, partners};

/// These keep the pass linear: how many cells are followed, and how long a loop is searched for what it writes.
const MOST_CELLS: usize = 32;
const LONGEST_LOOP: usize = 200;

#[derive(Clone, Default)]
struct Knowledge {
    cells: Vec<(Cell, Option<i64>)>,
    /// Whether every other cell is still zero, as at the start.
    rest_is_zero: bool,
}

impl Knowledge {
    fn get(&self, cell: Cell) -> Option<i64> {
        self.cells
            .iter()
            .find(|&&(other, _)| other == cell)
            .map_or(self.rest_is_zero.then_some(0), |&(_, value)| value)
    }

    fn set(&mut self, cell: Cell, value: Option<i64>) {
        self.cells.retain(|&(other, _)| other != cell);
        if self.cells.len() == MOST_CELLS {
            self.cells.remove(0);
            self.rest_is_zero = false;
        }
        self.cells
            .extend((value.is_some() || self.rest_is_zero).then_some((cell, value)));
    }

    /// What still holds however often `body` has run.
    fn despite(&self, body: &[Instruction]) -> Self {
        if body.len() > LONGEST_LOOP || body.iter().any(Instruction::moves_base) {
            return Self::default();
        }
        let mut rest = self.clone();
        body.iter()
            .filter_map(Instruction::written_cell)
            .for_each(|cell| rest.set(cell, None));
        rest
    }

    fn fold(&self, term: Term, dialect: Dialect) -> Term {
        let mut folded = Term::constant(term.factor);
        for cell in term.cells.iter() {
            match self.get(cell) {
                Some(value) => folded.factor = dialect.wrap(folded.factor.wrapping_mul(value)),
                None => folded.cells = folded.cells.times(cell).unwrap_or(Cells::None),
            }
        }
        if folded.factor == 0 {
            Term::ZERO
        } else {
            folded
        }
    }

    /// The simplest form of an `Add` or a `Set`, or `None` if it changes nothing.
    fn store(&mut self, op: Op, at: Cell, dialect: Dialect) -> Option<Op> {
        let old = self.get(at);
        let op = match op {
            Op::Add(term) => match (self.fold(term, dialect), old) {
                (Term::ZERO, _) => return None,
                (term, Some(0)) => Op::Set(term),
                (
                    Term {
                        factor,
                        cells: Cells::None,
                    },
                    Some(old),
                ) => Op::Set(Term::constant(dialect.wrap(old.wrapping_add(factor)))),
                (term, _) => Op::Add(term),
            },
            Op::Set(term) => Op::Set(self.fold(term, dialect)),
            other => other,
        };
        let new = if let Op::Set(term) = op {
            term.as_constant()
        } else {
            None
        };
        self.set(at, new);
        (new.is_none() || new != old).then_some(op)
    }
}

pub(super) fn propagate(instructions: &[Instruction], dialect: Dialect) -> Vec<Instruction> {
    let partners = partners(instructions);
    let mut known = Knowledge {
        cells: Vec::new(),
        rest_is_zero: true,
    };
    // For each open loop, what holds after it; or nothing, if it is sure to run once and has lost its brackets.
    let mut after_loops: Vec<Option<Knowledge>> = Vec::new();
    let (mut output, mut index) = (Vec::with_capacity(instructions.len()), 0);
    while let Some(&instruction) = instructions.get(index) {
        let Instruction { op, at, .. } = instruction;
        let kept = match op {
            Op::Loop | Op::If | Op::Scan(_) if known.get(at) == Some(0) => {
                index = partners[index] as usize;
                None
            }
            Op::If if known.get(at).is_some() => {
                after_loops.push(None);
                None
            }
            Op::Loop | Op::If => {
                let lasting = known.despite(&instructions[index + 1..partners[index] as usize]);
                if op == Op::Loop {
                    known = lasting.clone();
                }
                after_loops.push(Some(lasting));
                Some(op)
            }
            Op::End => after_loops.pop().flatten().map(|lasting| {
                known = lasting;
                known.set(at, Some(0));
                op
            }),
            Op::Scan(_) => {
                known = Knowledge {
                    cells: vec![(at, Some(0))],
                    rest_is_zero: false,
                };
                Some(op)
            }
            Op::Move(by) => {
                known.cells.iter_mut().for_each(|(cell, _)| *cell -= by);
                Some(op)
            }
            Op::Add(_) | Op::Set(_) | Op::Read => known.store(op, at, dialect),
            _ => Some(op),
        };
        output.extend(kept.map(|op| Instruction { op, ..instruction }));
        index += 1;
    }
    output
}
