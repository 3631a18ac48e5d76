import type { Powers } from '../fem/problem.js';
import { interleave, separate, type Downscale, type LocalCells, type Upscale } from './cell-set.js';

/** B comes from magnetostatic cells. The powers come from one dynamic solve for each accepted step. */
export class StaticCells implements LocalCells {
  private last: Downscale | undefined;

  constructor(
    private readonly statics: LocalCells,
    private readonly dynamics: LocalCells,
    private readonly tolerance: number,
  ) {}

  get stateSize(): number {
    return this.statics.stateSize + this.dynamics.stateSize;
  }

  save(): Float64Array {
    const statics = this.statics.save();
    return interleave(statics.length / this.statics.stateSize, [statics, this.dynamics.save()]);
  }

  restore(states: Float64Array): void {
    const [statics, dynamics] = separate(states, [this.statics.stateSize, this.dynamics.stateSize]);
    this.statics.restore(statics);
    this.dynamics.restore(dynamics);
  }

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
