/* Prints a Float with the fewest digits that read back to it, in Ruby's layout
   and in any locale. The digits come from exact arithmetic: the free-format
   method of Steele and White. */
#include <math.h>

#include "private.h"

/* An unsigned number with room for a double's whole range. */
typedef struct {
  int size;
  uint64_t limbs[19];
} wide;

static void wide_multiply(wide *number, uint64_t factor) {
  unsigned __int128 carry = 0;
  for (int i = 0; i < number->size; i++, carry >>= 64) {
    carry += (unsigned __int128)number->limbs[i] * factor;
    number->limbs[i] = (uint64_t)carry;
  }
  if (carry)
    number->limbs[number->size++] = (uint64_t)carry;
}

/* `start` times two to the `twos` times ten to the `tens`, where a negative
 * power counts as none. */
static wide wide_scaled(uint64_t start, int twos, int tens) {
  wide number = {1, {start}};
  for (; twos > 0; twos -= 63)
    wide_multiply(&number, 1ULL << (twos < 63 ? twos : 63));
  for (; tens >= 18; tens -= 18)
    wide_multiply(&number, 1000000000000000000);
  for (; tens > 0; tens--)
    wide_multiply(&number, 10);
  return number;
}

static uint64_t wide_limb(const wide *number, int i) {
  return i < number->size ? number->limbs[i] : 0;
}

/* The sign of a + b - c. */
static int wide_compare_sum(const wide *a, const wide *b, const wide *c) {
  __int128 carry = 0;
  bool nonzero = false;
  for (int i = 0; i < a->size || i < b->size || i < c->size;
       i++, carry >>= 64) {
    carry += (__int128)wide_limb(a, i) + wide_limb(b, i) - wide_limb(c, i);
    nonzero |= (uint64_t)carry != 0;
  }
  return carry < 0 ? -1 : carry > 0 || nonzero;
}

static int wide_compare(const wide *a, const wide *b) {
  for (int i = (a->size > b->size ? a->size : b->size) - 1; i >= 0; i--) {
    if (wide_limb(a, i) != wide_limb(b, i))
      return wide_limb(a, i) < wide_limb(b, i) ? -1 : 1;
  }
  return 0;
}

static void wide_subtract(wide *a, const wide *b) {
  __int128 carry = 0;
  for (int i = 0; i < a->size; i++, carry >>= 64) {
    carry += (__int128)a->limbs[i] - wide_limb(b, i);
    a->limbs[i] = (uint64_t)carry;
  }
}

static float_parts split_float(double number) {
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  uint64_t fraction = bits & ((1ULL << 52) - 1);
  int biased = bits >> 52 & 0x7FF;
  return biased ? (float_parts){fraction | 1ULL << 52, biased - 1075}
                : (float_parts){fraction, -1074};
}

/* The number 0.DIGITS times ten to the `point`. */
typedef struct {
  int count, point;
  char digits[18];
} decimal;

static decimal shortest_decimal(double number) {
  float_parts parts = split_float(number);
  int twos = parts.exponent;
  /* A guess that is never too high. 78913 / 2^18 is just under log10(2). */
  decimal result = {
      .point = (twos + 63 - __builtin_clzll(parts.mantissa)) * 78913 >> 18};
  /* The number is rest / unit. Anything within `below` or `above` of it reads
   * back as it. */
  bool power_of_two = parts.mantissa == 1ULL << 52 && twos > -1074;
  wide rest = wide_scaled(4 * parts.mantissa, twos, -result.point),
       unit = wide_scaled(4, -twos, result.point);
  wide above = wide_scaled(2, twos, -result.point),
       below = wide_scaled(power_of_two ? 1 : 2, twos, -result.point);
  /* Reading rounds ties to even, so an even mantissa owns the ends of its
   * interval. */
  int outside = parts.mantissa % 2;

  for (; wide_compare_sum(&rest, &above, &unit) >= outside; result.point++)
    wide_multiply(&unit, 10);
  for (bool last = false; !last;) {
    wide_multiply(&rest, 10);
    wide_multiply(&above, 10);
    wide_multiply(&below, 10);
    int digit = 0;
    for (; wide_compare(&rest, &unit) >= 0; digit++)
      wide_subtract(&rest, &unit);
    bool may_round_down = wide_compare(&below, &rest) >= outside;
    bool may_round_up = wide_compare_sum(&rest, &above, &unit) >= outside;
    if (may_round_up &&
        (!may_round_down ||
         wide_compare_sum(&rest, &rest, &unit) >= 1 - digit % 2))
      digit++;
    result.digits[result.count++] = (char)('0' + digit);
    last = may_round_down || may_round_up;
  }
  return result;
}

/* Writes the digits from `from` up to `to`, at least one, with zeros where the
 * number has none. */
static char *write_places(char *end, const decimal *number, int from, int to) {
  if (from >= to)
    *end++ = '0';
  for (int i = from; i < to; i++)
    *end++ = i >= 0 && i < number->count ? number->digits[i] : '0';
  return end;
}

static char *write_decimal(char *end, const decimal *number) {
  bool plain = number->point > -4 &&
               (number->point <= 15 || number->point < number->count);
  int point = plain ? number->point : 1;
  end = write_places(end, number, 0, point);
  *end++ = '.';
  end = write_places(end, number, point, number->count);
  if (plain)
    return end;
  int exponent = number->point - 1,
      magnitude = exponent < 0 ? -exponent : exponent;
  *end++ = 'e';
  *end++ = exponent < 0 ? '-' : '+';
  if (magnitude >= 100)
    *end++ = (char)('0' + magnitude / 100);
  *end++ = (char)('0' + magnitude / 10 % 10);
  *end++ = (char)('0' + magnitude % 10);
  return end;
}

static size_t float_text(double number, char text[FLOAT_TEXT_SIZE]) {
  char *end = text;
  if (signbit(number) && !isnan(number))
    *end++ = '-';
  if (!isfinite(number) || number == 0) {
    strcpy(end, isnan(number) ? "NaN" : number == 0 ? "0.0" : "Infinity");
  } else {
    decimal shortest = shortest_decimal(number);
    *write_decimal(end, &shortest) = '\0';
  }
  return strlen(text);
}

void sm_put_float(double number) {
  char text[FLOAT_TEXT_SIZE];
  put_bytes(text, float_text(number, text));
}
