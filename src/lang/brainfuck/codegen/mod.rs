//! Brainfuck to LLVM IR. Each function takes the base pointer and returns it.

mod outline;
mod scan;

use inkwell::IntPredicate::{NE, SGT, SLT, UGT, ULT};
use inkwell::values::InstructionOpcode::{self, Add, Mul};

use self::outline::{Item, outline};
use super::dialect::{CELL_OVERFLOW, Dialect, LEFT_OF_START, not_a_byte};
use super::ir::{Cell, Instruction, Op, Optimized, Term};
use crate::backend::{Block, Builder, Function, Int, Pointer, Runtime, runtime_functions};
use crate::options::EndOfInput;
use crate::source::Offset;

runtime_functions! {
    enum Call {
        StartTape = "sm_tape_start",
        GrowTape = "sm_tape_grow",
        GetCharacter = "sm_get_character",
    }
}

/// LLVM optimises this many instructions, those in the deepest loops first, and just translates the rest.
const OPTIMIZATION_BUDGET: usize = 40_000;

pub(super) fn generate(program: &Optimized, dialect: Dialect, builder: &Builder) {
    let (bodies, scalar_steps) = (
        outline(&program.instructions),
        scan::scalar_steps(&program.instructions),
    );
    let mut functions: Vec<Function> = Vec::new();
    for body in &bodies {
        functions.push(generate_function(
            body,
            &functions,
            dialect,
            scalar_steps,
            builder,
        ));
    }
    let mut by_heat: Vec<(&Vec<Item>, &Function)> = bodies.iter().zip(&functions).collect();
    by_heat.sort_by_cached_key(|(body, _)| std::cmp::Reverse(loop_depth(body)));
    let mut spent = 0;
    for (body, &function) in by_heat {
        spent += body.len();
        if spent > OPTIMIZATION_BUDGET {
            builder.skip_optimizing(function);
        }
    }

    builder.start_program();
    let margin = builder.i64(program.margin as i64 * i64::from(dialect.cell_bits / 8));
    let base = builder.call_value(
        Call::StartTape,
        &[margin.into(), builder.site(None)],
        "base",
    );
    builder.call_function(functions[functions.len() - 1], &[base], "");
    builder.ret(builder.int(32, 0));
}

/// How deeply loops nest within one function.
fn loop_depth(body: &[Item]) -> usize {
    let (mut depths, mut deepest) = (vec![0], 0);
    for item in body {
        match item {
            Item::Instruction(step) if step.opens() => {
                depths.push(depths[depths.len() - 1] + usize::from(step.op == Op::Loop))
            }
            Item::Instruction(step) if step.op == Op::End => {
                deepest = deepest.max(depths.pop().unwrap_or(0))
            }
            _ => {}
        }
    }
    deepest
}

fn generate_function<'ctx>(
    body: &[Item],
    earlier: &[Function<'ctx>],
    dialect: Dialect,
    scalar_steps: usize,
    builder: &Builder<'ctx>,
) -> Function<'ctx> {
    let pointer = builder.pointer_type(builder.int_type(dialect.cell_bits));
    let function = builder.start_function(
        "commands",
        Some(pointer.into()),
        &[("base", pointer.into())],
    );
    let mut generator = Generator {
        builder,
        dialect,
        scalar_steps,
        base: builder.local(pointer, "base"),
        open: Vec::new(),
    };
    builder.store(generator.base, function.get_params()[0]);
    for item in body {
        match *item {
            Item::Instruction(instruction) => generator.instruction(instruction),
            Item::Call(index) => {
                let moved =
                    builder.call_function(earlier[index], &[generator.address(0).into()], "base");
                builder.store(generator.base, moved.expect("it returns the base pointer"));
            }
        }
    }
    builder.ret(generator.address(0));
    function
}

struct Generator<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    dialect: Dialect,
    scalar_steps: usize,
    /// The variable that holds the base pointer.
    base: Pointer<'ctx>,
    /// For each open loop, the block to repeat, unless it is an `If`, and the block after it.
    open: Vec<(Option<Block<'ctx>>, Block<'ctx>)>,
}

impl<'ctx> Generator<'_, 'ctx> {
    fn instruction(&mut self, Instruction { op, at, site }: Instruction) {
        let builder = self.builder;
        builder.locate(site);
        match op {
            Op::Add(term) => builder.store(
                self.address(at),
                self.arithmetic(Add, self.cell(at), self.term(term, site), site),
            ),
            Op::Set(term) => builder.store(self.address(at), self.term(term, site)),
            Op::Read => builder.store(self.address(at), self.read(at, site)),
            Op::Write => self.write(self.cell(at), site),
            Op::Loop | Op::If => {
                let (after, body) = (
                    builder.next_block("after"),
                    builder.next_block(if op == Op::Loop { "loop" } else { "if" }),
                );
                builder.branch(builder.compare_with(NE, self.cell(at), 0), body, after);
                builder.go_to(body);
                self.open.push(((op == Op::Loop).then_some(body), after));
            }
            Op::End => {
                let (repeated, after) = self.open.pop().expect("brackets match");
                match repeated {
                    Some(body) => {
                        builder.branch(builder.compare_with(NE, self.cell(at), 0), body, after)
                    }
                    None => builder.jump(after),
                }
                builder.go_to(after);
            }
            Op::Move(by) => self.move_base(by),
            Op::Scan(stride) => self.scan(at, stride),
            Op::Grow(stride) => builder.if_rarely(self.is_past_end(0, stride < 0), "grow", || {
                let moved = builder.call_value(
                    Call::GrowTape,
                    &[self.address(0).into(), builder.site(site)],
                    "base",
                );
                builder.store(
                    self.base,
                    builder.cast(
                        moved.into_pointer_value(),
                        builder.int_type(self.dialect.cell_bits),
                    ),
                );
            }),
            Op::CheckLeftEnd => {
                builder.fail_if(self.is_past_end(at, true), site, LEFT_OF_START, None)
            }
            Op::CheckReachesZero(step) => {
                builder.fail_if(
                    builder.compare_with(if step > 0 { SGT } else { SLT }, self.cell(at), 0),
                    site,
                    CELL_OVERFLOW,
                    None,
                );
            }
        }
    }

    fn address(&self, at: Cell) -> Pointer<'ctx> {
        let bits = self.dialect.cell_bits;
        self.builder.offset(
            bits,
            self.builder.load_pointer(bits, self.base, "base"),
            at.into(),
        )
    }

    fn cell(&self, at: Cell) -> Int<'ctx> {
        self.builder
            .load_int(self.dialect.cell_bits, self.address(at), "cell")
    }

    fn move_base(&self, by: i32) {
        self.builder.store(self.base, self.address(by));
    }

    fn is_past_end(&self, at: Cell, leftward: bool) -> Int<'ctx> {
        let builder = self.builder;
        let (field, predicate, name) = if leftward {
            (0, ULT, "low")
        } else {
            (1, UGT, "high")
        };
        let end = builder.load_pointer(
            self.dialect.cell_bits,
            builder.offset(64, builder.runtime_global("sm_tape"), field),
            name,
        );
        builder.compare_pointers(predicate, self.address(at), end)
    }

    fn term(&self, term: Term, site: Offset) -> Int<'ctx> {
        let factor = self.builder.int(self.dialect.cell_bits, term.factor);
        term.cells.iter().fold(factor, |product, cell| {
            self.arithmetic(Mul, self.cell(cell), product, site)
        })
    }

    fn arithmetic(
        &self,
        opcode: InstructionOpcode,
        left: Int<'ctx>,
        right: Int<'ctx>,
        site: Offset,
    ) -> Int<'ctx> {
        if !self.dialect.is_strict {
            return self.builder.binary(opcode, left, right, "");
        }
        let (result, overflowed) = self.builder.checked(opcode, left, right, "");
        self.builder.fail_if(overflowed, site, CELL_OVERFLOW, None);
        result
    }

    fn read(&self, at: Cell, site: Offset) -> Int<'ctx> {
        let (builder, bits) = (self.builder, self.dialect.cell_bits);
        if self.dialect.is_strict {
            return builder.call_int(Call::GetCharacter, &[builder.site(site)], "character");
        }
        let byte = builder.call_int(Runtime::GetByte, &[], "byte");
        let at_end = match self.dialect.end_of_input {
            EndOfInput::Unchanged => self.cell(at),
            EndOfInput::Zero => builder.int(bits, 0),
            EndOfInput::MinusOne => builder.int(bits, -1),
        };
        builder.select(
            builder.compare_with(SLT, byte, 0),
            at_end,
            builder.resize(byte, bits),
            "cell",
        )
    }

    fn write(&self, cell: Int<'ctx>, site: Offset) {
        if self.dialect.is_strict {
            self.builder.fail_if(
                self.builder.compare_with(UGT, cell, 255),
                site,
                &not_a_byte("%lld"),
                Some(cell),
            );
        }
        self.builder.call(Runtime::PutByte, &[cell.into()]);
    }
}
