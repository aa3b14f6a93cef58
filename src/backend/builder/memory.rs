//! Variables, constant tables, loads and stores. LLVM 14 types its pointers and later versions do not:
//! here every pointer is a plain address, and each access names its type.

use inkwell::module::Linkage;
use inkwell::types::{BasicType, BasicTypeEnum, PointerType, StructType};
use inkwell::values::{BasicValue, StructValue};
use inkwell::{AddressSpace, IntPredicate};

use super::{Builder, Function, Int, Pointer, Value, built};

impl<'ctx> Builder<'ctx> {
    #[cfg(feature = "llvm14")]
    pub fn pointer_type(&self, pointee: impl BasicType<'ctx>) -> PointerType<'ctx> {
        pointee.ptr_type(AddressSpace::default())
    }

    #[cfg(not(feature = "llvm14"))]
    pub fn pointer_type(&self, _pointee: impl BasicType<'ctx>) -> PointerType<'ctx> {
        self.context.ptr_type(AddressSpace::default())
    }

    /// The same address, as a pointer to `pointee`.
    pub fn cast(&self, pointer: Pointer<'ctx>, pointee: impl BasicType<'ctx>) -> Pointer<'ctx> {
        built(
            self.inner
                .build_pointer_cast(pointer, self.pointer_type(pointee), ""),
        )
    }

    /// Loads from an address that is aligned as `kind`'s elements are.
    pub fn load(
        &self,
        kind: impl BasicType<'ctx>,
        pointer: Pointer<'ctx>,
        name: &str,
    ) -> Value<'ctx> {
        let kind = kind.as_basic_type_enum();
        let pointer = self.cast(pointer, kind);
        #[cfg(feature = "llvm14")]
        let value = built(self.inner.build_load(pointer, name));
        #[cfg(not(feature = "llvm14"))]
        let value = built(self.inner.build_load(kind, pointer, name));
        if let (BasicTypeEnum::VectorType(_), Some(load)) = (kind, value.as_instruction_value()) {
            load.set_alignment(1).expect("a load has an alignment");
        }
        value
    }

    pub fn load_int(&self, bits: u32, pointer: Pointer<'ctx>, name: &str) -> Int<'ctx> {
        self.load(self.int_type(bits), pointer, name)
            .into_int_value()
    }

    /// Loads a pointer to integers of `bits` bits.
    pub fn load_pointer(&self, bits: u32, pointer: Pointer<'ctx>, name: &str) -> Pointer<'ctx> {
        self.load(self.pointer_type(self.int_type(bits)), pointer, name)
            .into_pointer_value()
    }

    pub fn store(&self, pointer: Pointer<'ctx>, value: impl BasicValue<'ctx>) {
        let value = value.as_basic_value_enum();
        built(
            self.inner
                .build_store(self.cast(pointer, value.get_type()), value),
        );
    }

    /// The address of element `index`, a signed `i64`, in an array of integers of `bits` bits.
    #[allow(unsafe_code)]
    pub fn index(&self, bits: u32, array: Pointer<'ctx>, index: Int<'ctx>) -> Pointer<'ctx> {
        let array = self.cast(array, self.int_type(bits));
        // SAFETY: inkwell can crash on indices that do not suit the type, and one index suits any.
        built(unsafe {
            #[cfg(feature = "llvm14")]
            let address = self.inner.build_gep(array, &[index], "");
            #[cfg(not(feature = "llvm14"))]
            let address = self
                .inner
                .build_gep(self.int_type(bits), array, &[index], "");
            address
        })
    }

    /// [`Self::index`] by a constant.
    pub fn offset(&self, bits: u32, array: Pointer<'ctx>, index: i64) -> Pointer<'ctx> {
        if index == 0 {
            self.cast(array, self.int_type(bits))
        } else {
            self.index(bits, array, self.i64(index))
        }
    }

    pub fn compare_pointers(
        &self,
        predicate: IntPredicate,
        left: Pointer<'ctx>,
        right: Pointer<'ctx>,
    ) -> Int<'ctx> {
        built(self.inner.build_int_compare(predicate, left, right, ""))
    }

    /// A variable of the current function. LLVM turns it into SSA values.
    pub fn local(&self, kind: impl BasicType<'ctx>, name: &str) -> Pointer<'ctx> {
        let start = self
            .current_function()
            .get_first_basic_block()
            .expect("the function has been started");
        let at_start = self.context.create_builder();
        match start.get_first_instruction() {
            Some(first) => at_start.position_before(&first),
            None => at_start.position_at_end(start),
        }
        built(at_start.build_alloca(kind, name))
    }

    /// An array of `count` integers of `bits` bits that start as zero.
    pub fn global(&self, name: &str, bits: u32, count: u32) -> Pointer<'ctx> {
        self.add_global(
            name,
            self.int_type(bits).array_type(count).const_zero().into(),
            false,
        )
    }

    pub fn runtime_global(&self, name: &str) -> Pointer<'ctx> {
        self.module
            .get_global(name)
            .expect("prelude.c declares every runtime global")
            .as_pointer_value()
    }

    pub fn address_of(&self, function: Function<'ctx>) -> Pointer<'ctx> {
        function.as_global_value().as_pointer_value()
    }

    pub fn string(&self, name: &str, text: &str) -> Pointer<'ctx> {
        self.constant(name, self.context.const_string(text.as_bytes(), true))
    }

    pub fn constant(&self, name: &str, value: impl BasicValue<'ctx>) -> Pointer<'ctx> {
        self.add_global(name, value.as_basic_value_enum(), true)
    }

    /// A constant that C sees as a struct with these fields.
    pub fn record(&self, fields: &[Value<'ctx>]) -> StructValue<'ctx> {
        self.context.const_struct(fields, false)
    }

    /// A constant array of records of one type.
    pub fn table(&self, name: &str, rows: &[StructValue<'ctx>]) -> Pointer<'ctx> {
        let row_type: StructType = rows
            .first()
            .map_or(self.context.struct_type(&[], false), |row| row.get_type());
        self.constant(name, row_type.const_array(rows))
    }

    fn add_global(&self, name: &str, value: Value<'ctx>, is_constant: bool) -> Pointer<'ctx> {
        let global = self.module.add_global(value.get_type(), None, name);
        global.set_initializer(&value);
        global.set_constant(is_constant);
        global.set_linkage(if is_constant {
            Linkage::Private
        } else {
            Linkage::Internal
        });
        global.as_pointer_value()
    }
}
