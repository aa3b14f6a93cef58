/* Pushes and pops any value, in the words that stack.h describes. */
#include "private.h"

enum { FIRST_STACK_SIZE = 4096 };

/* Compiled code asks for more room than its pushes take, and leaves
   them to the stepper if there is less. Growing this many words early keeps a
   program that hovers near the end of the stack out of the stepper. */
enum { COMFORTABLE_ROOM = 4 * SM_CHECKED_WORDS };

sm_stack_bounds sm_stack;
static int64_t *stack_block;
static size_t stack_size;
static const sm_frame *stack_frames;

static void set_stack_depth(ptrdiff_t depth) {
  sm_stack.top = stack_block + depth;
  sm_stack.limit =
      stack_block + stack_size / sizeof(int64_t) - SM_CHECKED_WORDS;
}

static ptrdiff_t stack_room(void) {
  return sm_stack.limit + SM_CHECKED_WORDS - sm_stack.top;
}

static void start_stack(const sm_frame *frames) {
  stack_frames = frames;
  stack_size = FIRST_STACK_SIZE;
  stack_block = allocate_free_of_charge(stack_size, 0);
  stack_block[0] = SM_BOTTOM_MARK;
  set_stack_depth(1);
}

static bool fits_two_words(wide_integer wide) {
  return wide.magnitude < ((sm_uint128)1 << 124) + wide.negative;
}

int64_t *sm_push(int64_t *top, const sm_value *x) {
  if (x->tag == SM_SMALL)
    return sm_push_small(top, x->small);
  wide_integer wide;
  if (is_whole(x)) {
    *top++ = (int64_t)x->real;
    *top++ = SM_WHOLE_MARK;
  } else if (x->tag == SM_FLOAT) {
    *top++ = x->small;
    *top++ = SM_FLOAT_MARK;
  } else if (!as_wide(x, &wide)) {
    x->big->references++;
    *top++ = x->small + SM_BIG_MARK;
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

static bool is_frame_mark(int64_t word) {
  return (word & SM_MARK_MASK) == SM_BOTTOM_MARK && word != SM_BOTTOM_MARK;
}

void sm_open_frame(int64_t *top) {
  if (!is_frame_mark(top[-1]))
    return;
  const sm_frame *frame = &stack_frames[top[-1] / SM_FRAME_MARK_STEP - 1];
  *--top = frame->label * 2;
  for (uint32_t kinds = frame->kinds; kinds; kinds >>= SM_KIND_BITS) {
    sm_kind kind = kinds & SM_KIND_MASK;
    if (kind == SM_KIND_SMALL) {
      *--top *= 2;
    } else {
      top -= 2;
      top[1] = kind == SM_KIND_WHOLE ? SM_WHOLE_MARK : SM_FLOAT_MARK;
    }
  }
}

static int64_t *peek(int64_t *top, sm_value *x) {
  sm_open_frame(top);
  int64_t word = *--top;
  if (word % 2 == 0) {
    sm_assign(x, SM_SMALL, word / 2);
  } else if (word == SM_BOTTOM_MARK) {
    return NULL;
  } else if (sm_is_float_mark(word)) {
    replace(x, (sm_value){.tag = SM_FLOAT, .real = sm_float_in(--top)});
  } else if ((word & SM_MARK_MASK) == SM_BIG_MARK) {
    sm_store(x, SM_BIG, word - SM_BIG_MARK);
  } else if ((word & SM_MARK_MASK) == SM_WIDE_MARK) {
    int64_t low = *--top;
    sm_store_wide(x, (uint64_t)low, (uint64_t)(word >> SM_MARK_BITS), true);
  } else {
    top -= 2;
    sm_uint128 magnitude = (sm_uint128)top[1] << 64 | (uint64_t)top[0];
    store_wide(x, (wide_integer){magnitude, word == SM_NEGATIVE_MARK});
  }
  return top;
}

int64_t *sm_pop(int64_t *top, sm_value *x) {
  int64_t *new_top = peek(top, x);
  if ((top[-1] & SM_MARK_MASK) == SM_BIG_MARK)
    sm_release_big(x->big);
  return new_top;
}

/* Far from the limit the stack grows by the same steps whenever it is asked to,
   so growing early cannot change where the limit stops a program. */
static bool should_grow_early(ptrdiff_t room) {
  return room < COMFORTABLE_ROOM && memory_left() / 16 > stack_size;
}

static void push_checked(const sm_value *x, sm_site site) {
  int64_t words[SM_LONGEST_VALUE];
  ptrdiff_t count = sm_push(words, x) - words;
  ptrdiff_t room = stack_room();
  if (count > room || should_grow_early(room)) {
    ptrdiff_t depth = sm_stack.top - stack_block;
    size_t missing = count > room ? (size_t)(count - room) : 0;
    stack_block =
        sm_grow(stack_block, &stack_size, missing * sizeof(int64_t), site);
    set_stack_depth(depth);
  }
  for (ptrdiff_t i = 0; i < count; i++)
    *sm_stack.top++ = words[i];
}

static void pop_checked(sm_value *x, sm_site site) {
  sm_stack.top = sm_pop(sm_stack.top, x);
  if (!sm_stack.top)
    sm_fail(site, "cannot pop: the stack is empty");
}
