// Dense algebra on one matrix, stored by rows. See src/linalg/dense.ts.
#ifdef SCALAR

enum { DEEP = 512, ROWS_A = VECTOR == 8 ? 4 : 3, ROWS_B = VECTOR == 8 ? 6 : 4 };

// C = A Bᵀ, in tiles of dot products. A tile that overhangs repeats the last row.
static int products(const Argument *in) {
  double *C = in[0].data;
  const double *A = in[1].data, *B = in[2].data;
  const size_t m = in[3].number, n = in[4].number, length = in[5].number;
  for (size_t first = 0; first < length; first += DEEP) {
    const size_t last = first + DEEP < length ? first + DEEP : length;
    for (size_t band = 0; band < n; band += 16 * ROWS_B)
      for (size_t i = 0; i < m; i += ROWS_A)
        for (size_t j = band; j < n && j < band + 16 * ROWS_B; j += ROWS_B) {
          const double *a[ROWS_A], *b[ROWS_B];
          UNROLL for (size_t p = 0; p < ROWS_A; p++) a[p] = A + (i + p < m ? i + p : m - 1) * length;
          UNROLL for (size_t q = 0; q < ROWS_B; q++) b[q] = B + (j + q < n ? j + q : n - 1) * length;
          vector sum[ROWS_A][ROWS_B];
          UNROLL for (int p = 0; p < ROWS_A; p++) UNROLL for (int q = 0; q < ROWS_B; q++) sum[p][q] = (vector){0};
          size_t k = first;
          for (; k + VECTOR <= last; k += VECTOR)
            UNROLL for (int q = 0; q < ROWS_B; q++) UNROLL for (int p = 0; p < ROWS_A; p++)
              sum[p][q] += *(const vector *)(a[p] + k) * *(const vector *)(b[q] + k);
          vector tile[ROWS_A][ROWS_B];
          UNROLL for (int p = 0; p < ROWS_A; p++) UNROLL for (int q = 0; q < ROWS_B; q++) tile[p][q] = sum[p][q];
          for (size_t p = 0; p < ROWS_A && i + p < m; p++)
            for (size_t q = 0; q < ROWS_B && j + q < n; q++) {
              double total = 0;
              UNROLL for (int v = 0; v < VECTOR; v++) total += tile[p][q][v];
              for (size_t rest = k; rest < last; rest++) total += A[(i + p) * length + rest] * B[(j + q) * length + rest];
              C[(i + p) * n + j + q] += total;
            }
        }
  }
  return 1;
}

// (A, the indices 0 … size − 1)
static int cholesky(const Argument *in) { return factorise_panel(in[0].data, in[1].length, in[1].length, in[1].data); }

#endif
