//! What compiled code and the headers in `runtime-c/modan/` agree on.

use crate::backend::{Builder, Member, Pointer, agrees_with_c, runtime_functions};
use crate::lang::modan::analysis::facts::Kind;
use crate::lang::modan::analysis::frames::FrameId;
use crate::lang::modan::analysis::held::MOST_HELD;
use crate::lang::modan::analysis::regions::Place;
use crate::lang::modan::analysis::tier::Tier;
#[cfg(test)]
use crate::lang::modan::program::Operation;
use crate::lang::modan::program::Register;

runtime_functions! {
    pub(super) enum Call {
        Run = "sm_modan_run",
        EnableFloats = "sm_enable_floats",
        Assign = "sm_assign",
        StoreWide = "sm_store_wide",
        Calculate = "sm_calculate",
        CalculateApart = "sm_calculate_apart",
        ToFloat = "sm_to_float",
        IsFloatMark = "sm_is_float_mark",
        FloatIn = "sm_float_in",
        IsNonzero = "sm_is_nonzero",
        IsNonnegative = "sm_is_nonnegative",
        SmallModulo = "sm_small_modulo",
        WideModulo = "sm_wide_modulo",
        WideModuloConstant = "sm_wide_modulo_constant",
        FloatModulo = "sm_float_modulo",
        FloatModuloSmall = "sm_float_modulo_small",
        LeavesRemainder = "sm_leaves_remainder",
        PutValue = "sm_put_value",
        PutWhole = "sm_put_whole",
        Push = "sm_push",
        PushSmall = "sm_push_small",
        PushWide = "sm_push_wide",
        Pop = "sm_pop",
        OpenFrame = "sm_open_frame",
        LabelNumber = "sm_label_number",
    }
}

/// The first word of an `sm_value`. Only the runtime makes the third tag, which
/// is for big Integers.
#[derive(Clone, Copy)]
pub(super) enum Tag {
    Small,
    Float,
}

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

// The marks on the stack, which `stack.h` explains.
pub(super) const MARK_BITS: i64 = 3;
pub(super) const MARK_MASK: i64 = 7;
pub(super) const BOTTOM_MARK: i64 = 1;
pub(super) const FLOAT_MARK: i64 = 3;
pub(super) const WIDE_MARK: i64 = 5;
pub(super) const WHOLE_MARK: i64 = 11;

const FRAME_MARK_STEP: i64 = 40;

pub(super) fn frame_mark(frame: FrameId) -> i64 {
    BOTTOM_MARK + (frame as i64 + 1) * FRAME_MARK_STEP
}

const KIND_BITS: usize = 3;
const PLACES: usize = Register::ALL.len() + MOST_HELD;

/// Both an `sm_value` and an `sm_words` have this many.
const WORDS_PER_VALUE: i64 = 2;

pub(super) fn place_number(place: Place) -> usize {
    match place {
        Place::Register(register) => register as usize,
        Place::Held(position) => Register::ALL.len() + position,
    }
}

/// The bits that stand for a kind at some position in a packed list of them.
pub(super) fn packed_kind(position: usize, kind: Kind) -> i64 {
    (kind as i64) << (KIND_BITS * position)
}

/// The bits of an `sm_exit` that ask for a tier.
pub(super) fn packed_tier(tier: Tier) -> i64 {
    (tier as i64) << (KIND_BITS * PLACES)
}

/// The address of a register's box, and so of its tag.
pub(super) fn slot<'ctx>(builder: &Builder<'ctx>, register: Register) -> Pointer<'ctx> {
    let registers = builder.runtime_global("sm_registers");
    builder.offset(64, registers, WORDS_PER_VALUE * register as i64)
}

pub(super) fn payload<'ctx>(builder: &Builder<'ctx>, register: Register) -> Pointer<'ctx> {
    builder.offset(64, slot(builder, register), 1)
}

/// Where a place's unboxed words cross to or from the stepper.
pub(super) fn transfer<'ctx>(builder: &Builder<'ctx>, place: Place) -> Pointer<'ctx> {
    let area = builder.runtime_global("sm_transfer");
    builder.offset(64, area, WORDS_PER_VALUE * place_number(place) as i64)
}

pub(super) fn next_move<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.runtime_global("sm_next_move")
}

pub(super) fn stack_top<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.runtime_global("sm_stack")
}

pub(super) fn stack_limit<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.offset(64, stack_top(builder), 1)
}

agrees_with_c! {
    "SM_SMALL" => Tag::Small,
    "SM_FLOAT" => Tag::Float,
    "SM_BIG" => 2,
    "sizeof(sm_value)" => 8 * WORDS_PER_VALUE,
    "offsetof(sm_value, small)" => 8,
    "sizeof(sm_words)" => 8 * WORDS_PER_VALUE,
    "offsetof(sm_words, high)" => 8,
    "offsetof(sm_stack_bounds, limit)" => 8,
    "SM_CHECKED_WORDS" => crate::lang::modan::analysis::held::CHECKED_WORDS,
    "sizeof(sm_next_move)" => 4,
    "SM_MARK_BITS" => MARK_BITS,
    "SM_MARK_MASK" => MARK_MASK,
    "SM_BOTTOM_MARK" => BOTTOM_MARK,
    "SM_FLOAT_MARK" => FLOAT_MARK,
    "SM_FRAME_MARK_STEP" => FRAME_MARK_STEP,
    "SM_WIDE_MARK" => WIDE_MARK,
    "SM_WHOLE_MARK" => WHOLE_MARK,
    "SM_LONGEST_VALUE" => crate::lang::modan::analysis::facts::LONGEST_VALUE,
    "SM_REGISTERS" => Register::ALL.len(),
    "SM_PLACES" => PLACES,
    "SM_KIND_BITS" => KIND_BITS,
    "SM_KIND_NONE" => Kind::Dead,
    "SM_KIND_SMALL" => Kind::Small,
    "SM_KIND_WIDE" => Kind::Wide,
    "SM_KIND_UNSIGNED_WIDE" => Kind::UnsignedWide,
    "SM_KIND_WHOLE" => Kind::Whole,
    "SM_KIND_FLOAT" => Kind::Float,
    "SM_KIND_BOXED_INTEGER" => Kind::Integer,
    "(sm_exit)1 << SM_EXIT_TIER_SHIFT" => packed_tier(Tier::ALL[1]),
    "SM_MOV" => Operation::Mov,
    "SM_ADD" => Operation::Add,
    "SM_SUB" => Operation::Sub,
    "SM_MUL" => Operation::Mul,
    "SM_DIV" => Operation::Div,
    "SM_MOD" => Operation::Mod,
    "SM_PUSH" => Operation::Push,
    "SM_POP" => Operation::Pop,
    "SM_PUTC" => Operation::Putc,
    "SM_PUTN" => Operation::Putn,
    "SM_JUMP_IF" => Operation::JumpIf,
    "SM_JUMP_IFP" => Operation::JumpIfp,
}
