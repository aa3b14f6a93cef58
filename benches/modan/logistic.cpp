/* The same job as logistic.mdasm, in plain C++ with no checks. */
#include <charconv>
#include <cstdio>

int main() {
  double x = 0.2;
  for (int step = 3000000; step; step--) {
    x = x * 3.9 * (1 - x);
    char text[32];
    char *end = std::to_chars(text, text + sizeof text - 1, x).ptr;
    *end++ = '\n';
    fwrite(text, 1, end - text, stdout);
  }
}
