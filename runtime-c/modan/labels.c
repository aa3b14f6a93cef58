/* Finds the move that a jump goes to. If the jump's value names no label, the
   error says which labels are nearest.

   A value names the label that it equals, so 3 and 3.0 both name *3. Labels
   below 2^63 are in a sorted table. The rare larger ones are *big labels*,
   which are compared word by word. */
#include <stdio.h>

#include "private.h"

int64_t sm_label_number(int64_t tag, int64_t payload) {
  sm_value x = {.tag = tag, .small = payload};
  if (tag == SM_SMALL)
    return x.small;
  if (tag == SM_ARRAY) {
    x = share_as_number(x);
    sm_release(x.tag, x.small);
    return x.tag == SM_SMALL ? x.small : -1;
  }
  bool whole = tag == SM_FLOAT && x.real >= 0 && x.real < 0x1p63 &&
               (double)(int64_t)x.real == x.real;
  return whole ? (int64_t)x.real : -1;
}

/* The index of the first label that is not below `number`. */
static int64_t first_label_from(int64_t number) {
  int64_t low = 0, high = program->label_count;
  if (!high || number <= program->labels[0].number)
    return 0;
  /* Labels are mostly numbered without gaps, so try that before searching. */
  int64_t guess = number - program->labels[0].number;
  if (guess < high && program->labels[guess].number == number)
    return guess;
  while (low < high) {
    int64_t middle = low + (high - low) / 2;
    if (program->labels[middle].number < number) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* The index of a label in the program's table, or -1 if there is no such
   label. */
static int64_t index_of_label(int64_t number) {
  int64_t index = first_label_from(number);
  bool exists =
      index < program->label_count && program->labels[index].number == number;
  return exists ? index : -1;
}

/* Points at a label's name, which ends at a line end or at the end of the text.
   It is empty if the label has no name. */
static const char *name_of_label(int64_t index) {
  const char *name = program->label_names;
  for (int64_t line = 0; line < index && *name; name++)
    line += *name == '\n';
  return name;
}

static const sm_big_label *find_limbs(const void *limbs, int64_t size) {
  for (int64_t i = 0; i < program->big_label_count; i++) {
    const sm_big_label *label = &program->big_labels[i];
    if (label->size == size &&
        !memcmp(label->limbs, limbs, (size_t)size * sizeof(uint64_t)))
      return label;
  }
  return NULL;
}

static const sm_big_label *find_big_label(const sm_value *x) {
  if (x->tag == SM_BIG)
    return x->big->negative ? NULL : find_limbs(x->big->limbs, x->big->size);
  if (x->tag == SM_SMALL || !(x->real >= 0x1p63 && x->real < __builtin_inf()))
    return NULL;
  /* Write the Float out as the limbs of an Integer. */
  float_fields real = split_float(x->real);
  sm_uint128 top = (sm_uint128)real.mantissa << real.exponent % 64;
  /* A Float is below 2^1024, and the limb above its top one is written too. */
  uint64_t limbs[1024 / 64 + 1] = {0};
  int low = real.exponent / 64;
  limbs[low] = (uint64_t)top;
  limbs[low + 1] = (uint64_t)(top >> 64);
  return find_limbs(limbs, low + (limbs[low + 1] ? 2 : 1));
}

/* A value rounded down, for finding the labels on either side of it. Labels are
   never negative, so any negative number will do for a negative value or a
   NaN. */
static int64_t rounded_down(const sm_value *x) {
  if (x->tag == SM_SMALL)
    return x->small;
  double real = sm_to_float(x->tag, x->small);
  if (real >= 0x1p63)
    return INT64_MAX;
  return real >= 0 ? (int64_t)real : -1;
}

/* A name has at most 123 bytes, and a number 19. */
enum { LABEL_TEXT_SIZE = 160 };

/* Writes "`again` (3)" for a label that has a name, and otherwise "*3". */
static void describe_label(int64_t index, char text[LABEL_TEXT_SIZE]) {
  const char *name = name_of_label(index);
  int length = 0;
  while (name[length] && name[length] != '\n')
    length++;
  long long number = program->labels[index].number;
  if (length) {
    snprintf(text, LABEL_TEXT_SIZE, "`%.*s` (%lld)", length, name, number);
  } else {
    snprintf(text, LABEL_TEXT_SIZE, "*%lld", number);
  }
}

/* Whether the move at `site` belongs to a `ret` statement. */
static bool is_ret(sm_site site) {
  for (int64_t at = 0; at < program->move_count; at++) {
    if (site_of(at) == site)
      return program->moves[at].role == SM_IN_RET;
  }
  return false;
}

/* Fails because X names no label. Program::missing_label gives the same errors
   in the interpreter. */
static _Noreturn void missing_label(const sm_value *x, sm_site site) {
  char value[DESCRIPTION_SIZE];
  describe(x, value, site);
  if (is_ret(site))
    sm_fail(site, "bad-return\t%s", value);
  int64_t count = program->label_count;
  if (!count)
    sm_fail(site, "no-labels\t%s", value);
  int64_t floor = rounded_down(x);
  int64_t above = floor == INT64_MAX ? count : first_label_from(floor + 1);
  char first[LABEL_TEXT_SIZE], second[LABEL_TEXT_SIZE];
  describe_label(above ? above - 1 : 0, first);
  if (above == 0 || above == count)
    sm_fail(site, "no-such-label\t%s\t%s", value, first);
  describe_label(above, second);
  sm_fail(site, "no-such-label\t%s\t%s, %s", value, first, second);
}

int64_t sm_jump_target(const sm_value *label, sm_site site) {
  int64_t index = index_of_label(sm_label_number(label->tag, label->small));
  if (index >= 0)
    return program->labels[index].move;
  sm_value number = share_as_number(*label);
  const sm_big_label *big = find_big_label(&number);
  if (!big)
    missing_label(&number, site);
  sm_release(number.tag, number.small);
  return big->move;
}
