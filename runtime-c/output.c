/* Buffered output of bytes, characters and machine integers. */
#include <stdarg.h>
#include <stdio.h>

#include "private.h"

sm_output_buffer sm_output;

/* How much more may be printed, counting from the start of the buffer. */
static uint64_t output_allowed;
/* How much of the buffer a signal handler has already written. */
static size_t output_written;
static bool output_has_failed;
/* How many more bytes to drop, because the program printed them before it
   started again. */
static uint64_t output_repeated;

static void set_output_mark(void) {
  size_t room =
      output_allowed < SM_OUTPUT_SIZE ? output_allowed : SM_OUTPUT_SIZE;
  sm_output.mark = host->line_buffered || output_repeated ? 0 : room;
}

static void start_output(void) {
  output_allowed = host->output_limit;
  set_output_mark();
}

static void write_output_up_to(size_t end) {
  if (end > output_written && !output_has_failed) {
    const uint8_t *bytes = sm_output.bytes + output_written;
    output_has_failed =
        !host->write(host->context, SM_OUTPUT, bytes, end - output_written);
  }
  output_written = end;
}

/* Writes the waiting output from a signal handler. This does not empty the
   buffer, because the program may be in the middle of adding to it. */
static void write_pending_output(void) {
  write_output_up_to(__atomic_load_n(&sm_output.used, __ATOMIC_ACQUIRE));
}

static bool try_flush(void) {
  begin_writing();
  size_t used = sm_output.used;
  /* Reset the count before writing. Otherwise the JIT's monitor thread could
     see these bytes just after the write, and write them again as new ones. */
  sm_count_output(0);
  write_output_up_to(used);
  output_written = 0;
  output_allowed -= used;
  set_output_mark();
  end_writing();
  return !output_has_failed;
}

static void flush(void) {
  if (!try_flush())
    host_failed();
}

static void repeat_output(void) {
  flush();
  output_repeated = host->output_limit - output_allowed;
  set_output_mark();
}

/* Where up to SM_LONGEST_PUT bytes may be written, and then committed. */
static uint8_t *output_room(void) {
  if (SM_UNLIKELY(sm_output.used >= SM_OUTPUT_SIZE))
    flush();
  return sm_output.bytes + sm_output.used;
}

/* Counts the bytes from output_room() up to `end` as printed. */
static void commit_output(const uint8_t *end) {
  size_t used = (size_t)(end - sm_output.bytes);
  if (SM_UNLIKELY(output_repeated)) {
    /* Drop the bytes by not counting them. The buffer stays empty while output
     * is repeated, so `used` is just this put's length. */
    output_repeated -= used;
    set_output_mark();
    return;
  }
  if (SM_UNLIKELY(used > output_allowed)) {
    sm_count_output(output_allowed);
    end_run(SM_OUTPUT_LIMIT);
  }
  sm_count_output(used);
}

void sm_put_text(const void *bytes, size_t count) {
  for (size_t done = 0; done < count;) {
    uint8_t *room = output_room();
    size_t fits = SM_OUTPUT_SIZE - sm_output.used;
    size_t piece = count - done < fits ? count - done : fits;
    memcpy(room, (const uint8_t *)bytes + done, piece);
    commit_output(room + piece);
    done += piece;
  }
  if (host->line_buffered && memchr(bytes, '\n', count))
    flush();
}

static void put_format(const char *format, ...) {
  char text[128];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  sm_put_text(text, strlen(text));
}

void sm_put_byte(int byte) {
  size_t used = sm_output.used;
  if (SM_LIKELY(used < sm_output.mark)) {
    sm_output.bytes[used] = (uint8_t)byte;
    sm_count_output(used + 1);
    return;
  }
  uint8_t *room = output_room();
  *room = (uint8_t)byte;
  commit_output(room + 1);
  if (host->line_buffered && *room == '\n')
    flush();
}

void sm_put_utf8(int64_t code) {
  if (code < 0x80) {
    sm_put_byte((int)code);
    return;
  }
  static const uint8_t lead_marks[] = {0, 0xC0, 0xE0, 0xF0};
  int continuations = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  uint8_t *end = output_room();
  *end++ = lead_marks[continuations] | (uint8_t)(code >> 6 * continuations);
  while (continuations--)
    *end++ = 0x80 | (code >> 6 * continuations & 0x3F);
  commit_output(end);
}

/* The eight digits of a number below 10^8, one in each byte, the first in the
   lowest. The word is split into two lanes of four digits, then four of two,
   then eight of one. A multiplication and a shift divide every lane at once:
   10486 / 2^20 stands for 1/100, and 103 / 2^10 for 1/10. */
static uint64_t eight_digits(uint64_t number) {
  uint64_t fours = number / 10000 | number % 10000 << 32;
  uint64_t hundreds = fours * 10486 >> 20 & 0x0000007F0000007F;
  uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
  uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000F;
  return tens | (twos - tens * 10) << 8;
}

/* Stores all eight bytes, but counts only those after the leading zeros. */
static uint8_t *write_digits(uint8_t *end, uint64_t digits, int leading_zeros) {
  _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
                 "the lowest byte must come first");
  uint64_t text = (digits | 0x3030303030303030) >> 8 * leading_zeros;
  memcpy(end, &text, 8);
  return end + 8 - leading_zeros;
}

static uint8_t *write_magnitude(uint8_t *end, uint64_t magnitude) {
  const uint64_t group = 100000000;
  if (magnitude >= group) {
    return write_digits(write_magnitude(end, magnitude / group),
                        eight_digits(magnitude % group), 0);
  }
  uint64_t digits = eight_digits(magnitude);
  return write_digits(end, digits, digits ? __builtin_ctzll(digits) / 8 : 7);
}

void sm_put_integer(int64_t number) {
  uint8_t *end = output_room();
  if (number < 0)
    *end++ = '-';
  commit_output(
      write_magnitude(end, number < 0 ? -(uint64_t)number : (uint64_t)number));
}
