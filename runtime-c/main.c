/* The host (see sm_host in runtime.h) of a built executable, and of a module
 * that LLVM's tool lli runs. It provides the standard streams and an exit
 * status. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "private.h"

static int failed_descriptor;
static int failed_errno;

/* Whether a read or write that has just failed is worth trying again. */
static bool may_retry(int descriptor, short event) {
  if (errno == EAGAIN) {
    poll(&(struct pollfd){.fd = descriptor, .events = event}, 1, -1);
    return true;
  }
  failed_descriptor = descriptor;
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
    } else if (!may_retry(descriptor, POLLOUT)) {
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
    if (count >= 0 || !may_retry(STDIN_FILENO, POLLIN))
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

/* An error's line is written at once if it fits, so that the lines of processes
   that share standard error do not mix. */
static char error_line[4096];
static size_t error_length;

static void flush_error(void) {
  write_stream(NULL, SM_LOG, (const uint8_t *)error_line, error_length);
  error_length = 0;
}

static void add_to_error(char character) {
  if (error_length == sizeof error_line)
    flush_error();
  error_line[error_length++] = character;
}

/* Adds one of the `values` to the line, counting from 1. A tab comes before
   each value. */
static void add_value(const char *values, int number) {
  for (; *values; values++) {
    if (*values == '\t')
      number--;
    else if (number == 0)
      add_to_error(*values);
  }
}

/* Adds a template's line, in which $1 is the first value and $$ is a $. */
static void fill_in(const char *template, const char *values) {
  for (const char *at = template; *at && *at != '\n'; at++) {
    /* A $ is always skipped. The character after it is a digit or another $. */
    if (*at == '$' && *++at != '$')
      add_value(values, *at - '0');
    else
      add_to_error(*at);
  }
}

static size_t code_length(const char *record) {
  const char *tab = strchr(record, '\t');
  return tab ? (size_t)(tab - record) : strlen(record);
}

/* Prints the error that a record (see sm_fail in runtime.h) stands for, and
 * returns the exit status. */
static int report(const sm_settings *settings, sm_site site,
                  const char *record) {
  char position[32];
  snprintf(position, sizeof position, "\t%u\t%u", (unsigned)(site >> 32),
           (unsigned)site);
  fill_in(site ? settings->at_position : settings->in_file, position);
  size_t length = code_length(record);
  for (const char *row = settings->errors; *row; row = strchr(row, '\n') + 1) {
    if (code_length(row) == length && !memcmp(row, record, length))
      fill_in(row + length + 1, record + length);
  }
  add_to_error('\n');
  flush_error();
  return 1;
}

/* Like `report`, for an error that has no place in the source. */
__attribute__((format(printf, 2, 3))) static int
report_end(const sm_settings *settings, const char *format, ...) {
  char record[SM_RECORD_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(record, sizeof record, format, arguments);
  va_end(arguments);
  return report(settings, 0, record);
}

static int report_failed_stream(const sm_settings *settings) {
  /* The reader has closed the pipe, as `head` does. That is no failure. */
  if (failed_errno == EPIPE)
    return 0;
  const char *cause = strerror(failed_errno);
  if (failed_descriptor == STDIN_FILENO) {
    return report_end(settings, "input-failed\t%s (os error %d)", cause,
                      failed_errno);
  }
  return report_end(settings, "output-failed\t%s (os error %d)", cause,
                    failed_errno);
}

/* Returns the exit status for a run's outcome, and prints its error. */
static int conclude(int outcome, const sm_settings *settings) {
  switch (outcome) {
  case SM_FAULTED:
    return report(settings, host->fault_site, host->fault_record);
  case SM_HOST_FAILED:
    return report_failed_stream(settings);
  case SM_OUTPUT_LIMIT:
    return report_end(settings, "output-limit\t%llu",
                      (unsigned long long)settings->output_limit);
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
