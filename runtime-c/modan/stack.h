/* The stack in memory: 64-bit words, read from the top down.

   The top word of a value says what it is. If that word is even, the value is
   an Integer of 63 bits, doubled. If it is odd, its low three bits are a mark:

     value                words, the deepest first
     -------------------  ---------------------------------------------------
     a Float              its bits; SM_FLOAT_MARK
       that is whole      or else its value as an int64_t; SM_WHOLE_MARK
     an Integer
       of 125 bits        its low word; its high word * 8 + SM_WIDE_MARK
       below 2^128        two words of magnitude; SM_POSITIVE_MARK or the other
       of any other size  its address + SM_BIG_MARK
     a frame              its values, untagged; its own mark
     the bottom           SM_BOTTOM_MARK

   The interpreter (src/lang/modan/interp/stack.rs) spends the same number of
   words on each value, so the memory limit stops every engine at one move. */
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
  SM_LONGEST_VALUE = 3,
};

/* The first frame's mark is this far above SM_BOTTOM_MARK, and so on. Marks so
   sparse make LLVM turn a return's `switch` into compares, which processors
   predict far better than they do a jump through a table. */
enum { SM_FRAME_MARK_STEP = 5 * 8 };

enum { SM_CHECKED_WORDS = 32 };

typedef struct {
  int64_t *top;   /* one past the last word in use */
  int64_t *limit; /* SM_CHECKED_WORDS below the end */
} sm_stack_bounds;

extern sm_stack_bounds sm_stack;

SM_INLINE bool sm_is_float_mark(int64_t word) {
  return word == SM_FLOAT_MARK || word == SM_WHOLE_MARK;
}

/* The Float in two words of the stack, whichever mark it has. */
SM_INLINE double sm_float_in(const int64_t words[2]) {
  if (SM_UNLIKELY(words[1] == SM_WHOLE_MARK))
    return (double)words[0];
  double real;
  memcpy(&real, words, sizeof real);
  return real;
}

/* If the top word is a frame's mark, puts the tags back on its values. */
void sm_open_frame(int64_t *top);

/* Each of the rest returns the new top. The caller has made sure that there is
   room, or that there is a tagged value. */

int64_t *sm_push(int64_t *top, const sm_value *x);
int64_t *sm_pop(int64_t *top, sm_value *x);

/* Pushes an Integer that is likely to take one word. */
SM_INLINE int64_t *sm_push_small(int64_t *top, int64_t x) {
  int64_t doubled;
  if (SM_UNLIKELY(__builtin_add_overflow(x, x, &doubled))) {
    top[0] = x;
    top[1] = (x >> 63) * 8 + SM_WIDE_MARK;
    return top + 2;
  }
  top[0] = doubled;
  return top + 1;
}

/* Pushes an Integer of at most 125 bits. It does not branch, because nothing
   could predict whether a hash takes one word or two. */
SM_INLINE int64_t *sm_push_wide(int64_t *top, uint64_t low, int64_t high) {
  sm_uint128 x = (sm_uint128)high << 64 | low;
  bool takes_two = (x + ((uint64_t)1 << 62)) >> 63 != 0;
  top[takes_two] = high * 8 + SM_WIDE_MARK;
  top[0] = (int64_t)(low << !takes_two);
  return top + 1 + takes_two;
}

#endif
