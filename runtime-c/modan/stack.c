/* The slow paths of the stack in memory: pushing and popping a value of any
   type, and growing. stack.h says which words stand for which value. */
#include "private.h"

enum { FIRST_STACK_SIZE = 4096 };

/* Compiled code tests for more room than its pushes take, and leaves the pushes
   to the stepper if there is less. So the stack grows while this many words are
   still free. Otherwise a program that hovers near the end of the stack would
   keep leaving compiled code, without ever making the stack grow. */
enum { COMFORTABLE_ROOM = 384 };

sm_stack_bounds sm_stack;
static int64_t *stack_block;
static size_t stack_size;

static ptrdiff_t stack_room(void) {
  return stack_block + stack_size / sizeof(int64_t) - sm_stack.top;
}

static void start_stack(void) {
  forgotten_on_stack = 0;
  /* Compiled code may read the top two words before it tests either. So there
     is one more word under the bottom mark, which does not count against the
     memory limit. */
  stack_size = FIRST_STACK_SIZE + sizeof(int64_t);
  stack_block = allocate_free_of_charge(stack_size, 0);
  stack_block[0] = stack_block[1] = SM_BOTTOM_MARK;
  sm_stack.top = stack_block + 2;
}

/* Whether an Integer has at most 125 bits with its sign, which leaves 3 for a
   mark. */
static bool fits_two_words(wide_integer wide) {
  return wide.magnitude < ((sm_uint128)1 << 124) + wide.negative;
}

int64_t *sm_push(int64_t *top, int64_t tag, int64_t payload) {
  const sm_value *x = &(sm_value){tag, {payload}};
  if (tag == SM_SMALL)
    return sm_push_small(top, payload, false, false);
  if (is_whole(x))
    return sm_push_small(top, (int64_t)x->real, true, true);
  /* A box this small does not count against the memory limit, so such boxes
     must not pile up on the stack. Push the number itself. */
  if (tag == SM_ARRAY && x->big->capacity <= WIDE_LIMBS) {
    sm_value number = share_as_number(*x);
    top = sm_push(top, number.tag, number.small);
    sm_release(number.tag, number.small);
    return top;
  }
  wide_integer wide;
  if (tag == SM_FLOAT) {
    *top++ = payload;
    *top++ = SM_FLOAT_MARK;
  } else if (tag == SM_FORGOTTEN) {
    forgotten_on_stack++;
    for (int i = 0; i < SM_LONGEST_VALUE; i++)
      *top++ = SM_FORGOTTEN_MARK;
  } else if (!as_wide(x, &wide)) {
    x->big->references++;
    *top++ = payload + SM_BIG_MARK;
  } else if (fits_two_words(wide)) {
    sm_uint128 bits = twos_complement(wide);
    top = sm_push_wide(top, (uint64_t)bits, (int64_t)(bits >> 64));
  } else {
    *top++ = (int64_t)wide.magnitude;
    *top++ = (int64_t)(wide.magnitude >> 64);
    *top++ = wide.negative ? SM_NEGATIVE_MARK : SM_POSITIVE_MARK;
  }
  return top;
}

int64_t *sm_pop(int64_t *top) {
  int64_t word = *--top;
  sm_result = (sm_value){.tag = SM_SMALL, .small = word >> 1};
  if (word % 2 == 0)
    return top;
  if (word == SM_FLOAT_MARK) {
    sm_result = (sm_value){.tag = SM_FLOAT, .small = *--top};
  } else if (word == SM_WHOLE_MARK) {
    sm_result = (sm_value){.tag = SM_FLOAT, .real = (double)*--top};
  } else if (word == SM_FORGOTTEN_MARK) {
    forgotten_on_stack--;
    sm_result = (sm_value){.tag = SM_FORGOTTEN};
    top -= SM_LONGEST_VALUE - 1;
  } else if ((word & SM_MARK_MASK) == SM_BIG_MARK) {
    sm_result = (sm_value){.tag = SM_BIG, .small = word - SM_BIG_MARK};
    if (sm_result.big->is_array)
      sm_result.tag = SM_ARRAY;
  } else if ((word & SM_MARK_MASK) == SM_WIDE_MARK) {
    uint64_t high = (uint64_t)(word >> SM_MARK_BITS);
    store_wide(&sm_result, from_words((uint64_t) * --top, high, true));
  } else {
    top -= 2;
    sm_uint128 magnitude = (sm_uint128)top[1] << 64 | (uint64_t)top[0];
    store_wide(&sm_result, (wide_integer){magnitude, word == SM_NEGATIVE_MARK});
  }
  return top;
}

static bool try_pop(sm_value *x) {
  if (sm_stack.top[-1] == SM_BOTTOM_MARK)
    return false;
  sm_stack.top = sm_pop_boxed(x, sm_stack.top);
  return true;
}

void sm_pop_register(sm_value *x, sm_site site) {
  sm_value popped;
  if (!try_pop(&popped))
    sm_fail(site, "empty-stack");
  replace(x, popped);
}

/* The stack grows early only far from the memory limit. Far from the limit, the
   sizes that the stack grows to do not depend on when it grows, so growing
   early cannot change the move at which the limit stops a program. */
static bool should_grow_early(ptrdiff_t room) {
  return room < COMFORTABLE_ROOM && memory_left() / 16 > stack_size;
}

void sm_push_register(const sm_value *x, sm_site site) {
  ptrdiff_t room = stack_room();
  if (SM_LIKELY(room >= COMFORTABLE_ROOM)) {
    sm_stack.top = sm_push_boxed(sm_stack.top, x->tag, x->small);
    return;
  }
  /* Encode the value elsewhere first, to learn how many words it takes. */
  int64_t words[SM_LONGEST_VALUE];
  ptrdiff_t count = sm_push(words, x->tag, x->small) - words;
  if (count > room || should_grow_early(room)) {
    ptrdiff_t depth = sm_stack.top - stack_block;
    size_t missing = count > room ? (size_t)(count - room) : 0;
    stack_block =
        sm_grow(stack_block, &stack_size, missing * sizeof(int64_t), site);
    sm_stack.top = stack_block + depth;
  }
  for (ptrdiff_t i = 0; i < count; i++)
    *sm_stack.top++ = words[i];
}

static void push_and_release(sm_value x, sm_site site) {
  sm_push_register(&x, site);
  sm_release(x.tag, x.small);
}
