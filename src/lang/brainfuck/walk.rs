//! Recognises *walks*: loops that only calculate and move on, such as `[>>]` and
//! `[->>]`. Programs that keep arrays spend most of their time in walks, so the
//! interpreter and both compilers have a quicker way to run them.

use super::ir::{Cell, Instruction, Op};

/// A loop with a longer body is not treated as a walk, since its own work outweighs the
/// test and the jump that a walk saves. A walk is lowered as a whole, so it must also
/// be too short for `codegen/outline.rs` to cut it.
const LONGEST_BODY: usize = 16;

/// A loop whose body is arithmetic and then a move of the base pointer. A *scan* is a
/// walk with no arithmetic.
///
/// A walk that is no [`Glide`] has no bounds check in its body. The optimiser leaves
/// the check out only if the loop is sure to stop within the tape's margin.
#[derive(Clone, Copy)]
pub(super) struct Walk<'a> {
    /// The index of the walk's first instruction.
    pub start: usize,
    /// The index of the instruction after the walk.
    pub next: usize,
    /// The cell that the loop tests.
    pub counter: Cell,
    /// The arithmetic. A scan has none.
    pub body: &'a [Instruction],
    /// How far each turn moves the base pointer.
    pub stride: i32,
    pub glide: Option<Glide>,
}

/// A walk that searches for a marker, as `[->+]` searches for a cell that holds -1. It
/// adds an amount to each cell before testing it, and subtracts the amount again before
/// moving on. Some programs reach every element of an array in this way.
#[derive(Clone, Copy)]
pub(super) struct Glide {
    pub amount: i64,
    /// The index of the `Grow` that ends each turn. A glide needs one, because it does
    /// not stop at the zeros of the tape's margin.
    pub grow: usize,
}

impl<'a> Walk<'a> {
    /// The walk that starts at this index of optimised code, if one does.
    #[inline]
    pub fn at(instructions: &'a [Instruction], start: usize) -> Option<Self> {
        let header = instructions.get(start)?;
        match header.op {
            Op::Scan(stride) => Some(Self {
                start,
                next: start + 1,
                counter: header.at,
                body: &[],
                stride,
                glide: None,
            }),
            Op::Loop => Self::of_loop(instructions, start),
            _ => None,
        }
    }

    fn of_loop(instructions: &'a [Instruction], start: usize) -> Option<Self> {
        let counter = instructions[start].at;
        let mut first_few = instructions[start + 1..].iter().take(LONGEST_BODY + 1);
        let move_index = start + 1 + first_few.position(|next| !next.calculates())?;
        let body = &instructions[start + 1..move_index];
        let Op::Move(stride) = instructions[move_index].op else {
            return None;
        };
        let mut end = move_index + 1;
        let mut glide = None;
        if matches!(instructions[end].op, Op::Grow(_)) && instructions[end].at == 0 {
            let amount = gliding_amount(body, counter, stride)?;
            glide = Some(Glide { amount, grow: end });
            end += 1;
        }
        (instructions[end].op == Op::End).then_some(Self {
            start,
            next: end + 1,
            counter,
            body,
            stride,
            glide,
        })
    }
}

/// The glide's amount, if the body only subtracts a constant from the counter and adds
/// the same constant to the next turn's counter.
fn gliding_amount(body: &[Instruction], counter: Cell, stride: i32) -> Option<i64> {
    let [here, ahead] = body else {
        return None;
    };
    let amount = ahead.added_constant()?;
    let glides = (here.at, ahead.at) == (counter, counter + stride)
        && here.added_constant()? == amount.wrapping_neg();
    glides.then_some(amount)
}
