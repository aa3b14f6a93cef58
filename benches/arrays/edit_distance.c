/* The same job as edit_distance.mdasm. */
#include <stdint.h>
#include <stdio.h>

enum { LENGTH = 12000 };
static uint8_t text[2 * LENGTH];
static uint32_t row[LENGTH + 1];

int main(void) {
  int64_t seed = 1;
  for (int i = 0; i < 2 * LENGTH; i++) {
    seed = seed * 48271 % 2147483647;
    text[i] = seed % 4;
  }
  for (int i = 0; i <= LENGTH; i++)
    row[i] = i;
  for (int i = 0; i < LENGTH; i++) {
    int64_t diagonal = row[0];
    row[0] = i + 1;
    for (int j = 0; j < LENGTH; j++) {
      diagonal += text[i] != text[j + LENGTH];
      int64_t left = row[j], above = row[j + 1];
      int64_t best = (left <= above ? left : above) + 1;
      row[j + 1] = best <= diagonal ? best : diagonal;
      diagonal = above;
    }
  }
  printf("%u", row[LENGTH]);
}
