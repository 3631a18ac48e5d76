import type { CellSet } from '../cell/cell-set.js';
import { AXES, valueAt, type DrivenCellModel } from './model.js';
import type { Simulation, Solution } from './simulation.js';

/** One cell under a given macroscale field H(t). A 2D cell reports z components of zero. */
export class DrivenCell implements Simulation {
  constructor(
    private readonly model: DrivenCellModel,
    private readonly frequency: number,
    private readonly tolerance: number,
    private readonly cells: CellSet,
  ) {}

  async step(t: number, dt: number): Promise<Solution> {
    const H = Float64Array.from(this.model.field, (component) => valueAt(component, this.frequency, t));
    const { B, history } = await this.cells.solve({
      dt,
      newStep: true,
      accuracy: this.tolerance,
      wantTangent: false,
      H,
    });
    const { joule, magnetic } = await this.cells.accept();
    const [fields, fluxes] = [H, B].map((vector) => AXES.map((_, a) => vector.at(a) ?? 0));
    return { values: [...fields, ...fluxes, joule[0], magnetic[0]], history };
  }

  describe(): string {
    return 'the cell';
  }
}
