// Solves with a Cholesky factor. Arguments: the supernodes, L, work space, then pairs (z, r).

#define ENTRY lane
#define VALUE lane
#define NAME(name) name##_own
#include "sweeps.h"

// Two right-hand sides in single precision fill one register.
typedef float pair __attribute__((vector_size(8 * WIDTH), aligned(4)));
#define ENTRY float
#define VALUE pair
#define NAME(name) name##_shared
#include "sweeps.h"

enum { FIRST_PAIR = 7 };

INLINE int pair_count(const Argument *in) {
  int count = 0;
  while (in[FIRST_PAIR + 2 * count].data) count++;
  return count;
}

static int solve(const Argument *in) {
  const Supernodes S = supernodes(in);
  const int count = pair_count(in);
  lane *y = in[6].data;
  for (int v = 0; v < count; v++) {
    const lane *r = in[FIRST_PAIR + 2 * v + 1].data;
    for (int32_t j = 0; j < S.size; j++) y[(size_t)v * S.size + j] = r[S.order[j]];
  }
  sweep_own(&S, in[5].data, y, count);
  for (int v = 0; v < count; v++) {
    lane *z = in[FIRST_PAIR + 2 * v].data;
    for (int32_t j = 0; j < S.size; j++) z[S.order[j]] = y[(size_t)v * S.size + j];
  }
  return 1;
}

static int solve_shared(const Argument *in) {
  const Supernodes S = supernodes(in);
  const int count = pair_count(in);
  float(*y)[2][WIDTH] = in[6].data;
  lane norm[MOST_ARGUMENTS];
  for (int v = 0; v < count + count % 2; v++) {
    // An odd count repeats the last. Each lane is scaled to unit norm, to stay in the range of a float.
    const lane *r = in[FIRST_PAIR + 2 * (v < count ? v : v - 1) + 1].data;
    lane sum = ZERO + 1e-300;
    for (int32_t j = 0; j < S.size; j++) sum += r[j] * r[j];
    const lane scale = 1 / (norm[v] = root(sum));
    for (int32_t j = 0; j < S.size; j++) {
      const lane value = scale * r[S.order[j]];
      for (int k = 0; k < WIDTH; k++) y[(size_t)(v / 2) * S.size + j][v % 2][k] = AT(value, k);
    }
  }
  sweep_shared(&S, in[5].data, (pair *)y, (count + 1) / 2);
  for (int v = 0; v < count; v++) {
    lane *z = in[FIRST_PAIR + 2 * v].data;
    for (int32_t j = 0; j < S.size; j++) {
      lane value;
      for (int k = 0; k < WIDTH; k++) AT(value, k) = y[(size_t)(v / 2) * S.size + j][v % 2][k];
      z[S.order[j]] = norm[v] * value;
    }
  }
  return 1;
}
