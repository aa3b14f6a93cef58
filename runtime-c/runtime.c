/* The runtime as one translation unit. The linker drops what a program does not
 * use. */
#include "float_text.c"
#include "host.c"
#include "input.c"
#include "main.c"
#include "memory.c"
#include "native_stack.c"
#include "output.c"
#include "signals.c"

#include "brainfuck.c"
#include "karakara.c"
#include "twn.c"

#include "modan/array.c"
#include "modan/boxes.c"
#include "modan/entries.c"
#include "modan/gmp.c"
#include "modan/gmp_dynamic.c"
#include "modan/integer.c"
#include "modan/intrinsics.c"
#include "modan/labels.c"
#include "modan/modulo.c"
#include "modan/recursion.c"
#include "modan/snapshots.c"
#include "modan/stack.c"
#include "modan/stats.c"
#include "modan/stepper.c"
#include "modan/value.c"
#include "modan/wide.c"

/* This comes last, because it uses the static items of the files above. */
#include "modan/debugger.c"
