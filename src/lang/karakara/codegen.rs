//! Karakara to LLVM IR. Labels are registered at run time, so a jump reads a table and goes through a `switch`.

use inkwell::IntPredicate::{EQ, NE, ULT};
use inkwell::values::InstructionOpcode::{Add, And, Sub};

use super::syntax::{Instruction, Op};
use super::{SHORT_STACK, fold_steps};
use crate::backend::{
    Block, Builder, Int, Part, Pointer, Runtime, generate_in_parts, runtime_functions,
};
use crate::source::Offset;

runtime_functions! {
    enum Call {
        Debug = "sm_karakara_debug",
    }
}

/// Where the machine's state is: in globals, or in a function's copies of them.
#[derive(Clone, Copy)]
struct State<'ctx> {
    accumulator: Pointer<'ctx>,
    flag: Pointer<'ctx>,
    depth: Pointer<'ctx>,
    /// The stack's address, and then its size.
    stack: Pointer<'ctx>,
    /// For each byte, the position after its label, or 0.
    table: Pointer<'ctx>,
    /// The instructions' names, for `デバッグ`.
    names: Pointer<'ctx>,
}

pub(super) fn generate<'ctx>(instructions: &[Instruction], builder: &Builder<'ctx>) {
    let debugs = instructions
        .iter()
        .any(|instruction| instruction.op == Op::Debug);
    let names: String = instructions
        .iter()
        .filter(|_| debugs)
        .map(|instruction| format!("{:?} ", instruction.op))
        .collect();
    let globals = State {
        accumulator: builder.global("accumulator", 8, 1),
        flag: builder.global("flag", 1, 1),
        depth: builder.global("depth", 64, 1),
        stack: builder.global("stack", 64, 2),
        table: builder.global("jump_table", 32, 256),
        names: builder.string("names", &names),
    };
    let fill = |part: &Part<'_, 'ctx>| {
        let accumulator = part.cache(8, globals.accumulator, "a");
        let state = State {
            accumulator,
            flag: part.cache(1, globals.flag, "flag"),
            depth: part.cache(64, globals.depth, "depth"),
            ..globals
        };
        let destination = builder.local(builder.int_type(32), "destination");
        Generator {
            builder,
            part,
            state,
            destination,
            dispatch: builder.block("jump"),
        }
        .fill(instructions);
    };
    generate_in_parts(builder, instructions.len(), fill, || {
        if !instructions.is_empty() {
            builder.call(Runtime::PutByte, &[builder.int(8, b'\n'.into()).into()]);
        }
    });
}

struct Generator<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    part: &'a Part<'a, 'ctx>,
    state: State<'ctx>,
    /// The variable that tells `dispatch` where to go.
    destination: Pointer<'ctx>,
    dispatch: Block<'ctx>,
}

impl<'ctx> Generator<'_, 'ctx> {
    fn fill(&self, instructions: &[Instruction]) {
        let (builder, range) = (self.builder, self.part.range.clone());
        let is_target = |&position: &usize| {
            position == range.start || instructions[position - 1].op == Op::Label
        };
        builder.store(self.destination, self.part.entry);
        builder.jump(self.dispatch);
        builder.go_to(self.dispatch);
        self.part.switch(
            builder.load_int(32, self.destination, "destination"),
            range.clone().filter(is_target),
        );

        let mut position = range.start;
        builder.go_to(self.part.block_at(position));
        while position < range.end {
            builder.locate(instructions[position].site);
            // A debugger must be able to stop at each line.
            let (amount, length) = fold_steps(
                &instructions[position..if builder.optimizes() {
                    range.end
                } else {
                    position + 1
                }],
            );
            match length {
                0 => self.instruction(instructions[position], position),
                _ => builder.store(
                    self.state.accumulator,
                    builder.binary_with(Add, self.accumulator(), amount.into(), "a"),
                ),
            }
            position += length.max(1);
            if position == range.end || is_target(&position) {
                builder.jump(self.part.block_at(position));
                builder.go_to(self.part.block_at(position));
            }
        }
    }

    fn instruction(&self, Instruction { op, site }: Instruction, position: usize) {
        let (builder, state, a) = (self.builder, self.state, self.accumulator());
        let table_entry = || builder.index(32, state.table, builder.resize(a, 64));
        match op {
            Op::Zero => builder.store(state.accumulator, builder.int(8, 0)),
            Op::Push => self.push(a, site),
            Op::Pop => {
                builder.store(state.accumulator, self.top());
                let has_values = builder.resize(builder.compare_with(NE, self.depth(), 0), 64);
                builder.store(
                    state.depth,
                    builder.binary(Sub, self.depth(), has_values, "depth"),
                );
            }
            Op::Label => builder.store(table_entry(), builder.int(32, position as i64 + 1)),
            Op::Swap => {
                builder.fail_if(
                    builder.compare_with(ULT, self.depth(), 2),
                    site,
                    SHORT_STACK,
                    None,
                );
                let places = [self.place(-1), self.place(-2)];
                let [top, second] = places.map(|place| builder.load_int(8, place, ""));
                builder.store(places[0], second);
                builder.store(places[1], top);
            }
            Op::Cmp => builder.store(state.flag, builder.compare(EQ, a, self.top())),
            Op::Jz | Op::Jnz => {
                let (destination, stay) = (
                    builder.load_int(32, table_entry(), "destination"),
                    builder.next_block("not_taken"),
                );
                builder.store(self.destination, destination);
                let flag_agrees = builder.compare_with(
                    EQ,
                    builder.load_int(1, state.flag, "flag"),
                    (op == Op::Jz).into(),
                );
                builder.branch(
                    builder.binary(
                        And,
                        flag_agrees,
                        builder.compare_with(NE, destination, 0),
                        "",
                    ),
                    self.dispatch,
                    stay,
                );
                builder.go_to(stay);
            }
            Op::OutChar => builder.call(Runtime::PutUtf8, &[a.into()]),
            Op::OutNum => builder.call(Runtime::PutInteger, &[a.into()]),
            Op::Debug => {
                let (position, flag) = (
                    builder.i64(position as i64),
                    builder.load_int(1, state.flag, "flag"),
                );
                let arguments = [
                    state.names.into(),
                    position.into(),
                    a.into(),
                    flag.into(),
                    self.stack().into(),
                    self.depth().into(),
                    state.table.into(),
                ];
                builder.call(Call::Debug, &arguments);
            }
            Op::Inc | Op::Dec => {}
        }
    }

    fn accumulator(&self) -> Int<'ctx> {
        self.builder.load_int(8, self.state.accumulator, "a")
    }

    fn depth(&self) -> Int<'ctx> {
        self.builder.load_int(64, self.state.depth, "depth")
    }

    fn stack(&self) -> Pointer<'ctx> {
        self.builder.load_pointer(8, self.state.stack, "stack")
    }

    /// A place on the stack, counting from the first free one.
    fn place(&self, offset: i64) -> Pointer<'ctx> {
        self.builder
            .offset(8, self.builder.index(8, self.stack(), self.depth()), offset)
    }

    /// The top of the stack, or 0 if it is empty.
    fn top(&self) -> Int<'ctx> {
        let builder = self.builder;
        let (done, read) = (builder.next_block("top"), builder.next_block("read_top"));
        let top = builder.local(builder.int_type(8), "top");
        builder.store(top, builder.int(8, 0));
        builder.branch(builder.compare_with(NE, self.depth(), 0), read, done);
        builder.aside(read, || {
            builder.store(top, builder.load_int(8, self.place(-1), "top"));
            builder.jump(done);
        });
        builder.go_to(done);
        builder.load_int(8, top, "top")
    }

    fn push(&self, value: Int<'ctx>, site: Offset) {
        let (builder, size) = (self.builder, self.builder.offset(64, self.state.stack, 1));
        builder.if_rarely(
            builder.compare(EQ, self.depth(), builder.load_int(64, size, "size")),
            "grow",
            || {
                let arguments = [
                    self.stack().into(),
                    size.into(),
                    builder.i64(1).into(),
                    builder.site(site),
                ];
                builder.store(
                    self.state.stack,
                    builder.call_value(Runtime::Grow, &arguments, "stack"),
                );
            },
        );
        builder.store(self.place(0), value);
        builder.store(
            self.state.depth,
            builder.binary_with(Add, self.depth(), 1, "depth"),
        );
    }
}
