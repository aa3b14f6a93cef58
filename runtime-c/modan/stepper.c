/* The stepper: the interpreter inside every optimised native program. It can
   make any move on any values, slowly, so compiled code needs no slow paths.

   The stepper makes one move at a time from the program's table, on boxed
   values. Before each move it looks for an *entry* into compiled code whose
   preconditions hold, and takes it (entries.c). Compiled code comes back when
   it ends or when one of its checks fails. For example, before a `mod` by zero
   compiled code leaves, and the stepper then makes the move and reports the
   error.

   Whenever the stepper runs, the program's whole state, the *machine*, is in
   memory: the registers in sm_registers, and every pushed value on the
   stack. */
#include <setjmp.h>

#include "private.h"

static sm_site site_of(int64_t at) {
  const sm_move *move = &program->moves[at];
  return (sm_site)move->line << 32 | move->column;
}

static int64_t take_jump(int64_t at) {
  const sm_value *label = &sm_registers[program->moves[at].y];
  need_value(label);
  return sm_jump_target(label, site_of(at));
}

/* Makes move `at`, or the intrinsic that starts there, and returns the index of
   the next move. */
static int64_t step(int64_t at) {
  const sm_move *move = &program->moves[at];
  if (move->role == SM_STARTS_INTRINSIC) {
    int64_t next = try_intrinsic(at);
    if (next >= 0)
      return next;
  }
  sm_operation operation = move->operation;
  sm_value *x = &sm_registers[move->x];
  sm_value *y = &sm_registers[move->y];
  switch (operation) {
  case SM_MOV:
    sm_store(x, y->tag, y->small);
    break;
  case SM_PUSH:
    sm_push_register(x, site_of(at));
    break;
  case SM_POP:
    sm_pop_register(x, site_of(at));
    break;
  case SM_PUTC:
  case SM_PUTN:
    need_value(x);
    sm_put_value(operation, x->tag, x->small, site_of(at));
    break;
  case SM_JUMP_IF:
    need_value(x);
    return sm_is_nonzero(x->tag, x->small) ? take_jump(at) : at + 1;
  case SM_JUMP_IFP:
    need_value(x);
    return sm_is_nonnegative(x->tag, x->small) ? take_jump(at) : at + 1;
  default:
    need_value(x);
    need_value(y);
    sm_calculate(operation, x, y->tag, y->small, site_of(at));
  }
  return at + 1;
}

static void run_to_the_end(void) {
  for (int64_t at = 0; at < program->move_count;) {
    sm_poll();
    int64_t next = ways_in && ways_in[at] ? run_compiled_code(at) : -1;
    if (next < 0) {
      next = step(at);
      note_step();
    }
    at = next;
  }
}

static void start_machine(const sm_modan_program *new_program) {
  program = new_program;
  for (int i = 0; i < SM_REGISTERS; i++)
    sm_registers[i] = (sm_value){.tag = SM_SMALL, .small = i + 1};
  start_stack();
  start_boxes();
}

void sm_modan_start(const sm_modan_program *new_program) {
  prepare_native_stack(false);
  start_machine(new_program);
}

/* Compiled code drops the values that no move will read, and the stepper gets
   SM_FORGOTTEN in their place. In two rare cases such a value is needed after
   all. A jump may go to a label that the compiler did not foresee, where the
   value is read. Or the memory limit is reached, and the value's size decides
   which move reaches it.

   A program has no input, so it can then be run again from its start, without
   compiled code. The output that has been printed already is not repeated. */
static jmp_buf second_run;

static _Noreturn void start_again(void) {
  _longjmp(second_run, 1);
}

static void need_value(const sm_value *x) {
  if (SM_UNLIKELY(x->tag == SM_FORGOTTEN))
    start_again();
}

/* Called when memory has run out. A forgotten value may take more words than
   the real one would, so the run has to be repeated if the stack has any. */
static void need_sizes(void) {
  if (forgotten_on_stack)
    start_again();
}

void sm_modan_run(const sm_modan_program *new_program, const sm_code *code,
                  bool recurses) {
  prepare_native_stack(recurses);
  if (_setjmp(second_run)) {
    stats.has_started_again = true;
    repeat_output();
    deallocate_all();
    ways_in = NULL;
    start_machine(program);
    run_to_the_end();
    return;
  }
  before_memory_fault = need_sizes;
  start_machine(new_program);
  compiled = code;
  list_ways_in();
  run_to_the_end();
}
