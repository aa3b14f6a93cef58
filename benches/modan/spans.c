/* The same job as spans.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

static struct {
  int64_t day, price;
} peaks[1000] = {{0, 2147483647}};

int main(void) {
  int64_t price = 1, total = 0, top = 0;
  for (int64_t day = 1; day <= 25000000; day++) {
    price = price * 48271 % 2147483647;
    while (peaks[top].price <= price) top--;
    total += day - peaks[top].day;
    top++;
    peaks[top].day = day;
    peaks[top].price = price;
  }
  printf("%ld\n", total);
}
