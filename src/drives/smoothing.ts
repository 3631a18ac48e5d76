import type { Noise } from './noise.js';

export interface Samples {
  readonly times: readonly number[];
  readonly values: readonly number[];
}

/**
 * A corner stays if it lowers the sum of squares by this many variances of the noise. A narrow feature has more
 * `places` to arise by chance, and steeper slopes, so it must stand out more.
 */
const significance = (places: number): number => 6 * Math.log(Math.max(places, 8));

/** Straight lines between some of the samples, the knots, fitted to all of them by least squares. Times must rise. */
class Spline {
  knots: number[];
  heights: number[];
  /** Σ w φ² of each knot's hat function φ. */
  private masses: number[];
  /** Those of the trapezoidal rule, with a mean of 1, so that the fit keeps the integral. */
  private readonly weights: number[];

  constructor(
    private readonly t: readonly number[],
    private readonly y: readonly number[],
    knots = [...t.keys()],
  ) {
    const last = t.length - 1;
    this.weights = t.map(
      (_, n) => (last * (t[Math.min(n + 1, last)] - t[Math.max(n - 1, 0)])) / (2 * (t[last] - t[0])),
    );
    [this.knots, this.heights, this.masses] = [knots, [], []];
    this.fit();
  }

  /** Solves the tridiagonal normal equations for the heights. */
  private fit(): void {
    const { t, y, knots, weights } = this;
    const [diagonal, beside, load] = [0, 1, 2].map(() => knots.map(() => 0));
    diagonal[0] = weights[0];
    load[0] = weights[0] * y[0];
    for (let k = 1; k < knots.length; k++) {
      const [from, width] = [t[knots[k - 1]], t[knots[k]] - t[knots[k - 1]]];
      for (let n = knots[k - 1] + 1; n <= knots[k]; n++) {
        const s = (t[n] - from) / width;
        diagonal[k - 1] += weights[n] * (1 - s) ** 2;
        diagonal[k] += weights[n] * s * s;
        beside[k] += weights[n] * s * (1 - s);
        load[k - 1] += weights[n] * (1 - s) * y[n];
        load[k] += weights[n] * s * y[n];
      }
    }
    this.masses = [...diagonal];
    for (let k = 1; k < knots.length; k++) {
      diagonal[k] -= beside[k] ** 2 / diagonal[k - 1];
      load[k] -= (beside[k] * load[k - 1]) / diagonal[k - 1];
    }
    for (let k = knots.length - 1; k >= 0; k--)
      load[k] = (load[k] - (k + 1 < knots.length ? beside[k + 1] * load[k + 1] : 0)) / diagonal[k];
    this.heights = load;
  }

  /** The line between the neighbours of knot k, at sample n. */
  private chord(k: number, n: number): number {
    const { t, knots, heights } = this;
    const share = (t[n] - t[knots[k - 1]]) / (t[knots[k + 1]] - t[knots[k - 1]]);
    return heights[k - 1] + (heights[k + 1] - heights[k - 1]) * share;
  }

  /** Moves each knot to where its hat φ explains most of the residual r of that line: (Σ w φ r)² / Σ w φ². */
  private slide(): void {
    const { t, y, knots, heights, weights } = this;
    const [tailLoad, tailMass] = [new Float64Array(t.length), new Float64Array(t.length)];
    for (let k = 1; k + 1 < knots.length; k++) {
      const [a, b] = [knots[k - 1], knots[k + 1]];
      tailLoad[b - 1] = tailMass[b - 1] = 0;
      for (let n = b - 1; n > a; n--) {
        tailLoad[n - 1] = tailLoad[n] + weights[n] * (t[b] - t[n]) * (y[n] - this.chord(k, n));
        tailMass[n - 1] = tailMass[n] + weights[n] * (t[b] - t[n]) ** 2;
      }
      let [headLoad, headMass, best] = [0, 0, -1];
      for (let n = a + 1; n < b; n++) {
        const left = t[n] - t[a];
        const right = t[b] - t[n];
        headLoad += weights[n] * left * (y[n] - this.chord(k, n));
        headMass += weights[n] * left ** 2;
        const load = headLoad / left + tailLoad[n] / right;
        const mass = headMass / left ** 2 + tailMass[n] / right ** 2;
        if (load ** 2 / mass <= best) continue;
        best = load ** 2 / mass;
        knots[k] = n;
        heights[k] = this.chord(k, n) + load / mass;
      }
    }
  }

  /** Drops knots that the noise explains, the weakest first and never two neighbours. False if there are none. */
  prune({ rms, memory, quantum }: Noise): boolean {
    const { t, knots, heights, masses } = this;
    const strengths = knots.map((n, k) => {
      if (k === 0 || k === knots.length - 1) return Infinity;
      // The variance of its height above the line between its neighbours, over that of the noise.
      const share = (t[n] - t[knots[k - 1]]) / (t[knots[k + 1]] - t[knots[k - 1]]);
      const variance = (j: number): number => Math.min(1, memory / masses[j]);
      const spread = variance(k) + (1 - share) ** 2 * variance(k - 1) + share ** 2 * variance(k + 1);
      const isStair = Math.min(share, 1 - share) < 0.2 || masses[k] < 10;
      const tolerance = Math.max(
        rms * Math.sqrt(significance(t.length * spread) * spread),
        (isStair ? 1.2 : 0.7) * quantum,
      );
      return Math.abs(heights[k] - this.chord(k, n)) / tolerance;
    });
    const dropped = knots.map(() => false);
    for (const limit of [0.1, 0.3, 1]) {
      strengths.forEach((strength, k) => {
        const isWeakest = limit < 0.3 || (strength <= strengths[k - 1] && strength <= strengths[k + 1]);
        if (strength < limit && isWeakest && !dropped[k - 1] && !dropped[k + 1]) dropped[k] = true;
      });
    }
    this.knots = knots.filter((_, k) => !dropped[k]);
    return this.knots.length < knots.length;
  }

  /** Σ w r² of the residual r. */
  private misfit(): number {
    const { t, y, knots, heights, weights } = this;
    let sum = 0;
    for (let k = 1; k < knots.length; k++) {
      const slope = (heights[k] - heights[k - 1]) / (t[knots[k]] - t[knots[k - 1]]);
      for (let n = knots[k - 1] + Number(k > 1); n <= knots[k]; n++)
        sum += weights[n] * (y[n] - heights[k] - slope * (t[n] - t[knots[k]])) ** 2;
    }
    return sum;
  }

  /** Two close knots can hold each other beside a corner, as a false step. One goes if the rest then fit as well. */
  merge({ rms, memory }: Noise): boolean {
    const { t, y, knots } = this;
    const count = knots.length;
    const width = (k: number): number => knots[k + 1] - knots[k];
    for (let k = 1; k + 2 < knots.length; k++) {
      if (3 * width(k) > Math.max(width(k - 1), width(k + 1))) continue;
      const near = knots.slice(Math.max(0, k - 2), k + 4);
      const [from, to] = [near[0], near[near.length - 1] + 1];
      const [both, one] = [near, near.filter((n) => n !== knots[k])].map(
        (some) =>
          new Spline(
            t.slice(from, to),
            y.slice(from, to),
            some.map((n) => n - from),
          ),
      );
      const allowed = both.misfit() + significance(t.length / width(k)) * memory * rms ** 2;
      for (let round = 0; round < 6 && one.misfit() > allowed; round++) one.settle();
      if (one.misfit() <= allowed) knots.splice(Math.max(0, k - 2), near.length, ...one.knots.map((n) => n + from));
    }
    return knots.length < count;
  }

  settle(): void {
    this.fit();
    this.slide();
    this.fit();
  }
}

function smoothPiece(times: readonly number[], values: readonly number[], noise: Noise): Samples {
  if (times.length < 3) return { times, values };
  const spline = new Spline(times, values);
  for (let calm = 0; calm < 4;) {
    calm = spline.prune(noise) || (calm === 2 && spline.merge(noise)) ? 0 : calm + 1;
    spline.settle();
  }
  return { times: spline.knots.map((n) => times[n]), values: spline.heights };
}

/**
 * A polyline with only the corners that stand out of the noise. Unlike a filter, it leaves the corners of a triangle and
 * the edges of a pulse sharp. It has the integral of the samples, and their jumps.
 */
export function smoothed({ times, values }: Samples, noise: Noise): Samples {
  if (noise.rms === 0) return { times, values };
  const starts = [...times.keys()].filter((n) => n === 0 || times[n] === times[n - 1]);
  const pieces = starts.map((start, k) =>
    smoothPiece(times.slice(start, starts.at(k + 1)), values.slice(start, starts.at(k + 1)), noise),
  );
  return { times: pieces.flatMap((piece) => piece.times), values: pieces.flatMap((piece) => piece.values) };
}
