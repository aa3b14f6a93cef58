/* Starts and ends a run. An error unwinds to sm_run with longjmp, so a host
 * outlives a failing program. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include "private.h"

static jmp_buf end_of_run;
static int status;
bool sm_stop_requested;

static _Noreturn void end_run(int outcome) {
  status = outcome;
  _longjmp(end_of_run, 1);
}

static _Noreturn void host_failed(void) {
  end_run(SM_HOST_FAILED);
}

void sm_stop(void) {
  end_run(SM_STOPPED);
}

void sm_fail(sm_site site, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(host->fault_record, sizeof host->fault_record, format, arguments);
  va_end(arguments);
  host->fault_site = site;
  end_run(SM_FAULTED);
}

void sm_fail_with(sm_site site, const char *format, long long value) {
  sm_fail(site, format, value);
}

int sm_run(sm_host *new_host, sm_program program) {
  host = new_host;
  running_program = program;
  start_output();
  if (!_setjmp(end_of_run))
    status = program();
  if (status != SM_HOST_FAILED && !try_flush())
    status = SM_HOST_FAILED;
  if (after_run)
    after_run();
  host->unread_input = unread_input();
  deallocate_all();
  free_native_stack();
  return status;
}
