/* A run's allocations, apart from native_stack.c's. Each is listed, so that a
 * failed run leaks nothing, and most are charged against the memory limit. */
#include <stdlib.h>

#include "private.h"

/* This comes before each block, and links it into a list of all blocks. The
   *charge* is how many bytes the block counts for against the memory limit,
   which need not be its size. */
typedef struct header {
  struct header *previous, *next;
  size_t charge;
} header;

static header all_blocks;
static uint64_t charged;
static void *scratch_space;
static size_t scratch_size;

static uint64_t memory_left(void) {
  return host->memory_limit - charged;
}

static _Noreturn void limit_reached(sm_site site) {
  if (before_memory_fault)
    before_memory_fault();
  sm_fail(site, "memory-limit\t%llu", (unsigned long long)host->memory_limit);
}

static _Noreturn void memory_refused(sm_site site) {
  if (before_memory_fault)
    before_memory_fault();
  sm_fail(site, "memory-refused");
}

static void set_charge(void *block, size_t charge, sm_site site) {
  header *own = (header *)block - 1;
  if (charge > own->charge + memory_left())
    limit_reached(site);
  charged += charge - own->charge;
  own->charge = charge;
}

/* Takes the result of calloc or realloc. A new block is added to the list. A
   block that realloc may have moved has its neighbours pointed at it again. */
static void *adopt(header *block, bool is_new, size_t extra_charge,
                   sm_site site) {
  if (!block)
    memory_refused(site);
  if (is_new)
    *block = (header){.previous = &all_blocks, .next = all_blocks.next};
  block->previous->next = block;
  if (block->next)
    block->next->previous = block;
  block->charge += extra_charge;
  charged += extra_charge;
  return block + 1;
}

/* Resizes a block, or makes one from NULL, and charges `extra_charge` more
 * bytes for it. */
static void *resize(void *block, size_t size, size_t extra_charge,
                    sm_site site) {
  if (extra_charge > memory_left())
    limit_reached(site);
  header *old = block ? (header *)block - 1 : NULL;
  return adopt(realloc(old, sizeof(header) + size), !old, extra_charge, site);
}

static void *allocate_zeroed(size_t size, size_t charge, sm_site site) {
  if (charge > memory_left())
    limit_reached(site);
  return adopt(calloc(1, sizeof(header) + size), true, charge, site);
}

static void *allocate_free_of_charge(size_t size, sm_site site) {
  return resize(NULL, size, 0, site);
}

static void deallocate(void *block) {
  header *gone = (header *)block - 1;
  gone->previous->next = gone->next;
  if (gone->next)
    gone->next->previous = gone->previous;
  charged -= gone->charge;
  free(gone);
}

static void deallocate_all(void) {
  while (all_blocks.next)
    deallocate(all_blocks.next + 1);
  scratch_space = NULL;
  scratch_size = 0;
}

/* Grows by a quarter, but by no more than half of what the limit has left, so
   that unused room in this block does not starve other blocks. The interpreters
   follow the same rule (src/machine/budget.rs), and so stop at the same place.
 */
void *sm_grow(void *block, size_t *size, size_t needed, sm_site site) {
  size_t wanted = *size / 4 + 4096;
  if (wanted > memory_left() / 2)
    wanted = memory_left() / 2;
  size_t extra = ((wanted > needed ? wanted : needed) + 7) / 8 * 8;
  block = resize(block, *size + extra, extra, site);
  *size += extra;
  return block;
}

/* Working space, valid until the next call. */
static void *scratch(size_t size, sm_site site) {
  if (size > scratch_size) {
    scratch_space = resize(scratch_space, size, 0, site);
    scratch_size = size;
  }
  return scratch_space;
}
