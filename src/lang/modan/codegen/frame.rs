//! Where the registers and the stack are at one point of a function, and how to get at them in any form.

use super::abi::{self, Call, Tag};
use crate::backend::{Builder, Float, Int, Pointer, Value};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::program::{Register, Registers};

#[derive(Clone, Copy)]
pub(super) struct Frame<'a, 'ctx> {
    pub builder: &'a Builder<'ctx>,
    pub facts: Registers<Fact>,
    /// The SSA value of each register that is `Small` or `Float` and that the function uses.
    values: Registers<Option<Value<'ctx>>>,
    /// One past the last word on the stack, if the function uses the stack.
    pub top: Option<Pointer<'ctx>>,
    /// The latest `mod` of a Float by a small Integer, which a jump can test without waiting for the result.
    pub remainder: Option<Remainder<'ctx>>,
}

#[derive(Clone, Copy)]
pub(super) struct Remainder<'ctx> {
    pub operands: [Value<'ctx>; 2],
    pub result: Value<'ctx>,
}

impl<'a, 'ctx> Frame<'a, 'ctx> {
    pub fn new(builder: &'a Builder<'ctx>) -> Self {
        Self {
            builder,
            facts: Registers::from_fn(|_| Fact::of(Kind::Dead)),
            values: Registers([None; _]),
            top: None,
            remainder: None,
        }
    }

    pub fn kind(&self, register: Register) -> Kind {
        self.facts[register].kind
    }

    pub fn is_unboxed(&self, register: Register) -> bool {
        self.values[register].is_some()
    }

    /// `value` is ignored if the fact is a constant.
    pub fn set(&mut self, register: Register, fact: Fact, value: Option<Value<'ctx>>) {
        self.facts[register] = fact;
        self.values[register] = fact
            .constant()
            .map(|constant| self.builder.i64(constant).into())
            .or(value);
    }

    /// Takes a register from memory, where it is known to be as `fact` says.
    pub fn load(&mut self, register: Register, fact: Fact) {
        let (builder, payload) = (self.builder, abi::payload(self.builder, register));
        let value = match fact.kind {
            Kind::Small if fact.constant().is_none() => {
                Some(builder.load_int(64, payload, register.name()).into())
            }
            Kind::Float => Some(builder.load(builder.float_type(), payload, register.name())),
            _ => None,
        };
        self.set(register, fact, value);
    }

    pub fn value(&self, register: Register) -> Value<'ctx> {
        self.values[register].expect("the register is unboxed")
    }

    pub fn small(&self, register: Register) -> Int<'ctx> {
        self.value(register).into_int_value()
    }

    /// The register, whatever it holds, converted to a Float.
    pub fn float(&self, register: Register) -> Float<'ctx> {
        match self.kind(register) {
            Kind::Small => self.builder.int_to_float(self.small(register)),
            Kind::Float => self.value(register).into_float_value(),
            _ => self
                .builder
                .call_value(Call::ToFloat, &[self.slot(register)], "")
                .into_float_value(),
        }
    }

    /// The tag and the payload of an unboxed register.
    pub fn unboxed(&self, register: Register) -> Option<(Tag, Int<'ctx>)> {
        self.values[register].map(|value| match value {
            Value::FloatValue(float) => (Tag::Float, self.builder.float_bits(float)),
            _ => (Tag::Small, value.into_int_value()),
        })
    }

    /// The tag and the payload of any register, as two arguments for the runtime.
    pub fn tagged(&self, register: Register) -> [Value<'ctx>; 2] {
        let builder = self.builder;
        let pair = match self.unboxed(register) {
            Some((tag, payload)) => [builder.i64(tag as i64), payload],
            None => [
                (abi::slot(builder, register), "tag"),
                (abi::payload(builder, register), register.name()),
            ]
            .map(|(address, name)| builder.load_int(64, address, name)),
        };
        pair.map(Value::from)
    }

    pub fn slot(&self, register: Register) -> Value<'ctx> {
        abi::slot(self.builder, register).into()
    }

    /// Brings the register's place in memory up to date, and returns it.
    pub fn boxed(&self, register: Register) -> Value<'ctx> {
        if self.is_unboxed(register) {
            let [tag, payload] = self.tagged(register);
            self.builder
                .call(Call::Assign, &[self.slot(register), tag, payload]);
        }
        self.slot(register)
    }

    pub fn top(&self) -> Pointer<'ctx> {
        self.top.expect("the function uses the stack")
    }
}
