//! What compiled code and `runtime-c/modan/modan.h` agree on.

use crate::backend::{Builder, Member, Pointer, runtime_functions};
use crate::lang::modan::program::Register;

runtime_functions! {
    pub(super) enum Call {
        Run = "sm_modan_run",
        Spill = "sm_spill",
        Assign = "sm_assign",
        Calculate = "sm_calculate",
        CalculateApart = "sm_calculate_apart",
        ToFloat = "sm_to_float",
        IsNonzero = "sm_is_nonzero",
        IsNonnegative = "sm_is_nonnegative",
        SmallModulo = "sm_small_modulo",
        MultiplyModulo = "sm_multiply_modulo",
        FloatModulo = "sm_float_modulo",
        FloatModuloSmall = "sm_float_modulo_small",
        LeavesRemainder = "sm_leaves_remainder",
        PutValue = "sm_put_value",
        Push = "sm_push",
        Pop = "sm_pop",
        LabelNumber = "sm_label_number",
    }
}

/// The first word of an `sm_value`.
#[derive(Clone, Copy)]
pub(super) enum Tag {
    Small,
    Float,
    Big,
}

/// Odd words on the stack.
pub(super) const BOTTOM_MARK: i64 = 1;
pub(super) const FLOAT_MARK: i64 = 3;

/// An `sm_value`, as a debugger shows it.
pub(super) const VALUE_MEMBERS: [Member; 3] = [
    Member::Choice {
        name: "type",
        word: 0,
        choices: &["Integer", "Float", "BigInteger"],
    },
    Member::Integer {
        name: "integer",
        word: 1,
    },
    Member::Float {
        name: "real",
        word: 1,
    },
];

/// A register's place in memory: its tag, and then its payload.
pub(super) fn slot<'ctx>(builder: &Builder<'ctx>, register: Register) -> Pointer<'ctx> {
    builder.offset(
        64,
        builder.runtime_global("sm_registers"),
        2 * register as i64,
    )
}

pub(super) fn payload<'ctx>(builder: &Builder<'ctx>, register: Register) -> Pointer<'ctx> {
    builder.offset(64, slot(builder, register), 1)
}

pub(super) fn next_move<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.runtime_global("sm_next_move")
}

pub(super) fn stack_top<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.runtime_global("sm_stack")
}

pub(super) fn stack_end<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.offset(64, stack_top(builder), 1)
}
