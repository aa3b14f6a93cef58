//! Symbolic execution of straight-line arithmetic. Each cell's new value is a
//! polynomial whose variables are the cells' old values.
//!
//! After `[1] += 2 * [0]; [2] += 1 * [1]`, for example, the value of `[2]` is
//! `2 * [0] + [1] + [2]`.

use std::collections::BTreeMap;

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Cells, Instruction, Op, Term};

/// Code whose polynomials grow larger is not analysed, which keeps the optimiser
/// linear.
const MOST_TERMS: usize = 16;

/// A sum of terms, sorted by their cells. No term is zero, and no two terms have the
/// same cells, so equal polynomials have equal lists.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Polynomial(Vec<Term>);

impl Polynomial {
    fn constant(value: i64) -> Self {
        match value {
            0 => Self::default(),
            _ => Self(vec![Term::constant(value)]),
        }
    }

    fn variable(cell: Cell) -> Self {
        Self(vec![Term::multiple(1, cell)])
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.0.iter().copied()
    }

    /// The cells that the polynomial depends on.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.terms().flat_map(|term| term.cells.iter())
    }

    pub fn as_constant(&self) -> Option<i64> {
        match self.0[..] {
            [] => Some(0),
            [only] => only.as_constant(),
            _ => None,
        }
    }

    /// If this polynomial is `cell + rest`, returns `rest`.
    pub fn increase_of(&self, cell: Cell) -> Option<Self> {
        let itself = Term::multiple(1, cell);
        let index = self.terms().position(|term| term == itself)?;
        let mut increase = self.clone();
        increase.0.remove(index);
        Some(increase)
    }

    fn add(&mut self, mut term: Term, dialect: Dialect) {
        let search = self.0.binary_search_by_key(&term.cells, |like| like.cells);
        let (Ok(index) | Err(index)) = search;
        if search.is_ok() {
            let like = self.0.remove(index);
            term.factor = term.factor.wrapping_add(like.factor);
        }
        term.factor = dialect.wrap(term.factor);
        if term.factor != 0 {
            self.0.insert(index, term);
        }
    }

    /// The product, unless a term would have more than two cells.
    fn times(&self, other: &Self, dialect: Dialect) -> Option<Self> {
        let mut product = Self::default();
        for left in self.terms() {
            for right in other.terms() {
                let factor = left.factor.wrapping_mul(right.factor);
                let cells = right.cells.iter().try_fold(left.cells, Cells::times)?;
                product.add(Term { factor, cells }, dialect);
            }
        }
        Some(product)
    }
}

/// The new value of each cell that is written.
#[derive(Clone)]
pub(super) struct Effect(BTreeMap<Cell, Polynomial>);

impl Effect {
    /// The effect of no code, when some cells are `known` to hold these values.
    pub fn starting_with(known: &[(Cell, i64)]) -> Self {
        let as_polynomial = |&(cell, value): &(Cell, i64)| (cell, Polynomial::constant(value));
        Self(known.iter().map(as_polynomial).collect())
    }

    /// The effect of `code`, if [`Self::apply`] can follow it.
    pub fn of(code: &[Instruction], known: &[(Cell, i64)], dialect: Dialect) -> Option<Self> {
        let mut effect = Self::starting_with(known);
        effect.apply(code, dialect)?;
        Some(effect)
    }

    /// Extends the effect by that of `code`. Returns `None` if the code has anything
    /// but `Add` and `Set`, or if a polynomial grows too large.
    pub fn apply(&mut self, code: &[Instruction], dialect: Dialect) -> Option<()> {
        for &Instruction { op, at, .. } in code {
            let (mut sum, term) = match op {
                Op::Add(term) => (self.value(at), term),
                Op::Set(term) => (Polynomial::default(), term),
                _ => return None,
            };
            for addend in self.evaluate(term, dialect)?.terms() {
                sum.add(addend, dialect);
            }
            if sum.0.len() > MOST_TERMS {
                return None;
            }
            self.set(at, sum);
        }
        Some(())
    }

    /// The value of `term` after this effect.
    fn evaluate(&self, term: Term, dialect: Dialect) -> Option<Polynomial> {
        let mut product = Polynomial::constant(term.factor);
        for cell in term.cells.iter() {
            product = product.times(&self.value(cell), dialect)?;
        }
        Some(product)
    }

    pub fn set(&mut self, cell: Cell, value: Polynomial) {
        self.0.insert(cell, value);
    }

    /// The cells that are written, from left to right, with their new values.
    pub fn writes(&self) -> impl Iterator<Item = (Cell, &Polynomial)> {
        self.0.iter().map(|(cell, value)| (*cell, value))
    }

    pub fn value(&self, cell: Cell) -> Polynomial {
        let written = self.0.get(&cell).cloned();
        written.unwrap_or_else(|| Polynomial::variable(cell))
    }

    /// Whether each cell that this effect writes has the same value in `other`.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.writes()
            .all(|(cell, value)| *value == other.value(cell))
    }

    /// Whether `cell` ends with the value that it started with.
    pub fn keeps(&self, cell: Cell) -> bool {
        self.value(cell).0 == [Term::multiple(1, cell)]
    }

    /// The cells that end with a constant, whatever the cells held before.
    pub fn constants(&self) -> Vec<(Cell, i64)> {
        self.writes()
            .filter_map(|(cell, value)| Some((cell, value.as_constant()?)))
            .collect()
    }
}
