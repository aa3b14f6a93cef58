/* Brainfuck's tape and input, and helpers for its generated code. */
#ifndef SM_BRAINFUCK_H
#define SM_BRAINFUCK_H

#include "runtime.h"

/* The tape's range. Generated code reaches cells by offsets from a *base*
 * pointer, which is kept between these two. Beyond each end lies a margin, as
 * wide as any unchecked offset from the pointer reaches. */
extern uint8_t *sm_tape_low, *sm_tape_high;

/* Returns the first cell. `margin` is in bytes, and a multiple of 8. */
uint8_t *sm_tape_start(size_t margin, sm_site site);
/* Grows the tape's range to hold a cell that lies outside it. The tape may
 * move, so this returns where that cell now is. */
__attribute__((cold)) uint8_t *sm_tape_grow(uint8_t *cell, sm_site site);

/* Returns `value`. The compiler cannot see that, so it must put all 32 bits in
 * a register, even if only the lowest byte is used. */
SM_INLINE uint32_t sm_in_whole_register(uint32_t value) {
  __asm__("" : "+r"(value));
  return value;
}

/* Runs a walk, a loop such as `[->>]`, 32 bytes at a time. Each round changes
 * every byte of the 32 at `base + first` to `(byte & kept) + added`, and then
 * moves `base` on by `advance`.
 *
 * It returns `base` before the round in which a byte that is not `ignored`
 * equals `sought`, or in which `base` would leave the tape's range. Each of the
 * last four arguments is four bytes that repeat all along the 32, as `Pattern`
 * in src/lang/brainfuck/vectors.rs describes. */
uint8_t *sm_walk_by_vectors(uint8_t *base, int64_t first, int64_t advance,
                            uint32_t ignored, uint32_t sought, uint32_t kept,
                            uint32_t added);

/* Whether any of `count` cells does not hold the value that `tests` has for it.
 * A test is the cell's distance from `base` in bytes, as an `int32_t`, and then
 * the `cell_size` bytes of the value, with no padding. */
int sm_any_cell_differs(const uint8_t *base, size_t cell_size,
                        const uint8_t *tests, size_t count);

/* Makes these bytes the whole input, as `--bang` does. */
void sm_embed_input(const uint8_t *bytes, size_t count);
/* The next byte of the input, or -1 at its end. */
int sm_get_cell_byte(void);
/* The code of the next UTF-8 character of the input, for `--strict`. */
int64_t sm_get_character(sm_site site);

#endif
