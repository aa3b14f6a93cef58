//! Emits LLVM's IR for each step of the [lowering](crate::lang::brainfuck::lower). The
//! base pointer and the slots are `alloca`s, which LLVM turns into registers.

use inkwell::IntPredicate::{EQ, NE, SGT, SLT, ULT};
use inkwell::values::InstructionOpcode::{self, Add, Mul};

use super::Module;
use crate::backend::{Block, Builder, Function, Int, Pointer};
use crate::lang::brainfuck::dialect::{Dialect, Side};
use crate::lang::brainfuck::ir::{Cell, Instruction, Op};
use crate::lang::brainfuck::lower::{Odds, Place, SLOTS, Slot, Target, Test, Value};
use crate::lang::brainfuck::vectors::VectorStep;
use crate::reason::{Reason, reason};

/// Only this many tests of an `IfEqual` become branches, and the runtime makes the
/// others from a table. A nest of N loops has about N²/2 tests, and LLVM is slow to
/// compile so many branches.
const MOST_INLINE_TESTS: usize = 4;

/// Generates one function.
pub(super) struct Generator<'a, 'ctx> {
    pub builder: &'a Builder<'ctx>,
    pub dialect: Dialect,
    instructions: &'a [Instruction],
    /// The variable that holds the base pointer.
    pub base: Pointer<'ctx>,
    slots: [Pointer<'ctx>; SLOTS],
    /// The index of the current instruction.
    index: usize,
}

impl<'ctx> Target for Generator<'_, 'ctx> {
    type Label = Block<'ctx>;

    fn start_instruction(&mut self, index: usize) {
        self.index = index;
        self.builder.set_location(self.instruction().site);
    }

    fn execute(&mut self) {
        let Instruction { op, at, .. } = self.instruction();
        let builder = self.builder;
        match op {
            Op::Read => self.read(at),
            Op::Write => self.write(at),
            Op::Grow(side) => {
                let is_outside = self.is_beyond(at, side, self.bound(side));
                builder.if_unlikely(is_outside, "grow", || self.grow(at));
            }
            Op::CheckEnd(side) => self.check_end(at, side),
            Op::CheckReachesZero(step) => {
                let leads_away = if step > 0 { SGT } else { SLT };
                let never_ends = builder.compare_const(leads_away, self.cell(at), 0);
                self.fail_if(never_ends, &reason!(CellOverflow));
            }
            _ => unreachable!("the lowering turns it into other steps"),
        }
    }

    fn load(&mut self, slot: Slot, cell: Cell) {
        let value = self.in_register(Place::Cell(cell));
        self.builder.store(self.slots[slot.0], value);
    }

    fn set(&mut self, place: Place, value: Value) {
        let value = self.evaluate(value);
        self.builder.store(self.pointer_to(place), value);
    }

    fn add(&mut self, place: Place, value: Value) {
        let sum = self.arithmetic(Add, self.contents(place), self.evaluate(value));
        self.builder.store(self.pointer_to(place), sum);
    }

    fn move_base(&mut self, by: i32) {
        let builder = self.builder;
        let mut base = self.address(by);
        if self.works_around_llvm14() {
            // The intrinsic returns its argument, but LLVM can no longer add this move
            // to the next one.
            let hidden = builder.intrinsic("llvm.launder.invariant.group", &[base.into()], "base");
            base = hidden.into_pointer_value();
        }
        builder.store(self.base, base);
    }

    fn new_label(&mut self) -> Block<'ctx> {
        self.builder.append_block("join")
    }

    fn bind(&mut self, label: Block<'ctx>) {
        let builder = self.builder;
        let previous = builder.current_block();
        if previous.get_terminator().is_none() {
            builder.jump(label);
        }
        label.move_after(previous).expect("both are in a function");
        builder.position_at_end(label);
    }

    fn start_turn(&mut self, head: Block<'ctx>, _: usize) {
        self.bind(head);
    }

    fn jump(&mut self, label: Block<'ctx>) {
        self.builder.jump(label);
    }

    fn jump_if(&mut self, test: Test, place: Place, label: Block<'ctx>, odds: Odds) {
        let predicate = match test {
            Test::Zero => EQ,
            Test::NotZero => NE,
        };
        let holds = self
            .builder
            .compare_const(predicate, self.in_register(place), 0);
        self.branch(holds, label, odds);
    }

    fn jump_unless_equal(&mut self, tests: &[Instruction], label: Block<'ctx>) {
        let (first, others) = tests.split_at(tests.len().min(MOST_INLINE_TESTS));
        for test in first {
            let cell = self.cell(test.at);
            let differs = self.builder.compare_const(NE, cell, test.expected_value());
            self.branch(differs, label, Odds::Even);
        }
        if !others.is_empty() {
            self.branch(self.any_differs(others), label, Odds::Even);
        }
    }

    fn has_vectors(&self) -> bool {
        true
    }

    fn walk_by_vectors(&mut self, step: VectorStep) {
        self.vector_walk(step);
    }

    fn scan_by_vectors(&mut self, _: Cell, step: VectorStep) {
        self.vector_scan(step);
    }
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    /// The builder must be at the start of `function`.
    pub fn new(module: &Module<'a, 'ctx>, function: Function<'ctx>) -> Self {
        let builder = module.builder;
        let cell_type = builder.int_type(module.dialect.cell_bits);
        let base = builder.alloca(builder.pointer_type(cell_type), "base");
        builder.store(base, function.get_params()[0]);
        Self {
            builder,
            dialect: module.dialect,
            instructions: module.instructions,
            base,
            slots: std::array::from_fn(|_| builder.alloca(cell_type, "slot")),
            index: 0,
        }
    }

    pub fn instruction(&self) -> Instruction {
        self.instructions[self.index]
    }

    pub fn bits(&self) -> u32 {
        self.dialect.cell_bits
    }

    pub fn call(&self, callee: Function<'ctx>) {
        let base = self
            .builder
            .call_function(callee, &[self.address(0).into()], "base");
        self.builder
            .store(self.base, base.expect("it returns the base pointer"));
    }

    /// Jumps to `label` if the condition holds, and otherwise goes on.
    pub fn branch(&self, condition: Int<'ctx>, label: Block<'ctx>, odds: Odds) {
        let next = self.builder.insert_block("next");
        match odds {
            Odds::Even => self.builder.branch(condition, label, next),
            Odds::Low => self.builder.branch_unlikely(condition, label, next),
        }
        self.builder.position_at_end(next);
    }

    fn check_end(&self, at: Cell, side: Side) {
        let dialect = self.dialect;
        // The range of a tape with ends starts at its first cell.
        let first = self.bound(Side::Left);
        let number = dialect.end(side).expect("only an end is checked");
        let end = self.builder.offset(self.bits(), first, number);
        self.fail_if(self.is_beyond(at, side, end), &dialect.off_tape(side));
    }

    fn fail_if(&self, condition: Int<'ctx>, reason: &Reason) {
        let site = self.instruction().site;
        self.builder.fail_if(condition, site, reason, None);
    }

    pub fn address(&self, at: Cell) -> Pointer<'ctx> {
        let base = self.builder.load_pointer(self.bits(), self.base, "base");
        self.builder.offset(self.bits(), base, at.into())
    }

    fn pointer_to(&self, place: Place) -> Pointer<'ctx> {
        match place {
            Place::Slot(slot) => self.slots[slot.0],
            Place::Cell(at) => self.address(at),
        }
    }

    fn contents(&self, place: Place) -> Int<'ctx> {
        let Place::Cell(at) = place else {
            return self
                .builder
                .load_int(self.bits(), self.pointer_to(place), "slot");
        };
        let cell = self.cell(at);
        // Without `volatile`, LLVM could merge this load with another of the same cell,
        // and the merged load might again fill only the low byte of a register.
        let load = cell.as_instruction().expect("it is a load");
        load.set_volatile(self.works_around_llvm14())
            .expect("it is a load");
        cell
    }

    fn in_register(&self, place: Place) -> Int<'ctx> {
        let value = self.contents(place);
        match place {
            Place::Cell(_) if self.works_around_llvm14() => self.in_whole_register(value),
            _ => value,
        }
    }

    /// Whether to work around two choices of LLVM 14 that slow down programs with 8-bit
    /// cells.
    ///
    /// - It loads a cell into the low byte of a register. Such a load must wait for the
    ///   instruction that last wrote the register.
    /// - It merges the moves of an unrolled walk into one. Each exit from the walk then
    ///   needs a block of its own to make its move, and so an extra jump.
    fn works_around_llvm14(&self) -> bool {
        cfg!(feature = "llvm14") && self.bits() == 8 && self.builder.optimizes()
    }

    pub fn cell(&self, at: Cell) -> Int<'ctx> {
        self.builder.load_int(self.bits(), self.address(at), "cell")
    }

    /// Whether the cell lies further to that side than `bound`. The comparison is
    /// signed, because a far move can take an address below zero.
    fn is_beyond(&self, at: Cell, side: Side, bound: Pointer<'ctx>) -> Int<'ctx> {
        let predicate = match side {
            Side::Left => SLT,
            Side::Right => SGT,
        };
        self.builder
            .compare_pointers(predicate, self.address(at), bound)
    }

    fn evaluate(&self, value: Value) -> Int<'ctx> {
        let builder = self.builder;
        let constant = |number| builder.int(self.bits(), number);
        let read = |slot| self.contents(Place::Slot(slot));
        let (factor, rest) = match value {
            Value::Constant(number) => return constant(number),
            Value::Multiple(factor, slot) => (factor, read(slot)),
            Value::Product(factor, first, second) => {
                (factor, self.arithmetic(Mul, read(first), read(second)))
            }
            Value::Capped(factor, slot, cap) => {
                let (cell, cap) = (read(slot), constant(cap.into()));
                let is_less = builder.compare(ULT, cell, cap);
                (factor, builder.select(is_less, cell, cap, "capped"))
            }
        };
        match factor {
            1 => rest,
            _ => self.arithmetic(Mul, rest, constant(factor)),
        }
    }

    fn arithmetic(
        &self,
        opcode: InstructionOpcode,
        left: Int<'ctx>,
        right: Int<'ctx>,
    ) -> Int<'ctx> {
        if !self.dialect.is_strict {
            return self.builder.binary(opcode, left, right, "");
        }
        let (result, overflowed) = self.builder.with_overflow(opcode, left, right, "");
        self.fail_if(overflowed, &reason!(CellOverflow));
        result
    }
}
