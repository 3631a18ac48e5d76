// A material along one line, as shells of one law from the outside in. Shell i has the field h_i and the share v_i of
// the volume, and Φ_i = Σ_{j ≥ i} v_j J(h_j) is the polarisation within it:
//
//   H − h_0 = γ Φ_0 + r_0 dΦ_0/dt,   h_{i−1} − h_i = r_i dΦ_i/dt,   B = μ0 H + Φ_0,   eddy power = Σ r_i (dΦ_i/dt)²
//
// A plain material is exactly one shell with γ = r = 0. With more, it stands in for a sheet or a grain during a fit.
import type { Kernels } from '../../fem/kernels.js';
import { paddedCount } from '../../fem/medium.js';
import { withHysteresis } from '../../materials/hysteresis.js';
import { memoryOf, MU_0, type Law } from '../../materials/law.js';
import { emptyReading, FOR_EVER, type Cycle, type Reading, type Tester } from './cycle.js';
import { innerField } from './statics.js';

export interface Ladder {
  /** v */
  readonly shares: readonly number[];
  /** r, in S m. Only the first may be zero. */
  readonly drags: readonly number[];
  /** γ, in A/m per T. */
  readonly gap: number;
}

export const PLAIN: Ladder = { shares: [1], drags: [0], gap: 0 };

/** The fields of each step. With those of nearly the same material, one Newton iteration a step is enough. */
export type Tape = Float64Array[];

/** The imbalance of flux, over the amplitude, before the last correction. */
const TOLERANCE = 2e-5;
const MOST_ITERATIONS = 100;

/** A specimen's search along its Newton step, for where the slope of the convex potential vanishes. */
class Search {
  open = true;
  decrement = 0;
  length = 0;
  low = 0;
  lowSlope = 0;
  high = 0;
  highSlope = 0;

  begin(decrement: number): void {
    this.decrement = decrement;
    this.length = this.high = 1;
    this.low = 0;
    this.lowSlope = -decrement;
  }

  /** How much further to go. Zero if the present length will do. */
  next(slope: number): number {
    const { length, decrement } = this;
    if (slope > 0.5 * decrement) [this.high, this.highSlope] = [length, slope];
    else if (length < 1 && slope < -0.5 * decrement) [this.low, this.lowSlope] = [length, slope];
    else return 0;
    const secant = this.lowSlope / (this.lowSlope - this.highSlope);
    this.length = this.low + (this.high - this.low) * Math.min(Math.max(secant, 0.1), 0.9);
    return this.length - length;
  }
}

/** Arrays are [specimen][shell], and all their points go through the law's kernel together. */
export class LadderTester implements Tester {
  readonly tape: Tape = [];
  private readonly law: Law;
  private readonly arrays: Record<
    'h' | 'dt' | 'J' | 'T' | 'heat' | 'memory' | 'within' | 'move' | 'rate',
    Float64Array
  >;
  /** Of one specimen: the imbalance of each shell, the pivots, and Δt/r. */
  private readonly work: Record<'residual' | 'pivot' | 'link', Float64Array>;
  private readonly searches: Search[];
  private readonly reading: Reading;
  private readonly origin: Float64Array;
  private readonly lastFlux: Float64Array;
  private steps = 0;

  constructor(
    private readonly kernels: Kernels,
    law: Law,
    private readonly ladder: Ladder,
    readonly cycles: readonly Cycle[],
    private readonly replay?: Tape,
  ) {
    this.law = law.parts ? law : withHysteresis(law, [{ weight: 1, pinning: 0 }]);
    const shells = ladder.shares.length;
    const count = paddedCount(cycles.length * shells);
    const rows = [1, 1, 1, 1, 2, memoryOf(this.law, 1), 1, 1, 1];
    const all = kernels.allocate(count * rows.reduce((sum, each) => sum + each));
    let end = 0;
    const [h, dt, J, T, heat, memory, within, move, rate] = rows.map((n) => all.subarray(end, (end += n * count)));
    this.arrays = { h, dt: dt.fill(FOR_EVER), J, T, heat, memory, within, move, rate };
    const [residual, pivot, link] = [0, 1, 2].map(() => new Float64Array(shells + 1));
    this.work = { residual, pivot, link };
    this.searches = cycles.map(() => new Search());
    this.reading = emptyReading(cycles.length);
    [this.origin, this.lastFlux] = [0, 1].map(() => new Float64Array(cycles.length));
  }

  start(): Promise<void> {
    const { law, cycles, ladder } = this;
    const { h, dt, J, heat, memory, within } = this.arrays;
    const { shares, gap } = ladder;
    const fill = shares.reduce((sum, share) => sum + share);
    cycles.forEach(({ bias }, k) => {
      const inner = Math.sign(bias) * innerField(law, gap * fill, Math.abs(bias));
      h.fill(inner, k * shares.length, (k + 1) * shares.length);
    });
    // Without a gap, a part that stays stuck has no say in the loss. So all start at the bias, to which the others creep.
    const parts = law.parts?.map((value, k) => (gap === 0 && k % 4 > 0 ? 0 : value));
    this.kernels.respond({ ...law, parts }, { dim: 1, h, memory, dt }, { J, heat });
    cycles.forEach(({ of, bias }, k) => {
      const first = k * shares.length;
      for (let i = shares.length - 1, sum = 0; i >= 0; i--) within[first + i] = sum += shares[i] * J[first + i];
      this.origin[k] = within[first] + (of === 'B' ? MU_0 * bias : 0);
    });
    return Promise.resolve();
  }

  step(flux: Float64Array, lengths: Float64Array, turns: boolean): Promise<Reading> {
    const { kernels, law, searches, lastFlux, replay } = this;
    const { h, dt, J, T, heat, memory, rate } = this.arrays;
    const shells = this.ladder.shares.length;
    const before = replay ? undefined : h.slice();
    for (let k = 0, p = 0; k < flux.length; k++) {
      searches[k].open = true;
      searches[k].decrement = 0;
      for (let i = 0; i < shells; i++, p++) {
        dt[p] = lengths[k];
        if (!turns) h[p] += rate[p] * (flux[k] - lastFlux[k]);
      }
    }
    if (replay) h.set(replay[this.steps++]);
    const points = { dim: 1, h, memory, dt };
    for (let iteration = 0, open = true; open && iteration < MOST_ITERATIONS; iteration++) {
      kernels.respond(law, points, { J, T });
      open = false;
      for (let k = 0; k < flux.length; k++) if (searches[k].open && this.improve(k, flux[k])) open = true;
    }
    kernels.respond(law, points, { J, heat });
    if (before) {
      this.tape.push(h.slice());
      for (let p = 0; p < flux.length * shells; p++) {
        const change = flux[Math.floor(p / shells)] - lastFlux[Math.floor(p / shells)];
        rate[p] = change === 0 ? 0 : (h[p] - before[p]) / change;
      }
    }
    lastFlux.set(flux);
    for (let k = 0; k < flux.length; k++) this.read(k);
    return Promise.resolve(this.reading);
  }

  /** One iteration on a specimen, whose equations are tridiagonal. Says whether it needs more. */
  private improve(k: number, flux: number): boolean {
    const { h, dt, J, T, within, move } = this.arrays;
    const { residual, pivot, link } = this.work;
    const { shares, drags, gap } = this.ladder;
    const shells = shares.length;
    const first = k * shells;
    const search = this.searches[k];
    // The imposed flux is Φ_0 + μ H, which gives Φ_0 for any h_0.
    const mu = this.cycles[k].of === 'B' ? MU_0 : 0;
    const drag = drags[0] / dt[first];
    const scale = 1 / (1 + mu * (gap + drag));
    let outer = scale * (this.origin[k] + flux - mu * (h[first] - drag * within[first]));
    let imbalance = 0;
    let slope = 0;
    link[0] = scale * mu;
    for (let i = 0, p = first; i < shells; i++, p++) {
      link[i + 1] = i + 1 < shells ? dt[p] / drags[i + 1] : 0;
      const inner = i + 1 < shells ? within[p + 1] + link[i + 1] * (h[p] - h[p + 1]) : 0;
      residual[i] = shares[i] * J[p] - outer + inner;
      outer = inner;
      imbalance += Math.abs(residual[i]);
      slope += residual[i] * move[p];
    }
    const done = this.replay !== undefined || !(imbalance > TOLERANCE * this.cycles[k].amplitude);
    const further = search.decrement > 0 && !done ? search.next(slope) : 0;
    if (further !== 0) {
      for (let p = first; p < first + shells; p++) h[p] += further * move[p];
      return true;
    }

    let decrement = 0;
    for (let i = shells - 1; i >= 0; i--) {
      const passed = i + 1 < shells ? link[i + 1] / pivot[i + 1] : 0;
      pivot[i] = shares[i] * (T[first + i] + 1e-6 * MU_0) + link[i] + link[i + 1] * (1 - passed);
      residual[i] += passed * residual[i + 1];
      decrement += (residual[i] * residual[i]) / pivot[i];
    }
    for (let i = 0, p = first; i < shells; i++, p++) {
      move[p] = ((i > 0 ? link[i] * move[p - 1] : 0) - residual[i]) / pivot[i];
      h[p] += move[p];
    }
    search.begin(decrement);
    return (search.open = !done);
  }

  private read(k: number): void {
    const { h, dt, J, heat, within } = this.arrays;
    const { shares, drags, gap } = this.ladder;
    const first = k * shares.length;
    let [sum, speed, eddy, hysteresis, excess] = [0, 0, 0, 0, 0];
    for (let i = shares.length - 1, p = first + i; i >= 0; i--, p--) {
      sum += shares[i] * J[p];
      speed = (sum - within[p]) / dt[p];
      within[p] = sum;
      eddy += drags[i] * speed * speed;
      hysteresis += shares[i] * heat[p];
      excess += shares[i] * heat[h.length + p];
    }
    const { reading } = this;
    const fault = this.searches[k].open ? NaN : 0;
    reading.H[k] = h[first] + gap * sum + drags[0] * speed + fault;
    reading.B[k] = sum + MU_0 * reading.H[k];
    reading.eddy[k] = eddy;
    reading.hysteresis[k] = hysteresis + fault;
    reading.excess[k] = excess;
  }
}
