/* The same job as hash_set.mdasm. */
#include <stdint.h>
#include <stdio.h>

enum { PLACES = 1 << 18 };
static uint64_t table[PLACES];

int main(void) {
  uint64_t seed = 1, different = 0;
  for (int i = 0; i < 20000000; i++) {
    seed = seed * 48271 % 2147483647;
    uint64_t root = seed % 150001, number = root * root + 1, place = number / 7;
    do
      place = (place + 1) % PLACES;
    while (table[place] != number && table[place]);
    if (!table[place]) {
      table[place] = number;
      different++;
    }
  }
  printf("%lu", different);
}
