// Energy-based vector hysteresis, after Bergqvist, and Henrotte and François-Lavet, with a viscous term.
// The ordinary law gives J(u) = b(u) − μ0 u. A part has a weight ω, a pinning field κ, mobilities α and β, and a state u:
//
//   b = μ0 h + Σ ω J(u),   J(u) − J_p = Δt (α x + β x²) e,   e = (h − u)/|h − u|,   x = max(|h − u| − κ, 0)
//
// With no mobility x = 0. Were ν = |u|/|J(u)| known, e would lie along d = h − ν J_p, and x would solve a quadratic.
// So one equation, s = |u(ν(s))|, remains in any dimension. `native/c/hysteresis.h` is the twin of this file.
import { MU_0, permeability, type Law } from './law.js';
import type { Points, Response } from './points.js';

export interface Part {
  readonly weight: number;
  /** κ, in A/m. */
  readonly pinning: number;
  /** α in T/s per A/m, and β in T/s per (A/m)². */
  readonly mobility?: readonly number[];
}

/** Newton's last step in s over s, and in d over |d|. What is left is about its square. */
export const SETTLED = 5e-5;

export function withHysteresis(law: Law, parts: readonly Part[]): Law {
  const rows = parts.flatMap(({ weight, pinning, mobility: [alpha, beta] = [0, 0] }) => [weight, pinning, alpha, beta]);
  return { ...law, parts: Float64Array.from(rows) };
}

/** The parts that a small signal moves, as an ordinary law. Those with β alone need a finite drag. */
export function reversiblePart({ parts, ...law }: Law): Law {
  if (!parts) return law;
  let share = 0;
  for (let k = 0; k < parts.length; k += 4)
    if (parts[k + 1] === 0 && (parts[k + 2] > 0 || parts[k + 3] === 0)) share += parts[k];
  // The curve's first row holds its first knot.
  const curve = law.curve?.map((value, k) => (k < 4 ? value : share * value));
  return { chi: share * law.chi, saturation: share * law.saturation || Infinity, curve };
}

/** One part at one point, under a law of constant ν. */
class Slip {
  /** J_p, and e. */
  readonly old = new Float64Array(3);
  readonly e = new Float64Array(3);
  readonly u = new Float64Array(3);
  /** |u|, ν(s) and its slope. */
  s = 0;
  nu = 0;
  dnu = 0;
  /** |d|, x, ∂x/∂|d|, and the slide |d| − κ − x = ν |J − J_p|. */
  length = 0;
  x = 0;
  q = 0;
  slide = 0;
  kappa = 0;
  /** Δt α and Δt β. */
  alpha = 0;
  beta = 0;
  private readonly coefficients = new Float64Array(2);

  constructor(
    private readonly law: Law,
    private readonly h: Float64Array,
  ) {}

  moveTo(s: number): void {
    const { coefficients } = this;
    permeability(this.law, (this.s = s), coefficients);
    this.nu = 1 / (coefficients[0] - MU_0);
    this.dnu = -coefficients[1] * s * this.nu ** 2;
  }

  update(): void {
    const { h, old, e, u, nu, alpha, beta } = this;
    for (let a = 0; a < 3; a++) e[a] = h[a] - nu * old[a];
    this.length = size(e) + 1e-100;
    const over = Math.max(this.length - this.kappa, 0);
    const R = Math.sqrt((1 + nu * alpha) ** 2 + 4 * nu * beta * over);
    this.q = alpha + beta > 0 ? 1 / R : 0;
    this.x = alpha + beta > 0 ? (2 * over) / (1 + nu * alpha + R) : 0;
    this.slide = over - this.x;
    for (let a = 0; a < 3; a++) u[a] = nu * old[a] + this.slide * (e[a] /= this.length);
  }

  /** Newton's method within a bracket, from the slip at s_p. */
  settle(): void {
    let low = 0;
    let high = (1 + SETTLED) * Math.max(size(this.h), this.s);
    const floor = 0.01 * high;
    for (let iteration = 1; ; iteration++) {
      const { old, e, u, s, nu, x, slide, length } = this;
      const ej = dot(e, old);
      const dSlide = length > this.kappa ? this.q * (ej + x * (this.alpha + this.beta * x)) - ej : 0;
      const udu = (nu * ej + slide) * (ej + dSlide) + nu * (dot(old, old) - ej * ej) * (1 - slide / length);
      const f = size(u) - s;
      if (f > 0) low = s;
      else high = s;
      const next = s + f / Math.max(1 - (this.dnu * udu) / (size(u) + 1e-100), 1e-100);
      const stalls = iteration > 8 && iteration % 2 === 1 && Math.abs(next - s) > SETTLED * next;
      const trusted = next >= low && next <= high && !stalls;
      const step = (trusted ? next : (low + high) / 2) - s;
      const open =
        Math.abs(step) > (trusted ? SETTLED : SETTLED ** 2) * (s + step + floor) ||
        Math.abs(this.dnu * step) * size(old) > SETTLED * (length + 1e-3 * floor);
      const last = !open || iteration === 100;
      if (last) [this.s, this.nu] = [s + step, nu + this.dnu * step];
      else this.moveTo(s + step);
      this.update();
      if (last) return;
    }
  }

  /**
   * At constant ν, ∂J/∂h is P = across · I + more · e eᵀ. Along u the law is softer than that, by σ = 1 − ν J′(s),
   * which takes a multiple of (P u)(P u)ᵀ away.
   */
  addTangent(weight: number, T: Float64Array): void {
    const { e, u, s, nu } = this;
    const across = this.slide / this.length / nu;
    const more = (this.length > this.kappa ? (1 - this.q) / nu : 0) - across;
    const sigma = Math.min((this.dnu * s) / nu, 1);
    const along = more * dot(e, u);
    const c = (sigma * nu) / ((1 - sigma) * s * s + sigma * nu * (across * dot(u, u) + along * dot(e, u)) + 1e-100);
    for (let a = 0, n = 0; a < 3; a++) {
      for (let b = 0; b <= a; b++, n++) {
        const softening = c * (across * u[a] + along * e[a]) * (across * u[b] + along * e[b]);
        T[n] += weight * (more * e[a] * e[b] - softening + (a === b ? across : 0));
      }
    }
  }
}

const dot = (a: Float64Array, b: Float64Array): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const size = (a: Float64Array): number => Math.sqrt(dot(a, a));

/** The memory is u, as [part][axis][point]. */
export function respondWithHysteresis(law: Law, parts: Float64Array, points: Points, response: Response): void {
  const { dim, memory } = points;
  const count = points.h.length / dim;
  const [h, J, T, heat] = [3, 3, 6, 2].map((length) => new Float64Array(length));
  const slip = new Slip(law, h);
  const { old, e, u } = slip;
  for (let p = 0; p < count; p++) {
    const dt = typeof points.dt === 'number' ? points.dt : points.dt[p];
    for (let a = 0; a < dim; a++) h[a] = points.h[a * count + p];
    J.fill(0);
    T.fill(0);
    heat.fill(0);
    for (let k = 0; k < parts.length / 4; k++) {
      const weight = parts[4 * k];
      slip.kappa = parts[4 * k + 1];
      slip.alpha = dt * parts[4 * k + 2];
      slip.beta = dt * parts[4 * k + 3];
      for (let a = 0; a < dim; a++) old[a] = memory[(k * dim + a) * count + p];
      slip.moveTo(size(old));
      for (let a = 0; a < dim; a++) J[a] += weight * (old[a] /= slip.nu);
      slip.update();
      if (slip.length <= slip.kappa) continue;
      slip.settle();
      const move = (weight * slip.slide) / slip.nu;
      for (let a = 0; a < dim; a++) J[a] += move * e[a];
      heat[0] += (slip.kappa * move) / dt;
      heat[1] += (slip.x * move) / dt;
      if ('T' in response) slip.addTangent(weight, T);
      else for (let a = 0; a < dim; a++) memory[(k * dim + a) * count + p] = u[a];
    }
    for (let a = 0; a < dim; a++) response.J[a * count + p] = J[a];
    const [to, from] = 'T' in response ? [response.T, T] : [response.heat, heat];
    for (let n = 0; n < to.length / count; n++) to[n * count + p] = from[n];
  }
}
