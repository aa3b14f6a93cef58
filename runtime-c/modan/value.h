/* Boxed values: a tag, and a word that the tag explains. The registers are
   boxed whenever compiled code does not have them in the processor. */
#ifndef SM_MODAN_VALUE_H
#define SM_MODAN_VALUE_H

#include "modulo.h"

/* An Integer that does not fit 64 bits. It is shared by counting references. */
typedef struct sm_big sm_big;

/* An Integer is SM_SMALL whenever it fits, so an SM_BIG is never zero. */
enum { SM_SMALL, SM_FLOAT, SM_BIG };

typedef struct {
  int64_t tag;
  union {
    int64_t small;
    double real;
    sm_big *big;
  };
} sm_value;

/* Always valid values, though out of date while compiled code holds a register
 * in the processor. */
extern sm_value sm_registers[9];

typedef enum {
  SM_MOV,
  SM_ADD,
  SM_SUB,
  SM_MUL,
  SM_DIV,
  SM_MOD,
  SM_PUSH,
  SM_POP,
  SM_PUTC,
  SM_PUTN,
  SM_JUMP_IF,
  SM_JUMP_IFP
} sm_operation;

void sm_release_big(sm_big *big);
/* X = Y, where Y is given as its two words. */
void sm_store(sm_value *x, int64_t y_tag, int64_t y_payload);
/* X = a 128-bit Integer, which is in two's complement if `is_signed`. */
void sm_store_wide(sm_value *x, uint64_t low, uint64_t high, bool is_signed);
/* X = X op Y, for any values. */
void sm_arithmetic(sm_operation operation, sm_value *x, int64_t y_tag,
                   int64_t y_payload, sm_site site);
/* sm_calculate, for where inlining it would only cost compile time. */
void sm_calculate_apart(sm_operation operation, sm_value *x, int64_t y_tag,
                        int64_t y_payload, sm_site site);
/* Makes a putc or a putn. */
void sm_put_value(sm_operation operation, const sm_value *x, sm_site site);
/* Prints a Float that is a whole number of at most 2^53, as in 12.0. */
void sm_put_whole(int64_t number);
__attribute__((pure)) double sm_big_to_float(const sm_big *big);
__attribute__((pure)) bool sm_big_is_negative(const sm_big *big);
/* The label that a value names, or a negative number if it names none below
   2^63. */
__attribute__((pure)) int64_t sm_label_number(int64_t tag, int64_t payload);

SM_INLINE double sm_to_float(const sm_value *x) {
  if (x->tag == SM_SMALL)
    return (double)x->small;
  return x->tag == SM_FLOAT ? x->real : sm_big_to_float(x->big);
}

SM_INLINE bool sm_is_nonzero(const sm_value *x) {
  return x->tag == SM_FLOAT ? x->real != 0 : x->small != 0;
}

SM_INLINE bool sm_is_nonnegative(const sm_value *x) {
  if (x->tag == SM_SMALL)
    return x->small >= 0;
  return x->tag == SM_FLOAT ? x->real >= 0 : !sm_big_is_negative(x->big);
}

/* X = Y, with no call unless a big Integer is involved. */
SM_INLINE void sm_assign(sm_value *x, int64_t y_tag, int64_t y_payload) {
  if (SM_UNLIKELY(x->tag == SM_BIG || y_tag == SM_BIG)) {
    sm_store(x, y_tag, y_payload);
  } else {
    x->tag = y_tag;
    x->small = y_payload;
  }
}

/* X = X op Y, with no call while the Integers stay small. */
SM_INLINE void sm_calculate(sm_operation operation, sm_value *x, int64_t y_tag,
                            int64_t y_payload, sm_site site) {
  int64_t result = 0;
  bool done = x->tag == SM_SMALL && y_tag == SM_SMALL;
  switch (operation) {
  case SM_ADD:
    done = done && !__builtin_add_overflow(x->small, y_payload, &result);
    break;
  case SM_SUB:
    done = done && !__builtin_sub_overflow(x->small, y_payload, &result);
    break;
  case SM_MUL:
    done = done && !__builtin_mul_overflow(x->small, y_payload, &result);
    break;
  case SM_MOD:
    done = done && y_payload != 0;
    if (done)
      result = sm_small_modulo(x->small, y_payload);
    break;
  default:
    done = false;
  }
  if (SM_LIKELY(done)) {
    x->small = result;
  } else {
    sm_arithmetic(operation, x, y_tag, y_payload, site);
  }
}

#endif
