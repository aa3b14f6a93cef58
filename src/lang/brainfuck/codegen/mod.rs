//! Brainfuck's IR to LLVM's. Each function takes the base pointer and returns
//! it.
//!
//! This file has what only touches the tape. Input, output and growth are in
//! `runtime`.

mod outline;
mod runtime;
mod scan;

use inkwell::IntPredicate::{EQ, NE, SGT, SLT};
use inkwell::values::InstructionOpcode::{self, Add, Mul};

use self::outline::{Item, outline};
pub(super) use self::runtime::generate_program;
use super::dialect::Side;
use super::dialect::{CELL_OVERFLOW, Dialect};
use super::ir::{Cell, Instruction, Op, Term};
use crate::backend::{Block, Builder, Function, Int, Pointer};

/// LLVM optimises this many instructions, those in the deepest loops first, and
/// just translates the rest.
const OPTIMIZATION_BUDGET: usize = 40_000;

/// What all the functions of a module share.
struct Module<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    dialect: Dialect,
    instructions: &'a [Instruction],
}

impl<'ctx> Module<'_, 'ctx> {
    /// Generates a function that runs the instructions, and others that it
    /// calls.
    fn generate(&self) -> Function<'ctx> {
        let single_steps = super::scan::single_steps(self.instructions);
        let bodies = outline(self.instructions);
        let mut functions = Vec::new();
        for body in &bodies {
            functions.push(self.generate_function(body, &functions, single_steps));
        }
        self.spend_budget(&bodies, &functions);
        functions[functions.len() - 1]
    }

    fn generate_function(
        &self,
        body: &[Item],
        earlier: &[Function<'ctx>],
        single_steps: usize,
    ) -> Function<'ctx> {
        let builder = self.builder;
        let pointer = builder.pointer_type(builder.int_type(self.dialect.cell_bits));
        let parameters = [("base", pointer.into())];
        let function = builder.start_function("commands", Some(pointer.into()), &parameters);
        let mut generator = Generator {
            builder,
            dialect: self.dialect,
            instructions: self.instructions,
            single_steps,
            base: builder.alloca(pointer, "base"),
            index: 0,
            open: Vec::new(),
        };
        builder.store(generator.base, function.get_params()[0]);
        for &item in body {
            match item {
                Item::Instruction(index) => generator.generate(index),
                Item::Call(callee) => generator.call(earlier[callee]),
            }
        }
        builder.ret(generator.address(0));
        function
    }

    /// Exempts the functions that are least likely to be hot from optimisation.
    fn spend_budget(&self, bodies: &[Vec<Item>], functions: &[Function<'ctx>]) {
        let mut deepest_first: Vec<usize> = (0..bodies.len()).collect();
        deepest_first
            .sort_by_cached_key(|&index| std::cmp::Reverse(self.loop_depth(&bodies[index])));
        let mut spent = 0;
        for index in deepest_first {
            spent += bodies[index].len();
            if spent > OPTIMIZATION_BUDGET {
                self.builder.skip_optimizing(functions[index]);
            }
        }
    }

    /// How deeply loops nest within one function. An `If` does not count.
    fn loop_depth(&self, body: &[Item]) -> usize {
        let mut outer_depths = Vec::new();
        let mut depth = 0;
        let mut deepest = 0;
        for &item in body {
            let Item::Instruction(index) = item else {
                continue;
            };
            match self.instructions[index].op {
                Op::If | Op::IfNot => outer_depths.push(depth),
                Op::Loop => {
                    outer_depths.push(depth);
                    depth += 1;
                    deepest = deepest.max(depth);
                }
                Op::End => depth = outer_depths.pop().expect("brackets match"),
                _ => {}
            }
        }
        deepest
    }
}

/// Generates one function.
struct Generator<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    dialect: Dialect,
    instructions: &'a [Instruction],
    /// How many cells a scan tests one by one, before it turns to vectors.
    single_steps: usize,
    /// The variable that holds the base pointer.
    base: Pointer<'ctx>,
    /// The index of the current instruction.
    index: usize,
    open: Vec<OpenLoop<'ctx>>,
}

struct OpenLoop<'ctx> {
    /// The block to go back to. An `If` has none.
    head: Option<Block<'ctx>>,
    exit: Block<'ctx>,
}

impl<'ctx> Generator<'_, 'ctx> {
    fn instruction(&self) -> Instruction {
        self.instructions[self.index]
    }

    fn bits(&self) -> u32 {
        self.dialect.cell_bits
    }

    fn generate(&mut self, index: usize) {
        self.index = index;
        let Instruction { op, at, site } = self.instruction();
        let builder = self.builder;
        builder.set_location(site);
        match op {
            Op::Add(term) => {
                let sum = self.arithmetic(Add, self.cell(at), self.term(term));
                builder.store(self.address(at), sum);
            }
            Op::Set(term) => builder.store(self.address(at), self.term(term)),
            Op::Read => self.read(at),
            Op::Write => self.write(at),
            Op::Loop | Op::If | Op::IfNot => self.open_bracket(op, at),
            Op::End => self.close_bracket(at),
            Op::Move(by) => self.move_base(by),
            Op::Scan(stride) => self.scan(at, stride),
            Op::Grow(side) => {
                let is_outside = self.is_beyond(at, side, self.bound(side));
                builder.if_unlikely(is_outside, "grow", || self.grow(at));
            }
            Op::CheckEnd(side) => self.check_end(at, side),
            Op::CheckReachesZero(step) => {
                let leads_away = if step > 0 { SGT } else { SLT };
                let never_ends = builder.compare_const(leads_away, self.cell(at), 0);
                self.fail_if(never_ends, CELL_OVERFLOW);
            }
        }
    }

    fn call(&self, callee: Function<'ctx>) {
        let base = self
            .builder
            .call_function(callee, &[self.address(0).into()], "base");
        self.builder
            .store(self.base, base.expect("it returns the base pointer"));
    }

    fn open_bracket(&mut self, op: Op, tested: Cell) {
        let builder = self.builder;
        let repeats = op == Op::Loop;
        let exit = builder.insert_block("after");
        let body = builder.insert_block(if repeats { "loop" } else { "if" });
        let enters = if op == Op::IfNot { EQ } else { NE };
        builder.branch(
            builder.compare_const(enters, self.cell(tested), 0),
            body,
            exit,
        );
        builder.position_at_end(body);
        let head = repeats.then_some(body);
        self.open.push(OpenLoop { head, exit });
    }

    fn close_bracket(&mut self, tested: Cell) {
        let OpenLoop { head, exit } = self.open.pop().expect("brackets match");
        match head {
            Some(head) => self.builder.branch(self.is_not_zero(tested), head, exit),
            None => self.builder.jump(exit),
        }
        self.builder.position_at_end(exit);
    }

    fn check_end(&self, at: Cell, side: Side) {
        let dialect = self.dialect;
        // The range of a tape with ends starts at its first cell.
        let first = self.bound(Side::Left);
        let number = dialect.end(side).expect("only an end is checked");
        let end = self.builder.offset(self.bits(), first, number);
        self.fail_if(self.is_beyond(at, side, end), &dialect.off_tape(side));
    }

    fn fail_if(&self, condition: Int<'ctx>, message: &str) {
        let fail = || self.builder.fail(self.instruction().site, message, None);
        self.builder.if_unlikely(condition, "error", fail);
    }

    fn address(&self, at: Cell) -> Pointer<'ctx> {
        let base = self.builder.load_pointer(self.bits(), self.base, "base");
        self.builder.offset(self.bits(), base, at.into())
    }

    fn cell(&self, at: Cell) -> Int<'ctx> {
        self.builder.load_int(self.bits(), self.address(at), "cell")
    }

    fn is_not_zero(&self, at: Cell) -> Int<'ctx> {
        self.builder.compare_const(NE, self.cell(at), 0)
    }

    fn move_base(&self, by: i32) {
        self.builder.store(self.base, self.address(by));
    }

    /// The comparison is signed, because a far move can take an address below
    /// zero.
    fn is_beyond(&self, at: Cell, side: Side, bound: Pointer<'ctx>) -> Int<'ctx> {
        let predicate = match side {
            Side::Left => SLT,
            Side::Right => SGT,
        };
        self.builder
            .compare_pointers(predicate, self.address(at), bound)
    }

    fn term(&self, term: Term) -> Int<'ctx> {
        let mut product = self.builder.int(self.bits(), term.factor);
        for cell in term.cells.iter() {
            product = self.arithmetic(Mul, self.cell(cell), product);
        }
        product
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
        self.fail_if(overflowed, CELL_OVERFLOW);
        result
    }
}
