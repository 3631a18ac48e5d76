// Prints one core's peak rate of double-precision multiply–adds, in Gflop/s, and its read bandwidth from memory, in GB/s.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef double vector __attribute__((vector_size(8 * WIDTH)));

int main(void) {
  enum { CHAINS = 12, ROUNDS = 200000000, BYTES = 1 << 28, PASSES = 20 };
  volatile double seed = 0.5;
  vector sums[CHAINS], factor = (vector){0} + seed, total = {0};
  for (int k = 0; k < CHAINS; k++) sums[k] = factor + (double)k;
  clock_t start = clock();
  for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
    for (int k = 0; k < CHAINS; k++) sums[k] = sums[k] * factor + factor;
  }
  for (int k = 0; k < CHAINS; k++) total += sums[k];
  seed = total[0];
  const double flops = 2.0 * WIDTH * CHAINS * ROUNDS * CLOCKS_PER_SEC / (clock() - start);

  vector *data = aligned_alloc(64, BYTES);
  for (size_t i = 0; i < BYTES / sizeof(vector); i++) data[i] = total;
  start = clock();
  for (int pass = 0; pass < PASSES; pass++)
    for (size_t i = 0; i < BYTES / sizeof(vector); i += 2) sums[0] += data[i], sums[1] += data[i + 1];
  seed = (sums[0] + sums[1])[0];
  printf("%g %g\n", flops / 1e9, (double)BYTES * PASSES * CLOCKS_PER_SEC / (clock() - start) / 1e9);
}
