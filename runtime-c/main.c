/* The host of a built executable, and of a module under lli: the standard
 * streams and an exit status. */
#include <errno.h>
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

int sm_main(sm_program program, const char *file, uint64_t memory_limit) {
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  static sm_host process;
  process.write = write_stream;
  process.read = read_standard_input;
  process.memory_limit = memory_limit;
  process.line_buffered = isatty(STDOUT_FILENO);
  process.catch_interrupts = true;
  int outcome = sm_run(&process, program);
  if (outcome == SM_FAULTED)
    return report_fault(file, process.fault_site, process.fault_message);
  return outcome == SM_HOST_FAILED ? report_failed_stream() : outcome;
}
