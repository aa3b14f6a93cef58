/* Buffered input. Once it has ended it stays ended, as in the interpreters. */
#include "private.h"

static struct {
  size_t next, count;
  bool ended;
  uint8_t bytes[1 << 16];
} input;

static size_t unread_input(void) {
  return input.count - input.next;
}

static bool refill_input(void) {
  if (input.ended)
    return false;
  /* The read may block, so a prompt has to show first. */
  flush();
  ptrdiff_t count = host->read(host->context, input.bytes, sizeof input.bytes);
  if (count < 0)
    host_failed();
  input.next = 0;
  input.count = (size_t)count;
  input.ended = count == 0;
  return !input.ended;
}

int sm_get_byte(void) {
  if (SM_UNLIKELY(!unread_input()) && !refill_input())
    return -1;
  return input.bytes[input.next++];
}
