/* Brainfuck's tape, which grows both ways, and its input. tape.rs and io.rs in
 * src/lang/brainfuck do the same for the interpreters and the quick tier. */
#include "brainfuck.h"

#include "private.h"

enum { FIRST_TAPE_SIZE = 4096 };

uint8_t *sm_tape_low, *sm_tape_high;
/* The whole tape, with both margins. Sizes are in bytes. */
static uint8_t *tape_block;
static size_t tape_size, tape_margin;

static void set_tape_range(void) {
  sm_tape_low = tape_block + tape_margin;
  sm_tape_high = tape_block + tape_size - tape_margin;
}

uint8_t *sm_tape_start(size_t margin, sm_site site) {
  tape_margin = margin;
  tape_size = FIRST_TAPE_SIZE + 2 * margin;
  tape_block = allocate_free_of_charge(tape_size, site);
  memset(tape_block, 0, tape_size);
  set_tape_range();
  return sm_tape_low;
}

uint8_t *sm_tape_grow(uint8_t *cell, sm_site site) {
  /* The cell may lie outside the block, so addresses are taken as integers. */
  intptr_t index = (intptr_t)cell - (intptr_t)tape_block;
  intptr_t left_excess = (intptr_t)sm_tape_low - (intptr_t)cell;
  intptr_t right_excess = (intptr_t)cell - (intptr_t)sm_tape_high;
  bool leftward = left_excess > 0;

  size_t old_size = tape_size;
  size_t needed = (size_t)(leftward ? left_excess : right_excess);
  tape_block = sm_grow(tape_block, &tape_size, needed, site);
  size_t added = tape_size - old_size;
  if (leftward) {
    /* The new bytes were added on the right, so the old ones move over. */
    memmove(tape_block + added, tape_block, old_size);
    memset(tape_block, 0, added);
    index += (intptr_t)added;
  } else {
    memset(tape_block + old_size, 0, added);
  }
  set_tape_range();
  return tape_block + index;
}

/* A walk's vector of 32 bytes is handled in two halves, because not every
 * processor has vector registers wider than 16 bytes. */
typedef uint8_t half_vector __attribute__((vector_size(16), aligned(1)));
typedef uint32_t four_patterns __attribute__((vector_size(16)));
typedef uint64_t two_words __attribute__((vector_size(16)));

/* Repeats a pattern of four bytes to fill half a vector. */
static half_vector spread_word(uint32_t pattern) {
  return (half_vector)(four_patterns){pattern, pattern, pattern, pattern};
}

uint8_t *sm_walk_by_vectors(uint8_t *base, int64_t first, int64_t advance,
                            uint32_t ignored, uint32_t sought, uint32_t kept,
                            uint32_t added) {
  intptr_t room = advance < 0 ? base - sm_tape_low : sm_tape_high - base;
  for (; room >= 2 * (intptr_t)sizeof(half_vector); base += advance) {
    half_vector *halves = (half_vector *)(base + first);
    half_vector is_sought = (half_vector)((halves[0] == spread_word(sought)) |
                                          (halves[1] == spread_word(sought)));
    two_words stops = (two_words)(is_sought & ~spread_word(ignored));
    if (stops[0] | stops[1])
      break;
    halves[0] = (halves[0] & spread_word(kept)) + spread_word(added);
    halves[1] = (halves[1] & spread_word(kept)) + spread_word(added);
    room -= 2 * sizeof(half_vector);
  }
  return base;
}

int sm_any_cell_differs(const uint8_t *base, size_t cell_size,
                        const uint8_t *tests, size_t count) {
  for (size_t test = 0; test < count; test++) {
    int32_t distance;
    memcpy(&distance, tests, sizeof distance);
    tests += sizeof distance;
    for (size_t byte = 0; byte < cell_size; byte++)
      if ((base + distance)[byte] != *tests++)
        return 1;
  }
  return 0;
}

/* What is left of the embedded input. Both are NULL if there is none. */
static const uint8_t *embedded_next, *embedded_end;

void sm_embed_input(const uint8_t *bytes, size_t count) {
  embedded_next = bytes;
  embedded_end = bytes + count;
}

int sm_get_cell_byte(void) {
  if (SM_LIKELY(!embedded_next))
    return sm_get_byte();
  return embedded_next < embedded_end ? *embedded_next++ : -1;
}

static _Noreturn void not_utf8(sm_site site) {
  sm_fail(site, "input-not-utf8");
}

int64_t sm_get_character(sm_site site) {
  int lead = sm_get_cell_byte();
  if (lead < 0)
    sm_fail(site, "input-ended");
  if (lead < 0x80)
    return lead;
  if (lead < 0xC0 || lead >= 0xF8)
    not_utf8(site);

  int continuations = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  int64_t code = lead & (0x3F >> continuations);
  for (int i = 0; i < continuations; i++) {
    int byte = sm_get_cell_byte();
    if (byte < 0x80 || byte >= 0xC0)
      not_utf8(site);
    code = (code << 6) | (byte & 0x3F);
  }

  /* UTF-8 forbids writing a code with more bytes than it needs. */
  static const int64_t smallest_code[] = {0, 0x80, 0x800, 0x10000};
  bool is_overlong = code < smallest_code[continuations];
  bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (is_overlong || is_surrogate || code > 0x10FFFF)
    not_utf8(site);
  return code;
}
