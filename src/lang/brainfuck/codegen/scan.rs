//! Scans for a zero cell. The vector form is plain LLVM IR, which any target lowers to what it has.

use inkwell::IntPredicate::{EQ, NE};
use inkwell::values::InstructionOpcode::{And, Sub};

use super::Generator;
use crate::backend::Block;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op};

/// Most scans are short. The processor predicts single steps, where it must wait for a vector's answer.
const MOST_SCALAR_STEPS: usize = 12;
/// The single steps of all of a program's scans together, which cost compile time.
const SCALAR_STEP_BUDGET: usize = 4000;
const VECTOR_BYTES: u32 = 32;
/// With fewer cells to test in a vector than this, testing them one by one is as quick.
const FEWEST_TESTS: u32 = 4;

/// How many single steps each scan of this program takes before it turns to vectors.
pub(super) fn scalar_steps(instructions: &[Instruction]) -> usize {
    let scans = instructions
        .iter()
        .filter(|instruction| matches!(instruction.op, Op::Scan(_)))
        .count();
    (SCALAR_STEP_BUDGET / scans.max(1)).clamp(2, MOST_SCALAR_STEPS)
}

impl<'ctx> Generator<'_, 'ctx> {
    pub fn scan(&self, at: Cell, stride: i32) {
        let builder = self.builder;
        let done = builder.next_block("found");
        let lanes = VECTOR_BYTES * 8 / self.dialect.cell_bits;
        let is_vectorized = lanes.div_ceil(stride.unsigned_abs()) >= FEWEST_TESTS;
        if is_vectorized {
            (0..self.scalar_steps).for_each(|_| self.scalar_step(at, stride, done));
        }
        let again = builder.next_block("scan");
        builder.jump(again);
        builder.go_to(again);
        match is_vectorized {
            true => self.vector_step(at, stride, lanes, done),
            false => self.scalar_step(at, stride, done),
        }
        builder.jump(again);
        builder.go_to(done);
    }

    fn scalar_step(&self, at: Cell, stride: i32, done: Block<'ctx>) {
        let further = self.builder.next_block("further");
        self.builder.branch(
            self.builder.compare_with(EQ, self.cell(at), 0),
            done,
            further,
        );
        self.builder.go_to(further);
        self.move_base(stride);
    }

    /// Tests every cell that the scan would visit among the next `lanes`.
    fn vector_step(&self, at: Cell, stride: i32, lanes: u32, done: Block<'ctx>) {
        let (builder, bits, leftward) = (self.builder, self.dialect.cell_bits, stride < 0);
        let visited = (0..lanes).step_by(stride.unsigned_abs() as usize);
        let mask = visited.clone().fold(0, |mask, lane| {
            mask | 1 << if leftward { lanes - 1 - lane } else { lane }
        });
        let first = if leftward {
            at - (lanes as Cell - 1)
        } else {
            at
        };
        let vector = builder.load(
            builder.int_type(bits).vec_type(lanes),
            self.address(first),
            "cells",
        );
        let zeros = builder.binary_with(
            And,
            builder.zero_lanes(vector.into_vector_value()),
            mask,
            "zeros",
        );

        let (further, found) = (
            builder.next_block("further"),
            builder.next_block("in_vector"),
        );
        builder.branch(builder.compare_with(NE, zeros, 0), found, further);
        builder.aside(found, || {
            let count = if leftward { "llvm.ctlz" } else { "llvm.cttz" };
            let distance =
                builder.intrinsic(count, &[zeros.into(), builder.int(1, 1).into()], "distance");
            let distance = builder.resize(distance.into_int_value(), 64);
            let shift = if leftward {
                builder.binary(Sub, builder.i64(0), distance, "")
            } else {
                distance
            };
            builder.store(self.base, builder.index(bits, self.address(0), shift));
            builder.jump(done);
        });
        builder.go_to(further);
        self.move_base(visited.len() as i32 * stride);
    }
}
