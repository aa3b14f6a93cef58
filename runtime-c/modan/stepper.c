/* The generic path: makes one move at a time from the program's table, on
   values of any type, and enters compiled code wherever its guards hold.
   Compiled code leaves every rare case, errors included, to this. */
#include "private.h"

int32_t sm_next_move;

static bool guards_hold(const sm_modan_program *program,
                        const sm_entry *entry) {
  for (uint32_t i = 0; i < entry->guard_count; i++) {
    const sm_guard *guard = &program->guards[entry->first_guard + i];
    const sm_value *x = &sm_registers[guard->index];
    if (!(guard->tags >> x->tag & 1))
      return false;
    if (x->tag == SM_SMALL &&
        (x->small < guard->least || x->small > guard->most))
      return false;
  }
  return true;
}

/* Runs compiled code from a move if it can, and answers as sm_next_move does.
 */
static int64_t enter(const sm_modan_program *program, int64_t at) {
  int64_t first = program->moves[at].first_entry;
  for (int64_t i = first - 1;
       first && i < program->entry_count && program->entries[i].move == at;
       i++) {
    if (!guards_hold(program, &program->entries[i]))
      continue;
    program->entries[i].code((int32_t)i);
    return sm_next_move;
  }
  return ~at;
}

/* Makes one move, and returns the next. */
static int64_t step(const sm_modan_program *program, int64_t at) {
  const sm_move *move = &program->moves[at];
  sm_value *x = &sm_registers[move->x], *y = &sm_registers[move->y];
  sm_site site = (sm_site)move->line << 32 | move->column;
  switch ((sm_operation)move->operation) {
  case SM_MOV:
    sm_assign(x, y->tag, y->small);
    break;
  case SM_ADD:
    sm_calculate(SM_ADD, x, y->tag, y->small, site);
    break;
  case SM_SUB:
    sm_calculate(SM_SUB, x, y->tag, y->small, site);
    break;
  case SM_MUL:
    sm_calculate(SM_MUL, x, y->tag, y->small, site);
    break;
  case SM_DIV:
    sm_calculate(SM_DIV, x, y->tag, y->small, site);
    break;
  case SM_MOD:
    sm_calculate(SM_MOD, x, y->tag, y->small, site);
    break;
  case SM_PUSH:
    push_checked(x, site);
    break;
  case SM_POP:
    pop_checked(x, site);
    break;
  case SM_PUTC:
    sm_put_value(SM_PUTC, x, site);
    break;
  case SM_PUTN:
    sm_put_value(SM_PUTN, x, site);
    break;
  case SM_JUMP_IF:
    return sm_is_nonzero(x) ? jump_target(program, y, site) : at + 1;
  case SM_JUMP_IFP:
    return sm_is_nonnegative(x) ? jump_target(program, y, site) : at + 1;
  }
  return at + 1;
}

void sm_modan_run(const sm_modan_program *program) {
  for (int i = 0; i < 9; i++)
    sm_registers[i] = (sm_value){.tag = SM_SMALL, .small = i + 1};
  start_stack(0);
  for (int64_t at = 0; at < program->move_count;) {
    at = enter(program, at);
    if (at < 0)
      at = step(program, ~at);
  }
}
