/* The same job as matrices.mdasm. */
#include <stdint.h>
#include <stdio.h>

enum { SIDE = 600 };
static uint16_t cells[SIDE][SIDE];

int main(void) {
  int64_t seed = 1, checksum = 0;
  for (int i = 0; i < SIDE; i++)
    for (int j = 0; j < SIDE; j++) {
      seed = seed * 48271 % 2147483647;
      cells[i][j] = seed % 10007;
    }
  for (int i = 0; i < SIDE; i++)
    for (int j = 0; j < SIDE; j++) {
      int64_t sum = 0;
      for (int k = 0; k < SIDE; k++)
        sum += cells[i][k] * cells[k][j];
      checksum = (checksum * 31 + sum) % 10007;
    }
  printf("%ld", checksum);
}
