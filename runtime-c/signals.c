/* What an executable does on a signal.

   On an interrupt (SIGINT or SIGTERM), it writes the output so far and ends.
   Where it is needed, a timer also sends a signal every few milliseconds, which
   we call a *tick*. Ticks do whatever cannot wait for the program: they show
   waiting output, enforce the time limit, and end the process if its parent has
   gone.

   The program pays nothing for this, because it never polls. A handler can run
   in the middle of anything, so it must not longjmp: it either returns to the
   program or ends the process. The JIT uses none of this, and
   src/cli/time_limit.rs says why. */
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

enum { INTERRUPT_COUNT = 2 };
static const int interrupts[INTERRUPT_COUNT] = {SIGINT, SIGTERM};
static struct sigaction previous_actions[INTERRUPT_COUNT], previous_tick_action;

static const sm_settings *watched;
static uint64_t started_at;
/* What is ending the process: an interrupt's number, TIME_LIMIT, or 0. */
enum { TIME_LIMIT = -1 };
static volatile sig_atomic_t ending;
/* When to end the process even if its output has not been written. */
static volatile uint64_t end_by;
static volatile sig_atomic_t is_writing;
/* The signal that brings the ticks, or 0 before they start. */
static volatile sig_atomic_t tick_signal;

static uint64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (uint64_t)time.tv_sec * 1000 * NANOSECONDS_PER_MS +
         (uint64_t)time.tv_nsec;
}

static void end_process(void) {
  signal(tick_signal, SIG_IGN);
  if (ending != TIME_LIMIT) {
    signal(ending, SIG_DFL);
    raise(ending);
    /* Process 1, as in a container, survives its own signal. It exits with the
     * status that a shell would show for the signal. */
    _exit(128 + ending);
  }
  /* The reader of standard error may have stopped too. */
  struct pollfd log = {.fd = STDERR_FILENO, .events = POLLOUT};
  if (poll(&log, 1, SM_TICK_MS) == 1) {
    if (after_run)
      after_run();
    const char *message = watched->time_limit_message;
    ssize_t written = write(STDERR_FILENO, message, strlen(message));
    (void)written;
  }
  _exit(1);
}

/* Call these two around each write of the output. A handler does not write in
   between, since it would repeat the same bytes. If a handler has asked for the
   process to end, that happens as soon as the write is done. */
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

static void begin_ending(int reason, uint64_t patience_ms) {
  if (ending)
    return;
  end_by = now() + patience_ms * NANOSECONDS_PER_MS;
  ending = reason;
}

static void on_tick(int number) {
  (void)number;
  int saved_errno = errno;
  if (watched->parent && getppid() != (pid_t)watched->parent)
    _exit(1);
  if (watched->time_limit && now() - started_at >= watched->time_limit)
    begin_ending(TIME_LIMIT, PATIENCE_AFTER_TIME_LIMIT_MS);
  if (ending && now() >= end_by)
    end_process();
  write_from_handler();
  errno = saved_errno;
}

/* SA_NODEFER lets the next tick interrupt a handler that is blocked in a write,
   so that the process can still be ended. */
static void set_handler(int number, void (*handler)(int)) {
  struct sigaction action = {.sa_handler = handler,
                             .sa_flags = SA_NODEFER | SA_RESTART};
  sigaction(number, &action, NULL);
}

static void receive_ticks_by(int number) {
  tick_signal = number;
  sigaction(number, NULL, &previous_tick_action);
  set_handler(number, on_tick);
  sigset_t ticks;
  sigemptyset(&ticks);
  sigaddset(&ticks, number);
  sigprocmask(SIG_UNBLOCK, &ticks, NULL);
}

/* A process has one alarm clock, the timer behind SIGALRM, and a caller may
   have set it to end this program. So the ticks come from a timer of their own.
   They use SIGURG, which nobody sends to end a process: by default it is
   ignored. */
#ifdef __linux__
static timer_t own_timer;

static bool start_own_timer(void) {
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGURG};
  if (timer_create(CLOCK_MONOTONIC, &event, &own_timer) != 0)
    return false;
  receive_ticks_by(SIGURG);
  struct timespec tick = {.tv_nsec = SM_TICK_MS * NANOSECONDS_PER_MS};
  timer_settime(own_timer, 0, &(struct itimerspec){tick, tick}, NULL);
  return true;
}

static void stop_own_timer(void) {
  timer_delete(own_timer);
}
#else
static bool start_own_timer(void) {
  return false;
}

static void stop_own_timer(void) {
}
#endif

static void start_ticking(void) {
  if (tick_signal || start_own_timer())
    return;
  /* The system gives no timer, as under `ulimit -i 0`. The time limit must
     still hold, so the alarm clock is taken after all. */
  receive_ticks_by(SIGALRM);
  struct timeval tick = {.tv_usec = SM_TICK_MS * 1000};
  setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
}

static void stop_ticking(void) {
  if (!tick_signal)
    return;
  if (tick_signal == SIGALRM)
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
  else
    stop_own_timer();
  sigaction(tick_signal, &previous_tick_action, NULL);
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
  /* Without one of these, no tick is needed until an interrupt comes. */
  if (isatty(STDOUT_FILENO) || settings->time_limit || settings->parent)
    start_ticking();
  for (int i = 0; i < INTERRUPT_COUNT; i++) {
    sigaction(interrupts[i], NULL, &previous_actions[i]);
    if (previous_actions[i].sa_handler != SIG_IGN)
      set_handler(interrupts[i], on_interrupt);
  }
}

/* Removes our handlers. lli goes on after the program, and frees their code. */
static void release_signals(void) {
  for (int i = 0; i < INTERRUPT_COUNT; i++)
    sigaction(interrupts[i], &previous_actions[i], NULL);
  stop_ticking();
}
