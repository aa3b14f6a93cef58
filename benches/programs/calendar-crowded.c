/* The same job as calendar-crowded.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static double cold_half(double x);
static int64_t cold_grow(int64_t n);
static void cold_start(void);
static int64_t leap(int64_t year);
static int64_t length(int64_t year, int64_t month);
static int64_t weekday(int64_t year, int64_t day);
static int64_t moon(int64_t year);
static int64_t fridays(int64_t year);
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

static int64_t leap(int64_t year) {
  if ((year % 4L) != 0L) {
    return 0L;
  }
  if ((year % 100L) != 0L) {
    return 1L;
  }
  if ((year % 400L) != 0L) {
    return 0L;
  }
  return 1L;
}

static int64_t length(int64_t year, int64_t month) {
  if (month == 2L) {
    return (28L + leap(year));
  }
  if ((month == 4L) || (month == 6L) || (month == 9L) || (month == 11L)) {
    return 30L;
  }
  return 31L;
}

static int64_t weekday(int64_t year, int64_t day) {
  year = (year - 1L);
  return (((((year + (year / 4L)) - (year / 100L)) + (year / 400L)) + day) % 7L);
}

static int64_t moon(int64_t year) {
  int64_t century;
  century = (year / 100L);
  return ((((((19L * (year % 19L)) + century) - (century / 4L)) - (((8L * century) + 13L) / 25L)) + 15L) % 30L);
}

static int64_t fridays(int64_t year) {
  int64_t count;
  int64_t month;
  int64_t passed;
  int64_t day;
  count = 0L;
  month = 1L;
  passed = 0L;
  while (month <= 12L) {
    day = 1L;
    while (day <= length(year, month)) {
      passed = (passed + 1L);
      if ((weekday(year, passed) == 5L) && (day == 13L)) {
        count = (count + 1L);
      }
      day = (day + 1L);
    }
    month = (month + 1L);
  }
  return count;
}

int main(void) {
  int64_t total;
  int64_t early;
  int64_t year;
  cold_start();
  total = 0L;
  early = 0L;
  year = 1L;
  while (year <= (30000L * 10L)) {
    total = (total + fridays(year));
    if (moon(year) < 5L) {
      early = (early + 1L);
    }
    year = (year + 1L);
  }
  printf("%ld\n", (int64_t)total);
  printf("%ld\n", (int64_t)early);
}
