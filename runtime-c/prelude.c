/* The bitcode that every module starts from: the inline functions, and a
   declaration of everything else that generated code uses. The compiler reads
   signatures from here, so the two cannot drift apart. */
#define SM_INLINE

#include "brainfuck.h"
#include "karakara.h"
#include "modan/modan.h"
#include "runtime.h"
#include "twn.h"

/* C emits a declaration only when something refers to it. */
const void *const sm_declarations[] = {
    sm_main,
    sm_fail_with,
    sm_grow,
    sm_get_byte,
    sm_put_byte,
    sm_put_integer,
    sm_put_float,
    sm_tape_start,
    sm_tape_grow,
    sm_get_character,
    sm_walk_by_vectors,
    sm_any_cell_differs,
    &sm_tape_low,
    &sm_tape_high,
    sm_embed_input,
    sm_get_cell_byte,
    sm_karakara_debug,
    sm_twn_dump,
    sm_put_text,
    sm_enable_floats,
    sm_modan_run,
    sm_modan_start,
    sm_store,
    sm_calculate,
    sm_put_value,
    sm_put_whole,
    sm_push_register,
    sm_pop_register,
    sm_label_number,
    sm_jump_target,
    sm_make_intrinsic,
    sm_share_as_array,
    sm_product_modulo,
    &sm_literals,
    sm_give_up_recursion,
    sm_record,
    sm_is_exit_due,
    sm_enable_stats,
    sm_count_exit,
    sm_registers,
    sm_transfer,
    &sm_stack,
    &sm_turns_left,
    &sm_native_floor,
    sm_debug_registers,
    sm_debug_start,
    sm_debug_declare_array,
    sm_debug_update,
    sm_show_registers,
    sm_show_stack,
};

/* The structs that generated code fills in, with Builder::runtime_struct. These
   variables are never defined. They are declared because that is the only way
   to keep a struct's name in the bitcode in every version of clang. */
extern const sm_settings sm_settings_layout;
extern const sm_modan_program sm_modan_program_layout;
extern const sm_move sm_move_layout;
extern const sm_code sm_code_layout;
extern const sm_function sm_function_layout;
extern const sm_entry sm_entry_layout;
extern const sm_snapshot sm_snapshot_layout;
extern const sm_item sm_item_layout;
extern const sm_range sm_range_layout;
extern const sm_intrinsic sm_intrinsic_layout;
extern const sm_literal sm_literal_layout;
extern const sm_label sm_label_layout;
extern const sm_big_label sm_big_label_layout;

const void *const sm_layouts[] = {
    &sm_settings_layout, &sm_modan_program_layout, &sm_move_layout,
    &sm_entry_layout,    &sm_code_layout,          &sm_function_layout,
    &sm_snapshot_layout, &sm_item_layout,          &sm_range_layout,
    &sm_label_layout,    &sm_big_label_layout,     &sm_intrinsic_layout,
    &sm_literal_layout,
};
