/* The same job as witness.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static int64_t power(int64_t base, int64_t exponent, int64_t modulus);
static int64_t passes(int64_t n, int64_t base);
int main(void);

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
