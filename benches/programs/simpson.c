/* The same job as simpson.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static double curve(double x);
static double area(double low, double high, int64_t depth);
int main(void);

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
