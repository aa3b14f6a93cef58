/* The same job as queens.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
static int64_t safe(int64_t board, int64_t rows, int64_t column);
static int64_t place(int64_t board, int64_t rows);
int main(void);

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
  printf("%ld\n", (int64_t)place(0L, 0L));
}
