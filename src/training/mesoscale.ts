import { CellFailure, type CellSet, type Downscale, type Upscale } from '../cell/cell-set.js';
import { ConvergenceError } from '../errors.js';
import type { Losses } from '../fem/operators.js';
import { CHUNK, DistributedCells, type SavedCells } from '../ranks/distributed-cells.js';
import type { CellModels } from './cell-models.js';
import { cellsOf, cellTolerance, dimensionOf, slackOf, type Composite } from '../macro/model.js';
import { Monitor, type Errors, type SavedMonitor } from './monitor.js';
import { stepsPerPeriod } from '../drives/time-grid.js';

/** The reduced cells of a composite have strayed from their full twins. */
class ToleranceMissed extends Error {
  constructor(
    readonly composite: Composite,
    fault: string,
  ) {
    super(`the reduced cells of "${composite.name}" ${fault}`);
  }
}

export interface SavedMesoscale {
  readonly cells: SavedCells;
  readonly monitors: readonly SavedMonitor[];
}

/** The share of the tolerance that the twins may show: they are only a sample. */
const SAFETY = 0.8;

/** All cells of a run, with a monitor on each composite that is reduced. */
export class Mesoscale implements CellSet {
  private last: [Downscale, Upscale] | undefined;

  private constructor(
    readonly cells: DistributedCells,
    private readonly monitors: ReadonlyMap<Composite, Monitor>,
    private readonly models: CellModels,
  ) {}

  static async create(models: CellModels): Promise<Mesoscale> {
    const { model, ranks } = models;
    const composites = cellsOf(model);
    const cells = await DistributedCells.create(
      ranks,
      composites.map((composite) => models.current(composite)),
      true,
    );
    const monitors = new Map<Composite, Monitor>();
    for (const composite of new Set(composites)) {
      if (models.current(composite) === models.exact(composite)) continue;
      const own = [...composites.keys()].filter((cell) => composites[cell] === composite);
      const twins = await DistributedCells.create(
        ranks,
        own.slice(0, CHUNK).map(() => models.exact(composite)),
        false,
      );
      monitors.set(composite, new Monitor(twins, own, dimensionOf(model), stepsPerPeriod(model.time)));
    }
    return new Mesoscale(cells, monitors, models);
  }

  observedErrors(composite: Composite): Errors | undefined {
    return this.monitors.get(composite)?.observed;
  }

  /** What a better reduced model might mend of an error that ended the time loop. */
  missOf(error: unknown): ToleranceMissed | undefined {
    if (error instanceof ToleranceMissed) return error;
    const failure = error instanceof ConvergenceError ? error.cause : undefined;
    const composite = failure instanceof CellFailure ? cellsOf(this.models.model)[failure.cell] : undefined;
    return composite && this.monitors.has(composite) ? new ToleranceMissed(composite, 'do not converge') : undefined;
  }

  async solve(request: Downscale): Promise<Upscale> {
    const result = await this.cells.solve(request);
    this.last = [request, result];
    return result;
  }

  async confirm(accuracy: number): Promise<void> {
    if (!this.last) return;
    const request = { ...this.last[0], accuracy, newStep: false, wantTangent: false, final: true };
    if (this.models.model.settings.cellModel === 'static') await this.cells.solve(request);
    const rougher = { ...request, accuracy: accuracy * slackOf(this.models.model) };
    for (const monitor of this.monitors.values()) await monitor.solve(rougher);
  }

  /** @throws ToleranceMissed */
  async accept(): Promise<Losses> {
    const allowed = SAFETY * cellTolerance(this.models.model);
    const powers = await this.cells.accept();
    for (const [composite, monitor] of this.monitors) {
      if (this.last) await monitor.check(this.last[1].B, powers);
      const error = Math.max(...Object.values(monitor.observed));
      if (!(error <= allowed)) throw new ToleranceMissed(composite, `are ${error.toExponential(1)} off full order`);
    }
    return powers;
  }

  async save(): Promise<SavedMesoscale> {
    const monitors = [];
    for (const monitor of this.monitors.values()) monitors.push(await monitor.save());
    return { cells: await this.cells.save(), monitors };
  }

  restore({ cells, monitors }: SavedMesoscale): void {
    this.cells.restore(cells);
    [...this.monitors.values()].forEach((monitor, k) => monitor.restore(monitors[k]));
  }

  async release(): Promise<void> {
    for (const cells of [this.cells, ...[...this.monitors.values()].map(({ twins }) => twins)]) await cells.release();
  }
}
