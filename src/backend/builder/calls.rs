//! Calls, of the runtime and of generated functions, and the run-time errors
//! that are made with them.

use inkwell::intrinsics::Intrinsic;
use inkwell::types::{BasicTypeEnum, StructType};
use inkwell::values::{BasicMetadataValueEnum, StructValue};

use super::{Builder, Function, Int, Value, built};
use crate::backend::{Runtime, RuntimeFunction};
use crate::reason::Reason;
use crate::source::Offset;

impl<'ctx> Builder<'ctx> {
    /// Calls the runtime. Integer arguments are zero-extended or truncated to
    /// the C types.
    pub fn call(&self, function: impl RuntimeFunction, arguments: &[Value<'ctx>]) {
        self.call_any(function, arguments);
    }

    /// Like [`Self::call`], but returns the function's result if it has one.
    pub fn call_any(
        &self,
        function: impl RuntimeFunction,
        arguments: &[Value<'ctx>],
    ) -> Option<Value<'ctx>> {
        self.call_function(self.runtime_function(function), arguments, "")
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
        assert_eq!(
            arguments.len(),
            function.count_params() as usize,
            "the number of arguments for {:?}",
            function.get_name()
        );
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

    pub fn struct_type(&self, fields: &[BasicTypeEnum<'ctx>]) -> StructType<'ctx> {
        self.context.struct_type(fields, false)
    }

    /// A struct with these fields from number `first` on. The others are undefined.
    pub fn make_struct(
        &self,
        kind: StructType<'ctx>,
        first: u32,
        fields: &[Value<'ctx>],
    ) -> StructValue<'ctx> {
        let insert = |whole: StructValue<'ctx>, (index, &field): (u32, &Value<'ctx>)| {
            built(self.inner.build_insert_value(whole, field, index, "")).into_struct_value()
        };
        (first..).zip(fields).fold(kind.get_undef(), insert)
    }

    /// The fields of a struct.
    pub fn fields(&self, whole: Value<'ctx>) -> Vec<Value<'ctx>> {
        let whole = whole.into_struct_value();
        let field = |index: u32| built(self.inner.build_extract_value(whole, index, ""));
        (0..whole.get_type().count_fields()).map(field).collect()
    }

    /// Stops LLVM from removing the current block as empty. It makes no machine code.
    pub fn keep_block(&self) {
        let function = Intrinsic::find("llvm.sideeffect")
            .and_then(|found| found.get_declaration(&self.module, &[]));
        self.call_function(function.expect("LLVM has this intrinsic"), &[], "");
    }

    /// The processor's stack pointer.
    pub fn stack_pointer(&self) -> Int<'ctx> {
        let intrinsic = Intrinsic::find("llvm.stacksave").expect("LLVM has this intrinsic");
        let pointer = [self.pointer_type(self.int_type(8)).into()];
        let overload = if intrinsic.is_overloaded() {
            &pointer[..]
        } else {
            &[]
        };
        let function = intrinsic.get_declaration(&self.module, overload);
        let saved = self.call_function(function.expect("it has this type"), &[], "");
        let saved = saved.expect("it returns a pointer").into_pointer_value();
        built(
            self.inner
                .build_ptr_to_int(saved, self.int_type(64), "stack_pointer"),
        )
    }

    /// A constant of one of the runtime's struct types, which `prelude.c` must
    /// list. Its integers are cut to the widths of the fields.
    pub fn runtime_struct(&self, name: &str, fields: &[Value<'ctx>]) -> StructValue<'ctx> {
        let layout = self.runtime_type(name);
        let kinds = layout.get_field_types();
        assert_eq!(fields.len(), kinds.len(), "the number of fields in {name}");
        let mut converted = Vec::new();
        for (&field, kind) in fields.iter().zip(kinds) {
            let field = self.coerce(field, kind);
            assert_eq!(field.get_type(), kind, "the type of a field in {name}");
            converted.push(field);
        }
        layout.const_named_struct(&converted)
    }

    pub(super) fn runtime_type(&self, name: &str) -> StructType<'ctx> {
        self.module
            .get_struct_type(&format!("struct.{name}"))
            .expect("prelude.c lists every runtime struct")
    }

    fn runtime_function(&self, function: impl RuntimeFunction) -> Function<'ctx> {
        self.module
            .get_function(function.symbol())
            .expect("prelude.c declares every runtime function")
    }

    fn coerce(&self, value: Value<'ctx>, kind: BasicTypeEnum<'ctx>) -> Value<'ctx> {
        match (value, kind) {
            (Value::IntValue(int), BasicTypeEnum::IntType(kind)) => {
                self.zext_or_trunc(int, kind.get_bit_width()).into()
            }
            (Value::PointerValue(pointer), BasicTypeEnum::PointerType(kind)) => {
                built(self.inner.build_pointer_cast(pointer, kind, "")).into()
            }
            _ => value,
        }
    }

    /// Ends the current block with a run-time error. A number that is known only at run time
    /// can be in the message: write `%lld` for it in one of the reason's values, and pass
    /// it as `value`.
    pub fn fail(&self, site: impl Into<Option<Offset>>, reason: &Reason, value: Option<Int<'ctx>>) {
        let format = self.string("record", &reason.to_record());
        let value = value.unwrap_or(self.i64(0));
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
        reason: &Reason,
        value: Option<Int<'ctx>>,
    ) {
        self.if_unlikely(condition, "error", || self.fail(site, reason, value));
    }
}
