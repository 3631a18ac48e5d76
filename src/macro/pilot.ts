import { emptyUpscale, pick, type CellSet, type Downscale, type Upscale } from '../cell/cell-set.js';
import type { Powers } from '../fem/problem.js';
import { MU_0 } from '../materials/law.js';

/** |B| of a composite at rest, at each of the field strengths in `STRENGTHS`. */
export type Curve = Float64Array;

/** A/m: from the linear range of any composite to deep saturation. */
export const STRENGTHS: Float64Array = new Float64Array(16).map((_, k) => 3e6 * 2 ** (k - 15));

/** B/H and dB/dH, from power laws between the points. */
function slopesOf(curve: Curve, strength: number): [number, number] {
  const k = Math.floor(Math.log2(strength / STRENGTHS[0]));
  if (k < 0) return [curve[0] / STRENGTHS[0], curve[0] / STRENGTHS[0]];
  const last = STRENGTHS.length - 1;
  if (k >= last) return [(curve[last] + MU_0 * (strength - STRENGTHS[last])) / strength, MU_0];
  const power = Math.log2(curve[k + 1] / curve[k]);
  const mu = (curve[k] * (strength / STRENGTHS[k]) ** power) / strength;
  return [mu, power * mu];
}

/** Stands in for the cells with isotropic curves, to learn cheaply which fields they will see. */
export class PilotCells implements CellSet {
  /** H of the watched cells at each accepted step, [step][cell][dim]. */
  readonly fields: Float64Array[] = [];
  private H: Float64Array = new Float64Array(0);

  /** `curves` has an entry for each cell. */
  constructor(
    private readonly curves: readonly Curve[],
    private readonly dim: number,
    private readonly watched: readonly number[],
  ) {}

  solve({ H }: Downscale): Promise<Upscale> {
    const { dim, curves } = this;
    const result = emptyUpscale(curves.length, dim);
    this.H = H;
    curves.forEach((curve, cell) => {
      const h = H.subarray(cell * dim, (cell + 1) * dim);
      const strength = Math.hypot(...h) + 1e-100;
      const [mu, slope] = slopesOf(curve, strength);
      for (let a = 0; a < dim; a++) {
        result.B[cell * dim + a] = mu * h[a];
        for (let c = 0; c < dim; c++) {
          result.T[(cell * dim + a) * dim + c] = (a === c ? mu : 0) + ((slope - mu) * h[a] * h[c]) / strength ** 2;
        }
      }
    });
    return Promise.resolve(result);
  }

  accept(): Promise<Powers> {
    this.fields.push(pick(this.H, this.dim, this.watched));
    return Promise.resolve(emptyUpscale(this.curves.length, this.dim));
  }
}

/** Some cells whose fields over time are as unlike as can be, the strongest first. */
export function mostUnlike(fields: readonly Float64Array[], dim: number, count: number): number[] {
  const distances = (to?: number): Float64Array => {
    const squares = new Float64Array(fields[0].length / dim);
    for (const H of fields) {
      for (let k = 0; k < H.length; k++)
        squares[Math.floor(k / dim)] += (H[k] - (to === undefined ? 0 : H[to * dim + (k % dim)])) ** 2;
    }
    return squares;
  };
  const chosen: number[] = [];
  for (let nearest = distances(); chosen.length < Math.min(count, nearest.length);) {
    const next = nearest.indexOf(Math.max(...nearest));
    chosen.push(next);
    const fresh = distances(next);
    nearest = nearest.map((square, cell) => (cell === next ? -1 : Math.min(square, fresh[cell])));
  }
  return chosen;
}
