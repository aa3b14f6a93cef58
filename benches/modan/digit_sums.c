/* The same job as digit_sums.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

static int64_t digit_sum(int64_t rest) { return rest ? digit_sum(rest / 10) + rest % 10 : 0; }

int main(void) {
  int64_t count = 0;
  for (int64_t number = 20000000; number; number--) count += number % digit_sum(number) == 0;
  printf("%ld\n", count);
}
