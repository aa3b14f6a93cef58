/* The same job as components.mdasm. */
#include <stdint.h>
#include <stdio.h>

enum { NODES = 3000000 };
static uint32_t parent[NODES];
static int64_t seed = 1;

static int64_t root(int64_t node) {
  if (parent[node] == node)
    return node;
  return parent[node] = root(parent[node]);
}

static int64_t random_root(void) {
  seed = seed * 48271 % 2147483647;
  return root(seed % NODES);
}

int main(void) {
  int64_t components = NODES;
  for (int i = 0; i < NODES; i++)
    parent[i] = i;
  for (int i = 0; i < NODES; i++) {
    int64_t first = random_root(), second = random_root();
    if (first != second) {
      parent[second] = first;
      components--;
    }
  }
  printf("%ld", components);
}
