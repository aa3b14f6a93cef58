//! Translates Brainfuck's IR to LLVM's. Each generated function takes the base pointer,
//! and returns its new value.
//!
//! `outline` cuts the program into functions, this file creates them, and `steps` fills
//! them. `scan` has the scans by vectors, and `runtime` has the calls of the C runtime.

mod outline;
mod runtime;
mod scan;
mod steps;

use std::cmp::Reverse;

use self::outline::{Item, outline};
pub(super) use self::runtime::generate_program;
use self::steps::Generator;
use super::dialect::Dialect;
use super::ir::{Instruction, Op};
use super::lower::{Lowering, Plan};
use crate::backend::{Builder, Function};

/// LLVM optimises at most this many instructions, which bounds the time that a huge
/// program takes to compile. The rest is compiled without optimisation.
const OPTIMIZATION_BUDGET: usize = 40_000;

/// What all the functions of a module share.
struct Module<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    dialect: Dialect,
    instructions: &'a [Instruction],
}

impl<'ctx> Module<'_, 'ctx> {
    /// Generates all the functions, and returns the one that runs the whole program.
    fn generate(&self) -> Function<'ctx> {
        let plan = Plan::new(self.instructions, self.dialect);
        let bodies = outline(self.instructions);
        let mut functions = Vec::new();
        for body in &bodies {
            functions.push(self.generate_function(body, &functions, &plan));
        }
        self.spend_budget(&bodies, &functions);
        functions[functions.len() - 1]
    }

    fn generate_function(
        &self,
        body: &[Item],
        earlier: &[Function<'ctx>],
        plan: &Plan,
    ) -> Function<'ctx> {
        let builder = self.builder;
        let pointer = builder.pointer_type(builder.int_type(self.dialect.cell_bits));
        let parameters = [("base", pointer.into())];
        let function = builder.start_function("commands", Some(pointer.into()), &parameters);
        let mut generator = Generator::new(self, function);
        let mut lowering = Lowering::new(plan, &mut generator);
        for &item in body {
            match item {
                Item::Instruction(index) => lowering.lower(index),
                Item::Call(callee) => {
                    lowering.without_slots(|generator| generator.call(earlier[callee]));
                }
            }
        }
        lowering.finish(|generator| builder.ret(generator.address(0)));
        function
    }

    /// Turns optimisation off for the functions that do not fit the budget. Those with
    /// the deepest loops are the most likely to be hot, so they get the budget first.
    fn spend_budget(&self, bodies: &[Vec<Item>], functions: &[Function<'ctx>]) {
        let mut deepest_first: Vec<usize> = (0..bodies.len()).collect();
        deepest_first.sort_by_cached_key(|&index| Reverse(self.loop_depth(&bodies[index])));
        let mut spent = 0;
        for index in deepest_first {
            spent += bodies[index].len();
            if spent > OPTIMIZATION_BUDGET {
                self.builder.skip_optimizing(functions[index]);
            }
        }
    }

    /// How deeply loops nest within one function. An `If` does not count.
    fn loop_depth(&self, body: &[Item]) -> usize {
        let mut outer_depths = Vec::new();
        let mut depth = 0;
        let mut deepest = 0;
        for &item in body {
            let Item::Instruction(index) = item else {
                continue;
            };
            match self.instructions[index].op {
                Op::If | Op::IfEqual(_) => outer_depths.push(depth),
                Op::Loop => {
                    outer_depths.push(depth);
                    depth += 1;
                    deepest = deepest.max(depth);
                }
                Op::End => depth = outer_depths.pop().expect("brackets match"),
                _ => {}
            }
        }
        deepest
    }
}
