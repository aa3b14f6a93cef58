/* The same job as gcd.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

static uint64_t gcd(uint64_t a, uint64_t b) {
  while (b) {
    uint64_t rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

int main(void) {
  uint64_t total = 0;
  for (uint64_t i = 3000; i; i--)
    for (uint64_t j = 3000; j; j--)
      total += gcd(i, j);
  printf("%lu\n", total);
}
