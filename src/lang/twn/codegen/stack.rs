//! The stack in compiled code: variables while its depth is known, and an array with checks when it is not.

use std::cell::RefCell;

use inkwell::IntPredicate::EQ;
use inkwell::values::InstructionOpcode::Add;

use crate::backend::{Builder, Int, Pointer};
use crate::lang::twn::bytecode::{CAPACITY, Program};
use crate::lang::twn::fault::Fault;

/// Where one function keeps the stack.
pub(super) struct Storage<'a, 'ctx> {
    pub builder: &'a Builder<'ctx>,
    pub program: &'a Program,
    pub array: Pointer<'ctx>,
    pub depth: Pointer<'ctx>,
    pub slots: RefCell<Vec<Pointer<'ctx>>>,
}

/// The stack during one instruction.
#[derive(Clone, Copy)]
pub(super) struct Stack<'a, 'ctx> {
    pub storage: &'a Storage<'a, 'ctx>,
    pub address: usize,
    pub known_depth: Option<usize>,
}

impl<'ctx> Stack<'_, 'ctx> {
    pub fn fail_if(&self, condition: Int<'ctx>, fault: Fault, value: Option<Int<'ctx>>) {
        let Storage {
            builder, program, ..
        } = self.storage;
        builder.fail_if(
            condition,
            program.site(self.address),
            &fault.message(self.address, "%lld"),
            value,
        );
    }

    pub fn fail(&self, fault: Fault, value: Option<Int<'ctx>>) {
        let Storage {
            builder, program, ..
        } = self.storage;
        builder.fail(
            program.site(self.address),
            &fault.message(self.address, "%lld"),
            value,
        );
    }

    pub fn depth(&self) -> Int<'ctx> {
        let builder = self.storage.builder;
        self.known_depth.map_or_else(
            || builder.load_int(64, self.storage.depth, "depth"),
            |depth| builder.i64(depth as i64),
        )
    }

    pub fn push(&mut self, value: Int<'ctx>) {
        let (builder, depth) = (self.storage.builder, self.depth());
        self.fail_if(
            builder.compare_with(EQ, depth, CAPACITY as i64),
            Fault::StackOverflow,
            None,
        );
        builder.store(self.top_place(depth), value);
        self.change_depth(depth, 1);
    }

    pub fn pop(&mut self) -> Int<'ctx> {
        let (builder, depth) = (self.storage.builder, self.depth());
        self.fail_if(
            builder.compare_with(EQ, depth, 0),
            Fault::StackUnderflow,
            None,
        );
        let depth = self.change_depth(depth, -1);
        builder.load_int(8, self.top_place(depth), "popped")
    }

    fn change_depth(&mut self, depth: Int<'ctx>, change: isize) -> Int<'ctx> {
        let depth = self
            .storage
            .builder
            .binary_with(Add, depth, change as i64, "depth");
        match &mut self.known_depth {
            Some(known) => *known = known.saturating_add_signed(change),
            None => self.storage.builder.store(self.storage.depth, depth),
        }
        depth
    }

    /// Where the next value would be pushed.
    fn top_place(&self, depth: Int<'ctx>) -> Pointer<'ctx> {
        self.known_depth.map_or_else(
            || self.storage.builder.index(8, self.storage.array, depth),
            |index| self.slot(index),
        )
    }

    fn slot(&self, index: usize) -> Pointer<'ctx> {
        let (builder, mut slots) = (self.storage.builder, self.storage.slots.borrow_mut());
        for missing in slots.len()..=index {
            slots.push(builder.local(builder.int_type(8), &format!("slot{missing}")));
        }
        slots[index]
    }

    /// Brings the array and the depth up to date, for code that does not know the depth.
    pub fn spill(&self) {
        let (builder, Some(depth)) = (self.storage.builder, self.known_depth) else {
            return;
        };
        for index in 0..depth.min(CAPACITY) {
            builder.store(
                builder.offset(8, self.storage.array, index as i64),
                builder.load_int(8, self.slot(index), ""),
            );
        }
        builder.store(self.storage.depth, self.depth());
    }
}
