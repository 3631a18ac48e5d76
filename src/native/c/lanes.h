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
// Given a count, clang also unrolls loops whose length it does not yet know, and then compiles for many minutes.
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif

typedef double vector __attribute__((vector_size(8 * VECTOR), aligned(8)));

#ifdef SCALAR
#define WIDTH 1
typedef double lane;
#else
#define WIDTH VECTOR
typedef vector lane;
#endif

// A lane in single precision, as factors are stored.
#if WIDTH == 1
typedef float rounded;
#define ROUND(value) ((float)(value))
#define WIDEN(value) ((double)(value))
#else
typedef float rounded __attribute__((vector_size(4 * WIDTH), aligned(4)));
// GCC 8 lacks __builtin_convertvector, and later ones would widen a register in two halves.
#if WIDTH == 8
#define ROUND(value) ((rounded)_mm512_cvtpd_ps(value))
#define WIDEN(value) _mm512_cvtps_pd(value)
#elif WIDTH == 4
#define ROUND(value) ((rounded)_mm256_cvtpd_ps(value))
#define WIDEN(value) _mm256_cvtps_pd(value)
#else
#define ROUND(value) ({ const lane wide_ = (value); (rounded){wide_[0], wide_[1]}; })
#define WIDEN(value) ({ const rounded narrow_ = (value); (lane){narrow_[0], narrow_[1]}; })
#endif
#endif

// Two lanes in single precision, in the room of one.
typedef float pair __attribute__((vector_size(8 * WIDTH), aligned(4)));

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

// 1/√x, and √x in `length`.
INLINE lane inverse_root(lane x, lane *length) {
#if WIDTH == 8
  // Two steps of Goldschmidt's iteration take 14 bits to 53, in less time than a root and a division.
  lane half = 0.5 * _mm512_rsqrt14_pd(x), estimate = 2 * x * half;
  UNROLL for (int step = 0; step < 2; step++) {
    const lane error = 0.5 - estimate * half;
    estimate += estimate * error, half += half * error;
  }
  *length = estimate;
  return 2 * half;
#else
  return 1 / (*length = root(x));
#endif
}

// What is not a number becomes `most`.
INLINE lane clamp(lane x, double least, double most) {
#if WIDTH == 8
  return _mm512_max_pd(_mm512_min_pd(x, ZERO + most), ZERO + least);
#elif WIDTH == 4
  return _mm256_max_pd(_mm256_min_pd(x, ZERO + most), ZERO + least);
#else
  for (int k = 0; k < WIDTH; k++) AT(x, k) = AT(x, k) < least ? least : AT(x, k) < most ? AT(x, k) : most;
  return x;
#endif
}
