/* The same job as bystander.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
#include <gmp.h>

int main(void) {
  mpz_t total;
  mpz_init_set_ui(total, 1);
  int64_t x = 1;
  for (int round = 2000; round; round--) {
    for (int64_t i = 50000; i; i--) x = (x * 7919 + i) % 1000003;
    mpz_mul_ui(total, total, 1000003);
    mpz_add_ui(total, total, x);
  }
  gmp_printf("%Zd\n", total);
}
