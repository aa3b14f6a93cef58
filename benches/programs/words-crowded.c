/* The same job as words-crowded.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static double cold_half(double x);
static int64_t cold_grow(int64_t n);
static void cold_start(void);
static void say_one(void);
static void say_two(void);
static void say_three(void);
static void say_four(void);
static void say_five(void);
static void say_six(void);
static void say_seven(void);
static void say_eight(void);
static void say_nine(void);
static void say_ten(void);
static void say_hundred(void);
static void say_thousand(void);
static void say_million(void);
static void digit(int64_t n);
static void group(int64_t n);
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

static void say_one(void) {
  putchar_unlocked(111L);
  putchar_unlocked(110L);
  putchar_unlocked(101L);
  putchar_unlocked(32L);
}

static void say_two(void) {
  putchar_unlocked(116L);
  putchar_unlocked(119L);
  putchar_unlocked(111L);
  putchar_unlocked(32L);
}

static void say_three(void) {
  putchar_unlocked(116L);
  putchar_unlocked(104L);
  putchar_unlocked(114L);
  putchar_unlocked(101L);
  putchar_unlocked(101L);
  putchar_unlocked(32L);
}

static void say_four(void) {
  putchar_unlocked(102L);
  putchar_unlocked(111L);
  putchar_unlocked(117L);
  putchar_unlocked(114L);
  putchar_unlocked(32L);
}

static void say_five(void) {
  putchar_unlocked(102L);
  putchar_unlocked(105L);
  putchar_unlocked(118L);
  putchar_unlocked(101L);
  putchar_unlocked(32L);
}

static void say_six(void) {
  putchar_unlocked(115L);
  putchar_unlocked(105L);
  putchar_unlocked(120L);
  putchar_unlocked(32L);
}

static void say_seven(void) {
  putchar_unlocked(115L);
  putchar_unlocked(101L);
  putchar_unlocked(118L);
  putchar_unlocked(101L);
  putchar_unlocked(110L);
  putchar_unlocked(32L);
}

static void say_eight(void) {
  putchar_unlocked(101L);
  putchar_unlocked(105L);
  putchar_unlocked(103L);
  putchar_unlocked(104L);
  putchar_unlocked(116L);
  putchar_unlocked(32L);
}

static void say_nine(void) {
  putchar_unlocked(110L);
  putchar_unlocked(105L);
  putchar_unlocked(110L);
  putchar_unlocked(101L);
  putchar_unlocked(32L);
}

static void say_ten(void) {
  putchar_unlocked(116L);
  putchar_unlocked(101L);
  putchar_unlocked(110L);
  putchar_unlocked(32L);
}

static void say_hundred(void) {
  putchar_unlocked(104L);
  putchar_unlocked(117L);
  putchar_unlocked(110L);
  putchar_unlocked(100L);
  putchar_unlocked(114L);
  putchar_unlocked(101L);
  putchar_unlocked(100L);
  putchar_unlocked(32L);
}

static void say_thousand(void) {
  putchar_unlocked(116L);
  putchar_unlocked(104L);
  putchar_unlocked(111L);
  putchar_unlocked(117L);
  putchar_unlocked(115L);
  putchar_unlocked(97L);
  putchar_unlocked(110L);
  putchar_unlocked(100L);
  putchar_unlocked(32L);
}

static void say_million(void) {
  putchar_unlocked(109L);
  putchar_unlocked(105L);
  putchar_unlocked(108L);
  putchar_unlocked(108L);
  putchar_unlocked(105L);
  putchar_unlocked(111L);
  putchar_unlocked(110L);
  putchar_unlocked(32L);
}

static void digit(int64_t n) {
  switch (n) {
  case 0:
    n = 0L;
    break;
  case 1:
    say_one();
    break;
  case 2:
    say_two();
    break;
  case 3:
    say_three();
    break;
  case 4:
    say_four();
    break;
  case 5:
    say_five();
    break;
  case 6:
    say_six();
    break;
  case 7:
    say_seven();
    break;
  case 8:
    say_eight();
    break;
  case 9:
    say_nine();
    break;
  }
}

static void group(int64_t n) {
  if (n >= 100L) {
    digit((n / 100L));
    say_hundred();
  }
  if ((n % 100L) >= 10L) {
    digit(((n % 100L) / 10L));
    say_ten();
  }
  digit((n % 10L));
}

int main(void) {
  int64_t n;
  cold_start();
  n = 1L;
  while (n <= (1500000L * 3L)) {
    if (n >= 1000000L) {
      group((n / 1000000L));
      say_million();
    }
    if ((n % 1000000L) >= 1000L) {
      group(((n % 1000000L) / 1000L));
      say_thousand();
    }
    group((n % 1000L));
    putchar_unlocked(10L);
    n = (n + 1L);
  }
}
