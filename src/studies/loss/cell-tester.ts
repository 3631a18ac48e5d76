import { emptyUpscale, type CellSet, type Downscale, type Upscale } from '../../cell/cell-set.js';
import { operatorsOfCell, type SolverSettings } from '../../cell/model.js';
import { NewtonCells } from '../../cell/newton-cells.js';
import { octantOf } from '../../cell/octant.js';
import type { Backend } from '../../fem/backend.js';
import type { Losses, Operators } from '../../fem/operators.js';
import { strideOf } from '../../fem/step/stride.js';
import { Workspace } from '../../fem/step/workspace.js';
import { FluxDrive } from '../../macro/flux-drive.js';
import { MU_0 } from '../../materials/law.js';
import { measureOf } from '../../mesh/mesh.js';
import { emptyReading, FOR_EVER, type Cycle, type Reading, type Tester } from './cycle.js';
import type { CellSpecimen } from './specimen.js';

const SETTINGS: SolverSettings = {
  scheme: 'monolithic',
  cellModel: 'dynamic',
  integrator: 'backward-euler',
  backend: 'auto',
  tolerance: 3e-4,
  maxIterations: 300,
  paper: { residual: 0, increment: 0, powers: 0, cellResidual: 0 },
};

/** The part of a cell that is solved. Its port `axis` takes H · `length`. */
export interface Solved {
  readonly operators: Operators;
  readonly volume: number;
  readonly length: number;
  readonly axis: number;
}

export function solvedPart(backend: Backend, { cell, mirrored, axis }: CellSpecimen): Solved {
  const volume = measureOf(cell.mesh);
  return mirrored
    ? { ...octantOf(backend, cell), volume: volume / 2 ** cell.mesh.dim, axis: 0 }
    : { operators: operatorsOfCell(backend, cell), volume, length: 1, axis };
}

/**
 * Cells as the drive sees them: along one axis, counted from their bias, and with each flux over the square of its
 * amplitude, so that a weak cycle is solved as well as a strong one beside it.
 */
class AlongAxis implements CellSet {
  /** The specimens' own B, and the imposed flux at the bias. */
  readonly B: Float64Array;
  readonly origin: Float64Array;

  constructor(
    private readonly cells: CellSet,
    private readonly part: Solved,
    private readonly share: number,
    private readonly cycles: readonly Cycle[],
  ) {
    [this.B, this.origin] = [0, 1].map(() => new Float64Array(cycles.length));
  }

  async solve(request: Downscale): Promise<Upscale> {
    const { cycles, share } = this;
    const { operators, length, axis } = this.part;
    const ports = operators.size - operators.free;
    const H = new Float64Array(cycles.length * ports);
    cycles.forEach(({ bias }, k) => (H[k * ports + axis] = (bias + request.H[k]) * length));
    const whole = await this.cells.solve({ ...request, H });
    const { B, T } = emptyUpscale(cycles.length, 1);
    cycles.forEach(({ bias, of, amplitude }, k) => {
      const port = k * ports + axis;
      const vacuum = MU_0 * (bias + request.H[k]);
      const J = (whole.B[port] * length - vacuum) / share;
      const chi = Math.max((whole.T[port * ports + axis] * length ** 2 - MU_0) / share, 1e-3 * MU_0);
      this.B[k] = J + vacuum;
      B[k] = ((of === 'B' ? J + vacuum : J) - this.origin[k]) / amplitude ** 2;
      T[k] = (of === 'B' ? chi + MU_0 : chi) / amplitude ** 2;
    });
    return { ...whole, B, T };
  }

  accept(): Promise<Losses> {
    return this.cells.accept();
  }
}

/** Its cycles must have the same durations. A step that fails throws. */
class CellTester implements Tester {
  private readonly drive: FluxDrive;
  private readonly reading: Reading;
  private lastDt = 0;

  constructor(
    backend: Backend,
    private readonly cells: AlongAxis,
    private readonly share: number,
    readonly cycles: readonly Cycle[],
  ) {
    this.drive = new FluxDrive(backend, cells, cycles.length, 1, SETTINGS.maxIterations);
    this.reading = emptyReading(cycles.length);
  }

  async start(): Promise<void> {
    const { cells, cycles } = this;
    if (cycles.every(({ bias }) => bias === 0)) return;
    const stride = strideOf('backward-euler', FOR_EVER, 0);
    const H = new Float64Array(cycles.length);
    const { B } = await cells.solve({ ...stride, newStep: true, accuracy: 1e-8, wantTangent: true, H });
    await cells.accept();
    cycles.forEach(({ amplitude }, k) => (cells.origin[k] = B[k] * amplitude ** 2));
  }

  async step(flux: Float64Array, [dt]: Float64Array, turns: boolean): Promise<Reading> {
    const { cells, cycles, drive, reading, share } = this;
    const target = flux.map((value, k) => value / cycles[k].amplitude ** 2);
    await drive.solve(target, strideOf('backward-euler', dt, turns ? 0 : this.lastDt), SETTINGS.tolerance);
    this.lastDt = dt;
    const { H } = drive.solution;
    const { joule, hysteresis, excess } = await cells.accept();
    drive.accept();
    cycles.forEach(({ bias }, k) => {
      reading.H[k] = bias + H[k];
      reading.B[k] = cells.B[k];
      reading.eddy[k] = joule[k] / share;
      reading.hysteresis[k] = hysteresis[k] / share;
      reading.excess[k] = excess[k] / share;
    });
    return reading;
  }
}

/** Does the work that all testers of a cell share. They share work space too, and so must take turns. */
export function cellTesters(backend: Backend, specimen: CellSpecimen): (cycles: readonly Cycle[]) => Tester {
  const part = solvedPart(backend, specimen);
  const workspaces: Partial<Record<'scalar' | 'lanes', Workspace>> = {};
  return (cycles) => {
    const kind = cycles.length === 1 ? 'scalar' : 'lanes';
    const workspace = (workspaces[kind] ??= new Workspace(backend, backend[kind], part.operators));
    const cells = new NewtonCells(workspace, part.volume, cycles.length, SETTINGS);
    return new CellTester(backend, new AlongAxis(cells, part, specimen.share, cycles), specimen.share, cycles);
  };
}
