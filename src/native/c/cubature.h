// The magnetisation b − μ0 h of a reduced cell, and its tangent, summed over cubature points. See src/fem/cubature.ts.

enum { GROUP = 4, SPAN = 64, LOW = VECTOR == 8 ? 4 : 3, HIGH = VECTOR == 8 ? 6 : 4 };

// The tangent is summed in single precision, two points at a time: a `pair` is [lane][point], and `Two` is [point].
typedef union {
  float at[2];
  uint64_t pattern;
} Two;

INLINE pair in_every_lane(Two two) { return (pair)((bits){0} + two.pattern); }

INLINE pair interleaved(lane first, lane second) {
  pair both;
  UNROLL for (int k = 0; k < WIDTH; k++) both[2 * k] = AT(first, k), both[2 * k + 1] = AT(second, k);
  return both;
}

// Adds the rows [rows][size] of `shapes`, times `weighted` [rows][LOW], to `high` entries in LOW columns of K.
INLINE void add_tile(const int high, pair *K, size_t size, size_t i, size_t j, const Two *shapes, const pair *weighted,
                     size_t rows) {
  pair sum[HIGH][LOW];
  UNROLL for (int p = 0; p < high; p++) UNROLL for (int q = 0; q < LOW; q++) sum[p][q] = (pair){0};
  for (size_t r = 0; r < rows; r++)
    UNROLL for (int p = 0; p < high; p++) UNROLL for (int q = 0; q < LOW; q++)
      sum[p][q] += in_every_lane(shapes[r * size + i + p]) * weighted[r * LOW + q];
  UNROLL for (size_t q = 0; q < LOW; q++) {
    pair *column = K + (j + q) * size - (j + q) * (j + q + 1) / 2;
    UNROLL for (size_t p = 0; p < (size_t)high; p++) if (i + p >= j + q) column[i + p] += sum[p][q];
  }
}

// K += Σ vᵀ T v over `span` points with the shape functions v. `shapes` is work space.
INLINE void add_tangent(const int dim, pair *K, size_t size, size_t span, const double *v, Two *shapes, lane T[][6]) {
  const size_t count = (span + 1) / 2, length = dim * size;
  pair Ts[SPAN / 2][6];
  for (size_t p = 0; p < count; p++) {
    const double *first = v + 2 * p * length, *second = 2 * p + 1 < span ? first + length : first;
    for (size_t k = 0; k < length; k++) shapes[p * length + k].at[0] = first[k], shapes[p * length + k].at[1] = second[k];
    UNROLL for (int n = 0; n < dim * (dim + 1) / 2; n++) Ts[p][n] = interleaved(T[2 * p][n], T[2 * p + 1][n]);
  }
  for (size_t j = 0; j < size; j += LOW) {
    pair weighted[SPAN / 2 * 3 * LOW];
    for (size_t p = 0; p < count; p++)
      UNROLL for (size_t q = 0; q < LOW; q++) {
        const Two *shape = shapes + p * length + (j + q < size ? j + q : j);
        UNROLL for (int a = 0; a < dim; a++) {
          pair sum = {0};
          UNROLL for (int c = 0; c < dim; c++) sum += in_every_lane(shape[c * size]) * Ts[p][TENSOR(a, c)];
          weighted[(p * dim + a) * LOW + q] = sum;
        }
      }
    size_t i = j;
    for (; i + HIGH <= size; i += HIGH) add_tile(HIGH, K, size, i, j, shapes, weighted, count * dim);
    for (; i + 2 <= size; i += 2) add_tile(2, K, size, i, j, shapes, weighted, count * dim);
    if (i < size) add_tile(1, K, size, i, j, shapes, weighted, count * dim);
  }
}

// What to do at the points: evaluate the law, write h for a law with memory, or take what that law gave.
enum { EVALUATE, SAMPLE, SPREAD };

INLINE void integrate_points(const int dim, const Argument *in) {
  const size_t count = in[1].length, size = in[2].length / dim / (count ? count : 1);
  const double *weights = in[1].data;
  const Law law = law_of(in + 3, in + 4, in + 5);
  const lane *restrict x = in[6].data;
  lane *restrict flux = in[7].data, *restrict K = in[8].data, *restrict values = in[10].data;
  const int task = !values ? EVALUATE : x ? SAMPLE : SPREAD;
  const size_t stride = in[10].length / (K ? TENSOR(dim, 0) : dim) / WIDTH;
  // Work space: the tangent's sums, and then SPAN / 2 × dim × size shape functions.
  pair *sums = in[9].data;
  const size_t entries = K ? size * (size + 1) / 2 : 0;
  for (size_t p = 0; p < entries; p++) sums[p] = (pair){0};
  // The entries of modes are about 1, and those of H about μ0 times a volume. This centres both in the range of a float.
  const double scale = K && count > 0 ? 1e3 / __builtin_sqrt(__builtin_fabs(weights[0]) + 1e-60) : 1;

  for (size_t first = 0; first < count; first += SPAN) {
    const size_t span = count - first < SPAN ? count - first : SPAN;
    const double *shapes = (const double *)in[2].data + first * dim * size;
    lane T[SPAN][6];
    for (size_t group = 0; group < span; group += GROUP) {
      // Points past the end repeat the last, with no weight.
      const double *row[GROUP];
      UNROLL for (size_t p = 0; p < GROUP; p++) row[p] = shapes + (group + p < span ? group + p : span - 1) * dim * size;
      lane field[GROUP][3], square[GROUP], mu[GROUP] = {0}, gamma[GROUP] = {0};
      UNROLL for (int p = 0; p < GROUP; p++) UNROLL for (int a = 0; a < dim; a++) field[p][a] = ZERO;
      for (size_t i = 0; x && i < size; i++)
        UNROLL for (int p = 0; p < GROUP; p++) UNROLL for (int a = 0; a < dim; a++) field[p][a] += row[p][a * size + i] * x[i];
      if (task == SAMPLE) {
        UNROLL for (int p = 0; p < GROUP; p++) UNROLL for (int a = 0; a < dim; a++)
          values[a * stride + first + group + p] = group + p < span ? field[p][a] : ZERO;
        continue;
      }
      UNROLL for (size_t p = 0; p < GROUP; p++) {
        square[p] = ZERO + 1e-200;
        UNROLL for (int a = 0; a < dim; a++) square[p] += field[p][a] * field[p][a];
      }
      if (task == EVALUATE) respond(&law, GROUP, square, mu, gamma);
      UNROLL for (size_t p = 0; p < GROUP; p++) {
        const double weight = group + p < span ? scale * weights[first + group + p] : 0;
        const size_t point = first + group + p;
        UNROLL for (int a = 0; a < dim; a++) {
          if (!K) field[p][a] = weight * (task == SPREAD ? values[a * stride + point] : mu[p] * field[p][a]);
          else UNROLL for (int c = 0; c <= a; c++)
            T[group + p][TENSOR(a, c)] = weight * (task == SPREAD ? values[TENSOR(a, c) * stride + point]
                                                                : gamma[p] * field[p][a] * field[p][c] + (a == c ? mu[p] : ZERO));
        }
      }
      for (size_t i = 0; flux && i < size; i++) {
        lane sum = flux[i];
        UNROLL for (int p = 0; p < GROUP; p++) UNROLL for (int a = 0; a < dim; a++) sum += row[p][a * size + i] * field[p][a];
        flux[i] = sum;
      }
    }

    if (K) add_tangent(dim, sums, size, span, shapes, (Two *)(sums + entries), T);
  }
  for (size_t p = 0; p < entries; p++) {
    lane sum;
    UNROLL for (int k = 0; k < WIDTH; k++) AT(sum, k) = sums[p][2 * k] + sums[p][2 * k + 1];
    K[p] += sum * (1 / scale);
  }
}

static int integrate_cubature(const Argument *in) {
  if (in[0].number == 2) integrate_points(2, in);
  else integrate_points(3, in);
  return 1;
}
