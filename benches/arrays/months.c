/* The same job as months.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  static const uint8_t days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  int64_t total = 0;
  for (int64_t month = 100000000; month; month--) total += days[month % 12];
  printf("%ld\n", total);
}
