//! Single loops, for a run that has begun in the quick tier. Their tape, input
//! and output belong to that run, and they reach them through its [`Frame`].
//!
//! Each loop becomes a function that takes over at the start of a turn. It
//! returns whether the run goes on, and the functions within it return a null
//! base pointer if not.

use std::cell::RefCell;
use std::collections::HashMap;
use std::mem::offset_of;
use std::ops::Range;

use inkwell::IntPredicate::{EQ, NE, SLT};
use inkwell::module::Linkage;
use inkwell::values::InstructionOpcode::Sub;

use super::{Generator, Module, Surroundings};
use crate::backend::{Block, Builder, Function, Int, Pointer};
use crate::lang::HotCode;
use crate::lang::brainfuck::Program;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::frame::{CHECKPOINT, Frame, Window};
use crate::lang::brainfuck::ir::{Instruction, Side};
use crate::lang::brainfuck::loops::{Loop, find_loops};

pub(in crate::lang::brainfuck) struct HotLoops {
    dialect: Dialect,
    frame_address: usize,
    loops: Vec<HotLoop>,
}

struct HotLoop {
    /// The index of its first instruction in the whole program.
    start: usize,
    instructions: Vec<Instruction>,
}

impl HotLoop {
    fn symbol(&self) -> String {
        format!("loop_{}", self.start)
    }
}

impl HotLoops {
    pub fn new(
        program: &Program,
        ranges: impl Iterator<Item = Range<usize>>,
        frame: &Frame,
    ) -> Self {
        let copy = |range: Range<usize>| HotLoop {
            start: range.start,
            instructions: program.optimized.instructions[range].to_vec(),
        };
        Self {
            dialect: program.dialect,
            frame_address: std::ptr::from_ref(frame).addr(),
            loops: ranges.map(copy).collect(),
        }
    }

    fn generate_loop(&self, hot: &HotLoop, builder: &Builder) {
        let frame = FrameAccess {
            builder,
            address: self.frame_address,
        };
        let loops: HashMap<usize, Loop> = find_loops(&hot.instructions)
            .into_iter()
            .map(|inner| (inner.range.start, inner))
            .collect();
        let surround = || -> Box<dyn Surroundings> {
            let fuel = builder.alloca(builder.int_type(64), "fuel");
            let hosted = Hosted {
                frame,
                fuel,
                start: hot.start,
                loops: &loops,
                open: RefCell::default(),
            };
            hosted.load_fuel();
            Box::new(hosted)
        };
        let module = Module {
            builder,
            surround: &surround,
            dialect: self.dialect,
            instructions: &hot.instructions,
        };
        let commands = module.generate();

        let byte = builder.int_type(8);
        let entry = builder.start_function(&hot.symbol(), Some(byte.into()), &[]);
        entry.set_linkage(Linkage::External);
        let base = builder.load_pointer(8, frame.field(BASE), "base");
        let base = builder.call_function(commands, &[base.into()], "base");
        let base = base.expect("it returns one").into_pointer_value();
        builder.store(frame.field(BASE), base);
        let goes_on = builder.compare_pointers(NE, base, base.get_type().const_null());
        builder.ret(builder.zext_or_trunc(goes_on, 8));
    }
}

impl HotCode for HotLoops {
    fn size(&self) -> usize {
        self.loops.iter().map(|hot| hot.instructions.len()).sum()
    }

    fn symbols(&self) -> Vec<String> {
        self.loops.iter().map(HotLoop::symbol).collect()
    }

    fn generate(&self, builder: &Builder) {
        for hot in &self.loops {
            self.generate_loop(hot, builder);
        }
    }
}

const BASE: usize = offset_of!(Frame, base);
const FUEL: usize = offset_of!(Frame, fuel);

#[derive(Clone, Copy)]
struct FrameAccess<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    address: usize,
}

impl<'ctx> FrameAccess<'_, 'ctx> {
    fn field(self, offset: usize) -> Pointer<'ctx> {
        let builder = self.builder;
        let address = builder.i64((self.address + offset) as i64);
        address.const_to_pointer(builder.pointer_type(builder.int_type(8)))
    }
}

/// The surroundings of one function.
struct Hosted<'a, 'ctx> {
    frame: FrameAccess<'a, 'ctx>,
    /// The variable that holds the fuel. The frame gets it before each call and
    /// return.
    fuel: Pointer<'ctx>,
    /// What to add to an instruction's index here, to get that in the whole
    /// program.
    start: usize,
    /// By the index of each loop's opening bracket.
    loops: &'a HashMap<usize, Loop>,
    /// For each open loop, that index and the block of its first test.
    open: RefCell<Vec<(usize, Block<'ctx>)>>,
}

impl<'ctx> Hosted<'_, 'ctx> {
    fn load_fuel(&self) {
        let builder = self.frame.builder;
        let fuel = builder.load_int(64, self.frame.field(FUEL), "fuel");
        builder.store(self.fuel, fuel);
    }

    fn store_fuel(&self) {
        let builder = self.frame.builder;
        let fuel = builder.load_int(64, self.fuel, "fuel");
        builder.store(self.frame.field(FUEL), fuel);
    }

    /// Returns how much is left.
    fn burn(&self, amount: i32) -> Int<'ctx> {
        let builder = self.frame.builder;
        let fuel = builder.load_int(64, self.fuel, "fuel");
        let left = builder.binary_const(Sub, fuel, amount.into(), "fuel");
        builder.store(self.fuel, left);
        left
    }

    /// Has Rust execute the current instruction.
    fn assist(&self, generator: &Generator<'_, 'ctx>) {
        self.ask(generator, (self.start + generator.index) as u32);
    }

    fn ask(&self, generator: &Generator<'_, 'ctx>, request: u32) {
        let builder = generator.builder;
        builder.store(self.frame.field(BASE), generator.address(0));
        self.store_fuel();
        let frame = self.frame.field(0);
        let parameters = [frame.get_type().into(), builder.int_type(32).into()];
        let signature = builder.int_type(8).fn_type(&parameters, false);
        let assist = builder.load_pointer(8, self.frame.field(offset_of!(Frame, assist)), "");
        let arguments = [frame.into(), builder.int(32, request.into()).into()];
        let goes_on = builder.call_address(signature, assist, &arguments, "goes_on");
        stop_if(
            generator,
            builder.compare_const(EQ, goes_on.into_int_value(), 0),
        );

        let base = builder.load_pointer(generator.bits(), self.frame.field(BASE), "base");
        builder.store(generator.base, base);
        self.load_fuel();
    }

    /// Takes a byte off the window at `offset` in the frame, and gives its
    /// address to `transfer`. If the window is empty, Rust executes the
    /// instruction instead.
    fn use_window(
        &self,
        generator: &Generator<'_, 'ctx>,
        offset: usize,
        transfer: impl FnOnce(Pointer<'ctx>),
    ) {
        // A strict program reads characters, and checks what it writes.
        if generator.dialect.is_strict {
            return self.assist(generator);
        }
        let builder = generator.builder;
        let next_field = self.frame.field(offset + offset_of!(Window, next));
        let end_field = self.frame.field(offset + offset_of!(Window, end));
        let next = builder.load_pointer(8, next_field, "next");
        let end = builder.load_pointer(8, end_field, "end");
        let done = builder.insert_block("done");
        builder.if_unlikely(builder.compare_pointers(EQ, next, end), "empty", || {
            self.assist(generator);
            builder.jump(done);
        });
        builder.store(next_field, builder.offset(8, next, 1));
        transfer(next);
        builder.jump(done);
        builder.position_at_end(done);
    }
}

fn stop_if<'ctx>(generator: &Generator<'_, 'ctx>, condition: Int<'ctx>) {
    let builder = generator.builder;
    let null = generator.address(0).get_type().const_null();
    builder.if_unlikely(condition, "stop", || builder.ret(null));
}

impl<'ctx> Surroundings<'ctx> for Hosted<'_, 'ctx> {
    fn bound(&self, generator: &Generator<'_, 'ctx>, side: Side) -> Pointer<'ctx> {
        let field = self.frame.field(match side {
            Side::Left => offset_of!(Frame, low),
            Side::Right => offset_of!(Frame, high),
        });
        (generator.builder).load_pointer(generator.bits(), field, "bound")
    }

    fn grow(&self, generator: &Generator<'_, 'ctx>) {
        self.assist(generator);
    }

    fn read(&self, generator: &Generator<'_, 'ctx>) {
        let builder = generator.builder;
        self.use_window(generator, offset_of!(Frame, input), |address| {
            let byte = builder.load_int(8, address, "byte");
            let cell = builder.zext_or_trunc(byte, generator.bits());
            builder.store(generator.address(generator.instruction().at), cell);
        });
    }

    fn write(&self, generator: &Generator<'_, 'ctx>) {
        let builder = generator.builder;
        let cell = generator.cell(generator.instruction().at);
        self.use_window(generator, offset_of!(Frame, output), |address| {
            builder.store(address, builder.zext_or_trunc(cell, 8));
        });
    }

    /// The instruction has changed nothing yet, so it fails in Rust too.
    fn fail(&self, generator: &Generator<'_, 'ctx>, _message: &str) {
        self.assist(generator);
        generator.builder.unreachable();
    }

    fn before_loop(&self, generator: &Generator<'_, 'ctx>) {
        let builder = generator.builder;
        let opening = builder.insert_block("opening");
        builder.jump(opening);
        builder.position_at_end(opening);
        self.open.borrow_mut().push((generator.index, opening));
    }

    /// A checkpoint leaves the loop, and enters it afresh. LLVM then sees an
    /// inner loop without a call, in which it can keep cells in registers.
    fn end_turn(&self, generator: &Generator<'_, 'ctx>, head: Block<'ctx>, exit: Block<'ctx>) {
        let builder = generator.builder;
        let (start, opening) = self.open.borrow_mut().pop().expect("brackets match");
        let this_loop = &self.loops[&start];
        let left = self.burn(this_loop.turn_cost);
        let again = builder.insert_block("again");
        let repeats = generator.is_not_zero(generator.instruction().at);
        builder.branch(repeats, again, exit);

        builder.position_at_end(again);
        if !this_loop.only_strides(generator.instructions) {
            let has_run_out = builder.compare_const(SLT, left, 0);
            builder.if_unlikely(has_run_out, "checkpoint", || {
                self.ask(generator, CHECKPOINT);
                builder.jump(opening);
            });
        }
        builder.jump(head);
    }

    fn start_scan_round(&self) {
        self.burn(1);
    }

    fn call(&self, generator: &Generator<'_, 'ctx>, callee: Function<'ctx>) {
        self.store_fuel();
        generator.call(callee);
        let base = generator.address(0);
        let null = base.get_type().const_null();
        stop_if(
            generator,
            generator.builder.compare_pointers(EQ, base, null),
        );
        self.load_fuel();
    }

    fn before_return(&self) {
        self.store_fuel();
    }
}
