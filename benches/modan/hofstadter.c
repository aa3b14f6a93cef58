/* The same job as hofstadter.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>

static int64_t male(int64_t n);

static int64_t female(int64_t n) { return n ? n - male(female(n - 1)) : 1; }

static int64_t male(int64_t n) { return n ? n - female(male(n - 1)) : 0; }

int main(void) {
  int64_t total = 0;
  for (int64_t n = 105; n; n--) total += female(n);
  printf("%ld\n", total);
}
