/* The slow paths of arrays: growing one, copying a shared one before it is
   changed, turning one into a number and back, and errors. array.h has the fast
   paths and says what an array is, and value.h defines box and limb. */
#include <stdio.h>

#include "private.h"

/* A store past the end clears this many more limbs, so that the next stores
   take the fast path. The rest of the capacity is not touched, and so takes no
   real memory. */
enum { LIMBS_CLEARED_AHEAD = 512 };

static int64_t limbs_in_use(const sm_big *array) {
  return (int64_t)(array->cell_bytes / sizeof(uint64_t));
}

/* Drops the zero limbs at the top of a box, and brings its `size` up to date.
   The number stays the same, so this may be done to a shared box. */
static void trim(sm_big *array) {
  int64_t size = limbs_in_use(array);
  while (size > 1 && array->limbs[size - 1] == 0)
    size--;
  array->size = size;
  array->cell_bytes = (uint64_t)size * sizeof(uint64_t);
}

static void make_number(sm_value *x) {
  if (SM_LIKELY(x->tag != SM_ARRAY))
    return;
  trim(x->big);
  x->tag = SM_BIG;
  wide_integer wide;
  if (as_wide(x, &wide))
    store_wide(x, wide);
}

static sm_value share_as_number(sm_value x) {
  sm_retain(x.tag, x.small);
  make_number(&x);
  return x;
}

static void make_array(sm_value *x) {
  if (x->tag == SM_SMALL) {
    sm_big *box = new_wide_box();
    box->limbs[0] = (uint64_t)x->small;
    box->limbs[1] = 0;
    set_size(box, WIDE_LIMBS, false);
    x->big = box;
  }
  x->tag = SM_ARRAY;
  x->big->is_array = true;
}

int64_t sm_share_as_array(int64_t tag, int64_t payload) {
  sm_value x = {tag, {payload}};
  sm_retain(tag, payload);
  make_array(&x);
  return x.small;
}

bool sm_array_is_nonzero(sm_big *array) {
  trim(array);
  return array->limbs[array->size - 1] != 0;
}

/* Fails unless the array and the index are both Integers of 0 or more. The
   interpreter reports the same errors, as a BadOperand. */
static void check_access(sm_value array, sm_value index, sm_site site) {
  char text[DESCRIPTION_SIZE];
  if (!sm_is_natural(array.tag, array.small)) {
    describe(&array, text, site);
    sm_fail(site, "bad-array\t%s", text);
  }
  if (!sm_is_natural(index.tag, index.small)) {
    describe(&index, text, site);
    sm_fail(site, "bad-index\t%s", text);
  }
}

void sm_reject_access(int64_t tag, int64_t payload, int64_t index_tag,
                      int64_t index, sm_site site) {
  check_access((sm_value){tag, {payload}}, (sm_value){index_tag, {index}},
               site);
  __builtin_unreachable();
}

void sm_reject_store(int64_t tag, int64_t payload, int64_t index_tag,
                     int64_t index, int64_t value_tag, int64_t value, int bits,
                     bool is_signed, sm_site site) {
  check_access((sm_value){tag, {payload}}, (sm_value){index_tag, {index}},
               site);
  char text[DESCRIPTION_SIZE];
  sm_value number = share_as_number((sm_value){value_tag, {value}});
  describe(&number, text, site);
  unsigned long long most = sm_cell_mask(bits) >> is_signed;
  sm_fail(site, "cell-misfit\t%s\t%c%d\t%lld\t%llu", text,
          is_signed ? 'i' : 'u', bits, is_signed ? ~(long long)most : 0, most);
}

/* An Integer as one word. `is_exact` says whether it is from 0 to 2^64 - 1. A
   box with any other number gives UINT64_MAX. */
static uint64_t saturated(int64_t tag, int64_t payload, bool *is_exact) {
  if (tag == SM_SMALL) {
    *is_exact = payload >= 0;
    return (uint64_t)payload;
  }
  sm_big *box = (sm_big *)payload;
  if (tag == SM_ARRAY)
    trim(box);
  *is_exact = box->size == 1 && !box->negative;
  return *is_exact ? box->limbs[0] : UINT64_MAX;
}

bool sm_long_value_fits(int64_t tag, int64_t payload, int bits, bool is_signed,
                        uint64_t *cell) {
  if (tag == SM_FLOAT)
    return false;
  bool is_exact;
  *cell = saturated(tag, payload, &is_exact);
  return is_exact && *cell <= sm_cell_mask(bits) >> is_signed;
}

/* An index of 0 or more, as a word that is at most 2^57. No array can be that
   long, so all larger indices behave alike. And the position of that cell's
   last bit still fits a word. */
static uint64_t bounded_index(int64_t tag, int64_t payload) {
  const uint64_t farthest = (uint64_t)1 << 57;
  bool is_exact;
  uint64_t index = saturated(tag, payload, &is_exact);
  return index < farthest ? index : farthest;
}

uint64_t sm_cell_outside(int64_t tag, int64_t payload, int64_t index_tag,
                         int64_t index, int bits) {
  uint64_t at = bounded_index(index_tag, index);
  if (tag == SM_SMALL)
    return sm_cell_of_words((uint64_t)payload, 0, at, bits);
  const sm_big *array = (sm_big *)payload;
  if (sm_has_cell(tag, payload, SM_SMALL, (int64_t)at, bits))
    return sm_read_cell(array, at, bits);
  uint64_t first = at * (uint64_t)bits;
  bool starts_inside = first / 8 < array->cell_bytes;
  return starts_inside ? array->limbs[first / 64] >> first % 64 : 0;
}

static size_t bytes_of_limbs(int64_t limbs) {
  return (size_t)limbs * sizeof(uint64_t);
}

/* Raises the capacity to at least `needed` limbs, normally by doubling it. Near
   the memory limit it adds only half of the memory that is left, so that unused
   capacity does not make some other allocation fail. */
static sm_big *grow(sm_big *array, int64_t needed, sm_site site) {
  int64_t affordable = (int64_t)(memory_left() / 2 / sizeof(uint64_t));
  int64_t more = array->capacity < affordable ? array->capacity : affordable;
  if (array->capacity + more < needed)
    more = needed - array->capacity;
  array->capacity += more;
  size_t size = sizeof(sm_big) + bytes_of_limbs(array->capacity);
  return resize(array, size, bytes_of_limbs(more), site);
}

/* An unshared copy with `limbs` limbs in use. Those past the end of the
   original are zero. A large block comes zeroed from the system, and takes no
   real memory until it is written. */
static sm_big *copy_of(const sm_big *array, int64_t limbs, sm_site site) {
  sm_big *copy = new_zeroed_box(limbs, site);
  memcpy(copy->limbs, array->limbs, array->cell_bytes);
  set_size(copy, copy->capacity, false);
  return copy;
}

/* Makes sure that an SM_ARRAY has a box that nothing shares, with at least
   `needed` limbs in use. */
static void make_writable(sm_value *x, int64_t needed, sm_site site) {
  sm_big *array = x->big;
  int64_t used = limbs_in_use(array);
  bool outgrows = needed > array->capacity;
  /* A wide Integer's box is outside the memory limit, so it must not grow. And
     for a jump far past the end, a fresh zeroed box saves clearing the gap. */
  bool can_grow = array->capacity > WIDE_LIMBS && needed <= 2 * array->capacity;
  if (array->references > 1 || (outgrows && !can_grow)) {
    if (stats_file && array->references > 1)
      count_work(site, "copying an array that a `mov` or a `push` shares", used,
                 1);
    sm_big *copy = copy_of(array, needed > used ? needed : used, site);
    replace(x, (sm_value){.tag = SM_BIG, .big = copy});
    make_array(x);
    return;
  }
  if (needed <= used)
    return;
  if (outgrows)
    x->big = array = grow(array, needed, site);
  int64_t cleared = needed + LIMBS_CLEARED_AHEAD;
  if (cleared > array->capacity)
    cleared = array->capacity;
  memset(array->limbs + used, 0, bytes_of_limbs(cleared - used));
  array->cell_bytes = bytes_of_limbs(cleared);
}

int64_t sm_store_slowly(int64_t tag, int64_t payload, int64_t index_tag,
                        int64_t index, uint64_t cell, int bits, sm_site site) {
  sm_value x = {tag, {payload}};
  check_access(x, (sm_value){index_tag, {index}}, site);
  uint64_t at = bounded_index(index_tag, index);
  make_array(&x);
  uint64_t first = at * (uint64_t)bits;
  bool is_past_end = first / 8 >= x.big->cell_bytes;
  /* Every cell past the end is 0 already. */
  if (is_past_end && (cell & sm_cell_mask(bits)) == 0)
    return x.small;
  make_writable(&x, (int64_t)((first + (uint64_t)bits + 63) / 64), site);
  sm_write_cell(x.big, at, cell, bits);
  return x.small;
}
