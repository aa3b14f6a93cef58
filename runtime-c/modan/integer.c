/* Integers of any size, by GMP. A limb is one 64-bit word of a magnitude. A
   result overwrites X's limbs when nothing else shares them. */
#include "private.h"

/* Any Integer, as a sign and at least one limb. */
typedef struct {
  const mp_limb_t *limbs;
  mp_size_t size;
  bool negative;
} operand;

/* A small Integer's limb is put in `room`. */
static operand as_operand(const sm_value *x, mp_limb_t *room) {
  if (x->tag == SM_BIG)
    return (operand){x->big->limbs, x->big->size, x->big->negative};
  *room = x->small < 0 ? -(mp_limb_t)x->small : (mp_limb_t)x->small;
  return (operand){room, 1, x->small < 0};
}

static bool smaller_magnitude(operand a, operand b) {
  if (a.size != b.size)
    return a.size < b.size;
  mp_size_t i = a.size - 1;
  while (i > 0 && a.limbs[i] == b.limbs[i])
    i--;
  return a.limbs[i] < b.limbs[i];
}

static sm_big *new_big(mp_size_t size, sm_site site) {
  /* Some slack lets a growing number stay where it is. It also tells this box
     from a wide Integer's, since `size` is at least 2. */
  mp_size_t capacity = size + size / 16 + 1;
  sm_big *big =
      allocate(sizeof(sm_big) + (size_t)capacity * sizeof(mp_limb_t), site);
  big->references = 1;
  big->capacity = capacity;
  return big;
}

static sm_big *reuse_or_new_big(const sm_value *x, mp_size_t size,
                                sm_site site) {
  bool reusable =
      x->tag == SM_BIG && x->big->references == 1 && x->big->capacity >= size;
  return reusable ? x->big : new_big(size, site);
}

void sm_release_big(sm_big *big) {
  if (--big->references == 0)
    deallocate(big);
}

/* Makes the first `size` limbs of `result` X's value. */
static void finish(sm_value *x, sm_big *result, mp_size_t size, bool negative) {
  while (size > 1 && result->limbs[size - 1] == 0)
    size--;
  result->size = size;
  result->negative = negative;
  if (x->tag != SM_BIG || x->big != result)
    replace(x, (sm_value){.tag = SM_BIG, .big = result});
  /* A short result moves out of its box, which is charged for. */
  wide_integer wide;
  if (as_wide(x, &wide))
    store_wide(x, wide);
}

static void add_integers(sm_value *x, operand a, operand b, sm_site site) {
  bool same_sign = a.negative == b.negative;
  /* GMP wants the longer operand first, and subtracts only a smaller one. */
  if (same_sign ? a.size < b.size : smaller_magnitude(a, b)) {
    add_integers(x, b, a, site);
    return;
  }
  sm_big *result = reuse_or_new_big(x, a.size + 1, site);
  mp_limb_t carry = 0;
  if (same_sign) {
    carry = gmp->add(result->limbs, a.limbs, a.size, b.limbs, b.size);
  } else {
    gmp->sub(result->limbs, a.limbs, a.size, b.limbs, b.size);
  }
  result->limbs[a.size] = carry;
  finish(x, result, a.size + 1, a.negative);
}

static void multiply_integers(sm_value *x, operand a, operand b, sm_site site) {
  if (a.size < b.size) {
    multiply_integers(x, b, a, site);
    return;
  }
  mp_size_t size = a.size + b.size;
  sm_big *result;
  if (b.size == 1) {
    result = reuse_or_new_big(x, size, site);
    mp_limb_t carry = gmp->mul_1(result->limbs, a.limbs, a.size, b.limbs[0]);
    result->limbs[a.size] = carry;
  } else {
    result = new_big(size, site);
    expect_working_space(site);
    gmp->mul(result->limbs, a.limbs, a.size, b.limbs, b.size);
  }
  finish(x, result, size, a.negative != b.negative);
}

static void modulo_by_limb(sm_value *x, operand a, operand b) {
  mp_limb_t rest = gmp->mod_1(a.limbs, a.size, b.limbs[0]);
  if (rest && a.negative != b.negative)
    rest = b.limbs[0] - rest;
  store_wide(x, (wide_integer){rest, b.negative});
}

static void modulo_integers(sm_value *x, operand a, operand b, sm_site site) {
  if (b.size == 1) {
    modulo_by_limb(x, a, b);
    return;
  }
  sm_big *result = new_big(b.size, site);
  mp_size_t size = a.size < b.size ? a.size : b.size;
  if (a.size < b.size) {
    memcpy(result->limbs, a.limbs, (size_t)size * sizeof(mp_limb_t));
  } else {
    mp_limb_t *quotient =
        scratch((size_t)(a.size - b.size + 1) * sizeof(mp_limb_t), site);
    expect_working_space(site);
    gmp->tdiv_qr(quotient, result->limbs, 0, a.limbs, a.size, b.limbs, b.size);
  }
  while (size > 1 && result->limbs[size - 1] == 0)
    size--;
  if (a.negative != b.negative && result->limbs[size - 1] != 0) {
    gmp->sub(result->limbs, b.limbs, b.size, result->limbs, size);
    size = b.size;
  }
  finish(x, result, size, b.negative);
}

static void integer_arithmetic(sm_operation operation, sm_value *x, sm_value y,
                               sm_site site) {
  need_gmp(site);
  mp_limb_t x_room, y_room;
  operand a = as_operand(x, &x_room);
  operand b = as_operand(&y, &y_room);
  if (operation == SM_MUL) {
    multiply_integers(x, a, b, site);
  } else if (operation == SM_MOD) {
    modulo_integers(x, a, b, site);
  } else {
    b.negative ^= operation == SM_SUB;
    add_integers(x, a, b, site);
  }
}

bool sm_big_is_negative(const sm_big *big) {
  return big->negative;
}

double sm_big_to_float(const sm_big *big) {
  mp_size_t size = big->size;
  int shift = __builtin_clzll(big->limbs[size - 1]);
  mp_limb_t second = size > 1 ? big->limbs[size - 2] : 0;
  sm_uint128 top = ((sm_uint128)big->limbs[size - 1] << 64 | second) << shift;
  /* The processor rounds the top 64 bits. Their lowest stands in for all the
   * bits below, to break a tie. */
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
  const sm_big *big = x->big;
  /* GMP destroys the number that it converts. A limb makes fewer than 20
   * digits. */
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
