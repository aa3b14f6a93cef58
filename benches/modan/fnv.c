/* The same job as fnv.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  uint64_t hash = 14695981039346656037u;
  for (int64_t i = 120000000; i; i--) hash = (hash + i % 251) * 1099511628211;
  printf("%lu\n", hash);
}
