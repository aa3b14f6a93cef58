/* The same job as queens-crowded.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static double cold_half(double x);
static int64_t cold_grow(int64_t n);
static void cold_start(void);
static int64_t safe(int64_t board, int64_t rows, int64_t column);
static int64_t place(int64_t board, int64_t rows);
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

static int64_t safe(int64_t board, int64_t rows, int64_t column) {
  int64_t distance;
  int64_t other;
  distance = 1L;
  while (distance <= rows) {
    other = (board % 16L);
    if ((other == column) || ((other - column) == distance) || ((column - other) == distance)) {
      return 0L;
    }
    board = (board / 16L);
    distance = (distance + 1L);
  }
  return 1L;
}

static int64_t place(int64_t board, int64_t rows) {
  int64_t count;
  int64_t column;
  if (rows == 12L) {
    return 1L;
  }
  count = 0L;
  column = 0L;
  while (column < 12L) {
    if (safe(board, rows, column)) {
      count = (count + place(((board * 16L) + column), (rows + 1L)));
    }
    column = (column + 1L);
  }
  return count;
}

int main(void) {
  cold_start();
  printf("%ld\n", (int64_t)place(0L, 0L));
}
