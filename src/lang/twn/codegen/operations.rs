//! The instructions that work on the stack and on memory, and go on to the next.

use inkwell::IntPredicate::{self, EQ};
use inkwell::values::InstructionOpcode::{Mul, Or, UDiv, URem};

use super::Generator;
use super::stack::Stack;
use crate::backend::Int;
use crate::lang::twn::bytecode::{Arithmetic, Opcode};
use crate::lang::twn::fault::Fault;

/// A cell of memory has 16 bits, so that 0 can mean unset.
const IS_SET: i64 = 0x100;

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn operate(&self, stack: &mut Stack<'a, 'ctx>, opcode: Opcode, operand: Int<'ctx>) {
        let builder = self.builder;
        let top = if opcode.has_operand() {
            operand
        } else {
            stack.pop()
        };
        let cell = || builder.index(16, self.globals.memory, builder.resize(top, 64));
        match opcode {
            Opcode::Push => stack.push(top),
            Opcode::Dup => [top, top].into_iter().for_each(|value| stack.push(value)),
            Opcode::Swap => [top, stack.pop()]
                .into_iter()
                .for_each(|value| stack.push(value)),
            Opcode::Binary(arithmetic) | Opcode::Immediate(arithmetic) => {
                let a = stack.pop();
                stack.push(self.calculate(stack, arithmetic, a, top));
            }
            Opcode::Store | Opcode::StoreI => builder.store(
                cell(),
                builder.binary_with(Or, builder.resize(stack.pop(), 16), IS_SET, ""),
            ),
            Opcode::Load | Opcode::LoadI => {
                let content = builder.load_int(16, cell(), "cell");
                stack.fail_if(
                    builder.compare_with(EQ, content, 0),
                    Fault::UnsetMemory,
                    Some(top),
                );
                stack.push(builder.resize(content, 8));
            }
            _ => {}
        }
    }

    fn calculate(
        &self,
        stack: &Stack<'a, 'ctx>,
        arithmetic: Arithmetic,
        a: Int<'ctx>,
        b: Int<'ctx>,
    ) -> Int<'ctx> {
        let builder = self.builder;
        let intrinsic = |name: &str, a: Int<'ctx>, b: Int<'ctx>| {
            builder
                .intrinsic(name, &[a.into(), b.into()], "")
                .into_int_value()
        };
        // A comparison gives 1 when it does not hold.
        let one_if = |predicate: IntPredicate| builder.resize(builder.compare(predicate, a, b), 8);
        match arithmetic {
            Arithmetic::Add => intrinsic("llvm.uadd.sat", a, b),
            Arithmetic::Sub => intrinsic("llvm.usub.sat", a, b),
            Arithmetic::Mul => {
                let product =
                    builder.binary(Mul, builder.resize(a, 32), builder.resize(b, 32), "product");
                builder.resize(intrinsic("llvm.umin", product, builder.int(32, 255)), 8)
            }
            Arithmetic::Div | Arithmetic::Mod => {
                stack.fail_if(builder.compare_with(EQ, b, 0), Fault::DivisionByZero, None);
                builder.binary(
                    if arithmetic == Arithmetic::Div {
                        UDiv
                    } else {
                        URem
                    },
                    a,
                    b,
                    "",
                )
            }
            Arithmetic::Eq => one_if(IntPredicate::NE),
            Arithmetic::Neq => one_if(EQ),
            Arithmetic::Lt => one_if(IntPredicate::UGE),
            Arithmetic::Le => one_if(IntPredicate::UGT),
            Arithmetic::Gt => one_if(IntPredicate::ULE),
            Arithmetic::Ge => one_if(IntPredicate::ULT),
        }
    }
}
