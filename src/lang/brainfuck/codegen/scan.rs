//! Scans for a zero cell. The vector form is plain LLVM IR, which any target
//! lowers to what it has.

use inkwell::IntPredicate::{EQ, NE};
use inkwell::values::InstructionOpcode::{And, Sub};

use super::Generator;
use crate::backend::{Block, Int};
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::Cell;
use crate::lang::brainfuck::scan::VectorStep;

impl<'ctx> Generator<'_, 'ctx> {
    pub fn scan(&self, at: Cell, stride: i32) {
        let builder = self.builder;
        let done = builder.insert_block("found");
        let vector_step = VectorStep::new(at, stride, self.bits());
        self.first_steps(at, stride, done);
        if vector_step.is_some() {
            for _ in 2..self.single_steps {
                self.single_step(at, stride, done);
            }
        }
        let again = builder.insert_block("scan");
        builder.jump(again);
        builder.position_at_end(again);
        match vector_step {
            Some(step) => self.vector_step(step, done),
            None => self.single_step(at, stride, done),
        }
        builder.jump(again);
        builder.position_at_end(done);
    }

    /// Most scans end after one step, so that way has no jump that is taken. The
    /// rest of the scan is laid out elsewhere, which keeps a long row of scans
    /// within the processor's caches.
    fn first_steps(&self, at: Cell, stride: i32, done: Block<'ctx>) {
        let builder = self.builder;
        self.single_step(at, stride, done);
        let further = builder.insert_block("further");
        builder.branch_unlikely(self.is_not_zero(at), further, done);
        builder.position_at_end(further);
        self.move_base(stride);
    }

    fn single_step(&self, at: Cell, stride: i32, done: Block<'ctx>) {
        let builder = self.builder;
        let further = builder.insert_block("further");
        builder.branch(builder.compare_const(EQ, self.cell(at), 0), done, further);
        builder.position_at_end(further);
        self.move_base(stride);
    }

    fn vector_step(&self, step: VectorStep, done: Block<'ctx>) {
        let builder = self.builder;
        let vector_type = builder.int_type(self.bits()).vec_type(step.lanes);
        let vector = builder.load(vector_type, self.address(step.first), "cells");
        let all_zeros = builder.zero_lanes(vector.into_vector_value());
        let zeros = builder.binary_const(And, all_zeros, step.visited.into(), "zeros");

        let further = builder.insert_block("further");
        let found = builder.insert_block("in_vector");
        builder.branch(builder.compare_const(NE, zeros, 0), found, further);
        builder.fill_block(found, || {
            let distance = self.distance_to_first(zeros, Side::of(step.advance));
            let base = builder.index(self.bits(), self.address(0), distance);
            builder.store(self.base, base);
            builder.jump(done);
        });
        builder.position_at_end(further);
        self.move_base(step.advance);
    }

    /// How far a scan towards `side` goes from its first lane to the nearest of
    /// `lanes`.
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
