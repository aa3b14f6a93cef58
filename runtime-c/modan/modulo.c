/* The remainders whose code is too long to inline: that of any two Floats, and
   that of a 256-bit product by a modulus of up to 128 bits. */
#include <math.h>

#include "private.h"

/* C's fmod(x, y) for x >= y > 0. Executables do not link the maths library, so
   this is a long division of the mantissas. The division takes 11 bits a step,
   since those fit in a word beside a mantissa's 53. */
static double exact_remainder(double x, double y) {
  float_fields dividend = split_float(x), divisor = split_float(y);
  uint64_t rest = dividend.mantissa % divisor.mantissa;
  for (int places = dividend.exponent - divisor.exponent; places > 0;
       places -= 11) {
    rest = (rest << (places < 11 ? places : 11)) % divisor.mantissa;
  }
  return (double)rest * (y / (double)divisor.mantissa);
}

double sm_float_modulo_slowly(double x, double y) {
  if (!isfinite(x) || isnan(y))
    return NAN;
  double rest =
      fabs(x) < fabs(y) ? x : copysign(exact_remainder(fabs(x), fabs(y)), x);
  /* Give the remainder the sign of y. Ruby compares the signs by multiplying,
     so we do too: a product that underflows to zero leaves the remainder as it
     is. */
  return rest * y < 0 ? rest + y : rest;
}

/* `(rest * 2^64 + word) % m`, where `rest < m` and the top bit of m is set.
   This is one step of long division, as in algorithm D of section 4.3.1 of
   Knuth's "The Art of Computer Programming". */
static sm_uint128 next_remainder(sm_uint128 rest, uint64_t word, sm_uint128 m) {
  uint64_t m_high = (uint64_t)(m >> 64), m_low = (uint64_t)m;
  /* The top words give a digit that is right, or at most two too large. */
  uint64_t digit =
      rest >> 64 >= m_high ? UINT64_MAX : (uint64_t)(rest / m_high);
  sm_uint128 top = rest - (sm_uint128)digit * m_high;
  sm_uint128 owed = (sm_uint128)digit * m_low;
  while (top >> 64 == 0 && (top << 64 | word) < owed) {
    top += m_high;
    owed -= m_low;
  }
  return (top << 64 | word) - owed;
}

void sm_product_modulo(uint64_t words[8]) {
  const uint64_t *a = &words[0], *b = &words[2];
  /* sum = a * b + c, by long multiplication. */
  uint64_t sum[4] = {words[4], words[5], 0, 0};
  for (int i = 0; i < 2; i++) {
    sm_uint128 carry = 0;
    for (int j = 0; j < 2; j++) {
      carry += (sm_uint128)a[i] * b[j] + sum[i + j];
      sum[i + j] = (uint64_t)carry;
      carry >>= 64;
    }
    sum[i + 2] = (uint64_t)carry;
  }

  /* rest = sum % m, by long division, a word at a time from the top. */
  sm_uint128 rest = 0;
  if (words[7] == 0) {
    for (int i = 3; i >= 0; i--)
      rest = sm_wide_modulo(sum[i], (uint64_t)rest, words[6]);
  } else {
    /* Both numbers are shifted until the top bit of the divisor is set. */
    int shift = __builtin_clzll(words[7]);
    sm_uint128 m = ((sm_uint128)words[7] << 64 | words[6]) << shift;
    rest = (sm_uint128)sum[3] << shift >> 64;
    for (int i = 3; i >= 0; i--) {
      sm_uint128 pair = (sm_uint128)sum[i] << 64 | (i ? sum[i - 1] : 0);
      uint64_t word = (uint64_t)(pair << shift >> 64);
      bool is_short = rest >> 64 == 0 && (rest << 64 | word) < m;
      rest = is_short ? rest << 64 | word : next_remainder(rest, word, m);
    }
    rest >>= shift;
  }
  words[0] = (uint64_t)rest;
  words[1] = (uint64_t)(rest >> 64);
}
