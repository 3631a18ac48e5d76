// The vector types of one build of the kernels. WIDTH is 1, or the doubles in one register of the target.
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "table.h"

#if defined(__AVX512F__)
#define VECTOR 8
#elif defined(__AVX2__)
#define VECTOR 4
#else
#define VECTOR 2
#endif
#ifdef __x86_64__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef double vector __attribute__((vector_size(8 * VECTOR), aligned(8)));

#ifdef SCALAR
#define WIDTH 1
typedef double lane;
#else
#define WIDTH VECTOR
typedef vector lane;
#endif

#define ZERO ((lane){0})
#define AT(value, k) (((double *)&(value))[k])

INLINE lane root(lane x) {
#if WIDTH == 8
  return _mm512_sqrt_pd(x);
#elif WIDTH == 4
  return _mm256_sqrt_pd(x);
#else
  for (int k = 0; k < WIDTH; k++) AT(x, k) = __builtin_sqrt(AT(x, k));
  return x;
#endif
}

INLINE lane at_least(lane x, double least) {
#if WIDTH == 8
  return _mm512_max_pd(ZERO + least, x);
#elif WIDTH == 4
  return _mm256_max_pd(ZERO + least, x);
#else
  for (int k = 0; k < WIDTH; k++) AT(x, k) = AT(x, k) < least ? least : AT(x, k);
  return x;
#endif
}
