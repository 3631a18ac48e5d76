import type { Factor } from './factor-kinds.js';
import { lanesOf, type Lanes, type LinearKernels } from './kernels.js';
import type { Pattern } from './sparse.js';

/** K v = b in the free rows, given as a guess v and its residual r = b − K v. The other rows of v stay as they are. */
export interface LinearSystem {
  readonly v: Float64Array;
  readonly r: Float64Array;
  /** The square of the error in the energy norm at which a lane may stop, given that of the guess. */
  target(initial: number, lane: number): number;
}

/** The matrix is not positive definite, or holds a NaN. */
export class Breakdown extends Error {}

/** Work vectors, which solvers of one pattern share. */
export class SolverSpace {
  private readonly vectors: Record<'z' | 'p' | 'q', Float64Array>[] = [];

  constructor(
    readonly kernels: LinearKernels,
    readonly pattern: Pattern,
    readonly free: number,
  ) {}

  of(system: number): Record<'z' | 'p' | 'q', Float64Array> {
    const vector = (): Float64Array => this.kernels.allocate(this.pattern.start.length - 1);
    return (this.vectors[system] ??= { z: vector(), p: vector(), q: vector() });
  }
}

/** A factor that costs no more solves than this is renewed for every matrix. */
const CHEAP = 5;
/** Iterations of one solve that even a fresh shared factor would need. */
const UNAVOIDABLE = 4;
/** Systems that one sweep of a factor treats well. */
const GROUP = 4;

/**
 * Conjugate gradients, preconditioned by a factor of an earlier or a similar matrix. The factor is renewed when the
 * iterations that it has wasted cost as much as that. With a fresh factor for each lane, this is a direct solver.
 */
export class LinearSolver {
  /** Every solve takes a fresh factor, so its results are exact but for the factor's rounding. */
  readonly direct: boolean;
  private waste = Infinity;
  /** The residual whose preconditioned form the first work vector holds. */
  private primed: Float64Array | undefined;

  constructor(
    private readonly space: SolverSpace,
    readonly factor: Factor,
  ) {
    this.direct = !factor.shared && (space.kernels.width > 1 || factor.cost <= CHEAP);
  }

  /** rᵀ K⁻¹ r by the present factor. If the next solve starts with this same r, it reuses the work. */
  estimate(r: Float64Array): Lanes {
    const { z } = this.space.of(0);
    this.factor.solve([z], [r]);
    this.primed = r;
    return this.space.kernels.dot(this.space.free, r, z);
  }

  /** K⁻¹ r of the last estimate. */
  get estimated(): Float64Array {
    return this.space.of(0).z;
  }

  /** The residual given to `estimate` has changed. */
  forget(): void {
    this.primed = undefined;
  }

  /** Makes the next solve renew the factor. */
  expire(): void {
    this.waste = Infinity;
  }

  /** `unchanged` says that K is the matrix that was last factorised. Afterwards v·r of any two systems is that of the solutions. */
  solve(K: Float64Array, systems: readonly LinearSystem[], unchanged = false): void {
    const { width } = this.space.kernels;
    let fresh = unchanged;
    const updated = fresh ? undefined : this.factor.update?.(K);
    if (updated !== undefined) {
      this.renewed(updated);
      fresh = true;
    }
    if (this.direct && !fresh) this.expire();
    if (this.waste > this.factor.cost) {
      this.renewed(this.factor.factorise(K, lanesOf(width, 1 / width)));
      fresh = true;
    }
    for (let first = 0; first < systems.length; first += GROUP) {
      const group = systems.slice(first, first + GROUP);
      if (!fresh || this.factor.shared) fresh = this.iterate(K, group) || fresh;
      else this.solveExactly(group);
    }
  }

  private renewed(positive: boolean): void {
    if (!positive) throw new Breakdown('its tangent matrix is not positive definite');
    this.waste = 0;
    this.primed = undefined;
  }

  private precondition(systems: readonly LinearSystem[], active: number[]): void {
    const wanted = active.filter((k) => k > 0 || systems[0].r !== this.primed);
    this.primed = undefined;
    if (wanted.length === 0) return;
    this.factor.solve(
      wanted.map((k) => this.space.of(k).z),
      wanted.map((k) => systems[k].r),
    );
  }

  private solveExactly(systems: readonly LinearSystem[]): void {
    const one = lanesOf(this.space.kernels.width, 1);
    this.precondition(systems, [...systems.keys()]);
    systems.forEach(({ v }, k) => this.space.kernels.combine(v, one, v, one, this.space.of(k).z));
  }

  /** True if it renewed the factor on the way. */
  private iterate(K: Float64Array, systems: readonly LinearSystem[]): boolean {
    const { kernels, pattern, free } = this.space;
    const one = lanesOf(kernels.width, 1);
    const ratio = (a: Lanes, b: Lanes, sign: number): Lanes =>
      a.map((value, lane) => (b[lane] > 0 ? (sign * value) / b[lane] : 0));
    const targets: Lanes[] = [];
    /** pᵀ K p of the last direction; zero restarts. */
    const curvatures = systems.map(() => lanesOf(kernels.width, 0));
    let active = [...systems.keys()];
    let renewals = 0;
    for (let iteration = 0, sinceRenewal = 0; active.length > 0; iteration++, sinceRenewal++) {
      this.precondition(systems, active);
      const excess = lanesOf(kernels.width, 0);
      active = active.filter((k) => {
        const { v, r } = systems[k];
        const { z, p, q } = this.space.of(k);
        const error = kernels.dot(free, r, z);
        if (error.some(Number.isNaN)) throw new Breakdown('its residual is not a number');
        targets[k] ??= error.map((initial, lane) => systems[k].target(initial, lane));
        const ahead = ratio(error, targets[k], 1);
        ahead.forEach((value, lane) => (excess[lane] = Math.max(excess[lane], value)));

        // The flexible form of β, since a single-precision factor is not quite linear.
        const beta = iteration > 0 ? ratio(kernels.dot(free, z, q), curvatures[k], -1) : curvatures[k];
        kernels.combine(p, one, z, beta, iteration > 0 ? p : z);
        kernels.multiply(q, pattern, K, p);
        curvatures[k] = kernels.dot(free, p, q);
        const alpha = ratio(error, curvatures[k], 1);
        kernels.combine(v, one, v, alpha, p);
        kernels.combine(
          r,
          one,
          r,
          alpha.map((value) => -value),
          q,
        );
        return ahead.some((value) => value > 1);
      });

      if (iteration >= (this.factor.shared ? UNAVOIDABLE : 1)) this.waste += Math.ceil(active.length / 2);
      if (active.length === 0 || this.waste <= this.factor.cost || (this.factor.shared && sinceRenewal < 25)) continue;
      // Lanes too unlike for one factor get it in turn, the slowest first.
      if (++renewals > 4 * kernels.width) throw new Breakdown('conjugate gradients stalled');
      const slowest = excess.indexOf(Math.max(...excess));
      const weights = one.map((_, lane) => Number(lane === slowest));
      this.renewed(this.factor.factorise(K, weights));
      for (const curvature of curvatures) curvature.fill(0);
      sinceRenewal = 0;
      if (this.factor.shared) this.expire();
      else this.solveExactly(active.splice(0).map((k) => systems[k]));
    }
    return renewals > 0;
  }
}
