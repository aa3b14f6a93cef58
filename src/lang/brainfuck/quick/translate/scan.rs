//! The template for `Scan`: single steps, and then vectors where they pay.

use super::{RarePath, Translator};
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::Cell;
use crate::lang::brainfuck::quick::routines::{BASE, ZERO};
use crate::lang::brainfuck::quick::x86::Arithmetic::{Add, And, Cmp};
use crate::lang::brainfuck::quick::x86::Register::Rax;
use crate::lang::brainfuck::quick::x86::{Condition, Label, Width};
use crate::lang::brainfuck::scan::VectorStep;

/// A scan without vectors takes this many steps between jumps back.
const STEPS_PER_ROUND: usize = 4;
/// With fewer cells to test in a vector, such rounds are quicker.
const FEWEST_TESTS: u32 = 8;

impl Translator<'_> {
    pub fn scan(&mut self, at: Cell, stride: i32) {
        let done = self.asm.new_label();
        self.compare_with_zero(at);
        self.asm.jump_if(Condition::Zero, done);
        self.cache.clear();
        self.single_step(at, stride);
        self.take_rare_path_if(Condition::NotZero, RarePath::Scan { at, stride, done });
        self.asm.bind(done);
    }

    pub fn finish_scan(&mut self, at: Cell, stride: i32, done: Label) {
        let vector_step = VectorStep::new(at, stride, self.dialect.cell_bits)
            .filter(|step| step.visited.count_ones() >= FEWEST_TESTS && has_avx2());
        if let Some(step) = vector_step {
            self.single_steps(self.single_steps - 2, at, stride, done);
            self.move_base(stride);
            self.scan_by_vectors(at, step);
        } else {
            let again = self.start_round();
            self.single_steps(STEPS_PER_ROUND - 1, at, stride, done);
            self.single_step(at, stride);
            self.asm.jump_if(Condition::NotZero, again);
        }
        self.asm.jump(done);
    }

    fn single_steps(&mut self, count: usize, at: Cell, stride: i32, done: Label) {
        for _ in 0..count {
            self.single_step(at, stride);
            self.asm.jump_if(Condition::Zero, done);
        }
    }

    /// A scan always ends, so it has no checkpoint. It still burns fuel, so that
    /// a loop of long scans comes to one in time.
    fn start_round(&mut self) -> Label {
        let again = self.asm.label_here();
        self.burn(1);
        again
    }

    fn single_step(&mut self, at: Cell, stride: i32) {
        self.move_base(stride);
        self.asm.arithmetic(Cmp, self.width, self.memory(at), ZERO);
    }

    fn scan_by_vectors(&mut self, at: Cell, step: VectorStep) {
        // The processor answers with a bit for each byte. A lane's first stands
        // for it.
        let mut visited_bytes = 0;
        for lane in (0..step.lanes as i32).filter(|lane| step.visited >> lane & 1 == 1) {
            visited_bytes |= 1 << self.bytes(lane);
        }

        // Each round moves on before it looks, so that it needs only one jump.
        let again = self.start_round();
        self.move_base(step.advance);
        let first = step.first - step.advance;
        self.asm.find_zero_lanes(self.width, self.bytes(first));
        self.asm
            .arithmetic_constant(And, Width::Dword, Rax, visited_bytes);
        self.asm.jump_if(Condition::Zero, again);

        self.asm.vzeroupper();
        match Side::of(step.advance) {
            Side::Left => self.asm.bsr(Rax, Rax),
            Side::Right => self.asm.bsf(Rax, Rax),
        }
        self.move_base(first - at);
        self.asm.arithmetic(Add, Width::Qword, BASE, Rax);
    }
}

fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
