/* The tables that describe a program to the stepper, and the variables through
   which the stepper and compiled code hand each other the machine.
   src/lang/modan/analysis/mod.rs explains the terms. */
#ifndef SM_MODAN_PROGRAM_H
#define SM_MODAN_PROGRAM_H

#include "value.h"

/* How compiled code has a value. Each has its `Kind` in the analysis. */
typedef enum {
  SM_KIND_NONE,
  SM_KIND_SMALL,
  SM_KIND_WIDE,
  SM_KIND_UNSIGNED_WIDE,
  SM_KIND_WHOLE,
  SM_KIND_FLOAT,
  SM_KIND_BOXED_INTEGER,
} sm_kind;

/* A place is a register, or after those a held value, the oldest first. */
enum { SM_REGISTERS = 9, SM_MOST_HELD = 8 };
enum { SM_PLACES = SM_REGISTERS + SM_MOST_HELD };

/* A list of kinds is packed into an integer, the first in the lowest bits. */
enum { SM_KIND_BITS = 3, SM_KIND_MASK = 7 };

typedef struct {
  uint64_t low, high;
} sm_words;

/* The unboxed value of each place, on its way into or out of compiled code. */
extern sm_words sm_transfer[SM_PLACES];

/* Set by compiled code as it leaves: the move to go on at, complemented if the
   stepper must make that move itself. */
extern int32_t sm_next_move;

/* What a region's function returns: the kind of each place that it has left in
   sm_transfer, and above those the tier that it wants the run to go on in. */
typedef uint64_t sm_exit;
enum { SM_EXIT_TIER_SHIFT = SM_PLACES * SM_KIND_BITS };

typedef struct {
  uint16_t operation; /* this wide as Builder::long_table allows no padding */
  uint8_t x, y;
  uint32_t first_entry; /* counting from 1, or 0 if there is none here */
  uint32_t line, column;
} sm_move;

/* What compiled code assumes of a place. The range of a whole number is from
   `least` to `least + span`. */
typedef struct {
  uint8_t place, kind;
  uint64_t least_low, least_high;
  uint64_t span_low, span_high;
} sm_guard;

/* A way into compiled code. */
typedef struct {
  sm_exit (*code)(int32_t entry);
  uint32_t move;
  uint32_t first_guard;
  uint8_t guard_count;
  uint8_t tier;
  uint8_t held_count;
  uint8_t spare_words; /* how many it assumes to be free on the stack */
} sm_entry;

/* What lies under a frame's mark. */
typedef struct {
  int64_t label;
  uint32_t kinds; /* the nearest first, up to an SM_KIND_NONE */
} sm_frame;

typedef struct {
  int64_t number, move;
} sm_label;

typedef struct {
  const uint64_t *limbs;
  int64_t size, move;
} sm_big_label;

typedef struct {
  const sm_move *moves;
  int64_t move_count;
  const sm_entry *entries; /* in order of move, and then the fastest first */
  int64_t entry_count;
  const sm_guard *guards;
  const sm_frame *frames;
  const sm_label *labels; /* in order of number */
  int64_t label_count;
  const sm_big_label *big_labels;
  int64_t big_label_count;
} sm_modan_program;

void sm_modan_run(const sm_modan_program *program);

#endif
