/* twn's DUMP system call. */
#ifndef SM_TWN_H
#define SM_TWN_H

#include "runtime.h"

/* Writes the stack and the memory to the log. An unset cell of `memory` is 0,
 * and any other is its byte plus 0x100. */
void sm_twn_dump(const uint8_t *stack, int64_t depth, const uint16_t *memory);

#endif
