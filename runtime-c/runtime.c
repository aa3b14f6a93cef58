/* The runtime as one translation unit. The linker drops what a program does not
 * use. */
#include "float_text.c"
#include "host.c"
#include "input.c"
#include "main.c"
#include "memory.c"
#include "output.c"
#include "signals.c"

#include "brainfuck.c"
#include "karakara.c"
#include "twn.c"

#include "modan/gmp_dynamic.c"
#include "modan/integer.c"
#include "modan/labels.c"
#include "modan/stack.c"
#include "modan/stepper.c"
#include "modan/transfer.c"
#include "modan/value.c"
#include "modan/wide.c"
