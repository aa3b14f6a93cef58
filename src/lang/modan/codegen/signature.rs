//! The calling convention between compiled functions.
//!
//! The arguments are the [components](super::datum) of the start block's parameters. If the
//! runtime can also enter the function at a loop, the number of that entry comes first. An
//! ordinary call passes 0 there.
//!
//! The result is a struct: the components of the results, and last an integer of *flags*. Bit 0 of
//! the flags says that the function has [left compiled code](super::exits), in which case there are
//! no results. The other bits say, for each result that may be of either type, whether that result
//! is a Float. Packing the bits helps the struct to fit the processor's result registers. A routine
//! that takes a small Integer, and gives a whole number of either type, is:
//!
//! ```text
//! define { i64, i32 } @modan.half(i64 %0)         flags: bit 0 has left, bit 1 is a Float
//! ```

use inkwell::types::{BasicTypeEnum, StructType};
use inkwell::values::InstructionOpcode::{LShr, Or, Shl};

use super::datum::{Datum, component_types};
use crate::backend::{Builder, Function, Int, Value};
use crate::lang::modan::ir::Fact;

pub(super) struct Signature<'ctx> {
    pub function: Function<'ctx>,
    pub parameters: Vec<Fact>,
    /// Whether the first argument is the number of an entry.
    pub takes_entry: bool,
    /// Whether the function may leave compiled code. If not, callers do not test bit 0 of the
    /// flags.
    may_leave: bool,
    results: Vec<Fact>,
    result_type: StructType<'ctx>,
}

/// What a call has returned. The results are meaningless if the callee has left.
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
        let types_of = |facts: &[Fact]| -> Vec<BasicTypeEnum<'ctx>> {
            let components = facts
                .iter()
                .flat_map(|&fact| component_types(builder, fact));
            components.collect()
        };
        let (bits, mut fields): (Vec<_>, Vec<_>) = types_of(&results)
            .into_iter()
            .partition(|&component| is_bit(component));
        let flag_count = 1 + bits.len() as u32;
        fields.push(builder.int_type(flag_count.next_multiple_of(32)).into());
        let result_type = builder.struct_type(&fields);

        let entry = takes_entry.then(|| ("entry", builder.int_type(32).into()));
        let arguments = types_of(&parameters)
            .into_iter()
            .map(|component| ("", component));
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
        let mut components: Vec<Value> = Vec::new();
        if self.takes_entry {
            components.push(entry.into());
        }
        for (argument, &fact) in arguments.iter().zip(&self.parameters) {
            components.extend(argument.components(builder, fact));
        }
        let result = builder.call_function(self.function, &components, "");
        let mut fields = builder.fields(result.expect("it returns a struct"));
        let flags = fields.pop().expect("the flags are last").into_int_value();
        let bit = |index| builder.zext_or_trunc(builder.binary_const(LShr, flags, index, ""), 1);
        let mut bits = (0..).map(bit);
        let has_left = bits.next().filter(|_| self.may_leave);

        let mut fields = fields.into_iter();
        let result_of = |&fact: &Fact| {
            let types = component_types(builder, fact).into_iter();
            let mut components = types.filter_map(|component| match is_bit(component) {
                true => bits.next().map(Value::from),
                false => fields.next(),
            });
            Datum::from_components(builder, fact, &mut components)
        };
        Returned {
            results: self.results.iter().map(result_of).collect(),
            has_left: has_left.unwrap_or(builder.int(1, 0)),
        }
    }

    pub fn ret(&self, builder: &Builder<'ctx>, results: &[Datum<'ctx>]) {
        let pairs = results.iter().zip(&self.results);
        let components = pairs.flat_map(|(result, &fact)| result.components(builder, fact));
        let (bits, mut fields): (Vec<_>, Vec<_>) =
            components.partition(|component| is_bit(component.get_type()));
        let mut flags = self.flags(builder, 0);
        for (index, bit) in (1..).zip(bits) {
            let bit = builder.zext_or_trunc(bit.into_int_value(), flags.get_type().get_bit_width());
            let shifted = builder.binary_const(Shl, bit, index, "");
            flags = builder.binary(Or, flags, shifted, "flags");
        }
        fields.push(flags.into());
        builder.ret(builder.make_struct(self.result_type, 0, &fields));
    }

    /// Returns with bit 0 of the flags set, and no results.
    pub fn ret_having_left(&self, builder: &Builder<'ctx>) {
        let last = self.result_type.count_fields() - 1;
        let flags = [self.flags(builder, 1).into()];
        builder.ret(builder.make_struct(self.result_type, last, &flags));
    }

    /// A constant of the type of the flags.
    fn flags(&self, builder: &Builder<'ctx>, value: i64) -> Int<'ctx> {
        let kind = self.result_type.get_field_types().pop();
        let kind = kind.expect("the flags are last").into_int_type();
        builder.int(kind.get_bit_width(), value)
    }
}
