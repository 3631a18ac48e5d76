import type { CellSet } from '../cell/cell-set.js';
import type { Iteration } from '../fem/step/newton.js';
import type { Stride } from '../fem/step/stride.js';
import { dot } from '../linalg/dense.js';
import { AXES, type DrivenCellModel } from './model.js';
import type { Simulation, Solution } from './simulation.js';
import { valueAt } from '../drives/waveform.js';

/** One cell under a given macroscale field H(t). A 2D cell reports z components of zero. */
export class DrivenCell implements Simulation {
  private last: Record<'H' | 'B', Float64Array> = { H: new Float64Array(0), B: new Float64Array(0) };

  constructor(
    private readonly model: DrivenCellModel,
    private readonly cells: CellSet,
  ) {}

  async solve(t: number, stride: Stride, tolerance: number): Promise<readonly Iteration[]> {
    const H = Float64Array.from(this.model.field, (component) => valueAt(component, t, stride.dt));
    const { B, history } = await this.cells.solve({
      ...stride,
      newStep: true,
      accuracy: tolerance,
      wantTangent: false,
      H,
    });
    await this.cells.confirm?.(tolerance);
    this.last = { H, B };
    return history;
  }

  async accept(): Promise<Solution> {
    const { H, B } = this.last;
    const { joule, magnetic } = await this.cells.accept();
    const [fields, fluxes] = [H, B].map((vector) => AXES.map((_, a) => vector.at(a) ?? 0));
    const frame = { x: new Float64Array(0), H, B, joule, energy: dot(H, B), loss: joule[0] };
    return { values: [...fields, ...fluxes, joule[0], magnetic[0]], frame };
  }

  describe(): string {
    return 'the cell';
  }
}
