import type { Powers } from '../fem/operators.js';
import type { CellSet, Downscale, LocalCells, Upscale } from './cell-set.js';

/** δ over |H|: the difference keeps about four digits against both curvature and the cells' own error. */
const PERTURBATION = 1e-4;

/** The paper's tangent: forward differences of magnetostatic cells, one for each axis. */
export class DifferencedCells implements LocalCells {
  private last: { H: Float64Array; result: Upscale } | undefined;
  private staticsBegun = false;

  constructor(
    private readonly cells: LocalCells,
    private readonly statics: CellSet,
    private readonly dim: number,
  ) {}

  get stateSize(): number {
    return this.cells.stateSize;
  }

  save(): Float64Array {
    return this.cells.save();
  }

  restore(states: Float64Array): void {
    this.cells.restore(states);
  }

  async solve(request: Downscale): Promise<Upscale> {
    const { H } = request;
    if (request.newStep || request.final || !this.last?.H.every((value, k) => value === H[k])) {
      this.last = { H: H.slice(), result: await this.cells.solve(request) };
    }
    return request.wantTangent ? { ...this.last.result, T: await this.tangent(request) } : this.last.result;
  }

  accept(): Promise<Powers> {
    return this.cells.accept();
  }

  private async tangent(request: Downscale): Promise<Float64Array> {
    const { dim, statics } = this;
    const { H } = request;
    const cellOf = (k: number): number => Math.floor(k / dim);
    const deltas = Array.from(
      { length: H.length / dim },
      (_, cell) => PERTURBATION * Math.max(1, Math.hypot(...H.subarray(cell * dim, (cell + 1) * dim))),
    );
    // A static cell has no memory, so it stays in one step, and starts each solve from the one before.
    const { B } = await statics.solve({ ...request, newStep: !this.staticsBegun });
    this.staticsBegun = true;
    const T = new Float64Array(H.length * dim);
    for (let c = 0; c < dim; c++) {
      const moved = H.map((value, k) => value + (k % dim === c ? deltas[cellOf(k)] : 0));
      const { B: movedB } = await statics.solve({ ...request, newStep: false, H: moved });
      // The exact tangent is symmetric, and Cholesky needs this one to be.
      movedB.forEach((value, k) => {
        const half = (value - B[k]) / deltas[cellOf(k)] / 2;
        T[k * dim + c] += half;
        T[(cellOf(k) * dim + c) * dim + (k % dim)] += half;
      });
    }
    return T;
  }
}
