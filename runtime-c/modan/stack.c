/* The stack of values, in the words that modan.h describes. A mark at the
 * bottom stands in for a check. */
#include "private.h"

enum { FIRST_STACK_SIZE = 4096 };

sm_stack_bounds sm_stack;
static int64_t *stack_block;
static size_t stack_size;

static void start_stack(sm_site site) {
  stack_size = FIRST_STACK_SIZE;
  stack_block = allocate_free_of_charge(stack_size, site);
  stack_block[0] = SM_BOTTOM_MARK;
  sm_stack = (sm_stack_bounds){stack_block + 1,
                               stack_block + stack_size / sizeof(int64_t)};
}

static bool takes_one_word(const sm_value *x) {
  return x->tag == SM_BIG || (x->tag == SM_SMALL && x->small >= INT64_MIN / 2 &&
                              x->small <= INT64_MAX / 2);
}

int64_t *sm_push(int64_t *top, const sm_value *x) {
  if (x->tag == SM_BIG) {
    x->big->references++;
    *top++ = x->small + SM_BIG_MARK;
  } else if (takes_one_word(x)) {
    *top++ = x->small * 2;
  } else {
    *top++ = x->small;
    *top++ = x->tag == SM_FLOAT ? SM_FLOAT_MARK : SM_WIDE_MARK;
  }
  return top;
}

int64_t *sm_pop(int64_t *top, sm_value *x) {
  int64_t word = *--top;
  if (word % 2 == 0) {
    replace(x, (sm_value){.tag = SM_SMALL, .small = word / 2});
  } else if (word == SM_FLOAT_MARK || word == SM_WIDE_MARK) {
    replace(x, (sm_value){.tag = word == SM_FLOAT_MARK ? SM_FLOAT : SM_SMALL,
                          .small = *--top});
  } else {
    replace(x, (sm_value){.tag = SM_BIG, .small = word - SM_BIG_MARK});
  }
  return top;
}

static void push_checked(const sm_value *x, sm_site site) {
  ptrdiff_t missing =
      (takes_one_word(x) ? 1 : 2) - (sm_stack.end - sm_stack.top);
  if (missing > 0) {
    ptrdiff_t depth = sm_stack.top - stack_block;
    stack_block = sm_grow(stack_block, &stack_size,
                          (size_t)missing * sizeof(int64_t), site);
    sm_stack = (sm_stack_bounds){stack_block + depth,
                                 stack_block + stack_size / sizeof(int64_t)};
  }
  sm_stack.top = sm_push(sm_stack.top, x);
}

static void pop_checked(sm_value *x, sm_site site) {
  if (sm_stack.top[-1] == SM_BOTTOM_MARK)
    sm_fail(site, "cannot pop: the stack is empty");
  sm_stack.top = sm_pop(sm_stack.top, x);
}
