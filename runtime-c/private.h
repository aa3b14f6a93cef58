/* What the runtime's files share with each other, and not with generated code.
 */
#ifndef SM_PRIVATE_H
#define SM_PRIVATE_H

#include "runtime.h"

/* host.c */
static sm_host *host;
static sm_program running_program;
/* If set, this is called at the end of the run, after the output is written. */
static void (*after_run)(void);
static _Noreturn void end_run(int outcome);
static _Noreturn void host_failed(void);

/* signals.c */
static void catch_signals(const sm_settings *settings);
static void release_signals(void);
static void begin_writing(void);
static void end_writing(void);

/* native_stack.c */
/* Allocates a native stack and starts the program again on it, so the first
   call never returns. When the program calls this again from there, the result
   is how many bytes its recursion may take, which is at most `size`. */
static size_t restart_on_native_stack(size_t size);
static void free_native_stack(void);

/* output.c */
static void start_output(void);
static void write_pending_output(void);
static bool try_flush(void);
static void flush(void);
static uint8_t *output_room(void);
static void commit_output(const uint8_t *end);
static uint8_t *write_magnitude(uint8_t *end, uint64_t magnitude);
/* For a program that starts again: as many bytes as it has printed so far will
   be dropped, so that they do not appear twice. */
static void repeat_output(void);
__attribute__((format(printf, 1, 2))) static void put_format(const char *format,
                                                             ...);

/* input.c */
static size_t unread_input(void);

/* memory.c */
/* If set, this is called when memory has run out, before the error is reported.
   It need not return. */
static void (*before_memory_fault)(void);
static uint64_t memory_left(void);
static void *resize(void *block, size_t size, size_t extra_charge,
                    sm_site site);
static void *allocate_zeroed(size_t size, size_t charge, sm_site site);
static void set_charge(void *block, size_t charge, sm_site site);
static void *allocate_free_of_charge(size_t size, sm_site site);
static void deallocate(void *block);
static void deallocate_all(void);
static void *scratch(size_t size, sm_site site);
static _Noreturn void memory_refused(sm_site site);

/* float_text.c */
enum { FLOAT_TEXT_SIZE = 32 };
static size_t float_text(double number, char text[FLOAT_TEXT_SIZE]);
/* A finite Float's magnitude is `mantissa` times two to the `exponent`. */
typedef struct {
  uint64_t mantissa;
  int exponent;
} float_fields;
static float_fields split_float(double number);

#endif
