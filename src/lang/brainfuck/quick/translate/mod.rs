//! Emits x86-64 code for each step of the [lowering](crate::lang::brainfuck::lower).
//! This file has the jumps and the checks. Arithmetic and vectors have files of their
//! own.

mod arithmetic;
mod vectors;

use super::frame::SAFEPOINT;
use super::routines::{BASE, FUEL, HIGH, LOW, Routines, SLOT_REGISTERS, ZERO};
use super::x86::Arithmetic::{Add, Cmp, Sub};
use super::x86::Register::{self, Rax, Rcx};
use super::x86::Width::{self, Qword};
use super::x86::{Arithmetic, Assembler, Condition, Label, Operand};
use crate::lang::brainfuck::dialect::{Dialect, Side};
use crate::lang::brainfuck::ir::{Cell, Instruction, Op};
use crate::lang::brainfuck::lower::{Lowering, Odds, Place, Plan, Slot, Target, Test, Value};
use crate::lang::brainfuck::vectors::VectorStep;

/// The head of a loop is aligned to this many bytes. A processor fetches code in
/// aligned chunks, so a short loop then needs fewer fetches for each turn.
const LOOP_ALIGNMENT: usize = 32;

pub(super) struct Translation {
    pub code: Vec<u8>,
    /// The position of the program's first instruction.
    pub start: u32,
}

pub(super) fn translate(instructions: &[Instruction], dialect: Dialect) -> Translation {
    let width = match dialect.cell_bits {
        8 => Width::Byte,
        16 => Width::Word,
        32 => Width::Dword,
        _ => Width::Qword,
    };
    let mut asm = Assembler::default();
    let routines = Routines::assemble(&mut asm, width);
    let start = asm.position();
    let mut translator = Translator {
        asm,
        routines,
        instructions,
        dialect,
        width,
        index: 0,
        slow_paths: Vec::new(),
    };
    let plan = Plan::new(instructions, dialect);
    let mut lowering = Lowering::new(&plan, &mut translator);
    (0..instructions.len()).for_each(|index| lowering.lower(index));
    lowering.finish(|translator| translator.asm.jump(routines.leave));
    translator.assemble_slow_paths();
    Translation {
        code: translator.asm.finish(),
        start,
    }
}

struct Translator<'a> {
    asm: Assembler,
    routines: Routines,
    instructions: &'a [Instruction],
    dialect: Dialect,
    /// The size of a cell.
    width: Width,
    /// The index of the current instruction.
    index: usize,
    /// The slow paths are assembled last, so that the code which usually runs stays
    /// close together.
    slow_paths: Vec<SlowPath>,
}

/// Out-of-line code that asks for assistance with the instruction `index`, or for a
/// safepoint, and then jumps back.
struct SlowPath {
    start: Label,
    index: usize,
    back: Label,
}

impl Target for Translator<'_> {
    type Label = Label;

    fn start_instruction(&mut self, index: usize) {
        self.index = index;
    }

    fn execute(&mut self) {
        let Instruction { op, at, .. } = self.instructions[self.index];
        match op {
            Op::Read => self.transfer_byte(at, self.routines.read),
            Op::Write => self.transfer_byte(at, self.routines.write),
            Op::Grow(side) => self.grow(at, side),
            Op::CheckEnd(side) => self.check_end(at, side),
            Op::CheckReachesZero(step) => {
                self.compare_with_zero(Place::Cell(at));
                self.assist_if(beyond(Side::of(step)));
            }
            _ => unreachable!("the lowering turns it into other steps"),
        }
    }

    fn load(&mut self, slot: Slot, cell: Cell) {
        self.asm
            .load(self.width, SLOT_REGISTERS[slot.0], self.memory(cell));
    }

    fn set(&mut self, place: Place, value: Value) {
        match place {
            Place::Slot(slot) => self.set_register(SLOT_REGISTERS[slot.0], value),
            Place::Cell(at) => self.set_cell(at, value),
        }
    }

    fn add(&mut self, place: Place, value: Value) {
        self.add_to(place, value);
    }

    fn move_base(&mut self, by: i32) {
        let bytes = self.bytes(by);
        self.asm.arithmetic_constant(Add, Qword, BASE, bytes);
    }

    fn new_label(&mut self) -> Label {
        self.asm.new_label()
    }

    fn bind(&mut self, label: Label) {
        self.asm.bind(label);
    }

    fn start_turn(&mut self, head: Label, length: usize) {
        self.asm.align(LOOP_ALIGNMENT);
        self.asm.bind(head);
        self.burn(length as i32);
        self.slow_path_if(Condition::Less, SAFEPOINT as usize);
    }

    fn jump(&mut self, label: Label) {
        self.asm.jump(label);
    }

    fn jump_if(&mut self, test: Test, place: Place, label: Label, _: Odds) {
        let condition = match test {
            Test::Zero => Condition::Zero,
            Test::NotZero => Condition::NotZero,
        };
        self.compare_with_zero(place);
        self.asm.jump_if(condition, label);
    }

    fn jump_unless_equal(&mut self, tests: &[Instruction], label: Label) {
        for test in tests {
            self.with_constant(Cmp, self.width, self.memory(test.at), test.expected_value());
            self.asm.jump_if(Condition::NotZero, label);
        }
    }

    fn has_vectors(&self) -> bool {
        vectors::has_avx2()
    }

    fn walk_by_vectors(&mut self, step: VectorStep) {
        self.vector_walk(step);
    }

    fn scan_by_vectors(&mut self, at: Cell, step: VectorStep) {
        self.vector_scan(at, step);
    }
}

impl Translator<'_> {
    fn burn(&mut self, fuel: i32) {
        self.asm.arithmetic_constant(Sub, Qword, FUEL, fuel);
    }

    fn transfer_byte(&mut self, at: Cell, routine: Label) {
        // A strict program reads UTF-8 characters, and checks the range of what it
        // writes. Both are left to Rust.
        if self.dialect.is_strict {
            return self.assist(self.index);
        }
        self.asm.lea(Rax, self.memory(at));
        self.asm.load_constant(Rcx, self.index as i64);
        self.asm.call(routine);
    }

    fn grow(&mut self, at: Cell, side: Side) {
        if at == 0 {
            self.asm.arithmetic(Cmp, Qword, BASE, bound(side));
        } else {
            self.asm.lea(Rax, self.memory(at));
            self.asm.arithmetic(Cmp, Qword, Rax, bound(side));
        }
        self.assist_if(beyond(side));
    }

    fn check_end(&mut self, at: Cell, side: Side) {
        let end = self.dialect.end(side).expect("only an end is checked");
        // The range of a tape with ends starts at its first cell.
        self.asm.lea(Rax, self.memory(at));
        self.asm.arithmetic(Sub, Qword, Rax, LOW);
        let end_in_bytes = end * i64::from(self.dialect.cell_bytes());
        self.with_constant(Cmp, Qword, Rax.into(), end_in_bytes);
        self.assist_if(beyond(side));
    }

    fn compare_with_zero(&mut self, place: Place) {
        match place {
            Place::Slot(slot) => self.asm.test(self.width, SLOT_REGISTERS[slot.0]),
            Place::Cell(at) => self.asm.arithmetic(Cmp, self.width, self.memory(at), ZERO),
        }
    }

    /// Emits arithmetic with a constant. x86-64 has immediates of 32 bits at most, so a
    /// longer constant goes through `rcx`.
    fn with_constant(&mut self, operation: Arithmetic, width: Width, left: Operand, right: i64) {
        if let Ok(right) = i32::try_from(right) {
            self.asm.arithmetic_constant(operation, width, left, right);
        } else {
            self.asm.load_constant(Rcx, right);
            self.asm.arithmetic(operation, width, left, Rcx);
        }
    }

    /// The size of this many cells in bytes. An offset is less than the source's
    /// length, and the limit on that keeps the product within an `i32`.
    fn bytes(&self, cells: i32) -> i32 {
        cells * self.dialect.cell_bytes()
    }

    fn memory(&self, at: Cell) -> Operand {
        Operand::Memory(BASE, self.bytes(at))
    }

    /// Leaves the current instruction to Rust if `condition` holds.
    fn assist_if(&mut self, condition: Condition) {
        self.slow_path_if(condition, self.index);
    }

    fn slow_path_if(&mut self, condition: Condition, index: usize) {
        let start = self.asm.new_label();
        self.asm.jump_if(condition, start);
        let back = self.asm.label_here();
        self.slow_paths.push(SlowPath { start, index, back });
    }

    fn assist(&mut self, index: usize) {
        self.asm.load_constant(Rcx, index as i64);
        self.asm.call(self.routines.assist);
    }

    fn assemble_slow_paths(&mut self) {
        for SlowPath { start, index, back } in std::mem::take(&mut self.slow_paths) {
            self.asm.bind(start);
            self.assist(index);
            self.asm.jump(back);
        }
    }
}

/// The register that holds the outermost cell of the tape's range on that side.
fn bound(side: Side) -> Register {
    match side {
        Side::Left => LOW,
        Side::Right => HIGH,
    }
}

/// The condition that holds after a `cmp` whose first operand lies further to that side
/// than its second.
fn beyond(side: Side) -> Condition {
    match side {
        Side::Left => Condition::Less,
        Side::Right => Condition::Greater,
    }
}
