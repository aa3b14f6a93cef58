/* The same job as big_modulo.mdasm, in plain C with no checks. */
#include <stdint.h>
#include <stdio.h>
#include <gmp.h>

int main(void) {
  mpz_t modulus, x;
  mpz_init_set_ui(modulus, 1);
  mpz_setbit(modulus, 2048);
  mpz_init_set_ui(x, 3);
  for (long n = 300000; n; n--) {
    mpz_mul(x, x, x);
    mpz_add_ui(x, x, 1);
    mpz_mod(x, x, modulus);
  }
  gmp_printf("%Zd\n", x);
}
