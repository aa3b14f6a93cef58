//! Walks by vectors in the interpreter. A [`VectorStep`] is expanded into arrays, and
//! the Rust compiler turns the loops over those into SIMD instructions.

use std::array;
use std::ops::RangeInclusive;

use crate::lang::brainfuck::ir::Cell;
use crate::lang::brainfuck::machine::Word;
use crate::lang::brainfuck::tape::View;
use crate::lang::brainfuck::vectors::{VECTOR_BYTES, VectorStep};
use crate::lang::brainfuck::walk::Walk;

pub(super) struct Vectors<C> {
    counter: Cell,
    /// The amount that a glide adds to each cell before testing it. It is zero for any
    /// other walk.
    amount: C,
    first: Cell,
    advance: isize,
    /// All ones in each lane that no turn tests.
    ignored: [C; VECTOR_BYTES],
    /// For a walk that changes cells: the mask of the bits that each lane keeps, and
    /// the amount that is then added to it.
    change: Option<[[C; VECTOR_BYTES]; 2]>,
}

impl<C: Word> Vectors<C> {
    const LANES: usize = VECTOR_BYTES / size_of::<C>();

    pub fn new(walk: Walk, step: VectorStep) -> Self {
        let spread = |bytes: [u8; 4]| array::from_fn(|lane| C::narrow(bytes[lane % 4].into()));
        let is_ignored = |lane: usize| step.tested >> lane & 1 == 0;
        let change = step.pattern.filter(|_| walk.glide.is_none());
        Self {
            counter: walk.counter,
            amount: C::narrow(walk.glide.map_or(0, |glide| glide.amount)),
            first: step.first,
            advance: step.advance as isize,
            ignored: array::from_fn(|lane| C::narrow(-i64::from(is_ignored(lane)))),
            change: change.map(|pattern| [pattern.kept, pattern.added].map(spread)),
        }
    }

    /// Takes turns a vector at a time, and returns the new base pointer. It stops
    /// before the vector in which the walk ends, or before the base pointer would leave
    /// `range`.
    #[inline(never)]
    pub fn walk(&self, mut tape: View<C>, range: RangeInclusive<isize>) -> isize {
        // A glide has added its amount to the counter. Take that off while the vectors
        // pass, and add it to the new counter afterwards. Other walks skip the store,
        // because the first vector's load would have to wait for it.
        if self.amount != C::default() {
            let negated = self.amount.times(C::narrow(-1));
            tape.cell(self.counter).increase(negated);
        }
        while range.contains(&(tape.base + self.advance)) {
            let first = (tape.base + self.first as isize) as usize;
            let vector = &mut tape.cells[first..][..Self::LANES];
            if self.ends_in(vector) {
                break;
            }
            if let Some([kept, added]) = &self.change {
                for (lane, cell) in vector.iter_mut().enumerate() {
                    *cell = *cell & kept[lane];
                    cell.increase(added[lane]);
                }
            }
            tape.base += self.advance;
        }
        tape.cell(self.counter).increase(self.amount);
        tape.base
    }

    #[inline(always)]
    fn ends_in(&self, vector: &[C]) -> bool {
        let mut ends = false;
        for (&(mut cell), &ignored) in vector.iter().zip(&self.ignored) {
            cell.increase(self.amount);
            ends |= cell | ignored == C::default();
        }
        ends
    }
}
