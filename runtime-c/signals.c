/* What an executable does on a signal. It writes the output so far before an
   interrupt ends it, and a timer's ticks do whatever cannot wait for the
   program: show output, keep the time limit, and notice a lost parent.

   The program pays nothing for this, because it never polls. A handler can run
   in the middle of anything, so it never returns control elsewhere: it either
   goes back to the program or ends the process. The JIT uses none of this. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "private.h"

enum {
  /* How long a reader that has stopped reading can keep the process alive. */
  PATIENCE_AFTER_INTERRUPT_MS = 2000,
  PATIENCE_AFTER_TIME_LIMIT_MS = 60,
  NANOSECONDS_PER_MS = 1000000,
};

enum { CAUGHT_COUNT = 3 };
static const int caught[CAUGHT_COUNT] = {SIGINT, SIGTERM, SIGALRM};
static struct sigaction previous_actions[CAUGHT_COUNT];

static const sm_settings *watched;
static uint64_t started_at;
/* The signal that is ending the process, or 0. SIGALRM is the time limit. */
static volatile sig_atomic_t ending;
static volatile uint64_t end_by;
static volatile sig_atomic_t is_writing, is_ticking;

static uint64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (uint64_t)time.tv_sec * 1000 * NANOSECONDS_PER_MS +
         (uint64_t)time.tv_nsec;
}

static void end_process(void) {
  signal(SIGALRM, SIG_IGN);
  if (ending != SIGALRM) {
    signal(ending, SIG_DFL);
    raise(ending);
    _exit(128 + ending);
  }
  /* The reader of standard error may have stopped too. */
  struct pollfd log = {.fd = STDERR_FILENO, .events = POLLOUT};
  if (poll(&log, 1, SM_TICK_MS) == 1) {
    const char *message = watched->time_limit_message;
    ssize_t written = write(STDERR_FILENO, message, strlen(message));
    (void)written;
  }
  _exit(1);
}

/* These two bracket a write of the output, which a handler must not repeat. */
static void begin_writing(void) {
  is_writing = true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

static void end_writing(void) {
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  is_writing = false;
  if (ending)
    end_process();
}

static void write_from_handler(void) {
  if (is_writing)
    return;
  begin_writing();
  write_pending_output();
  end_writing();
}

static void begin_ending(int number, uint64_t patience_ms) {
  if (ending)
    return;
  end_by = now() + patience_ms * NANOSECONDS_PER_MS;
  ending = number;
}

static void on_tick(int number) {
  int saved_errno = errno;
  if (watched->parent && getppid() != (pid_t)watched->parent)
    _exit(1);
  if (watched->time_limit && now() - started_at >= watched->time_limit)
    begin_ending(number, PATIENCE_AFTER_TIME_LIMIT_MS);
  if (ending && now() >= end_by)
    end_process();
  write_from_handler();
  errno = saved_errno;
}

/* A handler that is stuck in a write must itself be open to the next tick. */
static void set_handler(int number, void (*handler)(int)) {
  struct sigaction action = {.sa_handler = handler,
                             .sa_flags = SA_NODEFER | SA_RESTART};
  sigaction(number, &action, NULL);
}

static void start_ticking(void) {
  is_ticking = true;
  set_handler(SIGALRM, on_tick);
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGALRM);
  sigprocmask(SIG_UNBLOCK, &alarm, NULL);
  struct timeval tick = {.tv_usec = SM_TICK_MS * 1000};
  setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
}

static void on_interrupt(int number) {
  int saved_errno = errno;
  begin_ending(number, PATIENCE_AFTER_INTERRUPT_MS);
  start_ticking();
  write_from_handler();
  errno = saved_errno;
}

static void catch_signals(const sm_settings *settings) {
  watched = settings;
  started_at = now();
  for (int i = 0; i < CAUGHT_COUNT; i++) {
    sigaction(caught[i], NULL, &previous_actions[i]);
    bool is_ignored = previous_actions[i].sa_handler == SIG_IGN;
    if (caught[i] != SIGALRM && !is_ignored)
      set_handler(caught[i], on_interrupt);
  }
  if (isatty(STDOUT_FILENO) || settings->time_limit || settings->parent)
    start_ticking();
}

/* lli outlives the program, and frees the code of its handlers. */
static void release_signals(void) {
  if (is_ticking)
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
  for (int i = 0; i < CAUGHT_COUNT; i++)
    sigaction(caught[i], &previous_actions[i], NULL);
}
