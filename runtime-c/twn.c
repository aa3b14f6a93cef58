/* twn's DUMP system call, which logs the stack and the memory in the layout of
 * the reference implementation. docs/twn.md describes the machine. */
#include "twn.h"

#include <stdarg.h>
#include <stdio.h>

#include "private.h"

enum { TWN_MEMORY_SIZE = 256 };

/* The text of a dump, which is written in one piece. The buffer cannot
 * overflow: memory and the stack have 256 entries each, and the texts of one
 * memory entry and one stack entry together take well under 32 bytes. */
typedef struct {
  size_t length;
  char bytes[TWN_MEMORY_SIZE * 32];
} twn_text;

__attribute__((format(printf, 2, 3))) static void
twn_append(twn_text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *end = text->bytes + text->length;
  size_t room = sizeof text->bytes - text->length;
  text->length += (size_t)vsnprintf(end, room, format, arguments);
  va_end(arguments);
}

/* Memory is shown as runs of equal cells, each with its length. */
static void twn_append_memory(twn_text *text, const uint16_t *memory) {
  int start = 0;
  while (start < TWN_MEMORY_SIZE) {
    uint16_t cell = memory[start];
    int end = start + 1;
    while (end < TWN_MEMORY_SIZE && memory[end] == cell)
      end++;
    const char *separator = start > 0 ? ", " : "";
    if (cell == 0)
      twn_append(text, "%s(None, %d)", separator, end - start);
    else
      twn_append(text, "%s(Some(%d), %d)", separator, cell & 0xFF, end - start);
    start = end;
  }
}

void sm_twn_dump(const uint8_t *stack, int64_t depth, const uint16_t *memory) {
  twn_text text = {0};
  twn_append(&text, "=== VM STATE ===\nSTACK : [");
  for (int64_t i = 0; i < depth; i++)
    twn_append(&text, "%s%d", i > 0 ? ", " : "", stack[i]);
  twn_append(&text, "]\nMEMORY: [");
  twn_append_memory(&text, memory);
  twn_append(&text, "]\n==================\n");

  /* The output so far goes first, since the two often share a terminal. */
  flush();
  const uint8_t *bytes = (const uint8_t *)text.bytes;
  if (!host->write(host->context, SM_LOG, bytes, text.length))
    host_failed();
}
