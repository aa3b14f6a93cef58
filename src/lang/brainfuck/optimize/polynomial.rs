//! What straight-line code does, as a polynomial for each cell in terms of the cells before it.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Cells, Instruction, Op, Term};

const MOST_TERMS: usize = 16;

/// A sum of terms, with no zeros and no two over the same cells.
#[derive(Clone, Default)]
pub(super) struct Polynomial(pub Vec<Term>);

impl Polynomial {
    fn of(term: Term) -> Self {
        Self(if term.factor == 0 {
            Vec::new()
        } else {
            vec![term]
        })
    }

    pub fn as_constant(&self) -> Option<i64> {
        match self.0[..] {
            [] => Some(0),
            [only] => only.as_constant(),
            _ => None,
        }
    }

    /// What is added to `cell`, if this is that cell plus something.
    pub fn increase_of(&self, cell: Cell) -> Option<Self> {
        let itself = Term {
            factor: 1,
            cells: Cells::One(cell),
        };
        self.0.contains(&itself).then(|| {
            Self(
                self.0
                    .iter()
                    .copied()
                    .filter(|&term| term != itself)
                    .collect(),
            )
        })
    }

    fn add(&mut self, term: Term, dialect: Dialect) {
        let same = self.0.iter().position(|other| other.cells == term.cells);
        let factor = dialect.wrap(
            same.map_or(0, |index| self.0.remove(index).factor)
                .wrapping_add(term.factor),
        );
        self.0.extend((factor != 0).then_some(Term {
            factor,
            cells: term.cells,
        }));
    }

    /// The product, unless a term would have more than two cells.
    fn times(&self, other: &Self, dialect: Dialect) -> Option<Self> {
        let mut product = Self::default();
        for (a, b) in self
            .0
            .iter()
            .flat_map(|a| other.0.iter().map(move |b| (a, b)))
        {
            let cells = b.cells.iter().try_fold(a.cells, Cells::times)?;
            product.add(
                Term {
                    factor: a.factor.wrapping_mul(b.factor),
                    cells,
                },
                dialect,
            );
        }
        Some(product)
    }
}

/// The new value of each cell that is written.
pub(super) struct Effect(pub Vec<(Cell, Polynomial)>);

impl Effect {
    /// The effect of `code` when some cells are known, unless it has more than arithmetic or grows too large.
    pub fn of(code: &[Instruction], known: &[(Cell, i64)], dialect: Dialect) -> Option<Self> {
        let mut effect = Self(
            known
                .iter()
                .map(|&(cell, value)| (cell, Polynomial::of(Term::constant(value))))
                .collect(),
        );
        for &Instruction { op, at, .. } in code {
            let (mut sum, term) = match op {
                Op::Add(term) => (effect.value(at), term),
                Op::Set(term) => (Polynomial::default(), term),
                _ => return None,
            };
            let factor = Polynomial::of(Term::constant(term.factor));
            let product = term.cells.iter().try_fold(factor, |product, cell| {
                product.times(&effect.value(cell), dialect)
            })?;
            product
                .0
                .into_iter()
                .for_each(|term| sum.add(term, dialect));
            effect.0.retain(|&(cell, _)| cell != at);
            effect
                .0
                .push((at, Some(sum).filter(|sum| sum.0.len() <= MOST_TERMS)?));
        }
        Some(effect)
    }

    pub fn value(&self, cell: Cell) -> Polynomial {
        let written = self.0.iter().find(|&&(other, _)| other == cell);
        written.map_or_else(
            || {
                Polynomial::of(Term {
                    factor: 1,
                    cells: Cells::One(cell),
                })
            },
            |(_, value)| value.clone(),
        )
    }

    pub fn keeps(&self, cell: Cell) -> bool {
        self.value(cell)
            .increase_of(cell)
            .is_some_and(|increase| increase.0.is_empty())
    }

    pub fn constants(&self) -> Vec<(Cell, i64)> {
        self.0
            .iter()
            .filter_map(|(cell, value)| Some((*cell, value.as_constant()?)))
            .collect()
    }
}
