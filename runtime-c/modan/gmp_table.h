/* A table of the few functions of GMP that we use, which gmp_static.c or
   gmp_dynamic.c fills. They are the low-level mpn functions, which work on
   memory that we allocate. So we can count every Integer against the limit. */
#ifndef SM_GMP_TABLE_H
#define SM_GMP_TABLE_H

#include <gmp.h>

#define SM_GMP_FUNCTIONS(each)                                                 \
  each(add) each(sub) each(mul) each(mul_1) each(mod_1) each(tdiv_qr)          \
      each(get_str) each(sqr) each(lshift) each(rshift) each(divrem_1)

#define SM_GMP_FIELD(name) __typeof__(mpn_##name) *name;
typedef struct {
  SM_GMP_FUNCTIONS(SM_GMP_FIELD)
  __typeof__(mp_get_memory_functions) *get_memory_functions;
  __typeof__(mp_set_memory_functions) *set_memory_functions;
} sm_gmp_table;

_Static_assert(GMP_NUMB_BITS == 64, "limbs must have 64 bits");

/* NULL if GMP is not on this machine. */
const sm_gmp_table *sm_load_gmp(void);

#endif
