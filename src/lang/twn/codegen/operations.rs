//! Generates the instructions that work on the stack and on memory, and do not jump.

use inkwell::IntPredicate::{self, EQ, NE, UGE, UGT, ULE, ULT};
use inkwell::values::InstructionOpcode::{self, Mul, Or, UDiv, URem};

use super::Generator;
use super::stack::{Stack, VALUE};
use crate::backend::{Int, Pointer};
use crate::lang::twn::bytecode::Opcode;
use crate::lang::twn::fault::Fault;

/// In compiled code a cell of memory has 16 bits. An unset cell is 0, and any other
/// holds its byte plus this bit.
const IS_SET: i64 = 0x100;

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn operate(&self, stack: &mut Stack<'a, 'ctx>, opcode: Opcode, operand: u8) {
        // `ADDI` differs from `ADD` only in where `b` comes from, and so does each
        // other such pair.
        let b = if opcode.has_operand() {
            self.builder.int(8, operand.into())
        } else {
            stack.pop()
        };
        match opcode {
            Opcode::Push => stack.push(b),
            Opcode::Pop => {}
            Opcode::Dup => {
                stack.push(b);
                stack.push(b);
            }
            Opcode::Swap => {
                let a = stack.pop();
                stack.push(b);
                stack.push(a);
            }
            Opcode::Store | Opcode::StoreI => self.store(stack, b),
            Opcode::Load | Opcode::LoadI => self.load(stack, b),
            _ => {
                let a = stack.pop();
                let result = self.calculate(stack, opcode, a, b);
                stack.push(result);
            }
        }
    }

    fn cell(&self, index: Int<'ctx>) -> Pointer<'ctx> {
        let index = self.builder.zext_or_trunc(index, 64);
        self.builder.index(16, self.globals.memory, index)
    }

    fn store(&self, stack: &mut Stack<'a, 'ctx>, index: Int<'ctx>) {
        let builder = self.builder;
        let value = builder.zext_or_trunc(stack.pop(), 16);
        let content = builder.binary_const(Or, value, IS_SET, "");
        builder.store(self.cell(index), content);
    }

    fn load(&self, stack: &mut Stack<'a, 'ctx>, index: Int<'ctx>) {
        let builder = self.builder;
        let content = builder.load_int(16, self.cell(index), "cell");
        let is_unset = builder.compare_const(EQ, content, 0);
        stack.fail_if(is_unset, Fault::UnsetMemory(VALUE), Some(index));
        stack.push(builder.zext_or_trunc(content, 8));
    }

    fn calculate(
        &self,
        stack: &Stack<'a, 'ctx>,
        opcode: Opcode,
        a: Int<'ctx>,
        b: Int<'ctx>,
    ) -> Int<'ctx> {
        let builder = self.builder;
        let divide = |operation: InstructionOpcode| {
            let is_zero = builder.compare_const(EQ, b, 0);
            stack.fail_if(is_zero, Fault::DivisionByZero, None);
            builder.binary(operation, a, b, "")
        };
        // A comparison gives 0 when it holds, so `EQ` gives one if its operands are not
        // equal, and so on.
        let one_if = |predicate: IntPredicate| {
            let is_false = builder.compare(predicate, a, b);
            builder.zext_or_trunc(is_false, 8)
        };
        match opcode {
            Opcode::Add | Opcode::AddI => self.intrinsic("llvm.uadd.sat", a, b),
            Opcode::Sub | Opcode::SubI => self.intrinsic("llvm.usub.sat", a, b),
            Opcode::Mul | Opcode::MulI => self.saturating_product(a, b),
            Opcode::Div | Opcode::DivI => divide(UDiv),
            Opcode::Mod | Opcode::ModI => divide(URem),
            Opcode::Eq => one_if(NE),
            Opcode::Neq => one_if(EQ),
            Opcode::Lt => one_if(UGE),
            Opcode::Le => one_if(UGT),
            Opcode::Gt => one_if(ULE),
            Opcode::Ge => one_if(ULT),
            _ => unreachable!("{opcode:?} is not arithmetic"),
        }
    }

    fn saturating_product(&self, a: Int<'ctx>, b: Int<'ctx>) -> Int<'ctx> {
        let builder = self.builder;
        let a = builder.zext_or_trunc(a, 32);
        let b = builder.zext_or_trunc(b, 32);
        let product = builder.binary(Mul, a, b, "product");
        let capped = self.intrinsic("llvm.umin", product, builder.int(32, 255));
        builder.zext_or_trunc(capped, 8)
    }

    pub fn intrinsic(&self, name: &str, a: Int<'ctx>, b: Int<'ctx>) -> Int<'ctx> {
        let result = self.builder.intrinsic(name, &[a.into(), b.into()], "");
        result.into_int_value()
    }
}
