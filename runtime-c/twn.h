/* twn's DUMP system call. */
#ifndef SM_TWN_H
#define SM_TWN_H

#include "runtime.h"

/* A cell of `memory` is 0 while unset, and after that its value with bit 8 set.
 */
void sm_twn_dump(const uint8_t *stack, int64_t depth, const uint16_t *memory);

#endif
