/* The same job as simpson-crowded.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static double cold_half(double x);
static int64_t cold_grow(int64_t n);
static void cold_start(void);
static double curve(double x);
static double area(double low, double high, int64_t depth);
int main(void);

static double cold_half(double x) {
  return ((double)x / 2L);
}

static int64_t cold_grow(int64_t n) {
  if (n < 1000L) {
    return cold_grow(((n * 3L) + 1L));
  }
  return n;
}

static void cold_start(void) {
  int64_t total;
  double x;
  total = 0L;
  x = cold_half(cold_half(3L));
  total = (total + cold_grow(0L));
  total = (total + cold_grow(1L));
  total = (total + cold_grow(2L));
  total = (total + cold_grow(3L));
  total = (total + cold_grow(4L));
  total = (total + cold_grow(5L));
  total = (total + cold_grow(6L));
  total = (total + cold_grow(7L));
  total = (total + cold_grow(8L));
  total = (total + cold_grow(9L));
  total = (total + cold_grow(10L));
  total = (total + cold_grow(11L));
  total = (total + cold_grow(12L));
  total = (total + cold_grow(13L));
  total = (total + cold_grow(14L));
  total = (total + cold_grow(15L));
  total = (total + cold_grow(16L));
  total = (total + cold_grow(17L));
  total = (total + cold_grow(18L));
  total = (total + cold_grow(19L));
  total = (total + cold_grow(20L));
  total = (total + cold_grow(21L));
  total = (total + cold_grow(22L));
  total = (total + cold_grow(23L));
  total = (total + cold_grow(24L));
  total = (total + cold_grow(25L));
  total = (total + cold_grow(26L));
  total = (total + cold_grow(27L));
  total = (total + cold_grow(28L));
  total = (total + cold_grow(29L));
  total = (total + cold_grow(30L));
  total = (total + cold_grow(31L));
  total = (total + cold_grow(32L));
  total = (total + cold_grow(33L));
  total = (total + cold_grow(34L));
  total = (total + cold_grow(35L));
  total = (total + cold_grow(36L));
  total = (total + cold_grow(37L));
  total = (total + cold_grow(38L));
  total = (total + cold_grow(39L));
  total = (total + cold_grow(40L));
  total = (total + cold_grow(41L));
  total = (total + cold_grow(42L));
  total = (total + cold_grow(43L));
  total = (total + cold_grow(44L));
  if ((total + x) < 0L) {
    putchar_unlocked(63L);
  }
}

static double curve(double x) {
  return ((double)4L / (1L + (x * x)));
}

static double area(double low, double high, int64_t depth) {
  double middle;
  middle = ((double)(low + high) / 2L);
  if (depth == 0L) {
    return ((double)(((curve(low) + (4L * curve(middle))) + curve(high)) * (high - low)) / 6L);
  }
  return (area(low, middle, (depth - 1L)) + area(middle, high, (depth - 1L)));
}

int main(void) {
  int64_t rounds;
  double pi;
  int64_t digits;
  int64_t digit;
  cold_start();
  rounds = 0L;
  while (rounds < 4L) {
    pi = (area(0L, 1L, 25L) + area(0L, rounds, 3L));
    digits = 0L;
    while (digits < 9L) {
      digit = 0L;
      while (pi >= 1L) {
        pi = (pi - 1L);
        digit = (digit + 1L);
      }
      putchar_unlocked((48L + digit));
      pi = (pi * 10L);
      digits = (digits + 1L);
    }
    putchar_unlocked(10L);
    rounds = (rounds + 1L);
  }
}
