/* Makes and frees *boxes*: the blocks of memory that hold the words, or
   *limbs*, of big Integers and arrays. A box's *charge* is how many bytes it
   counts for against the program's memory limit.

   A loop on big Integers frees nearly as many boxes as it makes. So a few freed
   boxes are kept as *spares*, and such a loop allocates nothing. */
#include "private.h"

/* LARGEST_SPARE is in limbs. */
enum { MOST_SPARES = 8, LARGEST_SPARE = 1024 };

static sm_big *spares[MOST_SPARES];
static int spare_count;

sm_big **sm_literals;

static size_t size_of_box(int64_t capacity) {
  return sizeof(sm_big) + (size_t)capacity * sizeof(uint64_t);
}

/* The box of an Integer of up to 128 bits has no charge, as wide.c explains.
   Such a box is known by its capacity. */
static size_t charge_for(int64_t capacity) {
  return capacity == WIDE_LIMBS ? 0 : size_of_box(capacity);
}

/* A spare whose capacity is from `least` to `most` limbs, or NULL. */
static sm_big *take_spare(int64_t least, int64_t most, sm_site site) {
  for (int i = spare_count - 1; i >= 0; i--) {
    sm_big *box = spares[i];
    if (box->capacity >= least && box->capacity <= most) {
      set_charge(box, charge_for(box->capacity), site);
      spares[i] = spares[--spare_count];
      box->references = 1;
      return box;
    }
  }
  return NULL;
}

static sm_big *allocate_box(int64_t capacity, bool is_zeroed, sm_site site) {
  size_t size = size_of_box(capacity), charge = charge_for(capacity);
  sm_big *box = is_zeroed ? allocate_zeroed(size, charge, site)
                          : resize(NULL, size, charge, site);
  box->references = 1;
  box->capacity = capacity;
  return box;
}

static sm_big *new_wide_box(void) {
  sm_big *box = take_spare(WIDE_LIMBS, WIDE_LIMBS, 0);
  return box ? box : allocate_box(WIDE_LIMBS, false, 0);
}

static sm_big *new_box(int64_t limbs, sm_site site) {
  /* A capacity of WIDE_LIMBS would mark the box as free of charge. A spare may
     be a little too large, but not so much that it wastes the program's
     memory. */
  int64_t least = limbs > WIDE_LIMBS ? limbs : WIDE_LIMBS + 1;
  sm_big *box = take_spare(least, least + least / 4 + 8, site);
  /* Some slack lets a growing number stay where it is. */
  return box ? box : allocate_box(least + least / 16 + 1, false, site);
}

static sm_big *new_zeroed_box(int64_t limbs, sm_site site) {
  if (limbs < WIDE_LIMBS)
    limbs = WIDE_LIMBS;
  sm_big *box = take_spare(limbs, limbs, site);
  if (!box)
    return allocate_box(limbs, true, site);
  memset(box->limbs, 0, (size_t)limbs * sizeof(uint64_t));
  return box;
}

void sm_free_big(sm_big *box) {
  if (box->capacity > LARGEST_SPARE) {
    deallocate(box);
    return;
  }
  /* When the list is full, one spare is freed to make room. Each place in the
     list is emptied in rotation, so that a spare of a useless size does not
     stay for ever. */
  static unsigned evictions;
  if (spare_count == MOST_SPARES) {
    sm_big **evicted = &spares[evictions++ % MOST_SPARES];
    deallocate(*evicted);
    *evicted = spares[--spare_count];
  }
  set_charge(box, 0, 0);
  spares[spare_count++] = box;
}

static void set_size(sm_big *box, int64_t size, bool negative) {
  box->size = size;
  box->negative = negative;
  box->cell_bytes = negative ? 0 : (uint64_t)size * sizeof(uint64_t);
  box->is_array = false;
}

static sm_big *box_of_literal(const sm_literal *literal) {
  size_t bytes = (size_t)literal->size * sizeof(uint64_t);
  sm_big *box = allocate_free_of_charge(sizeof(sm_big) + bytes, 0);
  /* The box must never be freed, and compiled code does not count its
     references exactly. No run is long enough to take this count to 0 or to an
     overflow. */
  box->references = SIZE_MAX / 2;
  box->capacity = literal->size;
  memcpy(box->limbs, literal->limbs, bytes);
  set_size(box, literal->size, literal->negative);
  return box;
}

static void start_boxes(void) {
  spare_count = 0;
  size_t count = (size_t)program->literal_count;
  sm_literals = allocate_free_of_charge(count * sizeof *sm_literals, 0);
  for (size_t i = 0; i < count; i++)
    sm_literals[i] = box_of_literal(&program->literals[i]);
}
