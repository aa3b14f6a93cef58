/* Bounds the depth of *native* calls, which are the processor's own, so that
   the processor's stack cannot overflow.

   Compiled code compares its stack pointer with sm_native_floor before it
   recurses. If the recursion is too deep, compiled code leaves: every native
   call returns, and the values in their frames move to the program's stack in
   memory. The recursion then goes on from there, with the native stack empty
   again. */
#include <sys/resource.h>

#include "private.h"

enum {
  LARGEST_NATIVE_STACK = 64 << 20,
  /* A call takes at least its return address, and keeps the stack aligned. */
  SMALLEST_NATIVE_FRAME = 16,
};

uintptr_t sm_native_floor;
static size_t native_size;

static void limit_native_calls(uint64_t calls) {
  uint64_t most = native_size / SMALLEST_NATIVE_FRAME;
  size_t bytes = (calls < most ? calls : most) * SMALLEST_NATIVE_FRAME;
  sm_native_floor = (uintptr_t)__builtin_frame_address(0) - bytes;
}

/* The size for the native stack. Under a ulimit on memory, the stack takes only
   a 32nd of the limit, and leaves the rest for the program's data. */
static size_t affordable_size(void) {
  uint64_t size = LARGEST_NATIVE_STACK;
  struct rlimit limit;
  if (!getrlimit(RLIMIT_AS, &limit) && limit.rlim_cur / 32 < size)
    size = limit.rlim_cur / 32;
  if (!getrlimit(RLIMIT_DATA, &limit) && limit.rlim_cur / 32 < size)
    size = limit.rlim_cur / 32;
  return size;
}

static void prepare_native_stack(bool recurses) {
  native_size = restart_on_native_stack(recurses ? affordable_size() : 0);
}

void sm_give_up_recursion(void) {
  /* The host will run the program again, and that run prints the report of
     --stats. */
  after_run = NULL;
  end_run(SM_TOO_DEEP);
}
