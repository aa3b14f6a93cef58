/* Karakara's debug instruction, in the reference's layout. */
#include "karakara.h"

#include "private.h"

void sm_karakara_debug(const char *names, int64_t position, int64_t accumulator,
                       int64_t flag, const uint8_t *stack, int64_t depth,
                       const uint32_t *table) {
  put_format("program:\n");
  int count = 0;
  for (const char *end; (end = strchr(names, ' ')); names = end + 1, count++) {
    put_format("%s%d: %.*s \n", count == position ? "->" : "  ", count,
               (int)(end - names), names);
  }
  put_format("pc: %d/%d\nA: %d\nstack: [", (int)position, count,
             (int)accumulator);
  for (int64_t i = 0; i < depth; i++)
    put_format("%s%d", i ? ", " : "", stack[i]);
  put_format("]\njump_table: {");
  for (int key = 0, shown = 0; key < 256; key++) {
    if (table[key])
      put_format("%s%d: %u", shown++ ? ", " : "", key, table[key] - 1);
  }
  put_format("}\ncompared: %s\n", flag ? "true" : "false");
}
