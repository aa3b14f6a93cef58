/* Brainfuck's tape, which grows both ways, and strict input.
 * src/lang/brainfuck/tape.rs is the interpreter's. */
#include "brainfuck.h"

#include "private.h"

enum { FIRST_TAPE_SIZE = 4096 };

sm_tape_bounds sm_tape;
static uint8_t *tape_block;
static size_t tape_size, tape_margin;

static void set_tape_bounds(void) {
  sm_tape = (sm_tape_bounds){tape_block + tape_margin,
                             tape_block + tape_size - tape_margin};
}

uint8_t *sm_tape_start(size_t margin, sm_site site) {
  tape_margin = margin;
  tape_size = FIRST_TAPE_SIZE + 2 * margin;
  tape_block = memset(allocate_free_of_charge(tape_size, site), 0, tape_size);
  set_tape_bounds();
  return sm_tape.low;
}

uint8_t *sm_tape_grow(uint8_t *pointer, sm_site site) {
  bool leftward = pointer < sm_tape.low;
  size_t index = (size_t)(pointer - tape_block), old_size = tape_size;
  size_t needed =
      (size_t)(leftward ? sm_tape.low - pointer : pointer - sm_tape.high);
  tape_block = sm_grow(tape_block, &tape_size, needed, site);
  size_t extra = tape_size - old_size;
  if (leftward)
    memmove(tape_block + extra, tape_block, old_size);
  memset(leftward ? tape_block : tape_block + old_size, 0, extra);
  set_tape_bounds();
  return tape_block + index + (leftward ? extra : 0);
}

int64_t sm_get_character(sm_site site) {
  static const int64_t shortest[] = {0, 0x80, 0x800, 0x10000};
  int lead = sm_get_byte();
  if (lead < 0)
    sm_fail(site, "`,` at the end of input is an error under --strict");
  if (lead < 0x80)
    return lead;
  bool valid = lead >= 0xC0 && lead < 0xF8;
  int continuations = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  int64_t code = lead & 0x3F >> continuations;
  for (int i = 0; valid && i < continuations; i++) {
    int byte = sm_get_byte();
    valid = byte >= 0x80 && byte < 0xC0;
    code = code << 6 | (byte & 0x3F);
  }
  if (!valid || code < shortest[continuations] || code > 0x10FFFF ||
      code >> 11 == 0xD800 >> 11) {
    sm_fail(site, "the input is not UTF-8, which `,` reads under --strict");
  }
  return code;
}
