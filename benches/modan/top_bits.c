/* The same job as top_bits.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  uint64_t state = 1, total = 0;
  for (int64_t count = 100000000; count; count--) {
    state = state * 6364136223846793005u + 1;
    total += state >> 56;
  }
  printf("%lu.0\n", total);
}
