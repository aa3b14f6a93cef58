//! Variables, constant tables, loads and stores. LLVM 14 types its pointers and
//! later versions do not: here every pointer is a plain address, and each
//! access names its type.

use inkwell::module::Linkage;
use inkwell::types::{BasicType, BasicTypeEnum, IntType, PointerType, StructType};
use inkwell::values::{BasicValue, GlobalValue, StructValue};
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

    /// Loads a value of type `kind`. The address must be aligned for that type, unless the type
    /// is a vector, which may be at any address.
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

    /// The address of element `index`, a signed `i64`, in an array of integers
    /// of `bits` bits.
    #[allow(unsafe_code)]
    pub fn index(&self, bits: u32, array: Pointer<'ctx>, index: Int<'ctx>) -> Pointer<'ctx> {
        let array = self.cast(array, self.int_type(bits));
        // SAFETY: inkwell can crash on indices that do not suit the type, and
        // one index suits any.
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
    pub fn alloca(&self, kind: impl BasicType<'ctx>, name: &str) -> Pointer<'ctx> {
        built(self.at_start_of_function().build_alloca(kind, name))
    }

    /// Like [`Self::alloca`], but the variable is zero when the function starts.
    pub fn zeroed_alloca(&self, kind: IntType<'ctx>, name: &str) -> Pointer<'ctx> {
        let at_start = self.at_start_of_function();
        let variable = built(at_start.build_alloca(kind, name));
        built(at_start.build_store(variable, kind.const_zero()));
        variable
    }

    fn at_start_of_function(&self) -> inkwell::builder::Builder<'ctx> {
        let start = self
            .current_function()
            .get_first_basic_block()
            .expect("the function has been started");
        let at_start = self.context.create_builder();
        match start.get_first_instruction() {
            Some(first) => at_start.position_before(&first),
            None => at_start.position_at_end(start),
        }
        at_start
    }

    /// An array of `count` integers of `bits` bits that start as zero.
    pub fn global(&self, name: &str, bits: u32, count: u32) -> Pointer<'ctx> {
        let zeros = self.int_type(bits).array_type(count).const_zero();
        self.add_global(name, zeros.into(), false)
            .as_pointer_value()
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
        self.bytes(name, text.as_bytes())
    }

    /// Constant bytes, with a NUL after them.
    pub fn bytes(&self, name: &str, bytes: &[u8]) -> Pointer<'ctx> {
        self.constant(name, self.context.const_string(bytes, true))
    }

    pub fn constant(&self, name: &str, value: impl BasicValue<'ctx>) -> Pointer<'ctx> {
        self.add_global(name, value.as_basic_value_enum(), true)
            .as_pointer_value()
    }

    /// A constant array of structs of one type.
    pub fn table(&self, name: &str, rows: &[StructValue<'ctx>]) -> Pointer<'ctx> {
        let row_type: StructType = rows
            .first()
            .map_or(self.context.struct_type(&[], false), |row| row.get_type());
        self.constant(name, row_type.const_array(rows))
    }

    /// A constant array of one of the runtime's structs, whose fields must be
    /// integers with no padding. It is written as bytes, because LLVM spends
    /// microseconds on each constant of a [`Self::table`].
    pub fn long_table<const N: usize>(
        &self,
        name: &str,
        row_type: &str,
        rows: &[[i64; N]],
    ) -> Pointer<'ctx> {
        let fields = self.runtime_type(row_type).get_field_types();
        let size_of = |field: &BasicTypeEnum| field.into_int_type().get_bit_width() as usize / 8;
        let sizes: Vec<usize> = fields.iter().map(size_of).collect();
        assert_eq!(sizes.len(), N, "the number of fields in {row_type}");

        let mut bytes = Vec::new();
        for row in rows {
            for (field, &size) in row.iter().zip(&sizes) {
                assert!(bytes.len().is_multiple_of(size), "{row_type} has padding");
                // Every target is little-endian.
                bytes.extend(&field.to_le_bytes()[..size]);
            }
        }
        let contents = self.context.const_string(&bytes, false);
        let table = self.add_global(name, contents.into(), true);
        table.set_alignment(align_of::<i64>() as u32);
        table.as_pointer_value()
    }

    fn add_global(&self, name: &str, value: Value<'ctx>, is_constant: bool) -> GlobalValue<'ctx> {
        let global = self.module.add_global(value.get_type(), None, name);
        global.set_initializer(&value);
        global.set_constant(is_constant);
        global.set_linkage(if is_constant {
            Linkage::Private
        } else {
            Linkage::Internal
        });
        global
    }
}
