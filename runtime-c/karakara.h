/* Karakara's debug instruction. */
#ifndef SM_KARAKARA_H
#define SM_KARAKARA_H

#include "runtime.h"

/* Prints the program and the machine's state. `names` has the name of every
 * instruction, each followed by a space. For each value of the accumulator,
 * `table` has the position after its label, or 0 if it has no label. */
void sm_karakara_debug(const char *names, int64_t position, int64_t accumulator,
                       int64_t flag, const uint8_t *stack, int64_t depth,
                       const uint32_t *table);

#endif
