/* ModanShogi's values, stack and program tables. src/lang/modan/codegen/abi.rs
 * mirrors the constants here. */
#ifndef SM_MODAN_H
#define SM_MODAN_H

#include "../runtime.h"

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

/* value.c */

void sm_release_big(sm_big *big);
void sm_store(sm_value *x, int64_t tag, int64_t payload);
/* Stores the registers that compiled code held. `tags` has two bits for each: 0
 * to skip it, or its tag plus 1. */
void sm_spill(uint32_t tags, int64_t r1, int64_t r2, int64_t r3, int64_t r4,
              int64_t r5, int64_t r6, int64_t r7, int64_t r8, int64_t r9);
void sm_arithmetic(sm_operation operation, sm_value *x, int64_t y_tag,
                   int64_t y_payload, sm_site site);
/* sm_calculate, for where inlining it would only cost compile time. */
void sm_calculate_apart(sm_operation operation, sm_value *x, int64_t y_tag,
                        int64_t y_payload, sm_site site);
void sm_put_value(sm_operation operation, const sm_value *x, sm_site site);
__attribute__((pure)) double sm_big_to_float(const sm_big *big);
__attribute__((pure)) bool sm_big_is_negative(const sm_big *big);
/* The label that a value names, or a negative number if it names none below
 * 2^63. */
__attribute__((pure)) int64_t sm_label_number(int64_t tag, int64_t payload);
/* The remaining functions take a divisor that is not zero. */
__attribute__((const)) double sm_float_modulo_slowly(double x, double y);
__attribute__((const)) int64_t sm_multiply_modulo(int64_t x, int64_t y,
                                                  int64_t divisor);

SM_INLINE int64_t sm_small_modulo(int64_t x, int64_t y) {
  /* The processor traps on the least Integer over -1. */
  int64_t rest = y == -1 ? 0 : x % y;
  if (y > 0)
    return rest < 0 ? rest + y : rest;
  return rest > 0 ? rest + y : rest;
}

/* `y` is positive, and exact as a Float. An integer division does the whole
 * part, and no step rounds. */
SM_INLINE double sm_float_modulo_small(double x, int64_t y) {
  if (SM_UNLIKELY(!(x > 0 && x < 0x1p63)))
    return sm_float_modulo_slowly(x, (double)y);
  int64_t whole = (int64_t)x;
  return (double)(int64_t)((uint64_t)whole % (uint64_t)y) + (x - (double)whole);
}

/* Whether sm_float_modulo_small(x, y) != 0, known sooner than that result is.
 */
SM_INLINE bool sm_leaves_remainder(double x, int64_t y) {
  if (SM_LIKELY(__builtin_fabs(x) < 0x1p63)) {
    int64_t whole = (int64_t)x;
    if (SM_LIKELY((double)whole == x))
      return whole % y != 0;
  }
  return sm_float_modulo_slowly(x, (double)y) != 0;
}

SM_INLINE double sm_float_modulo(double x, double y) {
  if (y >= 1 && y < 0x1p53 && (double)(int64_t)y == y)
    return sm_float_modulo_small(x, (int64_t)y);
  return sm_float_modulo_slowly(x, y);
}

SM_INLINE double sm_to_float(const sm_value *x) {
  return x->tag == SM_SMALL   ? (double)x->small
         : x->tag == SM_FLOAT ? x->real
                              : sm_big_to_float(x->big);
}

SM_INLINE bool sm_is_nonzero(const sm_value *x) {
  return x->tag == SM_FLOAT ? x->real != 0 : x->small != 0;
}

SM_INLINE bool sm_is_nonnegative(const sm_value *x) {
  return x->tag == SM_SMALL   ? x->small >= 0
         : x->tag == SM_FLOAT ? x->real >= 0
                              : !sm_big_is_negative(x->big);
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

/* stack.c */

/* An even word is an Integer, doubled. An odd word is one of these. A Float,
   and an Integer too wide to double, lie in the word below their mark. A big
   Integer is its address plus its mark. */
enum {
  SM_BOTTOM_MARK = 1,
  SM_FLOAT_MARK = 3,
  SM_WIDE_MARK = 5,
  SM_BIG_MARK = 7
};

typedef struct {
  int64_t *top; /* one past the last word in use */
  int64_t *end;
} sm_stack_bounds;

extern sm_stack_bounds sm_stack;

/* Each returns the new top. The caller has made sure of the room, or of a
 * value. */
int64_t *sm_push(int64_t *top, const sm_value *x);
int64_t *sm_pop(int64_t *top, sm_value *x);

/* stepper.c */

typedef struct {
  uint8_t operation, x, y;
  uint32_t first_entry; /* counting from 1; 0 if compiled code cannot be entered
                           here */
  uint32_t line, column;
} sm_move;

/* What compiled code assumes of a register. */
typedef struct {
  uint8_t index;
  uint8_t tags;        /* a bit for each tag allowed */
  int64_t least, most; /* of an SM_SMALL */
} sm_guard;

/* Set by compiled code as it leaves: the move to go on at, complemented if the
 * stepper must make that move. */
extern int32_t sm_next_move;

/* A way into compiled code. */
typedef struct {
  void (*code)(int32_t entry);
  uint32_t move, first_guard, guard_count;
} sm_entry;

typedef struct {
  int64_t number, move;
} sm_label;

typedef struct {
  const uint64_t *limbs;
  int64_t size, move;
} sm_big_label;

typedef struct {
  const sm_move *moves;
  int64_t move_count;
  const sm_entry *entries; /* in order of move, the most specific first */
  int64_t entry_count;
  const sm_guard *guards;
  const sm_label *labels; /* in order of number */
  int64_t label_count;
  const sm_big_label *big_labels;
  int64_t big_label_count;
} sm_modan_program;

void sm_modan_run(const sm_modan_program *program);

#endif
