/* Brainfuck's tape and input. */
#ifndef SM_BRAINFUCK_H
#define SM_BRAINFUCK_H

#include "runtime.h"

/* The tape's range: the base pointer is kept between these two. Beyond each
 * lies a margin, as wide as any unchecked offset from the pointer reaches. */
extern uint8_t *sm_tape_low, *sm_tape_high;

/* Returns the first cell. `margin` is in bytes, and a multiple of 8. */
uint8_t *sm_tape_start(size_t margin, sm_site site);
/* Grows the tape's range to hold a cell that lies outside it. The tape may
 * move, so this returns where that cell now is. */
__attribute__((cold)) uint8_t *sm_tape_grow(uint8_t *cell, sm_site site);

/* Makes these bytes the whole input, as `--bang` does. */
void sm_embed_input(const uint8_t *bytes, size_t count);
/* The next byte of the input, or -1 at its end. */
int sm_get_cell_byte(void);
/* The code of the next UTF-8 character of the input, for `--strict`. */
int64_t sm_get_character(sm_site site);

#endif
