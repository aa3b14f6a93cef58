/* What ModanShogi's generated code may use of the runtime. The constants that
   it repeats are in src/lang/modan/codegen/abi.rs, where a test checks them. */
#ifndef SM_MODAN_H
#define SM_MODAN_H

#include "array.h"
#include "modulo.h"
#include "program.h"
#include "stack.h"
#include "value.h"

#endif
