/* The tables that describe a program and its compiled code to the stepper, and
   the variables through which the two hand each other the machine.
   src/lang/modan/ir/mod.rs explains the terms. The rows have no padding, since
   the compiler writes them as bytes. */
#ifndef SM_MODAN_PROGRAM_H
#define SM_MODAN_PROGRAM_H

#include "value.h"

/* What a move is part of, where that matters. */
typedef enum { SM_PLAIN, SM_IN_CALL, SM_IN_RET, SM_STARTS_INTRINSIC } sm_role;

typedef struct {
  uint8_t operation, role;
  uint8_t x, y;
  uint32_t line, column;
} sm_move;

typedef struct {
  int64_t number, move;
} sm_label;

typedef struct {
  const uint64_t *limbs;
  int64_t size, move;
} sm_big_label;

/* A long number that a program spells out. */
typedef struct {
  const uint64_t *limbs;
  int64_t size, negative;
} sm_literal;

typedef enum { SM_SET_LITERAL, SM_DIVIDE, SM_LOAD, SM_STORE } sm_intrinsic_kind;

/* A run of moves that can be made at once. It writes X, and its registers are
   in the order of the statement: `load X Y Z` or `store X Y Z`. */
typedef struct {
  uint32_t start, end, literal;
  uint16_t kind;
  uint16_t bits;
  uint8_t is_signed;
  uint8_t x, y, z;
} sm_intrinsic;

typedef struct {
  const sm_move *moves;
  int64_t move_count;
  const sm_label *labels; /* in order of number */
  int64_t label_count;
  /* A line for each of `labels`, which is empty if it has no name. It may stop
     short. */
  const char *label_names;
  const sm_big_label *big_labels;
  int64_t big_label_count;
  const sm_intrinsic *intrinsics; /* in order */
  int64_t intrinsic_count;
  const sm_literal *literals;
  int64_t literal_count;
} sm_modan_program;

/* How compiled code has a value. */
typedef enum {
  SM_ABSENT,
  SM_WORD,
  SM_UNSIGNED_WORD,
  SM_WIDE,
  SM_UNSIGNED_WIDE,
  SM_DOUBLE,
  SM_BOXED,
  SM_BOX_OF_ARRAY,
  SM_LITERAL,
} sm_form;

typedef enum { SM_IS_INTEGER, SM_IS_FLOAT, SM_IS_EITHER } sm_type;

/* The whole numbers from `least` to `least + span`. */
typedef struct {
  uint64_t least_low, least_high;
  uint64_t span_low, span_high;
} sm_range;

/* One register or slot of a snapshot. A *location* is a register from 1 to 9,
   or from 10 on a slot, counting from the top of the stack. 0 is none. */
typedef struct {
  uint8_t form, type;
  uint8_t origin; /* the location that had this value at the call */
  uint8_t is_bystander;
  uint32_t identity; /* if not 0, the value may have been set aside under it */
  uint32_t range;    /* or the number of an SM_LITERAL */
} sm_item;

enum { SM_REGISTERS = 9, SM_MOST_ITEMS = 255 };

/* Why compiled code leaves. The last is for the frame of a call that has put a
   fence on the stack. */
typedef enum { SM_ONWARD, SM_FAILURE, SM_RETURN, SM_FENCED_CALL } sm_occasion;

/* Its items are the registers, the slots from the deepest up, and the next
   move. */
typedef struct {
  uint32_t first_item;
  uint32_t words; /* how many of sm_transfer it fills */
  uint8_t slots;
  uint8_t reach; /* how many of the caller's slots they replace */
  uint16_t occasion;
} sm_snapshot;

typedef struct {
  void (*enter)(int32_t entry);
} sm_function;

/* A way into compiled code. */
typedef struct {
  uint32_t function, number;
  uint32_t move, snapshot;
  /* A routine is compiled for the callers that pass these tickets. */
  uint32_t first_caller, caller_count;
  uint16_t frame_words; /* the most that one native call's slots would take */
  uint8_t ticket_location;
  uint8_t is_generic;
} sm_entry;

typedef struct {
  const sm_function *functions;
  const sm_entry *entries;
  int64_t entry_count;
  const sm_snapshot *snapshots;
  const sm_item *items;
  const sm_range *ranges;
  const sm_label *callers; /* each ticket, with the move that it returns to */
  int64_t most_generic_turns;
} sm_code;

/* The variable parts of a snapshot, on their way into or out of compiled code.
 */
extern uint64_t sm_transfer[3 * SM_MOST_ITEMS];
/* Keeps a copy of them, until every native call has returned. */
__attribute__((cold)) void sm_record(uint32_t snapshot);

/* The entry that a part of main has handed sm_transfer to, as it returned. */
typedef struct {
  int32_t function, number;
} sm_landing;
extern sm_landing sm_next_landing;

SM_INLINE void sm_hop_to(int32_t function, int32_t number) {
  sm_next_landing.function = function;
  sm_next_landing.number = number;
}

/* Compiled code recurses only while its stack pointer is above this. It makes
   this many nested calls without looking. */
extern uintptr_t sm_native_floor;
enum { SM_UNCHECKED_CALLS = 8 };

/* Ends a run whose host would rather compile the program again, without native
   calls, than have so many of those unwound. */
__attribute__((cold, noreturn)) void sm_give_up_recursion(void);

/* How many more turns and calls generic code may make. */
extern int64_t sm_turns_left;

/* For tests that force exits: true once in `period` calls. */
bool sm_is_exit_due(int64_t period);

void sm_modan_run(const sm_modan_program *program, const sm_code *code,
                  bool recurses);

/* For code that makes each move by a call. */
void sm_modan_start(const sm_modan_program *program);
int64_t sm_jump_target(const sm_value *label, sm_site site);
/* Does nothing and returns false unless `one`, which is R1, holds 1. */
bool sm_make_intrinsic(int64_t number, const sm_value *one, sm_value *x,
                       const sm_value *y, const sm_value *z);

/* A register in a program that was built with -g. A debugger knows nothing of
   an sm_big, but can print an integer of any fixed width. So a big Integer is
   copied into `bits`, in two's complement, if it fits. Otherwise they are 0. */
enum { SM_DEBUG_WORDS = 256 };
typedef struct {
  sm_value value;
  uint64_t bits[SM_DEBUG_WORDS];
  /* If the source declares it as an array: its first cells, and their type. */
  int64_t cells[SM_DEBUG_WORDS];
  int32_t cell_bits;
  bool has_signed_cells;
  bool is_filled;
} sm_debug_register;

/* These take the place of sm_registers. */
extern sm_debug_register sm_debug_registers[SM_REGISTERS];
void sm_debug_start(void);
void sm_debug_declare_array(sm_debug_register *x, int bits, bool is_signed);
/* To be called whenever `value` has changed. */
void sm_debug_update(sm_debug_register *x);
/* For a debugger to call. They write to the log. */
void sm_show_registers(void);
void sm_show_stack(void);

/* For --stats. `notes` has the lines that the compiler adds to the report. */
void sm_enable_stats(const char *file, const char *notes);
void sm_count_exit(sm_site site, const char *reason, const char *explanation);

#endif
