/* What ModanShogi's runtime files share with each other. */
#ifndef SM_MODAN_PRIVATE_H
#define SM_MODAN_PRIVATE_H

#include "../private.h"
#include "gmp_table.h"
#include "modan.h"

struct sm_big {
  size_t references;
  mp_size_t capacity, size;
  bool negative;
  mp_limb_t limbs[];
};

/* wide.c */
typedef struct {
  sm_uint128 magnitude;
  bool negative;
} wide_integer;
/* False if the value is a Float, or has more than 128 bits. */
static bool as_wide(const sm_value *x, wide_integer *wide);
static sm_uint128 twos_complement(wide_integer wide);
static void store_wide(sm_value *x, wide_integer wide);
/* Makes an add, sub, mul or mod if all its values are wide, and says so. */
static bool wide_arithmetic(sm_operation operation, sm_value *x,
                            const sm_value *y);
static const char *wide_text(wide_integer wide);

/* integer.c */
static void integer_arithmetic(sm_operation operation, sm_value *x, sm_value y,
                               sm_site site);
/* Valid until the next call, or the next use of scratch(). */
static const char *big_text(const sm_value *x, sm_site site);

/* value.c */
/* Gives X a value that the caller owns, and drops the old one. */
static void replace(sm_value *x, sm_value value);
/* Whether a value is a Float that an int64_t can stand in for. */
static bool is_whole(const sm_value *x);
enum { DESCRIPTION_SIZE = 160 };
static void describe(const sm_value *x, char text[DESCRIPTION_SIZE],
                     sm_site site);

/* stack.c */
static void start_stack(const sm_frame *frames);
/* How many words are free. */
static ptrdiff_t stack_room(void);
/* Copies the top value to X, and returns the top that popping it would leave.
   Returns NULL if the stack is empty. */
static int64_t *peek(int64_t *top, sm_value *x);
static void push_checked(const sm_value *x, sm_site site);
static void pop_checked(sm_value *x, sm_site site);

/* transfer.c */
/* If an entry's guards hold, unboxes what it needs and returns true. */
static bool prepare_entry(const sm_entry *entry, const sm_guard *guards);
static void box_results(sm_exit exit);

/* labels.c */
static int64_t jump_target(const sm_modan_program *program,
                           const sm_value *label, sm_site site);

#endif
