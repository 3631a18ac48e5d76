// Solves with a Cholesky factor. Arguments: the supernodes, L, work space, then up to MOST_VECTORS pairs (z, r).

// Vectors in one sweep, and the bytes of L that it asks for ahead: panels are too short for the processor to guess.
enum { MOST_VECTORS = 4, AHEAD = 8192 };
#define FETCH(entry, bytes) \
  if (sizeof(ENTRY) > 8) __builtin_prefetch((const char *)(entry) + bytes, 0, 2)

#define READ(entry) entry
#define ENTRY lane
#define VALUE lane
#define NAME(name) name##_own
#include "sweeps.h"

#define READ WIDEN
#define ENTRY rounded
#define VALUE lane
#define NAME(name) name##_rounded
#include "sweeps.h"

// Two right-hand sides fill one register.
#define READ(entry) entry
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

INLINE int solve_own(const int is_rounded, const Argument *in) {
  const Supernodes S = supernodes(in);
  const int count = pair_count(in);
  lane *y = in[6].data;
  for (int v = 0; v < count; v++) {
    const lane *r = in[FIRST_PAIR + 2 * v + 1].data;
    for (int32_t j = 0; j < S.size; j++) y[(size_t)j * count + v] = r[S.order[j]];
  }
  if (is_rounded) sweep_rounded(&S, in[5].data, y, count);
  else sweep_own(&S, in[5].data, y, count);
  for (int v = 0; v < count; v++) {
    lane *z = in[FIRST_PAIR + 2 * v].data;
    for (int32_t j = 0; j < S.size; j++) z[S.order[j]] = y[(size_t)j * count + v];
  }
  return 1;
}

static int solve(const Argument *in) { return solve_own(0, in); }
static int solve_rounded(const Argument *in) { return solve_own(1, in); }

static int solve_shared(const Argument *in) {
  const Supernodes S = supernodes(in);
  const int count = pair_count(in), pairs = (count + 1) / 2;
  float(*y)[2][WIDTH] = in[6].data;
  lane norm[MOST_VECTORS];
  for (int v = 0; v < count + count % 2; v++) {
    // An odd count repeats the last. Each lane is scaled to unit norm, to stay in the range of a float.
    const lane *r = in[FIRST_PAIR + 2 * (v < count ? v : v - 1) + 1].data;
    lane sum = ZERO + 1e-300;
    for (int32_t j = 0; j < S.size; j++) sum += r[j] * r[j];
    const lane scale = 1 / (norm[v] = root(sum));
    for (int32_t j = 0; j < S.size; j++) {
      const lane value = scale * r[S.order[j]];
      for (int k = 0; k < WIDTH; k++) y[(size_t)j * pairs + v / 2][v % 2][k] = AT(value, k);
    }
  }
  sweep_shared(&S, in[5].data, (pair *)y, pairs);
  for (int v = 0; v < count; v++) {
    lane *z = in[FIRST_PAIR + 2 * v].data;
    for (int32_t j = 0; j < S.size; j++) {
      lane value;
      for (int k = 0; k < WIDTH; k++) AT(value, k) = y[(size_t)j * pairs + v / 2][v % 2][k];
      z[S.order[j]] = norm[v] * value;
    }
  }
  return 1;
}
