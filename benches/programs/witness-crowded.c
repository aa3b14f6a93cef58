/* The same job as witness-crowded.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static double cold_half(double x);
static int64_t cold_grow(int64_t n);
static void cold_start(void);
static int64_t power(int64_t base, int64_t exponent, int64_t modulus);
static int64_t passes(int64_t n, int64_t base);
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

static int64_t power(int64_t base, int64_t exponent, int64_t modulus) {
  int64_t result;
  int64_t bit;
  result = 1L;
  bit = 1L;
  while (bit <= exponent) {
    if ((exponent % (bit + bit)) >= bit) {
      result = ((result * base) % modulus);
    }
    base = ((base * base) % modulus);
    bit = (bit + bit);
  }
  return result;
}

static int64_t passes(int64_t n, int64_t base) {
  int64_t odd;
  int64_t twos;
  int64_t x;
  odd = (n - 1L);
  twos = 0L;
  while ((odd % 2L) == 0L) {
    odd = (odd / 2L);
    twos = (twos + 1L);
  }
  x = power(base, odd, n);
  if (x == 1L) {
    return 1L;
  }
  while (twos) {
    if (x == (n - 1L)) {
      return 1L;
    }
    x = ((x * x) % n);
    twos = (twos - 1L);
  }
  return 0L;
}

int main(void) {
  int64_t n;
  int64_t count;
  cold_start();
  n = 1000000001L;
  count = 0L;
  while (n < (1000000001L + (2L * 700000L))) {
    if (passes(n, 2L) && passes(n, 7L) && passes(n, 61L)) {
      count = (count + 1L);
    }
    n = (n + 2L);
  }
  printf("%ld\n", (int64_t)count);
}
