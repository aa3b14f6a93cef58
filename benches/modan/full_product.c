/* The same job as full_product.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  uint64_t hash = 3;
  for (uint64_t number = 100000000; number; number--) hash = (hash + number % 251) * 0xF1357AEA2E62A9C5u;
  printf("%lu\n", hash);
}
