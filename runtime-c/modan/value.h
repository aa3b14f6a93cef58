/* Boxed values, which can be any value of the language: a *tag* for the type,
   and one word of *payload*. The stepper holds every value in this way.
   Compiled code does so only where it knows too little for a plain machine
   number.

     value    tag        payload
     7        SM_SMALL   7
     0.5      SM_FLOAT   the bits of the double
     2^100    SM_BIG     the address of a box, an sm_big

   Boxes are shared, and count their references: sm_retain adds one, and
   sm_release takes one away and frees the box with the last. */
#ifndef SM_MODAN_VALUE_H
#define SM_MODAN_VALUE_H

#include "modulo.h"

/* The *box* of an Integer that does not fit 64 bits, or of an array. A *limb*
   is one word of its magnitude, and the lowest comes first. */
typedef struct {
  size_t references;
  /* How many bytes of `limbs` a `load` may read. It is 0 if the number is
     negative, since that is no array. */
  uint64_t cell_bytes;
  /* How many limbs are allocated, and how many the magnitude has. */
  int64_t capacity, size;
  bool negative;
  /* Whether the box has been used as an SM_ARRAY since it was calculated. The
     stack in memory has one mark for both tags, and tells them apart by
     this. */
  bool is_array;
  uint64_t limbs[];
} sm_big;

/* An Integer is SM_SMALL whenever it fits, so an SM_BIG is never zero.

   The exception is an SM_ARRAY, which a `store` gives. Its box may end in zeros
   and its `size` is out of date, because trimming it after each store would
   take too long. An SM_ARRAY becomes an SM_SMALL or an SM_BIG when a move
   calculates with it.

   SM_FORGOTTEN stands for a value that compiled code has dropped, since no move
   was going to read it. */
enum { SM_SMALL, SM_FLOAT, SM_BIG, SM_ARRAY, SM_FORGOTTEN };

typedef struct {
  int64_t tag;
  union {
    int64_t small;
    double real;
    sm_big *big;
  };
} sm_value;

/* R1 to R9. They are out of date while compiled code runs. */
extern sm_value sm_registers[9];
/* Where a slow path leaves its result. If a slow path took a pointer instead,
   compiled code would have to keep the value in memory on the fast path too. */
extern sm_value sm_result;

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
  SM_JUMP_IFP,
  SM_FLOOR_DIV,
} sm_operation;

/* X and Y are the two registers of a move, as in `sub X Y`. The functions take
   a value as two separate words, and not as a struct, since the ways to pass a
   struct differ between processors. */

void sm_free_big(sm_big *big);
/* X = Y. */
void sm_store(sm_value *x, int64_t y_tag, int64_t y_payload);
/* X = X op Y. */
void sm_calculate(sm_operation operation, sm_value *x, int64_t y_tag,
                  int64_t y_payload, sm_site site);
/* Makes a putc or a putn. */
void sm_put_value(sm_operation operation, int64_t tag, int64_t payload,
                  sm_site site);
/* Prints an Integer, or a Float that is a whole number, as in 12.0. */
void sm_put_whole(int64_t number, bool is_float);
double sm_big_to_float(sm_big *big);
bool sm_array_is_nonzero(sm_big *array);
/* The label that a value names, or a negative number if it names none below
   2^63. */
int64_t sm_label_number(int64_t tag, int64_t payload);

/* The boxes of the long numbers that a program spells out. They are never
   freed, so their references need not be counted. */
extern sm_big **sm_literals;

SM_INLINE bool sm_has_box(int64_t tag) {
  /* Only SM_BIG and SM_ARRAY have this bit. */
  return tag & SM_BIG;
}

SM_INLINE void sm_retain(int64_t tag, int64_t payload) {
  if (SM_UNLIKELY(sm_has_box(tag)))
    ((sm_big *)payload)->references++;
}

SM_INLINE void sm_release(int64_t tag, int64_t payload) {
  if (SM_UNLIKELY(sm_has_box(tag)) && --((sm_big *)payload)->references == 0)
    sm_free_big((sm_big *)payload);
}

SM_INLINE double sm_to_float(int64_t tag, int64_t payload) {
  sm_value x = {tag, {payload}};
  if (SM_UNLIKELY(sm_has_box(tag)))
    return sm_big_to_float(x.big);
  return tag == SM_FLOAT ? x.real : (double)payload;
}

/* The test of `jump_if`. NaN passes it. */
SM_INLINE bool sm_is_nonzero(int64_t tag, int64_t payload) {
  if (SM_UNLIKELY(tag == SM_ARRAY))
    return sm_array_is_nonzero((sm_big *)payload);
  /* -0.0 is zero too, so shift out the sign bit of a Float. */
  return (uint64_t)payload << (tag == SM_FLOAT) != 0;
}

/* The test of `jump_ifp`. NaN fails it. */
SM_INLINE bool sm_is_nonnegative(int64_t tag, int64_t payload) {
  sm_value x = {tag, {payload}};
  if (SM_LIKELY(tag == SM_SMALL))
    return payload >= 0;
  return tag == SM_FLOAT ? x.real >= 0 : !x.big->negative;
}

/* Works out `x op y` if that is a small Integer too, and says whether it is. It
   may also return false for a hard case, which the slow path then deals
   with. */
SM_INLINE bool sm_small_arithmetic(sm_operation operation, int64_t x, int64_t y,
                                   int64_t *result) {
  switch (operation) {
  case SM_ADD:
    return !__builtin_add_overflow(x, y, result);
  case SM_SUB:
    return !__builtin_sub_overflow(x, y, result);
  case SM_MUL:
    return !__builtin_mul_overflow(x, y, result);
  case SM_MOD:
    *result = y ? sm_small_modulo(x, y) : 0;
    return y != 0;
  case SM_FLOOR_DIV:
    /* The least Integer over -1 overflows, so leave -1 to the slow path. */
    if (y == 0 || y == -1)
      return false;
    /* C rounds towards zero. Round down if the signs differ and there is a
       remainder. */
    *result = x / y - (x % y != 0 && (x ^ y) < 0);
    return true;
  default:
    return false;
  }
}

/* An operand is *spent* if the operation takes over its reference. The result
   can then reuse a spent X's box. */
enum { SM_X_IS_SPENT = 1, SM_Y_IS_SPENT = 2, SM_OPERATION_STEP = 4 };

/* sm_result = X op Y. `how` is the operation times SM_OPERATION_STEP, plus the
   flags of the spent operands. With this packing, all six arguments fit in the
   processor's registers. */
void sm_operate_slowly(int how, int64_t x_tag, int64_t x_payload, int64_t y_tag,
                       int64_t y_payload, sm_site site);

/* *result = X op Y. If `is_inline`, small Integers are dealt with here, without
   a call. */
SM_INLINE void sm_operate(sm_value *result, sm_operation operation, int spent,
                          bool is_inline, int64_t x_tag, int64_t x_payload,
                          int64_t y_tag, int64_t y_payload, sm_site site) {
  int64_t small;
  if (SM_LIKELY(is_inline && (x_tag | y_tag) == SM_SMALL &&
                sm_small_arithmetic(operation, x_payload, y_payload, &small))) {
    result->tag = SM_SMALL;
    result->small = small;
    return;
  }
  sm_operate_slowly((int)operation * SM_OPERATION_STEP + spent, x_tag,
                    x_payload, y_tag, y_payload, site);
  result->tag = sm_result.tag;
  result->small = sm_result.small;
}

/* sm_result = an Integer of 128 bits, in two's complement if `is_signed`. */
void sm_box_wide_slowly(uint64_t low, uint64_t high, bool is_signed);

/* Boxes a whole number that is given as two words. If it is a Float, it fits
   the low word. */
SM_INLINE void sm_box_wide(sm_value *result, uint64_t low, uint64_t high,
                           bool is_signed, bool is_float) {
  int64_t small = (int64_t)low;
  if (is_float) {
    result->tag = SM_FLOAT;
    result->real = (double)small;
  } else if (small < 0 ? is_signed && high == UINT64_MAX : high == 0) {
    result->tag = SM_SMALL;
    result->small = small;
  } else {
    sm_box_wide_slowly(low, high, is_signed);
    result->tag = sm_result.tag;
    result->small = sm_result.small;
  }
}

#endif
