// Energy-based vector hysteresis at many points. src/materials/hysteresis.ts is the plain twin, and has the equations.
// Arrays are [row][point], and the points fill the lanes, whichever problems they belong to.

enum { TOGETHER = 4 };  // lanes of points whose delays overlap
#define EACH UNROLL for (int g = 0; g < TOGETHER; g++)

typedef struct {
  double weight, kappa, alpha, beta;
} Part;

// One part at some points. With w = h − u_p, the vector d = h − ν J_p = w − (ν − ν_p) J_p stays in the plane of w and J_p.
typedef struct {
  lane ww, wj, jj, dt, nu_p;
  lane s, nu, dnu;               // |u|, and ν = s/J(s) with its slope
  lane length, inverse, dj;      // |d|, its inverse, and d·J_p
  lane x, q, slide;              // ∂x/∂|d| is q, and the slide is |d| − κ − x = ν |J − J_p|
} Slip;

// The slip under a law of constant ν.
INLINE void slip_at(const Part *part, Slip *p) {
  const lane t = p->nu - p->nu_p;
  p->dj = p->wj - t * p->jj;
  p->inverse = inverse_root(greater(p->ww - t * (p->wj + p->dj), 1e-15 * p->ww + 1e-200), &p->length);
  const lane over = greater(p->length - part->kappa, ZERO), A = 1 + p->nu * p->dt * part->alpha;
  if (part->beta > 0) {
    lane R;
    p->q = inverse_root(A * A + 4 * part->beta * p->nu * p->dt * over, &R);
    p->x = 2 * over / (A + R);
  } else if (part->alpha > 0) p->q = 1 / A, p->x = over * p->q;
  else p->q = p->x = ZERO;
  p->slide = over - p->x;
}

// Newton's method on s = |u(ν(s))|, within a bracket. `hints` hold s − s_p of the last call, if any.
static void settle(const Law *law, const Part *given, Slip *restrict slips, const lane *strength, rounded *hints, double tolerance) {
  const Part copy = *given, *part = &copy;
  lane low[TOGETHER], high[TOGETHER], floor[TOGETHER], start[TOGETHER];
  bits moves[TOGETHER];
  EACH {
    Slip *p = slips + g;
    low[g] = ZERO, high[g] = (1 + tolerance) * greater(strength[g], start[g] = p->s), floor[g] = 0.01 * high[g];
    moves[g] = (bits)(p->ww > part->kappa * part->kappa);
    if (hints) {
      const lane s = p->s + WIDEN(hints[g]);
      p->s = pick(moves[g] & (bits)(s > 0) & (bits)(s <= high[g]), s, p->s);
      reluctance(law, p->s, &p->nu, &p->dnu);
    }
    slip_at(part, p);
  }
  for (int iteration = 1;; iteration++) {
    bits open = {0};
    lane step[TOGETHER];
    EACH {
      Slip *p = slips + g;
      const lane m = p->slide, ej = p->dj * p->inverse, flow = p->dt * p->x * (part->alpha + part->beta * p->x);
      const lane dm = keep((bits)(p->length > part->kappa), p->q * (ej + flow) - ej);
      const lane along = p->nu * ej + m, across = p->jj - ej * ej;
      lane size;
      const lane inverse = inverse_root(greater(along * along + p->nu * p->nu * across, ZERO + 1e-200), &size);
      const lane udu = along * (ej + dm) + p->nu * across * (1 - m * p->inverse);
      const lane f = keep(moves[g], size - p->s), slope = 1 - p->dnu * udu * inverse;
      const bits above = (bits)(f > 0);
      low[g] = pick(above, p->s, low[g]), high[g] = pick(above, high[g], p->s);
      const lane next = p->s + f / greater(slope, ZERO + 1e-100);
      bits trusted = (bits)(next >= low[g]) & (bits)(next <= high[g]);
      if (iteration > 8 && iteration % 2) trusted &= (bits)(magnitude(next - p->s) <= tolerance * next);
      step[g] = pick(trusted, next, 0.5 * (low[g] + high[g])) - p->s;
      p->s += step[g];
      open |= (bits)(magnitude(step[g]) > (tolerance * tolerance + keep(trusted, ZERO + tolerance)) * (p->s + floor[g]));
      const lane turn = p->dnu * step[g], allowed = tolerance * (p->length + 1e-3 * floor[g]);
      open |= (bits)(turn * turn * p->jj > allowed * allowed);
    }
    const int last = !any(open) || iteration == 100;
    if (last) EACH slips[g].nu += slips[g].dnu * step[g];
    else EACH reluctance(law, slips[g].s, &slips[g].nu, &slips[g].dnu);
    EACH slip_at(part, slips + g);
    if (last) break;
  }
  if (hints) EACH hints[g] = ROUND(slips[g].s - start[g]);
}

INLINE void hysteresis_in(const int dim, const Argument *in) {
  const Law law = law_of(in + 1, in + 2, in + 3);
  const Part *parts = in[4].data;
  const size_t count = in[6].length / dim / WIDTH;
  const lane *field = in[6].data, *steps = in[8].data;
  lane *memory = in[7].data, *polarisation = in[9].data, *tangent = in[10].data, *heats = in[11].data;
  rounded *hints = in[12].data;

  for (size_t first = 0; first < count; first += TOGETHER) {
    lane h[TOGETHER][3], strength[TOGETHER], J[TOGETHER][3] = {0}, T[TOGETHER][6] = {0}, heat[TOGETHER][2] = {0};
    Slip slips[TOGETHER];
    EACH {
      lane square = ZERO + 1e-200;
      UNROLL for (int a = 0; a < dim; a++) h[g][a] = field[a * count + first + g], square += h[g][a] * h[g][a];
      inverse_root(square, strength + g);
      slips[g].dt = steps ? steps[first + g] : ZERO + in[8].number;
    }
    for (size_t k = 0; k < in[4].length / 4; k++) {
      const Part part = parts[k];
      lane *u = memory + k * dim * count + first, w[TOGETHER][3], old[TOGETHER][3];
      bits moves = {0};
      // The rows are more streams than the processor follows by itself.
      EACH UNROLL for (int a = 0; a < dim; a++) __builtin_prefetch(u + a * count + TOGETHER + g);
      if (hints) EACH __builtin_prefetch(hints + k * count + first + TOGETHER + g);
      EACH {
        Slip *p = slips + g;
        lane square = ZERO + 1e-200;
        UNROLL for (int a = 0; a < dim; a++) square += u[a * count + g] * u[a * count + g];
        inverse_root(square, &p->s);
        reluctance(&law, p->s, &p->nu, &p->dnu);
        const lane chi = 1 / (p->nu_p = p->nu);
        p->ww = p->wj = ZERO, p->jj = chi * chi * square;
        UNROLL for (int a = 0; a < dim; a++) {
          w[g][a] = h[g][a] - u[a * count + g], old[g][a] = chi * u[a * count + g];
          p->ww += w[g][a] * w[g][a], p->wj += w[g][a] * old[g][a];
          J[g][a] += part.weight * old[g][a];
        }
        moves |= (bits)(p->ww >= part.kappa * part.kappa);
      }
      if (!any(moves)) continue;
      const int follows = part.kappa == 0 && part.alpha == 0 && part.beta == 0;
      if (follows) EACH reluctance(&law, slips[g].s = strength[g], &slips[g].nu, &slips[g].dnu), slip_at(&part, slips + g);
      else settle(&law, &part, slips, strength, hints ? hints + k * count + first : NULL, in[5].number);

      EACH {
        const Slip *p = slips + g;
        const lane chi = 1 / p->nu, move = part.weight * p->slide * chi;
        lane e[3], next[3], eu = ZERO;
        UNROLL for (int a = 0; a < dim; a++) {
          e[a] = (w[g][a] - (p->nu - p->nu_p) * old[g][a]) * p->inverse;
          next[a] = p->nu * old[g][a] + p->slide * e[a];
          J[g][a] += move * e[a], eu += e[a] * next[a];
        }
        if (heats) {
          heat[g][0] += part.kappa * move, heat[g][1] += p->x * move;
          UNROLL for (int a = 0; a < dim; a++) u[a * count + g] = pick((bits)(p->slide > 0), next[a], u[a * count + g]);
          continue;
        }
        const lane across = p->slide * p->inverse * chi;
        const lane more = keep((bits)(p->length > part.kappa), (1 - p->q) * chi) - across;
        const lane sigma = -greater(-p->dnu * p->s * chi, ZERO - 1);
        lane Pu[3], uPu = ZERO;
        UNROLL for (int a = 0; a < dim; a++) Pu[a] = across * next[a] + more * eu * e[a], uPu += Pu[a] * next[a];
        const lane c = part.weight * sigma * p->nu / ((1 - sigma) * p->s * p->s + sigma * p->nu * uPu + 1e-100);
        UNROLL for (int a = 0; a < dim; a++) {
          UNROLL for (int b = 0; b <= a; b++) T[g][TENSOR(a, b)] += part.weight * more * e[a] * e[b] - c * Pu[a] * Pu[b];
          T[g][TENSOR(a, a)] += part.weight * across;
        }
      }
    }
    EACH {
      UNROLL for (int a = 0; a < dim; a++) polarisation[a * count + first + g] = J[g][a];
      if (heats) UNROLL for (int n = 0; n < 2; n++) heats[n * count + first + g] = heat[g][n] / slips[g].dt;
      else UNROLL for (int n = 0; n < dim * (dim + 1) / 2; n++) tangent[n * count + first + g] = T[g][n];
    }
  }
}

static int hysteresis(const Argument *in) {
  if (in[0].number == 1) hysteresis_in(1, in);
  else if (in[0].number == 2) hysteresis_in(2, in);
  else hysteresis_in(3, in);
  return 1;
}
