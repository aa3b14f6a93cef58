//! Writes pushes to the stack in memory, and pops from it. Most `push` and `pop` moves never get
//! here, since their values stay in the processor. A value goes to memory mainly where the stack's
//! height varies, as in a loop that pushes on every turn.
//!
//! The stack is an array of words, and the top word of a value tells its type. An even word is an
//! Integer, doubled. An odd word is a *mark*, which says how to read the words under it.
//! `runtime-c/modan/stack.h` has the whole table.
//!
//! ```text
//! the Integer 21      42
//! the Float 0.5       the bits of 0.5, and then FLOAT_MARK
//! ```
//!
//! A routine that uses this stack must not pop its caller's values, since the caller may hold newer
//! values in the processor. So a call of such a routine first pushes a *fence*, which looks like
//! the bottom of the stack. The fence also holds the call's *ticket*, the label that the routine
//! should return to.

use inkwell::IntPredicate::{EQ, UGT};
use inkwell::values::InstructionOpcode::{AShr, And, Or, Xor};

use super::abi::{
    self, BOTTOM_MARK, Call, FLOAT_MARK, FORGOTTEN_MARK, LONGEST_VALUE, MARK_BITS, MARK_MASK,
    WHOLE_MARK, WIDE_MARK,
};
use super::datum::{Datum, component_types};
use super::generator::{Generator, MemoryStack};
use super::ranged::Ranged;
use crate::backend::{Int, Pointer, Value};
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{Check, Fact, Form, Instruction, Opcode, Type};

/// The ways in which a value that is not boxed may lie on the stack.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// An Integer of 63 bits, doubled.
    OneWordInteger,
    /// An Integer of 125 bits: its low word, and then its high word with `WIDE_MARK`.
    TwoWordInteger,
    /// A Float without a fraction: its value as an integer, and then `WHOLE_MARK`.
    WholeFloat,
    /// Any Float: its bits, and then `FLOAT_MARK`.
    Float,
}

/// Whether an instruction needs the stack in memory. A push is known by its check for room, and so
/// is the guard that comes before a fence is pushed.
fn uses_stack(instruction: &Instruction) -> bool {
    let mut checks = instruction.checks.iter();
    checks.any(|check| matches!(check, Check::StackFull | Check::Fence))
        || instruction.opcode == Opcode::Pop
}

impl<'ctx> Generator<'_, 'ctx> {
    /// If the function uses the stack, copies the runtime's top to a local variable.
    pub fn prepare_stack(&mut self) {
        let builder = self.builder;
        if self.ir.instructions_of(self.id).any(uses_stack) {
            let top = builder.load_pointer(64, abi::stack_top(builder), "top");
            self.stack = Some(MemoryStack {
                top: builder.alloca(top.get_type(), "top"),
                limit: builder.load_pointer(64, abi::stack_limit(builder), "limit"),
            });
            self.set_top(top);
        }
    }

    /// The function's own top, or `None` if the function does not use the stack.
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

    /// Copies the function's own top back to where other functions and the runtime find it.
    pub fn publish_top(&self) {
        if let Some(top) = self.current_top() {
            self.builder.store(abi::stack_top(self.builder), top);
        }
    }

    /// Pushes a fence for a callee. Only the runtime's top moves. This function's own top stays
    /// under the fence, so nothing has to pop the fence afterwards.
    pub fn put_fence(&self, ticket: i64) {
        let arguments = [self.top().into(), self.builder.i64(ticket).into()];
        self.builder.call(Call::PutFence, &arguments);
    }

    /// Whether a fence is on top, and has `label` as its ticket. A jump to `label` is then a
    /// return.
    pub fn is_at_fence(&self, label: Datum<'ctx>) -> Int<'ctx> {
        let [tag, payload] = label.boxed();
        self.builder
            .call_int(Call::IsAtFence, &[self.top().into(), tag, payload], "")
    }

    /// Whether pushing this many values might overrun the stack.
    pub fn lacks_room(&self, values: usize) -> Int<'ctx> {
        // The runtime has set the limit so that one more value fits beyond the limit.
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

    /// Writes a value at `top`, and returns the new top.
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

    /// Pops a value, and takes a side exit unless it is as the fact of the result says.
    pub fn pop(&mut self, instruction: &Instruction) -> Datum<'ctx> {
        let builder = self.builder;
        let top = self.top();
        let word = builder.load_int(64, builder.offset(64, top, -1), "word");
        match self.result_fact(instruction).is_boxed() {
            true => self.pop_boxed(instruction, top, word),
            false => self.pop_unboxed(instruction, top, word),
        }
    }

    /// `word` is the top word. A boxed result can be any value, so only a few marks fail the check:
    /// the bottom, a value that compiled code has dropped, and a Float where the fact says Integer.
    fn pop_boxed(
        &mut self,
        instruction: &Instruction,
        top: Pointer<'ctx>,
        word: Int<'ctx>,
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let refused: &[i64] = match self.result_fact(instruction).kind {
            Type::Integer => &[BOTTOM_MARK, FORGOTTEN_MARK, FLOAT_MARK, WHOLE_MARK],
            _ => &[BOTTOM_MARK, FORGOTTEN_MARK],
        };
        self.check(instruction, Check::Popped, || {
            refused.iter().fold(builder.int(1, 0), |any, &mark| {
                builder.binary(Or, any, builder.compare_const(EQ, word, mark), "")
            })
        });
        let (datum, top) = self.call_for_box(Call::PopBoxed, &[top.into()]);
        self.set_top(top.expect("it returns the new top").into_pointer_value());
        datum
    }

    /// `word` is the top word. This tests in turn for each layout that the fact allows, and the
    /// paths meet in phis.
    fn pop_unboxed(
        &self,
        instruction: &Instruction,
        top: Pointer<'ctx>,
        word: Int<'ctx>,
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let fact = self.result_fact(instruction);
        let here = builder.current_block();
        let done = builder.insert_block("popped");
        builder.position_at_end(done);
        let name = self.result_name(instruction);
        let types = component_types(builder, fact).into_iter();
        let phis: Vec<_> = types.map(|kind| builder.phi(kind, name)).collect();
        builder.position_at_end(here);
        for &layout in layouts_of(fact).iter() {
            let [other, found] = ["other", "pop"].map(|name| builder.insert_block(name));
            let (is_there, datum) = self.decode(layout, fact, top, word);
            builder.branch(is_there, found, other);
            builder.position_at_end(found);
            self.set_top(builder.offset(64, top, -layout.words()));
            for (&phi, component) in phis.iter().zip(datum.components(builder, fact)) {
                builder.add_incoming(phi, component);
            }
            builder.jump(done);
            builder.position_at_end(other);
        }
        self.fail(instruction, Check::Popped);
        builder.position_at_end(done);
        let mut components = phis.iter().map(|phi| phi.as_basic_value());
        Datum::from_components(builder, fact, &mut components)
    }

    /// Reads the top value as if it had this layout. Returns a bit and the value. The bit says
    /// whether the value really has this layout and fits `fact`. If not, the value is meaningless.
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
        let is_float = matches!(layout, Layout::WholeFloat | Layout::Float);
        let is_float = builder.int(1, is_float.into());
        // The range has to be tested, since the stepper may have pushed any number.
        let allowed = fact.range().unwrap_or(Range::EXACT_AS_FLOAT);
        let (is_there, number) = match layout {
            Layout::Float => {
                let number = builder
                    .load(builder.float_type(), below, "")
                    .into_float_value();
                return (has_mark(-1, FLOAT_MARK), Datum::Double { number, is_float });
            }
            // Rotating right by one bit halves an even word, and makes an odd word huge. So the
            // test of the range, below, rejects the marks too.
            Layout::OneWordInteger if !allowed.has_negatives() && allowed.fits(Range::ONE_WORD) => {
                let arguments = [word, word, builder.i64(1)].map(Value::from);
                let rotated = builder.intrinsic("llvm.fshr", &arguments, "");
                let number = Ranged::new(builder, rotated.into_int_value(), Range::U64);
                (builder.int(1, 1), number)
            }
            Layout::OneWordInteger => {
                let halved = builder.binary_const(AShr, word, 1, "");
                let number = Ranged::new(builder, halved, Range::ONE_WORD);
                (has_mark(1, 0), number)
            }
            Layout::TwoWordInteger => {
                let low = builder.load_int(64, below, "");
                let high = builder.binary_const(AShr, word, MARK_BITS, "");
                let is_wide = has_mark(MARK_MASK, WIDE_MARK);
                let number = Ranged::from_words(builder, low, high, Range::TWO_WORDS);
                (is_wide, number)
            }
            Layout::WholeFloat => {
                let number = Ranged::new(builder, builder.load_int(64, below, ""), Range::I64);
                (has_mark(-1, WHOLE_MARK), number)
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

/// The layouts that a value of this fact may have on the stack, the likeliest first.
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
