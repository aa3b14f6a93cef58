//! twn to LLVM IR: a block for each reachable address, and a `switch` for returns.

mod operations;
mod stack;

use std::cell::RefCell;

use inkwell::IntPredicate::EQ;
use inkwell::values::InstructionOpcode::Add;

use self::stack::{Stack, Storage};
use super::bytecode::{CAPACITY, Instruction, Opcode, Program, Syscall};
use super::depths::{Shape, Shapes};
use super::fault::Fault;
use crate::backend::{
    Block, Builder, Part, Pointer, Runtime, generate_in_parts, runtime_functions,
};

runtime_functions! {
    enum Call {
        Dump = "sm_twn_dump",
    }
}

/// The machine's state that all functions share.
struct Globals<'ctx> {
    stack: Pointer<'ctx>,
    depth: Pointer<'ctx>,
    calls: Pointer<'ctx>,
    call_depth: Pointer<'ctx>,
    memory: Pointer<'ctx>,
}

pub(super) fn generate<'ctx>(program: &Program, builder: &Builder<'ctx>) {
    let (shapes, capacity) = (Shapes::new(program), CAPACITY as u32);
    let globals = Globals {
        stack: builder.global("stack", 8, capacity),
        depth: builder.global("depth", 64, 1),
        calls: builder.global("calls", 32, capacity),
        call_depth: builder.global("call_depth", 64, 1),
        memory: builder.global("memory", 16, capacity),
    };
    let fill = |part: &Part<'_, 'ctx>| {
        let (depth, call_depth) = (
            part.cache(64, globals.depth, "depth"),
            part.cache(64, globals.call_depth, "call_depth"),
        );
        let storage = Storage {
            builder,
            program,
            array: globals.stack,
            depth,
            slots: RefCell::default(),
        };
        let returning = builder.block("return");
        Generator {
            builder,
            program,
            shapes: &shapes,
            globals: &globals,
            part,
            storage: &storage,
            call_depth,
            returning,
        }
        .fill();
    };
    generate_in_parts(builder, program.code.len(), fill, || ());
}

struct Generator<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    program: &'a Program,
    shapes: &'a Shapes,
    globals: &'a Globals<'ctx>,
    part: &'a Part<'a, 'ctx>,
    storage: &'a Storage<'a, 'ctx>,
    call_depth: Pointer<'ctx>,
    returning: Block<'ctx>,
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    fn fill(&self) {
        let range = self.part.range.clone();
        let is_only_part = range.len() == self.program.code.len();
        // Another part can run on into this one, jump to any address below 256, or return.
        let can_be_entered = |address: usize| {
            address < range.start + 2
                || address < CAPACITY
                || self.shapes.return_sites.binary_search(&address).is_ok()
        };
        let is_entry = |&address: &usize| {
            !is_only_part
                && self.shapes.at[address].is_some_and(|shape| shape.depth.is_none())
                && can_be_entered(address)
        };
        self.part.switch(
            self.part.entry,
            range
                .clone()
                .filter(|address| *address == 0 || is_entry(address)),
        );

        for (address, shape) in
            range.filter_map(|address| Some((address, self.shapes.at[address]?)))
        {
            self.builder.go_to(self.part.block_at(address));
            self.builder.locate(self.program.site(address));
            self.instruction(
                Stack {
                    storage: self.storage,
                    address,
                    known_depth: shape.depth,
                },
                shape,
            );
        }
        self.builder.go_to(self.returning);
        self.builder.locate(None);
        match self.shapes.returning {
            Some(shape) => self.return_to_caller(&Stack {
                storage: self.storage,
                address: 0,
                known_depth: shape.depth,
            }),
            None => self.builder.unreachable(),
        }
    }

    /// A block that goes on at `address`, with the stack in the form that is expected there.
    fn edge(&self, stack: &Stack<'a, 'ctx>, address: usize) -> Block<'ctx> {
        let builder = self.builder;
        match self.shapes.at.get(address) {
            // Only a path that has already failed leads to an address that is never reached.
            Some(None) => builder.aside(builder.block("failed"), || builder.unreachable()),
            Some(Some(shape)) => self.spilling_edge(stack, *shape, self.part.block_at(address)),
            None => self.part.block_at(address),
        }
    }

    fn spilling_edge(
        &self,
        stack: &Stack<'a, 'ctx>,
        expected: Shape,
        target: Block<'ctx>,
    ) -> Block<'ctx> {
        if stack.known_depth.is_none() || expected.depth.is_some() {
            return target;
        }
        self.builder.aside(self.builder.next_block("spill"), || {
            stack.spill();
            self.builder.jump(target);
        })
    }

    fn instruction(&self, mut stack: Stack<'a, 'ctx>, shape: Shape) {
        match self.program.decode(stack.address) {
            Instruction::Whole(Opcode::Syscall, _) => self.system_call(stack, shape.top),
            Instruction::Whole(
                opcode @ (Opcode::Jz | Opcode::Jmz | Opcode::Call | Opcode::Ret | Opcode::Fin),
                operand,
            ) => {
                self.control(stack, opcode, operand.into());
            }
            whole @ Instruction::Whole(opcode, operand) => {
                self.operate(&mut stack, opcode, self.builder.int(8, operand.into()));
                self.builder
                    .jump(self.edge(&stack, stack.address + whole.length()));
            }
            Instruction::Unknown(byte) => stack.fail(Fault::UnknownOpcode(byte), None),
            Instruction::Truncated(opcode) => {
                if opcode == Opcode::Jz {
                    stack.pop();
                }
                stack.fail(Fault::MissingOperand, None);
            }
        }
    }

    fn control(&self, mut stack: Stack<'a, 'ctx>, opcode: Opcode, target: usize) {
        let (builder, next) = (self.builder, stack.address + 2);
        let call_depth = || builder.load_int(64, self.call_depth, "call_depth");
        match opcode {
            Opcode::Jz => {
                let is_zero = builder.compare_with(EQ, stack.pop(), 0);
                builder.branch(is_zero, self.edge(&stack, target), self.edge(&stack, next));
            }
            Opcode::Call => {
                let depth = call_depth();
                stack.fail_if(
                    builder.compare_with(EQ, depth, CAPACITY as i64),
                    Fault::CallOverflow,
                    None,
                );
                builder.store(
                    builder.index(32, self.globals.calls, depth),
                    builder.int(32, next as i64),
                );
                builder.store(self.call_depth, builder.binary_with(Add, depth, 1, ""));
                builder.jump(self.edge(&stack, target));
            }
            Opcode::Ret => {
                stack.fail_if(
                    builder.compare_with(EQ, call_depth(), 0),
                    Fault::CallUnderflow,
                    None,
                );
                let expected = self.shapes.returning.expect("a RET is reachable");
                builder.jump(self.spilling_edge(&stack, expected, self.returning));
            }
            Opcode::Jmz => builder.jump(self.edge(&stack, target)),
            _ => self.part.exit(builder.int(8, 0)),
        }
    }

    fn return_to_caller(&self, stack: &Stack<'a, 'ctx>) {
        let builder = self.builder;
        let depth = builder.binary_with(
            Add,
            builder.load_int(64, self.call_depth, ""),
            -1,
            "call_depth",
        );
        builder.store(self.call_depth, depth);
        let site = builder.load_int(
            32,
            builder.index(32, self.globals.calls, depth),
            "return_address",
        );
        let nearby = self
            .part
            .range
            .clone()
            .filter(|address| self.shapes.return_sites.binary_search(address).is_ok());
        let cases: Vec<(i64, Block)> = nearby
            .map(|address| (address as i64, self.edge(stack, address)))
            .collect();
        let elsewhere = builder.aside(builder.block("return_elsewhere"), || {
            stack.spill();
            self.part.leave_for(site);
        });
        builder.switch(site, &cases, elsewhere);
    }

    fn system_call(&self, mut stack: Stack<'a, 'ctx>, known_number: Option<u8>) {
        let (builder, number) = (self.builder, stack.pop());
        let possible = Syscall::ALL
            .into_iter()
            .filter(|&call| known_number.is_none_or(|known| known == call as u8));
        let case = |call: Syscall| {
            (
                call as i64,
                builder.aside(builder.next_block("syscall"), || self.perform(stack, call)),
            )
        };
        let cases: Vec<(i64, Block)> = possible.map(case).collect();
        builder.switch(
            number,
            &cases,
            builder.aside(builder.block("error"), || {
                stack.fail(Fault::UnknownSyscall, Some(number))
            }),
        );
    }

    fn perform(&self, mut stack: Stack<'a, 'ctx>, call: Syscall) {
        let builder = self.builder;
        match call {
            Syscall::Read => {
                let byte = builder.call_int(Runtime::GetByte, &[], "byte");
                let or_zero =
                    builder.intrinsic("llvm.smax", &[byte.into(), builder.int(32, 0).into()], "");
                stack.push(builder.resize(or_zero.into_int_value(), 8));
            }
            Syscall::Print => builder.call(Runtime::PutUtf8, &[stack.pop().into()]),
            Syscall::Dump => {
                stack.spill();
                builder.call(
                    Call::Dump,
                    &[
                        self.globals.stack.into(),
                        stack.depth().into(),
                        self.globals.memory.into(),
                    ],
                );
            }
            Syscall::Exit => return self.part.exit(stack.pop()),
        }
        builder.jump(self.edge(&stack, stack.address + 1));
    }
}
