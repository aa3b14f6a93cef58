/* The same job as harmonic.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  double sum = 0;
  for (int64_t n = 200000000; n; n--) sum += 1.0 / n;
  printf("%.17g\n", sum);
}
