/* Fills the table of GMP's functions in an executable, which links GMP
   statically. This file is compiled by itself, and its function overrides the
   weak one in gmp_dynamic.c. */
#include "gmp_table.h"

#define LINKED(name) .name = mpn_##name,

const sm_gmp_table *sm_load_gmp(void) {
  static const sm_gmp_table table = {
      .get_memory_functions = mp_get_memory_functions,
      .set_memory_functions = mp_set_memory_functions,
      SM_GMP_FUNCTIONS(LINKED)};
  return &table;
}
