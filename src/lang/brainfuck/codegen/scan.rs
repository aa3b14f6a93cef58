//! Generates scans by vectors. They use LLVM's portable vector types, which LLVM turns
//! into whatever instructions the processor has.

use inkwell::IntPredicate::EQ;
use inkwell::values::InstructionOpcode::{And, Sub};

use super::Generator;
use crate::backend::Int;
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::lower::{Odds, Target};
use crate::lang::brainfuck::vectors::{VECTOR_BYTES, VectorStep};

impl<'ctx> Generator<'_, 'ctx> {
    pub fn vector_scan(&mut self, step: VectorStep) {
        let builder = self.builder;
        let again = builder.insert_block("scan");
        self.bind(again);
        let lanes = 8 * VECTOR_BYTES as u32 / self.bits();
        let vector_type = builder.int_type(self.bits()).vec_type(lanes);
        let vector = builder.load(vector_type, self.address(step.first), "cells");
        let all_zeros = builder.zero_lanes(vector.into_vector_value());
        let zeros = builder.binary_const(And, all_zeros, step.tested.into(), "zeros");
        // The loop moves the base pointer before it branches, so that it needs only one
        // jump. The code after the loop undoes the last move.
        builder.store(self.base, self.address(step.advance));
        self.branch(builder.compare_const(EQ, zeros, 0), again, Odds::Even);

        let distance = self.distance_to_first(zeros, Side::of(step.advance));
        let base = builder.index(self.bits(), self.address(-step.advance), distance);
        builder.store(self.base, base);
    }

    /// The signed distance from the first lane that a scan towards `side` tests to the
    /// first lane whose bit is set in `lanes`.
    fn distance_to_first(&self, lanes: Int<'ctx>, side: Side) -> Int<'ctx> {
        let builder = self.builder;
        let count_zero_bits = |intrinsic: &str| {
            let is_never_zero = builder.int(1, 1);
            let count =
                builder.intrinsic(intrinsic, &[lanes.into(), is_never_zero.into()], "distance");
            builder.zext_or_trunc(count.into_int_value(), 64)
        };
        match side {
            Side::Left => builder.binary(Sub, builder.i64(0), count_zero_bits("llvm.ctlz"), ""),
            Side::Right => count_zero_bits("llvm.cttz"),
        }
    }
}
