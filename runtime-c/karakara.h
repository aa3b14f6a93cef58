/* Karakara's debug instruction. */
#ifndef SM_KARAKARA_H
#define SM_KARAKARA_H

#include "runtime.h"

/* `names` has each instruction's name and a space. `table` holds the position
 * after each label, or 0. */
void sm_karakara_debug(const char *names, int64_t position, int64_t accumulator,
                       int64_t flag, const uint8_t *stack, int64_t depth,
                       const uint32_t *table);

#endif
