import type { Losses } from '../fem/operators.js';
import { interleave, separate, type Downscale, type LocalCells, type Upscale } from './cell-set.js';

/** δ over |H|: the difference keeps about four digits against both curvature and the cells' own error. */
const PERTURBATION = 1e-4;

/** The paper's tangent: forward differences of magnetostatic cells, one for each axis. */
export class DifferencedCells implements LocalCells {
  private last: { request: Downscale; result: Upscale } | undefined;
  private staticsBegun = false;

  /** Static cells that `remember` follow the accepted steps, and are a part of the state. */
  constructor(
    private readonly cells: LocalCells,
    private readonly statics: LocalCells,
    private readonly dim: number,
    private readonly remember: boolean,
  ) {}

  get stateSize(): number {
    return this.cells.stateSize + (this.remember ? this.statics.stateSize : 0);
  }

  save(): Float64Array {
    const states = this.cells.save();
    return this.remember ? interleave(states.length / this.cells.stateSize, [this.statics.save(), states]) : states;
  }

  restore(states: Float64Array): void {
    const [statics, cells] = separate(states, [this.stateSize - this.cells.stateSize, this.cells.stateSize]);
    if (this.remember) this.statics.restore(statics);
    this.cells.restore(cells);
  }

  async solve(request: Downscale): Promise<Upscale> {
    const { H } = request;
    if (request.newStep && this.remember) this.staticsBegun = false;
    if (request.newStep || request.final || !this.last?.request.H.every((value, k) => value === H[k])) {
      this.last = { request: { ...request, H: H.slice() }, result: await this.cells.solve(request) };
    }
    return request.wantTangent ? { ...this.last.result, T: await this.tangent(request) } : this.last.result;
  }

  async accept(): Promise<Losses> {
    if (this.remember && this.last) {
      await this.statics.solve({ ...this.last.request, newStep: !this.staticsBegun });
      await this.statics.accept();
    }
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
    // A static cell with no memory stays in one step. Each solve starts from the one before.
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
