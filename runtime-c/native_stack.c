/* A *native stack* is the processor's stack of calls, as opposed to a program's
   own stack of values. This file makes one of known size, for recursion and for
   GMP, which keeps working space there. The thread's own stack may be too small
   for those, as under `ulimit -s`. Under `ulimit -v` it may be unable to grow.
 */
#include <stdlib.h>
#include <ucontext.h>

#include "private.h"

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define SM_KEEPS_ITS_STACK
#endif
#endif

/* Extra room for code that does not check the stack's depth: some generated
   calls, the runtime, GMP and the host. */
enum { NATIVE_MARGIN = 1 << 20 };

static void *native_stack;

#ifdef SM_KEEPS_ITS_STACK
/* AddressSanitizer cannot follow a change of stack. */
static size_t restart_on_native_stack(size_t size) {
  return size < NATIVE_MARGIN ? size : NATIVE_MARGIN;
}
#else
static void run_and_end(void) {
  end_run(running_program());
}

static size_t restart_on_native_stack(size_t size) {
  if (native_stack)
    return size;
  static ucontext_t inside;
  getcontext(&inside);
  inside.uc_stack.ss_size = size + NATIVE_MARGIN;
  inside.uc_stack.ss_sp = native_stack = malloc(inside.uc_stack.ss_size);
  if (!native_stack)
    memory_refused(0);
  makecontext(&inside, run_and_end, 0);
  setcontext(&inside);
  __builtin_unreachable();
}
#endif

static void free_native_stack(void) {
  free(native_stack);
  native_stack = NULL;
}
