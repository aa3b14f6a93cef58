/* Fills the table of GMP's functions from the shared library, when the first
   big Integer needs it. This serves the JIT, and lli, which is LLVM's tool for
   running a .ll file. The function is weak, so that gmp_static.c can override
   it in an executable. */
#include <dlfcn.h>
#include <stddef.h>

#include "gmp_table.h"

#ifdef __APPLE__
#define GMP_LIBRARY "libgmp.10.dylib"
#else
#define GMP_LIBRARY "libgmp.so.10"
#endif

#define LOOK_UP(name)                                                          \
  if (!(table.name = dlsym(library, "__gmpn_" #name)))                         \
    return NULL;

__attribute__((weak)) const sm_gmp_table *sm_load_gmp(void) {
  static sm_gmp_table table;
  void *library = dlopen(GMP_LIBRARY, RTLD_NOW);
  if (!library)
    return NULL;
  SM_GMP_FUNCTIONS(LOOK_UP)
  table.get_memory_functions = dlsym(library, "__gmp_get_memory_functions");
  table.set_memory_functions = dlsym(library, "__gmp_set_memory_functions");
  return &table;
}
