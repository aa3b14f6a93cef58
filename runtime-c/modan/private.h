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

/* integer.c */
static void integer_arithmetic(sm_operation operation, sm_value *x, sm_value y,
                               sm_site site);
/* Valid until the next use of scratch(). */
static const char *big_text(const sm_big *big, sm_site site);

/* value.c */
/* Gives X a value that the caller owns, and drops the old one. */
static void replace(sm_value *x, sm_value value);
enum { DESCRIPTION_SIZE = 160 };
static void describe(const sm_value *x, char text[DESCRIPTION_SIZE],
                     sm_site site);

/* stack.c */
static void start_stack(sm_site site);
static void push_checked(const sm_value *x, sm_site site);
static void pop_checked(sm_value *x, sm_site site);

/* labels.c */
static int64_t jump_target(const sm_modan_program *program,
                           const sm_value *label, sm_site site);

#endif
