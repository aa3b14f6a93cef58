/* Arithmetic on *wide* Integers: those whose magnitude fits 128 bits. It needs
   no GMP.

   Compiled code keeps such numbers in the processor, where they cost no memory.
   The memory limit must stop every engine at the same move, so the boxes of
   wide Integers do not count against the limit either. That is safe because
   there are few such boxes: the stack holds a copy of the number, and not the
   box. */
#include "private.h"

static bool as_wide(const sm_value *x, wide_integer *wide) {
  if (x->tag == SM_SMALL) {
    wide->negative = x->small < 0;
    wide->magnitude = wide->negative ? -(uint64_t)x->small : (uint64_t)x->small;
    return true;
  }
  if (x->tag != SM_BIG || x->big->size > WIDE_LIMBS)
    return false;
  uint64_t high = x->big->size == WIDE_LIMBS ? x->big->limbs[1] : 0;
  wide->negative = x->big->negative;
  wide->magnitude = (sm_uint128)high << 64 | x->big->limbs[0];
  return true;
}

static sm_uint128 twos_complement(wide_integer wide) {
  return wide.negative ? -wide.magnitude : wide.magnitude;
}

static bool has_own_wide_box(const sm_value *x) {
  return x->tag == SM_BIG && x->big->capacity == WIDE_LIMBS &&
         x->big->references == 1;
}

/* X = wide, as a small Integer if it fits. This is always inlined because a
   call would pass `wide` through memory, and the processor would stall reading
   it back. */
__attribute__((always_inline)) static inline void
store_wide(sm_value *x, wide_integer wide) {
  if (wide.magnitude <= (uint64_t)INT64_MAX + wide.negative) {
    int64_t small = (int64_t)twos_complement(wide);
    replace(x, (sm_value){.tag = SM_SMALL, .small = small});
    return;
  }
  if (!has_own_wide_box(x))
    replace(x, (sm_value){.tag = SM_BIG, .big = new_wide_box()});
  x->big->limbs[0] = (uint64_t)wide.magnitude;
  x->big->limbs[1] = (uint64_t)(wide.magnitude >> 64);
  set_size(x->big, x->big->limbs[1] ? 2 : 1, wide.negative);
}

static wide_integer from_words(uint64_t low, uint64_t high, bool is_signed) {
  sm_uint128 bits = (sm_uint128)high << 64 | low;
  bool negative = is_signed && (int64_t)high < 0;
  return (wide_integer){negative ? -bits : bits, negative};
}

void sm_box_wide_slowly(uint64_t low, uint64_t high, bool is_signed) {
  sm_result.tag = SM_SMALL;
  store_wide(&sm_result, from_words(low, high, is_signed));
}

/* These two put the result in `a`, and return false if it overflows. */

static bool add_wide(wide_integer *a, wide_integer b) {
  if (a->negative == b.negative)
    return !__builtin_add_overflow(a->magnitude, b.magnitude, &a->magnitude);
  if (a->magnitude >= b.magnitude) {
    a->magnitude -= b.magnitude;
  } else {
    *a = (wide_integer){b.magnitude - a->magnitude, b.negative};
  }
  return true;
}

static bool multiply_wide(wide_integer *a, wide_integer b) {
  a->negative = a->negative != b.negative;
  return !__builtin_mul_overflow(a->magnitude, b.magnitude, &a->magnitude);
}

static wide_integer modulo_wide(wide_integer a, wide_integer b) {
  sm_uint128 rest = a.magnitude % b.magnitude;
  if (rest && a.negative != b.negative)
    rest = b.magnitude - rest;
  return (wide_integer){rest, b.negative};
}

static wide_integer divide_wide(wide_integer a, wide_integer b) {
  bool negative = a.negative != b.negative;
  bool rounds_away = negative && a.magnitude % b.magnitude != 0;
  return (wide_integer){a.magnitude / b.magnitude + rounds_away, negative};
}

static bool wide_arithmetic(sm_operation operation, sm_value *x,
                            const sm_value *y) {
  wide_integer a, b;
  if (!as_wide(x, &a) || !as_wide(y, &b))
    return false;
  bool fits = true;
  if (operation == SM_MOD) {
    a = modulo_wide(a, b);
  } else if (operation == SM_FLOOR_DIV) {
    a = divide_wide(a, b);
  } else if (operation == SM_MUL) {
    fits = multiply_wide(&a, b);
  } else {
    b.negative ^= operation == SM_SUB;
    fits = add_wide(&a, b);
  }
  if (fits)
    store_wide(x, a);
  return fits;
}

/* Writes at least `width` digits in front of `start`, and returns the first. */
static char *prepend_digits(char *start, uint64_t number, int width) {
  for (; number || width > 0; width--) {
    *--start = (char)('0' + number % 10);
    number /= 10;
  }
  return start;
}

static const char *wide_text(wide_integer wide) {
  /* Dividing two words is slow, so each division takes off 19 digits. */
  const uint64_t nineteen_digits = 10000000000000000000U;
  static char text[sizeof "-340282366920938463463374607431768211455"];
  char *start = text + sizeof text - 1;
  sm_uint128 rest = wide.magnitude;
  while (rest > UINT64_MAX) {
    start = prepend_digits(start, (uint64_t)(rest % nineteen_digits), 19);
    rest /= nineteen_digits;
  }
  start = prepend_digits(start, (uint64_t)rest, 1);
  if (wide.negative)
    *--start = '-';
  return start;
}
