/* The same job as heapsort.mdasm. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 1500000 };
static uint32_t heap[COUNT];

static void sift(int64_t place, uint32_t number, int64_t size) {
  for (int64_t child; (child = 2 * place + 1) < size; place = child) {
    if (child + 1 < size && heap[child + 1] > heap[child])
      child++;
    if (heap[child] <= number)
      break;
    heap[place] = heap[child];
  }
  heap[place] = number;
}

int main(void) {
  int64_t seed = 1, sum = 0;
  for (int i = 0; i < COUNT; i++)
    heap[i] = seed = seed * 48271 % 2147483647;
  for (int i = COUNT / 2 - 1; i >= 0; i--)
    sift(i, heap[i], COUNT);
  for (int size = COUNT - 1; size >= 1; size--) {
    uint32_t last = heap[size];
    heap[size] = heap[0];
    sift(0, last, size);
  }
  for (int i = 0; i < COUNT; i++)
    sum = (sum * 31 + heap[i]) % 1000000007;
  printf("%ld", sum);
}
