//! Generates a program as several *parts*: pieces of what would be one large function, each
//! compiled by itself. That keeps compiling fast, because LLVM's time grows faster than
//! the size of a function does.
//!
//! The program's instructions are numbered, and each part covers a range of the numbers,
//! usually [`PART_SIZE`] of them. A part is an LLVM function that takes the number to start at.
//! The part runs until control passes out of its range, and then returns the number to go on
//! at. The *driver*, a small loop, calls the part that has that number. For example, a jump
//! from 1000 to 1500 returns 1500 from the first part, and the driver calls the second
//! with 1500. A negative result ends the program: it is the exit status with all bits
//! inverted, so -1 means 0.
//!
//! This suits a language whose jumps may go anywhere: twn, Karakara, and ModanShogi at `-O0`.
//! The drawback is that a cut may fall inside a hot loop. So Brainfuck and ModanShogi's
//! optimiser, which know their loops, choose their own cuts.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use inkwell::IntPredicate::{SLT, ULT};
use inkwell::values::InstructionOpcode::{UDiv, Xor};

use super::{Block, Builder, Function, Int, Phi, Pointer};

/// How many instruction numbers each part covers.
pub(crate) const PART_SIZE: usize = 1024;

/// Generates the whole program, whose instructions have the numbers below `length`.
///
/// `fill` writes one part, starting in its first block. `fill` must [`Part::switch`] on
/// [`Part::entry`], with every number at which the part can be entered. `at_start`
/// writes what runs before the first instruction, and `at_end` what runs after the
/// last, unless the program calls [`Part::exit`].
pub(crate) fn generate_in_parts<'ctx>(
    builder: &Builder<'ctx>,
    length: usize,
    at_start: impl FnOnce(),
    fill: impl FnMut(&Part<'_, 'ctx>),
    at_end: impl FnOnce(),
) {
    generate_in_parts_of(PART_SIZE, builder, length, at_start, fill, at_end);
}

/// Does what [`generate_in_parts`] does, with `size` numbers in each part.
pub(crate) fn generate_in_parts_of<'ctx>(
    size: usize,
    builder: &Builder<'ctx>,
    length: usize,
    at_start: impl FnOnce(),
    mut fill: impl FnMut(&Part<'_, 'ctx>),
    at_end: impl FnOnce(),
) {
    let mut functions = Vec::new();
    for start in (0..length).step_by(size) {
        let part = Part::start(builder, start..length.min(start + size));
        fill(&part);
        functions.push(part.finish());
    }
    builder.start_program();
    at_start();
    generate_driver(builder, &functions, size, length, at_end);
}

/// A part that is being generated. Whatever its instructions share with other parts
/// must be in globals when it returns to the driver.
pub(crate) struct Part<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    function: Function<'ctx>,
    pub range: Range<usize>,
    /// The number that the part was asked to start at, as an `i32`.
    pub entry: Int<'ctx>,
    /// The blocks that [`Self::block_at`] has made.
    blocks: RefCell<BTreeMap<usize, Block<'ctx>>>,
    /// The one block that returns, and what it returns.
    leave: Block<'ctx>,
    result: Phi<'ctx>,
}

impl<'a, 'ctx> Part<'a, 'ctx> {
    fn start(builder: &'a Builder<'ctx>, range: Range<usize>) -> Self {
        let number_type = builder.int_type(32);
        let function = builder.start_function(
            &format!("part.{}", range.start),
            Some(number_type.into()),
            &[("entry", number_type.into())],
        );
        let first_block = builder.current_block();
        let leave = builder.append_block("leave");
        builder.position_at_end(leave);
        let result = builder.phi(number_type, "destination");
        builder.position_at_end(first_block);
        Self {
            builder,
            function,
            range,
            entry: function.get_params()[0].into_int_value(),
            blocks: RefCell::default(),
            leave,
            result,
        }
    }

    fn finish(self) -> Function<'ctx> {
        self.builder.position_at_end(self.leave);
        self.builder.set_location(None);
        self.builder.ret(self.result.as_basic_value());
        self.function
    }

    /// The block to jump to for the instruction `number`. If that is in this part, the
    /// block starts empty, and the caller must fill it. Otherwise the block returns
    /// `number` to the driver, which ends the program if there is no such instruction.
    pub fn block_at(&self, number: usize) -> Block<'ctx> {
        let mut blocks = self.blocks.borrow_mut();
        *blocks
            .entry(number)
            .or_insert_with(|| self.new_block(number))
    }

    fn new_block(&self, number: usize) -> Block<'ctx> {
        let builder = self.builder;
        if self.range.contains(&number) {
            return builder.append_block(&format!("at.{number}"));
        }
        let block = builder.append_block(&format!("to.{number}"));
        builder.fill_block(block, || self.leave_for(builder.int(32, number as i64)))
    }

    /// Goes on at `number`, an `i32`: directly if it is one of `candidates`,
    /// and otherwise through the driver.
    pub fn switch(&self, number: Int<'ctx>, candidates: impl IntoIterator<Item = usize>) {
        let builder = self.builder;
        let cases: Vec<(i64, Block)> = candidates
            .into_iter()
            .map(|candidate| (candidate as i64, self.block_at(candidate)))
            .collect();
        let elsewhere = builder.append_block("elsewhere");
        builder.fill_block(elsewhere, || self.leave_for(number));
        builder.switch(number, &cases, elsewhere);
    }

    /// Returns to the driver, which goes on at `number`.
    pub fn leave_for(&self, number: Int<'ctx>) {
        self.builder.add_incoming(self.result, number);
        self.builder.jump(self.leave);
    }

    /// Ends the program with a status.
    pub fn exit(&self, status: Int<'ctx>) {
        let status = self.builder.zext_or_trunc(status, 32);
        self.leave_for(self.builder.binary_const(Xor, status, -1, ""));
    }

    /// Makes a variable that stands in for a global integer, so that LLVM can
    /// keep it in a register. Call this in the first block. The global is out of date
    /// until the part returns to the driver.
    pub fn cache(&self, bits: u32, global: Pointer<'ctx>, name: &str) -> Pointer<'ctx> {
        let builder = self.builder;
        let variable = builder.alloca(builder.int_type(bits), name);
        builder.store(variable, builder.load_int(bits, global, name));
        builder.fill_block(self.leave, || {
            builder.store(global, builder.load_int(bits, variable, name));
        });
        variable
    }
}

/// In C, the driver would be:
///
/// ```c
/// for (int next = 0;; next = parts[next / size](next)) {
///   if (next < 0) return ~next;
///   if (next >= length) { at_end(); return 0; }
/// }
/// ```
fn generate_driver<'ctx>(
    builder: &Builder<'ctx>,
    parts: &[Function<'ctx>],
    size: usize,
    length: usize,
    at_end: impl FnOnce(),
) {
    let variable = builder.alloca(builder.int_type(32), "next");
    let test = builder.append_block("test");
    let choose = builder.append_block("choose");
    let end = builder.append_block("end");
    builder.store(variable, builder.int(32, 0));
    builder.jump(test);

    builder.position_at_end(test);
    let next = builder.load_int(32, variable, "next");
    let has_exited = builder.compare_const(SLT, next, 0);
    builder.if_unlikely(has_exited, "exit", || {
        builder.ret(builder.binary_const(Xor, next, -1, "status"));
    });
    let is_inside = builder.compare_const(ULT, next, length as i64);
    builder.branch(is_inside, choose, end);

    let mut cases = Vec::new();
    for (index, &part) in parts.iter().enumerate() {
        let call = builder.append_block("call");
        builder.position_at_end(call);
        let result = builder.call_function(part, &[next.into()], "");
        builder.store(variable, result.expect("a part returns a number"));
        builder.jump(test);
        cases.push((index as i64, call));
    }
    builder.position_at_end(choose);
    let index = builder.binary_const(UDiv, next, size as i64, "part");
    builder.switch(index, &cases, end);

    builder.position_at_end(end);
    at_end();
    builder.ret(builder.int(32, 0));
}
