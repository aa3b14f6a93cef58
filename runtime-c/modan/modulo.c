/* The remainder of any two Floats. */
#include <math.h>

#include "private.h"

/* C's fmod of two magnitudes, x >= y, by long division: executables do without
 * the maths library. */
static double exact_remainder(double x, double y) {
  float_parts dividend = split_float(x), divisor = split_float(y);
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
  /* Ruby compares the signs by multiplying, so a product that underflows to
     zero leaves the remainder as it is. */
  return rest * y < 0 ? rest + y : rest;
}
