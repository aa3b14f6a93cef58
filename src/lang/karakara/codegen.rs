//! Translates Karakara to LLVM IR.
//!
//! Labels are entered in the jump table at run time, so no jump's target is known at
//! compile time. Each jump reads its destination from the table, and goes to a
//! *dispatch* block. That block is a `switch` over the positions that follow a label.
//!
//! A long program is cut into several functions, called *parts*, as `backend/parts.rs`
//! explains. Each part has its own dispatch block.

use inkwell::IntPredicate::{EQ, NE, ULT};
use inkwell::values::InstructionOpcode::{Add, And, Sub};

use super::Addition;
use super::syntax::{Instruction, Op};
use crate::backend::{
    Block, Builder, Int, Part, Pointer, Runtime, generate_in_parts, runtime_functions,
};
use crate::reason::reason;
use crate::source::Offset;

runtime_functions! {
    enum Call {
        Debug = "sm_karakara_debug",
    }
}

/// Where the machine's state is: in globals, or in a function's copies of them.
#[derive(Clone, Copy)]
struct Variables<'ctx> {
    accumulator: Pointer<'ctx>,
    flag: Pointer<'ctx>,
    depth: Pointer<'ctx>,
    /// Two 64-bit values: the stack's address, and its capacity.
    stack: Pointer<'ctx>,
    /// For each value of the accumulator, the position after its label, or 0 if it has
    /// no label.
    table: Pointer<'ctx>,
    /// The instructions' names, which `Debug` prints.
    names: Pointer<'ctx>,
}

pub(super) fn generate<'ctx>(instructions: &[Instruction], builder: &Builder<'ctx>) {
    let globals = Variables {
        accumulator: builder.global("accumulator", 8, 1),
        flag: builder.global("flag", 1, 1),
        depth: builder.global("depth", 64, 1),
        stack: builder.global("stack", 64, 2),
        table: builder.global("jump_table", 32, 256),
        names: builder.string("names", &names_to_debug(instructions)),
    };
    let fill_part = |part: &Part<'_, 'ctx>| {
        let generator = Generator {
            builder,
            instructions,
            part,
            state: Variables {
                accumulator: part.cache(8, globals.accumulator, "a"),
                flag: part.cache(1, globals.flag, "flag"),
                depth: part.cache(64, globals.depth, "depth"),
                ..globals
            },
            destination: builder.alloca(builder.int_type(32), "destination"),
            dispatch: builder.append_block("dispatch"),
        };
        generator.fill();
    };
    // The reference implementation prints a line end after every program but the empty
    // one.
    let end_line = || {
        if !instructions.is_empty() {
            let line_end = builder.int(8, b'\n'.into());
            builder.call(Runtime::PutByte, &[line_end.into()]);
        }
    };
    generate_in_parts(builder, instructions.len(), || (), fill_part, end_line);
}

/// Each instruction's name and a space, if the program has a `Debug` to print them.
fn names_to_debug(instructions: &[Instruction]) -> String {
    let ops = || instructions.iter().map(|instruction| instruction.op);
    if !ops().any(|op| op == Op::Debug) {
        return String::new();
    }
    ops().map(|op| format!("{op:?} ")).collect()
}

/// Writes the function for one part of the program.
struct Generator<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    instructions: &'a [Instruction],
    part: &'a Part<'a, 'ctx>,
    state: Variables<'ctx>,
    /// The variable that tells `dispatch` where to go.
    destination: Pointer<'ctx>,
    dispatch: Block<'ctx>,
}

impl<'ctx> Generator<'_, 'ctx> {
    fn fill(&self) {
        let builder = self.builder;
        let range = self.part.range.clone();
        builder.store(self.destination, self.part.entry);
        builder.jump(self.dispatch);

        builder.position_at_end(self.dispatch);
        let destination = builder.load_int(32, self.destination, "destination");
        let targets = range.clone().filter(|&position| self.is_target(position));
        self.part.switch(destination, targets);

        let mut position = range.start;
        builder.position_at_end(self.part.block_at(position));
        while position < range.end {
            position += self.generate_from(position);
            if position == range.end || self.is_target(position) {
                builder.jump(self.part.block_at(position));
                builder.position_at_end(self.part.block_at(position));
            }
        }
    }

    /// Whether control can come to `position` from elsewhere, so that a block starts there.
    fn is_target(&self, position: usize) -> bool {
        position == self.part.range.start || self.instructions[position - 1].op == Op::Label
    }

    /// Generates the instruction at `position`, or the whole run of `!` and `?` that
    /// starts there. Returns how many instructions that was.
    fn generate_from(&self, position: usize) -> usize {
        let builder = self.builder;
        builder.set_location(self.instructions[position].site);
        // LLVM could fold a run too, but most of a program is such runs, and LLVM would
        // take several times as long to compile it. At -O0 nothing is folded, so that a
        // debugger can stop at each line.
        let end = if builder.optimizes() {
            self.part.range.end
        } else {
            position + 1
        };
        let Some(addition) = Addition::at_start_of(&self.instructions[position..end]) else {
            self.instruction(position);
            return 1;
        };
        let sum = builder.binary_const(Add, self.accumulator(), addition.amount.into(), "a");
        builder.store(self.state.accumulator, sum);
        addition.length as usize
    }

    fn instruction(&self, position: usize) {
        let builder = self.builder;
        let Instruction { op, site } = self.instructions[position];
        match op {
            Op::Zero => builder.store(self.state.accumulator, builder.int(8, 0)),
            Op::Push => self.push(site),
            Op::Pop => self.pop(),
            Op::Label => builder.store(self.table_entry(), builder.int(32, position as i64 + 1)),
            Op::Swap => self.swap(site),
            Op::Cmp => {
                let is_equal = builder.compare(EQ, self.accumulator(), self.top());
                builder.store(self.state.flag, is_equal);
            }
            Op::Jz => self.jump_if_flag_is(true),
            Op::Jnz => self.jump_if_flag_is(false),
            Op::OutChar => builder.call(Runtime::PutUtf8, &[self.accumulator().into()]),
            Op::OutNum => builder.call(Runtime::PutInteger, &[self.accumulator().into()]),
            Op::Debug => self.debug(position),
            Op::Inc | Op::Dec => unreachable!("it is generated as an `Addition`"),
        }
    }

    fn push(&self, site: Offset) {
        let builder = self.builder;
        let capacity = builder.offset(64, self.state.stack, 1);
        let room = builder.load_int(64, capacity, "capacity");
        let is_full = builder.compare(EQ, self.depth(), room);
        builder.if_unlikely(is_full, "grow", || {
            let item_size = builder.i64(1);
            let arguments = [
                self.stack().into(),
                capacity.into(),
                item_size.into(),
                builder.site(site),
            ];
            let grown = builder.call_value(Runtime::Grow, &arguments, "stack");
            builder.store(self.state.stack, grown);
        });
        builder.store(self.place(0), self.accumulator());
        let depth = builder.binary_const(Add, self.depth(), 1, "depth");
        builder.store(self.state.depth, depth);
    }

    /// An empty stack gives 0, and stays empty.
    fn pop(&self) {
        let builder = self.builder;
        builder.store(self.state.accumulator, self.top());
        let has_values = builder.compare_const(NE, self.depth(), 0);
        let popped = builder.zext_or_trunc(has_values, 64);
        let depth = builder.binary(Sub, self.depth(), popped, "depth");
        builder.store(self.state.depth, depth);
    }

    fn swap(&self, site: Offset) {
        let builder = self.builder;
        let is_short = builder.compare_const(ULT, self.depth(), 2);
        builder.fail_if(is_short, site, &reason!(ShortStack), None);
        let top = builder.load_int(8, self.place(-1), "top");
        let second = builder.load_int(8, self.place(-2), "second");
        builder.store(self.place(-1), second);
        builder.store(self.place(-2), top);
    }

    fn jump_if_flag_is(&self, wanted: bool) {
        let builder = self.builder;
        let destination = builder.load_int(32, self.table_entry(), "destination");
        builder.store(self.destination, destination);
        let flag_agrees = builder.compare_const(EQ, self.flag(), wanted.into());
        let has_label = builder.compare_const(NE, destination, 0);
        let is_taken = builder.binary(And, flag_agrees, has_label, "");
        let not_taken = builder.insert_block("not_taken");
        builder.branch(is_taken, self.dispatch, not_taken);
        builder.position_at_end(not_taken);
    }

    fn debug(&self, position: usize) {
        let arguments = [
            self.state.names.into(),
            self.builder.i64(position as i64).into(),
            self.accumulator().into(),
            self.flag().into(),
            self.stack().into(),
            self.depth().into(),
            self.state.table.into(),
        ];
        self.builder.call(Call::Debug, &arguments);
    }

    /// The top of the stack, or 0 if it is empty.
    fn top(&self) -> Int<'ctx> {
        let builder = self.builder;
        let done = builder.insert_block("top");
        let read = builder.insert_block("read_top");
        let top = builder.alloca(builder.int_type(8), "top");
        builder.store(top, builder.int(8, 0));
        builder.branch(builder.compare_const(NE, self.depth(), 0), read, done);

        builder.position_at_end(read);
        builder.store(top, builder.load_int(8, self.place(-1), "top"));
        builder.jump(done);

        builder.position_at_end(done);
        builder.load_int(8, top, "top")
    }

    /// The address of a place on the stack. Offset 0 is the first free place, and -1 is
    /// the top.
    fn place(&self, offset: i64) -> Pointer<'ctx> {
        let first_free = self.builder.index(8, self.stack(), self.depth());
        self.builder.offset(8, first_free, offset)
    }

    /// The jump table's entry for the value of the accumulator.
    fn table_entry(&self) -> Pointer<'ctx> {
        let key = self.builder.zext_or_trunc(self.accumulator(), 64);
        self.builder.index(32, self.state.table, key)
    }

    fn accumulator(&self) -> Int<'ctx> {
        self.builder.load_int(8, self.state.accumulator, "a")
    }

    fn flag(&self) -> Int<'ctx> {
        self.builder.load_int(1, self.state.flag, "flag")
    }

    fn depth(&self) -> Int<'ctx> {
        self.builder.load_int(64, self.state.depth, "depth")
    }

    fn stack(&self) -> Pointer<'ctx> {
        self.builder.load_pointer(8, self.state.stack, "stack")
    }
}
