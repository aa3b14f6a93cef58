/* The same job as adler.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

int main(void) {
  uint32_t low = 1, high = 0;
  uint8_t byte = 0;
  for (int64_t i = 80000000; i; i--) {
    byte = byte * 77 + i;
    low = (low + byte) % 65521;
    high = (high + low) % 65521;
  }
  printf("%u\n", high * 65536 + low);
}
