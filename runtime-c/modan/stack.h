/* The stack in memory: 64-bit words, read from the top down.

   The top word of a value says what it is. If that word is even, the value is
   an Integer of 63 bits, doubled. If it is odd, its low three bits are a mark:

     value                words, the deepest first
     -------------------  ---------------------------------------------------
     any Float            its bits; SM_FLOAT_MARK
     a whole Float        as above, or: its value as an int64_t; SM_WHOLE_MARK
     an Integer
       of 125 bits        its low word; its high word * 8 + SM_WIDE_MARK
       below 2^128        two words of magnitude; SM_POSITIVE_MARK or
                          SM_NEGATIVE_MARK
       of any other size  the address of its box + SM_BIG_MARK
     a forgotten value    two unused words; SM_FORGOTTEN_MARK
     the bottom           SM_BOTTOM_MARK
     a fence              a ticket, doubled; SM_BOTTOM_MARK

   A *forgotten* value is one that compiled code has dropped, since no move was
   going to read it.

   A *fence* is there only during a native call of a routine that uses this
   stack. The caller's newest values are still in the processor, so what lies
   under the fence is not the true top of its stack, and must not be popped. The
   fence's *ticket* is the label that the routine should return to.

   The interpreter (src/lang/modan/interp/stack.rs) spends the same number of
   words on each value, so the memory limit stops every engine at the same move.
   A forgotten value takes as many words as any value could. If the limit is
   reached with a forgotten value on the stack, stepper.c runs the program
   again. */
#ifndef SM_MODAN_STACK_H
#define SM_MODAN_STACK_H

#include "value.h"

enum {
  SM_MARK_BITS = 3,
  SM_MARK_MASK = 7,
  SM_BOTTOM_MARK = 1,
  SM_FLOAT_MARK = 3,
  SM_WIDE_MARK = 5,
  SM_BIG_MARK = 7,
  SM_WHOLE_MARK = SM_FLOAT_MARK + 8,
  SM_POSITIVE_MARK = SM_FLOAT_MARK + 16,
  SM_NEGATIVE_MARK = SM_FLOAT_MARK + 24,
  SM_FORGOTTEN_MARK = SM_FLOAT_MARK + 32,
  SM_LONGEST_VALUE = 3,
};

typedef struct {
  int64_t *top;   /* one past the last word in use */
  int64_t *limit; /* the highest top at which compiled code may push a value */
} sm_stack_bounds;

extern sm_stack_bounds sm_stack;

/* For the stepper and for code at -O0. The push grows the stack as needed, and
   each reports its own errors. */
void sm_push_register(const sm_value *x, sm_site site);
void sm_pop_register(sm_value *x, sm_site site);

/* Each of the rest returns the new top. The caller has made sure that there is
   room, or that there is a value. */

int64_t *sm_push(int64_t *top, int64_t tag, int64_t payload);
/* Pops into sm_result. */
int64_t *sm_pop(int64_t *top);

/* Pushes a whole number of 64 bits. `is_short` says that it is known to fit 63,
   so that doubling it needs no test. */
SM_INLINE int64_t *sm_push_small(int64_t *top, int64_t x, bool is_float,
                                 bool is_short) {
  int64_t doubled;
  bool overflows = __builtin_add_overflow(x, x, &doubled) && !is_short;
  if (is_float || SM_UNLIKELY(overflows)) {
    top[0] = x;
    top[1] = is_float ? SM_WHOLE_MARK : (x >> 63) * 8 + SM_WIDE_MARK;
    return top + 2;
  }
  top[0] = doubled;
  return top + 1;
}

/* Pushes a Float, or an Integer that a double holds exactly. */
SM_INLINE int64_t *sm_push_double(int64_t *top, double x, bool is_float) {
  if (!is_float)
    return sm_push_small(top, (int64_t)x, false, true);
  memcpy(top, &x, sizeof x);
  top[1] = SM_FLOAT_MARK;
  return top + 2;
}

SM_INLINE int64_t *sm_push_boxed(int64_t *top, int64_t tag, int64_t payload) {
  int64_t doubled;
  if (SM_UNLIKELY(tag != SM_SMALL ||
                  __builtin_add_overflow(payload, payload, &doubled)))
    return sm_push(top, tag, payload);
  top[0] = doubled;
  return top + 1;
}

SM_INLINE int64_t *sm_pop_boxed(sm_value *x, int64_t *top) {
  if (SM_LIKELY(top[-1] % 2 == 0)) {
    x->tag = SM_SMALL;
    x->small = top[-1] >> 1;
    return top - 1;
  }
  top = sm_pop(top);
  x->tag = sm_result.tag;
  x->small = sm_result.small;
  return top;
}

/* Pushes an Integer of at most 125 bits. Such numbers are often hashes, so the
   processor could not predict whether the next takes one word or two. There is
   therefore no branch: if one word is enough, the second store overwrites the
   first. */
SM_INLINE int64_t *sm_push_wide(int64_t *top, uint64_t low, int64_t high) {
  sm_uint128 x = (sm_uint128)high << 64 | low;
  bool takes_two = (x + ((uint64_t)1 << 62)) >> 63 != 0;
  top[takes_two] = high * 8 + SM_WIDE_MARK;
  top[0] = (int64_t)(low << !takes_two);
  return top + 1 + takes_two;
}

enum { SM_FENCE_WORDS = 2 };

SM_INLINE void sm_put_fence(int64_t *top, int64_t ticket) {
  top[0] = (int64_t)((uint64_t)ticket << 1);
  top[1] = SM_BOTTOM_MARK;
  sm_stack.top = top + SM_FENCE_WORDS;
}

/* Whether a fence is on top, whose ticket is the label that this value names.
   The real bottom has the same mark, but the word under it is odd, and so
   equals no doubled ticket. */
SM_INLINE bool sm_is_at_fence(const int64_t *top, int64_t tag,
                              int64_t payload) {
  int64_t label = tag == SM_SMALL ? payload : sm_label_number(tag, payload);
  return top[-1] == SM_BOTTOM_MARK && label >= 0 &&
         (uint64_t)top[-2] == (uint64_t)label << 1;
}

#endif
