//! How one compiled function calls another.
//!
//! The arguments are the parts of its start block's parameters. If the stepper can also
//! enter it at a loop, the number of that entry comes first, and a call passes 0.
//!
//! The result is a struct: the parts of the results, and last an integer of *flags*.
//! Bit 0 says that the function has left, and that there are no results. The other bits
//! are the results' type bits, packed so that the struct usually fits two registers.

use inkwell::types::{BasicTypeEnum, StructType};
use inkwell::values::InstructionOpcode::{LShr, Or, Shl};

use super::datum::{Datum, part_types};
use crate::backend::{Builder, Function, Int, Value};
use crate::lang::modan::ir::Fact;

pub(super) struct Signature<'ctx> {
    pub function: Function<'ctx>,
    pub parameters: Vec<Fact>,
    pub takes_entry: bool,
    pub may_leave: bool,
    results: Vec<Fact>,
    result_type: StructType<'ctx>,
}

/// What a call has given.
pub(super) struct Returned<'ctx> {
    pub has_left: Int<'ctx>,
    pub results: Vec<Datum<'ctx>>,
}

fn is_bit(kind: BasicTypeEnum) -> bool {
    matches!(kind, BasicTypeEnum::IntType(int) if int.get_bit_width() == 1)
}

impl<'ctx> Signature<'ctx> {
    pub fn declare(
        builder: &Builder<'ctx>,
        name: &str,
        parameters: Vec<Fact>,
        results: Vec<Fact>,
        takes_entry: bool,
        may_leave: bool,
    ) -> Self {
        let parts_of = |facts: &[Fact]| -> Vec<BasicTypeEnum<'ctx>> {
            let parts = facts.iter().flat_map(|&fact| part_types(builder, fact));
            parts.collect()
        };
        let (bits, mut fields): (Vec<_>, Vec<_>) = parts_of(&results)
            .into_iter()
            .partition(|&part| is_bit(part));
        let flags = 1 + bits.len() as u32;
        fields.push(builder.int_type(flags.next_multiple_of(32)).into());
        let result_type = builder.struct_type(&fields);

        let entry = takes_entry.then(|| ("entry", builder.int_type(32).into()));
        let arguments = parts_of(&parameters).into_iter().map(|part| ("", part));
        let arguments: Vec<_> = entry.into_iter().chain(arguments).collect();
        Self {
            function: builder.declare_function(name, Some(result_type.into()), &arguments),
            parameters,
            takes_entry,
            may_leave,
            results,
            result_type,
        }
    }

    pub fn call(
        &self,
        builder: &Builder<'ctx>,
        entry: Int<'ctx>,
        arguments: &[Datum<'ctx>],
    ) -> Returned<'ctx> {
        let mut parts: Vec<Value> = self
            .takes_entry
            .then_some(entry.into())
            .into_iter()
            .collect();
        for (argument, &fact) in arguments.iter().zip(&self.parameters) {
            parts.extend(argument.parts(builder, fact));
        }
        let result = builder.call_function(self.function, &parts, "");
        let mut fields = builder.fields(result.expect("it returns a struct"));
        let flags = fields.pop().expect("the flags are last").into_int_value();
        let mut bits = (0..)
            .map(|index| builder.zext_or_trunc(builder.binary_const(LShr, flags, index, ""), 1));
        let has_left = bits.next().filter(|_| self.may_leave);

        let mut fields = fields.into_iter();
        let result_of = |&fact: &Fact| {
            let types = part_types(builder, fact).into_iter();
            let mut parts = types.filter_map(|part| match is_bit(part) {
                true => bits.next().map(Value::from),
                false => fields.next(),
            });
            Datum::from_parts(builder, fact, &mut parts)
        };
        Returned {
            results: self.results.iter().map(result_of).collect(),
            has_left: has_left.unwrap_or(builder.int(1, 0)),
        }
    }

    pub fn ret(&self, builder: &Builder<'ctx>, results: &[Datum<'ctx>]) {
        let pairs = results.iter().zip(&self.results);
        let parts = pairs.flat_map(|(result, &fact)| result.parts(builder, fact));
        let (bits, mut fields): (Vec<_>, Vec<_>) = parts.partition(|part| is_bit(part.get_type()));
        let mut flags = self.flags(builder, 0);
        for (index, bit) in (1..).zip(bits) {
            let bit = builder.zext_or_trunc(bit.into_int_value(), flags.get_type().get_bit_width());
            flags = builder.binary(
                Or,
                flags,
                builder.binary_const(Shl, bit, index, ""),
                "flags",
            );
        }
        fields.push(flags.into());
        builder.ret(builder.make_struct(self.result_type, 0, &fields));
    }

    pub fn ret_having_left(&self, builder: &Builder<'ctx>) {
        let last = self.result_type.count_fields() - 1;
        let flags = [self.flags(builder, 1).into()];
        builder.ret(builder.make_struct(self.result_type, last, &flags));
    }

    fn flags(&self, builder: &Builder<'ctx>, value: i64) -> Int<'ctx> {
        let kind = self.result_type.get_field_types().pop();
        let kind = kind.expect("the flags are last").into_int_type();
        builder.int(kind.get_bit_width(), value)
    }
}
