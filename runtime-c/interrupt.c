/* Flushes the output when SIGINT or SIGTERM ends the run, and then dies of that
 * signal. */
#include <signal.h>
#include <unistd.h>

#include "private.h"

enum { INTERRUPT_COUNT = 2, SECONDS_TO_FLUSH = 2 };
static const int interrupts[INTERRUPT_COUNT] = {SIGINT, SIGTERM};
static struct sigaction previous_actions[INTERRUPT_COUNT];
static volatile sig_atomic_t deferring, pending_interrupt;

static void die_of_interrupt(void) {
  signal(pending_interrupt, SIG_DFL);
  raise(pending_interrupt);
}

static void on_interrupt(int number) {
  if (pending_interrupt)
    return;
  pending_interrupt = number;
  /* A reader that has stopped reading must not keep us alive. */
  alarm(SECONDS_TO_FLUSH);
  if (!deferring)
    try_flush();
}

static void catch_interrupts(void) {
  struct sigaction action = {.sa_handler = on_interrupt,
                             .sa_flags = SA_NODEFER};
  for (int i = 0; i < INTERRUPT_COUNT; i++) {
    sigaction(interrupts[i], NULL, &previous_actions[i]);
    if (previous_actions[i].sa_handler != SIG_IGN)
      sigaction(interrupts[i], &action, NULL);
  }
}

static void release_interrupts(void) {
  for (int i = 0; i < INTERRUPT_COUNT; i++)
    sigaction(interrupts[i], &previous_actions[i], NULL);
}

/* These two bracket a flush, which a second one must not repeat. */
static void defer_interrupts(void) {
  deferring = true;
}

static void allow_interrupts(void) {
  deferring = false;
  if (pending_interrupt)
    die_of_interrupt();
}
