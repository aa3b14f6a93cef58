//! Cuts a program of numbered instructions into functions of bounded size, because LLVM's time grows faster
//! than a function does. A part returns the number to go on at, and a small loop calls the part that has it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode::{UDiv, Xor};

use super::{Block, Builder, Function, Int, Phi, Pointer};

/// How many instruction numbers each function covers.
pub(crate) const PART_SIZE: usize = 1024;

/// One function in the making. What its instructions share with other parts must be in globals when it leaves.
pub(crate) struct Part<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    pub range: Range<usize>,
    /// The instruction that the part was asked to start at, as an `i32`.
    pub entry: Int<'ctx>,
    blocks: RefCell<BTreeMap<usize, Block<'ctx>>>,
    leave: Block<'ctx>,
    destination: Phi<'ctx>,
}

impl<'ctx> Part<'_, 'ctx> {
    /// The block for an instruction of this part, or else one that leaves for it. Past the last, the program ends.
    pub fn block_at(&self, number: usize) -> Block<'ctx> {
        let builder = self.builder;
        *self.blocks.borrow_mut().entry(number).or_insert_with(|| {
            match self.range.contains(&number) {
                true => builder.block(&format!("at.{number}")),
                false => builder.aside(builder.block(&format!("to.{number}")), || {
                    self.leave_for(builder.int(32, number as i64))
                }),
            }
        })
    }

    /// Goes on at whichever of `candidates` has the `i32` `number`, or else leaves for it.
    pub fn switch(&self, number: Int<'ctx>, candidates: impl IntoIterator<Item = usize>) {
        let builder = self.builder;
        let cases: Vec<(i64, Block)> = candidates
            .into_iter()
            .map(|at| (at as i64, self.block_at(at)))
            .collect();
        builder.switch(
            number,
            &cases,
            builder.aside(builder.block("elsewhere"), || self.leave_for(number)),
        );
    }

    pub fn leave_for(&self, number: Int<'ctx>) {
        self.builder.feed(self.destination, number);
        self.builder.jump(self.leave);
    }

    /// Ends the program with a status.
    pub fn exit(&self, status: Int<'ctx>) {
        self.leave_for(
            self.builder
                .binary_with(Xor, self.builder.resize(status, 32), -1, ""),
        );
    }

    /// A variable that stands in for a global integer until the part leaves, and so can live in the processor.
    pub fn cache(&self, bits: u32, global: Pointer<'ctx>, name: &str) -> Pointer<'ctx> {
        let (builder, variable) = (
            self.builder,
            self.builder.local(self.builder.int_type(bits), name),
        );
        builder.store(variable, builder.load_int(bits, global, name));
        builder.aside(self.leave, || {
            builder.store(global, builder.load_int(bits, variable, name))
        });
        variable
    }
}

/// Generates the whole program. `fill` starts in each part's first block, and `at_end` runs after the last
/// instruction unless the program has called [`Part::exit`].
pub(crate) fn generate_in_parts<'ctx>(
    builder: &Builder<'ctx>,
    length: usize,
    mut fill: impl FnMut(&Part<'_, 'ctx>),
    at_end: impl FnOnce(),
) {
    let number_type = builder.int_type(32);
    let generate_part = |start: usize| {
        let function = builder.start_function(
            &format!("part.{start}"),
            Some(number_type.into()),
            &[("entry", number_type.into())],
        );
        let (first_block, leave) = (builder.current_block(), builder.block("leave"));
        builder.go_to(leave);
        let destination = builder.phi(number_type, "destination");
        builder.go_to(first_block);
        let entry = function.get_params()[0].into_int_value();
        let range = start..length.min(start + PART_SIZE);
        fill(&Part {
            builder,
            range,
            entry,
            blocks: RefCell::default(),
            leave,
            destination,
        });
        builder.go_to(leave);
        builder.locate(None);
        builder.ret(destination.as_basic_value());
        function
    };
    let parts: Vec<Function> = (0..length).step_by(PART_SIZE).map(generate_part).collect();
    generate_driver(builder, &parts, length, at_end);
}

fn generate_driver<'ctx>(
    builder: &Builder<'ctx>,
    parts: &[Function<'ctx>],
    length: usize,
    at_end: impl FnOnce(),
) {
    builder.start_program();
    let variable = builder.local(builder.int_type(32), "next");
    builder.store(variable, builder.int(32, 0));
    let (test, choose, end) = (
        builder.block("test"),
        builder.block("choose"),
        builder.block("end"),
    );
    builder.jump(test);

    builder.go_to(test);
    let next = builder.load_int(32, variable, "next");
    builder.if_rarely(
        builder.compare_with(IntPredicate::SLT, next, 0),
        "exit",
        || {
            builder.ret(builder.binary_with(Xor, next, -1, "status"));
        },
    );
    builder.branch(
        builder.compare_with(IntPredicate::ULT, next, length as i64),
        choose,
        end,
    );

    builder.go_to(choose);
    let call = |&part: &Function<'ctx>| {
        builder.aside(builder.block("call"), || {
            builder.store(
                variable,
                builder
                    .call_function(part, &[next.into()], "")
                    .expect("a part returns a number"),
            );
            builder.jump(test);
        })
    };
    let cases: Vec<(i64, Block)> = (0..).zip(parts.iter().map(call)).collect();
    builder.switch(
        builder.binary_with(UDiv, next, PART_SIZE as i64, "part"),
        &cases,
        end,
    );

    builder.go_to(end);
    at_end();
    builder.ret(builder.int(32, 0));
}
