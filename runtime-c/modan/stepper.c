/* The stepper: the part of a native program that can do anything, slowly.

   It makes one move at a time from the program's table, on boxed values of any
   type. Before each move it looks for an entry into compiled code whose guards
   hold, and takes it. Compiled code comes back when it leaves its region, or
   through a side exit: a check has failed, the move has not been made, and the
   stepper makes it. Every run-time error is reported that way.

   Whenever the stepper runs, the whole machine is in memory: the registers in
   sm_registers, and every pushed value on the stack. */
#include "private.h"

int32_t sm_next_move;

/* The tier that the latest side exit asked for. */
static uint8_t wanted_tier;

/* Prepares the first entry at a move that admits the machine as it stands, and
   is of `least_tier` or a later one. Returns its index, or -1. */
static int64_t choose_entry(const sm_modan_program *program, int64_t at,
                            uint8_t least_tier) {
  int64_t first = program->moves[at].first_entry - 1;
  for (int64_t i = first; i < program->entry_count; i++) {
    const sm_entry *entry = &program->entries[i];
    if (entry->move != at)
      break;
    const sm_guard *guards = &program->guards[entry->first_guard];
    if (entry->tier >= least_tier && prepare_entry(entry, guards))
      return i;
  }
  return -1;
}

/* Runs compiled code from a move if it can. Answers as sm_next_move does. */
static int64_t enter(const sm_modan_program *program, int64_t at) {
  int64_t index = choose_entry(program, at, wanted_tier);
  if (index < 0 && wanted_tier > 0)
    index = choose_entry(program, at, 0);
  if (index < 0)
    return ~at;
  sm_exit exit = program->entries[index].code((int32_t)index);
  box_results(exit);
  wanted_tier = (uint8_t)(exit >> SM_EXIT_TIER_SHIFT);
  return sm_next_move;
}

/* Makes one move, and returns the next. */
static int64_t step(const sm_modan_program *program, int64_t at) {
  const sm_move *move = &program->moves[at];
  sm_value *x = &sm_registers[move->x];
  sm_value *y = &sm_registers[move->y];
  sm_site site = (sm_site)move->line << 32 | move->column;
  /* Naming the operation in each call lets the C compiler specialise it. */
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
  for (int i = 0; i < SM_REGISTERS; i++)
    sm_registers[i] = (sm_value){.tag = SM_SMALL, .small = i + 1};
  start_stack(program->frames);
  for (int64_t at = 0; at < program->move_count;) {
    sm_poll();
    at = program->moves[at].first_entry ? enter(program, at) : ~at;
    if (at < 0)
      at = step(program, ~at);
  }
}
