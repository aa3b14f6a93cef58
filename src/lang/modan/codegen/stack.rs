//! Pushes to the stack in memory and pops from it, in the words that
//! `runtime-c/modan/stack.h` describes.

use inkwell::IntPredicate::{EQ, UGT};
use inkwell::values::InstructionOpcode::{AShr, And, Or, Xor};
use rustc_hash::FxHashSet;

use super::abi::{
    self, BOTTOM_MARK, Call, FLOAT_MARK, FORGOTTEN_MARK, LONGEST_VALUE, MARK_BITS, MARK_MASK,
    WHOLE_MARK, WIDE_MARK,
};
use super::datum::{Datum, part_types};
use super::function::Generator;
use super::ranged::Ranged;
use crate::backend::{Int, Pointer, Value};
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{Check, Fact, Form, FunctionId, Instruction, Ir, Opcode, Type};

#[derive(Clone, Copy)]
pub(super) struct MemoryStack<'ctx> {
    /// A variable that holds the top.
    top: Pointer<'ctx>,
    /// The stack grows only in the stepper, so this stays put.
    limit: Pointer<'ctx>,
}

/// The ways in which a value that is not boxed may lie on the stack.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    OneWordInteger,
    TwoWordInteger,
    WholeFloat,
    Float,
}

fn uses_stack(instruction: &Instruction) -> bool {
    let mut checks = instruction.checks.iter();
    checks.any(|check| matches!(check, Check::StackFull | Check::Fence))
        || instruction.opcode == Opcode::Pop
}

pub(super) fn stack_users(ir: &Ir) -> FxHashSet<FunctionId> {
    let functions = ir.functions.indices();
    ir.with_callers(
        functions
            .filter(|&id| ir.instructions_of(id).any(uses_stack))
            .collect(),
    )
}

impl<'ctx> Generator<'_, 'ctx> {
    /// Keeps the top of the stack in a variable, if the function uses it.
    pub fn prepare_stack(&mut self) {
        if self.ir.instructions_of(self.id).any(uses_stack) {
            let top = self
                .builder
                .load_pointer(64, abi::stack_top(self.builder), "top");
            self.stack = Some(MemoryStack {
                top: self.builder.alloca(top.get_type(), "top"),
                limit: (self.builder).load_pointer(64, abi::stack_limit(self.builder), "limit"),
            });
            self.set_top(top);
        }
    }

    pub fn current_top(&self) -> Option<Pointer<'ctx>> {
        Some(self.builder.load_pointer(64, self.stack?.top, "top"))
    }

    fn top(&self) -> Pointer<'ctx> {
        self.builder.load_pointer(64, self.stack().top, "top")
    }

    fn stack(&self) -> MemoryStack<'ctx> {
        self.stack.expect("the function uses the stack")
    }

    fn set_top(&self, top: Pointer<'ctx>) {
        self.builder.store(self.stack().top, top);
    }

    /// Writes the top where other functions and the runtime find it.
    pub fn publish_top(&self) {
        if let Some(top) = self.current_top() {
            self.builder.store(abi::stack_top(self.builder), top);
        }
    }

    /// Puts a fence on the stack, for a callee alone: the function's own top stays under it.
    pub fn put_fence(&self, ticket: i64) {
        let arguments = [self.top().into(), self.builder.i64(ticket).into()];
        self.builder.call(Call::PutFence, &arguments);
    }

    pub fn is_at_fence(&self, label: Datum<'ctx>) -> Int<'ctx> {
        let [tag, payload] = label.boxed();
        self.builder
            .call_int(Call::IsAtFence, &[self.top().into(), tag, payload], "")
    }

    /// Whether this many values might not fit under the limit.
    pub fn lacks_room(&self, values: usize) -> Int<'ctx> {
        // The limit leaves room for one value.
        let more = LONGEST_VALUE * (values - 1);
        let end = self.builder.offset(64, self.top(), more as i64);
        self.builder.compare_pointers(UGT, end, self.stack().limit)
    }

    pub fn push(&self, instruction: &Instruction, operands: &[Datum<'ctx>]) {
        self.check(instruction, Check::StackFull, || {
            self.lacks_room(operands.len())
        });
        let mut top = self.top();
        for &operand in operands {
            top = self.push_one(top, operand);
        }
        self.set_top(top);
    }

    /// Returns the new top.
    fn push_one(&self, top: Pointer<'ctx>, datum: Datum<'ctx>) -> Pointer<'ctx> {
        let builder = self.builder;
        let call = |function: Call, words: &[Value<'ctx>]| {
            let arguments = [&[top.into()], words].concat();
            builder
                .call_value(function, &arguments, "top")
                .into_pointer_value()
        };
        match datum {
            Datum::Boxed { .. } => call(Call::PushBoxed, &datum.boxed()),
            Datum::Double { number, is_float } => {
                call(Call::PushDouble, &[number.into(), is_float.into()])
            }
            Datum::Whole { number, .. } if !number.range.fits(Range::I64) => {
                let words = [number.low_word(builder), number.high_word(builder)];
                call(Call::PushWide, &words.map(Value::from))
            }
            Datum::Whole { number, is_float } => {
                let is_short = builder.int(1, number.range.fits(Range::ONE_WORD).into());
                call(
                    Call::PushSmall,
                    &[number.value, is_float, is_short].map(Value::from),
                )
            }
        }
    }

    /// Tries each layout that the result's fact allows, and leaves if none is there.
    pub fn pop(&mut self, instruction: &Instruction) -> Datum<'ctx> {
        let builder = self.builder;
        let fact = self.result_fact(instruction);
        let top = self.top();
        let word = builder.load_int(64, builder.offset(64, top, -1), "word");
        if fact.is_boxed() {
            self.check(instruction, Check::Popped, || {
                let refused: &[i64] = match fact.kind {
                    Type::Integer => &[BOTTOM_MARK, FORGOTTEN_MARK, FLOAT_MARK, WHOLE_MARK],
                    _ => &[BOTTOM_MARK, FORGOTTEN_MARK],
                };
                let tests = refused
                    .iter()
                    .map(|&mark| builder.compare_const(EQ, word, mark));
                tests.fold(builder.int(1, 0), |any, test| {
                    builder.binary(Or, any, test, "")
                })
            });
            let (datum, top) = self.call_for_box(Call::PopBoxed, &[top.into()]);
            self.set_top(top.expect("it returns the new top").into_pointer_value());
            return datum;
        }

        let here = builder.current_block();
        let done = builder.insert_block("popped");
        builder.position_at_end(done);
        let name = self.name_of(instruction.results[0]);
        let types = part_types(builder, fact).into_iter();
        let phis: Vec<_> = types.map(|kind| builder.phi(kind, name)).collect();
        builder.position_at_end(here);
        let layouts = layouts_of(fact);
        for (index, &layout) in layouts.iter().enumerate() {
            let [other, found] = ["other", "pop"].map(|name| builder.insert_block(name));
            let (is_there, datum) = self.decode(layout, fact, top, word);
            match layouts.get(index + 1) {
                None | Some(Layout::TwoWordInteger) => {
                    builder.branch_likely(is_there, found, other)
                }
                Some(_) => builder.branch(is_there, found, other),
            }
            builder.position_at_end(found);
            self.set_top(builder.offset(64, top, -layout.words()));
            for (&phi, part) in phis.iter().zip(datum.parts(builder, fact)) {
                builder.add_incoming(phi, part);
            }
            builder.jump(done);
            builder.position_at_end(other);
        }
        self.fail(instruction, Check::Popped);
        builder.position_at_end(done);
        Datum::from_parts(
            builder,
            fact,
            &mut phis.iter().map(|phi| phi.as_basic_value()),
        )
    }

    /// Whether the top value has this layout and fits `fact`, and what it then is.
    fn decode(
        &self,
        layout: Layout,
        fact: Fact,
        top: Pointer<'ctx>,
        word: Int<'ctx>,
    ) -> (Int<'ctx>, Datum<'ctx>) {
        let builder = self.builder;
        let below = builder.offset(64, top, -2);
        let has_mark =
            |mask, mark| builder.compare_const(EQ, builder.binary_const(And, word, mask, ""), mark);
        let is_float = builder.int(
            1,
            matches!(layout, Layout::WholeFloat | Layout::Float).into(),
        );
        // The stepper may have pushed numbers that no compiled code does.
        let allowed = fact.range().unwrap_or(Range::EXACT_AS_FLOAT);
        let (is_there, number) = match layout {
            Layout::Float => {
                let number = builder
                    .load(builder.float_type(), below, "")
                    .into_float_value();
                return (has_mark(-1, FLOAT_MARK), Datum::Double { number, is_float });
            }
            // Rotating an odd word makes it huge, so the test of the range does for both.
            Layout::OneWordInteger if !allowed.has_negatives() && allowed.fits(Range::ONE_WORD) => {
                let rotated = builder.intrinsic(
                    "llvm.fshr",
                    &[word, word, builder.i64(1)].map(Value::from),
                    "",
                );
                (
                    builder.int(1, 1),
                    Ranged::new(builder, rotated.into_int_value(), Range::U64),
                )
            }
            Layout::OneWordInteger => {
                let halved = builder.binary_const(AShr, word, 1, "");
                (
                    has_mark(1, 0),
                    Ranged::new(builder, halved, Range::ONE_WORD),
                )
            }
            Layout::TwoWordInteger => {
                let low = builder.load_int(64, below, "");
                let high = builder.binary_const(AShr, word, MARK_BITS, "");
                (
                    has_mark(MARK_MASK, WIDE_MARK),
                    Ranged::from_words(builder, low, high, Range::TWO_WORDS),
                )
            }
            Layout::WholeFloat => {
                let number = builder.load_int(64, below, "");
                (
                    has_mark(-1, WHOLE_MARK),
                    Ranged::new(builder, number, Range::I64),
                )
            }
        };
        let fits = builder.binary_const(Xor, number.is_outside(builder, allowed), 1, "");
        let is_there = builder.binary(And, is_there, fits, "");
        let datum = match fact.range() {
            Some(range) => Datum::Whole {
                number: number.with_range(builder, range),
                is_float,
            },
            None => Datum::Double {
                number: number.to_float(builder),
                is_float,
            },
        };
        (is_there, datum)
    }
}

impl Layout {
    fn words(self) -> i64 {
        if self == Self::OneWordInteger { 1 } else { 2 }
    }
}

/// The likeliest comes first.
fn layouts_of(fact: Fact) -> Vec<Layout> {
    let may_be_integer = fact.kind != Type::Float;
    let may_be_long = fact
        .range()
        .is_some_and(|range| !range.fits(Range::ONE_WORD));
    let layouts = [
        (Layout::Float, fact.form == Form::Double),
        (Layout::OneWordInteger, may_be_integer),
        (Layout::WholeFloat, fact.kind.may_be_float()),
        (Layout::TwoWordInteger, may_be_integer && may_be_long),
    ];
    let possible = layouts.into_iter().filter(|&(_, is_possible)| is_possible);
    possible.map(|(layout, _)| layout).collect()
}
