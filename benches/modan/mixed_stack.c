/* The same job as mixed_stack.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int64_t stack[10000];

int main(void) {
  int64_t total = 0, *top = stack;
  double saved = 0.5;
  for (int round = 10000; round; round--) {
    for (int64_t left = 10000; left; left--) *top++ = left;
    for (int64_t left = 10000; left; left--) total += *--top % 7;
    saved += 1;
  }
  printf("%ld %.1f\n", total, saved);
}
