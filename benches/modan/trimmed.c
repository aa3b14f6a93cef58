/* The same job as trimmed.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  int64_t total = 0;
  for (int64_t number = 15000000; number; number--)
    for (int64_t rest = number; rest; rest /= 10) total += rest % 10;
  printf("%ld.0\n", total);
}
