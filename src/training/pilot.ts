import { emptyLosses, emptyUpscale, pick, type CellSet, type Downscale, type Upscale } from '../cell/cell-set.js';
import type { Losses } from '../fem/operators.js';
import { dot } from '../linalg/dense.js';
import { MU_0 } from '../materials/law.js';

/** A composite at rest, roughly: B = μ0 H + J(s) A² H / s, with s = |A H|. The diagonal A is small across sheets. */
export interface Curve {
  readonly A: Float64Array;
  /** At each s in `STRENGTHS`. */
  readonly J: Float64Array;
}

/** A/m: from the linear range of any steel to deep saturation. */
export const STRENGTHS: Float64Array = new Float64Array(24).map((_, k) => 3e6 * 2 ** (k - 23));

/** J/s and dJ/ds, from power laws between the points. */
function slopesOf(J: Float64Array, s: number): [number, number] {
  const k = Math.floor(Math.log2(s / STRENGTHS[0]));
  if (k < 0) return [J[0] / STRENGTHS[0], J[0] / STRENGTHS[0]];
  if (k >= J.length - 1) return [J[J.length - 1] / s, 0];
  const power = Math.log2(J[k + 1] / J[k]);
  const chi = (J[k] * (s / STRENGTHS[k]) ** power) / s;
  return [chi, power * chi];
}

/** Stands in for the cells with such curves, to learn cheaply which fields they will see. */
export class PilotCells implements CellSet {
  /** Each accepted step, with H of the watched cells alone. */
  readonly steps: Downscale[] = [];
  private last: Downscale | undefined;

  /** `curves` has an entry for each cell. */
  constructor(
    private readonly curves: readonly Curve[],
    private readonly dim: number,
    private readonly watched: readonly number[],
  ) {}

  solve(request: Downscale): Promise<Upscale> {
    const { dim, curves } = this;
    const { H } = (this.last = request);
    const result = emptyUpscale(curves.length, dim);
    const u = new Float64Array(dim);
    curves.forEach(({ A, J }, cell) => {
      for (let a = 0; a < dim; a++) u[a] = A[a] * H[cell * dim + a];
      const s = Math.sqrt(dot(u, u)) + 1e-100;
      const [chi, slope] = slopesOf(J, s);
      for (let a = 0; a < dim; a++) {
        result.B[cell * dim + a] = MU_0 * H[cell * dim + a] + chi * A[a] * u[a];
        for (let c = 0; c < dim; c++) {
          const isotropic = (a === c ? chi : 0) + ((slope - chi) * u[a] * u[c]) / s ** 2;
          result.T[(cell * dim + a) * dim + c] = (a === c ? MU_0 : 0) + A[a] * isotropic * A[c];
        }
      }
    });
    return Promise.resolve(result);
  }

  accept(): Promise<Losses> {
    if (this.last) this.steps.push({ ...this.last, H: pick(this.last.H, this.dim, this.watched) });
    return Promise.resolve(emptyLosses(this.curves.length));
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
