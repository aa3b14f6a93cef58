//! Constants, arithmetic, comparisons and conversions.

use inkwell::intrinsics::Intrinsic;
use inkwell::types::{BasicTypeEnum, FloatType, IntType};
use inkwell::values::{InstructionOpcode, VectorValue};
use inkwell::{FloatPredicate, IntPredicate};

use super::{Builder, Float, Int, Value, built};

impl<'ctx> Builder<'ctx> {
    pub fn int_type(&self, bits: u32) -> IntType<'ctx> {
        let bits = bits.try_into().expect("integers have some bits");
        self.context
            .custom_width_int_type(bits)
            .expect("LLVM has integers of this width")
    }

    pub fn float_type(&self) -> FloatType<'ctx> {
        self.context.f64_type()
    }

    /// The low `bits` bits of `value`.
    pub fn int(&self, bits: u32, value: i64) -> Int<'ctx> {
        let low_bits = if bits < 64 {
            value as u64 & ((1 << bits) - 1)
        } else {
            value as u64
        };
        self.int_type(bits).const_int(low_bits, false)
    }

    /// The low `bits` bits of `value`, where `bits` is 64 or 128.
    pub fn wide_int(&self, bits: u32, value: u128) -> Int<'ctx> {
        let words = [value as u64, (value >> 64) as u64];
        let used = &words[..bits as usize / 64];
        self.int_type(bits).const_int_arbitrary_precision(used)
    }

    pub fn i64(&self, value: i64) -> Int<'ctx> {
        self.int(64, value)
    }

    /// A constant of the same type as `model`.
    pub fn int_like(&self, model: Int<'ctx>, value: i64) -> Int<'ctx> {
        self.int(model.get_type().get_bit_width(), value)
    }

    /// Any two-operand integer instruction. A result that overflows wraps round.
    pub fn binary(
        &self,
        opcode: InstructionOpcode,
        left: Int<'ctx>,
        right: Int<'ctx>,
        name: &str,
    ) -> Int<'ctx> {
        built(self.inner.build_binop(opcode, left, right, name)).into_int_value()
    }

    /// [`Self::binary`] with a constant on the right.
    pub fn binary_const(
        &self,
        opcode: InstructionOpcode,
        left: Int<'ctx>,
        right: i64,
        name: &str,
    ) -> Int<'ctx> {
        self.binary(opcode, left, self.int_like(left, right), name)
    }

    pub fn float_binary(
        &self,
        opcode: InstructionOpcode,
        left: Float<'ctx>,
        right: Float<'ctx>,
        name: &str,
    ) -> Float<'ctx> {
        built(self.inner.build_binop(opcode, left, right, name)).into_float_value()
    }

    /// A signed `Add`, `Sub` or `Mul`, and whether it overflowed.
    pub fn with_overflow(
        &self,
        opcode: InstructionOpcode,
        left: Int<'ctx>,
        right: Int<'ctx>,
        name: &str,
    ) -> (Int<'ctx>, Int<'ctx>) {
        let intrinsic = match opcode {
            InstructionOpcode::Add => "llvm.sadd.with.overflow",
            InstructionOpcode::Sub => "llvm.ssub.with.overflow",
            _ => "llvm.smul.with.overflow",
        };
        self.call_checked(intrinsic, [left, right], name)
    }

    /// [`Self::with_overflow`] for unsigned numbers.
    pub fn with_unsigned_overflow(
        &self,
        opcode: InstructionOpcode,
        left: Int<'ctx>,
        right: Int<'ctx>,
        name: &str,
    ) -> (Int<'ctx>, Int<'ctx>) {
        let intrinsic = match opcode {
            InstructionOpcode::Add => "llvm.uadd.with.overflow",
            InstructionOpcode::Sub => "llvm.usub.with.overflow",
            _ => "llvm.umul.with.overflow",
        };
        self.call_checked(intrinsic, [left, right], name)
    }

    fn call_checked(
        &self,
        intrinsic: &str,
        operands: [Int<'ctx>; 2],
        name: &str,
    ) -> (Int<'ctx>, Int<'ctx>) {
        let pair = self.intrinsic(intrinsic, &operands.map(Value::from), "checked");
        let field = |index: u32, name: &str| {
            let field = self
                .inner
                .build_extract_value(pair.into_struct_value(), index, name);
            built(field).into_int_value()
        };
        (field(0, name), field(1, "overflowed"))
    }

    /// Calls an intrinsic that is overloaded on the type of its first argument.
    pub fn intrinsic(&self, intrinsic: &str, arguments: &[Value<'ctx>], name: &str) -> Value<'ctx> {
        let overload: [BasicTypeEnum; 1] = [arguments[0].get_type()];
        let function = Intrinsic::find(intrinsic)
            .and_then(|found| found.get_declaration(&self.module, &overload));
        self.call_function(function.expect("LLVM has this intrinsic"), arguments, name)
            .expect("it returns a value")
    }

    pub fn compare(&self, predicate: IntPredicate, left: Int<'ctx>, right: Int<'ctx>) -> Int<'ctx> {
        built(self.inner.build_int_compare(predicate, left, right, ""))
    }

    /// [`Self::compare`] with a constant on the right.
    pub fn compare_const(&self, predicate: IntPredicate, left: Int<'ctx>, right: i64) -> Int<'ctx> {
        self.compare(predicate, left, self.int_like(left, right))
    }

    pub fn compare_float_with_zero(
        &self,
        predicate: FloatPredicate,
        value: Float<'ctx>,
    ) -> Int<'ctx> {
        built(
            self.inner
                .build_float_compare(predicate, value, self.float_type().const_zero(), ""),
        )
    }

    /// An integer with a bit for each lane of `vector`, set if the lane is
    /// zero.
    pub fn zero_lanes(&self, vector: VectorValue<'ctx>) -> Int<'ctx> {
        let kind = vector.get_type();
        let (equal, zeros) = (IntPredicate::EQ, kind.const_zero());
        let is_zero = built(self.inner.build_int_compare(equal, vector, zeros, ""));
        let mask_type = self.int_type(kind.get_size());
        built(self.inner.build_bit_cast(is_zero, mask_type, "zeros")).into_int_value()
    }

    pub fn select(
        &self,
        condition: Int<'ctx>,
        yes: Int<'ctx>,
        no: Int<'ctx>,
        name: &str,
    ) -> Int<'ctx> {
        built(self.inner.build_select(condition, yes, no, name)).into_int_value()
    }

    /// Zero-extends or truncates.
    pub fn zext_or_trunc(&self, value: Int<'ctx>, bits: u32) -> Int<'ctx> {
        let kind = self.int_type(bits);
        built(self.inner.build_int_cast_sign_flag(value, kind, false, ""))
    }

    /// Sign-extends or truncates.
    pub fn sext_or_trunc(&self, value: Int<'ctx>, bits: u32) -> Int<'ctx> {
        let kind = self.int_type(bits);
        built(self.inner.build_int_cast_sign_flag(value, kind, true, ""))
    }

    /// The nearest Float to a signed integer.
    pub fn int_to_float(&self, value: Int<'ctx>) -> Float<'ctx> {
        let kind = self.float_type();
        built(self.inner.build_signed_int_to_float(value, kind, ""))
    }

    pub fn unsigned_to_float(&self, value: Int<'ctx>) -> Float<'ctx> {
        let kind = self.float_type();
        built(self.inner.build_unsigned_int_to_float(value, kind, ""))
    }

    /// Rounds towards zero. The result must fit an `i64`.
    pub fn float_to_int(&self, value: Float<'ctx>, name: &str) -> Int<'ctx> {
        let kind = self.int_type(64);
        built(self.inner.build_float_to_signed_int(value, kind, name))
    }

    pub fn float_bits(&self, value: Float<'ctx>) -> Int<'ctx> {
        built(self.inner.build_bit_cast(value, self.int_type(64), "")).into_int_value()
    }
}
