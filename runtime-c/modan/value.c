/* What a move does to values of any type. */
#include <math.h>
#include <stdio.h>

#include "private.h"

sm_value sm_registers[9];

static void replace(sm_value *x, sm_value value) {
  if (x->tag == SM_BIG)
    sm_release_big(x->big);
  *x = value;
}

static bool is_whole(const sm_value *x) {
  if (x->tag != SM_FLOAT || !(fabs(x->real) <= 0x1p53))
    return false;
  /* Comparing the bits rules out -0.0. */
  sm_value truncated = {.real = (double)(int64_t)x->real};
  return truncated.small == x->small;
}

void sm_store(sm_value *x, int64_t y_tag, int64_t y_payload) {
  sm_value value = {.tag = y_tag, .small = y_payload};
  if (y_tag == SM_BIG)
    value.big->references++;
  replace(x, value);
}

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

static double float_arithmetic(sm_operation operation, double x, double y) {
  switch (operation) {
  case SM_ADD:
    return x + y;
  case SM_SUB:
    return x - y;
  case SM_MUL:
    return x * y;
  case SM_DIV:
    return x / y;
  default:
    return sm_float_modulo(x, y);
  }
}

void sm_arithmetic(sm_operation operation, sm_value *x, int64_t y_tag,
                   int64_t y_payload, sm_site site) {
  sm_value y = {.tag = y_tag, .small = y_payload};
  if (operation == SM_MOD && !sm_is_nonzero(&y))
    sm_fail(site, "mod by zero");
  if (operation == SM_DIV || x->tag == SM_FLOAT || y.tag == SM_FLOAT) {
    double real = float_arithmetic(operation, sm_to_float(x), sm_to_float(&y));
    replace(x, (sm_value){.tag = SM_FLOAT, .real = real});
  } else if (!wide_arithmetic(operation, x, &y)) {
    integer_arithmetic(operation, x, y, site);
  }
}

void sm_calculate_apart(sm_operation operation, sm_value *x, int64_t y_tag,
                        int64_t y_payload, sm_site site) {
  sm_calculate(operation, x, y_tag, y_payload, site);
}

/* The value as putn prints it, cut short if it would swamp a message. */
static void describe(const sm_value *x, char text[DESCRIPTION_SIZE],
                     sm_site site) {
  const int longest = 100;
  if (x->tag == SM_SMALL) {
    snprintf(text, DESCRIPTION_SIZE, "%lld", (long long)x->small);
  } else if (x->tag == SM_FLOAT) {
    float_text(x->real, text);
  } else {
    const char *digits = big_text(x, site);
    snprintf(text, DESCRIPTION_SIZE, "%.*s%s", longest, digits,
             strlen(digits) > (size_t)longest ? "..." : "");
  }
}

static void put_as_character(const sm_value *x, sm_site site) {
  int64_t code = x->tag == SM_SMALL ? x->small : -1;
  if (x->tag == SM_FLOAT && x->real > -1 && x->real < 0x110000)
    code = (int64_t)x->real;
  if (code < 0 || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
    char text[DESCRIPTION_SIZE];
    describe(x, text, site);
    sm_fail(site, "there is no character with the code %s", text);
  }
  sm_put_character(code);
}

void sm_put_value(sm_operation operation, const sm_value *x, sm_site site) {
  if (operation == SM_PUTC) {
    put_as_character(x, site);
  } else if (x->tag == SM_SMALL) {
    sm_put_integer(x->small);
  } else if (x->tag == SM_FLOAT) {
    sm_put_float(x->real);
  } else {
    const char *digits = big_text(x, site);
    put_bytes(digits, strlen(digits));
  }
}

void sm_put_whole(int64_t number) {
  /* From here on, a Float is printed with an exponent. */
  const int64_t shortest_long = 1000000000000000;
  if (number <= -shortest_long || number >= shortest_long) {
    sm_put_float((double)number);
    return;
  }
  sm_put_integer(number);
  sm_put_character('.');
  sm_put_character('0');
}
