/* What every compiled program may call: output, input, memory and errors.
   Functions marked SM_INLINE are also linked into each module as bitcode, so
   that they inline. */
#ifndef SM_RUNTIME_H
#define SM_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef SM_INLINE
#define SM_INLINE static inline __attribute__((unused))
#endif
#define SM_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define SM_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* A place in the source: the line in the high half, the column in the low half.
 * 0 is no place. */
typedef uint64_t sm_site;

/* host.c */

typedef enum { SM_OUTPUT = 1, SM_LOG = 2 } sm_stream;
enum { SM_RECORD_SIZE = 512 };

/* How a run can end, other than with an exit status. */
enum {
  /* The program made a run-time error. */
  SM_FAULTED = -1,
  /* The host's `read` or `write` failed. */
  SM_HOST_FAILED = -2,
  /* A poll found sm_stop_requested set. */
  SM_STOPPED = -3,
  SM_OUTPUT_LIMIT = -4,
  /* The native stack is full: see Recursion::Shallow in src/backend/builder. */
  SM_TOO_DEEP = -5,
};

/* The functions from which GMP gets its working space. */
typedef struct {
  void *(*allocate)(size_t size);
  void *(*resize)(void *block, size_t old_size, size_t size);
  void (*free)(void *block, size_t size);
} sm_gmp_memory;

/* The *host* runs the program, and gives it its streams and limits. It is
   main.c in an executable, and src/backend/jit/host.rs under the JIT. */
typedef struct {
  void *context;
  bool (*write)(void *context, sm_stream stream, const uint8_t *bytes,
                size_t count);
  ptrdiff_t (*read)(void *context, uint8_t *bytes, size_t capacity);
  /* NULL if the run has the process to itself. Otherwise it returns functions
     that call `ours` for this run, and `before` for other users of GMP. */
  const sm_gmp_memory *(*share_gmp)(const sm_gmp_memory *ours,
                                    const sm_gmp_memory *before);
  uint64_t memory_limit;
  uint64_t output_limit;
  bool line_buffered;
  /* The rest is filled in by the run. */
  size_t unread_input;
  sm_site fault_site;
  char fault_record[SM_RECORD_SIZE];
} sm_host;

typedef int (*sm_program)(void);

/* Returns the program's exit status, or one of the negative outcomes. */
int sm_run(sm_host *host, sm_program program);
/* Ends the run with an error. `format` gives a *record*: the error's code, and
   a tab before each of its values, as in "memory-limit\t%llu". The host turns
   that into a message, with the English from src/reason/codes.rs. */
__attribute__((cold, noreturn, format(printf, 2, 3))) void
sm_fail(sm_site site, const char *format, ...);
/* sm_fail for generated code: `format` has at most one conversion, for `value`.
 */
__attribute__((cold, noreturn)) void
sm_fail_with(sm_site site, const char *format, long long value);

/* The JIT sets this from another thread, to end the run at its next poll. */
extern bool sm_stop_requested;
__attribute__((cold, noreturn)) void sm_stop(void);

/* Every loop that can go on for ever has a poll, if the run may be stopped. */
SM_INLINE void sm_poll(void) {
  if (SM_UNLIKELY(__atomic_load_n(&sm_stop_requested, __ATOMIC_RELAXED)))
    sm_stop();
}

/* main.c */

/* The period of the timer in signals.c. */
enum { SM_TICK_MS = 10 };

/* What `build` fixes in an executable. */
typedef struct {
  /* The templates of an error's line: see src/reason/native.rs. */
  const char *at_position;
  const char *in_file;
  const char *errors;
  uint64_t memory_limit;
  uint64_t output_limit;
  /* In nanoseconds, or 0 for none. */
  uint64_t time_limit;
  /* The whole line, because a signal handler cannot format one. */
  const char *time_limit_message;
  /* The process that this one must not outlive, or 0. */
  uint32_t parent;
  uint32_t has_unbuffered_input;
} sm_settings;

int sm_main(sm_program program, const sm_settings *settings);

/* memory.c */

/* Makes room for at least `needed` more bytes in a stack or tape of `*size`
 * bytes, and updates `*size`. */
void *sm_grow(void *block, size_t *size, size_t needed, sm_site site);

/* input.c */

/* The next byte of input, or -1 at its end. */
int sm_get_byte(void);

/* output.c */

/* SM_LONGEST_PUT has room for the text of any machine integer or Float. */
enum { SM_OUTPUT_SIZE = 1 << 16, SM_LONGEST_PUT = 32 };

typedef struct {
  /* A signal handler or another thread may write out the first `used` bytes at
     any moment, so bytes are filled in first and counted with sm_count_output.
   */
  size_t used;
  /* While `used` is below this mark, a byte can be added with no further
     checks: it needs no flush and breaks no limit. On a terminal the mark is 0,
     so that every byte takes the slow path, which flushes at line ends. */
  size_t mark;
  uint8_t bytes[SM_OUTPUT_SIZE + SM_LONGEST_PUT];
} sm_output_buffer;

extern sm_output_buffer sm_output;

void sm_put_byte(int byte);
void sm_put_integer(int64_t number);
void sm_put_utf8(int64_t code);
void sm_put_text(const void *bytes, size_t count);

SM_INLINE void sm_count_output(size_t used) {
  __atomic_store_n(&sm_output.used, used, __ATOMIC_RELEASE);
}

/* Prints a Unicode scalar value in UTF-8. */
SM_INLINE void sm_put_character(int64_t code) {
  size_t used = sm_output.used;
  if (SM_LIKELY(code < 0x80 && used < sm_output.mark)) {
    sm_output.bytes[used] = (uint8_t)code;
    sm_count_output(used + 1);
  } else {
    sm_put_utf8(code);
  }
}

/* For a text whose length is a small constant. */
SM_INLINE void sm_put_short_text(const void *bytes, size_t count) {
  size_t used = sm_output.used;
  if (SM_LIKELY(used + count <= sm_output.mark)) {
    memcpy(sm_output.bytes + used, bytes, count);
    sm_count_output(used + count);
  } else {
    sm_put_text(bytes, count);
  }
}

/* float_text.c */

/* A program in which a Float can arise calls this before it starts. */
void sm_enable_floats(void);
void sm_put_float(double number);

#endif
