//! Translates twn to LLVM IR. Each reachable address gets a basic block of its own.
//! `RET` is a `switch` over the *return sites*, which are the addresses that follow a
//! `CALL`.
//!
//! `shapes` finds where the depth of the stack is known at compile time, `stack` keeps
//! the stack's values in registers there, and `operations` has the instructions that do
//! not jump.
//!
//! A long program is cut into several functions, called *parts*, as `backend/parts.rs`
//! explains.

mod operations;
mod shapes;
mod stack;

use inkwell::IntPredicate::EQ;
use inkwell::values::InstructionOpcode::Add;

use self::shapes::{Shape, Shapes};
use self::stack::{Stack, Storage, VALUE};
use super::bytecode::{CAPACITY, Instruction, Opcode, Program, SystemCall};
use super::fault::Fault;
use crate::backend::{
    Block, Builder, Int, Part, Pointer, Runtime, generate_in_parts, runtime_functions,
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
    let shapes = Shapes::new(program);
    let capacity = CAPACITY as u32;
    let globals = Globals {
        stack: builder.global("stack", 8, capacity),
        depth: builder.global("depth", 64, 1),
        calls: builder.global("calls", 32, capacity),
        call_depth: builder.global("call_depth", 64, 1),
        memory: builder.global("memory", 16, capacity),
    };
    let fill_part = |part: &Part<'_, 'ctx>| {
        let depth = part.cache(64, globals.depth, "depth");
        let generator = Generator {
            builder,
            program,
            shapes: &shapes,
            globals: &globals,
            part,
            storage: &Storage::new(builder, program, globals.stack, depth),
            call_depth: part.cache(64, globals.call_depth, "call_depth"),
            returning: builder.append_block("return"),
        };
        generator.fill();
    };
    generate_in_parts(builder, program.code.len(), || (), fill_part, || ());
}

/// Writes the function for one part of the program.
struct Generator<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    program: &'a Program,
    shapes: &'a Shapes,
    globals: &'a Globals<'ctx>,
    part: &'a Part<'a, 'ctx>,
    storage: &'a Storage<'a, 'ctx>,
    call_depth: Pointer<'ctx>,
    /// The block that every `RET` of this part goes through.
    returning: Block<'ctx>,
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    fn fill(&self) {
        let builder = self.builder;
        let addresses = self.part.range.clone();
        let entries = addresses.clone().filter(|&address| self.is_entry(address));
        self.part.switch(self.part.entry, entries);

        for address in addresses {
            if let Some(shape) = self.shapes.at[address] {
                builder.position_at_end(self.part.block_at(address));
                builder.set_location(self.program.site(address));
                self.instruction(address, shape);
            }
        }

        builder.position_at_end(self.returning);
        builder.set_location(None);
        match self.shapes.returning {
            Some(shape) => self.return_to_caller(shape),
            None => builder.unreachable(),
        }
    }

    /// Whether this part may be asked to start at `address`.
    fn is_entry(&self, address: usize) -> bool {
        if address == 0 {
            return true;
        }
        let range = &self.part.range;
        let has_other_parts = range.len() < self.program.code.len();
        // One part can hand the stack to another only in the array, and not in slots.
        let is_spilled = self.shapes.at[address].is_some_and(|shape| shape.depth.is_none());
        // Another part reaches this one in three ways. It can fall through, to the
        // first address or, if an operand crosses the boundary, to the second. It can
        // jump, but only to an address below 256, since the operand is a byte. Or it
        // can return to a return site.
        let can_be_reached =
            address < range.start + 2 || address < CAPACITY || self.shapes.is_return_site(address);
        has_other_parts && is_spilled && can_be_reached
    }

    fn instruction(&self, address: usize, shape: Shape) {
        let mut stack = self.storage.stack(address, shape.depth);
        let instruction = self.program.decode(address);
        let (opcode, operand) = match instruction {
            Instruction::Whole(opcode, operand) => (opcode, operand),
            Instruction::Unknown(byte) => return stack.fail(Fault::UnknownOpcode(byte), None),
            Instruction::Truncated(opcode) => {
                // In the reference implementation, `JZ` pops before it reads its
                // operand, so an empty stack is the error that comes first.
                if opcode == Opcode::Jz {
                    stack.pop();
                }
                return stack.fail(Fault::MissingOperand, None);
            }
        };
        let builder = self.builder;
        let next = address + instruction.length();
        let target = usize::from(operand);
        match opcode {
            Opcode::Syscall => self.system_call(stack, shape.top),
            Opcode::Jz => {
                let is_zero = builder.compare_const(EQ, stack.pop(), 0);
                builder.branch(is_zero, self.edge(&stack, target), self.edge(&stack, next));
            }
            Opcode::Jmz => builder.jump(self.edge(&stack, target)),
            Opcode::Call => {
                self.push_return_site(&stack, next);
                builder.jump(self.edge(&stack, target));
            }
            Opcode::Ret => {
                let is_outermost = builder.compare_const(EQ, self.load_call_depth(), 0);
                stack.fail_if(is_outermost, Fault::CallUnderflow, None);
                let expected = self.shapes.returning.expect("a RET is reachable");
                builder.jump(self.spilling_edge(&stack, expected, self.returning));
            }
            Opcode::Fin => self.part.exit(builder.int(8, 0)),
            _ => {
                self.operate(&mut stack, opcode, operand);
                builder.jump(self.edge(&stack, next));
            }
        }
    }

    /// The block to jump to in order to go on at `address`. It spills the stack first
    /// if the code at `address` expects the stack in the array.
    fn edge(&self, stack: &Stack<'a, 'ctx>, address: usize) -> Block<'ctx> {
        let builder = self.builder;
        match self.shapes.at.get(address) {
            Some(Some(shape)) => self.spilling_edge(stack, *shape, self.part.block_at(address)),
            // The analysis found that no run reaches `address`. So the current
            // instruction always fails before it takes this edge.
            Some(None) => {
                let failed = builder.append_block("failed");
                builder.fill_block(failed, || builder.unreachable())
            }
            // Past the end of the code, the stack no longer matters.
            None => self.part.block_at(address),
        }
    }

    /// `target` itself, or a block that spills the stack and then jumps to `target`, if
    /// the stack is in slots and `expected` has it in the array.
    fn spilling_edge(
        &self,
        stack: &Stack<'a, 'ctx>,
        expected: Shape,
        target: Block<'ctx>,
    ) -> Block<'ctx> {
        let must_spill = stack.known_depth.is_some() && expected.depth.is_none();
        if !must_spill {
            return target;
        }
        let builder = self.builder;
        builder.fill_block(builder.insert_block("spill"), || {
            stack.spill();
            builder.jump(target);
        })
    }

    fn load_call_depth(&self) -> Int<'ctx> {
        self.builder.load_int(64, self.call_depth, "call_depth")
    }

    fn push_return_site(&self, stack: &Stack<'a, 'ctx>, site: usize) {
        let builder = self.builder;
        let depth = self.load_call_depth();
        let is_full = builder.compare_const(EQ, depth, CAPACITY as i64);
        stack.fail_if(is_full, Fault::CallOverflow, None);
        let place = builder.index(32, self.globals.calls, depth);
        builder.store(place, builder.int(32, site as i64));
        builder.store(self.call_depth, builder.binary_const(Add, depth, 1, ""));
    }

    fn pop_return_site(&self) -> Int<'ctx> {
        let builder = self.builder;
        let depth = builder.binary_const(Add, self.load_call_depth(), -1, "");
        builder.store(self.call_depth, depth);
        let place = builder.index(32, self.globals.calls, depth);
        builder.load_int(32, place, "return_site")
    }

    /// Fills the `returning` block, which pops a return site and jumps to it.
    fn return_to_caller(&self, shape: Shape) {
        let builder = self.builder;
        // Nothing here can fail, so the stack needs no address to report.
        let stack = self.storage.stack(0, shape.depth);
        let site = self.pop_return_site();
        let in_this_part: Vec<(i64, Block)> = (self.part.range.clone())
            .filter(|&address| self.shapes.is_return_site(address))
            .map(|address| (address as i64, self.edge(&stack, address)))
            .collect();
        let elsewhere = builder.append_block("return_elsewhere");
        builder.switch(site, &in_this_part, elsewhere);

        builder.position_at_end(elsewhere);
        stack.spill();
        self.part.leave_for(site);
    }

    fn system_call(&self, mut stack: Stack<'a, 'ctx>, known_number: Option<u8>) {
        let builder = self.builder;
        let number = stack.pop();
        let mut cases = Vec::new();
        for call in SystemCall::possible(known_number) {
            let block = builder.insert_block("syscall");
            builder.fill_block(block, || self.perform(stack, call));
            cases.push((call as i64, block));
        }
        let unknown = builder.append_block("error");
        builder.switch(number, &cases, unknown);

        builder.position_at_end(unknown);
        stack.fail(Fault::UnknownSyscall(VALUE), Some(number));
    }

    /// Generates one system call, whose number has already been popped.
    fn perform(&self, mut stack: Stack<'a, 'ctx>, call: SystemCall) {
        let builder = self.builder;
        match call {
            SystemCall::Read => {
                // The runtime gives -1 at the end of the input, and twn gives 0.
                let byte = builder.call_int(Runtime::GetByte, &[], "byte");
                let or_zero = self.intrinsic("llvm.smax", byte, builder.int(32, 0));
                stack.push(builder.zext_or_trunc(or_zero, 8));
            }
            SystemCall::Print => builder.call(Runtime::PutUtf8, &[stack.pop().into()]),
            SystemCall::Dump => {
                stack.spill();
                let globals = self.globals;
                let arguments = [
                    globals.stack.into(),
                    stack.depth().into(),
                    globals.memory.into(),
                ];
                builder.call(Call::Dump, &arguments);
            }
            SystemCall::Exit => return self.part.exit(stack.pop()),
        }
        builder.jump(self.edge(&stack, stack.address + 1));
    }
}
