/* What a move does to boxed values of any type: arithmetic, copying and
   printing.

   Arithmetic takes the first way that fits: small Integers in a word, Floats as
   doubles, Integers of up to 128 bits in wide.c, and any others in integer.c.
 */
#include <math.h>
#include <stdio.h>

#include "private.h"

sm_value sm_registers[9], sm_result;

static void replace(sm_value *x, sm_value value) {
  sm_release(x->tag, x->small);
  *x = value;
}

static bool is_whole(const sm_value *x) {
  if (x->tag != SM_FLOAT || !(fabs(x->real) < 0x1p53))
    return false;
  /* `small` overlays `real`, so this compares the bits, which rules out
     -0.0. */
  sm_value truncated = {.real = (double)(int64_t)x->real};
  return truncated.small == x->small;
}

void sm_store(sm_value *x, int64_t y_tag, int64_t y_payload) {
  sm_retain(y_tag, y_payload);
  replace(x, (sm_value){y_tag, {y_payload}});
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
  case SM_FLOOR_DIV:
    return sm_float_floor_div(x, y);
  default:
    return sm_float_modulo(x, y);
  }
}

/* X = X op Y, where neither is an SM_ARRAY. */
static void calculate_numbers(sm_operation operation, sm_value *x, sm_value y,
                              sm_site site) {
  if (SM_UNLIKELY(!sm_is_nonzero(y.tag, y.small))) {
    if (operation == SM_MOD)
      sm_fail(site, "mod-by-zero");
    if (operation == SM_FLOOR_DIV)
      sm_fail(site, "floor-div-by-zero");
  }
  if (operation == SM_DIV || x->tag == SM_FLOAT || y.tag == SM_FLOAT) {
    double real = float_arithmetic(operation, sm_to_float(x->tag, x->small),
                                   sm_to_float(y.tag, y.small));
    replace(x, (sm_value){.tag = SM_FLOAT, .real = real});
  } else if (!wide_arithmetic(operation, x, &y)) {
    integer_arithmetic(operation, x, y, site);
  }
}

/* X = X op Y, where either is an SM_ARRAY and has to become a number first. Y
   may share X's box, so Y gets its own reference before X changes. */
__attribute__((noinline)) static void calculate_arrays(sm_operation operation,
                                                       sm_value *x, sm_value y,
                                                       sm_site site) {
  y = share_as_number(y);
  make_number(x);
  sm_calculate(operation, x, y.tag, y.small, site);
  sm_release(y.tag, y.small);
}

static void calculate_slowly(sm_operation operation, sm_value *x, sm_value y,
                             sm_site site) {
  if (SM_UNLIKELY(x->tag == SM_ARRAY || y.tag == SM_ARRAY)) {
    calculate_arrays(operation, x, y, site);
  } else {
    calculate_numbers(operation, x, y, site);
  }
}

void sm_calculate(sm_operation operation, sm_value *x, int64_t y_tag,
                  int64_t y_payload, sm_site site) {
  int64_t result;
  if (SM_LIKELY(x->tag == SM_SMALL && y_tag == SM_SMALL &&
                sm_small_arithmetic(operation, x->small, y_payload, &result))) {
    x->small = result;
  } else {
    calculate_slowly(operation, x, (sm_value){y_tag, {y_payload}}, site);
  }
}

/* The general case of sm_operate_slowly. On numbers of a few limbs, our own
   calls would take longer than GMP's work does, so `flatten` inlines them
   all. */
__attribute__((flatten, noinline)) static void
operate(int how, int64_t x_tag, int64_t x_payload, int64_t y_tag,
        int64_t y_payload, sm_site site) {
  sm_operation operation = (unsigned)how / SM_OPERATION_STEP;
  if (!(how & SM_X_IS_SPENT))
    sm_retain(x_tag, x_payload);
  sm_value x = {x_tag, {x_payload}};
  sm_calculate(operation, &x, y_tag, y_payload, site);
  sm_result.tag = x.tag;
  sm_result.small = x.small;
  if (how & SM_Y_IS_SPENT)
    sm_release(y_tag, y_payload);
}

/* A short cut for a big Integer that a program uses as a tape or a stack. Such
   a program reads a digit with `x % 256`, say, and writes one with `x + digit`.
   Those two operations seldom involve more than the lowest limb. Returns false
   if the short cut does not apply. */
static bool operate_on_low_limb(int how, sm_big *x, int64_t y) {
  sm_operation operation = (unsigned)how / SM_OPERATION_STEP;
  bool is_spent = how & SM_X_IS_SPENT;
  uint64_t low = x->limbs[0], digit = (uint64_t)y;
  if (x->negative || y < 0)
    return false;
  if (operation == SM_MOD && !is_spent && digit && !(digit & (digit - 1))) {
    sm_result.tag = SM_SMALL;
    sm_result.small = (int64_t)(low & (digit - 1));
    return true;
  }
  if (operation == SM_ADD && is_spent && x->references == 1 &&
      low + digit >= low) {
    x->limbs[0] = low + digit;
    sm_result.tag = SM_BIG;
    sm_result.big = x;
    return true;
  }
  return false;
}

void sm_operate_slowly(int how, int64_t x_tag, int64_t x_payload, int64_t y_tag,
                       int64_t y_payload, sm_site site) {
  if (x_tag != SM_BIG || y_tag != SM_SMALL ||
      !operate_on_low_limb(how, (sm_big *)x_payload, y_payload))
    operate(how, x_tag, x_payload, y_tag, y_payload, site);
}

/* Writes a value as putn prints it, but cut short if it would swamp a
   message. */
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
    sm_fail(site, "no-such-character\t%s", text);
  }
  sm_put_character(code);
}

void sm_put_value(sm_operation operation, int64_t tag, int64_t payload,
                  sm_site site) {
  sm_value number = share_as_number((sm_value){tag, {payload}});
  const sm_value *x = &number;
  if (operation == SM_PUTC) {
    put_as_character(x, site);
  } else if (x->tag == SM_SMALL) {
    sm_put_integer(x->small);
  } else if (x->tag == SM_FLOAT) {
    sm_put_float(x->real);
  } else {
    const char *digits = big_text(x, site);
    sm_put_text(digits, strlen(digits));
  }
  sm_release(number.tag, number.small);
}

void sm_put_whole(int64_t number, bool is_float) {
  /* A Float of this size or more is printed with an exponent. */
  const int64_t exponent_from = 1000000000000000;
  if (is_float && (number <= -exponent_from || number >= exponent_from)) {
    sm_put_float((double)number);
    return;
  }
  sm_put_integer(number);
  if (is_float)
    sm_put_short_text(".0", 2);
}
