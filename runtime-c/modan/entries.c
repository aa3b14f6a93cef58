/* Chooses an entry into compiled code, and runs that code.

   Fast code is preferred. But after one of its checks has failed, generic code
   gets the next turn, for as long as its fuel lasts. So a guess that fails once
   costs a moment, and one that always fails costs what generic code does. */
#include "private.h"

int64_t sm_turns_left;
sm_landing sm_next_landing;

bool sm_is_exit_due(int64_t period) {
  static int64_t calls;
  return ++calls % period == 0;
}

static bool prefers_generic;
/* Which code has left at the current move without getting past it. Entering it
   again would go round for ever. */
static bool is_stuck[2];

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
  is_stuck[0] = is_stuck[1] = false;
}

/* Shares out what the memory limit leaves between the stack in memory and the
   slots that native calls keep in the processor. So compiled code leaves before
   the interpreter would reach the limit, and the stepper finds the very move.
 */
static bool make_room(const sm_entry *entry) {
  uint64_t room = (uint64_t)stack_room();
  uint64_t words = room + memory_left() / sizeof(int64_t);
  uint64_t unchecked = entry->frame_words * (uint64_t)(SM_UNCHECKED_CALLS + 2);
  if (words < unchecked)
    return false;
  uint64_t share = (words - unchecked) / 2;
  sm_stack.limit = sm_stack.top + (room < share ? room : share);
  sm_stack.limit -= SM_LONGEST_VALUE;
  limit_native_calls(entry->frame_words ? share / entry->frame_words : share);
  return true;
}

static const way_in *choose(int64_t at, bool generic) {
  if (is_stuck[generic])
    return NULL;
  for (const way_in *way = ways_in[at]; way; way = way->next) {
    if (way->entry->is_generic == generic && make_room(way->entry) &&
        take_machine(way->entry))
      return way;
  }
  return NULL;
}

/* Returns the move to go on at, or -1 if no entry admits the machine. */
static int64_t run_compiled_code(int64_t at) {
  const way_in *way = choose(at, prefers_generic);
  if (!way && !(way = choose(at, !prefers_generic)))
    return -1;
  const sm_entry *entry = way->entry;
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

  sm_occasion occasion;
  int64_t next = rebuild_machine(&occasion, site_of(at));
  bool has_run_out = sm_turns_left < 0;
  bool has_failed = occasion == SM_FAILURE && !has_run_out;
  if (next != at || has_run_out)
    is_stuck[0] = is_stuck[1] = false;
  /* Even spent fuel proves no progress, since several loops can start at one
     move, and each takes its share before that move is made. */
  if (has_failed || next == at)
    is_stuck[entry->is_generic] = true;
  /* Any other thing that has stopped generic code would stop fast code too. */
  is_stuck[0] |= is_stuck[1] && !has_run_out;
  prefers_generic = has_failed && !entry->is_generic;
  if (next >= 0)
    return next;
  is_stuck[0] = is_stuck[1] = false;
  return take_jump(~next);
}
