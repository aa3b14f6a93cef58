/* The tables that describe a program and its compiled code to the stepper, and
   the variables through which the stepper and compiled code hand each other the
   *machine*: the program's registers and stack.

   The *stepper* (stepper.c) makes one move at a time. A *snapshot* says how
   compiled code holds each register and *slot*, a value at the top of the
   stack, at one point. An *entry* is a point at which the stepper may start
   compiled code. A *ticket* is the value that decides where a routine returns
   to.

   program_tables.rs and tables.rs, in src/lang/modan/codegen/, write the
   tables. The rows have no padding, since the compiler writes them as bytes. */
#ifndef SM_MODAN_PROGRAM_H
#define SM_MODAN_PROGRAM_H

#include "value.h"

/* Marks the moves of a `call` or a `ret` statement, for error messages and the
   debugger, and the first move of an intrinsic. */
typedef enum { SM_PLAIN, SM_IN_CALL, SM_IN_RET, SM_STARTS_INTRINSIC } sm_role;

typedef struct {
  uint8_t operation, role;
  uint8_t x, y; /* the registers, where 0 is R1 */
  uint32_t line, column;
} sm_move;

/* A label's number, and the index of the move that follows the label. */
typedef struct {
  int64_t number, move;
} sm_label;

/* A label of 2^63 or more. */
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

/* An *intrinsic*: the moves from `start` up to `end`, which can be made at
   once. It writes X, and its registers are in the order of the statement: `load
   X Y Z` or `store X Y Z`. `bits` and `is_signed` describe an array's cells. */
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
  /* The name of each of `labels`, a line for each. A label without a name has
     an empty line, or none if no later label has a name. */
  const char *label_names;
  const sm_big_label *big_labels;
  int64_t big_label_count;
  const sm_intrinsic *intrinsics; /* in order */
  int64_t intrinsic_count;
  const sm_literal *literals;
  int64_t literal_count;
} sm_modan_program;

/* How compiled code holds a value, and so which words it passes in sm_transfer.
   A number whose type is SM_IS_EITHER has one more word, which is 1 for a
   Float. A whole number of known type whose range is a single number has no
   words. */
typedef enum {
  SM_ABSENT,        /* none: the value is dead, or is known by its origin */
  SM_WORD,          /* a whole number, in one signed word */
  SM_UNSIGNED_WORD, /* the same, unsigned */
  SM_WIDE,          /* a whole number, in two words with a sign */
  SM_UNSIGNED_WIDE, /* the same, unsigned */
  SM_DOUBLE,        /* the bits of a double */
  SM_BOXED,         /* a tag and a payload */
  SM_BOX_OF_ARRAY,  /* the payload of an SM_ARRAY */
  SM_LITERAL,       /* none: the value is one of sm_literals */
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
  /* The location that held this value when the routine was called. */
  uint8_t origin;
  /* Whether an entry may set the value aside, as snapshots.c explains. */
  uint8_t is_bystander;
  /* If the value may have been set aside, a number for it. Otherwise 0. */
  uint32_t identity;
  /* An index into `ranges`, or for an SM_LITERAL into sm_literals. */
  uint32_t range;
} sm_item;

enum { SM_REGISTERS = 9, SM_MOST_ITEMS = 255 };

/* Why compiled code leaves by a snapshot. */
typedef enum {
  SM_ONWARD,      /* the code has ended, and nothing has failed */
  SM_FAILURE,     /* a check has failed, here or in a callee */
  SM_RETURN,      /* the routine that the stepper entered has returned */
  SM_FENCED_CALL, /* a callee has left, and its fence is on the stack */
} sm_occasion;

/* A snapshot's items are the registers, the slots from the deepest up, and last
   the next move. */
typedef struct {
  uint32_t first_item;
  uint32_t words; /* how many of sm_transfer it fills */
  uint8_t slots;
  uint8_t reach; /* how many of the caller's slots its own replace */
  uint16_t occasion;
} sm_snapshot;

typedef struct {
  void (*enter)(int32_t entry);
} sm_function;

/* A way into compiled code. The forms, types and ranges in its snapshot are its
 *preconditions*: the machine must fit them for the entry to be taken. */
typedef struct {
  /* An index into `functions`, and the argument for that function's `enter`. */
  uint32_t function, number;
  uint32_t move, snapshot;
  /* The rows of `callers` with the tickets that the routine is compiled for. */
  uint32_t first_caller, caller_count;
  uint16_t frame_words; /* the most that one native call's slots would take */
  uint8_t ticket_location; /* 0 if the ticket is not to be tested */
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

/* The words of a snapshot's values, on their way into or out of compiled
   code. */
extern uint64_t sm_transfer[3 * SM_MOST_ITEMS];
/* Keeps a copy of sm_transfer, to be read once every native call has
   returned. */
__attribute__((cold)) void sm_record(uint32_t snapshot);

/* A large function is cut into *parts* that are compiled by themselves. To go
   on in another part, compiled code *hops*: it fills sm_transfer, names the
   entry to land at, and returns. entries.c then calls that entry. */
typedef struct {
  int32_t function, number;
} sm_landing;
extern sm_landing sm_next_landing;

SM_INLINE void sm_hop_to(int32_t function, int32_t number) {
  sm_next_landing.function = function;
  sm_next_landing.number = number;
}

/* Compiled code recurses only while its stack pointer is above this floor.
   Between two tests it may nest up to SM_UNCHECKED_CALLS calls. */
extern uintptr_t sm_native_floor;
enum { SM_UNCHECKED_CALLS = 8 };

/* Ends a run whose recursion has reached the floor. The host then compiles the
   program again without native calls. Other hosts have the calls unwound
   instead (recursion.c). */
__attribute__((cold, noreturn)) void sm_give_up_recursion(void);

/* How many more turns of loops, and calls, generic code may make before it
   leaves. */
extern int64_t sm_turns_left;

/* For tests that force exits: true once in `period` calls. */
bool sm_is_exit_due(int64_t period);

/* Runs a program to its end. `recurses` says whether it needs a large native
   stack. */
void sm_modan_run(const sm_modan_program *program, const sm_code *code,
                  bool recurses);

/* For code that is built at -O0, which makes each move by a call. */
void sm_modan_start(const sm_modan_program *program);
int64_t sm_jump_target(const sm_value *label, sm_site site);
/* Does nothing and returns false unless `one`, which is R1, holds 1. */
bool sm_make_intrinsic(int64_t number, const sm_value *one, sm_value *x,
                       const sm_value *y, const sm_value *z);

/* A register in a program that was built with -g. A debugger knows nothing of
   an sm_big, but can print an integer of any fixed width. So a big Integer is
   copied into `bits`, in two's complement, if it fits. Otherwise `bits` is all
   zeros. */
enum { SM_DEBUG_WORDS = 256 };
typedef struct {
  sm_value value;
  uint64_t bits[SM_DEBUG_WORDS];
  /* If the source declares it as an array: its first cells, and their type. */
  int64_t cells[SM_DEBUG_WORDS];
  int32_t cell_bits;
  bool has_signed_cells;
  bool is_filled; /* whether `bits` holds a number */
} sm_debug_register;

/* With -g, these take the place of sm_registers. */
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
