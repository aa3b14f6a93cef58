//! The binary interface between generated code and the runtime in `runtime-c/modan/`: the
//! functions that the code calls, and the constants that both sides must agree on.
//!
//! The runtime's headers document each function and constant under its C name. `agrees_with_c!`, at
//! the end of this file, makes a test that compares every constant here with the headers.

use crate::backend::{Builder, Pointer, agrees_with_c, runtime_functions};
#[cfg(test)]
use crate::lang::modan::{
    ir::{Operator, Type},
    moves::Operation,
    thresholds::UNCHECKED_CALLS,
};

runtime_functions! {
    pub(super) enum Call {
        Run = "sm_modan_run",
        Start = "sm_modan_start",
        EnableFloats = "sm_enable_floats",
        EnableStats = "sm_enable_stats",
        GiveUpRecursion = "sm_give_up_recursion",
        Record = "sm_record",
        IsExitDue = "sm_is_exit_due",
        CountExit = "sm_count_exit",
        Store = "sm_store",
        Calculate = "sm_calculate",
        PushRegister = "sm_push_register",
        PopRegister = "sm_pop_register",
        JumpTarget = "sm_jump_target",
        DebugStart = "sm_debug_start",
        DebugUpdate = "sm_debug_update",
        ShowRegisters = "sm_show_registers",
        ShowStack = "sm_show_stack",
        MakeIntrinsic = "sm_make_intrinsic",
        DebugDeclareArray = "sm_debug_declare_array",
        IsNatural = "sm_is_natural",
        ShareAsArray = "sm_share_as_array",
        CellOfWords = "sm_cell_of_words",
        LoadCell = "sm_load_cell",
        StoreCell = "sm_store_cell",
        StoreValue = "sm_store_value",
        ProductModulo = "sm_product_modulo",
        FloatFloorDiv = "sm_float_floor_div",
        PutFence = "sm_put_fence",
        IsAtFence = "sm_is_at_fence",
        Hop = "sm_hop_to",
        Operate = "sm_operate",
        Retain = "sm_retain",
        Release = "sm_release",
        BoxWide = "sm_box_wide",
        ToFloat = "sm_to_float",
        IsNonzero = "sm_is_nonzero",
        IsNonnegative = "sm_is_nonnegative",
        LabelNumber = "sm_label_number",
        SmallModulo = "sm_small_modulo",
        WideModulo = "sm_wide_modulo",
        WideModuloConstant = "sm_wide_modulo_constant",
        FloatModulo = "sm_float_modulo",
        PutValue = "sm_put_value",
        PutWhole = "sm_put_whole",
        PutShortText = "sm_put_short_text",
        PutText = "sm_put_text",
        PushSmall = "sm_push_small",
        PushDouble = "sm_push_double",
        PushWide = "sm_push_wide",
        PushBoxed = "sm_push_boxed",
        PopBoxed = "sm_pop_boxed",
    }
}

// The tags of boxed values. A tag is the first word of an `sm_value`. A small Integer has 0.
pub(super) const FLOAT_TAG: i64 = 1;
pub(super) const BIG_TAG: i64 = 2;
pub(super) const ARRAY_TAG: i64 = 3;

pub(super) const WORDS_PER_VALUE: i64 = 2;

/// An `sm_debug_register` consists of a value, this many words for a big Integer's bits, as
/// many for an array's cells, and a word of flags.
pub(super) const DEBUG_WORDS: i64 = 256;
pub(super) const WORDS_PER_DEBUG_REGISTER: i64 = WORDS_PER_VALUE + 2 * DEBUG_WORDS + 1;

// A *mark* is a word that tells the type of a value on the stack in memory. `stack.h` has the table
// of marks.
pub(super) const MARK_BITS: i64 = 3;
pub(super) const MARK_MASK: i64 = 7;
pub(super) const BOTTOM_MARK: i64 = 1;
pub(super) const FLOAT_MARK: i64 = 3;
pub(super) const WIDE_MARK: i64 = 5;
pub(super) const WHOLE_MARK: i64 = 11;
pub(super) const FORGOTTEN_MARK: i64 = 35;

/// The most words that one value takes on the stack in memory.
pub(super) const LONGEST_VALUE: usize = 3;

/// The most items that a snapshot may have: one for each register and slot, and one for the next
/// move.
pub(super) const MOST_ITEMS: usize = 255;

/// An `sm_form`: how compiled code holds one item of a snapshot.
#[derive(Clone, Copy)]
pub(super) enum StoredForm {
    Absent,
    Word,
    UnsignedWord,
    Wide,
    UnsignedWide,
    Double,
    Boxed,
    BoxOfArray,
    Literal,
}

/// An `sm_role`: which statement a move belongs to, where the runtime needs to know.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Plain,
    InCall,
    InRet,
    StartsIntrinsic,
}

/// An `sm_intrinsic_kind`.
#[derive(Clone, Copy)]
pub(super) enum StoredIntrinsic {
    SetLiteral,
    Divide,
    Load,
    Store,
}

/// An `sm_occasion`: why compiled code leaves by a snapshot.
#[derive(Clone, Copy)]
pub(super) enum Occasion {
    Onward,
    Failure,
    Return,
    FencedCall,
}

/// The address of a word of `sm_transfer`, the buffer through which compiled code and the
/// stepper hand each other values.
pub(super) fn transfer<'ctx>(builder: &Builder<'ctx>, word: usize) -> Pointer<'ctx> {
    builder.offset(64, builder.runtime_global("sm_transfer"), word as i64)
}

/// The address of the runtime's pointer to the top of the stack in memory.
pub(super) fn stack_top<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.runtime_global("sm_stack")
}

/// The address of the runtime's pointer to the highest top at which a value may be pushed.
pub(super) fn stack_limit<'ctx>(builder: &Builder<'ctx>) -> Pointer<'ctx> {
    builder.offset(64, stack_top(builder), 1)
}

agrees_with_c! {
    "SM_SMALL" => 0,
    "SM_FLOAT" => FLOAT_TAG,
    "SM_BIG" => BIG_TAG,
    "SM_ARRAY" => ARRAY_TAG,
    "sizeof(sm_value)" => 8 * WORDS_PER_VALUE,
    "offsetof(sm_value, small)" => 8,
    "SM_DEBUG_WORDS" => DEBUG_WORDS,
    "sizeof(sm_debug_register)" => 8 * WORDS_PER_DEBUG_REGISTER,
    "offsetof(sm_debug_register, bits)" => 8 * WORDS_PER_VALUE,
    "offsetof(sm_debug_register, cells)" => 8 * (WORDS_PER_VALUE + DEBUG_WORDS),
    "offsetof(sm_stack_bounds, limit)" => 8,
    "sizeof sm_turns_left" => 8,
    "sizeof sm_native_floor" => 8,
    "SM_MARK_BITS" => MARK_BITS,
    "SM_MARK_MASK" => MARK_MASK,
    "SM_BOTTOM_MARK" => BOTTOM_MARK,
    "SM_FLOAT_MARK" => FLOAT_MARK,
    "SM_WIDE_MARK" => WIDE_MARK,
    "SM_WHOLE_MARK" => WHOLE_MARK,
    "SM_FORGOTTEN_MARK" => FORGOTTEN_MARK,
    "SM_LONGEST_VALUE" => LONGEST_VALUE,
    "SM_MOST_ITEMS" => MOST_ITEMS,
    "SM_UNCHECKED_CALLS" => UNCHECKED_CALLS,
    "SM_ABSENT" => StoredForm::Absent,
    "SM_WORD" => StoredForm::Word,
    "SM_UNSIGNED_WORD" => StoredForm::UnsignedWord,
    "SM_WIDE" => StoredForm::Wide,
    "SM_UNSIGNED_WIDE" => StoredForm::UnsignedWide,
    "SM_DOUBLE" => StoredForm::Double,
    "SM_BOXED" => StoredForm::Boxed,
    "SM_BOX_OF_ARRAY" => StoredForm::BoxOfArray,
    "SM_LITERAL" => StoredForm::Literal,
    "SM_SET_LITERAL" => StoredIntrinsic::SetLiteral,
    "SM_DIVIDE" => StoredIntrinsic::Divide,
    "SM_LOAD" => StoredIntrinsic::Load,
    "SM_STORE" => StoredIntrinsic::Store,
    "SM_STARTS_INTRINSIC" => Role::StartsIntrinsic,
    "SM_IS_INTEGER" => Type::Integer,
    "SM_IS_FLOAT" => Type::Float,
    "SM_IS_EITHER" => Type::Either,
    "SM_PLAIN" => Role::Plain,
    "SM_IN_CALL" => Role::InCall,
    "SM_IN_RET" => Role::InRet,
    "SM_ONWARD" => Occasion::Onward,
    "SM_FAILURE" => Occasion::Failure,
    "SM_RETURN" => Occasion::Return,
    "SM_FENCED_CALL" => Occasion::FencedCall,
    "SM_MOV" => Operation::Mov,
    "SM_ADD" => Operator::Add,
    "SM_SUB" => Operator::Sub,
    "SM_MUL" => Operator::Mul,
    "SM_DIV" => Operator::Div,
    "SM_MOD" => Operator::Mod,
    "SM_PUSH" => Operation::Push,
    "SM_POP" => Operation::Pop,
    "SM_PUTC" => Operation::Putc,
    "SM_PUTN" => Operation::Putn,
    "SM_JUMP_IF" => Operation::JumpIf,
    "SM_JUMP_IFP" => Operation::JumpIfp,
    "SM_FLOOR_DIV" => Operator::FloorDiv,
}
