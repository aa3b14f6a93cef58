/* twn's DUMP system call, in the reference's layout. */
#include "twn.h"

#include <stdio.h>

#include "private.h"

enum { TWN_MEMORY_SIZE = 256 };

void sm_twn_dump(const uint8_t *stack, int64_t depth, const uint16_t *memory) {
  char text[TWN_MEMORY_SIZE * 32], *end = text, *full = text + sizeof text;
#define APPEND(...) (end += snprintf(end, (size_t)(full - end), __VA_ARGS__))
  APPEND("=== VM STATE ===\nSTACK : [");
  for (int64_t i = 0; i < depth; i++)
    APPEND("%s%d", i ? ", " : "", stack[i]);
  APPEND("]\nMEMORY: [");
  for (int first = 0, next = 0; first < TWN_MEMORY_SIZE; first = next) {
    while (next < TWN_MEMORY_SIZE && memory[next] == memory[first])
      next++;
    if (first)
      APPEND(", ");
    if (memory[first]) {
      APPEND("(Some(%d), %d)", memory[first] & 0xFF, next - first);
    } else {
      APPEND("(None, %d)", next - first);
    }
  }
  APPEND("]\n==================\n");
#undef APPEND
  flush();
  if (!host->write(host->context, SM_LOG, (const uint8_t *)text,
                   (size_t)(end - text)))
    host_failed();
}
