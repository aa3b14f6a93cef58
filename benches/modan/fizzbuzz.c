/* The same job as fizzbuzz.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  for (int64_t n = 1; n <= 5000000; n++) {
    if (n % 3 == 0) fputs("Fizz", stdout);
    if (n % 5 == 0) fputs("Buzz", stdout);
    if (n % 3 && n % 5) printf("%ld", n);
    putchar('\n');
  }
}
