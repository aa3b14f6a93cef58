/* The same job as machine.modan, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
int main(void);

int main(void) {
  int64_t seed;
  int64_t a;
  int64_t b;
  int64_t c;
  int64_t left;
  seed = 1L;
  a = 0L;
  b = 1L;
  c = 2L;
  left = 25000000L;
  while (left) {
    seed = ((seed * 48271L) % 2147483647L);
    switch (seed % 24L) {
    case 0:
      a = (a + 1L);
      break;
    case 1:
      b = (b + 1L);
      break;
    case 2:
      c = (c + 1L);
      break;
    case 3:
      a = (a + b);
      break;
    case 4:
      b = (b + c);
      break;
    case 5:
      c = (c + a);
      break;
    case 6:
      a = (a % 1000L);
      break;
    case 7:
      b = (b % 1001L);
      break;
    case 8:
      c = (c % 1003L);
      break;
    case 9:
      a = b;
      break;
    case 10:
      b = c;
      break;
    case 11:
      c = a;
      break;
    case 12:
      a = ((a * 3L) % 8191L);
      break;
    case 13:
      b = ((b * 5L) % 8191L);
      break;
    case 14:
      c = ((c * 7L) % 8191L);
      break;
    case 15:
      a = (seed % 97L);
      break;
    case 16:
      b = (seed % 89L);
      break;
    case 17:
      c = (seed % 83L);
      break;
    case 18:
      a = (a + 7L);
      break;
    case 19:
      b = (b + 11L);
      break;
    case 20:
      c = (c + 13L);
      break;
    case 21:
      a = (((a + b) + c) % 4099L);
      break;
    case 22:
      b = ((a * b) % 4099L);
      break;
    case 23:
      c = ((b * c) % 4099L);
      break;
    }
    left = (left - 1L);
  }
  printf("%ld\n", (int64_t)a);
  printf("%ld\n", (int64_t)b);
  printf("%ld\n", (int64_t)c);
}
