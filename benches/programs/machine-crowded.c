/* The same job as machine-crowded.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static double cold_half(double x);
static int64_t cold_grow(int64_t n);
static void cold_start(void);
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

int main(void) {
  int64_t seed;
  int64_t a;
  int64_t b;
  int64_t c;
  int64_t left;
  cold_start();
  seed = 1L;
  a = 0L;
  b = 1L;
  c = 2L;
  left = 25000000L;
  while (left) {
    seed = ((seed * 48271L) % 2147483647L);
    switch (seed % 24L) {
    case 0:
      a = (a + 1L);
      break;
    case 1:
      b = (b + 1L);
      break;
    case 2:
      c = (c + 1L);
      break;
    case 3:
      a = (a + b);
      break;
    case 4:
      b = (b + c);
      break;
    case 5:
      c = (c + a);
      break;
    case 6:
      a = (a % 1000L);
      break;
    case 7:
      b = (b % 1001L);
      break;
    case 8:
      c = (c % 1003L);
      break;
    case 9:
      a = b;
      break;
    case 10:
      b = c;
      break;
    case 11:
      c = a;
      break;
    case 12:
      a = ((a * 3L) % 8191L);
      break;
    case 13:
      b = ((b * 5L) % 8191L);
      break;
    case 14:
      c = ((c * 7L) % 8191L);
      break;
    case 15:
      a = (seed % 97L);
      break;
    case 16:
      b = (seed % 89L);
      break;
    case 17:
      c = (seed % 83L);
      break;
    case 18:
      a = (a + 7L);
      break;
    case 19:
      b = (b + 11L);
      break;
    case 20:
      c = (c + 13L);
      break;
    case 21:
      a = (((a + b) + c) % 4099L);
      break;
    case 22:
      b = ((a * b) % 4099L);
      break;
    case 23:
      c = ((b * c) % 4099L);
      break;
    }
    left = (left - 1L);
  }
  printf("%ld\n", (int64_t)a);
  printf("%ld\n", (int64_t)b);
  printf("%ld\n", (int64_t)c);
}
