/* What a debugger sees of a program that was built with -g at -O0.

   A debugger cannot read a big Integer or an array from its box. So after each
   move, sm_debug_update copies the changed register into fields that the
   debugger can print. The sm_show_ functions are for the user to call from the
   debugger. src/lang/modan/codegen/debugger.rs writes the debug information. */
#include <stdio.h>

#include "private.h"

sm_debug_register sm_debug_registers[SM_REGISTERS];

void sm_debug_start(void) {
  for (int i = 0; i < SM_REGISTERS; i++)
    sm_debug_registers[i].value = sm_registers[i];
}

void sm_debug_declare_array(sm_debug_register *x, int bits, bool is_signed) {
  x->cell_bits = bits;
  x->has_signed_cells = is_signed;
}

static bool holds_array(const sm_debug_register *x) {
  return x->cell_bits && sm_is_natural(x->value.tag, x->value.small);
}

static void update_cells(sm_debug_register *x) {
  int unused = 64 - x->cell_bits;
  for (int i = 0; i < SM_DEBUG_WORDS; i++) {
    uint64_t cell = sm_load_cell(x->value.tag, x->value.small, SM_SMALL, i,
                                 x->cell_bits, 0);
    x->cells[i] = x->has_signed_cells ? (int64_t)(cell << unused) >> unused
                                      : (int64_t)cell;
  }
}

void sm_debug_update(sm_debug_register *x) {
  if (holds_array(x)) {
    update_cells(x);
  } else {
    memset(x->cells, 0, x->cell_bits ? sizeof x->cells : 0);
    make_number(&x->value);
  }
  const sm_big *big = x->value.tag == SM_BIG ? x->value.big : NULL;
  if (x->is_filled)
    memset(x->bits, 0, sizeof x->bits);
  /* The last word is kept for the sign. */
  x->is_filled = big && big->size < SM_DEBUG_WORDS;
  if (!x->is_filled)
    return;
  memcpy(x->bits, big->limbs, (size_t)big->size * sizeof(uint64_t));
  /* To negate is to invert every bit, and add one. */
  bool carry = true;
  for (int i = 0; big->negative && i < SM_DEBUG_WORDS; i++)
    carry = __builtin_add_overflow(~x->bits[i], carry, &x->bits[i]);
}

/* Shows a value as putn prints it, however long it is. */
static void show_value(const sm_value *x) {
  char text[DESCRIPTION_SIZE];
  sm_value number = share_as_number(*x);
  if (number.tag == SM_BIG) {
    log_text(big_text(&number, 0));
  } else {
    describe(&number, text, 0);
    log_text(text);
  }
  sm_release(number.tag, number.small);
}

/* Shows an array as in `[3, -1, 97]`, up to the last cell that is not 0. */
static void show_cells(const sm_debug_register *x) {
  int count = SM_DEBUG_WORDS;
  while (count > 0 && x->cells[count - 1] == 0)
    count--;
  log_text("[");
  for (int i = 0; i < count; i++) {
    char text[32];
    snprintf(text, sizeof text, x->has_signed_cells ? "%s%lld" : "%s%llu",
             i ? ", " : "", (long long)x->cells[i]);
    log_text(text);
  }
  sm_value number = share_as_number(x->value);
  int shown_limbs = SM_DEBUG_WORDS / 64 * x->cell_bits;
  bool has_more = number.tag == SM_BIG && number.big->size > shown_limbs;
  sm_release(number.tag, number.small);
  log_text(!has_more ? "]" : count ? ", ...]" : "...]");
}

void sm_show_registers(void) {
  for (int i = 0; i < SM_REGISTERS; i++) {
    char name[] = "r? = ";
    name[1] = (char)('1' + i);
    log_text(name);
    if (holds_array(&sm_debug_registers[i])) {
      show_cells(&sm_debug_registers[i]);
    } else {
      show_value(&sm_debug_registers[i].value);
    }
    log_text("\n");
  }
}

/* If a value is the return label of a `call`, says which line that call is on.
   The same number pushed as data looks no different, and gets the note too. */
static void show_return_label(const sm_value *x) {
  int64_t index = x->tag == SM_SMALL ? index_of_label(x->small) : -1;
  int64_t at = index < 0 ? 0 : program->labels[index].move;
  if (at == 0 || program->moves[at - 1].role != SM_IN_CALL)
    return;
  char text[80];
  snprintf(text, sizeof text, "  (as a label: after_line_%u)",
           program->moves[at - 1].line);
  log_text(text);
}

/* Reads the value under `top` and leaves it on the stack. Returns the address
   under that value. The caller must release `x`. */
static int64_t *peek(int64_t *top, sm_value *x) {
  bool stays_on_stack = (top[-1] & SM_MARK_MASK) == SM_BIG_MARK;
  top = sm_pop_boxed(x, top);
  if (stays_on_stack)
    sm_retain(x->tag, x->small);
  return top;
}

void sm_show_stack(void) {
  enum { MOST_SHOWN = 100 };
  /* The debugger may have stopped the program in the middle of a move. */
  sm_value interrupted = sm_result;
  long long depth = 0;
  for (int64_t *top = sm_stack.top; top[-1] != SM_BOTTOM_MARK; depth++) {
    sm_value x;
    top = peek(top, &x);
    if (depth < MOST_SHOWN) {
      show_value(&x);
      show_return_label(&x);
      log_text("\n");
    }
    sm_release(x.tag, x.small);
  }
  char text[80];
  snprintf(text, sizeof text, "%s[depth %lld]\n",
           depth > MOST_SHOWN ? "...\n" : "", depth);
  log_text(text);
  sm_result = interrupted;
}
