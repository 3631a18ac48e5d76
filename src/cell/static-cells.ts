import type { Losses } from '../fem/operators.js';
import { interleave, separate, type Downscale, type LocalCells, type Upscale } from './cell-set.js';

/** B comes from magnetostatic cells. The powers come from one dynamic solve for each accepted step. */
export class StaticCells implements LocalCells {
  private last: { request: Downscale; result: Upscale } | undefined;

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

  async solve(request: Downscale): Promise<Upscale> {
    const known = request.final && !request.newStep ? this.last?.result : undefined;
    const result = known ?? (await this.statics.solve(request));
    if (request.final) await this.dynamics.solve({ ...request, newStep: true });
    this.last = { request, result };
    return result;
  }

  async accept(): Promise<Losses> {
    const request = this.last?.request;
    if (request && !request.final)
      await this.solve({ ...request, newStep: false, final: true, accuracy: this.tolerance });
    await this.statics.accept();
    return this.dynamics.accept();
  }
}
