/* The same job as lucas_lehmer.mdasm. */
#include <stdio.h>

#include <gmp.h>

int main(void) {
  mpz_t modulus, number, square;
  mpz_inits(modulus, number, square, NULL);
  mpz_ui_pow_ui(modulus, 2, 521);
  mpz_sub_ui(modulus, modulus, 3);
  mpz_set_ui(number, 4);
  for (int i = 0; i < 2000000; i++) {
    mpz_mul(square, number, number);
    mpz_sub_ui(square, square, 2);
    mpz_mod(number, square, modulus);
  }
  mpz_out_str(stdout, 10, number);
}
