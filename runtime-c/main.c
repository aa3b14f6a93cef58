/* The host of a built executable, and of a module under lli: the standard
 * streams and an exit status. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "private.h"

static const char *failed_action;
static int failed_errno;

/* Whether a read or write that has just failed is worth trying again. */
static bool may_retry(int descriptor, short event, const char *action) {
  if (errno == EAGAIN) {
    poll(&(struct pollfd){.fd = descriptor, .events = event}, 1, -1);
    return true;
  }
  failed_action = action;
  failed_errno = errno;
  return errno == EINTR;
}

static bool write_stream(void *context, sm_stream stream, const uint8_t *bytes,
                         size_t count) {
  (void)context;
  int descriptor = stream == SM_OUTPUT ? STDOUT_FILENO : STDERR_FILENO;
  while (count) {
    ssize_t written = write(descriptor, bytes, count);
    if (written >= 0) {
      bytes += written;
      count -= (size_t)written;
    } else if (!may_retry(descriptor, POLLOUT, "write the output")) {
      return false;
    }
  }
  return true;
}

static ptrdiff_t read_standard_input(void *context, uint8_t *bytes,
                                     size_t capacity) {
  (void)context;
  for (;;) {
    ssize_t count = read(STDIN_FILENO, bytes, capacity);
    if (count >= 0 || !may_retry(STDIN_FILENO, POLLIN, "read the input"))
      return count;
  }
}

/* Leaves the rest of the input to whoever reads it next. */
static ptrdiff_t read_one_byte(void *context, uint8_t *bytes, size_t capacity) {
  (void)capacity;
  return read_standard_input(context, bytes, 1);
}

/* A closed stream counts as /dev/null, as it does for the command. */
static void open_closed_streams(void) {
  for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++) {
    /* `open` takes the lowest descriptor that is free, which is this one. */
    if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
      return;
  }
}

static int report_fault(const char *file, sm_site site, const char *message) {
  if (site) {
    fprintf(stderr, "%s:%u:%u: error: %s\n", file, (unsigned)(site >> 32),
            (unsigned)site, message);
  } else {
    fprintf(stderr, "%s: error: %s\n", file, message);
  }
  return 1;
}

static int report_failed_stream(void) {
  if (failed_errno == EPIPE)
    return 0;
  fprintf(stderr, "error: cannot %s: %s (os error %d)\n", failed_action,
          strerror(failed_errno), failed_errno);
  return 1;
}

static int report_output_limit(const sm_settings *settings) {
  fprintf(stderr,
          "%s: error: output limit of %llu bytes reached; raise it with "
          "--max-output\n",
          settings->file, (unsigned long long)settings->output_limit);
  return 1;
}

/* Returns the exit status for a run's outcome, and prints its error. */
static int conclude(int outcome, const sm_settings *settings) {
  switch (outcome) {
  case SM_FAULTED:
    return report_fault(settings->file, host->fault_site, host->fault_message);
  case SM_HOST_FAILED:
    return report_failed_stream();
  case SM_OUTPUT_LIMIT:
    return report_output_limit(settings);
  default:
    return outcome;
  }
}

int sm_main(sm_program program, const sm_settings *settings) {
  open_closed_streams();
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  static sm_host process;
  process.write = write_stream;
  process.read =
      settings->has_unbuffered_input ? read_one_byte : read_standard_input;
  process.memory_limit = settings->memory_limit;
  process.output_limit = settings->output_limit;
  process.line_buffered = isatty(STDOUT_FILENO);
  catch_signals(settings);
  int status = conclude(sm_run(&process, program), settings);
  release_signals();
  return status;
}
