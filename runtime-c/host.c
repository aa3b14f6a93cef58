/* Starts and ends a run. An error unwinds to sm_run with longjmp, so a host
 * outlives a failing program. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include "private.h"

static jmp_buf end_of_run;
static int status;

static _Noreturn void end_run(int with_status) {
  status = with_status;
  _longjmp(end_of_run, 1);
}

static _Noreturn void host_failed(void) {
  end_run(SM_HOST_FAILED);
}

void sm_fail(sm_site site, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(host->fault_message, sizeof host->fault_message, format, arguments);
  va_end(arguments);
  host->fault_site = site;
  end_run(SM_FAULTED);
}

void sm_fail_with(sm_site site, const char *format, long long value) {
  sm_fail(site, format, value);
}

int sm_run(sm_host *new_host, sm_program program) {
  host = new_host;
  sm_output.mark = host->line_buffered ? 0 : SM_OUTPUT_SIZE;
  if (host->catch_interrupts)
    catch_interrupts();
  if (!_setjmp(end_of_run))
    status = program();
  if (status != SM_HOST_FAILED && !try_flush())
    status = SM_HOST_FAILED;
  if (host->catch_interrupts)
    release_interrupts();
  host->unread_input = unread_input();
  deallocate_all();
  return status;
}
