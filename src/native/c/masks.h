// Choices between lanes. A mask is what a comparison gives: all bits set where it holds.

INLINE lane keep(bits mask, lane value) { return (lane)(mask & (bits)value); }
INLINE lane pick(bits mask, lane yes, lane no) { return (lane)((mask & (bits)yes) | (~mask & (bits)no)); }
INLINE lane magnitude(lane x) { return (lane)((bits)x & (UINT64_MAX >> 1)); }

INLINE lane greater(lane x, lane y) {
#if WIDTH == 8
  return _mm512_max_pd(x, y);
#elif WIDTH == 4
  return _mm256_max_pd(x, y);
#else
  return pick((bits)(x > y), x, y);
#endif
}

INLINE int any(bits mask) {
#if WIDTH == 8
  return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask);
#elif WIDTH == 4
  return _mm256_movemask_pd((__m256d)mask);
#else
  return (mask[0] | mask[1]) != 0;
#endif
}
