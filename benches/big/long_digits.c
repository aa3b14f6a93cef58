/* The same job as long_digits.mdasm. */
#include <stdio.h>

#include <gmp.h>

int main(void) {
  mpz_t power, rest;
  mpz_inits(power, rest, NULL);
  mpz_set_ui(power, 1);
  unsigned long sum = 0;
  for (int i = 0; i < 4000; i++) {
    mpz_mul_ui(power, power, 3);
    for (mpz_set(rest, power); mpz_sgn(rest);)
      sum += mpz_fdiv_q_ui(rest, rest, 10);
  }
  printf("%lu", sum);
}
