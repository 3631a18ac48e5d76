// ∫ b(h)·v and ∫ (∂b/∂h) u·v over a block of elements. See src/fem/block.ts for the arrays.
// On an element h = a + j × r, and (a, j) are its `modes`: 3 numbers in 2D and 6 in 3D.

// The arrays of a block, which are a kernel's arguments 2 to 6.
#define BLOCK                                                                                         \
  const int modes = 3 * dim - 3, used = points == 1 ? dim : modes;                                    \
  const int32_t *start = in[2].data, *curl_start = in[3].data, *dofs = in[4].data;                     \
  const double *shapes = in[5].data, *geometry = in[6].data

// The modes of the field x on an element. Shape functions before `middle` have no curl, so only their first `dim` count.
#define GATHER(field, x)                                                                       \
  UNROLL for (int m = 0; m < used; m++) field[m] = ZERO;                                       \
  for (size_t i = first; i < (size_t)middle; i++)                                              \
    UNROLL for (int m = 0; m < dim; m++) field[m] += shapes[modes * i + m] * x[dofs[i]];       \
  for (size_t i = middle; i < (size_t)last; i++)                                               \
    UNROLL for (int m = 0; m < used; m++) field[m] += shapes[modes * i + m] * x[dofs[i]]

// Adds the integrals f or Q over the modes to the rows of `flux` or K.
#define CONTRACT(sum, size, i, values) \
  UNROLL for (int m = 0; m < size; m++) sum += shapes[modes * (size_t)(i) + m] * (values)
#define ROWS(size, from, to)                                                                   \
  for (int32_t i = from; i < to; i++) {                                                        \
    if (!tangent) {                                                                            \
      CONTRACT(flux[dofs[i]], size, i, f[m]);                                                  \
      continue;                                                                                \
    }                                                                                          \
    lane v[6];                                                                                 \
    UNROLL for (int n = 0; n < size; n++) {                                                    \
      v[n] = ZERO;                                                                             \
      CONTRACT(v[n], size, i, m > n ? Q[m][n] : Q[n][m]);                                      \
    }                                                                                          \
    int32_t j = first;                                                                         \
    for (; j <= i && j < middle; j++, slot++) CONTRACT(K[*slot], dim, j, v[m]);                \
    for (; j <= i; j++, slot++) CONTRACT(K[*slot], size, j, v[m]);                             \
  }

// h = a + j × r
INLINE void at_point(const int dim, const int points, const lane *field, const double *r, lane *h) {
  UNROLL for (int a = 0; a < dim; a++) h[a] = field[a];
  if (points > 1 && dim == 2) h[0] -= field[2] * r[1], h[1] += field[2] * r[0];
  else if (points > 1)
    UNROLL for (int a = 0; a < 3; a++) {
      h[a] += field[3 + (a + 1) % 3] * r[(a + 2) % 3];
      h[a] -= field[3 + (a + 2) % 3] * r[(a + 1) % 3];
    }
}

// Extends a vector v to (v, r × v): the derivative of v·h by the modes.
INLINE void add_moment(const int dim, const int points, const double *r, lane *v) {
  if (points > 1 && dim == 2) v[2] = r[0] * v[1] - r[1] * v[0];
  else if (points > 1)
    UNROLL for (int a = 0; a < 3; a++) v[3 + a] = r[(a + 1) % 3] * v[(a + 2) % 3] - r[(a + 2) % 3] * v[(a + 1) % 3];
}

INLINE void integrate_block(const int dim, const int points, const int tangent, const Argument *in) {
  BLOCK, mu0 = in[8].number;
  const int32_t *slot = in[7].data;
  const Law law = law_of(in + 9, in + 10, in + 11);
  const lane *restrict x = in[12].data;
  lane *restrict flux = in[13].data, *restrict K = in[14].data;

  for (size_t e = 0, count = in[3].length; e < count; e++, geometry += 1 + points * dim) {
    const int32_t first = start[e], middle = curl_start[e], last = start[e + 1];
    lane field[6], f[6], Q[6][6];
    UNROLL for (int m = 0; m < used; m++) {
      f[m] = ZERO;
      UNROLL for (int n = 0; n <= m; n++) Q[m][n] = ZERO;
    }
    GATHER(field, x);

    // u = (h, r × h): the derivative of |h|²/2 by the modes.
    lane us[4][6], square[4], chi[4], gammas[4];
    UNROLL for (int q = 0; q < points; q++) {
      const double *r = geometry + 1 + q * dim;
      lane *u = us[q];
      at_point(dim, points, field, r, u);
      add_moment(dim, points, r, u);
      square[q] = ZERO + 1e-200;
      UNROLL for (int a = 0; a < dim; a++) square[q] += u[a] * u[a];
    }
    respond(&law, points, square, chi, gammas);

    UNROLL for (int q = 0; q < points; q++) {
      const double weight = geometry[0], *r = geometry + 1 + q * dim;
      const lane *u = us[q], mu = weight * mu0 + weight * chi[q];
      UNROLL for (int m = 0; m < used; m++) f[m] += mu * u[m];
      if (!tangent) continue;

      const lane gamma = weight * gammas[q];
      UNROLL for (int m = 0; m < used; m++) UNROLL for (int n = 0; n <= m; n++) Q[m][n] += gamma * u[m] * u[n];
      UNROLL for (int a = 0; a < dim; a++) Q[a][a] += mu;
      if (points > 1 && dim == 2) {
        Q[2][0] -= mu * r[1], Q[2][1] += mu * r[0], Q[2][2] += mu * (r[0] * r[0] + r[1] * r[1]);
      } else if (points > 1) {
        UNROLL for (int a = 0; a < 3; a++) {
          const int b = (a + 1) % 3, c = (a + 2) % 3;
          Q[3 + a][b] -= mu * r[c], Q[3 + a][c] += mu * r[b];
          Q[3 + a][3 + a] += mu * (r[b] * r[b] + r[c] * r[c]);
          UNROLL for (int n = 0; n < a; n++) Q[3 + a][3 + n] -= mu * (r[a] * r[n]);
        }
      }
    }

    ROWS(dim, first, middle)
    if (points > 1) ROWS(modes, middle, last)
  }
}

// Writes h at each point, as [axis][point].
INLINE void sample_block(const int dim, const int points, const int tangent, const Argument *in) {
  BLOCK;
  const lane *restrict x = in[8].data;
  lane *restrict h = in[9].data;
  const size_t stride = in[9].length / dim / WIDTH;
  for (size_t e = 0, count = in[3].length; e < count; e++, geometry += 1 + points * dim) {
    const int32_t first = start[e], middle = curl_start[e], last = start[e + 1];
    lane field[6], here[3];
    GATHER(field, x);
    UNROLL for (int q = 0; q < points; q++) {
      at_point(dim, points, field, geometry + 1 + q * dim, here);
      UNROLL for (int a = 0; a < dim; a++) h[a * stride + e * points + q] = here[a];
    }
  }
}

// Integrates a vector or a symmetric tensor that is given at each point, as [row][point].
INLINE void spread_block(const int dim, const int points, const int tangent, const Argument *in) {
  BLOCK;
  const int32_t *slot = in[7].data;
  const lane *restrict values = in[8].data;
  lane *restrict flux = in[9].data, *restrict K = in[10].data;
  const size_t stride = in[8].length / (tangent ? dim * (dim + 1) / 2 : dim) / WIDTH;
  for (size_t e = 0, count = in[3].length; e < count; e++, geometry += 1 + points * dim) {
    const int32_t first = start[e], middle = curl_start[e], last = start[e + 1];
    lane f[6] = {0}, Q[6][6] = {0};
    for (int q = 0; q < points; q++, values++) {
      const double *r = geometry + 1 + q * dim;
      lane rows[3][6], v[6];
      if (!tangent) {
        UNROLL for (int a = 0; a < dim; a++) v[a] = geometry[0] * values[a * stride];
        add_moment(dim, points, r, v);
        UNROLL for (int m = 0; m < used; m++) f[m] += v[m];
        continue;
      }
      UNROLL for (int a = 0; a < dim; a++) {
        UNROLL for (int c = 0; c < dim; c++) rows[a][c] = geometry[0] * values[TENSOR(a, c) * stride];
        add_moment(dim, points, r, rows[a]);
      }
      UNROLL for (int n = 0; n < used; n++) {
        UNROLL for (int a = 0; a < dim; a++) v[a] = rows[a][n];
        add_moment(dim, points, r, v);
        UNROLL for (int m = n; m < used; m++) Q[m][n] += v[m];
      }
    }
    ROWS(dim, first, middle)
    if (points > 1) ROWS(modes, middle, last)
  }
}

// Each kind of element gets code of its own.
#define BY_ELEMENT(kernel, tangent)                        \
  if (in[0].number == 2) {                                 \
    if (in[1].number == 1) kernel(2, 1, tangent, in);      \
    else kernel(2, 3, tangent, in);                        \
  } else if (in[1].number == 1) kernel(3, 1, tangent, in); \
  else kernel(3, 4, tangent, in);                          \
  return 1

static int integrate(const Argument *in) {
  if (in[14].data) { BY_ELEMENT(integrate_block, 1); }
  BY_ELEMENT(integrate_block, 0);
}

static int sample(const Argument *in) { BY_ELEMENT(sample_block, 0); }

static int spread(const Argument *in) {
  if (in[10].data) { BY_ELEMENT(spread_block, 1); }
  BY_ELEMENT(spread_block, 0);
}
