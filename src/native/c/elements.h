// ∫ b(h)·v and ∫ (∂b/∂h) u·v over a block of elements. See src/fem/block.ts for the arrays.
// On an element h = a + j × r, and (a, j) are its `modes`: 3 numbers in 2D and 6 in 3D.

INLINE void integrate_block(const int dim, const int points, const int tangent, const Argument *in) {
  const int modes = 3 * dim - 3, used = points == 1 ? dim : modes;
  const int32_t *start = in[2].data, *curl_start = in[3].data, *dofs = in[4].data, *slot = in[7].data;
  const double *shapes = in[5].data, *geometry = in[6].data, mu0 = in[8].number;
  const Law law = law_of(in + 9, in + 10, in + 11);
  const lane *restrict x = in[12].data;
  lane *restrict flux = in[13].data, *restrict K = in[14].data;

  for (size_t e = 0, count = in[3].length; e < count; e++, geometry += 1 + points * dim) {
    const int32_t first = start[e], middle = curl_start[e], last = start[e + 1];
    lane field[6], f[6], Q[6][6];
    UNROLL for (int m = 0; m < used; m++) {
      field[m] = f[m] = ZERO;
      UNROLL for (int n = 0; n <= m; n++) Q[m][n] = ZERO;
    }
    for (size_t i = first; i < (size_t)middle; i++)
      UNROLL for (int m = 0; m < dim; m++) field[m] += shapes[modes * i + m] * x[dofs[i]];
    for (size_t i = middle; i < (size_t)last; i++)
      UNROLL for (int m = 0; m < used; m++) field[m] += shapes[modes * i + m] * x[dofs[i]];

    // u = (h, r × h): the derivative of |h|²/2 by the modes.
    lane us[4][6], square[4], chi[4], gammas[4];
    UNROLL for (int q = 0; q < points; q++) {
      const double *r = geometry + 1 + q * dim;
      lane *u = us[q];
      UNROLL for (int a = 0; a < dim; a++) u[a] = field[a];
      if (points > 1 && dim == 2) {
        u[0] -= field[2] * r[1], u[1] += field[2] * r[0];
        u[2] = r[0] * u[1] - r[1] * u[0];
      } else if (points > 1) {
        UNROLL for (int a = 0; a < 3; a++) {
          u[a] += field[3 + (a + 1) % 3] * r[(a + 2) % 3];
          u[a] -= field[3 + (a + 2) % 3] * r[(a + 1) % 3];
        }
        UNROLL for (int a = 0; a < 3; a++) u[3 + a] = r[(a + 1) % 3] * u[(a + 2) % 3] - r[(a + 2) % 3] * u[(a + 1) % 3];
      }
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

    // Shape functions before `middle` have no curl, so only their first `dim` modes count.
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
    ROWS(dim, first, middle)
    if (points > 1) ROWS(modes, middle, last)
  }
}

static int integrate(const Argument *in) {
  const int dim = in[0].number, points = in[1].number, tangent = in[14].data != NULL;
#define CASE(d, p, t) \
  if (dim == d && points == p && tangent == t) integrate_block(d, p, t, in)
  CASE(2, 1, 0);
  CASE(2, 1, 1);
  CASE(2, 3, 0);
  CASE(2, 3, 1);
  CASE(3, 1, 0);
  CASE(3, 1, 1);
  CASE(3, 4, 0);
  CASE(3, 4, 1);
  return 1;
}
