// A law at one point: b = (μ0 + χ) h and ∂b/∂h = (μ0 + χ) I + γ h hᵀ. See src/materials/law.ts and curve.ts.

typedef struct {
  double chi, k;
  const double *curve;  // NULL for the Fröhlich–Kennelly law
  int64_t first, last;  // the leading bits of the curve's first knot, and the number of its last piece
} Law;

enum { FRACTION = 52 - 6 };  // the bits of h within a piece

INLINE Law law_of(const Argument *chi, const Argument *saturation, const Argument *curve) {
  Law law = {chi->number, chi->number / saturation->number, curve->length ? curve->data : NULL, 0, curve->length / 4 - 2};
  if (law.curve) law.first = *(const int64_t *)law.curve >> FRACTION;
  return law;
}

#if WIDTH == 1
typedef int64_t bits;
#else
typedef int64_t bits __attribute__((vector_size(8 * WIDTH), aligned(8)));
#endif

// The four coefficients of each lane's piece. Whole rows and shuffles are several times as fast as gathers.
INLINE void load_pieces(const double *pieces, bits piece, int64_t last, lane c[4]) {
  const double *row[WIDTH];
  UNROLL for (int l = 0; l < WIDTH; l++) {
    const uint64_t k = ((int64_t *)&piece)[l];
    row[l] = pieces + 4 * (k < (uint64_t)last ? k : (uint64_t)last);
  }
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

// From square = |h|², which is above zero.
INLINE void respond(const Law *law, const int tabulated, lane square, lane *chi, lane *gamma) {
  if (!tabulated) {
    // With t = 1 / (1 + k|h|): χ = χ₀ t and γ = −χ₀ k t² / |h|.
    const lane strength = root(square), t_by_strength = 1 / (strength + law->k * square);
    *chi = law->chi * t_by_strength * strength;
    *gamma = -law->k * *chi * t_by_strength;
    return;
  }
  union {
    lane value;
    bits pattern;
  } h = {root(at_least(square, law->curve[0] * law->curve[0]))}, knot;
  knot.pattern = h.pattern & -((int64_t)1 << FRACTION);
  lane c[4];
  load_pieces(law->curve + 4, (h.pattern >> FRACTION) - law->first, law->last, c);
  const lane t = h.value - knot.value, inverse = 1 / h.value;
  *chi = (c[0] + t * (c[1] + t * (c[2] + t * c[3]))) * inverse;
  *gamma = (c[1] + t * (2 * c[2] + 3 * t * c[3]) - *chi) * (inverse * inverse);
}
