/* The same job as fnv128.mdasm. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  const __uint128_t prime = ((__uint128_t)1 << 88) + 315;
  __uint128_t hash = 1;
  uint64_t sum = 0;
  for (uint64_t i = 60000000; i; i--) {
    hash = (hash + i) * prime;
    sum += hash >> 120;
  }
  printf("%lu", sum);
}
