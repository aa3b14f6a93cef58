/* Karakara's debug instruction, which prints the program and the machine in the
 * reference implementation's layout. docs/karakara.md describes the machine. */
#include "karakara.h"

#include "private.h"

enum { KARAKARA_TABLE_SIZE = 256 };

/* Prints one instruction a line, and returns how many there are. */
static int karakara_put_program(const char *names, int64_t position) {
  int index = 0;
  while (*names) {
    int length = (int)(strchr(names, ' ') - names);
    const char *arrow = index == position ? "->" : "  ";
    put_format("%s%d: %.*s \n", arrow, index, length, names);
    names += length + 1;
    index++;
  }
  return index;
}

static void karakara_put_table(const uint32_t *table) {
  const char *separator = "";
  for (int key = 0; key < KARAKARA_TABLE_SIZE; key++) {
    if (table[key] == 0)
      continue;
    /* An entry is a label's position plus 1, so that 0 can mean no label. */
    put_format("%s%d: %u", separator, key, table[key] - 1);
    separator = ", ";
  }
}

void sm_karakara_debug(const char *names, int64_t position, int64_t accumulator,
                       int64_t flag, const uint8_t *stack, int64_t depth,
                       const uint32_t *table) {
  put_format("program:\n");
  int count = karakara_put_program(names, position);
  put_format("pc: %d/%d\n", (int)position, count);
  put_format("A: %d\n", (int)accumulator);
  put_format("stack: [");
  for (int64_t i = 0; i < depth; i++)
    put_format("%s%d", i > 0 ? ", " : "", stack[i]);
  put_format("]\njump_table: {");
  karakara_put_table(table);
  put_format("}\ncompared: %s\n", flag ? "true" : "false");
}
