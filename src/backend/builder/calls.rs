//! Calls, of the runtime and of generated functions, and the run-time errors that are made with them.

use inkwell::types::BasicTypeEnum;
use inkwell::values::BasicMetadataValueEnum;

use super::{Builder, Function, Int, Value, built};
use crate::backend::{Runtime, RuntimeFunction};
use crate::source::Offset;

impl<'ctx> Builder<'ctx> {
    /// Calls the runtime. Integer arguments are zero-extended or truncated to the C types.
    pub fn call(&self, function: impl RuntimeFunction, arguments: &[Value<'ctx>]) {
        self.call_function(self.runtime_function(function), arguments, "");
    }

    pub fn call_value(
        &self,
        function: impl RuntimeFunction,
        arguments: &[Value<'ctx>],
        name: &str,
    ) -> Value<'ctx> {
        self.call_function(self.runtime_function(function), arguments, name)
            .expect("the function returns a value")
    }

    pub fn call_int(
        &self,
        function: impl RuntimeFunction,
        arguments: &[Value<'ctx>],
        name: &str,
    ) -> Int<'ctx> {
        self.call_value(function, arguments, name).into_int_value()
    }

    pub fn call_function(
        &self,
        function: Function<'ctx>,
        arguments: &[Value<'ctx>],
        name: &str,
    ) -> Option<Value<'ctx>> {
        let parameters = function
            .get_param_iter()
            .map(|parameter| parameter.get_type());
        let arguments: Vec<BasicMetadataValueEnum> = arguments
            .iter()
            .zip(parameters)
            .map(|(&argument, kind)| self.coerce(argument, kind).into())
            .collect();
        built(self.inner.build_call(function, &arguments, name))
            .try_as_basic_value()
            .basic()
    }

    fn runtime_function(&self, function: impl RuntimeFunction) -> Function<'ctx> {
        self.module
            .get_function(function.symbol())
            .expect("prelude.c declares every runtime function")
    }

    fn coerce(&self, value: Value<'ctx>, kind: BasicTypeEnum<'ctx>) -> Value<'ctx> {
        match (value, kind) {
            (Value::IntValue(int), BasicTypeEnum::IntType(kind)) => {
                self.resize(int, kind.get_bit_width()).into()
            }
            (Value::PointerValue(pointer), BasicTypeEnum::PointerType(kind)) => {
                built(self.inner.build_pointer_cast(pointer, kind, "")).into()
            }
            _ => value,
        }
    }

    /// Ends the current block with a run-time error. `format` is for printf, with at most one `ll` conversion.
    pub fn fail(&self, site: impl Into<Option<Offset>>, format: &str, value: Option<Int<'ctx>>) {
        let (format, value) = (self.string("message", format), value.unwrap_or(self.i64(0)));
        self.call(
            Runtime::Fail,
            &[self.site(site), format.into(), value.into()],
        );
        self.unreachable();
    }

    /// Fails as [`Self::fail`] does if `condition` holds, and otherwise goes on.
    pub fn fail_if(
        &self,
        condition: Int<'ctx>,
        site: impl Into<Option<Offset>>,
        format: &str,
        value: Option<Int<'ctx>>,
    ) {
        self.if_rarely(condition, "error", || self.fail(site, format, value));
    }
}
