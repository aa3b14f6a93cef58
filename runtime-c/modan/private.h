/* What ModanShogi's runtime files share with each other, under the name of the
   file that defines each thing. runtime.c includes them all in one translation
   unit, which is why these functions can be static. stepper.c is the place to
   start reading. Throughout, `at` is the index of a move, and a `site` is a
   move's line and column. ../private.h and ../runtime.h have what all the
   languages share, such as memory and output. */
#ifndef SM_MODAN_PRIVATE_H
#define SM_MODAN_PRIVATE_H

#include "../private.h"
#include "gmp_table.h"
#include "modan.h"

/* array.c */
/* These two change how a value is held, and not which number it is: from an
   SM_ARRAY to a plain Integer, and back. Only an Integer of 0 or more can
   become an array. */
static void make_number(sm_value *x);
static void make_array(sm_value *x);
/* A new reference to the same number, held as anything but an SM_ARRAY. */
static sm_value share_as_number(sm_value x);
static void trim(sm_big *array);

/* boxes.c */
static void start_boxes(void);
/* Each of these three gives a box with one reference. The caller fills it in,
   and then calls set_size. */
static sm_big *new_wide_box(void);
static sm_big *new_box(int64_t limbs, sm_site site);
static sm_big *new_zeroed_box(int64_t limbs, sm_site site);
static void set_size(sm_big *box, int64_t size, bool negative);

/* intrinsics.c */
/* Makes the intrinsic that starts at a move, and returns the move after it.
   Returns -1 if the intrinsic's moves have to be made as they are written. */
static int64_t try_intrinsic(int64_t at);

/* wide.c */
enum { WIDE_LIMBS = 2 };
typedef struct {
  sm_uint128 magnitude;
  bool negative;
} wide_integer;
/* False if the value is a Float, or has more than 128 bits. */
static bool as_wide(const sm_value *x, wide_integer *wide);
static sm_uint128 twos_complement(wide_integer wide);
static wide_integer from_words(uint64_t low, uint64_t high, bool is_signed);
static inline void store_wide(sm_value *x, wide_integer wide);
/* X = X op Y, if both operands and the result fit 128 bits. Otherwise it
   returns false, and X is unchanged. */
static bool wide_arithmetic(sm_operation operation, sm_value *x,
                            const sm_value *y);
static const char *wide_text(wide_integer wide);

/* gmp.c */
static const sm_gmp_table *gmp;
static void need_gmp(sm_site site);
/* To be called before a function of GMP that may allocate. */
static void expect_working_space(sm_site site);

/* integer.c */
static void integer_arithmetic(sm_operation operation, sm_value *x, sm_value y,
                               sm_site site);
/* An Integer's decimal digits. They are valid until the next call, or the next
   use of scratch(). */
static const char *big_text(const sm_value *x, sm_site site);

/* value.c */
/* Releases X's old value, and gives it `value`, whose reference it takes
   over. */
static void replace(sm_value *x, sm_value value);
/* Whether a value is a Float that an int64_t can stand in for. */
static bool is_whole(const sm_value *x);
enum { DESCRIPTION_SIZE = 160 };
static void describe(const sm_value *x, char text[DESCRIPTION_SIZE],
                     sm_site site);

/* stack.c */
/* How many values on the stack are SM_FORGOTTEN. */
static size_t forgotten_on_stack;
static void start_stack(void);
/* How many words are free. */
static ptrdiff_t stack_room(void);
/* Pops into X, without releasing what X held. Returns false at the bottom of
   the stack, or at a fence. */
static bool try_pop(sm_value *x);
static void push_and_release(sm_value x, sm_site site);

/* snapshots.c */
/* If the machine meets an entry's preconditions, moves the registers and the
   entry's slots into sm_transfer, and returns true. */
static bool take_machine(const sm_entry *entry);
/* Whether take_machine has set any value aside. */
static bool has_bystanders(void);
/* Puts the registers and the stack back once compiled code has left. Returns
   the next move. If that is a jump which is known to be taken, it returns the
   complement, ~move. A lack of memory is reported at `site`. */
static int64_t rebuild_machine(sm_occasion *occasion, sm_site site);

/* entries.c */
typedef struct way_in {
  const sm_entry *entry;
  const struct way_in *next;
} way_in;
/* For each move, the list of the entries there. NULL if there is no entry at
   all. */
static const way_in **ways_in;
static void list_ways_in(void);
/* Runs compiled code from move `at`, and returns the move to go on at. Returns
   -1 if no entry can be taken. */
static int64_t run_compiled_code(int64_t at);
/* To be called after each move that the stepper makes itself. */
static void note_step(void);

/* recursion.c */
/* This may call the program again from its start, on a larger stack of the
   processor. So it must be called before anything that has an effect. */
static void prepare_native_stack(bool recurses);
/* Sets sm_native_floor, so that no more calls than this can nest. */
static void limit_native_calls(uint64_t calls);

/* stepper.c */
static const sm_modan_program *program;
static const sm_code *compiled;
static sm_site site_of(int64_t at);
/* The move that the jump at `at` goes to, if it is taken. */
static int64_t take_jump(int64_t at);
/* To be called before a value is read. If the value is SM_FORGOTTEN, this runs
   the program again from its start, and does not return. */
static void need_value(const sm_value *x);

/* stats.c */
static struct {
  uint64_t entries, at_loops, without_bystanders, into_generic;
  uint64_t generic_turns, steps;
  bool has_started_again;
} stats;
/* NULL unless there is to be a report. */
static const char *stats_file;
/* Counts an operation on long numbers, which goes `passes` times over so many
   limbs. */
static void count_work(sm_site site, const char *reason, int64_t limbs,
                       int64_t passes);
/* Says how many native calls the latest exit has ended. */
static void note_depth(uint64_t calls);

#endif
