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

void sm_store(sm_value *x, int64_t tag, int64_t payload) {
  sm_value value = {.tag = tag, .small = payload};
  if (tag == SM_BIG)
    value.big->references++;
  replace(x, value);
}

void sm_spill(uint32_t tags, int64_t r1, int64_t r2, int64_t r3, int64_t r4,
              int64_t r5, int64_t r6, int64_t r7, int64_t r8, int64_t r9) {
  const int64_t payloads[] = {r1, r2, r3, r4, r5, r6, r7, r8, r9};
  for (int i = 0; tags; i++, tags >>= 2) {
    if (tags & 3)
      replace(&sm_registers[i],
              (sm_value){.tag = (tags & 3) - 1, .small = payloads[i]});
  }
}

int64_t sm_multiply_modulo(int64_t x, int64_t y, int64_t divisor) {
  int64_t rest = (int64_t)((__int128)x * y % divisor);
  return rest && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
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
  return rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest;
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
    replace(x, (sm_value){.tag = SM_FLOAT,
                          .real = float_arithmetic(operation, sm_to_float(x),
                                                   sm_to_float(&y))});
  } else {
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
    const char *digits = big_text(x->big, site);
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
    const char *digits = big_text(x->big, site);
    put_bytes(digits, strlen(digits));
  }
}
