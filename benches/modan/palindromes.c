/* The same job as palindromes.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  int64_t count = 0;
  for (int64_t number = 20000000; number; number--) {
    int64_t digits[20], length = 0;
    for (int64_t rest = number; rest; rest /= 10) digits[length++] = rest % 10;
    int64_t reversed = 0;
    for (int64_t place = 1; length; place *= 10) reversed += digits[--length] * place;
    count += reversed == number;
  }
  printf("%ld\n", count);
}
