import type { Powers } from '../fem/problem.js';
import type { CellSet, Downscale, Upscale } from './cell-set.js';

/** B comes from magnetostatic cells. The powers come from one dynamic solve for each accepted step. */
export class StaticCells implements CellSet {
  private last: Downscale | undefined;

  constructor(
    private readonly statics: CellSet,
    private readonly dynamics: CellSet,
    private readonly tolerance: number,
  ) {}

  solve(request: Downscale): Promise<Upscale> {
    this.last = request;
    return this.statics.solve(request);
  }

  async accept(): Promise<Powers> {
    if (this.last)
      await this.dynamics.solve({ ...this.last, newStep: true, accuracy: this.tolerance, wantTangent: false });
    await this.statics.accept();
    return this.dynamics.accept();
  }
}
