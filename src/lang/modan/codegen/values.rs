//! The machine at one point of a function: the SSA value of each register and
//! each held value, and the top of the stack.

use super::abi::{self, Call, Tag};
use super::ranged::Ranged;
use crate::backend::{Builder, Float, Int, Pointer, Value};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::range::Range;
use crate::lang::modan::analysis::regions::Place;
use crate::lang::modan::program::{Register, Registers};

/// One value of the program, as compiled code has it.
#[derive(Clone, Copy)]
pub(super) enum Datum<'ctx> {
    /// It is in its register's box, or it is dead.
    InMemory,
    Integer(Ranged<'ctx>),
    /// A Float that is a whole number.
    Whole(Ranged<'ctx>),
    Float(Float<'ctx>),
}

impl<'ctx> Datum<'ctx> {
    /// A number as the kind of value that `fact` describes.
    pub fn of_number(fact: Fact, number: Ranged<'ctx>) -> Self {
        if fact.kind == Kind::Whole {
            Self::Whole(number)
        } else {
            Self::Integer(number)
        }
    }

    /// Loads the words of a value that is as `fact` describes, and has no tag.
    pub fn load(builder: &Builder<'ctx>, fact: Fact, address: Pointer<'ctx>, name: &str) -> Self {
        if let Some(number) = fact.constant() {
            Self::of_number(fact, Ranged::constant(builder, number))
        } else if fact.kind.has_range() {
            let low = builder.load_int(64, address, name);
            let high = || builder.load_int(64, builder.offset(64, address, 1), "high");
            Self::of_number(fact, Ranged::from_words(builder, low, high, fact.range))
        } else if fact.kind == Kind::Float {
            let float = builder.load(builder.float_type(), address, name);
            Self::Float(float.into_float_value())
        } else {
            Self::InMemory
        }
    }

    pub fn number(self) -> Option<Ranged<'ctx>> {
        match self {
            Self::Integer(number) | Self::Whole(number) => Some(number),
            Self::InMemory | Self::Float(_) => None,
        }
    }

    /// The value converted to a Float, unless it is in memory.
    pub fn to_float(self, builder: &Builder<'ctx>) -> Option<Float<'ctx>> {
        match self {
            Self::Float(float) => Some(float),
            _ => Some(self.number()?.to_float(builder)),
        }
    }

    /// The same value in the way that another fact of it describes.
    pub fn conformed_to(self, builder: &Builder<'ctx>, fact: Fact) -> Self {
        match self.number() {
            _ if fact.kind.is_boxed() || fact.kind == Kind::Dead => Self::InMemory,
            Some(number) if fact.kind == Kind::Float => Self::Float(number.to_float(builder)),
            Some(number) => Self::of_number(fact, number.with_range(builder, fact.range)),
            None => self,
        }
    }

    pub fn ssa_value(self) -> Option<Value<'ctx>> {
        match self {
            Self::Float(float) => Some(float.into()),
            _ => Some(self.number()?.value.into()),
        }
    }

    /// The two words of its box, if filling those in needs no allocation.
    fn tag_and_payload(self, builder: &Builder<'ctx>) -> Option<[Value<'ctx>; 2]> {
        let (tag, payload) = match self {
            Self::Integer(number) if number.range.fits(Range::I64) => (Tag::Small, number.value),
            Self::Integer(_) => return None,
            _ => (Tag::Float, builder.float_bits(self.to_float(builder)?)),
        };
        Some([builder.i64(tag as i64).into(), payload.into()])
    }
}

/// A value that has been pushed, but not written out.
#[derive(Clone, Copy)]
pub(super) struct HeldValue<'ctx> {
    pub fact: Fact,
    pub datum: Datum<'ctx>,
}

/// A `div` or a `mod` earlier in the block, for a later move to build on.
#[derive(Clone, Copy)]
pub(super) struct EarlierDivision<'ctx> {
    pub at: usize,
    pub dividend: Datum<'ctx>,
    pub divisor: Ranged<'ctx>,
    /// The result, if it is a Float's remainder by a positive whole number.
    pub float_remainder: Option<Float<'ctx>>,
}

#[derive(Clone)]
pub(super) struct Values<'a, 'ctx> {
    builder: &'a Builder<'ctx>,
    pub registers: Registers<Datum<'ctx>>,
    /// The oldest first.
    pub held: Vec<HeldValue<'ctx>>,
    /// One past the last word in memory, if the function uses the stack.
    pub top: Option<Pointer<'ctx>>,
    pub divisions: Vec<EarlierDivision<'ctx>>,
}

impl<'a, 'ctx> Values<'a, 'ctx> {
    pub fn all_in_memory(builder: &'a Builder<'ctx>) -> Self {
        Self {
            builder,
            registers: Registers([Datum::InMemory; _]),
            held: Vec::new(),
            top: None,
            divisions: Vec::new(),
        }
    }

    pub fn get(&self, place: Place) -> Datum<'ctx> {
        match place {
            Place::Register(register) => self.registers[register],
            Place::Held(position) => self.held[position].datum,
        }
    }

    /// Fills in a place. Held values must come in their order.
    pub fn define(&mut self, place: Place, fact: Fact, datum: Datum<'ctx>) {
        match place {
            Place::Register(register) => self.registers[register] = datum,
            Place::Held(_) => self.held.push(HeldValue { fact, datum }),
        }
    }

    pub fn top(&self) -> Pointer<'ctx> {
        self.top.expect("the function uses the stack")
    }

    /// Moves the top of the stack by some words, up or down.
    pub fn move_top(&mut self, words: i64) {
        self.top = Some(self.builder.offset(64, self.top(), words));
    }

    pub fn store_word(&mut self, word: Int<'ctx>) {
        self.builder.store(self.top(), word);
        self.move_top(1);
    }

    pub fn number(&self, register: Register) -> Ranged<'ctx> {
        let number = self.registers[register].number();
        number.expect("the plan has this register in integer registers")
    }

    /// A register, whatever it holds, converted to a Float.
    pub fn float(&self, register: Register) -> Float<'ctx> {
        self.registers[register]
            .to_float(self.builder)
            .unwrap_or_else(|| {
                let float = self
                    .builder
                    .call_value(Call::ToFloat, &[self.slot(register)], "");
                float.into_float_value()
            })
    }

    /// The address of a register's box, which may be out of date.
    pub fn slot(&self, register: Register) -> Value<'ctx> {
        abi::slot(self.builder, register).into()
    }

    /// Brings a register's box up to date, and returns its address.
    pub fn boxed(&self, register: Register) -> Value<'ctx> {
        let builder = self.builder;
        let slot = self.slot(register);
        let datum = self.registers[register];
        if let Some([tag, payload]) = datum.tag_and_payload(builder) {
            builder.call(Call::Assign, &[slot, tag, payload]);
        } else if let Datum::Integer(wide) = datum {
            let low = wide.low_word(builder).into();
            let high = wide.high_word(builder).into();
            let is_signed = builder.int(1, wide.range.has_negatives().into()).into();
            builder.call(Call::StoreWide, &[slot, low, high, is_signed]);
        }
        slot
    }

    /// The tag and the payload of any register, as arguments for the runtime.
    pub fn tagged(&self, register: Register) -> [Value<'ctx>; 2] {
        let builder = self.builder;
        self.registers[register]
            .tag_and_payload(builder)
            .unwrap_or_else(|| {
                let slot = self.boxed(register).into_pointer_value();
                let tag = builder.load_int(64, slot, "tag");
                let payload =
                    builder.load_int(64, abi::payload(builder, register), register.name());
                [tag.into(), payload.into()]
            })
    }
}
