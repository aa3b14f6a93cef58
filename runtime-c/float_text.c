/* Prints a Float with the fewest digits that read back to it, in Ruby's layout
   and in any locale.

   The digits are found as in Raffaello Giulietti's paper "The Schubfach way to
   render doubles". A Float's *rounding interval* holds the real numbers that
   read back to it. Take as the *unit* the greatest power of ten that is no
   wider than that interval. The interval then holds at least one multiple of
   the unit, and at most one multiple of ten units. If it holds a multiple of
   ten units, no other number in the interval has fewer digits. If not, the
   answer is one of the two multiples of the unit that lie next to the Float.

   So only the Float and the two ends of its interval have to be measured in
   units, and each takes one multiplication by an entry of a table. */
#include <math.h>

#include "powers_of_ten.h"
#include "private.h"

enum { FRACTION_BITS = 52, LEAST_EXPONENT = -1074 };

static float_fields split_float(double number) {
  const uint64_t leading_bit = 1ULL << FRACTION_BITS;
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  uint64_t fraction = bits & (leading_bit - 1);
  int biased_exponent = bits >> FRACTION_BITS & 0x7FF;
  if (biased_exponent == 0)
    return (float_fields){fraction, LEAST_EXPONENT};
  return (float_fields){leading_bit | fraction,
                        LEAST_EXPONENT + biased_exponent - 1};
}

/* The next three are logarithms in fixed point, rounded down. They are exact
   for every exponent that a Float can have. */

static int log10_of_power_of_two(int exponent) {
  return exponent * 1262611 >> 22;
}

static int log10_of_three_quarters_of_power_of_two(int exponent) {
  return (exponent * 1262611 - 524031) >> 22;
}

static int log2_of_power_of_ten(int exponent) {
  return exponent * 1741647 >> 19;
}

/* number * power / 2^127, rounded to odd: the lowest bit is set if a fraction
   was cut off. Comparing the result with an even number therefore gives the
   same answer as comparing the exact quotient would. The paper proves that
   dropping the lowest 64 bits of the product cancels the table's error. */
static uint64_t scale(uint64_t number, power_of_ten power) {
  unsigned __int128 low = (unsigned __int128)number * power.low;
  unsigned __int128 high = (unsigned __int128)number * power.high + (low >> 64);
  bool has_fraction = (uint64_t)high << 1 != 0;
  return (uint64_t)(high >> 63) | has_fraction;
}

/* A Float and its rounding interval, measured in quarters of a unit. */
typedef struct {
  uint64_t least, middle, most;
  int unit_exponent; /* the unit is ten to this power */
} rounding_interval;

static rounding_interval interval_around(float_fields number) {
  /* The interval reaches halfway to each neighbour. Below a power of two,
     Floats are twice as dense, so there it is a quarter narrower. */
  bool is_lopsided = number.mantissa == 1ULL << FRACTION_BITS &&
                     number.exponent > LEAST_EXPONENT;
  uint64_t middle = 4 * number.mantissa;
  uint64_t least = middle - (is_lopsided ? 1 : 2);
  uint64_t most = middle + 2;

  int unit_exponent =
      is_lopsided ? log10_of_three_quarters_of_power_of_two(number.exponent)
                  : log10_of_power_of_two(number.exponent);
  power_of_ten per_unit = powers_of_ten[-unit_exponent - LEAST_POWER_OF_TEN];
  /* The table has only the leading bits of a power. This shift makes up for
     the rest, and for the Float's own exponent. */
  int shift = number.exponent + log2_of_power_of_ten(-unit_exponent) + 2;

  /* Reading rounds a tie to the even mantissa, so the interval of an odd one
     lacks its two ends. */
  int is_open = number.mantissa % 2;
  return (rounding_interval){
      .least = scale(least << shift, per_unit) + is_open,
      .middle = scale(middle << shift, per_unit),
      .most = scale(most << shift, per_unit) - is_open,
      .unit_exponent = unit_exponent,
  };
}

/* The number of units in the interval that has the most trailing zeros, and of
   several such the nearest to the Float. */
static uint64_t choose_units(rounding_interval interval) {
  uint64_t below = interval.middle / 4;
  uint64_t above = below + 1;
  uint64_t tens_below = below / 10 * 10;
  uint64_t tens_above = tens_below + 10;
  if (4 * tens_below >= interval.least)
    return tens_below;
  if (4 * tens_above <= interval.most)
    return tens_above;
  if (4 * below < interval.least)
    return above;
  if (4 * above > interval.most)
    return below;

  /* A tie goes to the even digit. */
  uint64_t halfway = 4 * below + 2;
  return interval.middle + below % 2 > halfway ? above : below;
}

/* The number 0.DIGITS times ten to the `point`. The last digit is not 0. */
typedef struct {
  int count, point;
  uint8_t digits[SM_LONGEST_PUT];
} decimal;

static void find_shortest(double number, decimal *shortest) {
  rounding_interval interval = interval_around(split_float(number));
  uint8_t *end = write_magnitude(shortest->digits, choose_units(interval));
  shortest->point = (int)(end - shortest->digits) + interval.unit_exponent;
  while (end[-1] == '0')
    end--;
  shortest->count = (int)(end - shortest->digits);
}

/* Only sm_enable_floats names find_shortest, so the linker drops it and its
   table from a program that never calls that. The pointer is volatile because
   the C compiler would otherwise see that it has one value, and call that. */
static void (*volatile shortest_finder)(double number, decimal *shortest);

void sm_enable_floats(void) {
  shortest_finder = find_shortest;
}

static char *append(char *end, const void *bytes, int count) {
  memcpy(end, bytes, (size_t)count);
  return end + count;
}

/* Writes the digits with a point after the first `point` of them, and with
   zeros wherever that leaves a place or a side of the point empty. */
static char *write_with_point(char *end, const decimal *number, int point) {
  if (point <= 0) {
    end = append(end, "0.000", 2 - point);
    return append(end, number->digits, number->count);
  }
  if (point >= number->count) {
    end = append(end, number->digits, number->count);
    end = append(end, "00000000000000", point - number->count);
    return append(end, ".0", 2);
  }
  end = append(end, number->digits, point);
  *end++ = '.';
  return append(end, number->digits + point, number->count - point);
}

/* An exponent has a sign and at least two digits. */
static char *write_exponent(char *end, int exponent) {
  int magnitude = exponent < 0 ? -exponent : exponent;
  *end++ = 'e';
  *end++ = exponent < 0 ? '-' : '+';
  if (magnitude >= 100)
    *end++ = (char)('0' + magnitude / 100);
  *end++ = (char)('0' + magnitude / 10 % 10);
  *end++ = (char)('0' + magnitude % 10);
  return end;
}

/* Ruby writes no exponent from 0.0001 up to 1e15, nor above that while a
   fraction remains. */
static bool needs_exponent(const decimal *number) {
  bool is_whole = number->point >= number->count;
  return number->point < -3 || (number->point > 15 && is_whole);
}

static char *write_float(char *end, double number) {
  if (isnan(number))
    return append(end, "NaN", 3);
  if (signbit(number))
    *end++ = '-';
  if (isinf(number))
    return append(end, "Infinity", 8);
  if (number == 0)
    return append(end, "0.0", 3);

  decimal shortest;
  shortest_finder(number, &shortest);
  if (!needs_exponent(&shortest))
    return write_with_point(end, &shortest, shortest.point);
  end = write_with_point(end, &shortest, 1);
  return write_exponent(end, shortest.point - 1);
}

static size_t float_text(double number, char text[FLOAT_TEXT_SIZE]) {
  char *end = write_float(text, number);
  *end = '\0';
  return (size_t)(end - text);
}

void sm_put_float(double number) {
  _Static_assert((int)FLOAT_TEXT_SIZE <= (int)SM_LONGEST_PUT,
                 "a Float must fit the room for one put");
  char *end = write_float((char *)output_room(), number);
  commit_output((uint8_t *)end);
}
