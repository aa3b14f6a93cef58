//! The stack in compiled code. It has two forms.
//!
//! Where the stack's depth is known at compile time, each place on it is a *slot*: a
//! variable that LLVM keeps in a register. The tests for overflow and underflow then
//! fold away. Elsewhere the values are in an array, and the depth is in a variable.
//!
//! To *spill* is to copy the slots to the array. Nothing converts the other way,
//! because once a path has reached an unknown depth, the depth stays unknown for the
//! rest of that path.

use std::cell::RefCell;

use inkwell::IntPredicate::EQ;
use inkwell::values::InstructionOpcode::Add;

use crate::backend::{Builder, Int, Pointer};
use crate::lang::twn::bytecode::{CAPACITY, Program};
use crate::lang::twn::fault::Fault;

/// A placeholder in an error message, which the C runtime replaces by a value at run
/// time.
pub(super) const VALUE: &str = "%lld";

/// Where one function keeps the stack, in both forms.
pub(super) struct Storage<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    program: &'a Program,
    array: Pointer<'ctx>,
    depth: Pointer<'ctx>,
    /// The slots that have been needed so far.
    slots: RefCell<Vec<Pointer<'ctx>>>,
}

impl<'a, 'ctx> Storage<'a, 'ctx> {
    pub fn new(
        builder: &'a Builder<'ctx>,
        program: &'a Program,
        array: Pointer<'ctx>,
        depth: Pointer<'ctx>,
    ) -> Self {
        Self {
            builder,
            program,
            array,
            depth,
            slots: RefCell::default(),
        }
    }

    /// The stack as the instruction at `address` finds it.
    pub fn stack(&'a self, address: usize, known_depth: Option<usize>) -> Stack<'a, 'ctx> {
        Stack {
            storage: self,
            address,
            known_depth,
        }
    }

    fn slot(&self, index: usize) -> Pointer<'ctx> {
        let mut slots = self.slots.borrow_mut();
        for missing in slots.len()..=index {
            let name = format!("slot{missing}");
            slots.push(self.builder.alloca(self.builder.int_type(8), &name));
        }
        slots[index]
    }
}

/// The stack while one instruction is generated. This type knows that instruction's
/// address, and so also generates the instruction's errors.
#[derive(Clone, Copy)]
pub(super) struct Stack<'a, 'ctx> {
    storage: &'a Storage<'a, 'ctx>,
    pub address: usize,
    pub known_depth: Option<usize>,
}

impl<'ctx> Stack<'_, 'ctx> {
    pub fn push(&mut self, value: Int<'ctx>) {
        let builder = self.storage.builder;
        let depth = self.depth();
        let is_full = builder.compare_const(EQ, depth, CAPACITY as i64);
        self.fail_if(is_full, Fault::StackOverflow, None);
        builder.store(self.first_free_place(depth), value);
        self.change_depth(depth, 1);
    }

    pub fn pop(&mut self) -> Int<'ctx> {
        let builder = self.storage.builder;
        let depth = self.depth();
        let is_empty = builder.compare_const(EQ, depth, 0);
        self.fail_if(is_empty, Fault::StackUnderflow, None);
        let depth = self.change_depth(depth, -1);
        builder.load_int(8, self.first_free_place(depth), "popped")
    }

    pub fn depth(&self) -> Int<'ctx> {
        let builder = self.storage.builder;
        match self.known_depth {
            Some(depth) => builder.i64(depth as i64),
            None => builder.load_int(64, self.storage.depth, "depth"),
        }
    }

    /// Brings the array and the depth's variable up to date.
    pub fn spill(&self) {
        let Some(depth) = self.known_depth else {
            return;
        };
        let storage = self.storage;
        let builder = storage.builder;
        // The depth is greater than the capacity only after a push that always fails.
        for index in 0..depth.min(CAPACITY) {
            let place = builder.offset(8, storage.array, index as i64);
            builder.store(place, builder.load_int(8, storage.slot(index), ""));
        }
        builder.store(storage.depth, self.depth());
    }

    /// Ends the block with an error. `value` replaces the [`VALUE`] in the fault, if it
    /// has one.
    pub fn fail(&self, fault: Fault<&str>, value: Option<Int<'ctx>>) {
        let site = self.storage.program.site(self.address);
        let reason = fault.reason(self.address);
        self.storage.builder.fail(site, &reason, value);
    }

    pub fn fail_if(&self, condition: Int<'ctx>, fault: Fault<&str>, value: Option<Int<'ctx>>) {
        let builder = self.storage.builder;
        builder.if_unlikely(condition, "error", || self.fail(fault, value));
    }

    /// Returns the new depth.
    fn change_depth(&mut self, depth: Int<'ctx>, change: isize) -> Int<'ctx> {
        let builder = self.storage.builder;
        let depth = builder.binary_const(Add, depth, change as i64, "depth");
        match &mut self.known_depth {
            Some(known) => *known = known.saturating_add_signed(change),
            None => builder.store(self.storage.depth, depth),
        }
        depth
    }

    fn first_free_place(&self, depth: Int<'ctx>) -> Pointer<'ctx> {
        match self.known_depth {
            Some(depth) => self.storage.slot(depth),
            None => self.storage.builder.index(8, self.storage.array, depth),
        }
    }
}
