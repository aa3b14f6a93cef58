/* The same job as squared_modulus.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  unsigned __int128 state = 3;
  for (uint64_t count = 100000000; count; count--) state = state * 6364136223846793005u + count;
  printf("%lu\n", (uint64_t)(state % 1000000007));
}
