/* A stack of known size for native recursion. The thread's own may be small,
   and under a limit on address space it may be unable to grow. Recursion that
   would go deeper leaves compiled code, its frames move to the program's stack
   in memory, and it goes on from the top of this one. */
#include <sys/resource.h>
#include <ucontext.h>

#include "private.h"

enum {
  LARGEST_NATIVE_STACK = 64 << 20,
  /* For calls that are not checked, the runtime, GMP and the host. */
  NATIVE_MARGIN = 1 << 20,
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

static size_t affordable_size(void) {
  uint64_t size = LARGEST_NATIVE_STACK;
  struct rlimit limit;
  if (!getrlimit(RLIMIT_AS, &limit) && limit.rlim_cur / 32 < size)
    size = limit.rlim_cur / 32;
  if (!getrlimit(RLIMIT_DATA, &limit) && limit.rlim_cur / 32 < size)
    size = limit.rlim_cur / 32;
  return size;
}

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define SM_KEEPS_ITS_STACK
#endif
#endif

static void run_on_native_stack(void (*run)(void)) {
  native_size = affordable_size();
#ifdef SM_KEEPS_ITS_STACK
  /* AddressSanitizer cannot follow a change of stack. */
  native_size = NATIVE_MARGIN;
  run();
#else
  static ucontext_t outside, inside;
  getcontext(&inside);
  inside.uc_link = &outside;
  inside.uc_stack.ss_size = native_size + NATIVE_MARGIN;
  inside.uc_stack.ss_sp = allocate_free_of_charge(inside.uc_stack.ss_size, 0);
  makecontext(&inside, run, 0);
  swapcontext(&outside, &inside);
#endif
}
