/* The fast paths of `load` and `store`.

   An array is an Integer of 0 or more, read as *cells* of `bits` bits: cell I
   is the bits from I * bits up. With 8-bit cells, 0x030201 is the array [1, 2,
   3]. So the limbs of the Integer's box (see value.h) are the cells already,
   and an access is a test of the box's size and one read or write.

   Compiled code inlines these functions with constant widths, and mostly with
   constant tags, which leaves just those few instructions. The code assumes a
   little-endian processor, as every target is. */
#ifndef SM_MODAN_ARRAY_H
#define SM_MODAN_ARRAY_H

#include "value.h"

/* Reports that the array or the index is a Float or negative. */
__attribute__((cold, noreturn)) void
sm_reject_access(int64_t tag, int64_t payload, int64_t index_tag, int64_t index,
                 sm_site site);

/* The general case of sm_store_cell, for any array and index. It takes over the
   caller's reference to the array, and returns the payload of the resulting
   SM_ARRAY. */
__attribute__((cold)) int64_t sm_store_slowly(int64_t tag, int64_t payload,
                                              int64_t index_tag, int64_t index,
                                              uint64_t cell, int bits,
                                              sm_site site);

/* Reports why a store cannot be made, given that its value does not fit. */
__attribute__((cold, noreturn)) void
sm_reject_store(int64_t tag, int64_t payload, int64_t index_tag, int64_t index,
                int64_t value_tag, int64_t value, int bits, bool is_signed,
                sm_site site);

/* A new reference to an Integer of 0 or more, as the payload of an SM_ARRAY. */
int64_t sm_share_as_array(int64_t tag, int64_t payload);

/* Whether a value is an Integer of 0 or more, as arrays and indices must be. */
SM_INLINE bool sm_is_natural(int64_t tag, int64_t payload) {
  if (tag == SM_SMALL)
    return payload >= 0;
  return tag == SM_ARRAY || (tag == SM_BIG && !((sm_big *)payload)->negative);
}

SM_INLINE uint64_t sm_cell_mask(int bits) {
  return UINT64_MAX >> (64 - bits);
}

/* Whether the processor can read a cell of this width directly. */
SM_INLINE bool sm_is_addressable(int bits) {
  return bits == 8 || bits == 16 || bits == 32 || bits == 64;
}

/* Whether a value has a box that holds the whole of this cell. A negative index
   is read as a huge one, and a negative number has no `cell_bytes`, so neither
   needs a test of its own. */
SM_INLINE bool sm_has_cell(int64_t tag, int64_t payload, int64_t index_tag,
                           int64_t index, int bits) {
  if (!sm_has_box(tag) || index_tag != SM_SMALL)
    return false;
  uint64_t bytes = ((sm_big *)payload)->cell_bytes;
  uint64_t width = (uint64_t)bits;
  uint64_t cells = width % 8 == 0 ? bytes / (width / 8) : bytes * 8 / width;
  return (uint64_t)index < cells;
}

SM_INLINE uint64_t sm_read_cell(const sm_big *array, uint64_t index, int bits) {
  uint64_t cell = 0;
  if (sm_is_addressable(bits)) {
    size_t size = (size_t)bits / 8;
    memcpy(&cell, (const char *)array->limbs + index * size, size);
    return cell;
  }
  uint64_t first = index * (uint64_t)bits, last = first + (uint64_t)bits - 1;
  cell = array->limbs[first / 64] >> first % 64;
  /* A cell may go on in the next limb. If it does not, this reads the same limb
     again, and those bits land above the mask. The shift takes two steps
     because C does not allow a shift by 64. */
  if (64 % bits != 0)
    cell |= array->limbs[last / 64] << 1 << (63 - first % 64);
  return cell & sm_cell_mask(bits);
}

SM_INLINE void sm_write_cell(sm_big *array, uint64_t index, uint64_t cell,
                             int bits) {
  if (sm_is_addressable(bits)) {
    size_t size = (size_t)bits / 8;
    memcpy((char *)array->limbs + index * size, &cell, size);
    return;
  }
  uint64_t first = index * (uint64_t)bits, last = first + (uint64_t)bits - 1;
  uint64_t mask = sm_cell_mask(bits);
  cell &= mask;
  uint64_t *low = &array->limbs[first / 64];
  *low = (*low & ~(mask << first % 64)) | cell << first % 64;
  if (64 % bits != 0) {
    uint64_t *high = &array->limbs[last / 64];
    uint64_t shift = 63 - first % 64;
    *high = (*high & ~(mask >> 1 >> shift)) | cell >> 1 >> shift;
  }
}

/* A cell of an array that is held as two words, without a box. */
SM_INLINE uint64_t sm_cell_of_words(uint64_t low, uint64_t high, uint64_t index,
                                    int bits) {
  if (index > 127 / (uint64_t)bits)
    return 0;
  sm_uint128 array = (sm_uint128)high << 64 | low;
  return (uint64_t)(array >> index * (uint64_t)bits) & sm_cell_mask(bits);
}

/* Reads a cell for which sm_has_cell is false: the array has no box, the index
   has a box, or the cell reaches past the end. Bits past the end are 0. */
uint64_t sm_cell_outside(int64_t tag, int64_t payload, int64_t index_tag,
                         int64_t index, int bits);

SM_INLINE uint64_t sm_load_cell(int64_t tag, int64_t payload, int64_t index_tag,
                                int64_t index, int bits, sm_site site) {
  if (SM_LIKELY(sm_has_cell(tag, payload, index_tag, index, bits)))
    return sm_read_cell((sm_big *)payload, (uint64_t)index, bits);
  if (!sm_is_natural(tag, payload) || !sm_is_natural(index_tag, index))
    sm_reject_access(tag, payload, index_tag, index, site);
  /* If no cell of this width straddles two limbs, the cell is wholly past the
     end. */
  if (sm_has_box(tag) && index_tag == SM_SMALL && 64 % bits == 0)
    return 0;
  return sm_cell_outside(tag, payload, index_tag, index, bits);
}

/* Stores a value that is known to fit the cell. It takes over the caller's
   reference to the array, and returns the payload of the resulting SM_ARRAY. */
SM_INLINE int64_t sm_store_cell(int64_t tag, int64_t payload, int64_t index_tag,
                                int64_t index, uint64_t cell, int bits,
                                sm_site site) {
  sm_big *array = (sm_big *)payload;
  if (SM_UNLIKELY(tag != SM_ARRAY) || SM_UNLIKELY(array->references != 1) ||
      SM_UNLIKELY(!sm_has_cell(tag, payload, index_tag, index, bits)))
    return sm_store_slowly(tag, payload, index_tag, index, cell, bits, site);
  sm_write_cell(array, (uint64_t)index, cell, bits);
  return payload;
}

/* Whether a value that is not SM_SMALL fits a cell. If so, `cell` gets its
   bits. */
bool sm_long_value_fits(int64_t tag, int64_t payload, int bits, bool is_signed,
                        uint64_t *cell);

/* Like sm_store_cell, but for any boxed value. It reports an error unless the
   value fits the cell. */
SM_INLINE int64_t sm_store_value(int64_t tag, int64_t payload,
                                 int64_t index_tag, int64_t index,
                                 int64_t value_tag, int64_t value, int bits,
                                 bool is_signed, sm_site site) {
  uint64_t cell = (uint64_t)value;
  /* Move the range of a signed cell to start at 0, as from -128..127 to 0..255.
     One comparison then tests both bounds. */
  uint64_t shifted = is_signed ? cell + sm_cell_mask(bits) / 2 + 1 : cell;
  bool fits = shifted <= sm_cell_mask(bits) && (is_signed || value >= 0);
  if (SM_UNLIKELY(value_tag != SM_SMALL))
    fits = sm_long_value_fits(value_tag, value, bits, is_signed, &cell);
  if (SM_UNLIKELY(!fits)) {
    sm_reject_store(tag, payload, index_tag, index, value_tag, value, bits,
                    is_signed, site);
  }
  return sm_store_cell(tag, payload, index_tag, index, cell, bits, site);
}

#endif
