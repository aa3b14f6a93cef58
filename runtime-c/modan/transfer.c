/* Carries values between the stepper, which keeps them boxed, and compiled
   code, which does not. Doing that here, from tables, keeps the ways into and
   out of each compiled function down to plain loads and stores. */
#include "private.h"

sm_words sm_transfer[SM_PLACES];

/* A value's bits as compiled code would have them, if it can be of this kind.
 */
static bool unbox(const sm_value *x, sm_kind kind, sm_uint128 *bits) {
  wide_integer wide;
  switch (kind) {
  case SM_KIND_SMALL:
    *bits = (sm_uint128)x->small;
    return x->tag == SM_SMALL;
  case SM_KIND_WIDE:
  case SM_KIND_UNSIGNED_WIDE:
    if (!as_wide(x, &wide))
      return false;
    *bits = twos_complement(wide);
    /* Compiled code must read the same sign from the bits. */
    return wide.negative == (kind == SM_KIND_WIDE && *bits >> 127);
  case SM_KIND_WHOLE:
    if (!is_whole(x))
      return false;
    *bits = (sm_uint128)(int64_t)x->real;
    return true;
  case SM_KIND_FLOAT:
    *bits = (uint64_t)x->small;
    return x->tag == SM_FLOAT;
  default:
    *bits = 0;
    return x->tag != SM_FLOAT;
  }
}

/* Tests a guard, and leaves the value where compiled code will look for it. */
static bool pass_guard(const sm_guard *guard, const sm_value *x) {
  sm_uint128 bits;
  if (!unbox(x, guard->kind, &bits))
    return false;
  sm_transfer[guard->place] =
      (sm_words){(uint64_t)bits, (uint64_t)(bits >> 64)};
  sm_uint128 least = (sm_uint128)guard->least_high << 64 | guard->least_low;
  sm_uint128 span = (sm_uint128)guard->span_high << 64 | guard->span_low;
  return bits - least <= span;
}

/* Pops the values that an entry holds, unless one of them fails its guard. */
static bool take_held_values(const sm_guard *guards, int count) {
  int64_t *top = sm_stack.top;
  sm_value value = {.tag = SM_SMALL};
  bool passes = true;
  for (int i = count - 1; i >= 0 && passes; i--) {
    top = peek(top, &value);
    passes = top && pass_guard(&guards[i], &value);
  }
  replace(&value, (sm_value){.tag = SM_SMALL});
  if (passes)
    sm_stack.top = top;
  return passes;
}

static bool prepare_entry(const sm_entry *entry, const sm_guard *guards) {
  if (stack_room() < entry->spare_words)
    return false;
  int on_registers = entry->guard_count - entry->held_count;
  for (int i = 0; i < on_registers; i++) {
    if (!pass_guard(&guards[i], &sm_registers[guards[i].place]))
      return false;
  }
  return take_held_values(guards + on_registers, entry->held_count);
}

static void box(sm_value *x, sm_kind kind, sm_words words) {
  switch (kind) {
  case SM_KIND_SMALL:
    sm_assign(x, SM_SMALL, (int64_t)words.low);
    break;
  case SM_KIND_WIDE:
  case SM_KIND_UNSIGNED_WIDE:
    sm_store_wide(x, words.low, words.high, kind == SM_KIND_WIDE);
    break;
  case SM_KIND_WHOLE:
    replace(x, (sm_value){.tag = SM_FLOAT, .real = (double)(int64_t)words.low});
    break;
  case SM_KIND_FLOAT:
    sm_assign(x, SM_FLOAT, (int64_t)words.low);
    break;
  default:
    break;
  }
}

/* Held values go back on the stack. Their room was checked when they were
   pushed. */
static void box_results(sm_exit exit) {
  uint64_t kinds = exit & (((uint64_t)1 << SM_EXIT_TIER_SHIFT) - 1);
  for (int place = 0; kinds; place++, kinds >>= SM_KIND_BITS) {
    sm_kind kind = kinds & SM_KIND_MASK;
    if (place < SM_REGISTERS) {
      box(&sm_registers[place], kind, sm_transfer[place]);
    } else {
      sm_value held = {.tag = SM_SMALL};
      box(&held, kind, sm_transfer[place]);
      sm_stack.top = sm_push(sm_stack.top, &held);
      replace(&held, (sm_value){.tag = SM_SMALL});
    }
  }
}
