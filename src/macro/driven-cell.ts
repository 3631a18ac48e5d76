import type { CellSet } from '../cell/cell-set.js';
import type { SolverSettings } from '../cell/model.js';
import { valueAt } from '../drives/waveform.js';
import type { Backend } from '../fem/backend.js';
import type { Iteration } from '../fem/step/newton.js';
import type { Stride } from '../fem/step/stride.js';
import { dot } from '../linalg/dense.js';
import { FluxDrive } from './flux-drive.js';
import { AXES, makesHeat, type DrivenCellModel } from './model.js';
import type { MacroState, Simulation, Solution } from './simulation.js';

/** One cell under a given H(t) or B(t). A 2D cell reports z components of zero. */
export class DrivenCell implements Simulation {
  private last: Record<'H' | 'B', Float64Array> = { H: new Float64Array(0), B: new Float64Array(0) };
  private readonly drive: FluxDrive | undefined;

  constructor(
    backend: Backend,
    private readonly model: DrivenCellModel,
    { maxIterations }: SolverSettings,
    private readonly cells: CellSet,
  ) {
    if (model.imposes === 'B') this.drive = new FluxDrive(backend, cells, 1, model.field.length, maxIterations);
  }

  async solve(t: number, stride: Stride, tolerance: number): Promise<readonly Iteration[]> {
    const { drive, cells } = this;
    const given = Float64Array.from(this.model.field, (component) => valueAt(component, t, stride.dt));
    let history: readonly Iteration[];
    if (drive) {
      history = await drive.solve(given, stride, tolerance);
      this.last = drive.solution;
    } else {
      const result = await cells.solve({ ...stride, newStep: true, accuracy: tolerance, wantTangent: false, H: given });
      [history, this.last] = [result.history, { H: given, B: result.B }];
    }
    await cells.confirm?.(tolerance);
    return history;
  }

  async accept(): Promise<Solution> {
    const { H, B } = this.last;
    const { joule, magnetic, hysteresis, excess } = await this.cells.accept();
    this.drive?.accept();
    const [fields, fluxes] = [H, B].map((vector) => AXES.map((_, a) => vector.at(a) ?? 0));
    const heat = makesHeat(this.model) ? { hysteresis, excess } : undefined;
    const loss = joule[0] + hysteresis[0] + excess[0];
    return {
      values: [...fields, ...fluxes, joule[0], magnetic[0], ...(heat ? [hysteresis[0], excess[0]] : [])],
      frame: { x: new Float64Array(0), H, B, joule, heat, energy: dot(H, B), loss },
    };
  }

  save(): MacroState | undefined {
    return this.drive?.save();
  }

  restore(state: MacroState): void {
    this.drive?.restore(state);
  }

  describe(): string {
    return 'the cell';
  }
}
