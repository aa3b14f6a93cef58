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
    sm_main,          sm_fail_with,       sm_grow,
    sm_get_byte,      sm_put_byte,        sm_put_integer,
    sm_put_float,     sm_tape_start,      sm_tape_grow,
    sm_get_character, &sm_tape,           sm_karakara_debug,
    sm_twn_dump,      sm_modan_run,       sm_store,
    sm_arithmetic,    sm_put_value,       sm_push,
    sm_pop,           sm_label_number,    sm_calculate_apart,
    sm_spill,         sm_multiply_modulo, sm_registers,
    &sm_stack,        &sm_next_move,
};
