/* Carries the *machine*, the program's registers and stack, between the stepper
   and compiled code.

   The stepper has every value boxed and in memory, and compiled code has most
   of them as plain numbers in the processor. A *snapshot* is a table with an
   *item* for each register and stack slot, which says how compiled code holds
   that value (see program.h). The conversions are done here, from those tables,
   so a compiled function only has to load and store the words of sm_transfer.

   Two kinds of value never go through compiled code, and wait here instead:

   - A value that a routine only preserves, such as its return label. An item
     names it by its *origin*: where it was when the routine was called.
   - A *bystander* that does not fit its item. A bystander is a value that a
   loop carries but never uses, such as a big total beside a fast inner loop. It
   is *set aside*, and the loop runs with a dummy in its place.

   When compiled code leaves, which is known as deoptimisation, each native call
   records its *frame* as it returns: its snapshot, with the values. The
   innermost call records first. The frames are then applied to the machine
   outermost first, so that each finds its origins in what its caller's frame
   has put there. */
#include "private.h"

uint64_t sm_transfer[3 * SM_MOST_ITEMS];

static const sm_value forgotten = {.tag = SM_FORGOTTEN};

/* If the stepper has entered a routine, the move that the routine returns
   to. */
static int64_t return_move;

/* The value that each location held at the call of the routine. Only the first
   `origin_count` are valid. */
static sm_value origins[SM_MOST_ITEMS + 1];
static int origin_count;

/* The bystanders that have been set aside. */
static struct {
  uint32_t identity;
  sm_value value;
} aside[SM_MOST_ITEMS];
static int aside_count;

/* The recorded frames, as a stack of words. Each is the words of its snapshot,
   and then the snapshot's number.

   A call of a routine that uses the stack in memory puts a *fence* there (see
   stack.h). Under the frame of such a call lie the values that were above its
   fence: each as two words, the uppermost first, and then their count. */
static uint64_t *frames;
static size_t frames_used, frames_capacity;

static sm_value share(sm_value x) {
  sm_retain(x.tag, x.small);
  return x;
}

static sm_uint128 join_words(uint64_t low, uint64_t high) {
  return (sm_uint128)high << 64 | low;
}

static bool is_wide(const sm_item *item) {
  return item->form == SM_WIDE || item->form == SM_UNSIGNED_WIDE;
}

static bool is_signed(const sm_item *item) {
  return item->form == SM_WORD || item->form == SM_WIDE;
}

/* Whether a whole number is known from its item alone, and so has no words. */
static bool is_constant(const sm_item *item, const sm_range *range) {
  return item->type != SM_IS_EITHER && !range->span_low && !range->span_high;
}

/* Whether compiled code owns a reference to the item's value. */
static bool is_counted(const sm_item *item) {
  return item->form == SM_BOXED || item->form == SM_BOX_OF_ARRAY;
}

/* Whether two values have the same type and number, however they are held. */
static bool is_same(const sm_value *x, const sm_value *y) {
  if (x->tag == y->tag && x->small == y->small)
    return true;
  if (!sm_has_box(x->tag) && !sm_has_box(y->tag))
    return false;
  sm_value a = share_as_number(*x), b = share_as_number(*y);
  bool are_equal = a.tag == b.tag && a.small == b.small;
  if (!are_equal && a.tag == SM_BIG && b.tag == SM_BIG) {
    size_t bytes = (size_t)a.big->size * sizeof(uint64_t);
    are_equal = a.big->size == b.big->size &&
                a.big->negative == b.big->negative &&
                !memcmp(a.big->limbs, b.big->limbs, bytes);
  }
  sm_release(a.tag, a.small);
  sm_release(b.tag, b.small);
  return are_equal;
}

static sm_value literal_of(const sm_item *item) {
  return (sm_value){.tag = SM_BIG, .big = sm_literals[item->range]};
}

/* Into compiled code */

/* Turns an Integer into an SM_ARRAY or back, whichever the item wants. */
static void adapt(const sm_item *item, sm_value *x) {
  if (item->form == SM_BOX_OF_ARRAY) {
    if (sm_is_natural(x->tag, x->small))
      make_array(x);
  } else if (item->form != SM_BOXED && item->form != SM_ABSENT) {
    make_number(x);
  }
}

static bool has_type(const sm_item *item, const sm_value *x) {
  if (x->tag == SM_FORGOTTEN)
    return false;
  return item->type != (x->tag == SM_FLOAT ? SM_IS_INTEGER : SM_IS_FLOAT);
}

/* Says whether a value is a whole number in the item's range. If so, `bits`
   gets it in two's complement. */
static bool unbox_whole(const sm_item *item, const sm_value *x,
                        sm_uint128 *bits) {
  wide_integer wide;
  if (x->tag == SM_SMALL || is_whole(x)) {
    int64_t small = x->tag == SM_SMALL ? x->small : (int64_t)x->real;
    *bits = (sm_uint128)small;
    wide.negative = small < 0;
  } else if (as_wide(x, &wide)) {
    *bits = twos_complement(wide);
  } else {
    return false;
  }
  const sm_range *range = &compiled->ranges[item->range];
  sm_uint128 distance = *bits - join_words(range->least_low, range->least_high);
  /* The range is tested modulo 2^128, so also make sure that compiled code will
     read the right sign from the bits. */
  return wide.negative == (is_signed(item) && *bits >> 127) &&
         distance <= join_words(range->span_low, range->span_high);
}

/* Appends a value to `words` as compiled code wants it, and says whether it
   fits the item's form, type and range. The words are written even if the value
   does not fit, since a bystander needs a dummy. */
static bool unbox(const sm_item *item, const sm_value *x, uint64_t **words) {
  bool fits = has_type(item, x);
  if (item->form == SM_BOXED) {
    *(*words)++ = (uint64_t)x->tag;
    *(*words)++ = (uint64_t)x->small;
    return fits;
  }
  if (item->form == SM_BOX_OF_ARRAY) {
    *(*words)++ = (uint64_t)x->small;
    return x->tag == SM_ARRAY;
  }
  if (item->form == SM_LITERAL) {
    sm_value literal = literal_of(item);
    return is_same(x, &literal);
  }
  if (item->form == SM_DOUBLE) {
    sm_value real = *x;
    if (x->tag != SM_FLOAT) {
      real = (sm_value){.tag = SM_FLOAT, .real = (double)x->small};
      fits = fits && x->tag == SM_SMALL && is_whole(&real);
    }
    *(*words)++ = (uint64_t)real.small;
  } else {
    sm_uint128 bits = 0;
    fits = fits && unbox_whole(item, x, &bits);
    if (is_constant(item, &compiled->ranges[item->range]))
      return fits;
    *(*words)++ = (uint64_t)bits;
    if (is_wide(item))
      *(*words)++ = (uint64_t)(bits >> 64);
  }
  if (item->type == SM_IS_EITHER)
    *(*words)++ = x->tag == SM_FLOAT;
  return fits;
}

/* Keeps the value that has this origin. Returns false if another item with the
   same origin had a different value. Compiled code takes the two to be equal,
   and they can differ only if the stepper came here by a path that the compiler
   did not foresee.

   A forgotten value may have been anything, so it is the same only as another
   forgotten one. Both then come back forgotten, so it does no harm if they
   differed. */
static bool note_origin(int origin, const sm_value *x) {
  static bool is_noted[SM_MOST_ITEMS + 1];
  for (; origin_count <= origin; origin_count++) {
    origins[origin_count] = forgotten;
    is_noted[origin_count] = false;
  }
  if (!is_noted[origin])
    origins[origin] = *x;
  is_noted[origin] = true;
  return is_same(&origins[origin], x);
}

/* The value that has been set aside under this identity, or NULL. */
static const sm_value *find_aside(uint32_t identity) {
  for (int i = 0; i < aside_count; i++) {
    if (aside[i].identity == identity)
      return &aside[i].value;
  }
  return NULL;
}

/* Says whether the values fit the items of an entry. On the way it fills
   sm_transfer, `origins` and `aside`. */
static bool meet_preconditions(const sm_item *items, const sm_value *values,
                               int count) {
  uint64_t *words = sm_transfer;
  origin_count = aside_count = 0;
  for (int i = 0; i < count; i++) {
    const sm_item *item = &items[i];
    if (item->origin && !note_origin(item->origin, &values[i]))
      return false;
    if (item->form == SM_ABSENT || unbox(item, &values[i], &words))
      continue;
    if (!item->is_bystander)
      return false;
    aside[aside_count].identity = item->identity;
    aside[aside_count++].value = values[i];
  }
  /* Items with one identity will all get the same value back, so they must be
     equal now. */
  for (int i = 0; i < count && aside_count; i++) {
    const sm_value *twin = find_aside(items[i].identity);
    if (twin && !is_same(twin, &values[i]))
      return false;
  }
  return true;
}

/* Whether the routine's ticket is one that it was compiled for. If so, this
   sets `return_move`. A routine calculates only the results that its known
   callers read, so it cannot serve any other caller. */
static bool has_known_caller(const sm_entry *entry) {
  if (!entry->ticket_location)
    return true;
  if (entry->ticket_location >= origin_count)
    return false;
  const sm_value *ticket = &origins[entry->ticket_location];
  const sm_label *callers = &compiled->callers[entry->first_caller];
  size_t low = 0, high = entry->caller_count;
  while (ticket->tag == SM_SMALL && low < high) {
    size_t middle = (low + high) / 2;
    if (callers[middle].number == ticket->small) {
      return_move = callers[middle].move;
      return true;
    }
    if (callers[middle].number < ticket->small) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return false;
}

static bool take_machine(const sm_entry *entry) {
  const sm_snapshot *snapshot = &compiled->snapshots[entry->snapshot];
  const sm_item *items = &compiled->items[snapshot->first_item];
  int count = SM_REGISTERS + snapshot->slots;
  sm_value values[SM_MOST_ITEMS];
  memcpy(values, sm_registers, sizeof sm_registers);
  /* Pop the slots. If the stack has too few, `first` stops short of the deepest
     slot. */
  int first = count;
  while (first > SM_REGISTERS && try_pop(&values[first - 1]))
    first--;
  bool has_slots = first == SM_REGISTERS;
  for (int i = 0; i < count && has_slots; i++)
    adapt(&items[i], &values[i]);
  if (!has_slots || !meet_preconditions(items, values, count) ||
      !has_known_caller(entry)) {
    /* Put everything back. `adapt` may have changed how a register is held. */
    memcpy(sm_registers, values, sizeof sm_registers);
    for (; first < count; first++)
      push_and_release(values[first], 0);
    return false;
  }

  /* `origins` and `aside` need references of their own. Compiled code takes
     over the references of the counted items. The other items have been unboxed
     or dropped, so their references are released. */
  for (int i = 0; i < origin_count; i++)
    share(origins[i]);
  for (int i = 0; i < aside_count; i++)
    share(aside[i].value);
  for (int i = 0; i < count; i++) {
    if (!is_counted(&items[i]))
      sm_release(values[i].tag, values[i].small);
  }
  return true;
}

static bool has_bystanders(void) {
  return aside_count > 0;
}

/* Out of compiled code */

static void record_word(uint64_t word) {
  if (frames_used == frames_capacity) {
    frames_capacity = 2 * frames_capacity + sizeof sm_transfer;
    frames = resize(frames, frames_capacity * sizeof *frames, 0, 0);
  }
  frames[frames_used++] = word;
}

/* Moves the values above a fence from the stack to `frames`, and removes the
   fence. The caller's slots belong under those values, and have yet to be
   pushed. */
static void record_above_fence(void) {
  uint64_t count = 0;
  for (sm_value x; try_pop(&x); count++) {
    record_word((uint64_t)x.tag);
    record_word((uint64_t)x.small);
  }
  record_word(count);
  sm_stack.top -= SM_FENCE_WORDS;
}

/* Pushes again the values that record_above_fence moved. In `frames` they lie
   just under `count`. */
static void restore_above_fence(const uint64_t *count, sm_site site) {
  for (uint64_t i = 1; i <= *count; i++) {
    const uint64_t *words = count - 2 * i;
    push_and_release((sm_value){(int64_t)words[0], {(int64_t)words[1]}}, site);
  }
}

void sm_record(uint32_t number) {
  const sm_snapshot *snapshot = &compiled->snapshots[number];
  if (snapshot->occasion == SM_FENCED_CALL)
    record_above_fence();
  for (size_t i = 0; i < snapshot->words; i++)
    record_word(sm_transfer[i]);
  record_word(number);
}

/* The reverse of unbox: reads the value of an item that is not SM_ABSENT. */
static sm_value box(const sm_item *item, const uint64_t **words) {
  sm_value x = {.tag = SM_SMALL};
  if (item->form == SM_BOXED) {
    x.tag = (int64_t) * (*words)++;
    x.small = (int64_t) * (*words)++;
    return x;
  }
  if (item->form == SM_BOX_OF_ARRAY)
    return (sm_value){.tag = SM_ARRAY, .small = (int64_t) * (*words)++};
  if (item->form == SM_LITERAL)
    return literal_of(item);
  const sm_range *range = &compiled->ranges[item->range];
  uint64_t low, high;
  if (item->form != SM_DOUBLE && is_constant(item, range)) {
    low = range->least_low;
    high = range->least_high;
  } else {
    low = *(*words)++;
    uint64_t sign = is_signed(item) && (int64_t)low < 0 ? UINT64_MAX : 0;
    high = is_wide(item) ? *(*words)++ : sign;
  }
  bool is_float =
      item->type == SM_IS_EITHER ? *(*words)++ : item->type == SM_IS_FLOAT;
  if (item->form != SM_DOUBLE) {
    sm_box_wide(&x, low, high, is_signed(item), is_float);
    return x;
  }
  x = (sm_value){.tag = SM_FLOAT, .small = (int64_t)low};
  return is_float ? x : (sm_value){.tag = SM_SMALL, .small = (int64_t)x.real};
}

/* The value for a register or slot, from compiled code or from what has waited
   here. */
static sm_value value_of(const sm_item *item, const uint64_t **words) {
  if (item->form == SM_ABSENT) {
    bool is_known = item->origin && item->origin < origin_count;
    return is_known ? share(origins[item->origin]) : forgotten;
  }
  sm_value x = box(item, words);
  const sm_value *set_aside = find_aside(item->identity);
  if (set_aside)
    replace(&x, share(*set_aside));
  return x;
}

/* Moves the registers and the top `reach` slots from the machine to `origins`.
   The caller's frame has just been applied, so they are what the callee was
   given. */
static void take_origins(int reach) {
  origins[0] = forgotten;
  memcpy(&origins[1], sm_registers, sizeof sm_registers);
  for (origin_count = 1 + SM_REGISTERS; reach > 0; reach--)
    try_pop(&origins[origin_count++]);
}

/* Puts one frame into the machine, and returns its next move. */
static int64_t apply(const sm_snapshot *snapshot, const uint64_t *words,
                     sm_site site) {
  const sm_item *item = &compiled->items[snapshot->first_item];
  for (int i = 0; i < SM_REGISTERS; i++)
    sm_registers[i] = value_of(item++, &words);
  for (int i = 0; i < snapshot->slots; i++)
    push_and_release(value_of(item++, &words), site);
  while (origin_count > 0)
    replace(&origins[--origin_count], forgotten);
  while (aside_count > 0)
    replace(&aside[--aside_count].value, forgotten);
  return snapshot->occasion == SM_RETURN ? return_move
                                         : box(item, &words).small;
}

static int64_t rebuild_machine(sm_occasion *occasion, sm_site site) {
  /* After the frame of a fenced call, this is the index of the count of the
     values that were above the fence. They go back under the callee's slots. */
  size_t above_fence = 0;
  for (uint64_t calls = 0;; calls++) {
    const sm_snapshot *snapshot = &compiled->snapshots[frames[--frames_used]];
    frames_used -= snapshot->words;
    /* The origins of the outermost frame were noted on the way in. */
    if (calls)
      take_origins(snapshot->reach);
    if (above_fence)
      restore_above_fence(&frames[above_fence], site);
    int64_t next = apply(snapshot, &frames[frames_used], site);
    above_fence = 0;
    if (snapshot->occasion == SM_FENCED_CALL) {
      above_fence = --frames_used;
      frames_used -= 2 * frames[above_fence];
    }
    if (!frames_used) {
      note_depth(calls);
      *occasion = snapshot->occasion;
      return next;
    }
  }
}
