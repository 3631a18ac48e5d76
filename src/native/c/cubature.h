// The magnetisation b − μ0 h of a reduced cell, and its tangent, summed over cubature points. See src/fem/cubature.ts.

enum { GROUP = 4, SPAN = 32, LOW = VECTOR == 8 ? 4 : 3, HIGH = VECTOR == 8 ? 6 : 4 };

// Adds the rows [rows][size] of `shapes`, times `weighted` [rows][LOW], to `high` entries in LOW columns of K.
INLINE void add_tile(const int high, lane *K, size_t size, size_t i, size_t j, const double *shapes, const lane *weighted,
                     size_t rows) {
  lane sum[HIGH][LOW];
  UNROLL for (int p = 0; p < high; p++) UNROLL for (int q = 0; q < LOW; q++) sum[p][q] = ZERO;
  for (size_t r = 0; r < rows; r++)
    UNROLL for (int p = 0; p < high; p++) UNROLL for (int q = 0; q < LOW; q++)
      sum[p][q] += shapes[r * size + i + p] * weighted[r * LOW + q];
  UNROLL for (size_t q = 0; q < LOW; q++) {
    lane *column = K + (j + q) * size - (j + q) * (j + q + 1) / 2;
    UNROLL for (size_t p = 0; p < (size_t)high; p++) if (i + p >= j + q) column[i + p] += sum[p][q];
  }
}

INLINE void integrate_points(const int dim, const Argument *in) {
  const size_t count = in[1].length, size = in[6].length / WIDTH;
  const double *weights = in[1].data;
  const Law law = law_of(in + 3, in + 4, in + 5);
  const lane *restrict x = in[6].data;
  lane *restrict flux = in[7].data, *restrict K = in[8].data;

  for (size_t first = 0; first < count; first += SPAN) {
    const size_t span = count - first < SPAN ? count - first : SPAN;
    const double *shapes = (const double *)in[2].data + first * dim * size;
    lane h[SPAN * 3], mu[SPAN], gamma[SPAN];
    for (size_t group = 0; group < span; group += GROUP) {
      // Points past the end repeat the last, with no weight.
      const double *row[GROUP];
      UNROLL for (size_t p = 0; p < GROUP; p++) row[p] = shapes + (group + p < span ? group + p : span - 1) * dim * size;
      lane field[GROUP][3];
      UNROLL for (int p = 0; p < GROUP; p++) UNROLL for (int a = 0; a < dim; a++) field[p][a] = ZERO;
      for (size_t i = 0; i < size; i++)
        UNROLL for (int p = 0; p < GROUP; p++) UNROLL for (int a = 0; a < dim; a++) field[p][a] += row[p][a * size + i] * x[i];
      lane square[GROUP];
      UNROLL for (size_t p = 0; p < GROUP; p++) {
        square[p] = ZERO + 1e-200;
        UNROLL for (int a = 0; a < dim; a++) square[p] += field[p][a] * field[p][a];
      }
      respond(&law, GROUP, square, mu + group, gamma + group);
      UNROLL for (size_t p = 0; p < GROUP; p++) {
        const double weight = group + p < span ? weights[first + group + p] : 0;
        mu[group + p] *= weight, gamma[group + p] *= weight;
        UNROLL for (int a = 0; a < dim; a++) h[(group + p) * dim + a] = field[p][a], field[p][a] *= mu[group + p];
      }
      for (size_t i = 0; flux && i < size; i++) {
        lane sum = flux[i];
        UNROLL for (int p = 0; p < GROUP; p++) UNROLL for (int a = 0; a < dim; a++) sum += row[p][a * size + i] * field[p][a];
        flux[i] = sum;
      }
    }

    for (size_t j = 0; K && j < size; j += LOW) {
      lane weighted[SPAN * 3 * LOW];  // (μ I + γ h hᵀ) times the shape functions of LOW columns
      for (size_t p = 0; p < span; p++)
        UNROLL for (size_t q = 0; q < LOW; q++) {
          const double *v = shapes + p * dim * size + (j + q < size ? j + q : j);
          lane along = ZERO;
          UNROLL for (int a = 0; a < dim; a++) along += v[a * size] * h[p * dim + a];
          along *= gamma[p];
          UNROLL for (int a = 0; a < dim; a++) weighted[(p * dim + a) * LOW + q] = v[a * size] * mu[p] + along * h[p * dim + a];
        }
      size_t i = j;
      for (; i + HIGH <= size; i += HIGH) add_tile(HIGH, K, size, i, j, shapes, weighted, span * dim);
      for (; i + 2 <= size; i += 2) add_tile(2, K, size, i, j, shapes, weighted, span * dim);
      if (i < size) add_tile(1, K, size, i, j, shapes, weighted, span * dim);
    }
  }
}

static int integrate_cubature(const Argument *in) {
  if (in[0].number == 2) integrate_points(2, in);
  else integrate_points(3, in);
  return 1;
}
