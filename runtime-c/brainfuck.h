/* Brainfuck's tape, and the character input of its strict dialect. */
#ifndef SM_BRAINFUCK_H
#define SM_BRAINFUCK_H

#include "runtime.h"

/* The pointer is kept between these two. Beyond each lies a margin that any
 * offset from it stays within. */
typedef struct {
  uint8_t *low, *high;
} sm_tape_bounds;

extern sm_tape_bounds sm_tape;

/* Returns the first cell. `margin` is in bytes, and a multiple of 8. */
uint8_t *sm_tape_start(size_t margin, sm_site site);
/* Grows the tape to hold a pointer that has left its bounds, and returns where
 * that pointer now is. */
__attribute__((cold)) uint8_t *sm_tape_grow(uint8_t *pointer, sm_site site);
/* The code of the next UTF-8 character of the input. */
int64_t sm_get_character(sm_site site);

#endif
