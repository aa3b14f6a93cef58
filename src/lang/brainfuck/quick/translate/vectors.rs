//! Emits walks by [vectors](crate::lang::brainfuck::vectors), with x86's AVX2
//! instructions.

use super::{Translator, beyond, bound};
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::Cell;
use crate::lang::brainfuck::lower::Target;
use crate::lang::brainfuck::quick::routines::BASE;
use crate::lang::brainfuck::quick::x86::Arithmetic::{Add, And, Cmp};
use crate::lang::brainfuck::quick::x86::Register::Rax;
use crate::lang::brainfuck::quick::x86::{Condition, Label, Vector, Width};
use crate::lang::brainfuck::vectors::VectorStep;

const SOUGHT: Vector = Vector(0);
const CELLS: Vector = Vector(1);
const KEPT: Vector = Vector(2);
const ADDED: Vector = Vector(3);

impl Translator<'_> {
    pub fn vector_walk(&mut self, step: VectorStep) {
        let pattern = step.pattern.expect("only a scan has no pattern");
        self.broadcast(SOUGHT, [pattern.sought; 4]);
        self.broadcast(KEPT, pattern.kept);
        self.broadcast(ADDED, pattern.added);
        let done = self.asm.new_label();
        let again = self.start_vector_loop();
        let side = Side::of(step.advance);
        self.asm.lea(Rax, self.memory(step.advance));
        self.asm.arithmetic(Cmp, Width::Qword, Rax, bound(side));
        self.asm.jump_if(beyond(side), done);
        self.find_sought(Width::Byte, step.first, step);
        self.asm.jump_if(Condition::NotZero, done);

        self.asm.vpand(CELLS, KEPT, self.memory(step.first));
        self.asm.vpaddb(CELLS, CELLS, ADDED);
        self.asm.store_vector(self.memory(step.first), CELLS);
        self.move_base(step.advance);
        self.asm.jump(again);
        self.asm.bind(done);
        self.asm.vzeroupper();
    }

    pub fn vector_scan(&mut self, at: Cell, step: VectorStep) {
        self.asm.clear_vector(SOUGHT);
        // The loop moves the base pointer before it tests the vector, so that it needs
        // only one jump. The vector is thus addressed from the new base pointer.
        let again = self.start_vector_loop();
        self.move_base(step.advance);
        let first = step.first - step.advance;
        self.find_sought(self.width, first, step);
        self.asm.jump_if(Condition::Zero, again);

        self.asm.vzeroupper();
        // Find the first zero in the direction of the scan, and move the base pointer
        // so that `at` names that cell.
        match Side::of(step.advance) {
            Side::Left => self.asm.bsr(Rax, Rax),
            Side::Right => self.asm.bsf(Rax, Rax),
        }
        self.move_base(first - at);
        self.asm.arithmetic(Add, Width::Qword, BASE, Rax);
    }

    /// Starts a loop over vectors. The loop has no safepoint, because a call of Rust
    /// would not preserve the vector registers. The loop still burns fuel, so that an
    /// outer loop of long walks reaches its own safepoint in time.
    fn start_vector_loop(&mut self) -> Label {
        let again = self.asm.label_here();
        self.burn(1);
        again
    }

    fn broadcast(&mut self, vector: Vector, bytes: [u8; 4]) {
        self.asm
            .load_constant(Rax, u32::from_le_bytes(bytes).into());
        self.asm.broadcast(vector, Rax);
    }

    /// Compares the vector that starts at the cell `first` with [`SOUGHT`], in elements
    /// of this width. In `eax`, which has a bit for each byte of the vector, it sets
    /// the bit of the first byte of each tested lane that is equal. The zero flag is
    /// set if there is no such lane.
    fn find_sought(&mut self, width: Width, first: Cell, step: VectorStep) {
        let mut tested_bytes = 0;
        for lane in (0..32).filter(|lane| step.tested >> lane & 1 == 1) {
            tested_bytes |= 1 << self.bytes(lane);
        }
        self.asm.vpcmpeq(width, CELLS, SOUGHT, self.memory(first));
        self.asm.vpmovmskb(Rax, CELLS);
        self.asm
            .arithmetic_constant(And, Width::Dword, Rax, tested_bytes);
    }
}

pub(super) fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
