/* Makes intrinsics for the stepper, and for code that is built at -O0.

   An *intrinsic* is a long run of plain moves that the compiler has recognised
   as a `load`, a `store`, a `floor_div` or a long number. Its result is worked
   out directly, and the moves are skipped. The moves have that result only if
   R1 holds 1. src/lang/modan/idioms/mod.rs has the moves. */
#include "private.h"

static void load(const sm_intrinsic *intrinsic, sm_value *x,
                 const sm_value *array, const sm_value *index, sm_site site) {
  int bits = intrinsic->bits;
  uint64_t cell = sm_load_cell(array->tag, array->small, index->tag,
                               index->small, bits, site);
  bool negative = intrinsic->is_signed && cell >> (bits - 1);
  uint64_t magnitude = negative ? -cell & sm_cell_mask(bits) : cell;
  store_wide(x, (wide_integer){magnitude, negative});
}

static void store(const sm_intrinsic *intrinsic, sm_value *array,
                  const sm_value *index, const sm_value *value, sm_site site) {
  array->small = sm_store_value(array->tag, array->small, index->tag,
                                index->small, value->tag, value->small,
                                intrinsic->bits, intrinsic->is_signed, site);
  array->tag = SM_ARRAY;
}

bool sm_make_intrinsic(int64_t number, const sm_value *one, sm_value *x,
                       const sm_value *y, const sm_value *z) {
  const sm_intrinsic *intrinsic = &program->intrinsics[number];
  sm_site site = site_of(intrinsic->start);
  need_value(one);
  if (one->tag != SM_SMALL || one->small != 1)
    return false;
  if (intrinsic->kind == SM_SET_LITERAL) {
    sm_store(x, SM_BIG, (int64_t)sm_literals[intrinsic->literal]);
    return true;
  }
  need_value(y);
  need_value(z);
  if (intrinsic->kind == SM_LOAD) {
    load(intrinsic, x, y, z, site);
    return true;
  }
  need_value(x);
  if (intrinsic->kind == SM_STORE) {
    store(intrinsic, x, y, z, site);
  } else {
    sm_calculate(SM_FLOOR_DIV, x, y->tag, y->small, site);
  }
  return true;
}

static int64_t try_intrinsic(int64_t at) {
  /* A binary search, for an intrinsic that is known to be there. */
  int64_t low = 0, high = program->intrinsic_count - 1;
  while (low < high) {
    int64_t middle = (low + high) / 2;
    if (program->intrinsics[middle].start < at) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  const sm_intrinsic *found = &program->intrinsics[low];
  bool is_made =
      sm_make_intrinsic(low, &sm_registers[0], &sm_registers[found->x],
                        &sm_registers[found->y], &sm_registers[found->z]);
  return is_made ? (int64_t)found->end : -1;
}
