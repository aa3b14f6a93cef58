/* The same job as deep_stack.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

static int64_t stack[1000000];

int main(void) {
  int64_t *top = stack, sum = 0;
  for (int round = 200; round; round--) {
    for (int64_t i = 1000000; i; i--) *top++ = i;
    for (int64_t i = 1000000; i; i--) sum = *--top - sum;
  }
  printf("%ld\n", sum);
}
