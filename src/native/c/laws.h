// A law at one point: b = (μ0 + χ) h and ∂b/∂h = (μ0 + χ) I + γ h hᵀ. See src/materials/law.ts and curve.ts.

// The row of an entry of a symmetric tensor.
#define TENSOR(a, c) ((a) > (c) ? (a) * ((a) + 1) / 2 + (c) : (c) * ((c) + 1) / 2 + (a))

typedef struct {
  double chi, nu, k;
  const double *curve;  // NULL for the Fröhlich–Kennelly law
  double first, last;   // the curve's first and last knot
} Law;

enum { FRACTION = 52 - 6 };  // the bits of h within a piece

INLINE Law law_of(const Argument *chi, const Argument *saturation, const Argument *curve) {
  Law law = {chi->number, 1 / chi->number, chi->number / saturation->number, curve->length ? curve->data : NULL, 0, 0};
  if (law.curve) law.first = law.curve[0], law.last = __builtin_ldexp(law.first, (curve->length / 4 - 2) / 64);
  return law;
}

#if WIDTH == 1
typedef uint64_t bits;
#else
typedef uint64_t bits __attribute__((vector_size(8 * WIDTH), aligned(8)));
#endif

// The four coefficients of each lane's piece, at offsets in bytes. Whole rows and shuffles are several times as fast as gathers.
INLINE void load_pieces(const double *pieces, const volatile uint64_t *offset, lane c[4]) {
  const double *row[WIDTH];
    UNROLL for (int l = 0; l < WIDTH; l++) row[l] = (const double *)((const char *)pieces + offset[l]);
#if WIDTH == 8
#define PAIR(l) _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(row[l])), _mm256_loadu_pd(row[l + 2]), 1)
  const lane p = PAIR(0), q = PAIR(1), r = PAIR(4), s = PAIR(5);
  const lane even = _mm512_unpacklo_pd(p, q), odd = _mm512_unpackhi_pd(p, q);
  const lane even2 = _mm512_unpacklo_pd(r, s), odd2 = _mm512_unpackhi_pd(r, s);
  c[0] = _mm512_shuffle_f64x2(even, even2, 0x88), c[2] = _mm512_shuffle_f64x2(even, even2, 0xdd);
  c[1] = _mm512_shuffle_f64x2(odd, odd2, 0x88), c[3] = _mm512_shuffle_f64x2(odd, odd2, 0xdd);
#elif WIDTH == 4
#define PAIR(l, n) _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(row[l] + n)), _mm_loadu_pd(row[l + 2] + n), 1)
  UNROLL for (int n = 0; n < 4; n += 2)
    c[n] = _mm256_unpacklo_pd(PAIR(0, n), PAIR(1, n)), c[n + 1] = _mm256_unpackhi_pd(PAIR(0, n), PAIR(1, n));
#else
  UNROLL for (int n = 0; n < 4; n++) UNROLL for (int l = 0; l < WIDTH; l++) AT(c[n], l) = row[l][n];
#endif
}

// The offset in bytes of the piece that holds a strength, which becomes the distance from that piece's knot.
INLINE bits locate(const Law *law, lane *strength) {
  union {
    lane value;
    bits pattern;
  } knot = {clamp(*strength, law->first, law->last)}, first = {ZERO + law->first};
  knot.pattern &= -((uint64_t)1 << FRACTION);
  *strength -= knot.value;
  return (knot.pattern - first.pattern) >> (FRACTION - 5);
}

// ν = s/J(s) = 1/χ at the strength s, and its slope.
INLINE void reluctance(const Law *law, lane s, lane *nu, lane *slope) {
  if (!law->curve) {
    *slope = ZERO + law->k * law->nu, *nu = law->nu + *slope * s;
    return;
  }
  lane t = s = clamp(s, law->first, 1e300), c[4];
  volatile bits offset = locate(law, &t);
  load_pieces(law->curve + 4, (const volatile uint64_t *)&offset, c);
  const lane inverse = 1 / (c[0] + t * (c[1] + t * (c[2] + t * c[3])));
  *nu = s * inverse;
  *slope = (1 - *nu * (c[1] + t * (2 * c[2] + 3 * t * c[3]))) * inverse;
}

// At so many points, from square = |h|², which is above zero. Each stage takes all points, so that their delays overlap.
INLINE void respond(const Law *law, const int count, const lane *square, lane *chi, lane *gamma) {
  if (!law->curve) {
    UNROLL for (int q = 0; q < count; q++) {
      // With t = 1 / (1 + k|h|): χ = χ₀ t and γ = −χ₀ k t² / |h|.
      const lane strength = root(square[q]), t_by_strength = 1 / (strength + law->k * square[q]);
      chi[q] = law->chi * t_by_strength * strength;
      gamma[q] = -law->k * chi[q] * t_by_strength;
    }
    return;
  }
  lane t[4], inverse[4];
  // Through memory: to pick each lane out of its register would compete with the shuffles.
  volatile bits offset[4];
  UNROLL for (int q = 0; q < count; q++) {
    inverse[q] = inverse_root(clamp(square[q], law->first * law->first, 1e300), t + q);
    offset[q] = locate(law, t + q);
  }
  UNROLL for (int q = 0; q < count; q++) {
    lane c[4];
    load_pieces(law->curve + 4, (const volatile uint64_t *)(offset + q), c);
    chi[q] = (c[0] + t[q] * (c[1] + t[q] * (c[2] + t[q] * c[3]))) * inverse[q];
    gamma[q] = (c[1] + t[q] * (2 * c[2] + 3 * t[q] * c[3]) - chi[q]) * (inverse[q] * inverse[q]);
  }
}
