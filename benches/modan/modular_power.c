/* The same job as modular_power.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

static const uint64_t modulus = 2305843009213693921;

static uint64_t multiply(uint64_t a, uint64_t b) { return (unsigned __int128)a * b % modulus; }

static uint64_t power(uint64_t base, uint64_t exponent) {
  uint64_t result = 1;
  for (; exponent; exponent /= 2) {
    if (exponent % 2) result = multiply(result, base);
    base = multiply(base, base);
  }
  return result;
}

int main(void) {
  uint64_t total = 0;
  for (uint64_t base = 300000; base; base--) total = (total + power(base, 1000000006)) % modulus;
  printf("%lu\n", total);
}
