/* The remainders that take more than an instruction or two. As in Ruby, a
   remainder has the sign of its divisor. No divisor here is zero. */
#ifndef SM_MODAN_MODULO_H
#define SM_MODAN_MODULO_H

#include "../runtime.h"

typedef unsigned __int128 sm_uint128;

SM_INLINE int64_t sm_small_modulo(int64_t x, int64_t y) {
  /* The processor traps if the least int64_t is divided by -1. */
  int64_t rest = y == -1 ? 0 : x % y;
  if (y > 0)
    return rest < 0 ? rest + y : rest;
  return rest > 0 ? rest + y : rest;
}

/* A two-word number modulo one word. The number is usually a product that might
   have needed two words. Often the high word is zero, and then one instruction
   is enough. */
SM_INLINE uint64_t sm_wide_modulo(uint64_t low, uint64_t high, uint64_t y) {
  if (high == 0)
    return low % y;
  return (uint64_t)(((sm_uint128)high << 64 | low) % y);
}

/* Like sm_wide_modulo, for a constant `y`, whose reciprocal is then worked out
   at compile time. This is algorithm 4 of Moller and Granlund, "Improved
   division by invariant integers" (2011). */
SM_INLINE uint64_t sm_wide_modulo_constant(uint64_t low, uint64_t high,
                                           uint64_t y) {
  if (high >= y)
    high %= y;
  /* The method needs a divisor whose top bit is set. */
  int shift = __builtin_clzll(y);
  uint64_t divisor = y << shift;
  sm_uint128 dividend = ((sm_uint128)high << 64 | low) << shift;
  uint64_t reciprocal = (uint64_t)(~(sm_uint128)0 / divisor);

  sm_uint128 estimate = (dividend >> 64) * reciprocal + dividend;
  uint64_t quotient = (uint64_t)(estimate >> 64) + 1;
  uint64_t rest = (uint64_t)dividend - quotient * divisor;
  /* That quotient is often one too large, and very seldom one too small. */
  rest += rest > (uint64_t)estimate ? divisor : 0;
  if (SM_UNLIKELY(rest >= divisor))
    rest -= divisor;
  return rest >> shift;
}

/* `(a * b + c) % m`. `words` has a, b, c and m as two words each, the low one
   first. None is negative. The result replaces the first two words. */
void sm_product_modulo(uint64_t words[8]);

__attribute__((const)) double sm_float_modulo_slowly(double x, double y);

/* `x % y` for a positive whole `y` that a double holds exactly. It takes the
   remainder of x rounded down, and adds x's fraction back: 7.5 % 2 is 7 % 2 +
   0.5. No step rounds. */
SM_INLINE double sm_float_modulo_small(double x, int64_t y) {
  if (SM_UNLIKELY(!(x > 0 && x < 0x1p63)))
    return sm_float_modulo_slowly(x, (double)y);
  int64_t whole = (int64_t)x;
  int64_t rest = (int64_t)((uint64_t)whole % (uint64_t)y);
  return (double)rest + (x - (double)whole);
}

SM_INLINE double sm_float_modulo(double x, double y) {
  if (y >= 1 && y < 0x1p53 && (double)(int64_t)y == y)
    return sm_float_modulo_small(x, (int64_t)y);
  return sm_float_modulo_slowly(x, y);
}

SM_INLINE double sm_float_floor_div(double x, double y) {
  return (x - sm_float_modulo(x, y)) / y;
}

#endif
