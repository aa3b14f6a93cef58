/* Chooses an entry into compiled code, and runs that code.

   An *entry* is a point in the program at which compiled code can take over
   from the stepper, if the registers and the stack meet the entry's
   *preconditions*, such as "R2 is an Integer from 1 to 100". Entering a running
   loop in this way is known as on-stack replacement.

   Most code is compiled twice. *Fast* code guesses, for example that numbers
   fit a word, and leaves when a check of a guess fails. *Generic* code guesses
   almost nothing. Fast code is preferred, but after one of its checks has
   failed, generic code goes next. Generic code counts the turns of its loops,
   and leaves after a fixed number, so that fast code gets another chance. So a
   guess that fails once costs a moment, and a guess that always fails costs
   about what generic code does. */
#include "private.h"

int64_t sm_turns_left;
sm_landing sm_next_landing;

bool sm_is_exit_due(int64_t period) {
  static int64_t calls;
  return ++calls % period == 0;
}

static bool prefers_generic;

/* For fast and for generic code: whether it must not be entered until the run
   has got further. Code that has just left by a failed check would fail the
   same check again, and the run would go round for ever. */
enum { FAST_CODE, GENERIC_CODE };
static bool is_stuck[2];

static void note_progress(void) {
  is_stuck[FAST_CODE] = is_stuck[GENERIC_CODE] = false;
}

static void list_ways_in(void) {
  if (!compiled->entry_count)
    return;
  size_t size = (size_t)(program->move_count + 1) * sizeof *ways_in;
  ways_in = memset(allocate_free_of_charge(size, 0), 0, size);
  size = (size_t)compiled->entry_count * sizeof(way_in);
  way_in *ways = allocate_free_of_charge(size, 0);
  for (int64_t i = compiled->entry_count - 1; i >= 0; i--) {
    const sm_entry *entry = &compiled->entries[i];
    ways[i] = (way_in){entry, ways_in[entry->move]};
    ways_in[entry->move] = &ways[i];
  }
}

static void note_step(void) {
  stats.steps++;
  note_progress();
}

/* Sets the limits of the program's stack and of the processor's stack for a run
   of compiled code. Returns false if there is too little memory left to run it.

   The slots that native calls keep in the processor count against the memory
   limit too, since the interpreter would have them in memory. So half of what
   is left goes to the stack in memory, and half to native calls. Compiled code
   then leaves before the limit is reached, and the stepper finds the exact move
   that reaches it. */
static bool set_stack_limits(const sm_entry *entry) {
  uint64_t room = (uint64_t)stack_room();
  uint64_t words = room + memory_left() / sizeof(int64_t);
  /* First allow for the calls that may nest between two tests of the floor,
     with a margin. */
  uint64_t unchecked = entry->frame_words * (uint64_t)(SM_UNCHECKED_CALLS + 2);
  if (words < unchecked)
    return false;
  uint64_t share = (words - unchecked) / 2;
  sm_stack.limit = sm_stack.top + (room < share ? room : share);
  sm_stack.limit -= SM_LONGEST_VALUE;
  limit_native_calls(entry->frame_words ? share / entry->frame_words : share);
  return true;
}

/* Finds an entry of the given variant at move `at` whose preconditions hold,
   and hands the machine over to it. Returns NULL if there is none. */
static const way_in *take_entry(int64_t at, bool generic) {
  if (is_stuck[generic])
    return NULL;
  for (const way_in *way = ways_in[at]; way; way = way->next) {
    if (way->entry->is_generic == generic && set_stack_limits(way->entry) &&
        take_machine(way->entry))
      return way;
  }
  return NULL;
}

/* Calls compiled code, and then each part that it hops to. */
static void call_entry(const sm_entry *entry) {
  /* A negative number tells the code that bystanders have been set aside. */
  int32_t number = (int32_t)entry->number;
  sm_turns_left = compiled->most_generic_turns;
  sm_hop_to((int32_t)entry->function, has_bystanders() ? -number : number);
  while (sm_next_landing.function >= 0) {
    int32_t function = sm_next_landing.function;
    sm_next_landing.function = -1;
    compiled->functions[function].enter(sm_next_landing.number);
  }
  stats.entries++;
  stats.at_loops += number != 0;
  stats.without_bystanders += has_bystanders();
  stats.into_generic += entry->is_generic;
  stats.generic_turns +=
      (uint64_t)(compiled->most_generic_turns - sm_turns_left);
}

static int64_t run_compiled_code(int64_t at) {
  const way_in *way = take_entry(at, prefers_generic);
  if (!way)
    way = take_entry(at, !prefers_generic);
  if (!way)
    return -1;
  const sm_entry *entry = way->entry;
  call_entry(entry);

  sm_occasion occasion;
  int64_t next = rebuild_machine(&occasion, site_of(at));
  bool is_out_of_turns = sm_turns_left < 0;
  bool has_failed = occasion == SM_FAILURE && !is_out_of_turns;
  if (next != at || is_out_of_turns)
    note_progress();
  /* Code that is back at the same move is stuck even if it is out of turns.
     Several loops can start at one move, and each counts a turn before that
     move is made. */
  if (has_failed || next == at)
    is_stuck[entry->is_generic] = true;
  /* Unless generic code has just run out of turns, what stops it would stop
     fast code too. */
  is_stuck[FAST_CODE] |= is_stuck[GENERIC_CODE] && !is_out_of_turns;
  prefers_generic = has_failed && !entry->is_generic;
  if (next >= 0)
    return next;
  /* Compiled code left in the middle of the jump ~next, which is taken. */
  note_progress();
  return take_jump(~next);
}
