/* The same job as calendar.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static int64_t leap(int64_t year);
static int64_t length(int64_t year, int64_t month);
static int64_t weekday(int64_t year, int64_t day);
static int64_t moon(int64_t year);
static int64_t fridays(int64_t year);
int main(void);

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
