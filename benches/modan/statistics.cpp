/* The same job as statistics.mdasm, in plain C++ with no checks. */
#include <charconv>
#include <cstdint>
#include <cstdio>

static void print_shortest(double number) {
  char text[32];
  char *end = std::to_chars(text, text + sizeof text, number).ptr;
  printf("%.*s\n", (int)(end - text), text);
}

int main() {
  const int64_t count = 40000000, quintillion = 1000000000000000000;
  int64_t x = 1, maximum = 0;
  double mean = 0, deviations = 0;
  __int128 squares = 0;
  for (int64_t n = 1; n <= count; n++) {
    x = x * 16807 % 2147483647;
    double before = x - mean;
    mean += before / n;
    deviations += (x - mean) * before;
    squares += x * x;
    if (x > maximum) maximum = x;
  }
  print_shortest(mean);
  print_shortest(deviations / count / mean);
  printf("%ld\n%ld%018ld\n", maximum, (int64_t)(squares / quintillion), (int64_t)(squares % quintillion));
}
