/* The same job as spectrum.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  int64_t count = 0;
  for (int64_t index = 100000000; index; index--) count += (int64_t)(index * 1.4142135623730951) % 2 == 0;
  printf("%ld\n", count);
}
