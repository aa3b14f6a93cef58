/* Arithmetic on Integers of any size, by GMP. An Integer is a sign and a
   magnitude, whose 64-bit words are called *limbs* and live in a *box*.

   Each operation is X = X op Y, with `a` and `b` as views of X and Y. Where
   possible, the result overwrites X's limbs, if nothing else shares them. With
   a power of two, a product or a quotient becomes a shift, and a remainder a
   mask. As in Ruby, a quotient is rounded down, and a remainder has the
   divisor's sign. */
#include "private.h"

/* Any Integer, as a sign and at least one limb. */
typedef struct {
  const mp_limb_t *limbs;
  mp_size_t size;
  bool negative;
} operand;

/* A small Integer has no box, so its one limb is put in `room`. */
static operand as_operand(const sm_value *x, mp_limb_t *room) {
  if (x->tag == SM_BIG)
    return (operand){x->big->limbs, x->big->size, x->big->negative};
  *room = x->small < 0 ? -(mp_limb_t)x->small : (mp_limb_t)x->small;
  return (operand){room, 1, x->small < 0};
}

static void swap(operand *a, operand *b) {
  operand first = *a;
  *a = *b;
  *b = first;
}

static bool smaller_magnitude(operand a, operand b) {
  if (a.size != b.size)
    return a.size < b.size;
  mp_size_t i = a.size - 1;
  while (i > 0 && a.limbs[i] == b.limbs[i])
    i--;
  return a.limbs[i] < b.limbs[i];
}

/* The n for which the magnitude is 2^n, or -1. */
static int64_t exponent_of(operand a) {
  mp_limb_t top = a.limbs[a.size - 1];
  if (top == 0 || (top & (top - 1)))
    return -1;
  for (mp_size_t i = 0; i < a.size - 1; i++) {
    if (a.limbs[i])
      return -1;
  }
  return 64 * (a.size - 1) + __builtin_ctzll(top);
}

/* A box for a result of `size` limbs: X's own, if that is unshared and large
   enough. A box of WIDE_LIMBS is never reused, since it does not count against
   the memory limit. */
static sm_big *reuse_or_new_box(const sm_value *x, mp_size_t size,
                                sm_site site) {
  bool reusable = x->tag == SM_BIG && x->big->references == 1 &&
                  x->big->capacity >= size && x->big->capacity > WIDE_LIMBS;
  return reusable ? x->big : new_box(size, site);
}

static mp_size_t trimmed_size(const mp_limb_t *limbs, mp_size_t size) {
  while (size > 1 && limbs[size - 1] == 0)
    size--;
  return size;
}

/* Makes the first `size` limbs of `result` X's value. */
static void finish(sm_value *x, sm_big *result, mp_size_t size, bool negative) {
  size = trimmed_size(result->limbs, size);
  set_size(result, size, negative);
  if (x->tag != SM_BIG || x->big != result)
    replace(x, (sm_value){.tag = SM_BIG, .big = result});
  /* A result of up to 128 bits must not count against the memory limit, as this
     box does. It becomes a small Integer, or moves to a wide box. */
  wide_integer wide;
  if (size <= WIDE_LIMBS && as_wide(x, &wide))
    store_wide(x, wide);
}

static void add_integers(sm_value *x, operand a, operand b, sm_site site) {
  bool same_sign = a.negative == b.negative;
  /* GMP wants the longer operand first, and can subtract only the smaller
     magnitude from the larger. */
  if (same_sign ? a.size < b.size : smaller_magnitude(a, b))
    swap(&a, &b);
  sm_big *result = reuse_or_new_box(x, a.size + 1, site);
  mp_limb_t carry = 0;
  if (same_sign) {
    carry = gmp->add(result->limbs, a.limbs, a.size, b.limbs, b.size);
  } else {
    gmp->sub(result->limbs, a.limbs, a.size, b.limbs, b.size);
  }
  result->limbs[a.size] = carry;
  finish(x, result, a.size + 1, a.negative);
}

static void shift_left(sm_value *x, operand a, int64_t bits, bool negative,
                       sm_site site) {
  mp_size_t zeros = bits / 64, size = a.size + zeros + 1;
  sm_big *result = reuse_or_new_box(x, size, site);
  mp_limb_t *shifted = result->limbs + zeros;
  mp_limb_t carry = 0;
  if (bits % 64) {
    carry = gmp->lshift(shifted, a.limbs, a.size, (unsigned)(bits % 64));
  } else {
    memmove(shifted, a.limbs, (size_t)a.size * sizeof(mp_limb_t));
  }
  shifted[a.size] = carry;
  if (zeros)
    memset(result->limbs, 0, (size_t)zeros * sizeof(mp_limb_t));
  finish(x, result, size, negative);
}

static void multiply_integers(sm_value *x, operand a, operand b, sm_site site) {
  bool negative = a.negative != b.negative;
  /* Make b the shorter operand, or a power of two if that saves more. */
  if (a.size < b.size)
    swap(&a, &b);
  if (b.size > 1 && exponent_of(a) >= 0)
    swap(&a, &b);
  int64_t exponent = exponent_of(b);
  if (exponent >= 0) {
    shift_left(x, a, exponent, negative, site);
    return;
  }
  mp_size_t size = a.size + b.size;
  sm_big *result;
  if (b.size == 1) {
    result = reuse_or_new_box(x, size, site);
    mp_limb_t carry = gmp->mul_1(result->limbs, a.limbs, a.size, b.limbs[0]);
    result->limbs[a.size] = carry;
  } else {
    result = new_box(size, site);
    expect_working_space(site);
    if (a.limbs == b.limbs) {
      gmp->sqr(result->limbs, a.limbs, a.size);
    } else {
      gmp->mul(result->limbs, a.limbs, a.size, b.limbs, b.size);
    }
  }
  finish(x, result, size, negative);
}

static void modulo_by_limb(sm_value *x, operand a, operand b) {
  mp_limb_t divisor = b.limbs[0];
  mp_limb_t rest = exponent_of(b) >= 0 ? a.limbs[0] & (divisor - 1)
                                       : gmp->mod_1(a.limbs, a.size, divisor);
  if (rest && a.negative != b.negative)
    rest = divisor - rest;
  store_wide(x, (wide_integer){rest, b.negative});
}

static void modulo_integers(sm_value *x, operand a, operand b, sm_site site) {
  if (b.size == 1) {
    modulo_by_limb(x, a, b);
    return;
  }
  /* The result gets a new box, since X's box may be the divisor's too. */
  sm_big *result = new_box(b.size, site);
  mp_size_t size = a.size < b.size ? a.size : b.size;
  if (a.size < b.size) {
    memcpy(result->limbs, a.limbs, (size_t)size * sizeof(mp_limb_t));
  } else if (exponent_of(b) >= 0) {
    memcpy(result->limbs, a.limbs, (size_t)size * sizeof(mp_limb_t));
    result->limbs[size - 1] &= b.limbs[size - 1] - 1;
  } else {
    mp_limb_t *quotient =
        scratch((size_t)(a.size - b.size + 1) * sizeof(mp_limb_t), site);
    expect_working_space(site);
    gmp->tdiv_qr(quotient, result->limbs, 0, a.limbs, a.size, b.limbs, b.size);
  }
  size = trimmed_size(result->limbs, size);
  /* With different signs, the magnitude is |b| - |a| % |b|: -7 % 3 is 2. */
  if (a.negative != b.negative && result->limbs[size - 1] != 0) {
    gmp->sub(result->limbs, b.limbs, b.size, result->limbs, size);
    size = b.size;
  }
  finish(x, result, size, b.negative);
}

/* Writes the magnitude of `a` divided by 2^`bits`, which must leave at least
   one limb. Returns whether any 1 bit was shifted out. Finding that out means
   reading every dropped limb, so the answer is right only if `needs_answer`. */
static bool shift_right(mp_limb_t *quotient, operand a, int64_t bits,
                        bool needs_answer) {
  mp_size_t dropped = bits / 64, size = a.size - dropped;
  bool is_inexact = false;
  for (mp_size_t i = 0; needs_answer && i < dropped; i++)
    is_inexact |= a.limbs[i] != 0;
  if (bits % 64 == 0) {
    memmove(quotient, a.limbs + dropped, (size_t)size * sizeof(mp_limb_t));
    return is_inexact;
  }
  unsigned rest = (unsigned)(bits % 64);
  return gmp->rshift(quotient, a.limbs + dropped, size, rest) || is_inexact;
}

static void divide_integers(sm_value *x, operand a, operand b, sm_site site) {
  bool negative = a.negative != b.negative;
  if (a.size < b.size) {
    /* The quotient is below 1 in magnitude, so it rounds down to 0 or -1. */
    bool is_zero = a.limbs[a.size - 1] == 0;
    store_wide(x, (wide_integer){negative && !is_zero, negative});
    return;
  }
  mp_size_t size = a.size - b.size + 1;
  int64_t exponent = exponent_of(b);
  bool works_in_place = exponent >= 0 || b.size == 1;
  /* Rounding a negative quotient down may take one more limb. */
  sm_big *result = works_in_place ? reuse_or_new_box(x, size + 1, site)
                                  : new_box(size + 1, site);
  bool is_inexact;
  if (exponent >= 0) {
    is_inexact = shift_right(result->limbs, a, exponent, negative);
  } else if (b.size == 1) {
    is_inexact = gmp->divrem_1(result->limbs, 0, a.limbs, a.size, b.limbs[0]);
  } else {
    mp_limb_t *rest = scratch((size_t)b.size * sizeof(mp_limb_t), site);
    expect_working_space(site);
    gmp->tdiv_qr(result->limbs, rest, 0, a.limbs, a.size, b.limbs, b.size);
    is_inexact = rest[trimmed_size(rest, b.size) - 1] != 0;
  }
  result->limbs[size] = 0;
  if (negative && is_inexact)
    gmp->add(result->limbs, result->limbs, size + 1, &(mp_limb_t){1}, 1);
  finish(x, result, size + 1, negative);
}

static void integer_arithmetic(sm_operation operation, sm_value *x, sm_value y,
                               sm_site site) {
  need_gmp(site);
  mp_limb_t x_room, y_room;
  operand a = as_operand(x, &x_room);
  operand b = as_operand(&y, &y_room);
  if (SM_UNLIKELY(stats_file)) {
    bool is_linear = operation == SM_ADD || operation == SM_SUB;
    mp_size_t shorter = a.size < b.size ? a.size : b.size;
    count_work(site, "calculating with big Integers", a.size + b.size - shorter,
               is_linear ? 1 : shorter);
  }
  if (operation == SM_MUL) {
    multiply_integers(x, a, b, site);
  } else if (operation == SM_MOD) {
    modulo_integers(x, a, b, site);
  } else if (operation == SM_FLOOR_DIV) {
    divide_integers(x, a, b, site);
  } else {
    b.negative ^= operation == SM_SUB;
    add_integers(x, a, b, site);
  }
}

double sm_big_to_float(sm_big *big) {
  if (big->is_array && !sm_array_is_nonzero(big))
    return 0;
  mp_size_t size = big->size;
  int shift = __builtin_clzll(big->limbs[size - 1]);
  mp_limb_t second = size > 1 ? big->limbs[size - 2] : 0;
  sm_uint128 top = ((sm_uint128)big->limbs[size - 1] << 64 | second) << shift;
  /* The processor rounds the top 64 bits to a double. If any bit below those 64
     is set, we set the lowest of the 64. A number just above a tie then rounds
     up, as it should. */
  bool inexact = (uint64_t)top != 0;
  for (mp_size_t i = size - 3; i >= 0 && !inexact; i--)
    inexact = big->limbs[i] != 0;
  double result =
      (double)((uint64_t)(top >> 64) | inexact) / (double)(1ULL << shift);
  for (mp_size_t i = 1; i < size && result < __builtin_inf(); i++)
    result *= 0x1p64;
  return big->negative ? -result : result;
}

static const char *big_text(const sm_value *x, sm_site site) {
  wide_integer wide;
  if (as_wide(x, &wide))
    return wide_text(wide);
  need_gmp(site);
  const sm_big *big = x->big;
  if (stats_file)
    count_work(site, "printing big Integers", big->size, 4 * big->size);
  /* GMP destroys the number that it converts, so it gets a copy. The text goes
     after the copy, with one byte left for a sign. A limb makes at most 20
     digits. */
  size_t size = (size_t)big->size;
  mp_limb_t *copy = scratch((size + 1) * (sizeof(mp_limb_t) + 20), site);
  memcpy(copy, big->limbs, size * sizeof(mp_limb_t));
  expect_working_space(site);
  unsigned char *text = (unsigned char *)(copy + size + 1) + 1;
  size_t count = gmp->get_str(text, 10, copy, big->size);
  for (size_t i = 0; i < count; i++)
    text[i] += '0';
  text[count] = '\0';
  while (*text == '0')
    text++;
  if (big->negative)
    *--text = '-';
  return (const char *)text;
}
